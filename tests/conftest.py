"""Fixtures: an empty working folder with the test data, and the command line run in-process."""

import io
import os
import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gstat_py.cli.console import COMPILING
from gstat_py.cli.main import main

from support import DATA

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("GSL_RNG_SEED", "GSL_RNG_TYPE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("GSTATRC", os.devnull)
    monkeypatch.setenv("GSTAT_PY_TRACEBACK", "1")


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache, for this process and those that it starts."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "gstat-py"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def gstat(folder, capfdbinary, monkeypatch):
    """Runs a command line. `job` is saved as job.cmd and added to it."""

    def run(arguments="", job=None, stdin="", code=0):
        words = shlex.split(arguments)
        if job is not None:
            Path("job.cmd").write_text(job, encoding="utf-8")
            words.append("job.cmd")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        capfdbinary.readouterr()
        found = main(words)
        out, err = (stream.decode(errors="replace") for stream in capfdbinary.readouterr())
        # Which test is the first to need a kernel depends on the cache and on their order.
        outcome = Outcome(found, out, re.sub(rf"{re.escape(COMPILING)}\r?\n", "", err))
        assert code is None or found == code, outcome.err
        return outcome

    return run
