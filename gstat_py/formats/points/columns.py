"""Which column a number or a name stands for."""

from __future__ import annotations

from collections.abc import Sequence

from gstat_py.errors import NotAllowedError, did_you_mean, quoted
from gstat_py.formats.points.words import name_and_unit, name_key

_MOST_LISTED = 60


def position_of(column: int | str, names: Sequence[str], file: str) -> int:
    """The position from 0 of a column that is given by its number from 1, or by its name."""
    if isinstance(column, int):
        return column - 1
    matches = [k for k, name in enumerate(names) if name == column]
    key = name_key(column)
    matches = matches or [k for k, name in enumerate(names) if name_key(name) == key]
    bare_names = [name_and_unit(name)[0] for name in names]
    matches = matches or [k for k, name in enumerate(bare_names) if name_key(name) == key]
    if len(matches) == 1:
        return matches[0]
    if matches:
        problem = f"has {len(matches)} columns of that name; give its number"
    elif names:
        problem = f"has the columns {listed(names)}{did_you_mean(column, names)}"
    else:
        problem = "has no header row with a name for each column; give the column's number"
    raise NotAllowedError(f"column {quoted(column)}: {quoted(file)} {problem}")


def listed(names: Sequence[str]) -> str:
    """Names, for a message."""
    return ", ".join(map(quoted, names[:_MOST_LISTED]))


def described(position: int, names: Sequence[str]) -> str:
    """The number of a column for a message, with its name if it has one."""
    name = names[position] if position < len(names) else ""
    return f"{position + 1} ({quoted(name)})" if name else str(position + 1)
