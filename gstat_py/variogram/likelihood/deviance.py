"""The restricted likelihood of a nugget plus one Matérn term, and its gradient."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.likelihood import SUMS, Correlation, Terms, fill_matrix, matrix_sums
from gstat_py.prediction.dense import invert_lower
from gstat_py.variogram.likelihood.parameters import Candidate
from gstat_py.variogram.likelihood.vecchia import VecchiaFactor


class ExactFactor:
    """ln|R| and Z′R⁻¹Z, for the columns Z."""

    def __init__(
        self, correlation: Correlation, points: Array, errors: Array, columns: Array
    ) -> None:
        self._given = (correlation, points, errors)
        matrix = np.zeros((len(points), len(points)))
        fill_matrix(*self._given, matrix)
        self._whitener = np.linalg.cholesky(matrix)
        self.log_determinant = 2 * float(np.log(self._whitener.diagonal()).sum())
        invert_lower(self._whitener)
        self.whitened = self._whitener @ columns
        self.weights = np.ones(len(points))
        self.products = self.whitened.T @ self.whitened

    def sums(self, form: Array) -> Array:
        """The kernels' sums for the gradient of ln|R| + trace(`form` Z′R⁻¹Z)."""
        solved = self._whitener.T @ self.whitened
        weights = self._whitener.T @ self._whitener
        weights -= solved @ form @ solved.T
        sums = np.zeros(SUMS)
        matrix_sums(*self._given, weights, sums)
        return sums


@dataclass(frozen=True)
class Likelihood:
    """Of values at given points. A deviance is −2 ln L, less (n − p)(1 + ln 2π)."""

    points: Array  # (n, 3)
    functions: Array  # (n, p), independent of each other
    errors: Array  # (n,) the given error variances, or zeros
    count: int  # of all observations, of which these may be only those that `terms` draw on
    diameter: float = 0.0  # of the sphere that the points lie on, if they do
    terms: Terms | None = None  # of Vecchia's approximation; without them it is exact
    threads: int = 1

    @property
    def freedom(self) -> int:
        """n − p."""
        return self.count - self.functions.shape[1]

    def deviances(self, candidate: Candidate, values: Array) -> tuple[Array, Array]:
        """For each column of `values` the deviance, and the total sill that goes with it."""
        return self._deviances(candidate, self._factor(candidate, values))

    def with_gradient(self, candidate: Candidate, values: Array) -> tuple[float, Array]:
        """The deviance of one column, and its slope by each parameter."""
        factor = self._factor(candidate, values)
        deviances, sills = self._deviances(candidate, factor)
        form = np.zeros_like(factor.products)
        form[:-1, :-1] = np.linalg.inv(factor.products[:-1, :-1])
        contrast = np.append(-form[:-1, :-1] @ factor.products[:-1, -1], 1)
        form += np.outer(contrast, contrast) / sills[0]
        slopes = candidate.slopes(factor.sums(form))
        if "sill" in slopes:
            slopes["sill"] += self.freedom - contrast @ factor.products @ contrast / sills[0]
        return float(deviances[0]), np.array(list(slopes.values()))

    def kurtosis(self, candidate: Candidate, values: Array) -> float:
        """That of the errors with which the observations follow from their predecessors."""
        factor = self._factor(candidate, values)
        trend = np.linalg.solve(factor.products[:-1, :-1], factor.products[:-1, -1])
        squares = (factor.whitened @ np.append(-trend, 1)) ** 2
        weights = factor.weights / factor.weights.sum()
        return float(weights @ squares**2 / (weights @ squares) ** 2)

    def _factor(self, candidate: Candidate, values: Array) -> ExactFactor | VecchiaFactor:
        correlation = candidate.correlation(self.diameter)
        # A matrix product might round equal rows differently, and so part a repeated site.
        points = np.einsum("ni,ij->nj", self.points, candidate.stretch(), order="C")
        columns = np.ascontiguousarray(np.column_stack([self.functions, values]))
        if self.terms is None:
            return ExactFactor(correlation, points, self.errors, columns)
        return VecchiaFactor(correlation, points, self.errors, columns, self.terms, self.threads)

    def _deviances(
        self, candidate: Candidate, factor: ExactFactor | VecchiaFactor
    ) -> tuple[Array, Array]:
        size = self.functions.shape[1]
        products = factor.products
        lower = np.linalg.cholesky(products[:size, :size])
        explained = np.linalg.solve(lower, products[:size, size:])
        squares = np.diag(products)[size:] - (explained**2).sum(axis=0)
        if not (squares > 0).all():
            raise np.linalg.LinAlgError("the residuals have no positive sum of squares")
        sills = squares / self.freedom
        if "sill" in candidate.values:
            sills = np.full(len(squares), math.exp(candidate.values["sill"]))
        determinants = factor.log_determinant + 2 * np.log(np.diag(lower)).sum()
        return determinants + self.freedom * (np.log(sills) - 1) + squares / sills, sills
