"""The summary commands of a job, as quantities."""

from __future__ import annotations

from gstat_py.analysis.quantities import Quantity, QuantityKind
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
