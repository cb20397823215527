"""Warnings about where the data and the targets are."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from gstat_py.analysis.checks.rules import (
    box_around,
    counted,
    for_each_variable,
    picks_coefficients,
    some_targets,
    spread_rows,
)
from gstat_py.analysis.study import Study
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.variables import location_text
from gstat_py.errors import quoted
from gstat_py.messages import Message, option

_FEWEST = 8  # sites; fewer have no extent to speak of
_MOST_SITES = 2000  # are enough to find where most of them are
_MAIN_PART = 0.8  # of the sites are taken to be sound
_STRAY_GAP = 50  # radii of the others; designs of nested sampling have steps of 3 to 10
# How far targets may be, in diagonals of the data or ranges of the model: all, or single ones
_ALL_FAR = 2
_SOME_FAR = 20
_BESIDE = 0.1  # of the extent of the data; a mask this near them borders on the survey
_NO_DEGREES = 10_000  # a coordinate this large is far from any in degrees
_MANY_CELLS = 100
_DEGREES = np.array([360, 90])  # the largest longitude and latitude

_GEOGRAPHIC = re.compile(r"\s*(GEOGCS|GEOGCRS|EPSG:4326$|OGC:CRS84$|\+proj=longlat)", re.I)
_PROJECTED = re.compile(r"\s*(PROJCS|PROJCRS)", re.I)
# A whole word of a heading, as in `gps_lon` or `Latitude (deg)`
_LONGITUDE = re.compile(r"(.*[^a-z])?(decimal)?(lon|long|lng|longitude)(?![a-z])", re.I)
_LATITUDE = re.compile(r"(.*[^a-z])?(decimal)?(lat|latitude)(?![a-z])", re.I)


def _uses_distances(study: Study) -> bool:
    if study.method.name == "ls":
        return any(
            v.neighbourhood.radius or v.neighbourhood.maximum for v in study.problem.variables
        )
    return study.method.searches or study.method.predicts


def _no_coordinates(study: Study) -> Iterator[Message]:
    variables = study.problem.variables
    if study.problem.axes or not any(map(len, variables)) or not _uses_distances(study):
        return
    if study.method.task == "variography" and any(v.basis_limit is not None for v in variables):
        return  # the pairs are chosen by their base functions
    text = (
        f"{variables[0].name} has no coordinates, so all its {counted(len(variables[0]), 'record')}"
        " are at distance 0 from each other; give the columns of x and y"
    )
    yield Message(text, "coordinates", 0)


def _stray_sites(study: Study, number: int) -> Message | None:
    variable = study.problem.variables[number]
    if len(variable) < _FEWEST or any(m.about == "values" for m in study.messages):
        return None
    points = variable.coordinates[:, :2]
    some = points[spread_rows(len(points), _MOST_SITES)]
    centre = np.sort(some, axis=0)[len(some) // 2]
    radius = np.sort(abs(some - centre).max(axis=1))[int(_MAIN_PART * (len(some) - 1))]
    if not 0 < _STRAY_GAP * radius < abs(np.array(box_around(points)) - centre).max():
        return None
    offsets = points - centre
    if study.problem.longlat:
        offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
    distances = abs(offsets).max(axis=1)
    is_stray = distances > _STRAY_GAP * radius
    if not is_stray.any() or distances[is_stray].min() < _STRAY_GAP * distances[~is_stray].max():
        return None
    first = int(is_stray.argmax())
    text = (
        f"{variable.name} has {counted(int(is_stray.sum()), 'site')} far from all others "
        f"({_extent(*box_around(points[~is_stray]))}), the first at "
        f"{location_text(variable.coordinates[first], study.problem.axes)}, "
        f"{variable.place_of(first)}; correct the coordinates, or leave out the record"
    )
    return Message(text, "coordinates", number)


def _extent(low: Array, high: Array) -> str:
    return f"x {low[0]:.7g} to {high[0]:.7g}, y {low[1]:.7g} to {high[1]:.7g}"


def _data_box(study: Study) -> tuple[Array, Array] | None:
    """Around x and y of all observations."""
    boxes = [box_around(v.coordinates[:, :2]) for v in study.problem.variables if len(v)]
    return box_around(np.concatenate(boxes)) if boxes else None


def _mask_box(mask: Geometry) -> tuple[Array, Array]:
    return np.array([mask.left, mask.bottom]), np.array([mask.right, mask.top])


def _declared_system(study: Study) -> tuple[str, str]:
    """The coordinate system of the job, and the file that gives it; empty if there is none."""
    sources = [(v.records.crs, v.source) for v in study.problem.variables if v.records is not None]
    if study.locations is not None:
        on_a_mask = study.locations.geometry is not None
        own = (study.locations.crs, study.locations.name)
        sources = [own, *sources] if on_a_mask else [*sources, own]
    return next(((crs, name) for crs, name in sources if crs), ("", ""))


def _headings(study: Study) -> tuple[str, str]:
    records = study.problem.variables[0].records
    headings = {} if records is None else records.headings
    return headings.get("x", ""), headings.get("y", "")


def _degrees(study: Study) -> Iterator[Message]:
    """Numbers alone never count as degrees, since local coordinates look the same."""
    locations = study.locations
    box = _data_box(study)
    if box is None and locations is not None and locations.geometry is not None:
        box = _mask_box(locations.geometry)
    if box is None or study.problem.axes[:2] != (0, 1) or not _uses_distances(study):
        return
    system, file = _declared_system(study)
    source = quoted(file) if file else "the data"
    x, y = _headings(study)
    can_be_degrees = (abs(np.array(box)) <= _DEGREES + 1).all()  # a mask may overshoot a pole
    can_be_swapped = (abs(np.array(box)) <= _DEGREES[::-1]).all()
    switch = option("longlat", True)
    if study.problem.longlat:
        if _PROJECTED.match(system) or not can_be_degrees:
            text = f"the coordinates ({_extent(*box)}) are not degrees; leave out {switch}"
            yield Message(text, "longlat")
        elif _LATITUDE.match(x) and _LONGITUDE.match(y):
            text = f"x is {quoted(x)} and y is {quoted(y)}, but x must be the longitude; swap them"
            yield Message(text, "longlat")
        return
    if _GEOGRAPHIC.match(system) and not can_be_degrees:
        yield Message(
            f"the coordinate system of {source} is in degrees, and the coordinates "
            f"({_extent(*box)}) cannot be; declare the projected system that they are in"
        )
        return
    if _GEOGRAPHIC.match(system):
        evidence = f"the coordinate system of {source} is in degrees"
    elif not system and can_be_degrees and _LONGITUDE.match(x) and _LATITUDE.match(y):
        evidence = f"the columns {quoted(x)} and {quoted(y)} seem to be degrees"
    elif not system and can_be_swapped and _LATITUDE.match(x) and _LONGITUDE.match(y):
        evidence = f"x is {quoted(x)} and y is {quoted(y)}, which seem to be degrees, swapped"
    else:
        return
    if not system and _only_data_can_be_degrees(study):
        return  # the warning on their distance from the targets has the right remedy
    remedy = "project the data"
    if study.method.require is None:
        remedy = f"add {switch} and give distances in km, or {remedy}"
    yield Message(f"{evidence}, and distances are taken as if on a plane; {remedy}")


def _gaps(study: Study, low: Array, high: Array, box: tuple[Array, Array]) -> Array:
    """The distance from `box` to each of some boxes or points, along the worse axis."""
    gaps = np.maximum(box[0] - high, low - box[1])
    if study.problem.longlat:
        beside = np.maximum(gaps[..., 0], 0)
        widths = box[1][0] - box[0][0] + (high - low)[..., 0]
        gaps[..., 0] = np.minimum(beside % 360, 360 - beside % 360 - widths)
    return np.maximum(gaps[..., 0], gaps[..., 1])


def _only_data_can_be_degrees(study: Study) -> bool:
    """Whether the targets lie where no longitudes and latitudes do, and the data could be such."""
    locations = study.locations
    box = _data_box(study)
    if not locations or box is None or study.problem.longlat:
        return False
    target = locations.coordinates(slice(1))[0, :2]
    return bool((abs(np.array(box)) <= _DEGREES).all() and abs(target).max() > _NO_DEGREES)


def _remedy(study: Study, swapping_helps: bool) -> str:
    if _only_data_can_be_degrees(study):
        return (
            "check that both have the same coordinate system and units; data in degrees are "
            f"projected if they have {option('crs', repr('EPSG:4326'))} and the targets name theirs"
        )
    if swapping_helps:
        return "with x and y swapped they would meet, so check the order of the coordinates"
    return "check that both have the same coordinate system and units"


def _data_off_the_mask(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is None or (mask := locations.geometry) is None or not (box := _data_box(study)):
        return
    low, high = _mask_box(mask)
    data = f"the data ({_extent(*box)})"
    where = f"the mask ({_extent(low, high)})"
    if (gap := _gaps(study, low, high, box)) > 0:
        swapping_helps = bool(_gaps(study, low[::-1], high[::-1], box) <= 0)
        if swapping_helps or gap > _BESIDE * min(box[1] - box[0]):
            yield Message(
                f"{data} lie wholly off {where}; {_remedy(study, swapping_helps)}", "mask"
            )
        return
    has_extent = sum(map(len, study.problem.variables)) >= _FEWEST and mask.size >= _MANY_CELLS
    if has_extent and (box[1] - box[0] < (mask.dx, mask.dy)).all():
        yield Message(f"{data} span less than one cell of {where}; {_remedy(study, False)}", "mask")


def _reach(study: Study, box: tuple[Array, Array]) -> float:
    """The distance over which the data may be meant to tell anything."""
    models = [] if study.problem.longlat else study.problem.models.values()
    ranges = [term.range for model in models for term in model.terms if not term.anisotropy]
    diagonal = float(np.linalg.norm(box[1] - box[0]))
    if sum(map(len, study.problem.variables)) < _FEWEST:
        return _SOME_FAR * max(diagonal, *ranges, 0)
    return diagonal


def _points_far_from_the_data(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is None or locations.points is None or not len(locations):
        return
    if not study.method.predicts or picks_coefficients(study) or not (box := _data_box(study)):
        return
    points = locations.points[:, :2]
    corners = np.array(box_around(points))
    if (corners >= box[0]).all() and (corners <= box[1]).all():
        return
    gaps = _gaps(study, points, points, box)
    reach = _reach(study, box)
    swapping_helps = False
    if gaps.min() > 0 and study.problem.axes[:2] == (0, 1):
        swapped = _gaps(study, points[:, ::-1], points[:, ::-1], box)
        swapping_helps = bool((swapped <= 0).mean() >= 0.5)
    is_swapped = swapping_helps and (len(points) >= _FEWEST or gaps.min() > reach / 2)
    all_far = is_swapped or gaps.min() > _ALL_FAR * reach
    is_far = gaps > (0 if all_far else _SOME_FAR * reach)
    if reach and is_far.any():
        targets = some_targets(study, int(is_far.sum()), int(is_far.argmax()))
        text = (
            f"the data ({_extent(*box)}) are far from {targets}; {_remedy(study, swapping_helps)}"
        )
        yield Message(text, "targets")


def _height_of_the_mask(study: Study) -> Iterator[Message]:
    locations = study.locations
    if locations is None or locations.geometry is None:
        return
    if 2 in study.problem.axes and locations.height is None:
        yield Message(
            f"the data have z, and {option('map_height')} is not set: the mask is taken to lie "
            "at z = 0"
        )


def _targets_above_or_below(study: Study) -> Iterator[Message]:
    """Depths are small beside the extent of a survey, so they are compared by themselves."""
    locations = study.locations
    columns = [v.coordinates[:, 2] for v in study.problem.variables if len(v) >= _FEWEST]
    if not (locations and columns and study.method.predicts) or picks_coefficients(study):
        return
    if locations.points is None and locations.height is None:
        return  # that has its own warning
    heights = np.array([locations.height]) if locations.points is None else locations.points[:, 2]
    low = min(column.min() for column in columns)
    high = max(column.max() for column in columns)
    gap = max(low - heights.max(), heights.min() - high)
    sign_helps = low <= -heights.max() and -heights.min() <= high and len(heights) >= _FEWEST
    if low < high and (gap > _ALL_FAR * (high - low) or (gap > 0 and sign_helps)):
        text = (
            f"the data (z {low:g} to {high:g}) are far from all targets (z {heights.min():g} to "
            f"{heights.max():g}); check that z has the same sign and units in both"
        )
        yield Message(text, "targets")


RULES = (
    _no_coordinates,
    for_each_variable(_stray_sites),
    _degrees,
    _data_off_the_mask,
    _points_far_from_the_data,
    _height_of_the_mask,
    _targets_above_or_below,
)
