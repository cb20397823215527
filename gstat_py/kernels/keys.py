"""All that decides the machine code of a kernel, and so its name in the cache."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from functools import cache
from importlib.util import source_hash
from pathlib import Path

_SETTINGS = (
    "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE",
    "DISABLE_INTEL_SVML", "BOUNDSCHECK", "DEBUGINFO", "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
)  # fmt: skip
_SETTINGS_FILE = ".numba_config.yaml"  # numba reads it from the working folder
_X86_FIELDS = re.compile(rb"^(?:vendor_id|cpu family|model|flags)\s*:.*\n", re.MULTILINE)
_FIRST_CORE = 4096  # bytes of /proc/cpuinfo; all of it is slow to make on a large machine


@cache
def build_key() -> tuple[object, ...]:
    """The source of all kernels, numba's settings, and the processor that they mean."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    settings: dict[str, object] = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    with suppress(OSError):
        settings[_SETTINGS_FILE] = Path(_SETTINGS_FILE).read_bytes()
    # Code for a processor that is named in full serves on any machine that has its features.
    name = settings["CPU_NAME"]
    is_named = name == "generic" or (name and settings["CPU_FEATURES"] is not None)
    machine = os.uname().machine if hasattr(os, "uname") else None
    return source_hash(sources), settings, os.name, machine, None if is_named else _processor()


def _processor() -> object:
    with suppress(OSError), open("/proc/cpuinfo", "rb", buffering=0) as file:
        fields = _X86_FIELDS.findall(file.read(_FIRST_CORE).partition(b"\n\n")[0] + b"\n")
        if len(fields) == 4:
            return fields
    import llvmlite.binding as llvm  # it knows every processor, but is slow to load

    with suppress(RuntimeError):  # on some systems it cannot list the features
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    return llvm.get_host_cpu_name()
