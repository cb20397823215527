"""What the commands of a job imply: its plan, and where its results are."""

from __future__ import annotations

from typing import Literal, TypeAlias

from gstat_py.analysis.methods import Method
from gstat_py.analysis.plan import Plan, choose_method, choose_mode
from gstat_py.data.variables import given_covariate_count
from gstat_py.interpreter.inputs import Inputs
from gstat_py.language.job import Job

# "observations" are left out in turn, and "records" are those of the first variable as they are
TargetKind: TypeAlias = Literal["observations", "points", "mask", "area", "records", "nowhere"]


def decide(job: Job, inputs: Inputs) -> tuple[Plan, TargetKind]:
    """For a job whose inputs are read."""
    modelled = any(command.has_model for command in job.variograms.values())
    name = job.method or (None if job.has_locations else "ui")
    method = choose_method(name, inputs.variables, modelled)
    target_kind = _target_kind(job, method)
    has_strata = len(job.names) > 1 and _has_strata(job, inputs, target_kind)
    mode = choose_mode(method, len(job.names), job.variograms, bool(job.merges), has_strata)
    return Plan(method, mode), target_kind


def opens_screen(plan: Plan) -> bool:
    """Whether the job is for the variogram screen."""
    return plan.method.name == "ui"


def _target_kind(job: Job, method: Method) -> TargetKind:
    if method.task == "variography":
        return "nowhere"
    if job.settings.validate:
        return "observations"
    if job.locations:
        return "points"
    if job.masks:
        return "mask"
    if method.needs_edges:
        return "records"
    return "area" if job.area else "nowhere"


def _has_strata(job: Job, inputs: Inputs, target_kind: TargetKind) -> bool:
    if target_kind == "points":
        return inputs.locations is not None and inputs.locations.strata is not None
    if target_kind != "mask":
        return False
    later_maps = any(job.prediction_maps) or any(pair != (0, 0) for pair in job.covariance_maps)
    later_maps = later_maps or any(summary.variable for summary in job.summaries)
    one_mask_more = len(inputs.masks) == 1 + given_covariate_count(inputs.variables)
    low, high = inputs.masks[0].value_range()
    return not later_maps and one_mask_more and high - low >= 1
