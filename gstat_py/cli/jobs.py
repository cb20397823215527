"""From the options of the command line to a session of the interpreter."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Any

from gstat_py.cli import console
from gstat_py.errors import ArgumentError, NoFileNameError
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.session import Session
from gstat_py.kernels.listeners import on_first_compile
from gstat_py.machine import available_cores
from gstat_py.plots.saving import Picture
from gstat_py.running import Runner, no_progress

_SETTINGS = {"output": "output", "logfile": "log_file", "plotfile": "plot_file", "debug": "debug"}


def run_jobs(options: dict[str, Any]) -> None:
    """Run each command file, from the start-up file and the options."""
    session = Session(
        console.say, console.warn, secure=options["secure"], check_only=options["check"]
    )
    session.read_startup_file()
    _apply(session, options)
    watched = console.is_terminal(sys.stderr)
    threads = options["threads"] or available_cores()
    session.runner = Runner(
        threads, options["scheduler"], console.progress_bar if watched else no_progress
    )
    if console.is_terminal(sys.stdin) and console.is_terminal(sys.stdout):
        session.screen = _open_screen

    def announce() -> None:
        if session.level:
            console.tell(console.COMPILING)

    with on_first_compile(announce):
        for name in options["files"]:
            session.run_file(name)
        if not options["files"]:
            session.run(lambda files: session.start)


def _apply(session: Session, options: dict[str, Any]) -> None:
    for name in ("output", "logfile", "plotfile", "plot"):
        if options[name] is not None and not options[name].strip():
            raise NoFileNameError(f"the name after --{name} is empty")
    changes = {
        field: options[name] for name, field in _SETTINGS.items() if options[name] is not None
    }
    session.start = session.start.with_settings(
        **changes, **({"validate": 1} if options["xvalid"] else {})
    )
    if options["interactive"]:
        session.start = replace(session.start, method="ui")
    if options["plot"] is not None:
        if len(options["files"]) > 1:
            raise ArgumentError("--plot: it draws one job; run the command files one by one")
        session.picture = Picture(options["plot"])


def _open_screen(context: Context) -> None:
    from gstat_py.screen.app import open_screen

    if context.job.names:
        console.say("Press Return for the variogram screen.")
        sys.stdin.readline()
    open_screen(context)
