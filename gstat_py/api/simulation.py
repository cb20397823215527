"""Sequential simulation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from gstat_py.api.arguments import ModelsLike
from gstat_py.api.posing import ObservationsLike, study_of
from gstat_py.api.targets import TargetsLike
from gstat_py.api.views import Simulation, View
from gstat_py.errors import NotSetError


def simulate(
    data: ObservationsLike,
    model: ModelsLike,
    targets: TargetsLike,
    *,
    realisations: int = 1,
    seed: int = 0,
    indicator: bool = False,
    order: int = 0,
    covariates: ArrayLike | None = None,
    block: Sequence[float] | None = None,
    batch: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Simulation:
    """Gaussian or indicator simulation.

    Observations without rows, and with known `coefficients`, make it unconditional. Give them a
    neighbourhood, since every node simulated joins the data.

    Parameters
    ----------
    data, model, targets, covariates, block, threads, scheduler, **options
        As for `predict`. `marginals` are a mean and a variance for each variable, for `hypercube`.
    realisations : int
    seed : int
        0 takes a fresh one.
    indicator : bool
        Whether the variables are indicators.
    order : int
        How several indicators relate, as in a command file.
    batch : int
        Draw this many realisations at a time, each batch with its own path and random numbers;
        0 draws all at once. With a `scheduler`, the batches go to its workers.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> from gstat_py import Observations
    >>> data = Observations([0, 10], [1, 3], coefficients=2)
    >>> drawn = simulate(data, "1 Exp(4)", [0, 5, 10], realisations=100, seed=1).realisations
    >>> drawn.shape, set(drawn[:, 0].tolist()), len(set(drawn[:, 1]))
    ((100, 3), {1.0}, 100)
    """
    if model is None:
        raise NotSetError("model: simulation needs one")
    options.update(realisations=realisations, seed=seed, order=order, batch=batch)
    options.update(covariates=covariates, block=block, threads=threads, scheduler=scheduler)
    study = study_of(data, model, targets, method="is" if indicator else "gs", **options)
    return Simulation.of(View.of(study, data))
