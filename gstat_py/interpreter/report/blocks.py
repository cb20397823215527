"""The start of the report: a block for each table that was read."""

from __future__ import annotations

from collections.abc import Iterator

from gstat_py.arrays import Array
from gstat_py.data.records import AXIS_NAMES, Records
from gstat_py.data.variables import INTERCEPT
from gstat_py.interpreter.inputs import Inputs
from gstat_py.language.job import Job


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
    yield from (f"({note})" for note in inputs.notes)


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
    x, y, z = (
        _span(axis, records.heading(axis), records.coordinates[:, k]) if k in records.axes else ""
        for k, axis in enumerate(AXIS_NAMES)
    )
    variances = _span("V", records.heading("variance"), records.variances)
    mean = deviation = ""
    if records.moments is not None:
        mean = _pair("sample mean:", f"{records.moments[0]:g}")
        deviation = _pair("sample std.:", f"{records.moments[1]:g}")
    count = f"[avgd. {records.averaged}] {len(records)}" if records.averaged else len(records)
    attribute = records.label
    if "value" in records.headings:
        attribute = records.transform.label(records.heading("value"))
    lines = [
        _pair(head, records.file) + f"({records.kind} file)",
        _pair("attribute:", attribute) + x,
        _pair("n:", count) + y,
        *(
            [mean.ljust(34) + z, deviation.ljust(34) + variances]
            if z
            else [mean + deviation, variances]
        ),
        _span("s", records.heading("stratum"), records.strata),
        *(f"({note})" for note in records.notes),
    ]
    yield from (line.rstrip() for line in lines if line.strip())
