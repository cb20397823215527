"""What the computer offers: cores, memory, and threads that Ctrl-C need not wait for."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from gstat_py.errors import TooLargeError

T = TypeVar("T")
R = TypeVar("R")

_NEVER_REFUSED = 2**26  # bytes; smaller requests are not worth asking the system about
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> int:
    """The bytes still to be had, under the limits of the machine, a container and `ulimit`."""
    import psutil

    used = psutil.Process().memory_info()
    limits = [psutil.virtual_memory().available]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()) - used.rss)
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
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[R]] = deque()
    closed = False
    try:
        with single_threaded_blas():
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > 2 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
    except GeneratorExit:
        closed = True
        raise
    finally:
        pool.shutdown(wait=closed, cancel_futures=True)


def interruptible(work: Callable[[], R]) -> R:
    """The result of `work`, a long call into compiled code, which Ctrl-C does not wait for."""
    future: Future[R] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    with single_threaded_blas():
        threading.Thread(target=run, daemon=True).start()
        return future.result()


def single_threaded_blas() -> Any:
    """A context in which BLAS neither competes with our threads nor rounds by their number."""
    return _blas().limit(limits=1, user_api="blas")


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
