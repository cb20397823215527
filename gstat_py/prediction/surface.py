"""What triangles and splines share: a surface through distinct sites on a line or a plane."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.support import POINT
from gstat_py.data.variables import Targets, location_text, site_numbers
from gstat_py.errors import NotAllowedError
from gstat_py.messages import option
from gstat_py.prediction.predictor import Estimates, Predictor

_FLAT = 1e-9  # sites whose spread across their main axis is a smaller part of that along it


def spans_its_space(points: Array) -> bool:
    """Whether (n, 1) points are several, or (n, 2) points are not on one line."""
    if len(points) <= points.shape[1]:
        return False
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    rounding = 4 * np.spacing(abs(points).max()) * np.sqrt(len(points))
    return bool(spreads[-1] > max(_FLAT * spreads[0], rounding))


def require_distinct_sites(problem: Problem, method: str) -> None:
    """Refuse a variable that no surface passes through."""
    variable = problem.variables[0]
    head = f"method: {method}"
    if len(problem.axes) not in (1, 2):
        raise NotAllowedError(
            f"{head} works in 1-D or 2-D, and {variable.name} has {len(problem.axes)} coordinates; "
            "give it one or two, or use kriging"
        )
    if problem.longlat:
        raise NotAllowedError(
            f"{head} works on a plane, not with longlat; project the data, or use kriging"
        )
    firsts = site_numbers(variable.coordinates)
    if (repeats := np.flatnonzero(firsts != np.arange(len(firsts)))).size:
        second = repeats[0]
        raise NotAllowedError(
            f"{head} passes through every value, and {variable.name} has a repeated site at "
            f"{location_text(variable.coordinates[second], problem.axes)}: "
            f"{variable.place_of(firsts[second])} and {variable.place_of(second)}. "
            f"Add {option('average', True)} to its data"
        )
    if len(variable) <= len(problem.axes):
        raise NotAllowedError(
            f"{head} needs at least {len(problem.axes) + 1} sites, and {variable.name} has "
            f"{len(variable)}; add data, or use inverse distance"
        )
    if not spans_its_space(variable.coordinates[:, list(problem.axes)]):
        raise NotAllowedError(
            f"{head}: the sites of {variable.name} lie on one line; give only the distance along "
            "it, as x, or use kriging"
        )


class Surface(Predictor):
    """Holds the sites as (n, 1) or (n, 2) `points`, about their middle to keep their digits."""

    def __init__(self, problem: Problem, order: Array) -> None:
        variable = problem.variables[0]
        self.axes = list(problem.axes)
        self.support = problem.support or POINT
        self.centre = variable.coordinates[:, self.axes].mean(axis=0)
        self.points = self.placed(variable.coordinates[order])
        self.values = variable.values[order]

    def placed(self, coordinates: Array) -> Array:
        """(..., 3) coordinates, as `points` has them."""
        return coordinates[..., self.axes] - self.centre

    def predict(self, targets: Targets) -> Estimates:
        total = np.zeros(len(targets))
        for offset, weight in zip(self.support.offsets, self.support.weights, strict=True):
            total += weight * self.heights(targets, self.placed(targets.coordinates + offset))
        return Estimates.single(total)

    def own_sites(self, targets: Targets) -> Array:
        """The number of the site at each target of a cross validation."""
        both = np.concatenate([self.points, self.placed(targets.coordinates)])
        return site_numbers(both)[len(self.points) :]

    @abstractmethod
    def heights(self, targets: Targets, places: Array) -> Array:
        """The surface that serves each target, at a place in its block."""
