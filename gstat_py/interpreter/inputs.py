"""All that a job reads."""

from __future__ import annotations

from dataclasses import dataclass

from gstat_py.arrays import Array
from gstat_py.data.preparation import prepared
from gstat_py.data.records import Axes, Records
from gstat_py.data.terms import Raster, Terms, with_terms
from gstat_py.data.variables import (
    INTERCEPT,
    MONOMIALS,
    BaseFunction,
    Neighbourhood,
    Variable,
    polynomial,
)
from gstat_py.data.zones import Zones
from gstat_py.errors import (
    CommandError,
    NotAllowedError,
    NotSetError,
    did_you_mean,
    located,
    quoted,
)
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import open_raster, read_grid
from gstat_py.formats.grids.grid import Grid
from gstat_py.formats.projection import common_system, in_system, note_projection
from gstat_py.interpreter.records import RecordReader, no_records, preparation_of, sampled
from gstat_py.language.job import Job
from gstat_py.language.options import NO_INTERCEPT, DataCommand, Monomial
from gstat_py.language.spelling import command_spelling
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
    terms: tuple[Terms, ...]  # of each variable
    crs: str | None  # that of the job; all coordinates here are in it
    zones: Zones | None
    notes: tuple[str, ...]  # on the files of edges, zones and covariates


def load(job: Job, files: Files, stream: Stream) -> Inputs:
    """Read every file that the job names as an input."""
    _require_data_commands(job)
    commands = [job.data[k] for k in range(len(job.names))]
    reader = RecordReader(
        files, job.settings.missing, filter(None, [*commands, job.locations, job.area])
    )

    def as_read(data: DataCommand) -> Records:
        if data.is_dummy:
            return no_records(data)
        with located(data.place("file")):
            return sampled(reader.read(data), data, stream)

    tables = [as_read(data) for data in commands]
    locations = as_read(job.locations) if job.locations else None
    area = as_read(job.area) if job.area else None
    maps = {}
    for name in (*job.masks, *job.marginals):
        if isinstance(name, str) and name not in maps:
            with located(job.place_of_file(name)):
                maps[name] = read_grid(name, files)
    masks = tuple(maps[name] for name in job.masks)

    crs = common_system([masks[0].crs if masks else None, *(table.crs for table in tables)])
    completed = [
        _completed(t, data, crs, job, files) for t, data in zip(tables, commands, strict=True)
    ]
    records = tuple(table for table, _ in completed)
    terms = tuple(some for _, some in completed)
    if job.locations and locations is not None:
        locations, _ = _completed(locations, job.locations, crs, job, files)
    if job.area and area is not None:
        area, _ = _completed(area, job.area, crs, job, files)
    axes = _axes(job, records, area if locations is None else locations)
    return Inputs(
        records=records,
        variables=tuple(
            _variable(name, commands[k], records[k], terms[k], axes)
            for k, name in enumerate(job.names)
        ),
        axes=axes,
        locations=locations,
        area=area,
        masks=masks,
        edges=tuple(_edges(name, crs, job, files) for name in job.edges),
        marginals=tuple(maps[name] for name in job.marginals if isinstance(name, str)),
        terms=terms,
        crs=crs,
        zones=_zones(masks, crs, job, files),
        notes=tuple(dict.fromkeys(files.notes)),
    )


def _completed(
    as_read: Records, data: DataCommand, crs: str | None, job: Job, files: Files
) -> tuple[Records, Terms]:
    """The records in the job's system, with a variable's drifts and classes, and prepared."""

    def raster(name: str) -> Raster:
        from gstat_py.formats.rasters import RasterCovariate

        with located(job.place_of_file(name) or data.place()):
            opened = open_raster(name, files)
        note_projection(name, opened.crs, crs, files)
        return RasterCovariate(name, opened)

    terms = Terms()
    with located(data.place("file") or data.place()):
        records = in_system(as_read, crs)
        if data is not job.locations and data is not job.area:
            records, terms = with_terms(
                records,
                drifts=tuple(map(raster, data.drifts)),
                factor_maps=tuple(map(raster, data.factor_maps)),
                intercept=data.terms[:1] != (NO_INTERCEPT,),
            )
        for warning in records.warnings[len(as_read.warnings) :]:
            files.warn(warning.spelt(command_spelling))
        if data.is_dummy:
            return records, terms
        records = prepared(records, preparation_of(data, job.settings))
    if not len(records):
        files.warn(f"no records are left of {quoted(records.file)}")
    return records, terms


def _edges(name: str, crs: str | None, job: Job, files: Files) -> list[Array]:
    from gstat_py.formats.polylines import read_edges

    with located(job.place_of_file(name)):
        return read_edges(name, files, crs)


def _zones(masks: tuple[Grid, ...], crs: str | None, job: Job, files: Files) -> Zones | None:
    name = job.settings.zones
    if name is None or job.settings.validate:
        return None
    with located(job.places.get("zones")):
        if job.locations or not masks:
            raise NotAllowedError("zones: they group the cells of a mask; give one, and no data()")
        from gstat_py.formats.zones import read_zones

        return read_zones(name, files, masks[0].geometry, crs)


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


def _variable(name: str, data: DataCommand, records: Records, terms: Terms, axes: Axes) -> Variable:
    if records.values is None:
        raise NotSetError(
            f"v: data({name}) needs the column of its values, as in v=3", data.place()
        )
    trend = _trend(name, data, terms, records.axes if records.file else axes)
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


def _trend(name: str, data: DataCommand, terms: Terms, axes: Axes) -> tuple[BaseFunction, ...]:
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
    functions += terms.functions
    for k, function in enumerate(functions):
        if function in functions[:k]:
            message = f"X: {name} has base function {function.name} twice, through X= or d="
            if function.origin != "given":
                message = f"{name} has base function {function.name} twice; give it once"
            raise NotAllowedError(message, data.place("terms"))
    if not functions:
        message = (
            f"X: -1 leaves {name} no base function; add one, or give a mean of 0 with sk_mean=0"
        )
        raise NotAllowedError(message, data.place("terms"))
    return tuple(functions)
