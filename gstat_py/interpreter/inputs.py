"""All that a job reads."""

from __future__ import annotations

from dataclasses import dataclass

from gstat_py.arrays import Array
from gstat_py.data.preparation import prepared
from gstat_py.data.records import Axes, Records
from gstat_py.data.variables import (
    INTERCEPT,
    MONOMIALS,
    BaseFunction,
    Neighbourhood,
    Variable,
    polynomial,
)
from gstat_py.errors import (
    CommandError,
    NotAllowedError,
    NotSetError,
    did_you_mean,
    located,
    quoted,
)
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import read_grid
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.polylines import read_polylines
from gstat_py.interpreter.records import RecordReader, no_records, preparation_of, sampled
from gstat_py.language.job import Job
from gstat_py.language.options import NO_INTERCEPT, DataCommand, Monomial
from gstat_py.simulation.stream import Stream


@dataclass(frozen=True)
class Inputs:
    """The files of a job, read."""

    records: tuple[Records, ...]  # of each variable
    variables: tuple[Variable, ...]
    axes: Axes
    locations: Records | None
    area: Records | None
    masks: tuple[Grid, ...]
    edges: tuple[list[Array], ...]  # the lines of each file
    marginals: tuple[Grid, ...]


def load(job: Job, files: Files, stream: Stream) -> Inputs:
    """Read every file that the job names as an input."""
    reader = RecordReader(files, job.settings.missing)

    def table(data: DataCommand) -> Records:
        if data.is_dummy:
            return no_records(data)
        with located(data.place("file")):
            records = sampled(reader.read(data), data, stream)
            records = prepared(records, preparation_of(data, job.settings.zero))
        if not len(records):
            files.warn(f"no records are left of {quoted(records.file)}")
        return records

    def grid(name: str) -> Grid:
        with located(job.place_of_file(name)):
            return read_grid(name, files)

    def lines(name: str) -> list[Array]:
        with located(job.place_of_file(name)):
            return read_polylines(files.read_text(name), name)

    _require_data_commands(job)
    records = tuple(table(job.data[k]) for k in range(len(job.names)))
    locations, area = (table(data) if data else None for data in (job.locations, job.area))
    axes = _axes(job, records, area if locations is None else locations)
    maps = {name: grid(name) for name in (*job.masks, *job.marginals) if isinstance(name, str)}
    return Inputs(
        records=records,
        variables=tuple(
            _variable(name, job.data[k], records[k], axes) for k, name in enumerate(job.names)
        ),
        axes=axes,
        locations=locations,
        area=area,
        masks=tuple(maps[name] for name in job.masks),
        edges=tuple(map(lines, job.edges)),
        marginals=tuple(maps[name] for name in job.marginals if isinstance(name, str)),
    )


def _require_data_commands(job: Job) -> None:
    for k, name in enumerate(job.names):
        if k not in job.data:
            hint = did_you_mean(name, (job.names[known] for known in job.data))
            raise CommandError(
                f"variable {quoted(name)} has no data command{hint or f'; add data({name}): ...'}",
                job.places.get("name:" + name),
            )
    for head, data in (("data()", job.locations), ("area", job.area)):
        if data is not None and data.file is None:
            raise NotSetError(f"the file of {head}; name it, in quotes", data.place())


def _axes(job: Job, records: tuple[Records, ...], locations: Records | None) -> Axes:
    """Those of the first variable with a file; dummies take those of the locations."""
    for table in (*records, *([] if locations is None else [locations])):
        if table.file:
            return table.axes
    return (0, 1, 2) if job.block and job.block[2] else (0, 1)


def _variable(name: str, data: DataCommand, records: Records, axes: Axes) -> Variable:
    if records.values is None:
        raise NotSetError(
            f"v: data({name}) needs the column of its values, as in v=3", data.place()
        )
    trend = _trend(name, data, records.axes if records.file else axes)
    if data.coefficients is not None and len(data.coefficients) != len(trend):
        raise NotAllowedError(
            f"b: {name} has {len(trend)} base functions "
            f"({', '.join(f.name for f in trend)}), so it "
            f"needs that many coefficients, not {len(data.coefficients)}",
            data.place("coefficients"),
        )
    if data.variance_function != "identity" and data.coefficients is None:
        message = "VarFunction: it is a function of the known mean; add sk_mean= or b="
        raise NotAllowedError(message, data.place("variance_function"))
    with located(data.place()):
        neighbourhood = Neighbourhood(
            maximum=data.maximum,
            radius=data.radius,
            minimum=data.minimum,
            per_sector=data.per_sector or None,
            square=data.square,
            by_semivariance=data.by_semivariance,
            force=data.force,
        )
    return Variable.of(
        name,
        records,
        trend=trend,
        coefficients=data.coefficients,
        variance_function=data.variance_function,
        neighbourhood=neighbourhood,
        no_residual=data.no_residual,
        basis_limit=data.basis_limit,
    )


def _trend(name: str, data: DataCommand, axes: Axes) -> tuple[BaseFunction, ...]:
    functions = [] if data.terms[:1] == (NO_INTERCEPT,) else [INTERCEPT]
    for term in data.terms:
        if isinstance(term, Monomial):
            functions.append(BaseFunction(term.name, MONOMIALS[term.name]))
            if not functions[-1].defined_on(axes):
                message = (
                    f"a coordinate that base function {term.name} of {name} needs; give its column"
                )
                raise NotSetError(message, data.place("terms"))
        elif term != NO_INTERCEPT:
            functions.append(BaseFunction(f"column {term}"))
    functions += polynomial(data.degree, axes)
    for k, function in enumerate(functions):
        if function in functions[:k]:
            message = f"X: {name} has base function {function.name} twice, through X= or d="
            raise NotAllowedError(message, data.place("terms"))
    if not functions:
        message = (
            f"X: -1 leaves {name} no base function; add one, or give a mean of 0 with sk_mean=0"
        )
        raise NotAllowedError(message, data.place("terms"))
    return tuple(functions)
