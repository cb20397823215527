"""The locations of a job: the cells of a mask, or the records of a table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gstat_py.analysis.plan import Plan
from gstat_py.data.covariates import CellCovariate, ColumnCovariate, Covariate
from gstat_py.data.locations import Locations, variable_numbers
from gstat_py.data.records import Records
from gstat_py.data.transforms import Transform
from gstat_py.data.variables import given_covariate_count
from gstat_py.formats.grids.grid import Grid
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.plan import TargetKind
from gstat_py.language.job import Job


def locations_of(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> Locations | None:
    """None in cross validation, and where there are no targets."""
    if target_kind in ("nowhere", "observations"):
        return None
    if target_kind == "mask":
        return _cells(job, inputs, plan)
    records = target_records(inputs, target_kind)
    covariates: tuple[Covariate, ...] = tuple(
        ColumnCovariate(f"covariate {k}", column) for k, column in enumerate(records.covariates.T)
    )
    if plan.method.task == "lookup":
        covariates = _as_covariates(job.masks, inputs.masks)
    strata = None
    if plan.stratified and records.strata is not None:
        strata = variable_numbers(records.strata)
    return Locations(
        points=records.coordinates,
        covariates=covariates,
        strata=strata,
        crs=inputs.crs,
        name=records.file,
    )


def _cells(job: Job, inputs: Inputs, plan: Plan) -> Locations:
    mask = inputs.masks[0]
    cells = mask.valid_cells()
    first = 1 if plan.stratified else 0  # the mask of strata comes before those of covariates
    count = given_covariate_count(inputs.variables) if plan.method.uses_trend else 0
    used = slice(first, first + count)
    return Locations(
        geometry=mask.geometry,
        cells=cells,
        height=job.settings.map_height if 2 in inputs.axes else None,
        covariates=_as_covariates(job.masks[used], inputs.masks[used]),
        strata=variable_numbers(mask.values.ravel()[cells]) if plan.stratified else None,
        crs=inputs.crs,
        name=job.masks[0],
        cell_type=np.float32,
    )


def _as_covariates(names: Iterable[str], grids: Iterable[Grid]) -> tuple[Covariate, ...]:
    pairs = zip(names, grids, strict=True)
    return tuple(CellCovariate(name, grid.geometry, grid.values) for name, grid in pairs)


def target_records(inputs: Inputs, target_kind: TargetKind) -> Records:
    """The records that a table of results follows, one for each target."""
    if target_kind == "points" and inputs.locations is not None:
        return inputs.locations
    if target_kind != "area" or inputs.area is None:
        return inputs.records[0]
    area = inputs.area
    weights = np.ones(len(area)) if area.variances is None else area.variances
    return replace(
        area[np.zeros(1, int)],
        file="",
        names=area.names | {"value": area.label},
        transform=Transform(),
        coordinates=area.coordinates.mean(axis=0, keepdims=True),
        covariates=(weights @ area.covariates / weights.sum())[None],
        given_coordinates=None,
        values=None,
        labels=None,
    )
