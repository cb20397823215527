"""Variances from a large system, for a cluster of targets, without most of the n² work for each.

Kriging explains |L⁻¹c|² of a target's variance, where C = LL′ and c has its covariances with the
points. That is a sum of squares along n orthogonal directions, and for targets that lie together
nearly all of it falls along few: those of the nearest points, which screen off the others, and some
more that are found from random sums of the targets. The rest is measured for every target along
random directions. Where it is not negligible, the caller takes the full sum.
"""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.prediction.triangular import cholesky, invert_lower, times_lower, times_upper

FEWEST_POINTS = 900  # with fewer, the full sum costs little more
FEWEST_ROWS = 256  # of covariances in a cluster; fewer do not repay the search for directions
MOST_ROWS = 1536  # more would lie too far apart
LARGEST_CONDITION = 1e7  # beyond it rounding could exceed the tolerance
# The measured rest may be this part of the kriging variance. The chance that 12 probes measure
# less than a hundredth of the true rest is 6e-11, so the variance is good to 1e-8.
TOLERANCE = 1e-10
_PROBES = 12
_FAR_DIRECTIONS = 32
_NEAR_POINTS = (224, 1000)  # between these limits, a sixth of all
_UNCORRELATED = 1e-15  # what rounding leaves of a correlation beyond the range


class Screening:
    """For the matrix C, whose inverse factor L⁻¹ is `inverse`."""

    def __init__(self, matrix: Array, inverse: Array) -> None:
        random = np.random.RandomState(0)
        self.matrix = matrix
        self.inverse = inverse
        self.deviations = np.sqrt(matrix.diagonal())
        self.near_count = int(np.clip(len(matrix) // 6, *_NEAR_POINTS))
        self.mixture = random.standard_normal((MOST_ROWS // _FAR_DIRECTIONS, _FAR_DIRECTIONS))
        self.probes = random.standard_normal((_PROBES, len(matrix)))
        self.probe_weights = times_lower(self.probes, inverse)

    def components(self, c: Array, prior: Array) -> tuple[Array, Array]:
        """L⁻¹c along the few directions, and the sum of squares that is left, for each row of c.

        `c` is (T, m, n), and `prior` has the m variances at a target.
        """
        scales = np.sqrt(prior)[:, None] * self.deviations
        closeness = (c.max(axis=0) / scales).max(axis=0)
        reached = closeness > _UNCORRELATED
        if reached.mean() < 1 / 3:
            reached |= (c.min(axis=0) / scales).min(axis=0) < -_UNCORRELATED
        rows = c.reshape(-1, c.shape[2])
        if reached.mean() < 1 / 3:
            return self._within_range(rows, np.flatnonzero(reached)), np.zeros(len(rows))
        near = np.argpartition(-closeness, self.near_count)[: self.near_count]
        return self._near_and_far(rows, np.sort(near))

    def _within_range(self, c: Array, reached: Array) -> Array:
        """If c is 0 but at a few points, their block of C⁻¹ gives the whole sum."""
        columns = self.inverse[:, reached]
        return times_lower(c[:, reached], cholesky(columns.T @ columns))

    def _near_and_far(self, c: Array, near: Array) -> tuple[Array, Array]:
        with_near = self.matrix[near]
        near_inverse = cholesky(with_near[:, near])
        invert_lower(near_inverse)

        def near_weights(covariances: Array) -> Array:
            return times_lower(times_upper(covariances, near_inverse), near_inverse)

        terms = len(c) // _FAR_DIRECTIONS
        stacked = c[: terms * _FAR_DIRECTIONS].reshape(terms, _FAR_DIRECTIONS, -1)
        sums = np.einsum("ik,ikn->kn", self.mixture[:terms], stacked)
        sums -= near_weights(sums[:, near]) @ with_near
        directions = np.linalg.qr(times_upper(sums, self.inverse).T)[0]
        far = times_lower(directions.T, self.inverse)
        weights = np.concatenate([far, self.probe_weights - (self.probes @ directions) @ far])
        # So corrected, the weights see only what the near points leave unexplained.
        weights[:, near] -= near_weights(weights @ with_near.T)
        along_far, along_probes = np.split(c @ weights.T, [_FAR_DIRECTIONS], axis=1)
        along_near = times_upper(c[:, near], near_inverse)
        return np.concatenate([along_near, along_far], axis=1), (along_probes**2).mean(axis=1)


def clusters(places: Array, most: int) -> list[Array]:
    """The numbers of (T, 3) places, halved along the longest side into groups of at most `most`."""
    if len(places) <= most:
        return [np.arange(len(places))]
    order = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")
    halves = np.array_split(order, 2)
    return [half[group] for half in halves for group in clusters(places[half], most)]
