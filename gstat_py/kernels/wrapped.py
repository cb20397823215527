"""Runs a kernel through numba's wrapper for Python, wherever `native` declines.

The code goes into our cache. Numba's own cache has paths too long for Windows, fails on a damaged
file, and ignores a folder that cannot be written.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any

import llvmlite
import numba
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from gstat_py.cache import entry_name, fetch, keep
from gstat_py.kernels.keys import build_key
from gstat_py.kernels.native import Call


def load(name: str, layout: Any, compile_anew: Callable[[], Any]) -> Call:
    """A kernel for arguments of this layout: from the cache, or else from `compile_anew()`."""
    versions = numba.__version__, llvmlite.__version__
    entry = entry_name("wrapped", name, layout, build_key(), versions)
    if (content := fetch(entry)) is None:
        result = compile_anew()
        keep(entry, dumps(result._reduce()))
    else:
        cpu_target.target_context.refresh()
        result = CompileResult._rebuild(cpu_target.target_context, *pickle.loads(content))
    return lambda arguments, words: result.entry_point(*arguments)
