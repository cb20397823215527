"""How kernels are compiled, and where the machine code is kept."""

from __future__ import annotations

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import config, event

from gstat_py.kernels import listeners

# Fused multiply-add only: NaN and infinity keep their meaning, and sums keep their order.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep its code on disk."""
    folder = _cache_folder()
    before, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        return numba.njit(cache=bool(folder), **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = before


def part(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


@cache
def _cache_folder() -> str:
    """The first usable folder, or nothing.

    Numba notices changes in a function's own file only, so the name holds a digest of all kernels.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:16]
    for parent in _cache_parents():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            continue
        return str(parent / name)
    return ""


def _cache_parents() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).parent / "__pycache__"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if os.path.isabs(user := home or os.path.expanduser("~/.cache")):
        yield Path(user, "gstat-py")
    if hasattr(os, "getuid"):
        # The cache holds code that we run, so in a shared place it must be ours alone.
        try:
            private = Path(tempfile.gettempdir(), f"gstat-py-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()
        except OSError:
            return
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            yield private


class _Announcer(event.Listener):
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith(__package__):
            listeners.announce_compiling()

    def on_end(self, happening: Any) -> None:
        """Only the start is of interest."""


event.register("numba:compile", _Announcer())
