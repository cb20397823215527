"""Files that are just a list of numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence

from gstat_py.errors import CommandError, NotAllowedError, Place, ReadError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.text import NUMBER, fields, read_real, split_lines


def read_numbers(text: str, name: str) -> list[float]:
    """Numbers between white space or commas; `#` starts a comment."""
    numbers = []
    for line, content in enumerate(split_lines(text), 1):
        for word in fields(content.partition("#")[0]):
            if not NUMBER.fullmatch(word):
                raise CommandError(f"{quoted(word)} is not a number", Place(name, line))
            numbers.append(read_real(word, Place(name, line)))
    return numbers


def checked_bounds(bounds: Sequence[float]) -> tuple[float, ...]:
    """Interval bounds, if they can be that."""
    if bounds[0] < 0 or sorted(set(bounds)) != list(bounds):
        raise NotAllowedError("bounds: they must increase strictly, from 0 or above")
    return tuple(bounds)


def read_bounds(name: str, files: Files) -> list[float]:
    """Interval bounds, from a bare list or a whole `bounds` command."""
    text = "\n".join(line.partition("#")[0] for line in split_lines(files.read_text(name)))
    bare = re.sub(r"\bbo(u(n(ds?)?)?)?[ \t]*:|;", " ", text)
    if not (numbers := read_numbers(bare, name)):
        raise ReadError(f"{quoted(name)}: it holds no bounds")
    return numbers
