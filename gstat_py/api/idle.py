"""Warnings on arguments that have no effect in a call."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from gstat_py.analysis.checks import idle
from gstat_py.analysis.checks.idle import Idle
from gstat_py.analysis.study import Study
from gstat_py.messages import Message


def _takes_samples(study: Study) -> bool:
    asked = study.method.task == "variography" or study.method.name == "lsem"
    return asked or "auto" in study.automatic.values()


_OF_SETTINGS = (
    Idle(
        "fit fit_limit iterations",
        lambda study: study.method.task != "variography" and study.method.name != "lsem",
        "in a prediction or simulation, which takes a model as it is given; call `fit` first",
    ),
    Idle(idle.SAMPLE_FIELDS, lambda study: not _takes_samples(study), idle.NO_SAMPLES),
    *idle.OF_SETTINGS,
)


def _changed(table: Any) -> list[str]:
    """The fields of a dataclass that do not have their default."""
    usual = type(table)()
    return [f.name for f in fields(table) if getattr(table, f.name) != getattr(usual, f.name)]


def idle_settings(study: Study, settings: Any) -> Iterator[Message]:
    """Of those in a table of settings, or in a direction, that were changed."""
    for names, reason in idle.idle_among(_changed(settings), _OF_SETTINGS, study):
        yield Message(idle.without_effect(names, reason))


def idle_neighbourhoods(study: Study) -> Iterator[Message]:
    """The same observations serve many calls, so only a rule that can never act is named."""
    if not study.method.searches:
        return
    for rules in dict.fromkeys(variable.neighbourhood for variable in study.problem.variables):
        for names, reason in idle.idle_among(_changed(rules), idle.OF_NEIGHBOURHOODS, rules):
            yield Message(idle.without_effect(names, reason))
