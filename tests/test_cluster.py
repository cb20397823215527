"""A real Dask cluster on loopback, with workers in processes of their own."""

import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from gstat_py.prediction import cluster

from support import write_mask

JOB = """data(a): 'field.eas', x=1, y=2, v=4, max=12; variogram(a): 0.1 Nug(0) + 1 Exp(20);
mask: 'fine.asc'; predictions: 'pr'; variances: 'vr';"""


@pytest.fixture
def workers(tmp_path_factory):
    """The scheduler's address and its two workers, which do not see the job's folder."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=0, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        elsewhere = tmp_path_factory.mktemp("worker")
        started = [
            subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in "ab"
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, started
        finally:
            for worker in started:
                worker.kill()
                worker.wait()


def maps():
    found = [Path(name).read_bytes() for name in ("pr", "vr")]
    Path("pr").unlink()
    return found


def test_a_cluster_gives_the_same_maps_also_when_a_worker_stops(gstat, workers, monkeypatch):
    address, (first, _) = workers
    write_mask("fine.asc", 400, 400, 0.25)
    gstat(job=JOB)
    expected = maps()
    gstat(f"--scheduler {address}", JOB)
    assert maps() == expected

    collect, collected = cluster._collect, []

    def collect_and_stop_one(client, future):
        collected.append(future.key)
        if len(collected) == 5:
            first.kill()
            time.sleep(0.2)
        return collect(client, future)

    monkeypatch.setattr(cluster, "_collect", collect_and_stop_one)
    gstat(f"--scheduler {address}", JOB)
    assert (first.poll() is not None, len(collected) > 15) == (True, True)
    assert maps() == expected

    twice = JOB + "data(a): x=8, y=9;"
    assert "observed more than once" in gstat(f"--scheduler {address}", twice, code=20).err


def test_no_scheduler_is_a_clear_error(gstat, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = gstat(f"--scheduler {address}", JOB.replace("fine", "grid"), code=14)
    assert "no Dask scheduler answers" in outcome.err
    assert not Path("pr").exists()


def test_no_dask_is_a_clear_error(gstat, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, cluster.__name__)
    assert ".[cluster]" in gstat("--scheduler x", JOB.replace("fine", "grid"), code=14).err
