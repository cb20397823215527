"""The table of methods. The language, the plan, the report and the pictures all read it.

A factory imports its module when it is called, so that a job waits for no other method's.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias

from gstat_py.analysis.options import Options
from gstat_py.data.problem import Problem

if TYPE_CHECKING:
    from gstat_py.prediction.kriging import KrigingType
    from gstat_py.prediction.predictor import Predictor


@dataclass(frozen=True)
class Demand:
    """What a predictor is prepared for, and with."""

    variances: bool
    threads: int


Factory: TypeAlias = Callable[[Problem, Options, Demand], "Predictor"]


@dataclass(frozen=True)
class Method:
    """One row of the table."""

    spelling: str  # in `method:`, where it may be cut short down to the bar
    title: str  # in the report; "stratified" goes in place of {}
    help: str  # empty if no command names it
    factory: Factory | None = None
    task: Literal["prediction", "simulation", "variography", "lookup"] = "prediction"

    # What it needs
    needs_model: bool = False
    # Base functions are ignored, cut to a constant, have estimated coefficients, or are as given
    trend: Literal["ignored", "constant", "estimated", "given"] = "ignored"
    searches: bool = True  # it heeds the neighbourhood
    takes_all_variables: bool = False  # its factory is called once, in any mode
    needs_edges: bool = False
    require: Callable[[Problem], None] | None = None  # refuses a variable that it cannot use

    # What it gives
    gives: tuple[str, str] = ("prediction", "")  # what is in its two results; "" for nothing
    kriging: KrigingType | None = None
    indicators: bool = False

    @property
    def name(self) -> str:
        """The spelling in full."""
        return self.spelling.replace("|", "")

    @property
    def uses_trend(self) -> bool:
        """Whether base functions are needed at the targets."""
        return self.trend in ("estimated", "given")

    @property
    def predicts(self) -> bool:
        """Whether its first result stands for the variable itself."""
        return self.gives[0] == "prediction" and self.task != "variography"

    @property
    def has_variance(self) -> bool:
        """Whether its second result is the variance of the error."""
        return self.gives[1] == "variance"

    @property
    def interpolates(self) -> bool:
        """Whether it is kriging of the values, as opposed to their trend."""
        return self.kriging in ("simple", "universal")


def _inverse_distance(problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.inverse_distance import InverseDistance

    return InverseDistance(problem, options.power)


def _least_squares(problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.least_squares import LeastSquares

    return LeastSquares(problem)


def _kriger(kind: KrigingType, problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.kriging import Kriging

    return Kriging(problem, kind, demand.variances, demand.threads)


def _triangles(problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.triangles import Triangles

    return Triangles(problem)


def _spline(problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.spline import Spline

    return Spline(problem)


def _require_surface(name: str, problem: Problem) -> None:
    from gstat_py.prediction.surface import require_distinct_sites

    require_distinct_sites(problem, name)


def _describer(name: str, problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction import descriptions

    return descriptions.Description(problem, getattr(descriptions, name), options.quantile)


def _local_variogram(problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.analysis.fitting import least_squares_fitter
    from gstat_py.variogram.local import LocalVariogram

    model = problem.models.get((0, 0))
    fitter = least_squares_fitter(model, options) if model else None
    return LocalVariogram(problem, options.sample, fitter)


def _position(in_polygons: bool, problem: Problem, options: Options, demand: Demand) -> Predictor:
    from gstat_py.prediction.descriptions import Position

    return Position(len(problem.variables), problem.edges if in_polygons else None)


def _kriging(
    spelling: str,
    title: str,
    text: str,
    kind: KrigingType,
    trend: Literal["constant", "estimated", "given"],
) -> Method:
    return Method(
        spelling,
        title,
        text,
        partial(_kriger, kind),
        needs_model=True,
        trend=trend,
        gives=("prediction", "variance"),
        kriging=kind,
    )


_ROWS = (
    Method(
        "ui",
        "starting interactive mode",
        "the interactive variogram screen",
        task="variography",
    ),
    Method(
        "se|mivariogram",
        "calculating sample variogram",
        "sample semivariograms, and fits",
        task="variography",
    ),
    Method(
        "co|variogram",
        "calculating sample covariogram",
        "sample covariograms, and fits",
        task="variography",
    ),
    Method(
        "id",
        "{}inverse distance weighted interpolation",
        "inverse distance weighting",
        _inverse_distance,
    ),
    _kriging("sk", "using {}simple kriging", "simple kriging", "simple", "given"),
    _kriging(
        "ok",
        "using {}ordinary kriging",
        "ordinary kriging, even with a known mean",
        "universal",
        "constant",
    ),
    _kriging("uk", "using {}universal kriging", "universal kriging", "universal", "estimated"),
    _kriging(
        "tr|end",
        "{}generalized least squares trend estimation",
        "the trend alone: GLS with variograms, else OLS or WLS",
        "trend",
        "estimated",
    ),
    Method(
        "ls",
        "{}ordinary or weighted least squares prediction",
        "",
        _least_squares,
        trend="estimated",
        gives=("prediction", "variance"),
    ),
    Method(
        "tin",
        "{}linear interpolation on triangles",
        "linear between neighbours in 1-D, and on Delaunay triangles in 2-D",
        _triangles,
        searches=False,
        require=partial(_require_surface, "tin"),
    ),
    Method(
        "spline",
        "{}spline interpolation",
        "the natural cubic spline in 1-D, and the thin plate spline in 2-D",
        _spline,
        require=partial(_require_surface, "spline"),
    ),
    Method(
        "gs",
        "using {}Gaussian simulation",
        "Gaussian simulation",
        task="simulation",
        needs_model=True,
        trend="given",
    ),
    Method(
        "is",
        "using {}indicator simulation",
        "indicator simulation",
        task="simulation",
        needs_model=True,
        trend="given",
        indicators=True,
    ),
    Method(
        "n|r",
        "{}number of neighbours",
        "the number of neighbours, and of sectors that hold any",
        partial(_describer, "counts"),
        gives=("number of neighbours", "sectors with neighbours"),
    ),
    Method(
        "di|stance",
        "{}distance to the nearest and farthest neighbour",
        "the distance to the nearest neighbour, and to the farthest",
        partial(_describer, "distances"),
        gives=("distance to the nearest", "distance to the farthest"),
    ),
    Method(
        "med",
        "{}local quantiles",
        "the neighbours' `quantile`, and its complement",
        partial(_describer, "quantiles"),
        gives=("local quantile", "complementary quantile"),
    ),
    Method(
        "div",
        "{}local diversity and mode",
        "the number of distinct values among the neighbours, and the commonest",
        partial(_describer, "diversity"),
        gives=("distinct values", "commonest value"),
    ),
    Method(
        "skew",
        "{}local skewness and kurtosis",
        "the neighbours' skewness and kurtosis",
        partial(_describer, "moments"),
        gives=("skewness", "kurtosis"),
    ),
    Method(
        "lsem",
        "local semivariograms",
        "the neighbours' sample semivariogram, one interval or fitted term for each variable",
        _local_variogram,
        takes_all_variables=True,
        gives=("semivariance or sill", "pairs or range"),
    ),
    Method(
        "map",
        "mask values at the locations",
        "the value of each mask at the `data()` locations",
        task="lookup",
        searches=False,
        gives=("mask value", ""),
    ),
    Method(
        "xy",
        "coordinates of the locations",
        "the x and y of the target",
        partial(_position, False),
        searches=False,
        takes_all_variables=True,
        gives=("x", "y"),
    ),
    Method(
        "point-in-polygon",
        "point-in-polygon",
        "the numbers of the `edges` file and of the polygon around the target",
        partial(_position, True),
        searches=False,
        takes_all_variables=True,
        needs_edges=True,
        gives=("file number", "polygon number"),
    ),
)
METHODS = {row.name: row for row in _ROWS}
NAMED_METHODS = {row.name: row for row in _ROWS if row.help}  # those that a user can ask for
