"""The text of the report: a block for each table read, and the summary of a cross validation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.data.variables import INTERCEPT
from gstat_py.interpreter.inputs import Inputs
from gstat_py.language.job import Job
from gstat_py.prediction.validation import Validation


def data_report(job: Job, inputs: Inputs) -> Iterator[str]:
    """The lines on all variables, the area, the locations and the masks."""
    for variable, records in zip(inputs.variables, inputs.records, strict=True):
        yield from _block(f"data({variable.name}):", records)
        if variable.trend != (INTERCEPT,):
            yield "base functions: " + ", ".join(function.name for function in variable.trend)
    for head, table in (("area:", inputs.area), ("data():", inputs.locations)):
        if table is not None:
            yield from _block(head, table)
    for name, mask in zip(job.masks, inputs.masks, strict=True):
        yield _pair("mask:", name) + f"({mask.geometry})"


def _pair(label: str, value: object) -> str:
    return f"{label} {value!s:>{max(1, 28 - len(label))}}     "


def _span(letter: str, name: str, values: Array | None) -> str:
    if values is None or not len(values):
        return ""
    return f"[{letter}:] {name[:10]:<11}: [{values.min():10g},{values.max():10g}]"


def _block(head: str, records: Records) -> Iterator[str]:
    if not records.file:
        yield f"{head} [dummy variable]"
        return
    names = records.names
    x, y, z = (
        _span(axis, names[axis], records.coordinates[:, k]) if k in records.axes else ""
        for k, axis in enumerate(AXIS_NAMES)
    )
    variances = _span("V", names.get("variance", ""), records.variances)
    mean = deviation = ""
    if records.moments is not None:
        mean = _pair("sample mean:", f"{records.moments[0]:g}")
        deviation = _pair("sample std.:", f"{records.moments[1]:g}")
    count = f"[avgd. {records.averaged}] {len(records)}" if records.averaged else len(records)
    lines = [
        _pair(head, records.file) + f"({records.kind} file)",
        _pair("attribute:", records.label) + x,
        _pair("n:", count) + y,
        *(
            [mean.ljust(34) + z, deviation.ljust(34) + variances]
            if z
            else [mean + deviation, variances]
        ),
        _span("s", names.get("stratum", ""), records.strata),
        *(f"({note})" for note in records.notes),
    ]
    yield from (line.rstrip() for line in lines if line.strip())


def validation_report(validation: Validation, title: str, missing: str) -> Iterator[str]:
    """The table of gstat, and three figures that sum it up."""

    def number(value: float) -> str:
        return missing if np.isnan(value) else f"{value:.4g}"

    v = validation
    columns = [_summary(c) for c in (v.observed, v.predicted, v.errors, v.deviations, v.z_scores)]
    yield f"corr(Obs, Pred): {number(v.correlation)}  [{title}]\n"
    yield "              observed   predicted   pred.-obs.   pred.std.     zscore\n" + "=" * 70
    labels = ("minimum", "1st q.", "median", "3rd q.", "maximum", "n", "mean", "std.dev.")
    for label, row in zip(labels, zip(*columns, strict=True), strict=True):
        cells = [f"{value:.0f}" if label == "n" else number(value) for value in row]
        if label == "n":
            yield ""
        yield f"{label:<10}" + "".join(f"{cell:>12}" for cell in cells)
    yield f"\nME (mean error):                {number(v.mean_error)}"
    yield f"RMSE (root mean squared error): {number(v.rmse)}"
    yield f"MSDR (mean squared z-score):    {number(v.mean_squared_z)}"


def _summary(column: Array) -> list[float]:
    known = column[~np.isnan(column)]
    if not len(known):
        return [*[np.nan] * 5, 0, np.nan, np.nan]
    several = len(known) > 1
    quartiles = np.quantile(known, [0.25, 0.5, 0.75]) if several else [np.nan] * 3
    deviation = known.std(ddof=1) if several else np.nan
    return [known.min(), *quartiles, known.max(), len(known), known.mean(), deviation]
