"""Where to predict or simulate: at points, or in the cells of a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gstat_py.api.observations import (
    ModelsLike,
    Observations,
    columns,
    points_of,
    problem_of,
    reals,
    whole,
)
from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.formats.grids.grid import Geometry
from gstat_py.machine import require_memory
from gstat_py.models.coregionalisation import check_coregionalisation
from gstat_py.prediction import support
from gstat_py.prediction.problem import Extent, Problem
from gstat_py.prediction.variables import Targets, covariate_count

Data: TypeAlias = Observations | Sequence[Observations]
Where: TypeAlias = ArrayLike | Geometry


@dataclass(frozen=True)
class Setting:
    """A problem with its targets, and the shape of their results."""

    problem: Problem
    targets: Targets
    geometry: Geometry | None
    several: bool  # the data came as a list, so results have an axis for the variables

    def shaped(self, values: Array) -> Array:
        """(T, m, ...) results in the shape of the targets."""
        g = self.geometry
        values = values if self.several else values[:, 0]
        return values if g is None else values.reshape(g.rows, g.columns, *values.shape[1:])


def legal(problem: Problem) -> Problem:
    """The problem, if its models go together and suit its neighbourhoods."""
    if not problem.models and any(v.neighbourhood.by_semivariance for v in problem.variables):
        raise NotAllowedError("by_semivariance: there is no model to measure by")
    if len(problem.models) > 1:
        check_coregionalisation(problem.models, [v.name for v in problem.variables], enforce=True)
    return problem


def _centres(g: Geometry) -> Array:
    size = whole(g.rows, "rows", 1) * whole(g.columns, "columns", 1)
    if not (reals([g.dx, g.dy, g.left, g.top], "the geometry")[:2] > 0).all():
        raise NotAllowedError("the geometry: dx and dy must be above 0")
    require_memory(100 * size, f"a grid of {size} cells", "use larger cells")
    return g.centres(np.arange(size))[:, :2]


def setting_of(
    data: Data,
    models: ModelsLike | None,
    where: Where,
    covariates: ArrayLike | None,
    block: Sequence[float] | None,
) -> Setting:
    """All arguments, checked against each other."""
    problem = legal(problem_of(data, models))
    geometry = where if isinstance(where, Geometry) else None
    given = _centres(where) if isinstance(where, Geometry) else where
    points, dimensions = points_of(given, "targets", problem.longlat)
    # As in a command file, points count in the scaling of a polynomial trend and cells do not.
    if geometry is None:
        problem = replace(problem, extent=Extent.around(problem.variables, points))
    if dimensions != len(problem.axes):
        raise NotAllowedError(f"targets: give each {len(problem.axes)} coordinates, like the data")
    if geometry and covariates is not None:
        covariates = reals(covariates, "covariates")
        if covariates.shape[:2] == (geometry.rows, geometry.columns):
            covariates = covariates.reshape(geometry.size, -1)
    table = columns(covariates, len(points), "covariates")
    if table.shape[1] != (due := covariate_count(problem.variables)):
        raise NotAllowedError(f"covariates: give the {due} of the data at each target")
    if block is not None:
        sizes = reals(block, "block").ravel().tolist()
        if len(sizes) > dimensions:
            raise NotAllowedError("block: it has more sides than the data have coordinates")
        problem = replace(problem, support=support.block(sizes))
    return Setting(problem, Targets(points, table), geometry, isinstance(data, Sequence))
