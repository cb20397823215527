"""`Results` as plain arrays, in the shape in which the data and the targets were given."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gstat_py.analysis.derived import result_of
from gstat_py.analysis.quantities import Quantity, QuantityKind
from gstat_py.analysis.results import Results
from gstat_py.analysis.run import carry_out
from gstat_py.analysis.study import Study
from gstat_py.api.arguments import several_reals
from gstat_py.api.notices import announce
from gstat_py.api.posing import Call
from gstat_py.api.targets import GivenTargets
from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.data.problem import Problem
from gstat_py.data.variables import Targets
from gstat_py.errors import NotAllowedError


@dataclass(frozen=True)
class View:
    """Results, and how to arrange them."""

    results: Results
    several: bool  # the data came as a list, so arrays have an axis for the variables
    given: GivenTargets = field(default_factory=GivenTargets)

    @classmethod
    def of(cls, call: Call) -> View:
        """Carry out the study of a call."""
        results = carry_out(call.study)
        results.warnings = announce(results.messages)
        return cls(results, call.several, call.targets)

    @property
    def study(self) -> Study:
        """With the models that were used."""
        assert self.results.study is not None
        return self.results.study

    @property
    def problem(self) -> Problem:
        """The variables and their models."""
        return self.study.problem

    @property
    def geometry(self) -> Geometry | None:
        """That of the targets, if they are a grid."""
        return self.results.geometry

    @property
    def targets(self) -> Targets:
        """Their coordinates and covariates."""
        assert self.study.locations is not None
        return self.study.locations[:]

    def side_by_side(self, arrays: Iterable[Array]) -> Array:
        """The results of all variables along a last axis, or that of the only one."""
        each = [self.given.as_given(values) for values in arrays]
        return np.stack(each, axis=-1) if self.several or len(each) > 1 else each[0]

    def of_each(self, kind: QuantityKind, parameter: float | range | None = None) -> Array:
        """One quantity of all variables, side by side."""
        quantities = [Quantity(kind, (name,), parameter) for name in self.study.result_names]
        return self.side_by_side(result_of(self.results, quantity) for quantity in quantities)

    def shaped(self, values: Array) -> Array:
        """(targets, variables, ...) values, in the shape of the results."""
        assert self.study.locations is not None
        values = values if self.several else values[:, 0]
        return values.reshape(*self.study.locations.shape, *values.shape[1:])


def levels_of(given: Any, what: str = "quantiles") -> list[float]:
    """Those of quantiles."""
    levels = several_reals(given, what)
    for level in levels:
        if not 0 < level < 1:
            raise NotAllowedError(f"{what}: {level:g} is not between 0 and 1; write 90% as 0.9")
    return levels


def summary_quantities(names: list[str], quantiles: Any, exceedances: Any) -> list[Quantity]:
    """Those that two arguments ask for, of each variable."""
    quantities = []
    for name in names:
        quantities += [Quantity("quantile", (name,), level) for level in levels_of(quantiles)]
        limits = several_reals(exceedances, "exceedances")
        quantities += [Quantity("exceedance", (name,), limit) for limit in limits]
    return quantities
