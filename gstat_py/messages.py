"""Warnings and errors as values, whose options each front end spells in its own way.

The core writes `option("maximum", "50")` into a text. Python users then read `maximum=50`, and
those of a command file `max=50`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

Spelling: TypeAlias = Callable[[str, str | bool | None], str]  # takes what `option` takes

# The marks are for private use, so `quoted` takes them out of any text that a user wrote.
_OPEN = "\ue000"
_SWITCH = "\ue001"
_CLOSE = "\ue002"
_MARKED = re.compile(f"{_OPEN}(\\w+)(?:({_SWITCH})|=([^{_CLOSE}]*))?{_CLOSE}")

_PYTHON_NAMES = {"mean": "coefficients", "scores_file": "normal scores"}
_PYTHON_PHRASES: dict[tuple[str, str | bool | None], str] = {
    ("fit", "1"): "`fit` and weights='pairs'",
    ("method", "gs"): "a call of `simulate`",
    ("validate", True): "a call of `cross_validate`",
    ("log", True): "transform='log'",
}


def option(name: str, value: str | bool | None = None) -> str:
    """An option by its full name, to stand in a message.

    Without a `value` it is the bare name. An empty text asks for a value, and True switches it on.
    """
    if value is None:
        return f"{_OPEN}{name}{_CLOSE}"
    if value is True:
        return f"{_OPEN}{name}{_SWITCH}{_CLOSE}"
    return f"{_OPEN}{name}={value}{_CLOSE}"


def python_spelling(name: str, value: str | bool | None) -> str:
    """As an argument of the Python API."""
    if (name, value) in _PYTHON_PHRASES:
        return _PYTHON_PHRASES[name, value]
    if name == "method" and value:
        return f"method={value!r}"
    name = _PYTHON_NAMES.get(name, name)
    return name if value is None else f"{name}={value}"


@dataclass(frozen=True)
class Message:
    """A text with marked options, and what it is about, by which a front end finds its line."""

    text: str
    about: str = ""  # the full name of an option, or "model"
    variable: int | None = None  # the number of the variable that has that option
    is_note: bool = False  # it tells of something ordinary, in the report and not as a warning

    def spelt(self, spelling: Spelling = python_spelling) -> str:
        """The text as a user reads it."""

        def spell(mark: re.Match[str]) -> str:
            name, switched_on, value = mark.groups()
            return spelling(name, True if switched_on else value)

        return _MARKED.sub(spell, self.text)
