"""Where a job's report, listings and warnings go."""

from __future__ import annotations

import tempfile
import weakref
from collections.abc import Callable, Iterator
from enum import IntFlag
from functools import partial

from gstat_py.errors import Place
from gstat_py.language.spelling import command_spelling
from gstat_py.messages import Message


class Debug(IntFlag):
    """The listings that the debug level adds up."""

    REPORT = 1
    SETTINGS = 2
    REGRESSION = 4
    DATA = 8
    NEIGHBOURS = 16
    SYSTEMS = 32
    FITS = 64
    FORCED = 128
    POSITIONS = 256
    BLOCKS = 512


LISTINGS = {
    Debug.REPORT: "the report, which every level but 0 gives",
    Debug.SETTINGS: "all settings, and the files read and written",
    Debug.REGRESSION: "least squares coefficients, with their standard errors",
    Debug.DATA: "all records, after sampling and transforms",
    Debug.NEIGHBOURS: "the neighbourhood of each target",
    Debug.SYSTEMS: "the kriging matrices and weights of each target",
    Debug.FITS: "the start and end of variogram fits, and indicator order corrections",
    Debug.FORCED: "the targets whose neighbourhood was forced",
    Debug.POSITIONS: "the row and column, or record number, of each target",
    Debug.BLOCKS: "the nodes of the block at each target",
}


class Reporter:
    """With `logging` on, the report goes to the log instead of `out`, and warnings to both."""

    def __init__(self, out: Callable[[str], None], warn: Callable[[str], None]) -> None:
        self.out = out
        self._warn = warn
        self.level = 1
        self.logging = False
        self.warnings: list[str] = []
        self._log = tempfile.SpooledTemporaryFile(2**22)  # noqa: SIM115
        weakref.finalize(self, self._log.close)  # most jobs never take their log

    def say(self, text: str) -> None:
        """Add lines to the report."""
        if self.level:
            (self.log if self.logging else self.out)(text + "\n")

    def wants(self, listing: Debug) -> bool:
        """Whether the debug level asks for any of these listings."""
        return bool(self.level & int(listing))

    def warn(self, warning: str | Message, place: Place | None = None) -> None:
        """Give a warning, unless it was given before."""
        message = warning if isinstance(warning, Message) else Message(warning)
        text = message.spelt(command_spelling)
        if place is not None:
            text = f"{place}: {text}"
        if text not in self.warnings:
            self.warnings.append(text)
            self._warn(text)
            self.log(f"Warning: {text}\n")

    def log(self, text: str) -> None:
        """Add to the log only."""
        self._log.write(text.encode("utf-8", "surrogateescape"))

    def take_log(self) -> Iterator[bytes]:
        """All that was logged; it can be taken once."""
        with self._log:
            self._log.seek(0)
            yield from iter(partial(self._log.read, 2**20), b"")
