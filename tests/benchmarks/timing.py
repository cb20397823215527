"""Whole processes, timed."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

GSTAT_PY = [str(Path(sys.executable).with_name("gstat-py")), "--silent"]
_AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}  # pip leaves byte code, and a checkout must too


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu: float
    megabytes: float
    output: str


def timed(command, folder, repeats=1, **environment):
    return median([_once(command, folder, environment) for _ in range(repeats)])


def median(runs):
    """The middle one of some runs, with the highest peak of memory."""
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(middle, megabytes=max(run.megabytes for run in runs))


def _once(command, folder, environment):
    # A child's peak starts at that of its parent, so GNU time, which is small, does the starting.
    report, began = Path(folder, "timing.txt"), time.perf_counter()
    output = subprocess.check_output(
        ["time", "-f", "%U %S %M", "-o", report, *command],
        cwd=folder,
        env=os.environ | _AS_INSTALLED | environment,
        text=True,
    )
    seconds, (user, system, kilobytes) = time.perf_counter() - began, report.read_text().split()
    return Timing(seconds, float(user) + float(system), int(kilobytes) / 1024, output)
