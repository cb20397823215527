"""The limits of Linux's control groups, by which Docker, Slurm and systemd ration a machine.

The limit of the process's own group holds, and so does that of each group above it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")
# In versions 2 and 1: the files of the limit and the use, and the prefix of totals in memory.stat
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def core_quotas() -> Iterator[float]:
    """For each group with a quota of processor time, the number of cores that it is worth."""
    for group in _groups("cpu"):
        words = _words(group / "cpu.max")
        words = words or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        with suppress(ValueError):  # no files, or `max`
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                yield quota / period


def memory_allowances() -> Iterator[int]:
    """For each group with a limit on memory, the bytes that it may still take."""
    for group in _groups("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            with suppress(ValueError):  # no files, or `max`
                (limit,) = map(int, _words(group / limit_file))
                used = sum(map(int, _words(group / use_file)))
                words = _words(group / "memory.stat")
                parts = dict(zip(words[::2], words[1::2], strict=False))
                # The use counts copies of files, which the system drops when memory is short.
                kinds = ("active_file", "inactive_file")
                yield limit - used + sum(int(parts.get(prefix + kind, 0)) for kind in kinds)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they can be seen."""
    own = {}  # by controller; that of version 2 has no name
    for line in _text(PROCESS / "cgroup").splitlines():
        if match := re.fullmatch(r"\d+:([^:]*):(.*)", line):
            own.update(dict.fromkeys(match[1].split(","), PurePosixPath(match[2])))
    mounts = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for top, folder, kind, options in re.findall(mounts, _text(PROCESS / "mountinfo"), re.M):
        name = "" if kind == "cgroup2" else controller
        if name not in own or (name and name not in options.split(",")):
            continue
        # A container sees only a part of the tree, whose top may be its own group.
        below = PurePosixPath()
        if own[name].is_relative_to(_unescaped(top)) and ".." not in own[name].parts:
            below = own[name].relative_to(_unescaped(top))
        yield from (Path(_unescaped(folder), part) for part in (below, *below.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
