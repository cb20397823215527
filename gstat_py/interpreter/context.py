"""A job under way."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gstat_py.errors import NotAllowedError, located
from gstat_py.formats.files import Files
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.plan import Plan
from gstat_py.interpreter.reporter import Reporter
from gstat_py.interpreter.results import Results
from gstat_py.language.job import Job
from gstat_py.prediction.problem import Extent, Merge, Problem
from gstat_py.prediction.support import Support, block
from gstat_py.prediction.variables import INTERCEPT
from gstat_py.running import Runner
from gstat_py.simulation.stream import Stream


@dataclass
class Context:
    """All that the steps of one job share. A fit replaces `job` by one with the fitted model."""

    job: Job
    inputs: Inputs
    plan: Plan
    files: Files
    reporter: Reporter
    runner: Runner
    stream: Stream
    results: Results
    # Above 0, results are computed even if no file is named for them, with this many realisations.
    keep: int = 0

    def claim(self, name: str, purpose: str) -> None:
        """Check before the work that an output can be written after it."""
        with located(self.job.place_of_file(name)):
            self.files.claim(name, purpose)

    def names(self, pair: tuple[int, int]) -> tuple[str, str]:
        """The key of a pair in the results."""
        return self.job.names[pair[0]], self.job.names[pair[1]]

    def problem(self) -> Problem:
        """The variables, models and support, as the plan's method sees them."""
        job, inputs, plan = self.job, self.inputs, self.plan
        variables = inputs.variables
        if plan.method in ("ok", "uk", "trend", "ls"):
            variables = tuple(
                replace(v, coefficients=None, variance_function="identity") for v in variables
            )
        if plan.method == "ok":
            variables = tuple(
                replace(v, trend=(INTERCEPT,), covariates=v.covariates[:, :0]) for v in variables
            )
        locations = []
        if plan.where == "points" and inputs.locations is not None:
            locations.append(inputs.locations.coordinates)
        support = self._support()
        if plan.where == "area" and inputs.area is not None:
            locations.append(inputs.area.coordinates.mean(axis=0, keepdims=True))
        return Problem(
            variables,
            inputs.axes,
            Extent.around(variables, *locations),
            job.models,
            tuple(Merge(*sides) for sides in job.merges),
            support,
            tuple(line for lines in inputs.edges for line in lines),
            bool(job.settings.longlat),
            job.settings.condition_limit,
        )

    def _support(self) -> Support | None:
        job, area, where = self.job, self.inputs.area, self.plan.where
        if where == "nowhere":
            return None
        if area is not None:
            if not len(area):
                raise NotAllowedError("area: it has no points", job.places.get("area"))
            weights = (
                np.full(len(area), 1 / len(area)) if area.variances is None else area.variances
            )
            if abs(weights.sum() - 1) > 1e-3:
                self.reporter.warn(f"the weights of the area sum to {weights.sum():g}, not to 1")
            centre = area.coordinates.mean(axis=0) if where == "area" else 0
            return Support(area.coordinates - centre, weights)
        if job.block is None:
            return None
        cell = self.inputs.masks[0].geometry if where == "mask" else None
        default = (cell.dx, cell.dy) if cell else (1.0, 1.0)
        with located(job.places.get("blocksize")):
            return block(job.block if any(job.block) else default, job.settings.block_nodes)
