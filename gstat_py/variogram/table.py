"""A sample variogram, and the options that it is computed with."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass, field, replace
from typing import ClassVar

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, TooLargeError
from gstat_py.field_types import require_field_types
from gstat_py.models.model import Model

MOST_INTERVALS = 100_000
_QUANTITIES = {
    "semivariogram": "semivariance",
    "covariogram": "C(h)",
    "cross covariogram": "cross covariance",
}


@dataclass(frozen=True)
class Direction:
    """A sector of lags.

    Parameters
    ----------
    azimuth, dip : float
        In degrees: clockwise from north, and up from level.
    horizontal_tolerance, vertical_tolerance : float
        In degrees, to either side of those.
    symmetric : bool
        Whether cross kinds take opposite lags too.
    """

    azimuth: float = 0.0
    dip: float = 0.0
    horizontal_tolerance: float = 180.0
    vertical_tolerance: float = 180.0
    symmetric: bool = False

    def __post_init__(self) -> None:
        require_field_types(self)
        if not all(map(math.isfinite, astuple(self)[:4])):
            raise NotAllowedError("direction: its angles must be finite")

    @property
    def restricts(self) -> bool:
        """Whether any lag is left out."""
        return min(self.horizontal_tolerance, self.vertical_tolerance) < 90


@dataclass(frozen=True)
class SampleOptions:
    """Which pairs count, and how they are grouped."""

    covariogram: bool = False
    cutoff: float | None = None
    width: float | None = None  # 0 gives the cloud
    bounds: tuple[float, ...] = ()
    fraction: float = 0.33333
    intervals: int = 15
    direction: Direction = field(default_factory=Direction)
    cressie: bool = False
    zero_distance: int = 0  # 1: in the first interval; 2: dropped; 3: apart; 0: by kind

    def reach(self, diagonal: float) -> tuple[float, float | None]:
        """The cutoff, and the width unless there are bounds, for data of this extent."""
        if self.bounds:
            return self.bounds[-1], None
        cutoff = self.cutoff or self.fraction * diagonal or 1.0
        return cutoff, cutoff / self.intervals if self.width is None else self.width

    def upper_bounds(self, diagonal: float) -> Array:
        """Where each interval ends."""
        cutoff, width = self.reach(diagonal)
        if not (0 <= cutoff < math.inf and 0 <= (width or 0) < math.inf):
            raise NotAllowedError("cutoff and width: they must be finite, and not negative")
        count = cutoff / width if width else len(self.bounds)
        if count > MOST_INTERVALS:
            raise TooLargeError(
                f"{count:.3g} distance intervals exceed the limit of {MOST_INTERVALS}; "
                "use a larger width or fewer intervals"
            )
        if not width:
            return np.array(self.bounds or (cutoff,), float)
        return np.append(np.arange(1, math.ceil(count * (1 - 1e-12))) * width, cutoff)


@dataclass(frozen=True)
class SampleVariogram:
    """A row for each distance interval that has pairs or, in a cloud, for each pair.

    Parameters
    ----------
    kind : str
        Such as "semivariogram", "covariogram" or "pseudo cross variogram".
    distances, values, counts : array (rows,)
        The mean distance, the estimate and the number of pairs.
    bounds : array (rows, 2)
        The ends of each interval; in a cloud, the two observations, counted from 1.
    cutoff : float
    width : float or None
        None for given bounds.
    direction : Direction
    """

    kind: str
    distances: Array
    values: Array
    counts: Array
    bounds: Array
    cutoff: float
    width: float | None
    direction: Direction = field(default_factory=Direction)
    # What it was computed from. It is no field, so a copy with other numbers has none.
    origin: ClassVar[object] = None

    def __len__(self) -> int:
        return len(self.values)

    def __getstate__(self) -> dict[str, object]:
        """A stored table holds its numbers, and not the data behind them."""
        return {name: value for name, value in vars(self).items() if name != "origin"}

    def with_origin(self, origin: object) -> SampleVariogram:
        """The same table, which knows what it was computed from."""
        copy = replace(self)
        object.__setattr__(copy, "origin", origin)
        return copy

    @property
    def is_cloud(self) -> bool:
        """Whether each row is one pair."""
        return self.width == 0

    @property
    def is_covariogram(self) -> bool:
        """Whether the values are covariances."""
        return self.kind.endswith("covariogram")

    @property
    def quantity(self) -> str:
        """What the values are, as the label of an axis."""
        label = _QUANTITIES.get(self.kind) or self.kind.replace("variogram", "semivariance")
        label += " cloud" if self.is_cloud else ""
        if self.direction.restricts:
            label += (
                f" (dir. <x,y> {self.direction.azimuth:g} +/- "
                f"{self.direction.horizontal_tolerance:g})"
            )
        return label

    @property
    def axis_end(self) -> float:
        """The largest distance that a plot shows."""
        return 1.05 * self.cutoff or 1

    def expected(self, model: Model, distances: Array) -> Array:
        """What a model says of these values, along this direction."""
        form = model.covariance if self.is_covariogram else model.semivariance
        return form(distances, self.direction.azimuth, self.direction.dip)

    def curve(self, model: Model) -> tuple[Array, Array]:
        """The model as a line to draw, from just above 0 to a little beyond the cutoff."""
        distances = np.linspace(1e-6, 1.05, 211) * self.cutoff
        return distances, self.expected(model, distances)
