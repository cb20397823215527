"""A first look at one variable: how alike neighbours are, by distance and by direction."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gstat_py.analysis.study import Study
from gstat_py.analysis.variography import residuals
from gstat_py.arrays import Array
from gstat_py.kernels.sphere import earth_centred
from gstat_py.variogram.residuals import Residuals, inclusive
from gstat_py.variogram.sample import sample_variogram
from gstat_py.variogram.table import Direction, SampleOptions, SampleVariogram

AZIMUTHS = (0, 45, 90, 135)
TOLERANCE = 22.5  # degrees; with it the four sectors hold each level pair
# The work grows with the square of these numbers of observations. Of more, that many are drawn.
MOST_IN_VARIOGRAMS = 20_000
MOST_IN_SCATTERS = 2000
_FEW = 30  # with fewer observations, variograms take all pairs and not only the nearer third
_LAG_ENDS = (1, 2, 4, 8)  # of the h-scatterplots, in widths of the first


@dataclass(frozen=True)
class LagScatter:
    """The values at the two ends of each pair that is over `low` and up to `high` apart."""

    low: float
    high: float
    tails: Array
    heads: Array

    @property
    def both_ways(self) -> tuple[Array, Array]:
        """A pair has no first end, so it counts in both orders."""
        return np.append(self.tails, self.heads), np.append(self.heads, self.tails)

    @property
    def correlation(self) -> float:
        """Pearson's; NaN if the values do not vary, or there is only one pair."""
        first, second = self.both_ways
        if len(self.tails) < 2 or not np.ptp(first):
            return math.nan
        first = (first - first.mean()) / np.ptp(first)
        second = (second - second.mean()) / np.ptp(second)
        return float(first @ second / (first @ first))


@dataclass(frozen=True)
class Exploration:
    """Variograms are of the residuals from the trend, and scatters are of the values."""

    study: Study
    overall: SampleVariogram
    directional: tuple[SampleVariogram, ...]  # by `AZIMUTHS`; none on a line
    vertical: SampleVariogram | None
    scatters: tuple[LagScatter, ...]  # those that have pairs


def explore(study: Study) -> Exploration:
    """Of the first variable. The study's sample options may give the cutoff and the width."""
    every = residuals(study, 0)
    data = _at_most(every, MOST_IN_VARIOGRAMS)
    options = _options(study, every)
    _, across, up = varying = np.ptp(every.coordinates, axis=0) > 0
    overall = sample_variogram(data, None, options, study.runner)
    directional = []
    for azimuth in AZIMUTHS if varying[0] and across else ():
        sector = Direction(azimuth, 0, TOLERANCE, TOLERANCE if up else 180)
        directed = replace(options, direction=sector)
        directional.append(sample_variogram(data, None, directed, study.runner))
    vertical = None
    if up and varying.sum() > 1 and not every.longlat:
        height = float(np.ptp(every.coordinates[:, 2]))
        sector = Direction(dip=90, vertical_tolerance=TOLERANCE)
        upright = SampleOptions(cutoff=height / 2, direction=sector)
        vertical = sample_variogram(data, None, upright, study.runner)
    values = replace(every, values=study.problem.variables[0].values)
    scatters = _scatters(_at_most(values, MOST_IN_SCATTERS), options, study)
    return Exploration(study, overall, tuple(directional), vertical, scatters)


def overall_variogram(study: Study, number: int = 0) -> SampleVariogram:
    """That of `explore`, which takes little time however many observations there are."""
    every = residuals(study, number)
    data = _at_most(every, MOST_IN_VARIOGRAMS)
    return sample_variogram(data, None, _options(study, every), study.runner)


def _options(study: Study, data: Residuals) -> SampleOptions:
    """With the cutoff of all observations, whichever of them are paired."""
    given = study.options.sample
    usual = SampleOptions(cutoff=given.cutoff, width=given.width or None)
    if len(data) < _FEW:
        usual = replace(usual, fraction=1.0)
    return replace(usual, cutoff=usual.reach(data.diagonal)[0])


def _at_most(data: Residuals, count: int) -> Residuals:
    """The same draw in each run."""
    if len(data) <= count:
        return data
    return data.subset(np.sort(np.random.default_rng(0).choice(len(data), count, replace=False)))


def _scatters(data: Residuals, options: SampleOptions, study: Study) -> tuple[LagScatter, ...]:
    width = options.width or _first_lag(data, options)
    ends = width * np.array([0, *_LAG_ENDS])
    cloud = sample_variogram(data, None, SampleOptions(cutoff=ends[-1], width=0), study.runner)
    pairs = data.values[cloud.bounds.astype(int) - 1]
    lags = np.searchsorted(inclusive(ends[1:-1], data.slack), cloud.distances)
    return tuple(
        LagScatter(float(ends[k]), float(ends[k + 1]), *pairs[lags == k].T) for k in np.unique(lags)
    )


def _first_lag(data: Residuals, options: SampleOptions) -> float:
    """An interval of the variogram, or the usual way to a neighbour; rounded up to two digits."""
    from scipy.spatial import KDTree

    width = options.reach(data.diagonal)[1]
    assert width is not None
    sites = np.unique(earth_centred(data.coordinates) if data.longlat else data.coordinates, axis=0)
    if len(sites) > 1:
        width = max(width, float(np.median(KDTree(sites).query(sites, k=2)[0][:, 1])))
    power = math.floor(math.log10(width)) - 1
    return float(f"{math.ceil(width / 10.0**power - 1e-9)}e{power}")
