"""The search for the model, and the transform, of the greatest restricted likelihood."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.transforms import Transform
from gstat_py.machine import single_threaded_blas
from gstat_py.models.model import Model, Term
from gstat_py.running import Advance, Runner
from gstat_py.variogram.likelihood.descent import descend
from gstat_py.variogram.likelihood.parameters import PARAMETERS, Candidate, printed
from gstat_py.variogram.likelihood.survey import Sampled, Survey

_STARTS = ({"range": -2.0, "nugget": -1.5}, {"range": -0.5, "nugget": -1.0})
_LAYERED = 1.5  # the start of "vertical": most fields in 3-D change faster with depth
_SMOOTHER = (1.0, 1.5, 2.5, 5.0)
# What the deviance must gain for a further step; on less, small samples would follow chance
_GAIN_OF_POWER = 2.0
_GAIN_OF_KAPPA = 4.0
_GAIN_OF_DIP = 6.0
_SAME_MINIMUM = 0.05
_FLAT_SHARE = 0.25  # of the data at one value, as with indicators or dry gauges
_PARAMETER_ERROR = 4  # the sills grow by this many parts in n, as the parameters are estimates
_ERROR_SHARE = 0.1  # of the nugget; `Err` is left out of kriging variances, so it must be small
_STRONG_ANISOTROPY = math.log(2)  # beyond this ratio of ranges, other neighbours are the nearest
_CURVATURE = 0.05  # of the deviance for each observation; a first guess, for any parameter
# The least nugget of a smooth model, as a share of its sill, keeps kriging's condition below 1e8.
_NUGGET_PER_POINT = 1.1e-8
_LARGE_SYSTEM = 2000  # points; more are seldom kriged without a neighbourhood
_ALL_NUGGET = 30.0  # a value of "nugget" that leaves no structure
_PROGRESS_STEP = 0.025  # of what is left, for each evaluation; their number is not known


@dataclass(frozen=True)
class Estimate:
    """A model of the transformed values, and −2 ln of their restricted likelihood."""

    model: Model
    transform: Transform | None
    deviance: float
    gain: float  # by which that is below the deviance of a pure nugget
    evaluations: int


@dataclass(frozen=True)
class _Fitted:
    """The end of a descent."""

    candidate: Candidate
    objective: float  # the deviance plus the penalties
    curvature: Array


def estimate(survey: Survey, transforms: Sequence[Transform], runner: Runner) -> Estimate | None:
    """The best model, with one of the `transforms` if there are any.

    It is None if the trend leaves no residuals.
    """
    with single_threaded_blas(), runner.progress("fitting", 1) as advance:
        sampled = survey.sampled(np.eye(3), runner.threads)
        if not sampled.residuals(sampled.values)[1]:
            return None
        search = _Search(sampled, transforms, advance)
        starts = [_start(survey).changed(**start) for start in _STARTS]
        search.choose_transform(starts[0])
        # Both mostly end in one minimum, and rounding must not choose between them then.
        first, second = map(search.descend, starts)
        best = second if second.objective < first.objective - _SAME_MINIMUM else first
        is_stretched = np.ptp(best.candidate.axes()[0]) > _STRONG_ANISOTROPY
        if is_stretched and sampled.likelihood.terms is not None:
            search.use(survey.sampled(best.candidate.stretch(), runner.threads))
            best = search.descend(best.candidate, best.curvature)
        if search.choose_transform(best.candidate):
            best = search.descend(best.candidate, best.curvature)
        if dips := _dips(survey):
            dipping = search.descend(best.candidate.changed(**dips))
            best = dipping if dipping.objective < best.objective - _GAIN_OF_DIP else best
        if _may_be_smooth(survey):
            best = _smoothest(search, best)
        return search.result(best.candidate, survey)


def _smoothest(search: _Search, best: _Fitted) -> _Fitted:
    """κ rises as long as that gains anything, but a κ is taken only for a clear gain."""
    least_gain = _GAIN_OF_KAPPA * search.dispersion(best.candidate)
    latest = best
    for kappa in _SMOOTHER:
        smoother = search.descend(replace(latest.candidate, kappa=kappa), latest.curvature)
        if smoother.objective >= latest.objective:
            break
        latest = smoother
        if smoother.objective < best.objective - least_gain:
            best = smoother
    return best


def nugget_terms(nugget: float, survey: Survey) -> tuple[Term, ...]:
    """Kriging needs some measurement error at repeated sites, so a part may be written as that."""
    if not survey.repeats_sites or survey.observed.error_variances is not None:
        return (Term(printed(nugget), "Nug"),)
    error = _ERROR_SHARE * nugget
    return Term(printed(nugget - error), "Nug"), Term(printed(error), "Err")


def _may_be_smooth(survey: Survey) -> bool:
    """No κ above 0.5 is valid along a sphere, or fits a field with flat parts and their edges."""
    values = survey.observed.values
    commonest = np.unique(values, return_counts=True)[1].max()
    return not survey.observed.longlat and commonest <= max(1, _FLAT_SHARE * len(values))


def _start(survey: Survey) -> Candidate:
    """With the parameters that these sites can tell, besides the range and the nugget."""
    values: dict[str, float] = {}
    axes = set() if survey.observed.longlat else survey.varying_axes
    if axes >= {0, 1}:
        values |= {"axial": 0.0, "diagonal": 0.0}
    if axes > {2}:
        values["vertical"] = _LAYERED
    if survey.observed.error_variances is not None:
        values["sill"] = 0.0
    elif survey.repeats_differ:
        values["same_site"] = 0.0
    return Candidate(0.5, values)


def _dips(survey: Survey) -> dict[str, float]:
    """The further parameters that tilt the layers, if the sites can tell them."""
    if survey.observed.longlat or 2 not in survey.varying_axes:
        return {}
    names = {0: "dip_x", 1: "dip_y"}
    return {name: 0.0 for axis, name in names.items() if axis in survey.varying_axes}


class _Search:
    """Holds the values under each transform, and which of them is chosen at present."""

    def __init__(self, sampled: Sampled, transforms: Sequence[Transform], advance: Advance) -> None:
        self._transforms = transforms
        self._advance = advance
        self._chosen = 0
        self._evaluations = 0
        self.use(sampled)

    def use(self, sampled: Sampled) -> None:
        """Go on with these observations."""
        columns = [transform.forward(sampled.values) for transform in self._transforms]
        scaled = [sampled.residuals(column) for column in columns or [sampled.values]]
        self._columns = np.column_stack([residuals for residuals, _ in scaled])
        self._deviations = np.array([deviation for _, deviation in scaled])
        self._likelihood = sampled.in_units_of(self._deviations[0])
        # The Jacobian takes the same terms as the likelihood, or their chance would decide.
        self._log_slopes = np.array(
            [
                np.average(transform.log_jacobian(sampled.values), weights=sampled.weights)
                for transform in self._transforms
            ]
        )

    def choose_transform(self, candidate: Candidate) -> bool:
        """Choose the likeliest under this model, and tell whether it is another than before."""
        if not self._transforms:
            return False
        usable = np.flatnonzero(self._deviations)
        deviances = self._likelihood.deviances(candidate, self._columns[:, usable])[0]
        log_units = np.log(self._deviations[usable]) - self._log_slopes[usable]
        deviances += 2 * self._likelihood.freedom * log_units + _GAIN_OF_POWER * (usable > 0)
        before = self._chosen
        self._chosen = int(usable[deviances.argmin()])
        return self._chosen != before

    def dispersion(self, candidate: Candidate) -> float:
        """How many times more a deviance gains by chance with these tails than with normal ones."""
        kurtosis = self._likelihood.kurtosis(candidate, self._columns[:, self._chosen])
        return max(1.0, (kurtosis - 1) / 2)

    def descend(self, start: Candidate, curvature: Array | None = None) -> _Fitted:
        """To the nearest minimum of the penalised deviance."""
        names = list(start.values)
        parameters = [PARAMETERS[name] for name in names]
        values = self._columns[:, self._chosen]

        def candidate_at(point: Array) -> Candidate:
            return start.changed(**dict(zip(names, point.tolist(), strict=True)))

        def objective(point: Array) -> tuple[float, Array]:
            self._advance(_PROGRESS_STEP * (1 - _PROGRESS_STEP) ** self._evaluations)
            self._evaluations += 1
            candidate = candidate_at(point)
            try:
                deviance, gradient = self._likelihood.with_gradient(candidate, values)
            except np.linalg.LinAlgError:
                return math.inf, np.zeros(len(names))
            penalty, penalty_gradient = candidate.penalty()
            return deviance + penalty, gradient + penalty_gradient

        if curvature is None:
            of_penalties = [2 / parameter.spread**2 for parameter in parameters]
            curvature = np.diag(np.add(of_penalties, _CURVATURE * self._likelihood.freedom))
        bounds = np.transpose([(parameter.lowest, parameter.highest) for parameter in parameters])
        if start.kappa > 0.5:
            system_size = min(self._likelihood.count, _LARGE_SYSTEM)
            bounds[0, names.index("nugget")] = math.log(_NUGGET_PER_POINT * system_size)
        end = descend(objective, np.clip(list(start.values.values()), *bounds), bounds, curvature)
        return _Fitted(candidate_at(end.point), end.value, end.curvature)

    def result(self, best: Candidate, survey: Survey) -> Estimate:
        """In the units of the coordinates, and of the transformed values."""
        likelihood = self._likelihood
        deviances, sills = likelihood.deviances(best, self._columns[:, self._chosen])
        variance = self._deviations[self._chosen] ** 2
        sill = sills[0] * variance * (1 + _PARAMETER_ERROR / likelihood.count)
        nugget = sill * best.nugget
        constant = likelihood.freedom * (1 + math.log(math.tau * variance))
        flat = best.changed(nugget=_ALL_NUGGET)
        flat_deviance = likelihood.deviances(flat, self._columns[:, self._chosen])[0][0]
        return Estimate(
            model=Model((*nugget_terms(nugget, survey), best.term(sill - nugget, survey.size))),
            transform=self._transforms[self._chosen] if self._transforms else None,
            deviance=float(deviances[0] + constant),
            gain=float(flat_deviance - deviances[0]),
            evaluations=self._evaluations,
        )
