"""The summary commands of a job, as quantities."""

from __future__ import annotations

from gstat_py.analysis.quantities import Quantity, QuantityKind
from gstat_py.analysis.study import Study
from gstat_py.language.job import Job, Summary

_KINDS: dict[str, QuantityKind] = {
    "means": "mean",
    "deviations": "deviation",
    "quantiles": "quantile",
    "exceedances": "exceedance",
    "realisations": "realisation",
}


def quantity_of(summary: Summary, job: Job) -> Quantity:
    """What a command asks for. `realisations` asks for all of them."""
    kind = _KINDS[summary.command]
    parameter = range(job.settings.realisations) if kind == "realisation" else summary.parameter
    return Quantity(kind, (job.names[summary.variable],), parameter)


def column_quantities(job: Job) -> list[Quantity]:
    """Those of the commands that name no map, in their order."""
    return [quantity_of(summary, job) for summary in job.summaries if summary.file is None]


def table_quantities(job: Job, study: Study) -> list[Quantity]:
    """Those of a table with a row for each location. Summaries replace the realisations."""
    summaries = column_quantities(job)
    if summaries and study.method.task == "simulation":
        return summaries
    return [*study.standard_quantities(), *summaries]


def zone_quantities(job: Job, names: list[str]) -> tuple[Quantity, ...]:
    """Those of the table of zones; without any command, the mean and its deviation."""
    kinds: list[QuantityKind] = ["mean", "deviation"] if job.settings.realisations > 1 else ["mean"]
    usual = [Quantity(kind, (name,)) for name in names for kind in kinds]
    return tuple(column_quantities(job) or usual)
