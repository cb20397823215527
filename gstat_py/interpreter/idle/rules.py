"""What the rules on commands without effect share."""

from __future__ import annotations

from typing import TypeAlias

from gstat_py.errors import Place
from gstat_py.interpreter.context import Context

Finding: TypeAlias = tuple[str, Place | None]  # a warning, and the line that it is about


def is_own(context: Context, place: Place | None) -> bool:
    """Whether something stands in the command file, not in the start-up file or an argument."""
    return place is not None and place not in context.job.inherited


def is_screen(context: Context) -> bool:
    """Whether the job opens the screen, which keeps all options for the file that it saves."""
    return context.study.method.name == "ui"


def is_variography(context: Context) -> bool:
    """Whether the job is about variograms alone."""
    return context.study.method.task == "variography"


def is_simulation(context: Context) -> bool:
    """Whether the job draws realisations."""
    return context.study.method.task == "simulation"


def takes_samples(context: Context) -> bool:
    """Whether the job computes a sample variogram."""
    if is_variography(context) or context.study.method.name == "lsem":
        return True
    commands = context.job.variograms.values()  # reml computes one only to write it
    return any(c.automatic == "auto" or (c.automatic and c.files) for c in commands)


def maps_variograms(context: Context) -> bool:
    """Whether the job computes variogram maps, whose mask gives the lags."""
    return is_variography(context) and bool(context.job.masks) and not is_screen(context)
