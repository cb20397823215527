"""What the commands of a job must satisfy. The rules on its data are in `analysis/checks`."""

from __future__ import annotations

from gstat_py.analysis.plan import Plan
from gstat_py.data.records import AXIS_NAMES, Axes
from gstat_py.data.variables import given_covariate_count
from gstat_py.errors import CommandError, NotAllowedError, NotSetError, located
from gstat_py.formats.grids.grid import require_same_geometry
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.plan import TargetKind, opens_screen
from gstat_py.language.job import Job


def require_sound_job(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    """Raise the error of the first rule that the job breaks."""
    for rule in (_variables, _means, _models, _coordinates, _covariates, _cross_variograms):
        rule(job, inputs, plan, target_kind)


def _variables(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    place = job.places.get("method")
    if plan.method.needs_edges and not (job.edges and job.names):
        raise CommandError("point-in-polygon needs an `edges` command and a variable", place)
    if not job.names:
        raise NotSetError(
            "data: there are locations, but no variable; add one, as in "
            "data(zinc): 'zinc.eas', x=1, y=2, v=3;",
            job.places.get("locations") or job.places.get("mask"),
        )
    if (
        plan.method.task == "lookup"
        and target_kind != "nowhere"
        and not (job.masks and target_kind == "points")
    ):
        raise NotSetError(
            "data() or mask: `method: map` reads the masks at data() locations", place
        )
    if job.area and any(job.block or ()):
        raise NotAllowedError(
            "blocksize: the area is the block; leave one out", job.places.get("blocksize")
        )
    if inputs.area is not None and not len(inputs.area) and target_kind != "nowhere":
        raise NotAllowedError("area: it has no points", job.places.get("area"))


def _means(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    unknown = [k for k, variable in enumerate(inputs.variables) if variable.coefficients is None]
    if 0 < len(unknown) < len(job.names):
        message = (
            f"{job.names[unknown[0]]} has no sk_mean or b; give them for all variables or none"
        )
        raise CommandError(message, job.data[unknown[0]].place())


def _models(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    modelled = {pair for pair, command in job.variograms.items() if command.has_model}
    lacking = [name for k, name in enumerate(job.names) if (k, k) not in modelled]
    if 0 < len(lacking) < len(job.names) and target_kind != "nowhere":
        message = f"{lacking[0]} has no variogram model; give one for all variables or none"
        raise CommandError(message, job.places.get("name:" + lacking[0]))


def _coordinates(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    def listed(axes: Axes) -> str:
        return ", ".join(AXIS_NAMES[axis] for axis in axes) or "none"

    if target_kind == "mask" and inputs.axes[:2] != (0, 1):
        raise NotSetError(f"x or y: on a mask, {job.names[0]} needs both", job.data[0].place())
    tables = [(f"data({name})", job.data[k], inputs.records[k]) for k, name in enumerate(job.names)]
    if target_kind == "points" and job.locations and inputs.locations is not None:
        tables.append(("data()", job.locations, inputs.locations))
    if target_kind == "area" and job.area and inputs.area is not None:
        tables.append(("area", job.area, inputs.area))
    for head, data, records in tables:
        if records.file and records.axes != inputs.axes:
            raise NotAllowedError(
                f"the coordinates of {head}: it has {listed(records.axes)}, and the first variable "
                f"has {listed(inputs.axes)}; give all the same ones",
                data.place(),
            )
        if job.settings.longlat and (wrong := abs(records.coordinates[:, 1]) > 90).any():
            message = (
                "longlat: this y is no latitude; x is the longitude and y the latitude, in "
                "degrees. For projected coordinates, leave out longlat"
            )
            raise NotAllowedError(message, records.place(int(wrong.argmax())))


def _covariates(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    needed = given_covariate_count(inputs.variables)
    if target_kind == "points" or (target_kind == "area" and plan.method.uses_trend):
        head, data = ("data()", job.locations) if target_kind == "points" else ("area", job.area)
        if data and len(data.covariate_columns) != needed:
            raise NotAllowedError(
                f"X: the variables have {needed} columns among their base functions, "
                f"and {head} has "
                f"{len(data.covariate_columns)}; give it one for each, in the same order",
                data.place("terms"),
            )
    if target_kind == "mask" and plan.method.uses_trend and needed:
        if len(job.masks) != needed + (1 if plan.stratified else 0):
            raise NotAllowedError(
                f"mask: the variables have {needed} X columns, and there are {len(job.masks)} "
                "masks; give a map of each column, in the same order",
                job.places.get("mask"),
            )
        with located(job.places.get("mask")):
            require_same_geometry(inputs.masks, job.masks)


def _cross_variograms(job: Job, inputs: Inputs, plan: Plan, target_kind: TargetKind) -> None:
    crossed = [command for (a, b), command in job.variograms.items() if a != b]
    if crossed and plan.mode == "multiple" and not opens_screen(plan):
        message = "cross variograms: give one for every pair of variables, or for none"
        raise NotAllowedError(message, crossed[0].place)
