"""The arguments of a call, as the study that `analysis` carries out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.analysis.covariates import with_derived_covariates
from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.analysis.plan import Pair, Plan, choose_method, choose_mode
from gstat_py.analysis.study import Study
from gstat_py.api.arguments import (
    neighbourhood_of,
    one_column,
    points_of,
    reals,
    require_latitudes,
    runner_with,
    settings_of,
    several_reals,
)
from gstat_py.api.frames import has_geometry, is_path, path_of, shapes_of
from gstat_py.api.idle import idle_neighbourhoods, idle_settings
from gstat_py.api.locations import LocationArguments
from gstat_py.api.models import ModelsLike, models_by_pair, with_given_models
from gstat_py.api.observations import Observations, is_on_globe, variable_of
from gstat_py.api.records import records_of
from gstat_py.api.targets import GivenTargets, TargetsLike, targets_of
from gstat_py.arrays import Array
from gstat_py.data import support
from gstat_py.data.problem import Extent, Merge, Problem
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.data.terms import Terms
from gstat_py.data.variables import given_covariate_count
from gstat_py.errors import NotAllowedError, did_you_mean
from gstat_py.formats.files import Files
from gstat_py.formats.lists import checked_bounds
from gstat_py.formats.polylines import lines_of, read_edges
from gstat_py.formats.projection import common_system, in_system
from gstat_py.interpreter.posing import options_from
from gstat_py.language.options import Settings
from gstat_py.messages import Message
from gstat_py.simulation.stream import Stream

ObservationsLike: TypeAlias = Observations | Sequence[Observations]


@dataclass(frozen=True)
class Call:
    """A study, and how its arguments were given."""

    study: Study
    targets: GivenTargets
    several: bool  # the data came as a list, so arrays have an axis for the variables


def call_of(
    data: ObservationsLike,
    model: ModelsLike | None = None,
    targets: TargetsLike | None = None,
    *,
    method: str | None = None,
    validating: bool = False,
    neighbourhood: Any = None,
    covariates: Any = None,
    factors: Any = None,
    mask: Any = None,
    strata: Any = None,
    zones: Any = None,
    block: Sequence[float] | None = None,
    area: ArrayLike | None = None,
    area_weights: ArrayLike | None = None,
    edges: Any = (),
    merges: Sequence[tuple[Pair, Pair]] = (),
    marginals: ArrayLike = (),
    bounds: ArrayLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **given_settings: Any,
) -> Call:
    """Its study wants all that the method gives. `predict` describes the arguments."""
    settings = settings_of(given_settings)
    remarks: list[str] = []
    files = Files(warn=remarks.append)
    several = _observations(data)
    tables = [records_of(one) for one in several]
    given = GivenTargets()
    if targets is not None:
        names = tuple(tables[0].headings.get(AXIS_NAMES[k], "") for k in tables[0].axes)
        oriented = several[0].source is not None or has_geometry(several[0].coordinates)
        given = targets_of(targets, names, oriented, files)
    crs = common_system([given.crs if given.geometry else None, *(t.crs for t in tables)])
    tables = [in_system(table, crs) for table in tables]
    problem, terms = _problem(several, tables, settings, files)
    if neighbourhood is not None:
        rules = neighbourhood_of(neighbourhood)
        variables = tuple(replace(variable, neighbourhood=rules) for variable in problem.variables)
        problem = replace(problem, variables=variables)
    problem = replace(
        problem,
        merges=_merges(merges, len(several)),
        support=_support(problem, block, area, area_weights, settings),
        edges=_edges(edges, crs, files),
    )

    models = models_by_pair(model, len(several))
    chosen = choose_method(_method_name(method), problem.variables, bool(models))
    mode = choose_mode(chosen, len(several), models, bool(problem.merges), strata is not None)
    if strata is not None and mode != "stratified":
        raise NotAllowedError("strata: give a variable for each, and no cross variograms")
    ends = several_reals(bounds, "bounds")
    study = Study(
        problem=problem,
        plan=Plan(chosen, mode),
        options=options_from(
            settings, checked_bounds(ends) if ends else (), method == "covariogram"
        ),
        validating=validating,
        marginals=tuple(several_reals(marginals, "marginals")),
        runner=runner_with(threads, scheduler),
        stream=Stream(0 if seed is None else seed),
    )
    study = with_given_models(study, models)

    if targets is not None:
        where = LocationArguments(given, crs, files)
        if mask is not None:
            where.apply_mask(mask)
        if strata is not None:
            where.apply_strata(strata)
        study = _at_locations(study, where, tables, covariates, settings.map_height)
        if zones is not None:
            study = replace(study, zones=where.zones(zones))
        classes = where.classes(factors, [name for t in tables for name in t.factor_names])
        study = with_derived_covariates(study, terms, classes)
    elif not (validating or chosen.task == "variography"):
        raise NotAllowedError("targets: give rows of coordinates, a Geometry or a raster")

    is_random = chosen.task == "simulation" or (validating and settings.folds)
    if seed == 0 and is_random:
        remarks.append(
            f"seed: 0 takes a fresh one, this time {study.stream.seed}, so the results do not "
            "repeat; give another number, or None"
        )
    of_data = [w for v in problem.variables if v.records is not None for w in v.records.warnings]
    study = replace(study, messages=(*of_data, *map(Message, remarks), *study.messages))
    study = study.warned([*idle_settings(study, settings), *idle_neighbourhoods(study)])
    return Call(
        study=study.wanting(study.standard_quantities()),
        targets=given,
        several=isinstance(data, Sequence) and not study.plan.stratified,
    )


def study_of(*arguments: Any, **options: Any) -> Study:
    """That of `call_of` with the same arguments."""
    return call_of(*arguments, **options).study


def _observations(data: ObservationsLike) -> list[Observations]:
    several = list(data) if isinstance(data, Sequence) else [data]
    if not several or not all(isinstance(one, Observations) for one in several):
        raise NotAllowedError(
            "data: give Observations(coordinates, values), or a list of them; `read` makes them "
            "of a file or a data frame"
        )
    return several


def _method_name(method: Any) -> str | None:
    if method is not None and not (isinstance(method, str) and method in NAMED_METHODS):
        hint = did_you_mean(str(method), NAMED_METHODS) or f"; they are {', '.join(NAMED_METHODS)}"
        raise NotAllowedError(f"method: {method!r} is none of ours{hint}")
    return method


def _problem(
    several: list[Observations], tables: list[Records], settings: Settings, files: Files
) -> tuple[Problem, list[Terms]]:
    """From the records in the system of the job."""
    on_globe = {is_on_globe(one, table) for one, table in zip(several, tables, strict=True)}
    if len({table.axes for table in tables}) > 1 or len(on_globe) > 1:
        raise NotAllowedError("coordinates: all variables need the same kind")
    longlat = on_globe.pop()
    variables = []
    terms = []
    for one, table in zip(several, tables, strict=True):
        variable, derived = variable_of(one, table, files, settings.zero)
        variables.append(variable)
        terms.append(derived)
    if len({variable.coefficients is None for variable in variables}) > 1:
        raise NotAllowedError("coefficients: give them for all variables or none")
    if len({variable.name for variable in variables}) < len(variables):  # results go by name
        variables = [replace(v, name=f"{v.name} {k}") for k, v in enumerate(variables)]
    problem = Problem(
        variables=tuple(variables),
        axes=tables[0].axes,
        # Without the targets, so that no prediction depends on the others
        extent=Extent.around(variables, longlat=longlat),
        longlat=longlat,
        condition_limit=settings.condition_limit,
        ties=settings.ties,
        split=settings.split,
    )
    return problem, terms


def _at_locations(
    study: Study,
    where: LocationArguments,
    tables: list[Records],
    covariates: Any,
    height: float | None,
) -> Study:
    """With the covariates that its method needs."""
    method = study.method
    if method.uses_trend or covariates is not None:
        where.apply_covariates(covariates, [name for t in tables for name in t.covariate_names])
    locations = where.locations
    due = given_covariate_count(study.problem.variables)
    for_trend = method.uses_trend or (method.task != "lookup" and covariates is not None)
    if for_trend and len(locations.covariates) != due:
        names = ", ".join(name for table in tables for name in table.covariate_names if name)
        raise NotAllowedError(
            f"covariates: give the {due} of the data at each target{f' ({names})' if names else ''}"
        )
    if study.problem.longlat and locations.points is not None:
        require_latitudes(locations.points, "targets")
    if locations.geometry is not None and 2 in study.problem.axes:
        locations = replace(locations, height=height)
    return replace(study, locations=locations)


def _merges(merges: Sequence[tuple[Pair, Pair]], count: int) -> tuple[Merge, ...]:
    table = reals(() if merges is None else merges, "merges")
    if not table.size:
        return ()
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
    sizes = several_reals(block, "block")
    if len(sizes) > len(problem.axes):
        raise NotAllowedError("block: it has more sides than the data have coordinates")
    return support.block(sizes, settings.block_nodes)


def _edges(edges: Any, crs: str | None, files: Files) -> tuple[list[Array], ...]:
    """From a file, from shapes, or from a list of arrays."""
    if edges is None:
        return ()
    if is_path(edges):
        return (read_edges(path_of(edges, "edges"), files, crs),)
    if (layer := shapes_of(edges, ("line", "polygon"), files)) is not None:
        return (lines_of(layer.in_system(crs).geometries),)
    lines = [reals(line, "edges") for line in (edges if np.iterable(edges) else [edges])]
    if any(line.ndim != 2 or line.shape[1] != 2 or len(line) < 2 for line in lines):
        raise NotAllowedError("edges: give a list of lines, each with two or more rows of x and y")
    return ([np.ascontiguousarray(line) for line in lines],) if lines else ()
