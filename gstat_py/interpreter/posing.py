"""A job and its inputs, as the study that `analysis` carries out."""

from __future__ import annotations

from dataclasses import fields, replace

from gstat_py.analysis.covariates import with_derived_covariates
from gstat_py.analysis.options import Options
from gstat_py.analysis.plan import Plan
from gstat_py.analysis.study import Study
from gstat_py.data import support
from gstat_py.data.covariates import CellCovariate
from gstat_py.data.problem import Extent, Merge, Problem
from gstat_py.errors import located
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.locations import locations_of, target_records
from gstat_py.interpreter.plan import TargetKind
from gstat_py.interpreter.summaries import zone_quantities
from gstat_py.language.job import Job
from gstat_py.language.options import Settings
from gstat_py.running import Runner
from gstat_py.simulation.stream import Stream
from gstat_py.variogram.table import Direction, SampleOptions


def study_of(
    job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind, runner: Runner, stream: Stream
) -> Study:
    """It wants no quantities yet."""
    locations = locations_of(job, inputs, plan, target_kind)
    # gstat scales a polynomial trend by the data and any points, but not by the cells of a mask.
    points = [] if locations is None or locations.points is None else [locations.points]
    problem = Problem(
        variables=inputs.variables,
        axes=inputs.axes,
        extent=Extent.around(inputs.variables, *points, longlat=bool(job.settings.longlat)),
        models=job.models,
        merges=tuple(Merge(*sides) for sides in job.merges),
        support=_support(job, inputs, target_kind),
        edges=inputs.edges,
        longlat=bool(job.settings.longlat),
        condition_limit=job.settings.condition_limit,
        ties=job.settings.ties,
        split=job.settings.split,
    )
    maps = [CellCovariate("marginals", grid.geometry, grid.values) for grid in inputs.marginals]
    numbers = [given for given in job.marginals if not isinstance(given, str)]
    study = Study(
        problem=problem,
        plan=plan,
        options=options_from(job.settings, job.bounds, plan.method.name == "covariogram"),
        locations=locations,
        validating=target_kind == "observations",
        automatic={pair: v.automatic for pair, v in job.variograms.items() if v.automatic},
        marginals=(*maps, *numbers),
        runner=runner,
        stream=stream,
    )
    if inputs.zones is not None and target_kind == "mask":
        wanted = zone_quantities(job, study.result_names)
        study = replace(study, zones=inputs.zones, zone_quantities=wanted)
    classes = None
    if target_kind in ("points", "area"):
        classes = target_records(inputs, target_kind).classes
    with located(job.places.get("locations") or job.places.get("mask")):
        return with_derived_covariates(study, inputs.terms, [] if classes is None else [*classes.T])


def options_from(settings: Settings, bounds: tuple[float, ...], covariogram: bool) -> Options:
    """The options of an analysis, which have the names of their settings."""
    direction = Direction(
        azimuth=settings.azimuth,
        dip=settings.dip,
        horizontal_tolerance=settings.horizontal_tolerance,
        vertical_tolerance=settings.vertical_tolerance,
        symmetric=bool(settings.symmetric),
    )
    sample = SampleOptions(
        covariogram=covariogram,
        cutoff=settings.cutoff,
        width=settings.width,
        bounds=bounds,
        fraction=settings.fraction,
        intervals=settings.intervals,
        direction=direction,
        cressie=bool(settings.cressie),
        zero_distance=settings.zero_distance,
    )
    names = [field.name for field in fields(Options) if field.name != "sample"]
    return Options(sample=sample, **{name: getattr(settings, name) for name in names})


def sample_options(job: Job, covariogram: bool) -> SampleOptions:
    """Those of the job's settings."""
    return options_from(job.settings, job.bounds, covariogram).sample


def _support(job: Job, inputs: Inputs, target_kind: TargetKind) -> support.Support | None:
    if target_kind == "nowhere":
        return None
    if (area := inputs.area) is not None:
        centre = area.coordinates.mean(axis=0) if target_kind == "area" else 0
        return support.area(area.coordinates - centre, area.variances)
    if job.block is None:
        return None
    default = (1.0, 1.0)
    if target_kind == "mask":
        default = (inputs.masks[0].geometry.dx, inputs.masks[0].geometry.dy)
    with located(job.places.get("blocksize")):
        return support.block(job.block if any(job.block) else default, job.settings.block_nodes)
