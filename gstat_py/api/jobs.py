"""Command files, run from Python."""

from __future__ import annotations

import os
from collections.abc import Callable

from gstat_py.analysis.results import Results
from gstat_py.api.arguments import checked_kind, flag, runner_with
from gstat_py.api.frames import is_path
from gstat_py.api.notices import announce
from gstat_py.errors import NotAllowedError
from gstat_py.interpreter.session import Session
from gstat_py.language.parser import parse
from gstat_py.running import Runner


def _quietly(start: Callable[[Session], Results], secure: bool, runner: Runner) -> Results:
    said: list[str] = []
    session = Session(
        said.append,
        lambda warning: None,
        runner,
        lambda content: said.append(content.decode("utf-8", "replace")),
        secure=flag(secure, "secure"),
        returns_results=True,
    )
    results = start(session)
    results.report = "".join(said)
    announce(results.warnings)
    return results


def run(
    file: str | os.PathLike[str],
    *,
    secure: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a command file: write the outputs that it names, and return all results.

    Parameters
    ----------
    file : path
        The command file. The start-up file is not read.
    secure : bool
        Whether to refuse shell commands, which a command file can otherwise run.
    threads : int, optional
        By default all cores are used.
    scheduler : str, optional
        The address of a Dask cluster that does the work.

    Returns
    -------
    Results
        What the program would print is in their `report`.
    """
    if not is_path(file):
        raise NotAllowedError(f"file: give the name of a command file, not {type(file).__name__}")
    runner = runner_with(threads, scheduler)
    return _quietly(lambda session: session.run_file(os.fspath(file)), secure, runner)


def run_text(
    commands: str, *, secure: bool = False, threads: int | None = None, scheduler: str | None = None
) -> Results:
    """As `run`, for the text of a command file.

    Parameters
    ----------
    commands : str
    secure, threads, scheduler
        As for `run`.

    Returns
    -------
    Results

    Examples
    --------
    >>> results = run_text("data(a); variogram(a): 1 Nug() + 2 Sph(30); method: semivariogram;")
    >>> print(results.models["a", "a"])
    1 Nug(0) + 2 Sph(30)
    """
    checked_kind(commands, str, "commands")

    def start(session: Session) -> Results:
        return session.run(lambda files: parse(commands, "commands", files))

    return _quietly(start, secure, runner_with(threads, scheduler))
