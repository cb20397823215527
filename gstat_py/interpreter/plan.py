"""The two decision trees: what to do, and how several variables go together."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

from gstat_py.interpreter.inputs import Inputs
from gstat_py.language.job import Job
from gstat_py.prediction.variables import INTERCEPT, covariate_count

Mode: TypeAlias = Literal["single", "multiple", "multivariable", "stratified"]
Where: TypeAlias = Literal["observations", "points", "mask", "area", "records", "nowhere"]

KRIGING, SIMULATION = ("sk", "ok", "uk"), ("gs", "is")
VARIOGRAPHY = ("ui", "semivariogram", "covariogram")
_TITLES = {
    "ui": "starting interactive mode",
    "semivariogram": "calculating sample variogram",
    "covariogram": "calculating sample covariogram",
    "id": "{}inverse distance weighted interpolation",
    "ls": "{}ordinary or weighted least squares prediction",
    "sk": "using {}simple kriging",
    "ok": "using {}ordinary kriging",
    "uk": "using {}universal kriging",
    "trend": "{}generalized least squares trend estimation",
    "gs": "using {}Gaussian simulation",
    "is": "using {}indicator simulation",
    "nr": "{}number of neighbours",
    "distance": "{}distance to the nearest and farthest neighbour",
    "med": "{}local quantiles",
    "div": "{}local diversity and mode",
    "skew": "{}local skewness and kurtosis",
    "lsem": "local semivariograms",
    "map": "mask values at the locations",
    "xy": "coordinates of the locations",
    "point-in-polygon": "point-in-polygon",
}


@dataclass(frozen=True)
class Plan:
    """`method` is one of the language's, or `ls` for least squares."""

    method: str
    mode: Mode
    where: Where

    @property
    def title(self) -> str:
        """The action line of the report."""
        title = _TITLES[self.method].format("stratified " * (self.mode == "stratified"))
        if self.mode == "multivariable":
            title = title.replace("kriging", "cokriging").replace("simulation", "cosimulation")
        return title

    @property
    def uses_trend(self) -> bool:
        """Whether base functions are needed at the targets."""
        return self.method in ("ls", "sk", "uk", "trend", *SIMULATION)

    @property
    def uses_models(self) -> bool:
        """Whether every variable needs a variogram."""
        return self.method in ("trend", *KRIGING, *SIMULATION)


def decide(job: Job, inputs: Inputs) -> Plan:
    """The plan for a job whose inputs are read."""
    method = _method(job, inputs)
    where = _where(job, method)
    return Plan(method, _mode(job, inputs, method, where), where)


def has_trend(inputs: Inputs) -> bool:
    """Whether any variable has other base functions than the intercept alone."""
    return any(variable.trend != (INTERCEPT,) for variable in inputs.variables)


def _method(job: Job, inputs: Inputs) -> str:
    modelled = any(command.has_model for command in job.variograms.values())
    if job.method == "trend" and not modelled:
        return "ls"
    if job.method == "uk" and not has_trend(inputs):
        return "ok"
    if job.method:
        return job.method
    if not job.has_locations:
        return "ui"
    if not modelled:
        return "ls" if has_trend(inputs) else "id"
    if any(variable.coefficients is not None for variable in inputs.variables):
        return "sk"
    return "uk" if has_trend(inputs) else "ok"


def _where(job: Job, method: str) -> Where:
    if method in VARIOGRAPHY:
        return "nowhere"
    if job.settings.validate:
        return "observations"
    if job.locations:
        return "points"
    if job.masks:
        return "mask"
    if method == "point-in-polygon":
        return "records"
    return "area" if job.area else "nowhere"


def _mode(job: Job, inputs: Inputs, method: str, where: Where) -> Mode:
    if len(job.names) < 2:
        return "single"
    crossed = all(pair in job.variograms for pair in combinations(range(len(job.names)), 2))
    if crossed or (job.merges and not job.variograms):
        return "multivariable"
    if method in ("map", "lsem"):
        return "multiple"
    if where == "points" and inputs.locations is not None and inputs.locations.strata is not None:
        return "stratified"
    return "stratified" if where == "mask" and _mask_holds_strata(job, inputs) else "multiple"


def _mask_holds_strata(job: Job, inputs: Inputs) -> bool:
    later_maps = any(job.prediction_maps) or any(pair != (0, 0) for pair in job.covariance_maps)
    columns = covariate_count(inputs.variables)
    low, high = inputs.masks[0].value_range()
    return not later_maps and len(inputs.masks) == 1 + columns and high - low >= 1
