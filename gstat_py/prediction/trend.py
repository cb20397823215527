"""The matrix of base functions, with one column for each trend coefficient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.support import Support
from gstat_py.data.variables import INTERCEPT, Targets, covariate_count, location_text
from gstat_py.errors import NotAllowedError, SingularError
from gstat_py.kernels.rows import orthonormalise
from gstat_py.messages import option

_DEPENDENT = 1e-11  # a function of which no more is left by the others adds nothing to them


class Basis:
    """The base functions of all variables, side by side; merged ones share a column."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        owners = _owners(problem)
        distinct = sorted(set(owners.values()))
        self.size = len(distinct)
        self.columns = [
            [distinct.index(owners[k, j]) for j in range(len(variable.trend))]
            for k, variable in enumerate(problem.variables)
        ]
        self.names = [
            f"'{problem.variables[k].trend[j].name}' of {problem.variables[k].name}"
            for k, j in distinct
        ]
        self.uses = np.zeros((len(self.columns), self.size), bool)
        for k, columns in enumerate(self.columns):
            self.uses[k, columns] = True
        self.own = self.uses & (self.uses.sum(axis=0) == 1)

    @property
    def own_intercepts(self) -> bool:
        """Whether each variable has an intercept that it shares with no other."""
        return all(
            variable.trend[:1] == (INTERCEPT,) and self.own[k, self.columns[k][0]]
            for k, variable in enumerate(self.problem.variables)
        )

    def known_coefficients(self) -> Array:
        """The given coefficients, one for each column."""
        return np.concatenate([v.coefficients or () for v in self.problem.variables])

    def at_observations(self, number: int) -> Array:
        """(n, p): the functions at the observations of one variable."""
        variable = self.problem.variables[number]
        return self._evaluate(number, variable.coordinates, variable.covariates, None)

    def at_nodes(self, number: int, targets: Targets) -> Array:
        """(T, p): the functions of one variable at targets, averaged over the support."""
        earlier = self.problem.variables[:number]
        first = self.problem.first_covariate + covariate_count(earlier)
        covariates = targets.covariates[:, first:]
        return self._evaluate(number, targets.coordinates, covariates, self.problem.support)

    def at_targets(self, targets: Targets) -> Array:
        """(T, m, p): the functions of each variable at targets."""
        return np.stack([self.at_nodes(k, targets) for k in range(len(self.columns))], axis=1)

    def _evaluate(
        self, number: int, coordinates: Array, covariates: Array, support: Support | None
    ) -> Array:
        out = np.zeros((len(coordinates), self.size))
        remaining = iter(covariates.T)
        trend = self.problem.variables[number].trend
        for function, column in zip(trend, self.columns[number], strict=True):
            if function.powers is None:
                out[:, column] += next(remaining)
            elif function == INTERCEPT:
                out[:, column] += 1
            else:
                out[:, column] += self._monomial(function.powers, coordinates, support)
        return out

    def _monomial(self, powers: tuple[int, ...], points: Array, support: Support | None) -> Array:
        """The mean of Π(x + offset) over the nodes, by expanding it in moments of the offsets."""
        extent = self.problem.extent
        factors = [axis for axis, power in enumerate(powers) for _ in range(power)]
        scaled = extent.scale(points)[:, factors]
        if support is None:
            return scaled.prod(axis=1)
        offsets = (support.offsets / extent.span)[:, factors]
        total = np.zeros(len(points))
        for choice in np.ndindex((2,) * len(factors)):
            moved = np.array(choice, bool)
            total += scaled[:, ~moved].prod(axis=1) * (support.weights @ offsets[:, moved].prod(1))
        return total

    def dependence_error(self, column: int, target: Array | None) -> SingularError:
        """The error for a base function that the earlier ones already span."""
        if target is None:
            return SingularError(
                f"in the trend: base function {self.names[column]} is constant or depends on the "
                f"others; drop it from {option('covariates', '')} or lower {option('degree', '')}"
            )
        return SingularError(
            f"at target {location_text(target, self.problem.axes)}: base function "
            f"{self.names[column]} is constant or depends on the others within the neighbourhood; "
            "drop it, widen the neighbourhood, or get missing values there with "
            f"{option('condition_limit', '1e8')}"
        )


def _owners(problem: Problem) -> dict[tuple[int, int], tuple[int, int]]:
    """For each (variable, function), the first one that has its coefficient."""
    owners = {(k, j): (k, j) for k, v in enumerate(problem.variables) for j in range(len(v.trend))}
    merged: set[tuple[int, int]] = set()
    for merge in problem.merges:
        earlier, later = sorted((merge.first, merge.second))
        if later in merged or earlier == later:
            name = problem.variables[later[0]].name
            raise NotAllowedError(
                f"{option('merges')}: base function {later[1]} of {name} is merged twice"
            )
        merged.add(later)
        kept, dropped = sorted((owners[earlier], owners[later]))
        owners = {key: kept if owner == dropped else owner for key, owner in owners.items()}
    return owners


@dataclass(frozen=True)
class Orthonormal:
    """Base functions made orthonormal within each of T selections.

    That removes the trouble with covariates such as UTM coordinates, which hardly vary within one.
    """

    functions: Array  # (T, p, width)
    at_targets: Array  # (T, m, p)
    before: Array  # (T, p) the length of each function
    after: Array  # (T, p) and of what the earlier ones left of it

    @classmethod
    def of(cls, columns: Array, index: Array, counts: Array, at_targets: Array) -> Orthonormal:
        """Of the rows `index[t, :counts[t]]` of `columns`."""
        functions = np.empty((len(index), columns.shape[1], index.shape[1]))
        moved = at_targets.copy()
        left = np.empty((len(index), columns.shape[1], 2))
        if columns.shape[1]:
            orthonormalise(columns, index, counts.astype(np.int32), functions, moved, left)
        return cls(functions, moved, left[..., 0], left[..., 1])

    @property
    def dependent(self) -> Array:
        """(T, p): whether a function depends on those before it."""
        return self.after <= _DEPENDENT * self.before

    def condition(self, size: int) -> Array:
        """(T,): an estimate of the condition number of the first `size` functions."""
        with np.errstate(all="ignore"):
            longest = self.before[:, :size].max(axis=1, initial=0)
            return longest / self.after[:, :size].min(axis=1, initial=np.inf)


def orthonormal_whole(columns: Array) -> Orthonormal:
    """All rows as one selection; `at_targets[0]` is the matrix of the change of basis."""
    n, p = columns.shape
    index = np.arange(n, dtype=np.int32)[None]
    return Orthonormal.of(np.ascontiguousarray(columns), index, np.array([n]), np.eye(p)[None])
