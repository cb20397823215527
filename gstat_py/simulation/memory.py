"""The memory of a simulation: how much it takes, and its table of values."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.locations import Locations
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.kernels.lanes import LANES, scratch
from gstat_py.machine import require_memory
from gstat_py.prediction.dense import LIMIT_THE_NEIGHBOURHOOD
from gstat_py.simulation.factor import factor_bytes
from gstat_py.simulation.options import SimulationOptions

_BYTES_PER_NODE = 300  # beside its values
_VALUES_PER_PAGE = 512
_VALUES_AT_A_TIME = 2**21


def point_counts(problem: Problem, targets: Targets | Locations) -> list[int]:
    """For each variable, its observations and nodes together."""
    nodes = [len(targets)] * len(problem.variables)
    if targets.strata is not None:
        nodes = [int((targets.strata == k).sum()) for k in range(len(nodes))]
    return [len(variable) + count for variable, count in zip(problem.variables, nodes, strict=True)]


def check_size(
    problem: Problem, targets: Targets | Locations, options: SimulationOptions, remedy: str
) -> None:
    """Refuse a simulation that does not fit in memory. The `remedy` is for too many values."""
    sizes = point_counts(problem, targets)
    unlimited = [
        size
        for size, rules in zip(sizes, (v.neighbourhood for v in problem.variables), strict=True)
        if rules.radius is None and (rules.maximum is None or rules.maximum >= size)
    ]
    systems = [sum(unlimited)] if options.mode == "joint" else unlimited
    factors = sum(factor_bytes(size) for size in systems)
    require_memory(
        factors,
        f"simulating {len(targets)} locations, each from all data and all earlier locations,",
        LIMIT_THE_NEIGHBOURHOOD,
    )
    count = options.realisations
    require_memory(
        factors + sum(sizes) * (8 * count + _BYTES_PER_NODE),
        f"simulating {len(targets)} locations {count} times",
        remedy,
    )


@contextmanager
def new_table(rows: int, realisations: int, threads: int) -> Iterator[Array]:
    """Zeros, and a last row of NaN. Leave it alone until the context ends.

    The system hands out memory at its first use, which is slow, so other threads use it meanwhile.
    """
    values = scratch((rows + 1) * realisations + LANES)  # kernels read a little beyond the end
    table = values[:-LANES].reshape(rows + 1, realisations)
    pool = ThreadPoolExecutor(threads)
    try:
        for first in range(0, len(values), _VALUES_AT_A_TIME):
            pool.submit(np.copyto, values[first : first + _VALUES_AT_A_TIME : _VALUES_PER_PAGE], 0)
        yield table
        pool.shutdown()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    table[-1] = np.nan
