"""The arguments of a call, as the study that `analysis` carries out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.analysis.plan import Pair, Plan, choose_method, choose_mode
from gstat_py.analysis.study import Study
from gstat_py.api.arguments import (
    ModelLike,
    ModelsLike,
    model_of,
    one_column,
    points_of,
    reals,
    runner_with,
    settings_of,
)
from gstat_py.api.observations import Observations, variable_of
from gstat_py.api.targets import TargetsLike, locations_of
from gstat_py.data import support
from gstat_py.data.problem import Extent, Merge, Problem
from gstat_py.data.variables import covariate_count
from gstat_py.errors import NotAllowedError, NotSetError, did_you_mean
from gstat_py.formats.lists import checked_bounds
from gstat_py.interpreter.posing import options_from
from gstat_py.language.options import Settings
from gstat_py.simulation.stream import Stream

ObservationsLike: TypeAlias = Observations | Sequence[Observations]
_AUTOMATIC = ("auto", "reml")


def study_of(
    data: ObservationsLike,
    model: ModelsLike | None = None,
    targets: TargetsLike | None = None,
    *,
    method: str | None = None,
    validating: bool = False,
    covariates: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    block: Sequence[float] | None = None,
    area: ArrayLike | None = None,
    area_weights: ArrayLike | None = None,
    edges: Sequence[ArrayLike] = (),
    merges: Sequence[tuple[Pair, Pair]] = (),
    marginals: ArrayLike = (),
    bounds: ArrayLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    **given_settings: Any,
) -> Study:
    """It wants all that its method gives. `predict` describes the arguments."""
    settings = settings_of(given_settings)
    problem = _problem(data, settings)
    models = _models_by_pair(model, len(problem.variables))
    automatic = {pair: str(given) for pair, given in models.items() if given in _AUTOMATIC}
    problem = replace(
        problem,
        models={pair: model_of(given) for pair, given in models.items() if pair not in automatic},
        merges=_merges(merges, len(problem.variables)),
        support=_support(problem, block, area, area_weights, settings),
        edges=_edges(edges),
    )
    if method is not None and method not in NAMED_METHODS:
        hint = did_you_mean(str(method), NAMED_METHODS) or f"; they are {', '.join(NAMED_METHODS)}"
        raise NotAllowedError(f"method: {method!r} is none of ours{hint}")
    chosen = choose_method(method, problem.variables, bool(models))
    mode = choose_mode(chosen, len(problem.variables), models, bool(merges), strata is not None)
    locations = None
    if targets is not None or not (validating or chosen.task == "variography"):
        if targets is None:
            raise NotAllowedError("targets: give rows of coordinates, or a Geometry")
        locations = locations_of(targets, problem, covariates, mask, strata, settings.map_height)
        due = covariate_count(problem.variables)
        for_trend = chosen.uses_trend or (chosen.task != "lookup" and covariates is not None)
        if for_trend and len(locations.covariates) != due:
            raise NotAllowedError(f"covariates: give the {due} of the data at each target")
    if strata is not None and mode != "stratified":
        raise NotAllowedError("strata: give a variable for each, and no cross variograms")
    ends = [] if bounds is None else reals(bounds, "bounds").ravel().tolist()
    study = Study(
        problem=problem,
        plan=Plan(chosen, mode),
        options=options_from(
            settings, checked_bounds(ends) if ends else (), method == "covariogram"
        ),
        locations=locations,
        validating=validating,
        automatic=automatic,
        marginals=tuple(reals(marginals, "marginals").ravel().tolist()),
        runner=runner_with(threads, scheduler),
        stream=Stream(seed),
    )
    return study.wanting(study.standard_quantities())


def _problem(data: ObservationsLike, settings: Settings) -> Problem:
    several = list(data) if isinstance(data, Sequence) else [data]
    if not several or not all(isinstance(one, Observations) for one in several):
        raise NotAllowedError("data: give Observations(coordinates, values), or a list of them")
    variables = [variable_of(one, settings.zero) for one in several]
    axes = {variable.records.axes for variable in variables if variable.records is not None}
    if len(axes) > 1 or len({one.longlat for one in several}) > 1:
        raise NotAllowedError("coordinates: all variables need the same kind")
    if len({variable.coefficients is None for variable in variables}) > 1:
        raise NotAllowedError("coefficients: give them for all variables or none")
    if len({variable.name for variable in variables}) < len(variables):  # results go by name
        variables = [replace(v, name=f"{v.name} {k}") for k, v in enumerate(variables)]
    return Problem(
        variables=tuple(variables),
        axes=axes.pop(),
        # Without the targets, so that no prediction depends on the others
        extent=Extent.around(variables, longlat=several[0].longlat),
        longlat=several[0].longlat,
        condition_limit=settings.condition_limit,
        ties=settings.ties,
        split=settings.split,
    )


def _models_by_pair(model: ModelsLike | None, count: int) -> dict[Pair, ModelLike]:
    """One for each variable, and for every pair or none."""
    if model is None:
        return {}
    pairs = [(a, b) for a in range(count) for b in range(a, count)]
    if isinstance(model, str) and model in _AUTOMATIC:
        return dict.fromkeys(pairs, model)
    given = model if isinstance(model, Mapping) else {(0, 0): model}
    models = {(min(pair), max(pair)): one for pair, one in given.items()}
    if set(models) not in (set(pairs), {(k, k) for k in range(count)}):
        raise NotSetError(f"models: give one for each of the pairs {pairs}, or for each variable")
    return {pair: one if isinstance(one, str) else model_of(one) for pair, one in models.items()}


def _merges(merges: Sequence[tuple[Pair, Pair]], count: int) -> tuple[Merge, ...]:
    if not len(merges):
        return ()
    table = reals(merges, "merges")
    is_table = table.shape[1:] == (2, 2) and (table >= 0).all() and not (table % 1).any()
    if not is_table or (table[..., 0] >= count).any():
        raise NotAllowedError("merges: give pairs of (variable, base function), counted from 0")
    return tuple(Merge((a, i), (b, j)) for (a, i), (b, j) in table.astype(int).tolist())


def _support(
    problem: Problem,
    block: Sequence[float] | None,
    area: ArrayLike | None,
    weights: ArrayLike | None,
    settings: Settings,
) -> support.Support | None:
    if area is not None:
        offsets, dimensions = points_of(area, "area")
        if block is not None or dimensions > len(problem.axes):
            raise NotAllowedError("area: give offsets with the data's coordinates, and no block")
        shares = None if weights is None else one_column(weights, len(offsets), "area_weights")
        return support.area(offsets, shares)
    if weights is not None:
        raise NotAllowedError("area_weights: they belong to an area")
    if block is None:
        return None
    sizes = reals(block, "block").ravel().tolist()
    if len(sizes) > len(problem.axes):
        raise NotAllowedError("block: it has more sides than the data have coordinates")
    return support.block(sizes, settings.block_nodes)


def _edges(edges: Sequence[ArrayLike]) -> tuple[list[Any], ...]:
    lines = [np.ascontiguousarray(reals(line, "edges")) for line in edges]
    if any(line.ndim != 2 or line.shape[1] != 2 or len(line) < 2 for line in lines):
        raise NotAllowedError("edges: give a list of lines, each with two or more rows of x and y")
    return (lines,) if lines else ()
