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
from gstat_py.machine import in_background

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

    from gstat_py.kernels.scalars import BUILT_INS

    import_module(f"{__package__}.intrinsics")  # it gives the operators their meaning for lanes
    names = BUILT_INS | function.__globals__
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


def _compile(function: Any, layout: Any, arguments: Any, **options: Any) -> Any:
    """Numba's result for arguments of this layout."""
    listeners.announce_compiling()
    from numba.core import config

    from gstat_py.kernels.pipeline import KernelCompiler

    # NUMBA_DISABLE_JIT is meant for other software: Python itself cannot run a kernel.
    config.reload_config()
    disabled = config.DISABLE_JIT
    config.DISABLE_JIT = False
    try:
        dispatcher = _dispatcher(function, pipeline_class=KernelCompiler, **options)
        signature = native.signature_of(layout, arguments)
        dispatcher.compile(signature)
    finally:
        config.DISABLE_JIT = disabled
    return dispatcher.overloads[signature]


class Kernel:
    """A function that Python calls, with arrays, numbers and named tuples of those.

    It returns nothing, and other threads go on while it runs.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._name = f"{function.__module__}.{function.__name__}"
        self._calls: dict[Hashable, native.Call] = {}

    def __call__(self, *arguments: Any) -> None:
        words: list[Any] = []
        layout = native.flatten(arguments, words)
        if layout not in self._calls:
            prepare = partial(self._prepare, layout, arguments)
            if threading.current_thread() is threading.main_thread():
                in_background(prepare)  # within numba, Ctrl-C may be swallowed or print a traceback
            else:
                prepare()
        self._calls[layout](arguments, words)

    def _prepare(self, layout: Any, arguments: Any) -> None:
        with _COMPILING:
            if layout in self._calls:
                return
            compile_anew = partial(_compile, self._function, layout, arguments)
            call = native.load(self._name, layout, partial(compile_anew, no_cpython_wrapper=True))
            if call is None:
                from gstat_py.kernels import wrapped

                call = wrapped.load(self._name, layout, compile_anew)
            self._calls[layout] = call


def kernel(function: Callable[..., None]) -> Any:
    """Make a function a `Kernel`."""
    return Kernel(function)
