"""Lets a user interface hear that a kernel is being compiled, without importing numba."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_waiting: list[Callable[[], None]] = []


@contextmanager
def on_first_compile(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once if any kernel is compiled inside this context."""
    _waiting.append(tell)
    try:
        yield
    finally:
        if tell in _waiting:
            _waiting.remove(tell)


def announce_compiling() -> None:
    """Tell all who are still waiting."""
    while _waiting:
        _waiting.pop()()


@cache
def hear_of_numba() -> None:
    """From now on, also announce what numba compiles of its own accord."""
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"].py_func.__module__.startswith(__package__):
                announce_compiling()

        def on_end(self, happening: Any) -> None:
            """Only the start is of interest."""

    event.register("numba:compile", Announcer())
