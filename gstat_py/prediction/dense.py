"""One large kriging system, factored once for many targets."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.machine import require_memory, single_threaded_blas
from gstat_py.messages import option
from gstat_py.prediction import screening
from gstat_py.prediction.absent_classes import condition_without, lacks_class
from gstat_py.prediction.points import KrigingPoints
from gstat_py.prediction.selection import Selection
from gstat_py.prediction.solution import Solution, Status, status_by_condition
from gstat_py.prediction.trend import orthonormal_whole
from gstat_py.prediction.triangular import cholesky, invert_lower, times_lower, times_upper

_ROUNDING = 1e-15  # of the variance at a target, in a kriging variance
LIMIT_THE_NEIGHBOURHOOD = (
    f"limit the neighbourhood with {option('maximum', '')} (say {option('maximum', '50')}) or "
    f"{option('radius', '')}"
)


def require_dense_memory(points: int, remedy: str) -> None:
    """Refuse a system that does not fit: the matrix, its factor and a working copy."""
    require_memory(26 * points * points, f"one system of {points} points", remedy)


class DenseSystem:
    """The system of the points `index`, of which `counts` are of each kind."""

    def __init__(
        self,
        points: KrigingPoints,
        index: Array,
        counts: Array,
        universal: bool,
        *,
        threads: int = 1,
        many_variances: bool = False,
    ) -> None:
        n = len(index)
        require_dense_memory(n, LIMIT_THE_NEIGHBOURHOOD)
        self.points = points
        self.index = index
        self.counts = counts
        self.screening: screening.Screening | None = None
        self.status = self._prepare(universal, threads, many_variances)

    def _prepare(self, universal: bool, threads: int, many_variances: bool) -> Status:
        points = self.points
        index = self.index
        limit = self.points.problem.condition_limit
        basis = orthonormal_whole(points.functions[index, : None if universal else 0])
        dropped = basis.dependent & points.classes[: None if universal else 0]
        kept = ~dropped[0]
        self.functions = basis.functions[0, kept].T
        self.change = basis.at_targets[0][:, kept]
        self.change_to_dropped = basis.at_targets[0][:, ~kept]
        if basis.dependent[0, kept].any():
            return Status.OVER_LIMIT if limit else Status.DEPENDENT
        if limit and condition_without(basis, dropped)[0] ** 2 > limit:
            return Status.OVER_LIMIT
        if points.repeated(Selection(index[None], np.array([len(index)])))[0]:
            return Status.OVER_LIMIT if limit else Status.REPEATED
        matrix = points.matrix(index, self.counts)
        self.solver: _Cholesky | _Pivoted
        try:
            self.solver = _Cholesky(matrix, self.functions, threads)
        except np.linalg.LinAlgError:
            self.solver = _Pivoted(matrix, self.functions, self.counts)
        else:
            sound = self.solver.condition < screening.LARGEST_CONDITION
            sound &= bool((points.prior.diagonal() > 0).all())
            if many_variances and sound and len(index) >= screening.FEWEST_POINTS:
                self.screening = screening.Screening(matrix, self.solver.inverse)
        status = Status(status_by_condition(points, np.array([self.solver.condition]))[0])
        if status < Status.TOO_FEW:
            self.dual = self.solver.solve(points.rows[index, 4][None], np.zeros((1, kept.sum())))
        return status

    def solve(self, targets: Array, basis: Array, variances: bool, weights: bool) -> Solution:
        """The solutions at (T, 3) targets, whose base functions are (T, m, p)."""
        out = Solution.empty(len(targets), self.points.variables, len(self.index), weights)
        out.status[:] = self.status
        if self.status >= Status.TOO_FEW:
            return out
        out.status[self._lacks_class(basis)] = Status.CLASS_LACKING
        if variances and not weights and self.screening is not None:
            self._solve_clusters(targets, basis, out)
            return out
        step = max(8, 2**20 // (len(self.index) + 1) // self.points.variables)
        for first in range(0, len(targets), step):
            some = slice(first, first + step)
            c, f = self._right_sides(targets[some], basis[some])
            out.predictions[some] = self._predict(c, f)
            if variances:
                out.covariances[some] = self.points.prior - self.solver.gram(c, f)
            if weights:
                out.weights[some] = self.solver.solve(_flat(c), _flat(f))[0].reshape(c.shape)
        return out

    def _solve_clusters(self, targets: Array, basis: Array, out: Solution) -> None:
        """Targets that lie together share most of the work on their variances."""
        assert self.screening is not None and isinstance(self.solver, _Cholesky)
        m = self.points.variables
        prior = self.points.prior
        promising = True
        for some in screening.clusters(targets, max(1, screening.MOST_ROWS // m)):
            c, f = self._right_sides(targets[some], basis[some])
            out.predictions[some] = self._predict(c, f)
            if promising and len(some) * m >= screening.FEWEST_ROWS:
                components, rest = self.screening.components(c, prior.diagonal())
                out.covariances[some] = prior - self.solver.gram(c, f, components)
                variances = np.einsum("taa->ta", out.covariances[some])
                allowed = screening.TOLERANCE * variances + _ROUNDING * prior.diagonal()
                failed = ~(rest.reshape(-1, m) <= allowed).all(axis=1)
                promising = failed.mean() < 0.5
                some = some[failed]
                c = c[failed]
                f = f[failed]
            out.covariances[some] = prior - self.solver.gram(c, f)

    def leave_out(self, targets: Array, basis: Array, omitted: Selection) -> Solution:
        """As `solve`, had the rows `omitted` of the system not been there.

        With K the bordered matrix, w a target's solution and S the rows left out, the prediction
        loses w_S′ (K⁻¹)_SS⁻¹ (K⁻¹z)_S and the variance gains w_S′ (K⁻¹)_SS⁻¹ w_S (Dubrule 1983).
        """
        m = self.points.variables
        live = omitted.live
        out = Solution.empty(len(targets), m, 0, weights=False)
        out.status[:] = self.status
        if self.status >= Status.TOO_FEW or not len(targets):
            return out
        out.status[self._lacks_class(basis)] = Status.CLASS_LACKING
        c, f = self._right_sides(targets, basis)
        units = (omitted.index[..., None] == np.arange(len(self.index))) & live[..., None]
        c = np.concatenate([c, units], axis=1)
        f = np.concatenate([f, np.zeros((*live.shape, f.shape[2]))], axis=1)
        gram = self.solver.gram(c, f)
        predictions = self._predict(c, f)
        inner = gram[:, m:, m:] + np.eye(live.shape[1]) * ~live[..., None]
        gain = np.linalg.solve(inner, gram[:, m:, :m])
        out.predictions[:] = predictions[:, :m] - np.einsum("tsa,ts->ta", gain, predictions[:, m:])
        out.covariances[:] = self.points.prior - gram[:, :m, :m] + gram[:, :m, m:] @ gain
        return out

    def coefficients(self) -> tuple[Array, Array]:
        """The generalised least squares estimate of the trend coefficients, and its covariance."""
        nothing = np.zeros((1, len(self.change), len(self.index)))
        return self.change @ self.dual[1][0], -self.solver.gram(nothing, self.change[None])[0]

    def _lacks_class(self, basis: Array) -> Array:
        left = basis @ self.change_to_dropped
        return np.asarray(lacks_class(left, np.ones((1, left.shape[2]), bool)).any(axis=1))

    def _right_sides(self, targets: Array, basis: Array) -> tuple[Array, Array]:
        m = self.points.variables
        each = [self.points.covariances(m + a, targets, self.index, self.counts) for a in range(m)]
        return each[0][:, None] if m == 1 else np.stack(each, axis=1), basis @ self.change

    def _predict(self, c: Array, f: Array) -> Array:
        return (_flat(c) @ self.dual[0][0] + _flat(f) @ self.dual[1][0]).reshape(c.shape[:2])


def _flat(stack: Array) -> Array:
    return stack.reshape(stack.shape[0] * stack.shape[1], stack.shape[2])


def _products(left: Array, right: Array, shape: tuple[int, ...]) -> Array:
    full = (*shape, left.shape[1])
    return np.einsum("tan,tbn->tab", left.reshape(full), right.reshape(full))


class _Cholesky:
    """C = LL′, held as L⁻¹, so that all work per target is matrix products."""

    def __init__(self, matrix: Array, functions: Array, threads: int) -> None:
        self.inverse = cholesky(matrix, threads)
        if (self.inverse.diagonal() ** 2 <= 1e-13 * matrix.diagonal()).any():
            raise np.linalg.LinAlgError
        invert_lower(self.inverse, threads)
        scales = np.sqrt(matrix.diagonal())
        precisions = np.einsum("ij,ij->j", self.inverse, self.inverse) * scales**2
        largest = max(1.0, (matrix @ (1 / scales) / scales).max(initial=0))
        self.condition = float(largest * precisions.max(initial=1))
        self.q, r = np.linalg.qr(self.inverse @ functions)
        self.r_inverse = np.linalg.inv(r)
        self.trend_weights = times_lower(self.q.T, self.inverse).T

    def _whiten(self, c: Array, f: Array) -> tuple[Array, Array]:
        y = times_upper(c, self.inverse)
        return y, f @ self.r_inverse - y @ self.q

    def gram(self, c: Array, f: Array, components: Array | None = None) -> Array:
        """r′K⁻¹r for each target's right-hand sides r = (c, f).

        If given, the `components` of L⁻¹c along orthonormal directions stand in for it.
        """
        if components is None:
            y, u = self._whiten(_flat(c), _flat(f))
        else:
            y = components
            u = _flat(f) @ self.r_inverse - _flat(c) @ self.trend_weights
        return _products(y, y, c.shape[:2]) - _products(u, u, c.shape[:2])

    def solve(self, c: Array, f: Array) -> tuple[Array, Array]:
        """K⁻¹r for each row r = (c, f), split likewise."""
        y, u = self._whiten(c, f)
        return times_lower(y + u @ self.q.T, self.inverse), -u @ self.r_inverse.T


class _Pivoted:
    """LU of the bordered matrix, for a C that is not positive definite."""

    def __init__(self, matrix: Array, functions: Array, counts: Array) -> None:
        from scipy.linalg.lapack import dgetrf

        self.n, p = functions.shape
        ends = np.cumsum(counts)
        largest = [
            abs(matrix[b - k : b, b - k : b]).max(initial=0)
            for k, b in zip(counts, ends, strict=True)
        ]
        scales = np.repeat([1 / np.sqrt(value or 1) for value in largest], counts)
        self.scales = np.concatenate([scales, 1 / abs(functions * scales[:, None]).max(axis=0)])
        bordered = np.block([[matrix, functions], [functions.T, np.zeros((p, p))]])
        bordered *= self.scales
        bordered *= self.scales[:, None]
        with single_threaded_blas():
            self.lu, self.swaps, _ = dgetrf(bordered.T, overwrite_a=True)
        smallest = abs(self.lu.diagonal()).min(initial=1)
        self.condition = float(len(bordered) / smallest) if smallest else np.inf

    def gram(self, c: Array, f: Array) -> Array:
        """r′K⁻¹r for each target's right-hand sides r = (c, f)."""
        weights, multipliers = self.solve(_flat(c), _flat(f))
        shape = c.shape[:2]
        return _products(weights, _flat(c), shape) + _products(multipliers, _flat(f), shape)

    def solve(self, c: Array, f: Array) -> tuple[Array, Array]:
        """K⁻¹r for each row r = (c, f), split likewise."""
        from scipy.linalg.lapack import dgetrs

        right = np.concatenate([c, f], axis=1) * self.scales
        # scipy changes the pivot array while it works, so each thread needs its own.
        with single_threaded_blas():
            solved = dgetrs(self.lu, self.swaps.copy(), right.T, overwrite_b=True)[0].T
        solved *= self.scales
        return solved[:, : self.n], solved[:, self.n :]
