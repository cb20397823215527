"""What a prediction and its variance say in the units of the data."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gstat_py.analysis.normal import BackTransformed
from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.transforms import AutomaticBoxCox, BoxCox, Indicator, NormalScores, unscaled
from gstat_py.data.variables import Variable
from gstat_py.errors import NotAllowedError
from gstat_py.messages import Message, option


def summaries_of(
    study: Study, quantities: Iterable[Quantity], predictions: Array, variances: Array
) -> dict[Quantity, Array]:
    """Quantities of one variable, from its (T,) results. Each stratum has its own transform."""
    summaries = {quantity: np.full(len(predictions), np.nan) for quantity in quantities}
    if not summaries:
        return summaries
    number = study.names.index(next(iter(summaries)).variable)
    parts: list[tuple[int, slice | Array]] = [(number, slice(None))]
    if study.locations is not None and study.locations.strata is not None:
        strata = study.locations.strata
        parts = [(k, np.flatnonzero(strata == k)) for k in range(len(study.names))]
    for k, rows in parts:
        transform = study.problem.variables[k].transform
        distribution = BackTransformed.of(predictions[rows], variances[rows], transform)
        for quantity, values in summaries.items():
            values[rows] = _summary(distribution, quantity)
    return summaries


def _summary(distribution: BackTransformed, quantity: Quantity) -> Array:
    if quantity.kind == "mean":
        return distribution.moments[0]
    if quantity.kind == "deviation":
        return distribution.moments[1]
    assert isinstance(quantity.parameter, int | float)
    if quantity.kind == "quantile":
        return distribution.quantile(quantity.parameter)
    return distribution.exceedance(quantity.parameter)


def require_summaries(study: Study) -> None:
    """Refuse a result in the units of the data that the study cannot give."""
    if not study.has_targets:
        return
    if study.zones is not None and study.method.task != "simulation":
        text = (
            f"{option('zones')}: the mean of a zone is summarised over realisations; add "
            f"{option('method', 'gs')} and {option('realisations', '100')}"
        )
        raise NotAllowedError(Message(text, "zones"))
    for quantity in (*study.quantities, *study.zone_quantities):
        if quantity.kind not in IN_DATA_UNITS:
            continue
        number = study.names.index(quantity.variable)
        variables = study.problem.variables
        if study.plan.stratified and number:
            reasons = [f"the results of all strata go by the first variable, {study.names[0]}"]
        else:
            concerned = variables if study.plan.stratified else variables[number : number + 1]
            reasons = [_obstacle(study, quantity, variable) for variable in concerned]
        for reason in filter(None, reasons):
            about = f"{quantity.kind}s({quantity.variable})"
            text = f"{about}: {reason}"
            raise NotAllowedError(Message(text, about if quantity in study.quantities else "zones"))


def _obstacle(study: Study, quantity: Quantity, variable: Variable) -> str:
    """Why a variable has no such summary, with the remedy; or nothing."""
    transform = unscaled(variable.transform)
    bent = isinstance(transform, BoxCox | AutomaticBoxCox | NormalScores)
    if bent and study.problem.support is not None:
        return (
            "the block mean of transformed values does not give the block's mean value; "
            f"simulate points with {option('method', 'gs')}, and average them with "
            f"{option('zones', repr('FILE'))}"
        )
    if study.method.task == "simulation":
        return ""
    if quantity.kind == "realisation":
        return f"it belongs to simulation; add {option('method', 'gs')}"
    if not study.method.has_variance:
        return (
            f"{study.plan.title.removeprefix('using ')} gives no variance, and so no "
            "distribution; krige with a variogram model, which `reml` can find, or use the "
            "predictions as they are"
        )
    if isinstance(transform, Indicator) and quantity.kind in ("quantile", "exceedance"):
        return (
            "an indicator is 0 or 1, and its prediction is a chance already; use that, or leave "
            "out the indicator transform"
        )
    is_moment = quantity.kind in ("mean", "deviation")
    unbounded = isinstance(transform, BoxCox) and transform.power < 0
    if is_moment and unbounded:
        return "with a power below 0 it is infinite; use quantiles, or a power of 0 or more"
    return ""
