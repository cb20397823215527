"""The vector mathematics, the two ways to call a kernel, and the cache of machine code."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gstat_py.kernels import cache, native, rows
from gstat_py.kernels.jit import kernel
from gstat_py.kernels.lanes import exp, load, log, store

from support import PROGRAM, ROOT, raster

IDW = "data(a): 'field.eas', x=1, y=2, v=4; mask: 'grid.asc'; predictions: 'out';"


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    cache.cache_folder.cache_clear()
    yield tmp_path / "cache"
    cache.cache_folder.cache_clear()


def test_exp_and_log_are_right_to_rounding(own_cache):
    @kernel
    def both(x, y):
        for at in range(0, len(x), 8):
            store(x, at, exp(load(x, at)))
            store(y, at, log(load(y, at)))

    x, y = np.linspace(-299, 700, 80_000), np.geomspace(1e-300, 1e300, 80_000)
    expected = np.exp(x), np.log(y)
    both(x, y)
    assert_allclose([x, y], expected, rtol=1e-15)


@pytest.mark.parametrize("available", [True, False])
def test_a_kernel_runs_with_and_without_our_loader(own_cache, monkeypatch, available):
    monkeypatch.setattr(native, "AVAILABLE", available and native.AVAILABLE)
    index, counts = np.zeros((2, 3), np.int32), np.array([1, 0], np.int32)
    extra = np.arange(1, 9, dtype=np.int32).reshape(2, 4)[:, ::2]
    kernel(rows.append_rows._function)(index, counts, extra, np.array([[1, 1], [0, 1]], bool))
    assert (index.tolist(), counts.tolist()) == ([[0, 1, 3], [7, 0, 0]], [3, 1])


def test_our_loader_declines_code_that_needs_the_runtime_of_numba(own_cache):
    def frexp(x):
        x[0] = divmod(x[0], 2.0)[0] + np.ldexp(x[0], 2)

    x = np.array([5.0])
    kernel(frexp)(x)
    assert x[0] == 22


def test_a_first_run_says_so_and_a_damaged_cache_is_renewed(folder, own_cache):
    def run():
        done = subprocess.run([*PROGRAM, "job.cmd"], capture_output=True, text=True, check=True)
        return done.stderr.count("Compiling"), raster("out")[0]

    (folder / "job.cmd").write_text(IDW)
    (first, expected), (second, _) = run(), run()
    for path in own_cache.glob("*/*"):
        if path.is_file():
            path.write_bytes(path.read_bytes()[:-40])
    third, found = run()
    assert (first, second, third) == (1, 0, int(native.AVAILABLE))
    assert_array_equal(found, expected)


def test_the_cache_works_for_an_install_that_cannot_be_written(folder):
    package = folder / "site" / "gstat_py"
    shutil.copytree(ROOT / "gstat_py", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "grammar", package / "grammar")
    (package.parent / "__pycache__").touch()  # a file, since permissions do not stop root
    (folder / "job.cmd").write_text(IDW)
    env = os.environ | {"PYTHONPATH": "site", "XDG_CACHE_HOME": str(folder), "NUMBA_CACHE_DIR": ""}
    runs = [subprocess.run([*PROGRAM, "job.cmd"], capture_output=True, env=env) for _ in range(2)]
    assert [(run.returncode, b"Compiling" in run.stderr) for run in runs] == [(0, True), (0, False)]
    assert list(folder.glob("gstat-py/kernels-*/*"))


@pytest.mark.skipif(not native.AVAILABLE, reason="numba does the calling here")
@pytest.mark.parametrize("example", ["ex05", "ex07", "ex11", "ex14", "ex16", "ex01"])
def test_a_warm_run_imports_nothing_heavy(gstat, example):
    gstat(f"'{ROOT}/examples/{example}.cmd'")
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], ROOT / f"examples/{example}.cmd"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert imported & {"numpy", "numba", "scipy", "matplotlib", "rich", "textual"} == {"numpy"}
