"""The tables of settings and data options.

They drive the parser, its checks and suggestions, the writer, and the reference page. In a
spelling, `rad|ius` stands for every prefix of the name that reaches the bar.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, TypeAlias

from gstat_py.errors import Place

Column: TypeAlias = int | str  # a number from 1 or a name; 0 is none


@dataclass(frozen=True)
class ValueType:
    """The type of a value, and its limits."""

    type: str
    lowest: float = -math.inf
    highest: float = math.inf
    above: bool = False  # `lowest` itself is not allowed
    choices: tuple[str, ...] = ()  # the only strings that are allowed

    def __str__(self) -> str:
        if self.choices:
            return " or ".join(f"'{choice}'" for choice in self.choices)
        if self.highest < math.inf:
            return f"{self.type} from {self.lowest:g} to {self.highest:g}"
        if self.lowest > -math.inf:
            return f"{self.type} {'>' if self.above else '≥'} {self.lowest:g}"
        return self.type

    def allows(self, value: float) -> bool:
        """Whether a number is within the limits."""
        return self.lowest <= value <= self.highest and not (self.above and value == self.lowest)


COUNT = ValueType("integer", 0)
POSITIVE_COUNT = ValueType("integer", 0, above=True)
INTEGER = ValueType("integer")
SIZE = ValueType("real", 0)
POSITIVE = ValueType("real", 0, above=True)
REAL = ValueType("real")
STRING = ValueType("string")
FLAG = ValueType("flag")
COLUMN = ValueType("column", 0)
TERMS = ValueType("terms")
REALS = ValueType("list")
REAL_OR_AUTO = ValueType("real or auto")
REPEATED = {  # each time that such an option is given, it adds a value of the second type
    ValueType("string, repeatable"): STRING,
    ValueType("column, repeatable"): COLUMN,
}
STRINGS, COLUMNS = REPEATED


@dataclass(frozen=True)
class Option:
    """One row of a table."""

    field: str
    spellings: tuple[str, ...]
    kind: ValueType
    default: Any
    help: str

    @property
    def name(self) -> str:
        """The usual name."""
        return self.spellings[0].replace("|", "")


def spells(spelling: str, word: str) -> bool:
    """Whether `word` is the name, or an allowed abbreviation of it."""
    return word.startswith(spelling.partition("|")[0]) and spelling.replace("|", "").startswith(
        word
    )


def _option(spellings: str, kind: ValueType, default: Any, text: str) -> Any:
    return field(
        default=default, metadata={"option": (tuple(spellings.split()), kind, default, text)}
    )


def _idle(spellings: str, kind: ValueType) -> Any:
    return _option(spellings, kind, None, "")


@dataclass(frozen=True)
class Settings:
    """The parameters of `set`. Those without a line of help are accepted and have no effect."""

    output: str | None = _option("o|utput outputf|ile", STRING, None, "file for a table of results")
    results: str | None = _option(
        "results", STRING, None, "that table with plain names, as .csv, .gpkg, .geojson or .xlsx"
    )
    log_file: str | None = _option(
        "log|file", STRING, None, "file for the report, instead of standard output"
    )
    plot_file: str | None = _option(
        "pl|otfile", STRING, None, "gnuplot script of a variogram or of kriging weights"
    )
    number_format: str | None = _option(
        "fo|rmat", STRING, None, "one C conversion for reals, such as `%.3f`; unset, `%g`"
    )
    missing: str = _option(
        "mv|string", STRING, "NA", "the text of a missing value, read and written"
    )
    debug: int = _option("de|bug v|erbose", COUNT, 1, "0 is silent; add up the listings you want")
    secure: int = _option("sec|ure", COUNT, 0, "1 forbids shell commands for the rest of the run")
    zero: float = _option(
        "zero", SIZE, 10 * 2.0**-52, "distances and variances below this count as 0"
    )
    longlat: int = _option("longlat", COUNT, 0, "1: x and y are degrees, and distances are in km")
    seed: int = _option(
        "see|d useed",
        COUNT,
        0,
        "of the random stream; 0 takes a fresh one; `useed=4000000000U` goes to 2³² − 1",
    )

    cutoff: float | None = _option(
        "c|utoff", POSITIVE, None, "the longest distance in a sample variogram"
    )
    fraction: float = _option(
        "fr|action", POSITIVE, 0.33333, "the default cutoff, as a part of the data's diagonal"
    )
    width: float | None = _option("w|idth", SIZE, None, "of a distance interval; 0 gives the cloud")
    intervals: int = _option("in|tervals", POSITIVE_COUNT, 15, "their number, if `width` is unset")
    azimuth: float = _option("a|lpha", SIZE, 0.0, "direction, in degrees clockwise from north")
    dip: float = _option("b|eta", SIZE, 0.0, "direction, in degrees up from level")
    horizontal_tolerance: float = _option(
        "tol_h|or", SIZE, 180.0, "degrees around `alpha`; 90 or more takes all"
    )
    vertical_tolerance: float = _option(
        "tol_v|er", SIZE, 180.0, "degrees around `beta`; 90 or more takes all"
    )
    symmetric: int = _option(
        "sy|mmetric", COUNT, 0, "1: directional cross kinds take lags both ways"
    )
    cressie: int = _option("Cr|essie", COUNT, 0, "1: Cressie's robust semivariogram")
    gls_residuals: int = _option(
        "gls|_residuals", COUNT, 0, "1: residuals by generalised least squares"
    )
    zero_distance: int = _option(
        "zero_di|st",
        ValueType("integer", 0, 3),
        0,
        "pairs at distance 0: 1 in the first interval, 2 dropped, 3 apart; 0 by kind",
    )
    fit: int = _option(
        "fit",
        ValueType("integer", 0, 7),
        0,
        "weights: 1, 3 N; 2, 4 N/γ²; 6 none; 7 N/h²; 5 is REML; 0 no fit",
    )
    fit_limit: float = _option(
        "fit_l|imit", POSITIVE, 1e-6, "relative change at which a fit may stop"
    )
    iterations: int = _option("it|er", COUNT, 50, "the most iterations of a fit")
    numbers: int = _option("numbers", COUNT, 1, "0: no pair counts in variogram plots")
    dots: int = _option("do|ts", COUNT, 500, "plots with more points than this show dots")
    terminal: str | None = _option("gpt|erm", STRING, None, "gnuplot's terminal, in `plotfile`")

    power: float = _option("id|p", SIZE, 2.0, "the power of inverse distance weights")
    block_nodes: int | None = _option(
        "nb|lockdiscr",
        POSITIVE_COUNT,
        None,
        "regular nodes along each side of a block; unset, 4 by Gauss",
    )
    map_height: float | None = _option(
        "zm|ap", REAL, None, "z of the mask's cells, for 3-D data; unset, 0"
    )
    condition_limit: float | None = _option(
        "cn|_max", POSITIVE, None, "systems with a higher condition number give missing values"
    )
    ties: str = _option(
        "ties",
        ValueType("string", choices=("oldest", "gstat")),
        "oldest",
        "which of equidistant points a neighbourhood keeps",
    )
    split: int = _option(
        "spl|it", POSITIVE_COUNT, 4, "with `ties='gstat'`: the points in a leaf of gstat's tree"
    )
    no_check: int = _option("no|check", COUNT, 0, "1: go on with an illegal coregionalisation")
    order: int = _option(
        "or|der",
        ValueType("integer", 0, 4),
        0,
        "indicators: 1 clip, 2 sum ≤ 1, 3 sum = 1, 4 cumulative",
    )
    quantile: float = _option("q|uantile", ValueType("real", 0, 1), 0.5, "for `method: med`")
    plot_weights: int = _option(
        "plotw|eights", COUNT, 0, "above 1: that many size classes in `plotfile`"
    )
    validate: int = _option("x|valid", COUNT, 0, "1: cross validate the first variable")
    folds: int = _option(
        "nfold", COUNT, 0, "with `xvalid`: this many random groups; 0 leaves one out"
    )

    realisations: int = _option("ns|im", POSITIVE_COUNT, 1, "the number of realisations")
    batch: int = _option("batch", COUNT, 0, "draw this many realisations at a time; 0 draws all")
    zones: str | None = _option(
        "zones", STRING, None, "a raster or polygons; the table then summarises each zone's mean"
    )
    random_path: int = _option("rp", COUNT, 1, "0: simulate in file or row order")
    universal_from: int | None = _option(
        "n_uk",
        COUNT,
        None,
        "simulate by ordinary or universal kriging from this many neighbours on",
    )
    trend_draws: int = _option(
        "sim_beta",
        ValueType("integer", 0, 2),
        0,
        "unknown trends: 0 joint GLS, 1 GLS each, 2 OLS each",
    )
    hypercube: int = _option(
        "lhs", ValueType("integer", 0, 2), 0, "Latin hypercube sampling: 1 random, 2 midpoints"
    )

    coincide: int | None = _idle("co|incide", COUNT)
    rowwise: int | None = _idle("rowwise", COUNT)
    sparse: int | None = _idle("spa|rse", COUNT)
    spiral: int | None = _idle("spi|ral", COUNT)
    jgraph: int | None = _idle("j|graph", COUNT)
    gcv: float | None = _idle("gcv", POSITIVE)
    display: str | None = _idle("display", STRING)
    gnuplot: str | None = _idle("gnuplot", STRING)
    gnuplot35: str | None = _idle("gnuplot35", STRING)
    pager: str | None = _idle("pag|er", STRING)

    def real(self, value: float) -> str:
        """A number in the job's format."""
        return (self.number_format or "%g") % value


@dataclass(frozen=True)
class Monomial:
    """A coordinate term in `X=`, as opposed to a column of that name."""

    name: str


NO_INTERCEPT = -1


@dataclass(frozen=True)
class DataCommand:
    """A `data` or `area` command."""

    file: str | None = None
    x: Column = _option("x", COLUMN, 0, "the x coordinate")
    y: Column = _option("y", COLUMN, 0, "the y coordinate")
    z: Column = _option("z", COLUMN, 0, "the z coordinate")
    value: Column = _option("v", COLUMN, 0, "the measured value")
    variance: Column = _option("V", COLUMN, 0, "its error variance; in `area`, the weight")
    stratum: Column = _option("s|tratum", COLUMN, 0, "in `data()`: the number of the stratum")
    label: Column = _option("ID", COLUMN, 0, "a text that is copied to the output")
    missing: float | None = _option("mv", REAL, None, "a number that stands for a missing value")
    nondetect: float | None = _option(
        "nondetect", SIZE, None, "read a field such as `<5` as this factor times 5"
    )
    layer: str | None = _option("layer", STRING, None, "the layer of a GIS file, or the sheet")
    crs: str | None = _option("crs", STRING, None, "the coordinate system, such as `'EPSG:4326'`")
    fold: Column = _option("fold", COLUMN, 0, "cross validation leaves out equal entries together")

    every: int = _option("every", POSITIVE_COUNT, 1, "keep one record in this many")
    offset: int = _option("offset", INTEGER, 1, "with `every`: the first record kept")
    probability: float = _option("prob", POSITIVE, 1.0, "keep each record with this chance")
    log: bool = _option("log", FLAG, False, "take the natural logarithm")
    boxcox: float | str | None = _option(
        "boxcox", REAL_OR_AUTO, None, "the Box-Cox transform with this power; `auto` needs `reml`"
    )
    shift: float | None = _option("shift", REAL, None, "add this before `log` or `boxcox`")
    lowest: float | None = _option(
        "lowest", REAL, None, "the least value that comes back from `log` or `boxcox`"
    )
    highest: float | None = _option("highest", REAL, None, "the greatest value that comes back")
    threshold: float | None = _option("I", REAL, None, "1 where the value is at most this, else 0")
    category: str | None = _option(
        "Cat|egory", STRING, None, "1 where the field is this text, else 0"
    )
    scores_file: str | None = _option(
        "ns|core", STRING, None, "take normal scores, and write their table to this file"
    )
    average: bool = _option(
        "av|erage", FLAG, False, "average records at one location; `noaverage` undoes it"
    )
    standard: bool = _option("stan|dard", FLAG, False, "scale to mean 0 and variance 1")
    dummy: bool = _option("du|mmy", FLAG, False, "a variable without observations")

    terms: tuple[Column | Monomial, ...] = _option(
        "X",
        TERMS,
        (),
        "base functions, joined by `&`: columns, monomials such as `x2y`, and a leading -1 for "
        "no intercept",
    )
    degree: int = _option("d", ValueType("integer", 0, 3), 0, "add all monomials up to this degree")
    drifts: tuple[str, ...] = _option(
        "drift", STRINGS, (), "a base function that is read from this raster, wherever it is needed"
    )
    factors: tuple[Column, ...] = _option(
        "factor", COLUMNS, (), "a column of classes, each of which has its own mean"
    )
    factor_maps: tuple[str, ...] = _option("factormap", STRINGS, (), "a raster of such classes")
    coefficients: tuple[float, ...] | None = _option(
        "b|eta", REALS, None, "known trend coefficients, as `[1.5, -2]`; `sk_mean=5` is `b=[5]`"
    )
    variance_function: str = _option(
        "VarF|unction",
        STRING,
        "identity",
        "scale the variance by `mu`, `mu^2`, `mu^3` or `mu(1-mu)` of the known mean",
    )
    no_residual: bool = _option(
        "nores|idual",
        FLAG,
        False,
        "sample variograms of the values, not of residuals; `residual` undoes it",
    )
    basis_limit: float | None = _option(
        "dX", SIZE, None, "sample variograms of pairs whose base functions are this close"
    )

    radius: float | None = _option(
        "rad|ius", POSITIVE, None, "use observations within this distance"
    )
    maximum: int | None = _option("max", COUNT, None, "use at most this many, the nearest")
    minimum: int = _option("min", COUNT, 0, "with fewer within `radius`, use none")
    force: bool = _option("force", FLAG, False, "in that case use the `min` nearest instead")
    per_sector: int = _option(
        "omax", COUNT, 0, "at most this many in each quadrant or octant; needs `radius`"
    )
    square: bool = _option("square", FLAG, False, "`radius` holds along each axis")
    by_semivariance: bool = _option(
        "vdist", FLAG, False, "nearest means lowest semivariance; needs `radius`"
    )

    nmax: int | None = _idle("n|max", COUNT)
    togrid: int | None = _idle("togrid", COUNT)
    region: bool | None = _idle("re|gion", FLAG)

    places: Mapping[str, Place] = field(default_factory=dict, compare=False, repr=False)

    def place(self, option: str = "") -> Place | None:
        """Where a field was set, or else where the command stands."""
        return self.places.get(option) or self.places.get("")

    @property
    def is_dummy(self) -> bool:
        """Whether there is nothing to read."""
        return self.dummy or self.file is None

    @property
    def covariate_columns(self) -> list[Column]:
        """The columns among the base functions."""
        return [t for t in self.terms if not isinstance(t, Monomial) and t != NO_INTERCEPT]


# Other spellings that set a field in their own way
DATA_ALIASES = (
    Option("coefficients", ("sk_mean",), REAL, None, ""),
    Option("average", ("noav|erage",), FLAG, True, ""),
    Option("no_residual", ("res|idual",), FLAG, True, ""),
)

COMMANDS = (
    "data", "points", "area", "variogram", "predictions", "estimates", "variances", "covariances",
    "mask", "edges", "blocksize", "bounds", "marginals", "merge", "method", "set",
    "means", "deviations", "quantiles", "exceedances", "realisations",
)  # fmt: skip


@cache
def options_of(table: type[Settings] | type[DataCommand]) -> tuple[Option, ...]:
    """The rows of a table, in order."""
    return tuple(Option(f.name, *f.metadata["option"]) for f in fields(table) if f.metadata)
