"""What a picture calls the values and the coordinates: the header's names, with their units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from gstat_py.analysis.study import Study
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.data.transforms import Indicator, NormalScores, Standardised, Transform, unscaled
from gstat_py.data.variables import Variable
from gstat_py.plots.panels import with_unit

_SYMBOLS = {"metre": "m", "meter": "m", "kilometre": "km", "foot": "ft", "unknown": ""}


@dataclass(frozen=True)
class ValueCaption:
    """For a variable's values in the units of the data, or in those of its model."""

    name: str  # for a title
    legend: str  # for an axis or a colour bar
    unit: str = ""
    is_chance: bool = False


@dataclass(frozen=True)
class AxisCaptions:
    """For x, y and z."""

    labels: tuple[str, ...] = AXIS_NAMES
    distance_unit: str = ""
    degrees: bool = False


def name_and_unit(records: Records | None, key: str, otherwise: str) -> tuple[str, str]:
    """The heading of a column without its unit, and that unit."""
    if records is None:
        return otherwise, ""
    heading = records.headings.get(key) or otherwise
    unit = records.units.get(key, "")
    if unit:
        heading = heading.removesuffix(f"({unit})").removesuffix(f"[{unit}]").strip()
    return heading, unit


def value_caption(variable: Variable, in_data_units: bool) -> ValueCaption:
    """That of one variable. Transformed values say so."""
    heading, unit = name_and_unit(variable.records, "value", variable.name)
    transform = unscaled(variable.transform)
    standardised = isinstance(variable.transform, Standardised) and not in_data_units
    if isinstance(transform, Indicator):
        event = f"{heading} = {transform.category}"
        if transform.threshold is not None:
            event = f"{heading} ≤ {transform.threshold:g} {unit}".strip()
        if standardised:
            return ValueCaption(variable.name, f"indicator of {event}, standardised")
        return ValueCaption(variable.name, event, is_chance=True)
    if in_data_units or (transform.label(heading) == heading and not standardised):
        return ValueCaption(variable.name, with_unit(heading, unit), unit)
    name = variable.name
    if not name.lower().startswith(("ln", "log")):
        name = _transformed(name, transform, standardised)
    if unit and not standardised and not isinstance(transform, NormalScores):
        heading += f" [{unit}]"
    return ValueCaption(name, _transformed(heading, transform, standardised))


def _transformed(name: str, transform: Transform, standardised: bool) -> str:
    is_scores = isinstance(transform, NormalScores)
    label = f"normal score of {name}" if is_scores else transform.label(name)
    return f"standardised {label}" if standardised else label


def strata_caption(variables: Sequence[Variable], in_data_units: bool) -> ValueCaption:
    """That of a map in which each stratum has its own variable."""
    captions = [value_caption(variable, in_data_units) for variable in variables]
    legends = list(dict.fromkeys(caption.legend for caption in captions))
    unit = captions[0].unit if len({caption.unit for caption in captions}) == 1 else ""
    is_chance = all(caption.is_chance for caption in captions)
    return ValueCaption("all strata", "; ".join(legends), unit, is_chance)


def study_captions(study: Study) -> AxisCaptions:
    """From the header of the first observations, and else from the coordinate system."""
    records = next((v.records for v in study.problem.variables if len(v)), None)
    crs = None if study.locations is None else study.locations.crs
    crs = crs or (None if records is None else records.crs)
    longlat = study.problem.longlat
    system_unit = _unit_of(crs) if crs else ""
    degrees = longlat or system_unit == "°"
    usual = ("longitude", "latitude") if degrees else AXIS_NAMES
    if system_unit and not degrees:
        usual = ("easting", "northing")
    # The header of projected records describes the coordinates that they had.
    header = None if records is None or records.given_coordinates is not None else records
    labels = []
    units = []
    for key, otherwise in zip("xy", usual, strict=False):
        name, unit = name_and_unit(header, key, otherwise)
        units.append(unit or ("°" if degrees else system_unit))
        labels.append(with_unit(name, units[-1]))
    labels.append(with_unit(*name_and_unit(records, "z", "z")))
    return AxisCaptions(tuple(labels), "km" if longlat else units[0], degrees)


def _unit_of(crs: str) -> str:
    from gstat_py.formats.grids.systems import unit_of

    name = unit_of(crs)
    return "°" if name.lower().startswith("degree") else _SYMBOLS.get(name.lower(), name)
