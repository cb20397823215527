"""The cache between runs: damaged, read-only, and under numba's settings."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from gstat_py import cache
from gstat_py.kernels import keys, native
from gstat_py.kernels.jit import kernel
from gstat_py.kernels.listeners import on_first_compile

from support import PROGRAM, ROOT, table

# Inverse distance from (0, 0) and (3, 0) to (1, 0) has the weights 1 and 1/4.
JOB = "data(a): 'two.txt', x=1, y=2, v=3; data(): 'at.txt', x=1, y=2; set output='out';"
PREDICTION = (10 + 20 / 4) / (1 + 1 / 4)


def double(x):
    x[0] *= 2


def compiles():
    """Whether a kernel, called as if in a new run, has to be compiled. It must be right."""
    heard = []
    x = np.array([21.0])
    with on_first_compile(lambda: heard.append(True)):
        kernel(double)(x)
    assert x[0] == 42
    return bool(heard)


@pytest.fixture(params=["ours", "numba's"])
def either_loader(request, monkeypatch):
    monkeypatch.setattr(native, "AVAILABLE", request.param == "ours" and native.AVAILABLE)


@pytest.fixture
def two_folders(tmp_path, monkeypatch):
    folders = [tmp_path / "first", tmp_path / "second"]
    monkeypatch.setattr(cache, "_folders", lambda: iter(folders))
    return folders


def forbid_writing(monkeypatch, folder):
    """As permissions would, which do not stop root. Returns the list of refused files."""
    refused = []
    write_bytes = Path.write_bytes

    def guarded(path, content):
        if path.parent == folder:
            refused.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", guarded)
    return refused


@pytest.mark.parametrize(
    "damage",
    [lambda kept: b"", lambda kept: kept[:-40], lambda kept: kept[:99] + bytes(len(kept) - 99)],
    ids=["emptied", "cut", "zeroed"],
)
def test_a_damaged_entry_is_compiled_again(own_cache, either_loader, damage, capfd):
    assert [compiles(), compiles()] == [True, False]
    for path in own_cache.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]
    assert capfd.readouterr() == ("", "")


def test_a_warm_cache_serves_when_it_is_read_only(two_folders, either_loader, monkeypatch):
    assert compiles()
    forbid_writing(monkeypatch, two_folders[0])
    assert not compiles()
    assert not two_folders[1].exists()


def test_a_folder_that_refuses_files_is_tried_once_and_passed_over(two_folders, monkeypatch):
    two_folders[0].mkdir()
    refused = forbid_writing(monkeypatch, two_folders[0])
    cache.keep("entry", b"content")
    assert len(refused) == 1
    assert [os.listdir(folder) for folder in two_folders] == [[], ["entry"]]
    assert cache.fetch("entry") == b"content"


def test_kernels_run_without_any_cache(two_folders, either_loader, monkeypatch):
    for folder in two_folders:
        forbid_writing(monkeypatch, folder)
    assert [compiles(), compiles()] == [True, True]


def test_paths_in_the_cache_are_short(own_cache, either_loader):
    compiles()
    added = [len(str(path)) - len(os.environ["NUMBA_CACHE_DIR"]) for path in own_cache.iterdir()]
    assert 0 < max(added) <= 40


@pytest.mark.parametrize(
    "setting", ["CPU_NAME=generic", "CPU_FEATURES=+sse2", "ENABLE_AVX=0", "OPT=1", "BOUNDSCHECK=1"]
)
def test_a_setting_that_changes_the_code_changes_the_key(setting, monkeypatch):
    name, value = setting.split("=")
    monkeypatch.delenv(f"NUMBA_{name}", raising=False)
    before = keys.build_key.__wrapped__()
    monkeypatch.setenv(f"NUMBA_{name}", value)
    assert keys.build_key.__wrapped__() != before


@pytest.mark.parametrize(("name", "shared"), [("generic", True), ("haswell", False), ("", False)])
def test_only_code_for_a_fully_named_processor_is_shared(name, shared, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    monkeypatch.setenv("NUMBA_CPU_NAME", name)
    here = keys.build_key.__wrapped__()
    monkeypatch.setattr(keys, "_processor", lambda: "another")
    assert (keys.build_key.__wrapped__() == here) is shared


def test_numba_stays_switched_off_for_others(own_cache, either_loader, monkeypatch):
    from numba.core import config

    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        assert compiles()
        assert config.DISABLE_JIT
    config.reload_config()


def test_a_first_run_says_so_also_from_an_install_that_cannot_be_written(folder):
    package = folder / "site" / "gstat_py"
    shutil.copytree(ROOT / "gstat_py", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "grammar", package / "grammar")
    (package.parent / "__pycache__").touch()  # a file, since permissions do not stop root
    Path("two.txt").write_text("0 0 10\n3 0 20\n")
    Path("at.txt").write_text("1 0\n")
    Path("job.cmd").write_text(JOB)
    env = os.environ | {"PYTHONPATH": "site", "XDG_CACHE_HOME": str(folder), "NUMBA_CACHE_DIR": ""}
    env["NUMBA_DISABLE_JIT"] = "1"
    for first in (True, False):
        done = subprocess.run([*PROGRAM, "job.cmd"], capture_output=True, env=env, check=True)
        assert (b"Compiling" in done.stderr) is first
        assert table("out")[0, 2] == pytest.approx(PREDICTION)
    assert list(folder.glob("gstat-py/kernel-*" if native.AVAILABLE else "gstat-py/wrapped-*"))
