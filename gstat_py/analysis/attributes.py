"""What a result says of itself in a file or a dataset that has room for that."""

from __future__ import annotations

from gstat_py.analysis.quantities import IN_DATA_UNITS, Quantity
from gstat_py.analysis.study import Study
from gstat_py.data.transforms import Indicator, Transform, unscaled


def attributes_of(study: Study, quantity: Quantity) -> dict[str, str]:
    """The `method`, and any `model`, `transform` and `units`. The model is in gstat's notation."""
    attributes = {"method": study.plan.title.removeprefix("using ")}
    if not set(quantity.variables) <= set(study.names):  # it was looked up in a map
        return attributes
    numbers = [study.names.index(name) for name in quantity.variables]
    models = study.problem.models
    if study.plan.stratified:
        each = [f"{study.names[a]}: {model}" for (a, _), model in models.items()]
        attributes["model"] = "; ".join(each)
    elif (model := models.get((numbers[0], numbers[-1]))) is not None:
        attributes["model"] = str(model)
    variable = study.problem.variables[numbers[0]]
    is_plain = variable.transform == Transform()
    if not is_plain:
        attributes["transform"] = variable.transform.label(variable.name)
    unit = "" if variable.records is None else variable.records.units.get("value", "")
    is_chance = quantity.kind == "exceedance" or isinstance(unscaled(variable.transform), Indicator)
    as_given = is_plain and quantity.kind in ("prediction", "simulation")
    if as_given or (quantity.kind in IN_DATA_UNITS and not is_chance):
        attributes["units"] = unit
    return {key: text for key, text in attributes.items() if text}
