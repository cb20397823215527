"""Tiles and batches on a Dask cluster.

We give the cluster nothing but tasks, which the scheduler forgets when our client goes, however it
goes. They are made of the standard library alone until they run, so on a worker without gstat-py
a task ends in an error, and the worker lives on.
"""

from __future__ import annotations

import logging
import pickle
import threading
import uuid
import warnings
import weakref
from array import array
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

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


T = TypeVar("T")
R = TypeVar("R")

_UNPACKED: dict[str, Callable[[Any], Any]] = {}  # on a worker: the work of each running job
_UNPACKING = threading.Lock()


def on_cluster(address: str, predictor: Predictor, tiles: Iterable[Targets]) -> Iterator[Estimates]:
    """The estimates of each tile, in order."""
    work = partial(_predict, predictor)
    with closing(map_on_cluster(address, work, _in_groups(tiles), ahead=3)) as results:
        for estimates in results:
            yield from estimates


def _predict(predictor: Predictor, tiles: list[Targets]) -> list[Estimates]:
    return [predictor(tile) for tile in tiles]


def map_on_cluster(
    address: str, work: Callable[[T], R], items: Iterable[T], ahead: int
) -> Generator[R, None, None]:
    """`map(work, items)`, with at most so many items `ahead` for each thread of the workers.

    A worker gets `work` once, also if it joins late. The scheduler redoes the items of a lost one.
    """

    def task(version: str, name: str, packed: array[int], item: bytes) -> Any:
        # A local function is sent as its code, and not as a name in our package.
        from gstat_py.version import VERSION as installed

        if installed != version:
            raise ImportError(f"a worker has gstat-py {installed}, and we are {version}")
        from gstat_py.prediction.cluster import work_on

        return work_on(name, packed, item)

    name = f"gstat-py-{uuid.uuid4().hex}"
    pending: deque[Any] = deque()
    with _connected(address) as client:
        with warnings.catch_warnings():
            # Dask would have it scattered, but scattered data are lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            packed = client.submit(array, "B", pickle.dumps(work), key=f"{name}-work")
        for number, item in enumerate(items):
            arguments = (VERSION, name, packed, pickle.dumps(item))
            pending.append(client.submit(task, *arguments, key=f"{name}-{number}"))
            while len(pending) > ahead * sum(client.nthreads().values()) + 1:
                yield _collect(client, pending.popleft())
        while pending:
            yield _collect(client, pending.popleft())


def work_on(name: str, packed: array[int], item: bytes) -> Any:
    """A worker's part. It keeps the unpacked work for as long as Dask keeps the packed one."""
    with _UNPACKING:
        work = _UNPACKED.get(name)
        if work is None:
            work = _UNPACKED[name] = pickle.loads(packed)
            blas = ExitStack()
            blas.enter_context(single_threaded_blas())
            weakref.finalize(packed, _release, name, blas)
    try:
        return work(pickle.loads(item))
    except GstatError as error:
        return error  # the user's to read, not the worker's to log


def _release(name: str, blas: ExitStack) -> None:
    del _UNPACKED[name]
    blas.close()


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


def _collect(client: Any, future: Any) -> Any:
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
                f"the cluster at {quoted(address)} gave up ({type(error).__name__}: {error}); "
                "all workers need this version of gstat-py, and memory for the model"
            ) from None
        finally:
            with suppress(Exception):
                client.close(timeout=2)
    finally:
        log.setLevel(level)
