"""A trial of isotropic models on the data themselves, which needs no distance intervals.

The sites are put in a random order, and some are kriged from their nearest predecessors. Early
sites have distant neighbours and late ones close neighbours, so all scales are tried. A model
scores the log density that it gives to each observed value.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.variables import site_numbers
from gstat_py.kernels.sphere import great_circles
from gstat_py.models.model import Model, Term
from gstat_py.variogram.residuals import Residuals
from gstat_py.variogram.together import LEAST_NUGGET

_NEIGHBOURS = 12
_MOST_TARGETS = 400  # enough to show a gross fault, and quick for any number of data
_DISTANCE_STEPS = 2**30  # over the extent; distances within one step tie, whatever the units
_LONGEST_RANGE = 2.0  # times the extent; a longer one gives the same curve within the data
_LONGEST_SMOOTH_RANGE = 2000.0  # km; with more, the curve of the earth can make a model invalid
_LOG_NOISES = (-8.0, -4.0, -1.5, 0.5)  # starts: ln of the nugget over the rest of γ at the spacing
_LOG_NOISE_LIMITS = (-9.0, 6.0)
_RANGE_STARTS = 7
_CORNER = 1e200  # keeps a matrix positive definite when the data are added as its last row


def _distances(first: Array, second: Array, longlat: bool) -> Array:
    if longlat:
        return great_circles(first, second)
    lags = first - second
    return np.sqrt(np.einsum("...k,...k", lags, lags))


def _shuffled_sites(data: Residuals) -> Residuals:
    """One observation for each site, in an order that the order of the records does not affect."""
    rows = np.unique(site_numbers(data.coordinates))
    rows = rows[np.lexsort(data.coordinates[rows].T)]
    return data.subset(rows[np.random.RandomState(0).permutation(len(rows))])


def _groups(sites: Residuals) -> Array:
    """Rows of neighbours, each with its target last. The first row is the first sites."""
    count = len(sites)
    size = min(_NEIGHBOURS, count - 1)
    targets = np.arange(size + 1, count)
    if len(targets) > _MOST_TARGETS:  # denser among the early ones, which alone try long distances
        spread = np.linspace(0, 1, _MOST_TARGETS) ** 2 * (len(targets) - _MOST_TARGETS)
        targets = targets[np.arange(_MOST_TARGETS) + spread.astype(int)]
    step = sites.diagonal / _DISTANCE_STEPS
    groups = [np.arange(size + 1)]
    for target in targets:
        points = sites.coordinates
        steps = np.rint(_distances(points[:target], points[target], sites.longlat) / step)
        near = np.flatnonzero(steps <= np.partition(steps, size - 1)[size - 1])
        nearest = near[np.argsort(steps[near], kind="stable")[:size]]
        groups.append(np.append(nearest, target))
    return np.array(groups)


class Trial:
    """Groups of neighbouring sites, of a variable that varies over three sites or more."""

    def __init__(self, data: Residuals) -> None:
        sites = _shuffled_sites(data)
        groups = _groups(sites)
        self._pairs = np.tril_indices(groups.shape[1], -1)
        first, second = (sites.coordinates[groups[:, end]] for end in self._pairs)
        self._longlat = data.longlat
        self.extent = data.diagonal
        self._lags = np.maximum(
            _distances(first, second, data.longlat), self.extent / _DISTANCE_STEPS
        )
        self._unit = float(data.values.std()) or 1.0
        self._values = (sites.values[groups] - data.values.mean()) / self._unit
        self.spacing = float(np.median(self._lags.min(axis=1)))

    def _errors(self, model: Model) -> tuple[Array, Array]:
        """The z-scores and the log variances of kriging about the mean of the data."""
        size = self._values.shape[1]
        semivariances = sum(term.sill * term.unit_at(self._lags) for term in model.terms)
        bordered = np.full((len(self._lags), size + 1, size + 1), model.sill / self._unit**2)
        later, earlier = self._pairs  # the factorisation reads the lower triangle only
        bordered[:, later, earlier] -= semivariances / self._unit**2
        bordered[:, -1, :-1] = self._values
        bordered[:, -1, -1] = _CORNER
        lower = np.linalg.cholesky(bordered)
        z_scores = lower[:, -1, :-1]
        deviations = np.einsum("tkk->tk", lower)[:, :-1]
        return (
            np.concatenate([z_scores[0, 1:], z_scores[1:, -1]]),
            2 * np.log(np.concatenate([deviations[0, 1:], deviations[1:, -1]])),
        )

    def z_scores(self, model: Model) -> Array:
        """For each target, the error of kriging in standard deviations."""
        return self._errors(model)[0]

    def scores(self, model: Model) -> Array:
        """For each target, the log density but for a constant; −∞ if the model cannot krige."""
        try:
            z_scores, log_variances = self._errors(model)
        except np.linalg.LinAlgError:
            return np.array([-np.inf])
        return -0.5 * (z_scores**2 + log_variances)

    def scaled(self, model: Model) -> tuple[float, Model]:
        """The best total score of any multiple of a model, and that multiple."""
        try:
            z_scores, log_variances = self._errors(model)
        except np.linalg.LinAlgError:
            return -np.inf, model
        if not (factor := float(np.mean(z_scores**2))):
            return -np.inf, model
        total = -0.5 * (len(z_scores) * (1 + np.log(factor)) + log_variances.sum())
        return float(total), factor * model

    def best(self, term: Term, fixed_range: bool = False) -> tuple[float, Model]:
        """The highest total score of a nugget plus a term of this shape, and that model."""
        from scipy.optimize import minimize

        def tried(point: Array) -> tuple[float, Model]:
            log_range, log_noise = point
            shaped = Term(1, term.shape, float(self.spacing * np.exp(log_range)), term.kappa)
            nugget = float(np.exp(log_noise) * shaped.unit_at(np.array(self.spacing)))
            model = Model((Term(max(nugget, LEAST_NUGGET), "Nug"), shaped))
            return self.scaled(self._unit**2 * model)

        lengths = [self.spacing / 4, _LONGEST_RANGE * self.extent]
        if self._longlat and term.kappa > 0.5:
            lengths[1] = min(lengths[1], _LONGEST_SMOOTH_RANGE)
        low, high = np.log(np.array([term.range] * 2 if fixed_range else lengths) / self.spacing)
        log_ranges = np.unique(np.linspace(low, high, _RANGE_STARTS + 2)[1:-1])
        starts = map(np.array, product(log_ranges, _LOG_NOISES))
        start = max(starts, key=lambda point: tried(point)[0])
        found = minimize(
            lambda point: min(-tried(point)[0], _CORNER),
            start,
            method="Nelder-Mead",
            bounds=[(low, high), _LOG_NOISE_LIMITS],
            options={
                "initial_simplex": start + np.array([[0, 0], [0.5, 0], [0, 1]]),
                "xatol": 0.2,
                "fatol": 0.05,
                "maxfev": 60,
            },
        )
        return tried(found.x)
