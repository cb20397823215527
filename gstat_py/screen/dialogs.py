"""A dialog is a generator: it yields what it needs from the screen, and returns a message."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from gstat_py.errors import NotAllowedError, NotSetError
from gstat_py.formats.text import read_real
from gstat_py.language.writer import exact
from gstat_py.running import Progress
from gstat_py.screen.state import State

T = TypeVar("T")


@dataclass(frozen=True)
class Ask:
    """A line of text, which is `default` if it is left empty. The Up key brings `recall`."""

    question: str
    default: str = ""
    recall: str = ""


@dataclass(frozen=True)
class Choose:
    """One of some words, by its first letter or the arrows. Of two, the letter alone decides."""

    question: str
    words: tuple[str, ...]
    default: str


@dataclass(frozen=True)
class Work:
    """The result of a function that runs in the background, and changes no state."""

    title: str
    function: Callable[[Progress], Any]
    writes: bool = False  # so it is not to be cut off


@dataclass(frozen=True)
class Page:
    """A text to read."""

    text: str


@dataclass(frozen=True)
class Shell:
    """The exit status of a command that is given the terminal."""

    command: str


@dataclass(frozen=True)
class Quit:
    """The end of the work."""


Request: TypeAlias = Ask | Choose | Work | Page | Shell | Quit
Steps: TypeAlias = Generator[Request, Any, T]
Dialog: TypeAlias = Steps[str]


def confirm(question: str, default: bool) -> Steps[bool]:
    """Yes or no, by one key."""
    return (yield Choose(question, ("yes", "no"), "yes" if default else "no")) == "yes"


def ask_real(question: str, default: float, highest: float = float("inf")) -> Steps[float]:
    """A number from 0 to `highest`. The default keeps the digits that are not shown."""
    shown = f"{default:g}"
    answer = yield Ask(question, shown, exact(default))
    value = default if answer == shown else read_real(answer)
    if not 0 <= value <= highest:
        limits = f"from 0 to {highest:g}" if highest < float("inf") else "0 or more"
        raise NotAllowedError(f"{question}: give {limits}, not {value:g}")
    return value


def require_data(state: State) -> None:
    """Refuse what has no meaning without a variable."""
    if not state.job.names:
        raise NotSetError("data: choose `enter/modify data` first")
