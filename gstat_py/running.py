"""Where and how long computations run: threads, a cluster, and who hears of their progress."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import TypeAlias

from gstat_py.errors import NotAllowedError
from gstat_py.machine import available_cores

Advance: TypeAlias = Callable[[float], None]
Progress: TypeAlias = Callable[[str, float], AbstractContextManager[Advance]]
MOST_THREADS = 1024


def no_progress(title: str, total: float) -> AbstractContextManager[Advance]:
    """Progress that nobody watches."""
    return nullcontext(lambda done: None)


@dataclass(frozen=True)
class Runner:
    """None of these settings changes a result."""

    threads: int = field(default_factory=available_cores)
    scheduler: str | None = None  # the address of a Dask scheduler
    progress: Progress = no_progress  # takes a title and a total; gives a function to add to it

    def __post_init__(self) -> None:
        if not (isinstance(self.threads, int) and 1 <= self.threads <= MOST_THREADS):
            raise NotAllowedError(f"threads: give a whole number from 1 to {MOST_THREADS}")
