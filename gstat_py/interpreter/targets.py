"""The locations of a job: the cells of a mask, or the records of a table."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import quoted
from gstat_py.formats.grids.grid import Geometry, Grid
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.records import Records
from gstat_py.prediction.variables import Targets, covariate_count


def _variable_numbers(categories: Array, lowest: float) -> Array:
    return np.floor(categories.astype(float) - lowest + 0.5)


@dataclass(frozen=True)
class MaskTargets:
    """The valid cells of a mask, made into targets a tile at a time."""

    mask: Grid
    cells: Array
    covariates: tuple[Grid, ...]
    height: float
    lowest_stratum: float | None

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, rows: slice) -> Targets:
        cells = self.cells[rows]
        covariates = np.empty((len(cells), len(self.covariates)))
        for k, grid in enumerate(self.covariates):
            covariates[:, k] = grid.values.ravel()[cells]
        strata = None
        if self.lowest_stratum is not None:
            strata = _variable_numbers(self.mask.values.ravel()[cells], self.lowest_stratum)
        return Targets(self.mask.geometry.centres(cells, self.height), covariates, strata)


def mask_targets(context: Context) -> MaskTargets:
    """The cells that the first mask and all maps of base functions have."""
    job, inputs, warn = context.job, context.inputs, context.reporter.warn
    mask, stratified = inputs.masks[0], context.plan.mode == "stratified"
    columns = covariate_count(inputs.variables) * context.plan.uses_trend
    covariates, cells = inputs.masks[stratified : stratified + columns], mask.valid_cells()
    if not len(cells):
        warn(f"all cells of the mask {quoted(job.masks[0])} are missing, so all results are")
    count = len(cells)
    for grid in covariates:
        cells = cells[~np.isnan(grid.values.ravel()[cells])]
    if len(cells) < count:
        warn(
            f"{count - len(cells)} cells are missing in a mask of a base function, and "
            "get no result"
        )
    if 2 in inputs.axes and job.settings.map_height is None:
        warn("the data have z, and zmap is not set: the mask is taken to lie at z = 0")
    _warn_if_apart(context, mask.geometry)
    height = (job.settings.map_height or 0.0) if 2 in inputs.axes else 0.0
    return MaskTargets(
        mask, cells, covariates, height, mask.value_range()[0] if stratified else None
    )


def _warn_if_apart(context: Context, geometry: Geometry) -> None:
    points = np.concatenate([variable.coordinates for variable in context.inputs.variables])
    if not len(points):
        return
    (left, bottom, _), (right, top, _) = points.min(axis=0), points.max(axis=0)
    if (
        left > geometry.right
        or right < geometry.left
        or bottom > geometry.top
        or top < geometry.bottom
    ):
        context.reporter.warn(
            f"the data (x {left:g} to {right:g}, y {bottom:g} to {top:g}) lie wholly off the mask "
            f"(x {geometry.left:g} to {geometry.right:g}, y {geometry.bottom:g} to "
            f"{geometry.top:g}); "
            "check that x and y are not swapped, and that both have the same coordinate system"
        )


def source_records(context: Context) -> Records:
    """The records that a table of results follows, one for each target."""
    inputs = context.inputs
    if context.plan.where == "points" and inputs.locations is not None:
        return inputs.locations
    if context.plan.where != "area" or inputs.area is None:
        return inputs.records[0]
    area = inputs.area
    weights = np.ones(len(area)) if area.variances is None else area.variances
    return replace(
        area[np.zeros(1, int)],
        file="",
        coordinates=area.coordinates.mean(axis=0, keepdims=True),
        covariates=(weights @ area.covariates / weights.sum())[None],
        values=None,
        labels=None,
    )


def point_targets(context: Context, records: Records) -> Targets:
    """A target for each record."""
    strata = None
    if context.plan.mode == "stratified" and records.strata is not None:
        strata = _variable_numbers(records.strata, records.strata.min(initial=np.inf))
    return Targets(records.coordinates, records.covariates, strata)
