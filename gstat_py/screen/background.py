"""Computations in the background, which can be told to stop."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gstat_py.running import Advance, Progress


class _Stopped(Exception):
    pass


class Background:
    """A function on a thread that nothing waits for. `finished` is called on that thread."""

    def __init__(self, function: Callable[[Progress], Any], finished: Callable[[], Any]) -> None:
        self.result: Any = None
        self.error: Exception | None = None
        self.done = self.stopped = False  # once stopped, it ends at its next step
        self.share = 0.0

        def run() -> None:
            try:
                self.result = function(self._progress)
            except Exception as error:
                self.error = error
            self.done = True
            finished()

        threading.Thread(target=run, daemon=True).start()

    @contextmanager
    def _progress(self, title: str, total: float) -> Iterator[Advance]:
        def advance(more: float) -> None:
            if self.stopped:
                raise _Stopped
            self.share = min(1.0, self.share + more / (total or 1))

        self.share = 0.0
        yield advance
