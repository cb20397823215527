"""Warnings on what has no effect in the job at hand. Each module has a list of its rules."""

from __future__ import annotations

from gstat_py.interpreter.context import Context
from gstat_py.interpreter.idle import commands, data_options, settings
from gstat_py.messages import Message


def warn_of_idle(context: Context) -> None:
    """Warn of commands, data options and settings without effect."""
    for module in (commands, data_options, settings):
        for text, place in module.findings(context):
            context.reporter.warn(Message(text), place)
