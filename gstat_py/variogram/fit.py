"""Weighted least squares fits of a model to a sample variogram.

Sills enter linearly, so for any ranges they are solved exactly and only the ranges are searched
(variable projection). Starting sills therefore cannot be poor.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import combinations, islice
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.transforms import Transform
from gstat_py.messages import option
from gstat_py.models.model import Model, Term
from gstat_py.variogram.table import SampleVariogram

Weights: TypeAlias = Literal["pairs", "pairs/model", "none", "pairs/distance"]
SINGULAR = "error during variogram fit: singular model"
_FARTHEST = 1e3  # a range beyond this many times the longest lag has run off
_NEGLIGIBLE = 1e-5  # of the other sills; a search that ends at 0 may miss it by this much


@dataclass(frozen=True)
class Fit:
    """A fitted model. It serves wherever a model does.

    Parameters
    ----------
    model : Model
    warning : str
        If it is not empty, it says why not to trust the model.
    objective : float
        The weighted sum of squares, or the REML criterion.
    iterations : int
    transform : Transform, optional
        That of the values that were fitted, if it is known; it has `forward` and `inverse`.
    crs : str, optional
        The coordinate system that the ranges hold in, if it is known.
    """

    model: Model
    warning: str = ""
    objective: float = np.nan
    iterations: int = 0
    _: KW_ONLY
    transform: Transform | None = field(default=None, repr=False)
    crs: str | None = field(default=None, repr=False)
    # The sample variogram or the study that was fitted. It is no field, as in `SampleVariogram`.
    origin: ClassVar[object] = None

    def __getstate__(self) -> dict[str, object]:
        """A stored fit holds its model, and not the data behind it."""
        return {name: value for name, value in vars(self).items() if name != "origin"}

    def with_origin(self, origin: object) -> Fit:
        """The same fit, which knows what it was fitted to."""
        copy = replace(self)
        object.__setattr__(copy, "origin", origin)
        return copy


def no_convergence(iterations: int) -> str:
    """The warning for a search that was cut short."""
    return (
        f"no convergence within {iterations} iterations; raise {option('iterations')}, or start "
        "from better values"
    )


def negative_terms(model: Model) -> list[Term]:
    """The terms whose sills are free and below 0. Those without a sill have other units."""
    total = sum(abs(term.sill) for term in model.terms if term.bounded)
    return [
        term
        for term in model.terms
        if not term.fixed_sill and term.sill < (-_NEGLIGIBLE * total if term.bounded else 0)
    ]


def with_cautions(fit: Fit, kind: str) -> Fit:
    """The fit to a sample variogram of this kind, with a warning if kriging should not use it."""
    if np.isnan(fit.objective):  # nothing was fitted
        return fit
    if kind.startswith("pseudo"):
        caution = (
            "this is a fit to a pseudo cross variogram, as the variables have different sites; "
            "it mixes their units, and its sills do not suit cokriging; keep only the sites that "
            "they share, or use `auto`"
        )
    elif "cross" not in kind and (negative := negative_terms(fit.model)):
        caution = (
            f"the fitted sill is negative in {' and '.join(term.text() for term in negative)}, so "
            "kriging may give negative variances; drop the term, fix its sill with @, or try "
            "another shape"
        )
    else:
        return fit
    return replace(fit, warning=f"{fit.warning}. Also, {caution}" if fit.warning else caution)


def fit_model(
    sample: SampleVariogram,
    model: Model,
    weights: Weights,
    iterations: int = 50,
    limit: float = 1e-6,
) -> Fit:
    """The local optimum reached from `model`; from a start that leads nowhere, the best one."""
    if sample.is_covariogram:
        model.require_sill("a covariogram fit")
    if not len(sample):
        return Fit(
            model, "error during variogram fit: the sample variogram is empty; raise the cutoff"
        )
    with np.errstate(all="ignore"):
        search = _Search(sample, model, weights)
        if reason := search.obstacle():
            return Fit(model, f"{SINGULAR}: {reason}")
        best = search.run(search.start, iterations, limit)
        if search.ranged and iterations and search.is_degenerate(best[0]):
            again = search.run(search.scan(), iterations, limit)
            sound = not search.is_degenerate(again[0])
            if search.objective(again[0]) < search.objective(best[0]) * (1 + 1e-9 if sound else 1):
                best = again
        ranges, converged, steps = best
        fitted = search.model_at(ranges)
        objective = search.objective(ranges)
        if search.has_run_off(ranges):
            warning = (
                "no convergence: the range grows without bound, as the sample variogram reaches no "
                "sill; raise the cutoff, remove a trend, or use Lin or Pow"
            )
            return with_cautions(Fit(fitted, warning, objective, steps), sample.kind)
        if converged and search.is_singular(ranges):
            return Fit(
                model,
                f"{SINGULAR}: these distances cannot tell its parameters apart; drop a term or "
                "fix one with @",
            )
    warning = "" if converged else no_convergence(iterations)
    return with_cautions(Fit(fitted, warning, objective, steps), sample.kind)


class _Search:
    def __init__(self, sample: SampleVariogram, model: Model, weights: Weights) -> None:
        self.sample = sample
        self.model = model
        terms = model.terms
        self.free = np.array([not term.fixed_sill for term in terms])
        self.ranged = [
            k for k, t in enumerate(terms) if t.range and not t.fixed_range and t.shape != "Spl"
        ]
        self.start = np.array([terms[k].range for k in self.ranged])
        self.sills = np.array([term.sill for term in terms], float)
        first_guess = model.with_sills(np.where(self.free & (self.sills == 0), 1, self.sills))
        direction = sample.direction
        scale = {
            "pairs/model": first_guess.semivariance(
                sample.distances, direction.azimuth, direction.dip
            ),
            "pairs/distance": sample.distances,
        }.get(weights, np.ones(len(sample)))
        self.roots = np.sqrt(1 if weights == "none" else sample.counts) / abs(scale)
        self.size = float(np.linalg.norm(self.roots * sample.values)) or 1.0
        lags = sample.distances[sample.distances > 0]
        lags = lags if len(lags) else np.ones(1)
        self.shortest = float(lags.min())
        self.longest = float(lags.max())
        self.lengths = np.array(
            [terms[k].shape not in ("Pow", "Log", "Leg") for k in self.ranged], bool
        )

    def obstacle(self) -> str:
        """Why no fit can be tried."""
        if not np.isfinite(self.roots).all():
            return (
                f"a row at distance 0 has an infinite weight; use {option('fit', '1')}, or "
                f"{option('zero_distance', '2')}"
            )
        if len(self.sample) < self.free.sum() + len(self.ranged):
            return "it has more parameters than the sample variogram has rows"
        free = [replace(t, sill=0, fixed_range=False) for t in self.model.terms if not t.fixed_sill]
        if len(set(free)) < len(free):
            return "two of its terms are the same"
        return (
            ""
            if np.isfinite(self._columns(self.start)).all()
            else "it is not finite at these distances"
        )

    def _with_ranges(self, ranges: Array) -> Model:
        terms = list(self.model.terms)
        for k, value in zip(self.ranged, ranges, strict=True):
            terms[k] = replace(
                terms[k], range=min(float(value), 2 if terms[k].shape == "Pow" else np.inf)
            )
        return Model(tuple(terms))

    def _columns(self, ranges: Array) -> Array:
        units = (Model((replace(term, sill=1),)) for term in self._with_ranges(ranges).terms)
        columns = [self.sample.expected(unit, self.sample.distances) for unit in units]
        return np.column_stack(columns) * self.roots[:, None]

    def _solve(self, ranges: Array) -> tuple[Array, Array]:
        """The best sills, and the weighted residuals."""
        columns = np.nan_to_num(self._columns(ranges))
        sills = self.sills.copy()
        free = self.free
        rest = self.roots * self.sample.values - columns[:, ~free] @ sills[~free]
        norms = np.linalg.norm(columns[:, free], axis=0)
        norms[norms == 0] = 1
        sills[free] = np.linalg.lstsq(columns[:, free] / norms, rest, rcond=1e-12)[0] / norms
        return sills, rest - columns[:, free] @ sills[free]

    def objective(self, ranges: Array) -> float:
        return float((self._solve(ranges)[1] ** 2).sum())

    def model_at(self, ranges: Array) -> Model:
        return self._with_ranges(ranges).with_sills(self._solve(ranges)[0])

    def run(self, start: Array, iterations: int, limit: float) -> tuple[Array, bool, int]:
        """The ranges found, whether they have converged, and the number of steps."""
        if not self.ranged:
            return start, True, 1
        from scipy.optimize import least_squares

        exponent = np.array([self.model.terms[k].shape == "Pow" for k in self.ranged])
        highest = np.where(exponent, 2, np.maximum(10 * _FARTHEST * self.longest, start))
        lowest = np.minimum(np.where(self.lengths, self.shortest * 1e-3, 1e-9), start / 2)
        optimum = least_squares(
            lambda x: self._solve(start * np.exp(x))[1] / self.size,
            np.zeros(len(start)),
            bounds=(np.log(lowest / start), np.log(highest / start)),
            method="dogbox",
            x_scale=0.2,
            ftol=max(limit * 1e-3, 1e-15),
            xtol=1e-9,
            gtol=1e-15,
            max_nfev=iterations + 1,
        )
        return start * np.exp(optimum.x), optimum.status > 0, optimum.nfev - 1

    def scan(self) -> Array:
        """The best of a spread of ranges, in the order of the starting ones."""
        count = int(self.lengths.sum())
        grid = np.geomspace(
            self.shortest, 2 * self.longest, max(count, (24, 24, 16, 10)[min(count, 3)])
        )
        order = np.flatnonzero(self.lengths)[np.argsort(self.start[self.lengths])]
        trials = []
        for chosen in islice(combinations(grid, count), 300):
            trials.append(self.start.copy())
            trials[-1][order] = chosen
        return min(trials, key=lambda ranges: (self.is_singular(ranges), self.objective(ranges)))

    def has_run_off(self, ranges: Array) -> bool:
        return bool((ranges[self.lengths] > _FARTHEST * self.longest).any())

    def is_degenerate(self, ranges: Array) -> bool:
        """Whether the search has ended where the lags say little about a range."""
        lengths = ranges[self.lengths]
        astray = ((lengths < self.shortest / 3) | (lengths > 30 * self.longest)).any()
        return bool(astray) or self.is_singular(ranges)

    def is_singular(self, ranges: Array) -> bool:
        """Whether some change of the parameters leaves the curve as it is."""
        columns = np.nan_to_num(self._columns(ranges))
        slopes = (columns - np.nan_to_num(self._columns(ranges * (1 - 1e-5))))[
            :, self.ranged
        ] / 1e-5
        sizes = np.linalg.norm(columns, axis=0)
        scaled = np.column_stack(
            [columns[:, self.free] / sizes[self.free], slopes / sizes[self.ranged]]
        )
        return bool(scaled.size) and not (
            np.isfinite(scaled).all() and np.linalg.svd(scaled, compute_uv=False)[-1] > 1e-8
        )
