"""All that an analysis is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

from gstat_py.analysis.methods import Method
from gstat_py.analysis.options import Options
from gstat_py.analysis.plan import Pair, Plan
from gstat_py.analysis.quantities import Quantity
from gstat_py.data.covariates import CellCovariate
from gstat_py.data.locations import Locations
from gstat_py.data.problem import Problem
from gstat_py.data.variables import INTERCEPT
from gstat_py.data.zones import Zones
from gstat_py.messages import Message
from gstat_py.running import Runner
from gstat_py.simulation.stream import Stream
from gstat_py.variogram.table import SampleVariogram


@dataclass(frozen=True)
class Study:
    """A problem, how to solve it, where, and which results are wanted."""

    problem: Problem
    plan: Plan
    options: Options = field(default_factory=Options)
    locations: Locations | None = None
    validating: bool = False  # the locations are the observations, each left out in turn
    quantities: tuple[Quantity, ...] = ()
    # The pairs whose model is still to be found, each with the way to find it: "auto" or "reml"
    automatic: Mapping[Pair, str] = field(default_factory=dict)
    # Sample variograms that were given in place of data, or that models were fitted to
    samples: Mapping[Pair, SampleVariogram] = field(default_factory=dict)
    by_likelihood: tuple[int, ...] = ()  # the variables whose model was found without one
    marginals: tuple[float | CellCovariate, ...] = ()  # a mean and a variance for each variable
    zones: Zones | None = None
    zone_quantities: tuple[Quantity, ...] = ()  # of the mean of each zone
    runner: Runner = field(default_factory=Runner)
    stream: Stream = field(default_factory=Stream)
    is_checked: bool = False
    messages: tuple[Message, ...] = ()  # the warnings so far

    @property
    def method(self) -> Method:
        """That of the plan."""
        return self.plan.method

    @property
    def names(self) -> list[str]:
        """Those of the variables."""
        return [variable.name for variable in self.problem.variables]

    @property
    def result_names(self) -> list[str]:
        """The variables that results go by; in the stratified mode, the first stands for all."""
        return self.names[:1] if self.plan.stratified else self.names

    @property
    def has_targets(self) -> bool:
        """Whether there is anything to predict or simulate at."""
        return self.locations is not None or self.validating

    @property
    def modelled(self) -> set[Pair]:
        """The pairs that have a model, or will have."""
        return {*self.problem.models, *self.automatic}

    @property
    def is_joint(self) -> bool:
        """Whether all variables enter one system of equations."""
        merged = self.method.uses_trend and bool(self.problem.merges)
        return self.plan.mode == "multivariable" and (self.method.needs_model or merged)

    @property
    def uses_hypercube(self) -> bool:
        """Whether the realisations are made a Latin hypercube sample."""
        gaussian = self.method.task == "simulation" and not self.method.indicators
        return gaussian and bool(self.options.hypercube) and self.options.realisations > 1

    @cached_property
    def posed(self) -> Problem:
        """The problem as the method sees it."""
        variables = self.problem.variables
        if self.method.trend in ("constant", "estimated"):
            variables = tuple(
                replace(v, coefficients=None, variance_function="identity") for v in variables
            )
        if self.method.trend == "constant":
            variables = tuple(
                replace(v, trend=(INTERCEPT,), covariates=v.covariates[:, :0]) for v in variables
            )
        problem = replace(self.problem, variables=variables).with_unified_sites()
        if self.method.task == "simulation" and self.locations is not None:
            return problem.simulated_at(self.locations)
        return problem

    def standard_quantities(self, realisations: int | None = None) -> list[Quantity]:
        """All that the method gives in the model's units; perhaps of the first realisations."""
        if self.method.task == "simulation":
            numbers = range(self.options.realisations)[:realisations]
            return [Quantity("simulation", (name,), numbers) for name in self.result_names]
        if self.method.task != "prediction":
            return []
        quantities = []
        for name in self.result_names:
            quantities += [Quantity("prediction", (name,)), Quantity("variance", (name,))]
        if self.is_joint:
            quantities += [Quantity("covariance", pair) for pair in combinations(self.names, 2)]
        return quantities

    def wanting(self, quantities: Iterable[Quantity]) -> Study:
        """The same study, with these quantities too."""
        return replace(self, quantities=tuple(dict.fromkeys([*self.quantities, *quantities])))

    def warned(self, messages: Iterable[Message]) -> Study:
        """The same study, with these warnings too."""
        return replace(self, messages=(*self.messages, *messages))
