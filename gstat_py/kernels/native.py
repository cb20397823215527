"""Runs the machine code that numba made in an earlier run, without importing numba.

Importing numba and filling its tables takes longer than most jobs do. Our kernels allocate nothing
and call only C's mathematics, so their object code needs no more than a linker and ctypes.
Both that and the layout of the arguments are checked against numba's output when a kernel is
compiled. If either check does not hold, or on a system such as macOS, `load` declines.
"""

from __future__ import annotations

import ctypes
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from gstat_py.cache import entry_name, fetch, keep
from gstat_py.kernels.keys import build_key
from gstat_py.kernels.linker import link

Call: TypeAlias = Callable[[tuple[Any, ...], list[Any]], None]  # takes arguments, and their words
AVAILABLE = sys.platform in ("linux", "win32") and sys.maxsize > 2**32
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


def signature_of(layout: Any, arguments: Any) -> tuple[Any, ...]:
    """Numba's types for arguments that were given in this layout."""
    return tuple(map(_numba_type, layout, arguments))


def _object_code(result: Any, layout: Any) -> bytes:
    """The name of the function that numba compiled on a line, and then its object code."""
    try:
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


def load(name: str, layout: Any, compile_anew: Callable[[], Any]) -> Call | None:
    """A kernel for arguments of this layout: from the cache, or else from `compile_anew()`."""
    if not AVAILABLE:
        return None
    entry = entry_name("kernel", name, layout, build_key())
    if (content := fetch(entry)) is None:
        content = _object_code(compile_anew(), layout)
        keep(entry, content)
    symbol, _, code = content.partition(b"\n")
    if not symbol or (address := link(symbol.decode(), code)) is None:
        return None
    kinds = [_C_TYPES[word] for word in ("ptr", "ptr", *_word_types(layout))]
    function = ctypes.CFUNCTYPE(ctypes.c_int32, *kinds)(address)

    def call(arguments: tuple[Any, ...], words: list[Any]) -> None:
        unused = (ctypes.c_void_p * 2)()
        if function(unused, unused, *words) not in (0, -2):  # -2: it returned None
            raise RuntimeError("a kernel raised an exception")

    return call
