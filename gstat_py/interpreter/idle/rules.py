"""What the rules on commands without effect share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from gstat_py.errors import Place
from gstat_py.interpreter.context import Context

Finding: TypeAlias = tuple[str, Place | None]  # a warning, and the line that it is about


@dataclass(frozen=True)
class Idle:
    """Options that have no effect `when` a job is of some kind."""

    fields: str  # their names in `language/options.py`, between blanks
    when: Callable[..., object]
    reason: str  # follows "has no effect", and ends in the remedy


def without_effect(names: Sequence[str], reason: str) -> str:
    """The text of a warning."""
    if len(names) == 1:
        return f"{names[0]} has no effect {reason}"
    reason = reason.replace("leave it out", "leave them out").replace("put it", "put them")
    return f"{', '.join(names[:-1])} and {names[-1]} have no effect {reason}"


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
