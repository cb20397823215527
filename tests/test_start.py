"""A warm start: what it does not import, and the compiled code that it takes from the cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gstat_py.kernels import native

from support import PROGRAM, ROOT

SLOW = {"numba", "scipy", "matplotlib", "pandas", "pyogrio", "rasterio", "rich", "shapely"}
SLOW |= {"olefile", "python_calamine", "sqlite3", "xlsxwriter"}
DATA = "data(a): 'field.eas', x=1, y=2, v=4"
MODEL = "variogram(a): 0.1 Nug(0) + 1 Exp(20);"
MAP = "mask: 'grid.asc'; predictions: 'out';"
JOBS = {
    "inverse distance": f"{DATA}; {MAP}",
    "kriging": f"{DATA}, max=12; {MODEL} {MAP}",
    "global kriging": f"{DATA}; {MODEL} data(): 'targets.eas', x=1, y=2; set output='out';",
    "simulation": f"{DATA}, max=12; {MODEL} {MAP} method: gs;",
    "titled table": f"data(a): 'titled.txt', x='east', y=2, v=3; {MAP} set results='out.csv';",
    "variogram": f"{DATA}; variogram(a): 'out'; method: semivariogram;",
}


def imported_by(*arguments):
    """The packages that the program imports."""
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip().split(".")[0] for line in lines}


@pytest.mark.skipif(not native.AVAILABLE, reason="numba loads the kernels here")
@pytest.mark.parametrize("name", JOBS)
def test_a_warm_job_imports_no_slow_library(folder, name):
    Path("titled.txt").write_text("Survey of 2024\n\neast north zinc\n1 2 3\n50 60 4\n90 9 7\n")
    Path("job.cmd").write_text(JOBS[name])
    imported_by("job.cmd")  # this process may hold kernels that went to another test's cache
    imported = imported_by("job.cmd")
    assert "numpy" in imported
    assert not imported & SLOW


@pytest.mark.parametrize("option", ["-v", "-h"])
def test_a_notice_does_not_import_numpy(option):
    imported = imported_by(option)
    assert "gstat_py" in imported
    assert "numpy" not in imported


def test_every_way_of_asking_gives_the_same_version(gstat):
    alone = subprocess.run([*PROGRAM, "-v"], capture_output=True, text=True, check=True)
    assert alone.stdout.splitlines() == gstat("--vers").out.splitlines()


PIECES = r"""
import dataclasses, re, sys
from gstat_py.cli.bytecode import kept_bytecode

with kept_bytecode():
    compiled = []
    sys.addaudithook(lambda event, details: event == "compile" and compiled.append(details))
    parse = re._parser.parse
    re._parser.parse = lambda *arguments: compiled.append(arguments) or parse(*arguments)
    for default in (1, 2):
        @dataclasses.dataclass(frozen=True)
        class Point:
            x: int
            y: int = default
        assert repr(Point(0)) == f"Point(x=0, y={default})"
        assert Point(0) == Point(0, default) != Point(1)
    match = re.fullmatch(r"(?i)(é+)(?P<number>\d+)", "Éé42")
    assert (match[1], match["number"], match.lastgroup) == ("Éé", "42", "number")
    assert re.match("a.b", "a\nb", re.DOTALL) and not re.match("a.b", "a\nb")
    assert re.findall(rb"\d", b"1a2") == [b"1", b"2"]
    print(bool(compiled))
"""


def test_dataclasses_and_patterns_are_compiled_once_and_mean_the_same(own_cache, tmp_path):
    script = tmp_path / "pieces.py"
    script.write_text(PIECES, encoding="utf-8")

    def compiles():
        return subprocess.check_output([sys.executable, script], text=True).strip() == "True"

    assert [compiles(), compiles()] == [True, False]
    for path in own_cache.iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert [compiles(), compiles()] == [True, False]


def test_patterns_that_differ_in_every_run_do_not_swell_the_cache(own_cache):
    def size_after(count, length):
        code = (
            "import os, re; from gstat_py.cli.bytecode import kept_bytecode\n"
            "with kept_bytecode():\n"
            f"    for _ in range({count}): re.compile(os.urandom({length}).hex())"
        )
        subprocess.run([sys.executable, "-c", code], check=True)
        (entry,) = own_cache.glob("pieces-*")
        return entry.stat().st_size

    size = size_after(10, 10)
    assert size_after(2, 10) == size
    assert size_after(10, 10) > size
    assert size_after(10, 12_000) < size


def test_modules_without_bytecode_are_kept_until_they_change(own_cache, tmp_path):
    package = tmp_path / "gstat_py"
    shutil.copytree(ROOT / "gstat_py", package, ignore=shutil.ignore_patterns("__pycache__"))
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}

    def licence():
        return subprocess.check_output([*PROGRAM, "-C"], cwd=tmp_path, env=env, text=True)

    def entries():
        return {path.name: path.stat().st_mtime_ns for path in own_cache.glob("module-*")}

    assert "free software" in licence()
    kept = entries()
    assert "free software" in licence()
    assert entries() == kept != {}
    options = Path(package, "cli", "options.py")
    options.write_bytes(options.read_bytes().replace(b"free software", b"FREE SOFTWARE"))
    assert "FREE SOFTWARE" in licence()
    assert entries().keys() == kept.keys()
    assert not list(package.rglob("*.pyc"))
