"""Tiles on a Dask cluster."""

from __future__ import annotations

import logging
import pickle
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from gstat_py.data.variables import Targets
from gstat_py.errors import GstatError, InputOutputError, quoted
from gstat_py.machine import single_threaded_blas
from gstat_py.prediction.predictor import Estimates, Predictor
from gstat_py.version import VERSION

try:
    import distributed
except ImportError as missing:
    raise InputOutputError(
        '--scheduler needs Dask; install gstat-py with its cluster extra: pip install ".[cluster]"'
    ) from missing

CONNECT_SECONDS = 5
WORKER_SECONDS = 60
_TILES_PER_TASK = 8  # a task costs the scheduler about as much as a tile costs a worker


class _Prepared(distributed.WorkerPlugin):
    """The predictor, which the scheduler gives once to each worker, late ones too."""

    def __init__(self, pickled: bytes) -> None:
        self.pickled = pickled
        self.version = VERSION

    def setup(self, worker: Any) -> None:
        if self.version != VERSION:
            raise InputOutputError(f"a worker has gstat-py {VERSION}, and we are {self.version}")
        self.predictor = pickle.loads(self.pickled)
        self.blas = single_threaded_blas()

    def teardown(self, worker: Any) -> None:
        self.blas.restore_original_limits()


def _predict(name: str, tiles: list[Targets]) -> list[Estimates] | GstatError:
    predictor = distributed.get_worker().plugins[name].predictor
    try:
        return [predictor(tile) for tile in tiles]
    except GstatError as error:
        return error  # the user's to read, not the worker's to log


def on_cluster(address: str, predictor: Predictor, tiles: Iterable[Targets]) -> Iterator[Estimates]:
    """The estimates of each tile, in order. The scheduler redoes the work of a lost worker."""
    name = f"gstat-py-{uuid.uuid4().hex}"
    pending: deque[Any] = deque()
    with _connected(address) as client:
        client.register_plugin(_Prepared(pickle.dumps(predictor)), name=name)
        try:
            window = 3 * sum(client.nthreads().values()) + 2
            for number, task in enumerate(_in_groups(tiles)):
                pending.append(client.submit(_predict, name, task, key=f"{name}-{number}"))
                if len(pending) > window:
                    yield from _collect(client, pending.popleft())
            while pending:
                yield from _collect(client, pending.popleft())
        finally:
            with suppress(Exception):
                if client.status == "running":
                    client.cancel(list(pending))
                    client.unregister_worker_plugin(name)


def _in_groups(tiles: Iterable[Targets]) -> Iterator[list[Targets]]:
    """Single tiles at first, so that a short job is spread too."""
    group: list[Targets] = []
    for number, tile in enumerate(tiles):
        group.append(tile)
        if len(group) > min(number // 16, _TILES_PER_TASK - 1):
            yield group
            group = []
    if group:
        yield group


def _collect(client: Any, future: Any) -> list[Estimates]:
    while True:
        try:
            result = future.result(timeout=2)
        except TimeoutError:
            _await_workers(client)
            continue
        if isinstance(result, GstatError):
            raise result
        return result


def _await_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputOutputError(
            f"the scheduler has had no worker for {WORKER_SECONDS} s; "
            f"start one with `dask worker {client.scheduler.address}`"
        ) from None


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)  # it logs tracebacks for what we report in a line
    try:
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputOutputError(
                f"no Dask scheduler answers at {quoted(address)} ({error}); start one with "
                "`dask scheduler`, or leave out --scheduler"
            ) from None
        try:
            _await_workers(client)
            yield client
        except GstatError:
            raise
        except (Exception, CancelledError) as error:
            raise InputOutputError(
                f"the cluster at {quoted(address)} gave up ({type(error).__name__}: {error}); the "
                "scheduler and all workers need this version of gstat-py, and memory for the model"
            ) from None
        finally:
            with suppress(Exception):
                client.close(timeout=2)
    finally:
        log.setLevel(level)
