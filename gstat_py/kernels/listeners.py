"""Lets a user interface hear that a kernel is being compiled, without importing numba."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
