"""The entry point. It sets up the process before anything slow is imported."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from gstat_py.version import VERSION

INTERRUPTED = 130
VERSION_NOTICE = f"gstat-py {VERSION}, a clone of gstat 2.5"
_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")  # they end a job as cleanly as Ctrl-C does


def launch() -> NoReturn:
    """Run as a process of its own."""
    _set_up_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our own threads share out the work
    gc.set_threshold(200_000, 20, 100)  # imports make many objects and little garbage
    for name in _ENDING_SIGNALS:
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        code = _run(sys.argv[1:])
    except KeyboardInterrupt:
        code = _interrupted()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)  # waits neither for abandoned threads nor for the unloading of libraries


def main(arguments: Sequence[str]) -> int:
    """Run a command line, and return the exit code."""
    from gstat_py.cli.dispatch import run

    try:
        return run(arguments)
    except KeyboardInterrupt:
        return _interrupted()


def _set_up_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the program that called us
            setattr(sys, name, open(os.devnull, "r" if name == "stdin" else "w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _run(arguments: list[str]) -> int:
    if arguments in (["-v"], ["--version"]):  # how other programs look for us
        with suppress(OSError):  # the usual route reports that
            print(VERSION_NOTICE, flush=True)
            return 0
    from gstat_py.cli.bytecode import kept_bytecode

    with kept_bytecode():
        return main(arguments)


def _interrupted() -> int:
    with suppress(OSError):
        print("gstat-py: interrupted", file=sys.stderr, flush=True)
    return INTERRUPTED
