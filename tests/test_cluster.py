"""A real Dask cluster on loopback, with workers in processes of their own."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from gstat_py.prediction import cluster

from support import write_mask

JOB = """data(a): 'field.eas', x=1, y=2, v=4, max=12; variogram(a): 0.1 Nug(0) + 1 Exp(20);
mask: 'fine.asc'; predictions: 'pr'; variances: 'vr';"""
BATCHES = """data(a): 'field.eas', x=1, y=2, v=4, max=12, prob=0.9; variogram(a): 1 Exp(20);
mask: 'fine.asc'; method: gs; set nsim=29; set batch=2; set seed=3;
predictions: 'out'; means: 'out-mean'; quantiles(a, 0.9): 'out-high';"""
WITHOUT_US = "import sys; sys.modules['gstat_py'] = None"
OUTDATED = "import gstat_py.version; gstat_py.version.VERSION = '0.0.9'"
# Its event loop stalls too, since Wine does not close a socket that a killed process was polling.
STALLING_CLIENT = """
import sys, time
from gstat_py.prediction import cluster

def announce_and_sleep():
    print(flush=True)
    time.sleep(600)

def stall(client, future):
    future.result()
    client.loop.add_callback(announce_and_sleep)
    time.sleep(600)

cluster._collect = stall
next(cluster.map_on_cluster(sys.argv[1], abs, range(100), ahead=3))
"""


class Cluster:
    """A scheduler, whose workers do not see the job's folder."""

    def __init__(self, local, client, folder):
        self.address = local.scheduler_address
        self.scheduler = local.scheduler
        self.client = client
        self.folder = folder
        self.workers = []

    def add_workers(self, *setups):
        """One for each line of Python, which it runs first."""
        expected = len(self.client.nthreads()) + len(setups)
        for setup in setups:
            code = f"{setup}\nfrom distributed.cli.dask_worker import main; main()"
            command = [sys.executable, "-c", code, self.address]
            command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
            command += ["--dashboard-address=127.0.0.1:0"]
            self.workers.append(
                subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
            )
        self.client.wait_for_workers(expected, timeout=120)

    def assert_nothing_is_left(self):
        for _ in range(600):
            if not self.scheduler.tasks:
                break
            time.sleep(0.05)
        assert not self.scheduler.tasks
        assert not [name for name in self.scheduler.worker_plugins if "gstat" in name]
        assert list(self.client.run(lambda: "alive").values()) == ["alive"] * self.running

    @property
    def running(self):
        return sum(worker.poll() is None for worker in self.workers)


@pytest.fixture
def dask(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=0, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        started = Cluster(local, client, tmp_path_factory.mktemp("worker"))
        try:
            yield started
        finally:
            for worker in started.workers:
                worker.kill()
                worker.wait()


def taken(pattern):
    """The content of some outputs, which are then removed."""
    contents = {path.name: path.read_bytes() for path in Path().glob(pattern)}
    for name in contents:
        Path(name).unlink()
    return contents


@contextmanager
def stopping_midway(worker):
    """Kills a worker when the second of many results is due."""
    collect = cluster._collect
    collected = []

    def collect_and_stop_one(client, future):
        collected.append(future.key)
        if len(collected) == 2:
            worker.kill()
            worker.wait()
        return collect(client, future)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cluster, "_collect", collect_and_stop_one)
        yield
    assert len(collected) >= 8


def test_a_cluster_gives_the_same_maps_also_when_a_worker_stops(gstat, dask):
    dask.add_workers("", "")
    write_mask("fine.asc", 400, 400, 0.25)
    gstat(job=JOB)
    expected = taken("[pv]r")
    gstat(f"--scheduler {dask.address}", JOB)
    assert taken("[pv]r") == expected
    with stopping_midway(dask.workers[0]):
        gstat(f"--scheduler {dask.address}", JOB)
    assert taken("[pv]r") == expected

    twice = JOB + "data(a): x=8, y=9;"
    assert "observed more than once" in gstat(f"--scheduler {dask.address}", twice, code=20).err
    dask.assert_nothing_is_left()


def test_a_cluster_draws_the_same_batches_also_when_a_worker_stops(gstat, dask):
    dask.add_workers("", "")
    write_mask("fine.asc", 50, 50, 2)
    gstat(job=BATCHES)
    expected = taken("out*")
    assert len(expected) == 31
    with stopping_midway(dask.workers[0]):
        gstat(f"--scheduler {dask.address}", BATCHES)
    assert taken("out*") == expected

    with_ties = BATCHES + "set ties='gstat'; set nsim=4;"
    on_lattice = (
        "data(a): 'out-mean', max=3; mask: 'grid.asc'; predictions: 'pr'; set ties='gstat';"
    )
    gstat(job=with_ties)
    gstat(job=on_lattice)
    expected = taken("out*") | taken("pr")
    gstat(f"--scheduler {dask.address}", with_ties)
    gstat(f"--scheduler {dask.address}", on_lattice)
    assert taken("out*") | taken("pr") == expected
    dask.assert_nothing_is_left()


@pytest.mark.parametrize(("setup", "cause"), [(WITHOUT_US, "gstat_py"), (OUTDATED, "0.0.9")])
def test_an_unfit_worker_ends_the_job_and_lives_on(gstat, dask, setup, cause):
    dask.add_workers(setup)
    error = gstat(f"--scheduler {dask.address}", JOB.replace("fine", "grid"), code=14).err
    assert cause in error
    assert "need this version of gstat-py" in error
    assert dask.running == 1
    dask.assert_nothing_is_left()


def test_a_killed_client_leaves_nothing_that_harms_a_later_worker(dask):
    dask.add_workers("")
    command = [sys.executable, "-c", STALLING_CLIENT, dask.address]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as client:
        try:
            assert client.stdout.readline()
            assert dask.scheduler.tasks
        finally:
            client.kill()
    dask.add_workers(WITHOUT_US)
    assert dask.running == 2
    dask.assert_nothing_is_left()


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
