"""The errors of gstat-py. Each class carries gstat's exit code and message prefix."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from gstat_py.messages import Message, Spelling, option, python_spelling


@dataclass(frozen=True)
class Place:
    """A position in a text file, or a row of an array; with the line if it is worth showing."""

    file: str
    line: int
    column: int = 0
    text: str = ""
    width: int = 1

    def __str__(self) -> str:
        if not self.file:
            return f"row {self.line}"
        return f"{self.file}:{self.line}" + (f":{self.column}" if self.column else "")

    def excerpt(self) -> str:
        """The line, or the part of it around the position, with the position underlined."""
        if not self.text or not self.column:
            return ""
        start = max(0, self.column - 100)
        shown = printable(self.text[start : start + 160].replace("\t", " "))
        return f"\n  {shown}\n  {' ' * (self.column - 1 - start)}{'^' * min(self.width, 60)}"


class GstatError(Exception):
    """The root of all our errors; `exit_code` is what the program exits with."""

    exit_code = 1
    prefix = "error: "

    def __init__(self, message: str | Message, place: Place | None = None) -> None:
        self.content = message if isinstance(message, Message) else Message(message)
        self.place = place
        self.spelling: Spelling = python_spelling  # a front end may put its own here
        super().__init__(self.message)

    @property
    def message(self) -> str:
        """The cause and the remedy."""
        return self.content.spelt(self.spelling)

    def __str__(self) -> str:
        if self.place is None:
            return self.prefix + self.message
        return f"{self.place}: {self.prefix}{self.message}{self.place.excerpt()}"


class NotSetError(GstatError):
    """Something that the job needs was not given."""

    exit_code = 2
    prefix = "variable not set: "


class RangeError(GstatError):
    """A number lies outside the range in which it means something."""

    exit_code = 3
    prefix = "variable outside valid range: "


class NotAllowedError(GstatError):
    """A value, or a combination of settings, cannot be used."""

    exit_code = 4
    prefix = "value not allowed for: "


class NoFileNameError(GstatError):
    """A file name is empty."""

    exit_code = 5
    prefix = "no file name set: "


class WriteError(GstatError):
    """An output cannot be written."""

    exit_code = 6
    prefix = "write failed on file "


class ReadError(GstatError):
    """An input is absent, or is not what it claims to be."""

    exit_code = 7
    prefix = "read failed on file "


class NotRealError(GstatError):
    """Text stands where a number is due."""

    exit_code = 8
    prefix = "cannot read real value from "


class NotIntegerError(GstatError):
    """Something else stands where a whole number is due."""

    exit_code = 9
    prefix = "cannot read integer from "


class CommandError(GstatError):
    """The text does not fit the command language."""

    exit_code = 10
    prefix = "syntax error: "

    def __str__(self) -> str:
        if self.place is None:
            return super().__str__()
        return f"{self.prefix}{self.place}: {self.message}{self.place.excerpt()}"


class ArgumentError(GstatError):
    """The command line is wrong."""

    exit_code = 11
    prefix = "argument option error on "


class TooLargeError(GstatError):
    """The job does not fit in memory."""

    exit_code = 13
    prefix = "out of dynamic memory: "


class InputOutputError(GstatError):
    """A terminal or a cluster that the job needs is not there."""

    exit_code = 14
    prefix = "i/o error: "


class NoCommandFileError(GstatError):
    """The command line names no command file."""

    exit_code = 15
    prefix = "no command file: "


class PipeWriteError(GstatError):
    """A shell command that takes an output ended badly."""

    exit_code = 17
    prefix = "error while writing to a pipe: "


class PipeReadError(GstatError):
    """A shell command that gives an input ended badly."""

    exit_code = 18
    prefix = "error while reading to a pipe: "


class SecureModeError(GstatError):
    """Secure mode forbids this."""

    exit_code = 19
    prefix = "operation not allowed in secure mode: "


class SingularError(GstatError):
    """A system of equations has no unique solution."""

    exit_code = 20
    prefix = "matrix library error: singular matrix "


def unexpected(error: Exception) -> GstatError:
    """What to tell the user of an error that is not one of ours."""
    if isinstance(error, MemoryError):
        return TooLargeError(
            f"the job does not fit; use {option('maximum', '')}, larger cells or a lower "
            f"{option('realisations')}"
        )
    return GstatError(
        f"a fault in gstat-py itself ({type(error).__name__}: {error}); please report it, with "
        "what GSTAT_PY_TRACEBACK=1 prints"
    )


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give `place` to errors raised inside that have none of their own."""
    try:
        yield
    except GstatError as error:
        error.place = error.place or place
        raise


@contextmanager
def concerning(about: str, variable: int | None = None) -> Iterator[None]:
    """Say what errors raised inside are about, unless they say so themselves."""
    try:
        yield
    except GstatError as error:
        if not error.content.about:
            error.content = Message(error.content.text, about, variable)
        raise


@contextmanager
def spelt_by(spelling: Spelling) -> Iterator[None]:
    """Let errors raised inside name options in this spelling."""
    try:
        yield
    except GstatError as error:
        error.spelling = spelling
        raise


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() or c in "\n\t\xa0\u202f" else "?" for c in text)


def quoted(text: str) -> str:
    """A user's text as it appears in a message."""
    return "'" + printable(text if len(text) <= 300 else text[:297] + "...") + "'"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """`; did you mean 'radius'?` if a known name is close to `word`, else nothing."""
    from difflib import SequenceMatcher

    def likeness(name: str) -> float:
        return SequenceMatcher(None, name.lower(), word.lower()[:60]).ratio()

    closest = max(known, key=likeness, default="")  # of equals the first, which is the commoner
    return f"; did you mean {quoted(closest)}?" if closest and likeness(closest) >= 0.6 else ""
