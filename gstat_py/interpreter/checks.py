"""What a job must satisfy, once its inputs are read and its plan is made."""

from __future__ import annotations

from gstat_py.errors import CommandError, NotAllowedError, NotSetError, located
from gstat_py.formats.grids.grid import require_same_geometry
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.plan import SIMULATION, VARIOGRAPHY, Plan, has_trend
from gstat_py.interpreter.records import AXIS_NAMES
from gstat_py.language.job import Job
from gstat_py.prediction.variables import Axes, covariate_count


def check(job: Job, inputs: Inputs, plan: Plan) -> None:
    """Raise the error of the first rule that the job breaks."""
    for rule in (_variables, _means, _models, _coordinates, _covariates, _several, _simulation):
        rule(job, inputs, plan)


def _variables(job: Job, inputs: Inputs, plan: Plan) -> None:
    place = job.places.get("method")
    if plan.method == "point-in-polygon" and not (job.edges and job.names):
        raise CommandError("point-in-polygon needs an `edges` command and a variable", place)
    if not job.names:
        raise NotSetError(
            "data: there are locations, but no variable; add one, as in "
            "data(zinc): 'zinc.eas', x=1, y=2, v=3;",
            job.places.get("locations") or job.places.get("mask"),
        )
    if (
        plan.method == "map"
        and plan.where != "nowhere"
        and not (job.masks and plan.where == "points")
    ):
        raise NotSetError(
            "data() or mask: `method: map` reads the masks at data() locations", place
        )
    if job.area and any(job.block or ()):
        raise NotAllowedError(
            "blocksize: the area is the block; leave one out", job.places.get("blocksize")
        )
    if job.settings.folds and not job.settings.validate and plan.method not in VARIOGRAPHY:
        raise NotAllowedError(
            "nfold: it belongs to cross validation; add `set xvalid=1;`", job.places.get("folds")
        )


def _means(job: Job, inputs: Inputs, plan: Plan) -> None:
    unknown = [k for k, variable in enumerate(inputs.variables) if variable.coefficients is None]
    if 0 < len(unknown) < len(job.names):
        message = (
            f"{job.names[unknown[0]]} has no sk_mean or b; give them for all variables or none"
        )
        raise CommandError(message, job.data[unknown[0]].place())
    if plan.method == "sk" and unknown:
        message = "method: simple kriging needs a known mean; add sk_mean= or b=, or use `ok`"
        raise NotAllowedError(message, job.places.get("method"))
    if plan.method == "ok" and unknown and has_trend(inputs):
        message = "method: ordinary kriging has no base functions; use `uk`, or drop X= and d="
        raise NotAllowedError(message, job.places.get("method"))


def _models(job: Job, inputs: Inputs, plan: Plan) -> None:
    modelled = {pair for pair, command in job.variograms.items() if command.has_model}
    lacking = [name for k, name in enumerate(job.names) if (k, k) not in modelled]
    if 0 < len(lacking) < len(job.names) and plan.where != "nowhere":
        message = f"{lacking[0]} has no variogram model; give one for all variables or none"
        raise CommandError(message, job.places.get("name:" + lacking[0]))
    if plan.uses_models:
        needed = [(k, k) for k in range(len(job.names))]
        needed += job.variograms if plan.mode == "multivariable" else ()
        for pair in (pair for pair in needed if pair not in modelled):
            command = f"variogram({job.pair_name(pair)})"
            message = f"{command}: this method needs a model; give one, or write {command}: auto;"
            raise NotSetError(message, job.places.get("method"))
    for k, data in job.data.items():
        if data.by_semivariance and (k, k) not in modelled:
            message = f"vdist: {job.names[k]} has no variogram model to measure by"
            raise NotAllowedError(message, data.place("by_semivariance"))


def _coordinates(job: Job, inputs: Inputs, plan: Plan) -> None:
    def listed(axes: Axes) -> str:
        return ", ".join(AXIS_NAMES[axis] for axis in axes) or "none"

    if plan.where == "mask" and inputs.axes[:2] != (0, 1):
        raise NotSetError(f"x or y: on a mask, {job.names[0]} needs both", job.data[0].place())
    tables = [(f"data({name})", job.data[k], inputs.records[k]) for k, name in enumerate(job.names)]
    if plan.where == "points" and job.locations and inputs.locations is not None:
        tables.append(("data()", job.locations, inputs.locations))
    if plan.where == "area" and job.area and inputs.area is not None:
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
                "longlat: this y is no latitude; x is the longitude and y the latitude, in degrees"
            )
            raise NotAllowedError(message, records.place(int(wrong.argmax())))


def _covariates(job: Job, inputs: Inputs, plan: Plan) -> None:
    needed = covariate_count(inputs.variables)
    if plan.where == "points" or (plan.where == "area" and plan.uses_trend):
        head, data = ("data()", job.locations) if plan.where == "points" else ("area", job.area)
        if data and len(data.covariate_columns) != needed:
            raise NotAllowedError(
                f"X: the variables have {needed} columns among their base functions, "
                f"and {head} has "
                f"{len(data.covariate_columns)}; give it one for each, in the same order",
                data.place("terms"),
            )
    if plan.where == "mask" and plan.uses_trend and needed:
        if len(job.masks) != needed + (plan.mode == "stratified"):
            raise NotAllowedError(
                f"mask: the variables have {needed} X columns, and there are {len(job.masks)} "
                "masks; give a map of each column, in the same order",
                job.places.get("mask"),
            )
        with located(job.places.get("mask")):
            require_same_geometry(inputs.masks, job.masks)


def _several(job: Job, inputs: Inputs, plan: Plan) -> None:
    if job.merges and plan.mode != "multivariable":
        message = "merge: it needs a cross variogram for every pair of variables, or no variograms"
        raise NotAllowedError(message, job.places.get("merge"))
    for a, b in (side for merge in job.merges for side in merge):
        if b >= len(inputs.variables[a].trend):
            message = f"merge: {job.names[a]} has no base function {b}; they count from 0"
            raise NotAllowedError(message, job.places.get("merge"))
    crossed = [command for (a, b), command in job.variograms.items() if a != b]
    if crossed and plan.mode == "multiple" and plan.method != "ui":
        message = "cross variograms: give one for every pair of variables, or for none"
        raise NotAllowedError(message, crossed[0].place)


def _simulation(job: Job, inputs: Inputs, plan: Plan) -> None:
    if job.settings.realisations > 1 and plan.method not in SIMULATION:
        message = "nsim: it belongs to simulation; add `method: gs;` or `method: is;`"
        raise NotAllowedError(message, job.places.get("realisations"))
    if plan.method in SIMULATION and plan.where == "observations":
        raise NotAllowedError(
            "xvalid: a simulation cannot be cross validated", job.places.get("method")
        )
    needed = 2 if inputs.marginals and plan.mode == "stratified" else 2 * len(job.names)
    if job.marginals and len(job.marginals) != needed:
        message = (
            f"marginals: give {needed}, a mean and a variance each time, not {len(job.marginals)}"
        )
        raise NotAllowedError(message, job.places.get("marginals"))
    if any(not isinstance(variance, str) and variance < 0 for variance in job.marginals[1::2]):
        raise NotAllowedError("marginals: a variance is negative", job.places.get("marginals"))
