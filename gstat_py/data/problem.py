"""All that a prediction or simulation needs to know, but its targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.box import Box
from gstat_py.data.locations import Locations
from gstat_py.data.longitudes import central_meridian, unified_sites, wrapped
from gstat_py.data.records import Axes
from gstat_py.data.support import Support
from gstat_py.data.variables import Variable, covariate_count
from gstat_py.models.coregionalisation import Models


@dataclass(frozen=True)
class Extent:
    """The box that coordinates are scaled by before they enter a trend."""

    low: Array
    span: Array
    meridian: float | None = None  # with longlat: longitudes count within half a turn of this

    @classmethod
    def around(
        cls, variables: Sequence[Variable], *locations: Array, longlat: bool = False
    ) -> Extent:
        """The box around all points. A variable without any counts as one at the origin."""
        points = [v.coordinates if len(v) else np.zeros((1, 3)) for v in variables]
        points += [some for some in locations if len(some)]
        points = points or [np.zeros((1, 3))]
        meridian = None
        if longlat:
            observed = [variable.coordinates for variable in variables if len(variable)]
            meridian = central_meridian(np.concatenate(observed or points)[:, 0])
            points = [wrapped(some, meridian) for some in points]
        low = np.min([[axis.min() for axis in some.T] for some in points], axis=0)
        span = np.max([[axis.max() for axis in some.T] for some in points], axis=0) - low
        return cls(
            low=np.where(span > 0, low, 0.0), span=np.where(span > 0, span, 1.0), meridian=meridian
        )

    def scale(self, coordinates: Array) -> Array:
        """Coordinates as fractions of the box."""
        if self.meridian is not None:
            coordinates = wrapped(coordinates, self.meridian)
        return (coordinates - self.low) / self.span


@dataclass(frozen=True)
class Merge:
    """Two base functions, each as (variable, function), that share one coefficient."""

    first: tuple[int, int]
    second: tuple[int, int]


@dataclass(frozen=True)
class Problem:
    """Variables with their models, and the settings that they share."""

    variables: tuple[Variable, ...]
    axes: Axes
    extent: Extent
    models: Models = field(default_factory=dict)
    merges: tuple[Merge, ...] = ()
    support: Support | None = None
    edges: tuple[Sequence[Array], ...] = ()  # groups of polylines, each line (points, 2)
    longlat: bool = False
    condition_limit: float | None = None
    ties: str = "oldest"  # or "gstat": which of equidistant points a neighbourhood keeps
    split: int = 4  # the points in a leaf of gstat's tree
    first_box: Box | None = None  # of that tree, if the observations do not give it
    first_covariate: int = 0  # the column of the targets' covariates at which ours begin

    def only(self, number: int) -> Problem:
        """The problem of one variable by itself."""
        skipped = covariate_count(self.variables[:number])
        own = self.models.get((number, number))
        return replace(
            self,
            variables=(self.variables[number],),
            models={} if own is None else {(0, 0): own},
            merges=(),
            first_covariate=self.first_covariate + skipped,
        )

    def each(self) -> list[Problem]:
        """The problem of each variable by itself."""
        return [self.only(number) for number in range(len(self.variables))]

    def simulated_at(self, locations: Locations) -> Problem:
        """The problem of a simulation, in which gstat's tree starts around the locations."""
        if self.ties != "gstat":
            return self
        if locations.geometry is not None:
            return replace(self, first_box=Box.of_grid(locations.geometry))
        return replace(self, first_box=Box.of_points(locations.coordinates()))

    def with_unified_sites(self) -> Problem:
        """With longlat, the problem in which all observations at a site have one longitude."""
        if not self.longlat or not self.variables:
            return self
        points = unified_sites(np.concatenate([v.coordinates for v in self.variables]))
        parts = np.split(points, np.cumsum([len(v) for v in self.variables])[:-1])
        pairs = zip(self.variables, parts, strict=True)
        return replace(self, variables=tuple(replace(v, coordinates=own) for v, own in pairs))

    @property
    def known_trend(self) -> bool:
        """Whether all trend coefficients are given."""
        return all(variable.coefficients is not None for variable in self.variables)
