"""The entry point, which turns every way of ending into an exit code."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from gstat_py.cli import console
from gstat_py.errors import ArgumentError, GstatError, WriteError, unexpected

INTERRUPTED = 130
BROKEN_PIPE = 141


def launch() -> NoReturn:
    """Run as a process of its own."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the program that called us
            setattr(sys, name, open(os.devnull, "r" if name == "stdin" else "w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our own threads share out the work
    gc.set_threshold(200_000, 20, 100)  # imports make many objects and little garbage
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    code = main(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)  # waits neither for abandoned threads nor for the unloading of libraries


def main(arguments: Sequence[str]) -> int:
    """Run a command line, and return the exit code."""
    try:
        return _dispatch(list(arguments))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else console.PROGRAM
        problem: GstatError = ArgumentError(
            f"the command line: {error.format_message()} See `{command} -h`."
        )
    except GstatError as error:
        problem = error
    except (KeyboardInterrupt, click.Abort):
        console.tell(f"{console.PROGRAM}: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    except OSError as error:
        problem = WriteError(f"'{error.filename or '-'}': {error.strerror or error}")
    except Exception as error:
        if os.environ.get("GSTAT_PY_TRACEBACK") and not isinstance(error, MemoryError):
            raise
        problem = unexpected(error)
    from gstat_py.language.spelling import command_spelling
    from gstat_py.messages import python_spelling

    if problem.spelling is python_spelling:  # an action may have chosen its own
        problem.spelling = command_spelling
    console.tell(f"{console.PROGRAM}: {problem}")
    return problem.exit_code


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    if (
        len(word := first.removeprefix("-").removeprefix("-")) < len(first)
        and word
        and "execute".startswith(word)
    ):
        from gstat_py.cli.actions import run_action

        return run_action(arguments[1:])
    from gstat_py.cli.options import run_command_line

    return run_command_line(arguments)
