"""The parameters of a nugget plus one Matérn term: their meaning, bounds and penalties.

Lengths are in units of the size of the survey, and variances in units of that of the residuals.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels import likelihood as layout
from gstat_py.models.model import Anisotropy, Term


@dataclass(frozen=True)
class Parameter:
    """The penalty is ((value − centre)/spread)², and grows linearly beyond `knee` spreads."""

    centre: float
    spread: float
    lowest: float
    highest: float
    knee: float = math.inf  # where sound data may lie far from the centre, they must overrule it


PARAMETERS = {
    # ln of the lag at which the correlation is 0.05, as the geometric mean of the level axes
    "range": Parameter(centre=-1, spread=1.5, lowest=-16, highest=3.5, knee=2),
    # ln(nugget / structured sill)
    "nugget": Parameter(centre=-1, spread=2, lowest=-17, highest=5, knee=2),
    # ln of the ratio of the level axes, by its parts along x and y and along the diagonals
    "axial": Parameter(centre=0, spread=0.5, lowest=-2.5, highest=2.5),
    "diagonal": Parameter(centre=0, spread=0.5, lowest=-2.5, highest=2.5),
    # ln(level range / vertical range)
    "vertical": Parameter(centre=0, spread=3, lowest=-9, highest=12),
    # How far the layers dip towards x and towards y
    "dip_x": Parameter(centre=0, spread=1, lowest=-5, highest=5),
    "dip_y": Parameter(centre=0, spread=1, lowest=-5, highest=5),
    # ln of the part of the nugget that observations at one site share, over the rest
    "same_site": Parameter(centre=0, spread=3, lowest=-8, highest=8),
    # ln of the total sill; it is a parameter only beside given error variances
    "sill": Parameter(centre=0, spread=5, lowest=-20, highest=20),
}
# The matrix that makes lags isotropic is the exponential of the sum of value × generator.
_GENERATORS = {
    "range": -np.eye(3),
    "axial": np.diag([0.5, -0.5, 0]),
    "diagonal": np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, 0]]),
    "vertical": np.diag([0.0, 0, 1]),
    "dip_x": np.array([[0.0, 0, 1], [0, 0, 0], [1, 0, 0]]),
    "dip_y": np.array([[0.0, 0, 0], [0, 0, 1], [0, 1, 0]]),
}
_FAINT = 0.05  # the correlation at the lag that "range" stands for
_LOG_SCALE_STEP = 0.25
_LOG_SCALES = np.arange(-62, 4.5, _LOG_SCALE_STEP)  # beyond these, no lag of the table has weight
_LEAST_EXPONENT = -300  # as good as −∞, and clear of the slow arithmetic of underflow
_ANGLE_DECIMALS = 3  # six digits are printed


@dataclass(frozen=True)
class Candidate:
    """A smoothness κ, and values for those of the `PARAMETERS` that the data can tell."""

    kappa: float
    values: Mapping[str, float]

    def changed(self, **values: float) -> Candidate:
        """The same with other or further values."""
        return replace(self, values={**self.values, **values})

    @property
    def nugget(self) -> float:
        """Its share of the sill."""
        return _logistic(self.values["nugget"])

    @property
    def shared_nugget(self) -> float:
        """The part of the nugget that observations at one site share."""
        return _logistic(self.values["same_site"]) if "same_site" in self.values else 1.0

    @property
    def error_scale(self) -> float:
        """What makes error variances shares of the sill."""
        return math.exp(-self.values.get("sill", 0.0))

    def axes(self) -> tuple[Array, Array]:
        """The logarithms of 1/range, and their directions as columns."""
        parts = (self.values.get(name, 0.0) * matrix for name, matrix in _GENERATORS.items())
        logarithms, directions = np.linalg.eigh(sum(parts, np.zeros((3, 3))))
        return logarithms + math.log(_faint_lag(self.kappa)), directions

    def stretch(self) -> Array:
        """The matrix that turns points, as rows, into those between which the range is 1."""
        logarithms, directions = self.axes()
        return directions * np.exp(logarithms)

    def correlation(self, diameter: float) -> layout.Correlation:
        """For stretched points, which lay on a sphere of this diameter unless that is 0."""
        return layout.Correlation(
            cubics=_cubics(self.kappa),
            share=1 - self.nugget,
            same_site=self.nugget * self.shared_nugget,
            error_scale=self.error_scale,
            diameter=diameter * _faint_lag(self.kappa) * math.exp(-self.values["range"]),
        )

    def slopes(self, sums: Array) -> dict[str, float]:
        """Σ W_ij ∂R_ij/∂t for each parameter t, from a row of the kernels' sums."""
        nugget = self.nugget
        shared = self.shared_nugget
        logarithms, directions = self.axes()
        by_lag = sums[
            [
                [layout.XX, layout.XY, layout.XZ],
                [layout.XY, layout.YY, layout.YZ],
                [layout.XZ, layout.YZ, layout.ZZ],
            ]
        ]
        # The derivative of a matrix exponential has the factors sinh(δ)/δ in its eigenbasis.
        gaps = np.maximum(abs(logarithms[:, None] - logarithms), 1e-100)
        by_generator = directions @ (by_lag * np.sinh(gaps) / gaps) @ directions.T
        by_generator *= 2 * (1 - nugget)
        slopes = {name: np.vdot(matrix, by_generator) for name, matrix in _GENERATORS.items()}
        by_nugget = shared * sums[layout.SAME_SITE] - sums[layout.STRUCTURE]
        slopes["nugget"] = nugget * (1 - nugget) * by_nugget
        slopes["same_site"] = nugget * shared * (1 - shared) * sums[layout.SAME_SITE]
        slopes["sill"] = -self.error_scale * sums[layout.ERRORS]
        return {name: float(slopes[name]) for name in self.values}

    def penalty(self) -> tuple[float, Array]:
        """Its sum over the parameters, and its gradient."""
        spreads = np.array([PARAMETERS[name].spread for name in self.values])
        offsets = [value - PARAMETERS[name].centre for name, value in self.values.items()]
        scores = offsets / spreads
        knees = np.array([PARAMETERS[name].knee for name in self.values])
        held = np.clip(scores, -knees, knees)
        return float(held @ (2 * scores - held)), 2 * held / spreads

    def term(self, sill: float, size: float) -> Term:
        """The Matérn term, for a survey of this size."""
        logarithms, directions = self.axes()
        ranges = size * np.exp(-logarithms)
        anisotropy = None
        if "vertical" in self.values:
            anisotropy = _spatial_anisotropy(ranges, directions)
        elif "axial" in self.values:
            axial = self.values["axial"]
            diagonal = self.values["diagonal"]
            azimuth = _degrees(-math.atan2(diagonal, axial) / 2, 180)
            anisotropy = Anisotropy(azimuth=azimuth, ratio=printed(ranges[2] / ranges[0]))
        shape = "Exp" if self.kappa == 0.5 else "Mat"
        return Term(printed(sill), shape, printed(ranges[0]), self.kappa, anisotropy)


def printed(value: float) -> float:
    """To the digits that are printed, so that the pasted model gives the same results."""
    return float(f"{value:g}")


def _spatial_anisotropy(ranges: Array, directions: Array) -> Anisotropy:
    """In gstat's angles. The ranges fall, and the steeper of the last two becomes the third."""
    main = directions[:, 0]
    second, third = sorted((1, 2), key=lambda axis: abs(directions[2, axis]))
    if math.atan2(main[0], main[1]) % math.tau >= math.pi:
        main = -main
    azimuth = _degrees(math.atan2(main[0], main[1]), 360)
    dip = _degrees(math.atan2(main[2], math.hypot(main[0], main[1])), 360)
    _, level, upward = Anisotropy(azimuth=azimuth, dip=dip).matrix() @ directions[:, second]
    return Anisotropy(
        azimuth=azimuth,
        dip=dip,
        roll=_degrees(math.atan2(-upward, level), 180),
        ratio=printed(ranges[second] / ranges[0]),
        vertical_ratio=printed(ranges[third] / ranges[0]),
    )


def _degrees(radians: float, period: int) -> float:
    return printed(round(math.degrees(radians), _ANGLE_DECIMALS) % period)


def _logistic(value: float) -> float:
    return 1 / (1 + math.exp(-value))


@cache
def _table(kappa: float) -> tuple[Array, Array, Array]:
    """The squared lags at the ends of the kernels' pieces, M there, and its slopes by those.

    M is a mixture of Gaussians, the mean of exp(−lag²/4t) over a gamma distribution of t with
    shape κ. The trapezoid rule in ln t is exact to rounding, and spares the import of scipy.
    """
    octaves = 2.0 ** np.arange(layout.LOWEST_OCTAVE, layout.HIGHEST_OCTAVE)
    squares = np.outer(octaves, 1 + np.arange(layout.PIECES) / layout.PIECES).ravel()
    scales = np.exp(_LOG_SCALES)
    weights = scales**kappa * np.exp(-scales) * _LOG_SCALE_STEP / math.gamma(kappa)
    gaussians = np.exp(np.maximum(np.outer(squares, -0.25 / scales), _LEAST_EXPONENT))
    return squares, gaussians @ weights, gaussians @ (-0.25 / scales * weights)


@cache
def _faint_lag(kappa: float) -> float:
    squares, values, _ = _table(kappa)
    return math.sqrt(squares[np.argmax(values < _FAINT)])


@cache
def _cubics(kappa: float) -> Array:
    """Hermite's cubics of M by the squared lag, which are good to 1e-9."""
    squares, values, slopes = _table(kappa)
    first = slopes[:-1] * np.diff(squares)
    last = slopes[1:] * np.diff(squares)
    # Rounding drowns the rise of a piece near lag 0, where its slopes tell it well.
    rises = np.where(abs(first) < 1e-11, (first + last) / 2, np.diff(values))
    return np.column_stack(
        [values[:-1], first, 3 * rises - 2 * first - last, first + last - 2 * rises]
    )
