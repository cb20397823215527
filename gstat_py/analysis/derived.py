"""Quantities that are asked for after an analysis, and are found from the results that it gave."""

from __future__ import annotations

from dataclasses import replace

from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.results import Results
from gstat_py.analysis.summaries import require_summaries, summaries_of
from gstat_py.arrays import Array
from gstat_py.data.transforms import Indicator, Transform
from gstat_py.errors import NotAllowedError


def result_of(results: Results, quantity: Quantity) -> Array:
    """One that the results hold, or else a summary of their predictions or realisations."""
    held = results.get(quantity)
    if held is not None:
        return held
    study = results.study
    name = quantity.variable
    if study is None or name not in study.names or quantity.kind not in IN_DATA_UNITS:
        raise _absent(results, quantity)
    require_summaries(replace(study, quantities=(quantity,), zone_quantities=()))
    if name in results.realisations:
        from gstat_py.analysis.realisations import summarise

        return summarise(results, quantity)
    if name not in results.predictions or name not in results.variances:
        raise _absent(results, quantity)
    predictions = results.predictions[name].astype(float)
    variances = results.variances[name].astype(float)
    locations = study.locations
    if locations is None:
        return summaries_of(study, [quantity], predictions, variances)[quantity]
    summaries = summaries_of(study, [quantity], locations.of(predictions), locations.of(variances))
    return locations.shaped(summaries[quantity])


def _absent(results: Results, quantity: Quantity) -> NotAllowedError:
    held = ", ".join(one.name for one in list(results.table())[:8]) or "nothing"
    return NotAllowedError(
        f"{quantity.name}: it cannot be found from the results, which hold {held}"
    )


def can_give(results: Results, quantity: Quantity) -> bool:
    """Whether the method and the transform allow such a summary."""
    assert results.study is not None
    try:
        require_summaries(replace(results.study, quantities=(quantity,), zone_quantities=()))
    except NotAllowedError:
        return False
    return True


def usual_quantities(results: Results) -> list[Quantity]:
    """The mean and the deviation, where they say more than a prediction and its variance."""
    study = results.study
    assert study is not None
    simulating = study.method.task == "simulation"
    quantities = []
    for name in study.result_names:
        concerned = study.names if study.plan.stratified else [name]
        transforms = [results.variables[one].transform for one in concerned]
        changed = any(t != Transform() and not isinstance(t, Indicator) for t in transforms)
        if study.options.realisations > 1 if simulating else changed:
            quantities += [Quantity("mean", (name,)), Quantity("deviation", (name,))]
    return [quantity for quantity in quantities if can_give(results, quantity)]
