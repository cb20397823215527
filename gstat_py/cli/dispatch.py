"""Hands a command line to an action or to the jobs, and turns every ending into an exit code."""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from gstat_py.cli import console
from gstat_py.errors import ArgumentError, GstatError, WriteError, unexpected
from gstat_py.messages import python_spelling

BROKEN_PIPE = 141


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return the exit code. Only an interrupt is raised."""
    try:
        return _dispatch(list(arguments))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else console.PROGRAM
        problem: GstatError = ArgumentError(
            f"the command line: {error.format_message()} See `{command} -h`."
        )
    except GstatError as error:
        problem = error
    except click.Abort:
        raise KeyboardInterrupt from None
    except BrokenPipeError:
        return BROKEN_PIPE
    except OSError as error:
        problem = WriteError(f"'{error.filename or '-'}': {error.strerror or error}")
    except Exception as error:
        if os.environ.get("GSTAT_PY_TRACEBACK") and not isinstance(error, MemoryError):
            raise
        problem = unexpected(error)
    from gstat_py.language.spelling import command_spelling

    if problem.spelling is python_spelling:  # an action may have chosen its own
        problem.spelling = command_spelling
    console.tell(f"{console.PROGRAM}: {problem}")
    return problem.exit_code


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    word = first.removeprefix("-").removeprefix("-")
    if first.startswith("-") and word and "execute".startswith(word):
        from gstat_py.cli.actions import run_action

        return run_action(arguments[1:])
    from gstat_py.cli.options import run_command_line

    return run_command_line(arguments)
