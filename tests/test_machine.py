"""Limits on cores and memory, the threads of BLAS, and Ctrl-C."""

import _thread
import os
import subprocess
import sys
import threading

import pytest

from gstat_py import cgroups, machine
from gstat_py.errors import TooLargeError

MB = 2**20
UNLIMITED = 9223372036854771712  # how version 1 says it


@pytest.fixture
def mock_groups(tmp_path, monkeypatch):
    """Sets up /proc/self, and mounts given as (top, folder, kind, options), on 64 cores."""

    def set_up(membership, mounts, files):
        lines = ["22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw"]
        for top, folder, kind, options in mounts:
            place = (tmp_path / folder).as_posix().replace(" ", r"\040")
            lines.append(f"30 22 0:26 {top} {place} rw,nosuid shared:4 - {kind} cgroup {options}")
        for name, text in {"cgroup": membership, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(f"{text}\n".encode())

    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    return set_up


def test_version_2_limits_come_from_any_ancestor_as_under_slurm(mock_groups):
    files = {
        "the tree/slurm/cpu.max": "800000 100000",
        "the tree/slurm/job/cpu.max": "250000 100000",
        "the tree/slurm/job/memory.max": 200 * MB,
        "the tree/slurm/job/memory.current": 150 * MB,
        "the tree/slurm/job/memory.stat": f"anon 1\nactive_file {10 * MB}\ninactive_file {20 * MB}",
        "the tree/slurm/job/step/cpu.max": "max 100000",
        "the tree/slurm/job/step/memory.max": "max",
        "the tree/slurm/other/cpu.max": "100000 100000",
        "the tree/slurm/other/memory.max": MB,
    }
    mock_groups("0::/slurm/job/step", [("/", "the tree", "cgroup2", "rw")], files)
    assert machine.available_cores() == 3
    assert machine.available_memory() == 80 * MB
    with pytest.raises(TooLargeError, match="give max"):
        machine.require_memory(81 * MB, "the system", "give max")


def test_version_1_has_a_tree_for_each_controller(mock_groups):
    mounts = [
        ("/", "cpuset", "cgroup", "rw,cpuset"),
        ("/", "cpu,cpuacct", "cgroup", "rw,cpu,cpuacct"),
        ("/", "memory", "cgroup", "rw,memory"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/a.slice/cpu.cfs_quota_us": 200000,
        "cpu,cpuacct/a.slice/cpu.cfs_period_us": 50000,
        "memory/memory.limit_in_bytes": UNLIMITED,
        "memory/b.slice/c/memory.limit_in_bytes": 100 * MB,
        "memory/b.slice/c/memory.usage_in_bytes": 40 * MB,
        "memory/b.slice/c/memory.stat": f"inactive_file 1\ntotal_inactive_file {5 * MB}",
    }
    mock_groups("5:cpuset:/\n4:memory:/b.slice/c\n3:cpu,cpuacct:/a.slice\n0::/", mounts, files)
    assert (machine.available_cores(), machine.available_memory()) == (4, 65 * MB)


@pytest.mark.parametrize(("top", "own"), [("/", "/"), ("/docker/1f", "/docker/1f"), ("/", "/../x")])
def test_a_container_sees_its_group_as_the_top(mock_groups, top, own):
    files = {"tree/cpu.max": "50000 100000", "tree/memory.max": 70 * MB}
    mock_groups(f"0::{own}", [(top, "tree", "cgroup2", "rw")], files)
    assert (machine.available_cores(), machine.available_memory()) == (1, 70 * MB)


@pytest.mark.parametrize("membership", ["", "nonsense", "0::/gone", "0::/"])
def test_missing_or_odd_files_set_no_limit(mock_groups, membership):
    files = {"tree/cpu.max": "1 0", "tree/memory.max": ""}
    mock_groups(membership, [("/", "tree", "cgroup2", "rw")], files)
    assert machine.available_cores() == 64
    assert list(cgroups.memory_allowances()) == []


BLAS_SCRIPT = """
import numpy as np
from threadpoolctl import threadpool_info
from gstat_py.machine import single_threaded_blas

def threads():
    return {entry["num_threads"] for entry in threadpool_info() if entry["user_api"] == "blas"}

before = threads()
first = single_threaded_blas()
first.__enter__()
import scipy.linalg
with single_threaded_blas():
    first.__exit__(None, None, None)  # as another thread may
    assert threads() <= {1}
assert threads() == before
"""


def test_the_limit_on_blas_reaches_scipy_loaded_later_and_is_lifted():
    subprocess.run([sys.executable, "-c", BLAS_SCRIPT], check=True)


@pytest.mark.parametrize(
    "run", [machine.interruptible, lambda work: list(machine.in_order(lambda _: work(), [1], 2))]
)
def test_ctrl_c_does_not_wait_for_the_work(run):
    over = threading.Event()
    finished = []

    def work():
        over.wait(0.05)
        _thread.interrupt_main()  # like Ctrl-C on Windows, it ends no wait for a lock
        over.wait(60)
        finished.append(True)

    with pytest.raises(KeyboardInterrupt):
        run(work)
    assert not finished
    over.set()
