"""Runs the machine code that numba made in an earlier run, without importing numba.

Importing numba and filling its tables takes longer than most jobs do. Our kernels allocate nothing
and call only C's mathematics, so their object code needs no more than LLVM's loader and ctypes.
Both that and the layout of the arguments are checked against numba's output when a kernel is
compiled. If either check does not hold, or off Linux, `load` declines and numba does the calling.
"""

from __future__ import annotations

import ctypes
import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from gstat_py.kernels.cache import fetch, keep

AVAILABLE = sys.platform == "linux" and sys.maxsize > 2**32
_C_TYPES: dict[str, Any] = {
    "ptr": ctypes.c_void_p,
    "i64": ctypes.c_int64,
    "i8": ctypes.c_int8,
    "double": ctypes.c_double,
}
_LIBRARY = re.compile(r"llvm\..*|a?sin|cos|atan|log|sqrt|pow|fmod|floor")
_DECLINED = b"\n"


def flatten(value: Any, words: list[Any]) -> Any:
    """Add a value to `words` as numba passes it, and return the layout that it was given in."""
    if isinstance(value, np.ndarray):
        words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        return f"{value.ndim} {'C' if value.flags.c_contiguous else 'A'} {value.dtype.str}"
    if isinstance(value, tuple):
        return tuple([flatten(item, words) for item in value])
    if isinstance(value, float | np.floating):
        words.append(float(value))
        return "double"
    words.append(int(value))
    return "i8" if isinstance(value, bool | np.bool_) else "i64"


def _word_types(layout: Any) -> Iterator[str]:
    if isinstance(layout, tuple):
        yield from (word for item in layout for word in _word_types(item))
    elif layout in _C_TYPES:
        yield layout
    else:
        yield from ("ptr", "ptr", "i64", "i64", "ptr", *["i64"] * 2 * int(layout.split()[0]))


def _numba_type(layout: Any, value: Any) -> Any:
    from numba import from_dtype, types

    if isinstance(layout, tuple):
        return types.BaseTuple.from_types(list(map(_numba_type, layout, value)), type(value))
    if layout in _C_TYPES:
        return {"double": types.float64, "i64": types.int64, "i8": types.boolean}[layout]
    return types.Array(from_dtype(value.dtype), value.ndim, layout.split()[1])


def _compile(dispatcher: Any, layout: Any, arguments: Any) -> bytes:
    """The name of the function on a line, and then the object code."""
    signature = tuple(map(_numba_type, layout, arguments))
    dispatcher.compile(signature)
    try:
        result = dispatcher.overloads[signature]
        symbol = result.fndesc.mangled_name
        functions = result.library.get_function
        actual = [str(argument.type) for argument in functions(symbol).arguments]
        needed = [f.name for f in functions(symbol).module.functions if f.is_declaration]
        code = result.library.serialize_using_object_code()[2][0]
    except (AttributeError, LookupError, NameError):  # a numba that is built differently
        return _DECLINED
    expected = ["ptr", "ptr", *_word_types(layout)]  # first the result and the exception
    agrees = ["ptr" if word.endswith("*") else word for word in actual] == expected
    if agrees and all(map(_LIBRARY.fullmatch, needed)):
        return f"{symbol}\n".encode() + code
    return _DECLINED


@cache
def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


def _link(symbol: str, code: bytes, layout: Any) -> Callable[[list[Any]], None]:
    llvm = _llvm()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    kinds = [_C_TYPES[word] for word in ("ptr", "ptr", *_word_types(layout))]
    function = ctypes.CFUNCTYPE(ctypes.c_int32, *kinds)(engine.get_function_address(symbol))
    engine.detach()  # the code stays for good, as a thread may still be in it when Python ends

    def call(words: list[Any]) -> None:
        unused = (ctypes.c_void_p * 2)()
        if function(unused, unused, *words) not in (0, -2):  # -2: it returned None
            raise RuntimeError("a kernel raised an exception")

    return call


def load(
    name: str, layout: Any, arguments: Any, dispatcher: Callable[[], Any]
) -> Callable[[list[Any]], None] | None:
    """A kernel for arguments of this layout: from the cache, or else compiled by `dispatcher()`."""
    if not AVAILABLE:
        return None
    processor = _llvm().get_host_cpu_name(), _llvm().get_host_cpu_features().flatten()
    file = f"{name}-{hashlib.sha256(repr((layout, processor)).encode()).hexdigest()[:16]}"
    if (content := fetch(file)) is None:
        keep(file, content := _compile(dispatcher(), layout, arguments))
    symbol, _, code = content.partition(b"\n")
    return _link(symbol.decode(), code, layout) if symbol else None
