"""Standard output and error: messages, and a progress bar for terminals."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from gstat_py.errors import printable

PROGRAM = "gstat-py"
COMPILING = "Compiling for this machine; that happens once, and takes some seconds."
_PATIENCE = 0.7  # seconds before a bar appears, so that quick jobs never load its library


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a person is at the other end."""
    return stream is not None and stream.isatty()


def say(text: str) -> None:
    """Write to standard output."""
    sys.stdout.write(printable(text))
    sys.stdout.flush()


def tell(text: str) -> None:
    """Write a line to standard error."""
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    """Give a warning."""
    tell(f"Warning: {text}")


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar with the time left, which is wiped when the work is done."""
    began = time.monotonic()
    done = 0.0
    show: Callable[[float], None] | None = None

    def advance(more: float) -> None:
        nonlocal done, show
        done += more
        if show is None and done < total and time.monotonic() - began > _PATIENCE:
            show = stack.enter_context(_bar(title, total))
        if show is not None:
            show(done)

    with ExitStack() as stack:
        yield advance


@contextmanager
def _bar(title: str, total: float) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    columns = (title, BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), "left")
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done: bar.update(task, completed=done)
