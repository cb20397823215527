"""What the computer offers: cores, memory, and threads that Ctrl-C need not wait for."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from gstat_py.cgroups import core_quotas, memory_allowances
from gstat_py.errors import TooLargeError

T = TypeVar("T")
R = TypeVar("R")

_NEVER_REFUSED = 2**26  # bytes; smaller requests are not worth asking the system about
_GLANCE = 0.1  # seconds; on Windows, Ctrl-C is seen only between two waits
_SCRATCH = 2**24  # bytes; more than any temporary array of a piece of work


def available_cores() -> int:
    """The number of cores that this process may use, and has the processor time for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *core_quotas()]))


def available_memory() -> int:
    """The bytes still to be had, under the limits of the machine, cgroups and `ulimit`."""
    import psutil

    used = psutil.Process().memory_info()
    limits = [psutil.virtual_memory().available, *memory_allowances()]
    with suppress(ImportError):
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.rss)):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                limits.append(limit - taken)
    return max(0, min(limits))


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse, before it is tried, an allocation of `size` bytes that cannot succeed."""
    if size > _NEVER_REFUSED and size > (free := available_memory()):
        raise TooLargeError(
            f"{what} needs {size / 2**30:.3g} GB and {free / 2**30:.3g} GB is free; {remedy}"
        )


def in_order(work: Callable[[T], R], items: Iterable[T], threads: int) -> Generator[R, None, None]:
    """`map(work, items)` on a pool of threads, with a bounded number of results waiting.

    The calling thread only waits, so it sees Ctrl-C at once. Closing the generator waits for the
    items under way; an exception does not.
    """
    # Until a block this large has been freed, glibc gives the temporary arrays of each item back
    # to the system, and every page of the next item's costs a fault.
    bytes(_SCRATCH)
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[R]] = deque()
    closed = False
    try:
        with single_threaded_blas():
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > 2 * threads:
                    yield _result_of(pending.popleft())
            while pending:
                yield _result_of(pending.popleft())
    except GeneratorExit:
        closed = True
        raise
    finally:
        pool.shutdown(wait=closed, cancel_futures=True)


def interruptible(work: Callable[[], R]) -> R:
    """The result of `work`, a long call into compiled code, which Ctrl-C does not wait for."""
    with single_threaded_blas():
        return in_background(work)


def in_background(work: Callable[[], R]) -> R:
    """The result of `work`, which runs on a thread that Ctrl-C abandons."""
    return start(work)()


def start(work: Callable[[], R]) -> Callable[[], R]:
    """Begin `work` on a thread that Ctrl-C abandons. What is returned waits for its result."""
    future: Future[R] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return lambda: _result_of(future)


def _result_of(future: Future[R]) -> R:
    while not future.done():
        wait([future], _GLANCE)
    return future.result()


class _BlasLimit:
    """Holds every BLAS at one thread from the first `acquire` to the last `release`."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # collecting an abandoned generator may release it anywhere
        self._holders = 0
        self._before: dict[str, tuple[Any, int]] = {}  # by path: a library and its own setting

    def acquire(self) -> None:
        with self._lock:
            libraries = _blas_libraries(with_scipy="scipy.linalg.cython_blas" in sys.modules)
            self._holders += 1
            for library in libraries:
                if library.filepath not in self._before:
                    self._before[library.filepath] = library, library.get_num_threads()
                    library.set_num_threads(1)

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            while self._before and not self._holders:
                _, (library, threads) = self._before.popitem()
                library.set_num_threads(threads)


_BLAS_LIMIT = _BlasLimit()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """A context in which BLAS neither competes with our threads nor rounds by their number.

    scipy has a BLAS of its own, so code that imports scipy late enters this again afterwards.
    """
    _BLAS_LIMIT.acquire()
    try:
        yield
    finally:
        _BLAS_LIMIT.release()


@cache
def _blas_libraries(with_scipy: bool) -> list[Any]:
    """Those that are loaded. The search is slow, so it is repeated only when scipy has come."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
