"""gstat's choice among equidistant points, for `ties='gstat'`.

gstat compares squared distances in single precision, and those are called keys here. Our own
search finds the candidates: the nearest points, and all that may share a key with the last. Only
where that leaves a choice is gstat's tree built and asked.
"""

from __future__ import annotations

import threading

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.box import Box
from gstat_py.data.problem import Problem
from gstat_py.kernels.quadtree import Quadtree, build_quadtree
from gstat_py.kernels.ranking import Tolerance
from gstat_py.kernels.ties import ENTRY_SIZE, order_ties, single_keys, thin_sectors
from gstat_py.prediction.selection import Selection

# Distances with one key differ by less than this share. gstat allows for no noise in coordinates.
CANDIDATES = Tolerance(share=1e-7, rounding=0.0, size=0.0)
_BUILDING = threading.Lock()  # not an attribute, as a searcher travels to a cluster


class GstatTies:
    """For the points of one variable. All coordinates have the data's own axes first."""

    def __init__(self, problem: Problem, number: int, points: Array, columns: list[int]) -> None:
        variable = problem.variables[number]
        self.points = points
        self.dimensions = max(len(problem.axes), 1)
        self.split = min(problem.split, len(points) + 1)
        box = problem.first_box or Box.of_variable(variable)
        self.first_box = (*(box.corner[axis] for axis in columns), box.side)
        rules = variable.neighbourhood
        # gstat makes its tree at the first search that needs one, from the points that exist then.
        needed_from = 1 if rules.radius is not None else (rules.maximum or 0) + 1
        self.starts_divided = max(len(variable), needed_from) >= problem.split
        self.set_ranks(np.arange(float(len(points))))

    def set_ranks(self, ranks: Array) -> None:
        """Points arrive in the tree in the order of their ranks, unless those are infinite."""
        self._ranks = ranks
        self._tree: Quadtree | None = None

    def keys(self, selection: Selection, targets: Array) -> Array:
        """(T, width): those of the points of each row, and then infinities."""
        keys = np.empty(selection.index.shape)
        single_keys(self.points, targets, selection.index, selection.counts, keys)
        return keys

    def within(self, candidates: Selection, targets: Array, radius: float) -> Selection:
        """Those whose key is at most the square of the radius."""
        if radius == np.inf:
            return candidates
        inside = self.keys(candidates, targets) <= radius * radius
        if np.count_nonzero(inside) == candidates.counts.sum():
            return candidates
        return candidates.filtered(inside)

    def nearest(self, candidates: Selection, targets: Array, ranks: Array, limit: int) -> Selection:
        """The first `limit` that gstat finds, in any order."""
        rows = np.flatnonzero(candidates.counts > limit)
        if not len(rows):
            return candidates
        cut = Selection(candidates.index[rows], candidates.counts[rows])
        index = candidates.index[:, :limit].copy()
        index[rows] = self._sorted(cut, targets[rows], ranks[rows], limit - 1, limit)
        return Selection(index, np.minimum(candidates.counts, limit))

    def as_found(self, selection: Selection, targets: Array, ranks: Array) -> Selection:
        """The same points, in the order in which gstat finds them."""
        index = self._sorted(selection, targets, ranks, 0, selection.index.shape[1])
        return Selection(index, selection.counts)

    def _sorted(
        self, selection: Selection, targets: Array, ranks: Array, start: int, stop: int
    ) -> Array:
        """The first `stop` points of each row by key, and from `start` on in gstat's order."""
        keys = self.keys(selection, targets)
        order = np.argsort(keys, axis=1, kind="stable")
        keys = np.take_along_axis(keys, order, axis=1)
        index = np.take_along_axis(selection.index, order, axis=1)
        following = keys[:, start + 1 : stop + 1]
        is_tied = following == keys[:, start : start + following.shape[1]]
        if (is_tied & (following < np.inf)).any():
            waiting = np.empty((index.shape[1], ENTRY_SIZE))
            tree = self._grown_tree()
            order_ties(
                tree,
                self._ranks,
                self.dimensions,
                targets,
                ranks,
                keys,
                start,
                stop,
                index,
                waiting,
            )
        return np.ascontiguousarray(index[:, :stop])

    def _grown_tree(self) -> Quadtree:
        with _BUILDING:
            if self._tree is None:
                present = np.flatnonzero(self._ranks < np.inf)
                self._tree = build_quadtree(
                    points=self.points,
                    ranks=self._ranks,
                    arrivals=present[np.argsort(self._ranks[present])],
                    first_box=self.first_box,
                    starts_divided=self.starts_divided,
                    dimensions=self.dimensions,
                    split=self.split,
                )
            return self._tree


def thinned(selection: Selection, keys: Array, sectors: Array, limit: int) -> Selection:
    """In each sector the `limit` lowest keys, of rows in the order in which gstat has them."""
    kept = Selection(selection.index.copy(), selection.counts.copy())
    with np.errstate(over="ignore"):
        keys = keys.astype(np.float32)
    entries = np.empty(keys.shape[1], np.intp)
    thin_sectors(keys, sectors, limit, kept.index, kept.counts, entries)
    return kept.trimmed()
