"""The columns that an action takes when none are named."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from gstat_py.data.records import Records
from gstat_py.errors import GstatError
from gstat_py.formats.points.point_table import PointSource, Request
from gstat_py.formats.points.records import Selection, records_of
from gstat_py.formats.points.words import name_key

# The names that x and y may have in a header, perhaps with a unit. The first pair there is used.
_UNIT = r"([ _]*[(\[].*| *_?(m|km|ft|dd|deg|coord))?"
_AXIS_NAMES = (
    ("x", "y"),
    ("east(ing)?", "north(ing)?"),
    ("(decimal)?(lon|long|lng|longitude)", "(decimal)?(lat|latitude)"),
)
_NUMBERING = re.compile(r"(\w+[_ ])?(f?id|objectid|no|nr)\.?|", re.IGNORECASE)
_NUMBER = re.compile(r"[<>]? *[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_MOST_TRIED = 10  # columns, in search of one with numbers


def headings_of(source: PointSource, selection: Selection) -> tuple[str, ...]:
    """Those of all columns, if there is a header."""
    textual = () if source.has_geometry else (1, 2)
    request = Request((), textual, missing=selection.missing_text, layer=selection.layer)
    with suppress(GstatError):  # the reading of the columns will say what is wrong
        return source.read(request).names
    return ()


def axis_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """The numbers of those that the header calls x and y."""
    for patterns in _AXIS_NAMES:
        xs, ys = (
            [k for k, name in enumerate(headings, 1) if re.fullmatch(pattern + _UNIT, name, re.I)]
            for pattern in patterns
        )
        if xs and ys:
            return xs[0], ys[0]
    return None


def usual_records(source: PointSource, selection: Selection, unnamed: Collection[str]) -> Records:
    """The records of a variable, with the usual column for each of "x", "y" and "value" unnamed.

    The coordinates are the geometry, the columns with such names, or the first two; of two columns
    in all, only the first. The variable is the first other column of numbers that is no identifier.
    """
    if source.has_geometry and not (selection.x or selection.y):
        unnamed = {"value"} & {*unnamed}
    if not unnamed or source.grid is not None:
        return records_of(source, selection)
    headings = headings_of(source, selection)
    named = axis_columns(headings)
    x, y = named or (1, 0 if len(headings) == 2 else 2)
    selection = replace(
        selection, x=x if "x" in unnamed else selection.x, y=y if "y" in unnamed else selection.y
    )
    if "value" not in unnamed:
        return records_of(source, selection)
    taken = {name_key(str(column)) for column in (selection.x, selection.y, selection.z)}
    numbered = dict(enumerate(headings or (() if source.has_geometry else "1234"), 1))
    free = [k for k, name in numbered.items() if not {str(k), name_key(name)} & taken]
    free.sort(key=lambda k: k in (named or ()) or bool(_NUMBERING.fullmatch(numbered[k])))
    first, *others = [replace(selection, value=k) for k in free[:_MOST_TRIED]] or [selection]
    try:
        return records_of(source, first)
    except GstatError:
        for other in others if _holds_words(source, first) else ():
            if not _holds_words(source, other):
                return records_of(source, other)
        raise


def _holds_words(source: PointSource, selection: Selection) -> bool:
    """Whether the variable's column is one of names or dates, and not of numbers with a fault."""
    coordinates = replace(selection, value=0).request()
    with suppress(GstatError):
        texts = source.read(replace(coordinates, textual=(selection.value,))).texts
        return not any(map(_NUMBER.fullmatch, texts[selection.value]))
    return False
