"""The decorators of compiled functions. Numba is imported only when one has to be compiled."""

from __future__ import annotations

import dis
import threading
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from importlib import import_module
from types import FunctionType
from typing import Any

from gstat_py.kernels import listeners, native
from gstat_py.kernels.cache import cache_folder
from gstat_py.machine import interruptible

# No fast-math: NaN and infinity keep their meaning, and sums keep their order.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_COMPILING = threading.RLock()


class _Deferred:
    """Stands in a module for something of numba's, until a function that names it is compiled."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    @cached_property
    def real(self) -> Any:
        return self._make()


def _dispatcher(function: Any, **options: Any) -> Any:
    import numba

    import_module(f"{__package__}.intrinsics")  # it gives the operators their meaning for lanes
    names = dict(function.__globals__)
    for step in dis.get_instructions(function):
        if step.opname == "LOAD_GLOBAL" and isinstance(names.get(step.argval), _Deferred):
            names[step.argval] = names[step.argval].real
    return numba.njit(**_OPTIONS, **options)(FunctionType(function.__code__, names))


def _part_dispatcher(function: Any, **options: Any) -> Any:
    from gstat_py.kernels.pipeline import PartCompiler

    return _dispatcher(function, no_cpython_wrapper=True, pipeline_class=PartCompiler, **options)


def intrinsic(name: str) -> Any:
    """An operation of the module `intrinsics`."""
    return _Deferred(lambda: getattr(import_module(f"{__package__}.intrinsics"), name))


def part(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    return _Deferred(lambda: _part_dispatcher(function))


def inlined(function: Callable[..., Any]) -> Any:
    """A small function that is compiled into each kernel that calls it."""
    return _Deferred(lambda: _part_dispatcher(function, forceinline=True))


class Kernel:
    """A function that Python calls, with arrays, numbers and named tuples of those.

    It returns nothing, and other threads go on while it runs.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._name = f"{function.__module__}.{function.__name__}"
        self._calls: dict[Hashable, Callable[[list[Any]], None] | None] = {}

    def __call__(self, *arguments: Any) -> None:
        words: list[Any] = []
        layout = native.flatten(arguments, words)
        if layout not in self._calls:
            with _COMPILING:
                if layout not in self._calls:
                    self._calls[layout] = self._prepare(layout, arguments)
        if (call := self._calls[layout]) is None:
            self._through_numba(*arguments)
        else:
            call(words)

    def _prepare(self, layout: Any, arguments: Any) -> Callable[[list[Any]], None] | None:
        def compile_anew() -> Any:
            listeners.announce_compiling()
            return _dispatcher(self._function, no_cpython_wrapper=True)

        load = partial(native.load, self._name, layout, arguments, compile_anew)
        # Within numba, Ctrl-C may be swallowed or print a traceback.
        return (
            interruptible(load) if threading.current_thread() is threading.main_thread() else load()
        )

    @cached_property
    def _through_numba(self) -> Any:
        """The usual way, with numba's own cache, wherever `native` declines."""
        from numba.core import config

        with _COMPILING:
            before = config.CACHE_DIR
            config.CACHE_DIR = cache_folder()
            try:
                dispatcher = _dispatcher(self._function, cache=bool(cache_folder()))
            finally:
                config.CACHE_DIR = before
        listeners.hear_of_numba()
        return dispatcher


def kernel(function: Callable[..., None]) -> Any:
    """Make a function a `Kernel`."""
    return Kernel(function)
