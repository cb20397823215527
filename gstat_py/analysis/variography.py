"""Sample variograms and variogram maps of a study."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gstat_py.analysis.plan import Pair
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import concerning
from gstat_py.variogram.residuals import Residuals, residuals_of
from gstat_py.variogram.sample import sample_variogram, variogram_map
from gstat_py.variogram.table import SampleVariogram


@dataclass(frozen=True)
class SampleOrigin:
    """The study that a sample variogram came from, and the estimates that it had then."""

    study: Study
    values: Array


def residuals(study: Study, number: int) -> Residuals:
    """What the sample variograms of a variable are taken of."""
    variable = study.problem.variables[number]
    generalised = study.options.gls_residuals and (number, number) not in study.automatic
    with concerning("data", number):
        return residuals_of(
            study.posed.only(number),
            "none" if variable.no_residual else "gls" if generalised else "ols",
            variable.basis_limit,
        )


def _ends(study: Study, pair: Pair) -> tuple[Residuals, Residuals | None]:
    """The residuals of the first variable and, for a cross kind, of the second."""
    first, second = pair
    return residuals(study, first), None if first == second else residuals(study, second)


def sample_of(study: Study, pair: Pair) -> SampleVariogram:
    """The sample variogram of a pair: the one that was given, or else computed."""
    if pair in study.samples:
        return study.samples[pair]
    sample = sample_variogram(*_ends(study, pair), study.options.sample, study.runner)
    if len(study.names) > 1:
        return sample
    return sample.with_origin(SampleOrigin(study, sample.values.copy()))


def map_of(study: Study, pair: Pair, lags: Geometry) -> tuple[Array, Array]:
    """The estimate and the number of pairs in each cell of a grid of lags."""
    frame = np.array([lags.left, lags.top, lags.right, lags.bottom, lags.dx, lags.dy])
    shape = (lags.rows, lags.columns)
    return variogram_map(*_ends(study, pair), study.options.sample, frame, shape, study.runner)
