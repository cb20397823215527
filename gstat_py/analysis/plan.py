"""The two decision trees: which method, and how several variables go together."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

from gstat_py.analysis.methods import METHODS, Method
from gstat_py.data.variables import Variable, has_trend

Mode: TypeAlias = Literal["single", "multiple", "multivariable", "stratified"]
Pair: TypeAlias = tuple[int, int]  # the numbers of two variables, the lower first


@dataclass(frozen=True)
class Plan:
    """A method, and a mode."""

    method: Method
    mode: Mode

    @property
    def stratified(self) -> bool:
        """Whether each location takes the variable of its stratum."""
        return self.mode == "stratified"

    @property
    def title(self) -> str:
        """What is done, in words."""
        title = self.method.title.format("stratified " if self.stratified else "")
        if self.mode == "multivariable":
            title = title.replace("kriging", "cokriging").replace("simulation", "cosimulation")
        return title


def choose_method(name: str | None, variables: Sequence[Variable], modelled: bool) -> Method:
    """The method of this name, or else the one that the data and the models imply."""
    if name == "trend" and not modelled:
        name = "ls"
    elif name == "uk" and not has_trend(variables):
        name = "ok"
    elif name is None and not modelled:
        name = "ls" if has_trend(variables) else "id"
    elif name is None and any(variable.coefficients is not None for variable in variables):
        name = "sk"
    elif name is None:
        name = "uk" if has_trend(variables) else "ok"
    return METHODS[name]


def choose_mode(
    method: Method, count: int, pairs: Collection[Pair], merged: bool, has_strata: bool
) -> Mode:
    """For `count` variables, of which these `pairs` have a variogram."""
    if count < 2:
        return "single"
    crossed = all(pair in pairs for pair in combinations(range(count), 2))
    if crossed or (merged and not pairs):
        return "multivariable"
    fills_all_variables = method.task == "lookup" or (
        method.takes_all_variables and method.searches
    )
    return "stratified" if has_strata and not fills_all_variables else "multiple"
