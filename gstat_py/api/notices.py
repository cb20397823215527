"""The warnings of a call, as Python's own."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable

from gstat_py.messages import Message


class GstatWarning(UserWarning):
    """The result is what was asked for, but probably not what was meant.

    Each result also lists its warnings as texts, so silencing this category loses none.
    """


def announce(messages: Iterable[Message | str]) -> list[str]:
    """Raise each as a warning about the caller's line, and return their texts."""
    texts = [(Message(m) if isinstance(m, str) else m).spelt() for m in messages]
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("gstat_py."):
        frame = frame.f_back
        level += 1
    for text in texts:
        warnings.warn(text, GstatWarning, stacklevel=level)
    return texts
