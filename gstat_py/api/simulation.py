"""Sequential simulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.observations import ModelsLike, runner_with, whole
from gstat_py.api.targets import Data, Setting, Where, setting_of
from gstat_py.arrays import Array
from gstat_py.errors import NotSetError
from gstat_py.simulation import sequential
from gstat_py.simulation.options import SimulationOptions
from gstat_py.simulation.path import Lattice
from gstat_py.simulation.stream import Stream


@dataclass(frozen=True)
class Simulation:
    """`realisations[r]` has the shape of a prediction, and `seed` repeats them all."""

    realisations: Array
    seed: int
    warnings: list[str]
    setting: Setting = field(repr=False)


def simulate(
    data: Data,
    model: ModelsLike,
    targets: Where,
    *,
    realisations: int = 1,
    seed: int = 0,
    indicator: bool = False,
    order: int = 0,
    covariates: ArrayLike | None = None,
    block: Sequence[float] | None = None,
    threads: int | None = None,
) -> Simulation:
    """Gaussian or indicator simulation, with the arguments of `krige`.

    Observations without rows, and with known `coefficients`, make it unconditional. Give them a
    neighbourhood, since every node simulated joins the data. A `seed` of 0 takes a fresh one, and
    `order` relates several indicators, as in a command file.

    >>> from gstat_py import Observations
    >>> data = Observations([0, 10], [1, 3], coefficients=2)
    >>> drawn = simulate(data, "1 Exp(4)", [0, 5, 10], realisations=100, seed=1).realisations
    >>> drawn.shape, set(drawn[:, 0].tolist()), len(set(drawn[:, 1]))
    ((100, 3), {1.0}, 100)
    """
    if model is None:
        raise NotSetError("model: simulation needs one")
    setting, stream = setting_of(data, model, targets, covariates, block), Stream(seed)
    options = SimulationOptions(
        whole(realisations, "realisations", 1), indicator, order=whole(order, "order", 0, 4)
    )
    lattice = Lattice(g.rows, g.columns, np.arange(g.size)) if (g := setting.geometry) else None
    drawn = sequential.simulate(
        setting.problem, setting.targets, lattice, options, stream, runner_with(threads)
    )
    values = np.moveaxis(setting.shaped(drawn.table[drawn.slots]), -1, 0)
    return Simulation(values, stream.seed, list(drawn.warnings.values()), setting)
