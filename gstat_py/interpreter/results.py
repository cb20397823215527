"""What a job gives back to its caller, beside the files that it writes."""

from __future__ import annotations

from dataclasses import dataclass, field

from gstat_py.arrays import Array
from gstat_py.formats.grids.grid import Geometry
from gstat_py.models.model import Model
from gstat_py.prediction.validation import Validation
from gstat_py.prediction.variables import Axes, Variable
from gstat_py.variogram.table import SampleVariogram


@dataclass
class Results:
    """Arrays go by the name of their variable; the stratified mode uses the first.

    On a mask they are (rows, columns), top row first, and else they follow `coordinates`. NaN is
    missing. Pairs go by both names, so a direct variogram is `models["zinc", "zinc"]`.
    """

    action: str = ""  # as in the report, such as "using ordinary kriging"
    method: str = ""  # as in `method:`, or "ls" for least squares
    variables: dict[str, Variable] = field(default_factory=dict)  # after their transforms
    labels: dict[str, str] = field(default_factory=dict)  # each name with its transform, for plots
    axes: Axes = (0, 1)
    stratified: bool = False
    geometry: Geometry | None = None  # of the mask
    coordinates: Array | None = None  # (targets, 3), if there is no mask
    predictions: dict[str, Array] = field(default_factory=dict)
    variances: dict[str, Array] = field(default_factory=dict)
    covariances: dict[tuple[str, str], Array] = field(default_factory=dict)
    realisations: dict[str, Array] = field(default_factory=dict)  # with one more axis in front
    samples: dict[tuple[str, str], SampleVariogram] = field(default_factory=dict)
    models: dict[tuple[str, str], Model] = field(default_factory=dict)  # as given, or fitted
    variogram_maps: dict[tuple[str, str], Array] = field(default_factory=dict)
    validation: Validation | None = None
    seed: int = 0  # repeats whatever was random
    report: str = ""
    warnings: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
