"""Sequential simulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gstat_py.analysis.quantities import Quantity, QuantityKind
from gstat_py.analysis.study import Study
from gstat_py.api.arguments import flag
from gstat_py.api.models import ModelsLike
from gstat_py.api.posing import ObservationsLike, call_of
from gstat_py.api.results import Simulation
from gstat_py.api.targets import TargetsLike
from gstat_py.api.views import View, summary_quantities
from gstat_py.errors import NotSetError


def simulate(
    data: ObservationsLike,
    model: ModelsLike,
    targets: TargetsLike,
    *,
    realisations: int = 1,
    seed: int | None = None,
    indicator: bool = False,
    order: int = 0,
    covariates: Any = None,
    block: Sequence[float] | None = None,
    zones: Any = None,
    batch: int = 0,
    keep: bool = True,
    quantiles: ArrayLike = (),
    exceedances: ArrayLike = (),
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
        How many are drawn.
    seed : int, optional
        None takes a fresh one; so does 0, with a warning.
    indicator : bool
        Whether the variables are indicators.
    order : int
        How several indicators relate, as in a command file.
    zones : path, polygons, DataArray or array, optional
        Regions of a grid of targets, as polygons or whole numbers. `Simulation.zones` then
        summarises the mean of each.
    batch : int
        Draw this many realisations at a time, each batch with its own path and random numbers;
        0 draws all at once. With a `scheduler`, the batches go to its workers.
    keep : bool
        Whether the realisations are kept. If not, memory follows `batch`, and the result has the
        mean, the deviation, the zones, and the following.
    quantiles, exceedances : float or list of float
        The levels and the limits of summaries that are taken while drawing.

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
    method = "is" if flag(indicator, "indicator") else "gs"
    call = call_of(data, model, targets, method=method, zones=zones, **options)
    study = call.study
    if not flag(keep, "keep"):
        study = replace(study, quantities=(*_of_each(study, "mean"), *_of_each(study, "deviation")))
    study = study.wanting(summary_quantities(study.result_names, quantiles, exceedances))
    if study.zones is not None:
        everything = range(study.options.realisations)
        study = replace(study, zone_quantities=_of_each(study, "realisation", everything))
    return Simulation.of(View.of(replace(call, study=study)))


def _of_each(
    study: Study, kind: QuantityKind, parameter: range | None = None
) -> tuple[Quantity, ...]:
    return tuple(Quantity(kind, (name,), parameter) for name in study.result_names)
