"""The search for the model, and the transform, of the greatest restricted likelihood."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from gstat_py.arrays import Array
from gstat_py.data.transforms import BoxCox
from gstat_py.models.model import Model, Term
from gstat_py.running import Advance, Runner
from gstat_py.variogram.likelihood_data import Sampled, Survey
from gstat_py.variogram.likelihood_parameters import PARAMETERS, Candidate, printed

_STARTS = ({"range": -2.0, "nugget": -1.5}, {"range": -0.5, "nugget": -1.0})
_LAYERED = 1.5  # the start of "vertical": most fields in 3-D change faster with depth
_SMOOTHER = (1.0, 1.5, 2.5)
# What the deviance must gain for a further step; on less, small samples would follow chance
_GAIN_OF_POWER = 2.0
_GAIN_OF_KAPPA = 4.0
_FLAT_SHARE = 0.25  # of the data at one value, as with indicators or dry gauges
_PARAMETER_ERROR = 4  # the sills grow by this many parts in n, as the parameters are estimates
_ERROR_SHARE = 0.1  # of the nugget; it lets kriging take repeated sites, and hardly moves variances
_STRONG_ANISOTROPY = math.log(2)  # beyond this ratio of ranges, other neighbours are the nearest
_SETTLED = 1e-4  # a step that gains less deviance than this ends a descent
_MOST_EVALUATIONS = 100  # in one descent; 10 to 30 are usual
_PROGRESS_STEP = 0.025  # of what is left, for each evaluation; their number is not known


@dataclass(frozen=True)
class Estimate:
    """A model of the transformed values, and −2 ln of their restricted likelihood."""

    model: Model
    transform: BoxCox | None
    deviance: float
    evaluations: int


def estimate(survey: Survey, transforms: Sequence[BoxCox], runner: Runner) -> Estimate | None:
    """The best model, with one of the `transforms` if there are any.

    It is None if the trend leaves no residuals.
    """
    # The limit comes after scipy is loaded, as that has a BLAS of its own.
    with threadpool_limits(1, "blas"), runner.progress("fitting", 1) as advance:
        sampled = survey.sampled(np.eye(3), runner.threads)
        if not sampled.residuals(sampled.values)[1]:
            return None
        search = _Search(sampled, transforms, advance)
        starts = [_start(survey).changed(**start) for start in _STARTS]
        search.choose_transform(starts[0])
        deviance, best = min(map(search.descend, starts), key=lambda end: round(end[0], 1))
        if sampled.likelihood.terms is not None and np.ptp(best.axes()[0]) > _STRONG_ANISOTROPY:
            search.use(survey.sampled(best.stretch(), runner.threads))
            deviance, best = search.descend(best)
        if search.choose_transform(best):
            deviance, best = search.descend(best)
        for kappa in _SMOOTHER if _may_be_smooth(survey) else ():
            smoother_deviance, smoother = search.descend(replace(best, kappa=kappa))
            if smoother_deviance > deviance - _GAIN_OF_KAPPA:
                break
            deviance = smoother_deviance
            best = smoother
        return search.result(best, survey)


def _may_be_smooth(survey: Survey) -> bool:
    """No κ above 0.5 is valid along a sphere, or fits a field with flat parts and their edges."""
    values = survey.observed.values
    commonest = np.unique(values, return_counts=True)[1].max()
    return not survey.observed.longlat and commonest <= max(1, _FLAT_SHARE * len(values))


def _start(survey: Survey) -> Candidate:
    """With the parameters that these sites can tell, besides the range and the nugget."""
    values = {}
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


class _Search:
    """Holds the values under each transform, and which of them is chosen at present."""

    def __init__(self, sampled: Sampled, transforms: Sequence[BoxCox], advance: Advance) -> None:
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

    def descend(self, start: Candidate) -> tuple[float, Candidate]:
        """The local minimum of the penalised deviance, and where it is."""
        names = list(start.values)
        values = self._columns[:, self._chosen]
        lowest = (math.inf, start)
        # The first step of L-BFGS-B is the gradient itself, which grows with n.
        scale = self._likelihood.freedom

        def objective(point: Array) -> tuple[float, Array]:
            nonlocal lowest
            self._advance(_PROGRESS_STEP * (1 - _PROGRESS_STEP) ** self._evaluations)
            self._evaluations += 1
            candidate = start.changed(**dict(zip(names, point.tolist(), strict=True)))
            try:
                deviance, gradient = self._likelihood.with_gradient(candidate, values)
            except np.linalg.LinAlgError:
                return min(lowest[0] / scale, 0) + 100, np.zeros(len(names))
            penalty, penalty_gradient = candidate.penalty()
            if deviance + penalty < lowest[0]:
                lowest = (deviance + penalty, candidate)
            return (deviance + penalty) / scale, (gradient + penalty_gradient) / scale

        minimize(
            objective,
            list(start.values.values()),
            method="L-BFGS-B",
            jac=True,
            bounds=[(PARAMETERS[name].lowest, PARAMETERS[name].highest) for name in names],
            options={"maxfun": _MOST_EVALUATIONS, "ftol": _SETTLED / scale, "gtol": 0.01 / scale},
        )
        return lowest

    def result(self, best: Candidate, survey: Survey) -> Estimate:
        """In the units of the coordinates, and of the transformed values."""
        likelihood = self._likelihood
        deviances, sills = likelihood.deviances(best, self._columns[:, self._chosen])
        variance = self._deviations[self._chosen] ** 2
        sill = sills[0] * variance * (1 + _PARAMETER_ERROR / likelihood.count)
        nugget = sill * best.nugget
        terms = [Term(printed(nugget), "Nug"), best.term(sill - nugget, survey.size)]
        if survey.repeats_sites and survey.observed.error_variances is None:
            terms[:1] = [
                Term(printed(nugget * (1 - _ERROR_SHARE)), "Nug"),
                Term(printed(nugget * _ERROR_SHARE), "Err"),
            ]
        constant = likelihood.freedom * (1 + math.log(math.tau * variance))
        return Estimate(
            model=Model(tuple(terms)),
            transform=self._transforms[self._chosen] if self._transforms else None,
            deviance=float(deviances[0] + constant),
            evaluations=self._evaluations,
        )
