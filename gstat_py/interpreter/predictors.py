"""From a plan to the predictor that carries it out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from gstat_py.interpreter.context import Context
from gstat_py.interpreter.plan import KRIGING
from gstat_py.interpreter.samples import REML, fitter, sample_options
from gstat_py.prediction.inverse_distance import InverseDistance
from gstat_py.prediction.kriging import Kind, Kriging
from gstat_py.prediction.least_squares import LeastSquares
from gstat_py.prediction.modes import Ordered, Separate, Stratified
from gstat_py.prediction.predictor import Predictor
from gstat_py.prediction.problem import Problem
from gstat_py.prediction.summaries import Position, Summary
from gstat_py.variogram.local import LocalVariogram

KINDS: dict[str, Kind] = {"sk": "simple", "ok": "universal", "uk": "universal", "trend": "trend"}


def is_joint(context: Context) -> bool:
    """Whether all variables enter one system of equations."""
    plan = context.plan
    return plan.mode == "multivariable" and (
        plan.uses_models or (plan.method == "ls" and bool(context.job.merges))
    )


def make_predictor(context: Context, problem: Problem, variances: bool = True) -> Predictor:
    """Without `variances`, the predictor may leave them out."""
    job, plan, settings = context.job, context.plan, context.job.settings
    stratified = plan.mode == "stratified"
    if plan.method in ("xy", "point-in-polygon"):
        polygons = None if plan.method == "xy" else context.inputs.edges
        return Position(1 if stratified else len(job.names), polygons)
    if plan.method == "lsem":
        model = job.models.get((0, 0))
        fit = fitter(settings, model) if model and settings.fit not in (0, REML) else None
        return LocalVariogram(problem, sample_options(job, covariogram=False), fit)
    method = _method(context, variances)
    if plan.mode == "single" or is_joint(context):
        predictor = method(problem)
    else:
        predictor = (Stratified if stratified else Separate)(
            [method(one) for one in problem.each()]
        )
    return (
        Ordered(predictor, settings.order)
        if settings.order and plan.method in KRIGING
        else predictor
    )


def _method(context: Context, variances: bool) -> Callable[[Problem], Predictor]:
    method, settings = context.plan.method, context.job.settings
    if method in KINDS:
        return partial(Kriging, kind=KINDS[method], variances=variances)
    if method == "ls":
        return LeastSquares
    if method == "id":
        return partial(InverseDistance, power=settings.power)
    return partial(Summary, method=method, quantile=settings.quantile)
