"""Every conformance case, in-process unless it needs a fresh start."""

import os
import shlex
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from casefile import Case, compare
from support import PROGRAM

CASES = sorted(Path(__file__).with_name("cases").glob("*/*.case"))
READ_AT_START = ("NUMBA_", "PROJ_")  # libraries read these variables once in a process
POSIX_PIPES = ("cli/backquotes", "cli/pipe-grid", "cli/pipes")  # they run cat, grep, tail or tr


def in_new_process(arguments, stdin, code):
    done = subprocess.run(
        [*PROGRAM, *shlex.split(arguments)], input=stdin, capture_output=True, encoding="utf-8"
    )
    return SimpleNamespace(code=done.returncode, out=done.stdout, err=done.stderr)


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(path, gstat, monkeypatch):
    if os.name == "nt" and f"{path.parent.name}/{path.stem}" in POSIX_PIPES:
        pytest.skip("needs POSIX's shell tools")
    case = Case(path)
    case.lay_out()
    for name, _, value in (pair.partition("=") for pair in case.values("env")):
        if value:
            monkeypatch.setenv(name, value)
        else:
            monkeypatch.delenv(name, raising=False)
    stdin = "".join(Path(name).read_text() for name in case.values("stdin"))
    is_fresh = any(pair.startswith(READ_AT_START) for pair in case.values("env"))
    run = in_new_process if is_fresh else gstat
    for arguments in case.values("run") or ["job.cmd"]:
        if (outcome := run(arguments, stdin=stdin, code=None)).code:
            break
    assert str(outcome.code) in (case.values("exit") or ["0"])[0].split(), outcome.err
    for section in case.sections["expect"]:
        compare(section, outcome)
