"""The rules by which a target selects points, for prediction and simulation alike."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.data.records import Axes
from gstat_py.kernels.lanes import LANES
from gstat_py.kernels.search import LEAF_SIZE, Query, Ranks, search
from gstat_py.kernels.sphere import earth_centred, great_circles
from gstat_py.kernels.tree import build_tree
from gstat_py.machine import interruptible
from gstat_py.prediction.edges import Barriers
from gstat_py.prediction.selection import Selection, check_width, joined

_TINY = 5e-324
_INF = np.inf
_ABOVE = (_TINY, _INF)
_FROM = (0, _INF)
_BELOW = (-_INF, -_TINY)
_UP_TO = (-_INF, 0)
_QUADRANTS = [(_FROM, _ABOVE), (_BELOW, _FROM), (_UP_TO, _BELOW), (_ABOVE, _UP_TO)]
_INCLUSIVE = 1 + 1e-15  # so that rounding does not exclude a point at exactly the radius


class Searcher:
    """Selects among the points of one variable. Selections count in `order`, not as given."""

    def __init__(self, problem: Problem, number: int, points: Array | None = None) -> None:
        points = problem.variables[number].coordinates if points is None else points
        self.rules = rules = problem.variables[number].neighbourhood
        self.model = problem.models.get((number, number))
        self.axes = problem.axes
        self.longlat = problem.longlat
        self.size = len(points)
        limited = rules.maximum is not None and rules.maximum < self.size
        self.maximum = rules.maximum if limited else None
        self.tree = None
        self.order = np.arange(self.size, dtype=np.int32)
        if self.size and (limited or rules.radius is not None):
            self.tree = interruptible(lambda: build_tree(self.embed(points), LEAF_SIZE))
            self.order = self.tree.order
        self.points = np.take(points, self.order, axis=0)
        lines = [line for group in problem.edges for line in group]
        self.barriers = Barriers(lines, self.points) if lines else None
        self.set_ranks(self.order.astype(float))

    @property
    def takes_all(self) -> bool:
        """Whether every target selects every point."""
        return self.tree is None and self.barriers is None

    def selects_like(self, other: Searcher) -> bool:
        """Whether both give each target the same selection, as long as ranks play no part."""
        alike = self.rules == other.rules and not self.rules.by_semivariance
        return self is other or (alike and np.array_equal(self.points, other.points))

    def set_ranks(self, ranks: Array) -> None:
        """Give the points, in `order`, their ranks: a target sees those ranked below its own."""
        lowest = np.zeros(0)
        if self.tree is not None:
            levels = [np.minimum.reduceat(ranks, self.tree.starts[:-1])]
            while len(levels[-1]) > 1:
                levels.append(np.minimum(levels[-1][::2], levels[-1][1::2]))
            lowest = np.concatenate([[0.0], *reversed(levels)])
        self.ranks = Ranks(np.concatenate([ranks, np.zeros(LANES)]), lowest)

    def change_ranks(self, points: Array, ranks: Array) -> None:
        """Hide some points, by an infinite rank, or give them back those of `set_ranks`."""
        self.ranks.of_points[points] = ranks

    def select(
        self, targets: Array, leave_out: bool = False, ranks: Array | None = None
    ) -> Selection:
        """The neighbourhood of each of the (T, 3) targets."""
        ask = _Request(
            self, targets, np.full(len(targets), _INF) if ranks is None else ranks, leave_out
        )
        rules = self.rules
        if self.tree is None:
            selection = ask.everything()
        elif rules.per_sector and self._sectors_are_independent():
            return ask.by_sector(rules.per_sector)
        else:
            selection = ask.with_minimum(None if rules.by_semivariance else self.maximum)
        if self.barriers is not None:
            selection = self.barriers.apply(selection, targets)
        if rules.per_sector:
            selection = self.cut_sectors(selection, targets)
        if rules.by_semivariance and self.maximum is not None:
            selection = selection.lowest(self._remoteness(selection, targets), self.maximum)
        return selection

    def lags(self, selection: Selection, targets: Array) -> Array:
        """(T, width, 3): from each target to its points."""
        return np.take(self.points, selection.index, axis=0) - targets[:, None]

    def distances(self, selection: Selection, targets: Array) -> Array:
        """(T, width): from each target to its points."""
        if self.longlat:
            return great_circles(self.points[selection.index], targets[:, None])
        lags = self.lags(selection, targets)
        return np.sqrt(np.einsum("twd,twd->tw", lags, lags))

    def sectors(self, selection: Selection, targets: Array) -> Array:
        """(T, width): the number of each point's sector."""
        lags = self.lags(selection, targets)
        if len(self.axes) < 2:
            return (lags.sum(axis=2) <= 0).astype(np.int8)
        dx = lags[..., self.axes[0]]
        dy = lags[..., self.axes[1]]
        sides = [(dx >= 0) & (dy > 0), (dx < 0) & (dy >= 0), (dx <= 0) & (dy < 0)]
        below = (lags[..., 2] < 0) & (len(self.axes) == 3)
        return (np.select(sides, [0, 1, 2], 3) + 4 * below).astype(np.int8)

    def cut_sectors(self, selection: Selection, targets: Array) -> Selection:
        """Keep the nearest of each sector."""
        keys = self._remoteness(selection, targets)
        sectors = self.sectors(selection, targets)
        return selection.lowest(keys, self.rules.per_sector or 0, sectors)

    def _sectors_are_independent(self) -> bool:
        plain = self.maximum is None and self.barriers is None and bool(self.axes)
        return plain and not self.longlat and not self.rules.by_semivariance

    def _remoteness(self, selection: Selection, targets: Array) -> Array:
        if not self.rules.by_semivariance or self.model is None:
            return self.distances(selection, targets)
        if self.longlat:
            return self.model.semivariance(self.distances(selection, targets))
        semivariances = self.model.at_lags(self.lags(selection, targets))
        # Beyond the range all semivariances are equal; there the nearest go first.
        return semivariances * (1 + 1e-13 * self.distances(selection, targets) / self.rules.reach)

    def embed(self, points: Array) -> Array:
        return earth_centred(points) if self.longlat else points


class _Request:
    """The searches for one tile."""

    def __init__(self, searcher: Searcher, targets: Array, ranks: Array, leave_out: bool) -> None:
        self.searcher = searcher
        self.rules = searcher.rules
        self.leave_out = leave_out
        self.targets = np.ascontiguousarray(targets)
        self.ranks = np.ascontiguousarray(ranks)

    def rows(self, rows: Array | slice) -> _Request:
        return _Request(self.searcher, self.targets[rows], self.ranks[rows], self.leave_out)

    def everything(self) -> Selection:
        searcher = self.searcher
        count = len(self.targets)
        visible = np.flatnonzero(searcher.ranks.of_points[:-LANES] < self.ranks.max(initial=0))
        check_width(count, len(visible))
        index = np.tile(visible.astype(np.int32), (count, 1))
        selection = Selection(index, np.full(count, len(visible), np.int32))
        keep = searcher.ranks.of_points[visible] < self.ranks[:, None]
        if self.leave_out:
            keep &= searcher.lags(selection, self.targets).any(axis=2)
        return selection if keep.all() else selection.filtered(keep)

    def with_minimum(self, limit: int | None) -> Selection:
        selection = self.nearest(limit, self.rules.reach)
        if self.rules.radius is None:
            return selection
        short = np.flatnonzero(selection.counts < self.rules.minimum)
        if len(short):
            forced = self.rules.minimum if self.rules.force else 0
            selection = selection.replaced(short, self.rows(short).nearest(forced, _INF))
        return selection.trimmed()

    def by_sector(self, limit: int) -> Selection:
        """A search for each sector, whose cost does not grow with the radius."""
        searcher = self.searcher
        reach = self.rules.reach
        windows = _sector_windows(searcher.axes)
        check_width(len(self.targets), len(windows) * min(limit, searcher.size))
        parts = [self._search(limit, reach, window) for window in windows]
        if len(searcher.axes) > 1 and not self.leave_out:
            parts = self._with_centre(parts, limit)
        selection = joined(parts)
        doubtful = np.flatnonzero(selection.counts < self.rules.minimum)
        if len(doubtful):
            counts = self.rows(doubtful).nearest(self.rules.minimum, reach).counts
            short = doubtful[counts < self.rules.minimum]
            ask = self.rows(short)
            forced = ask.nearest(self.rules.minimum if self.rules.force else 0, _INF)
            selection = selection.replaced(short, searcher.cut_sectors(forced, ask.targets))
        return selection

    def _with_centre(self, parts: list[Selection], limit: int) -> list[Selection]:
        """Add the points right on, above or below the target to the south-eastern sectors."""
        for layer, part in enumerate(parts[3::4]):
            window = _sector_windows(self.searcher.axes, centre=True)[layer]
            centre = self._search(limit, self.rules.reach, window)
            if centre.counts.any():
                both = joined([centre, part])
                parts[3 + 4 * layer] = both.lowest(
                    self.searcher.distances(both, self.targets), limit
                )
        return parts

    def nearest(self, limit: int | None, reach: float) -> Selection:
        if not self.searcher.longlat:
            return self._search(limit, reach)
        # Chords order points almost as great circles do: take some more, and then measure.
        spare = None if limit is None else limit + limit // 8 + 8
        candidates = self._search(spare, reach * (1.5 if self.rules.square else 1.01))
        extents = self.searcher.distances(candidates, self.targets)
        if self.rules.square:
            points = self.searcher.points[candidates.index]
            here = self.targets[:, None]
            moves = [np.where(np.arange(3) == axis, points, here) for axis in (0, 1)]
            extents = np.maximum(*(great_circles(moved, here) for moved in moves))
        candidates = candidates.filtered(extents <= reach)
        if limit is None:
            return candidates
        return candidates.lowest(self.searcher.distances(candidates, self.targets), limit)

    def _search(self, limit: int | None, reach: float, window: Array | None = None) -> Selection:
        searcher = self.searcher
        assert searcher.tree is not None
        box = np.repeat([-_INF, _INF], 3)
        within = reach * reach * _INCLUSIVE
        if self.rules.square and not searcher.longlat:
            box = np.repeat([-reach, reach], 3) * _INCLUSIVE
            within = 3 * within
        if window is not None:
            box = np.concatenate([np.maximum(box[:3], window[:3]), np.minimum(box[3:], window[3:])])
        beyond = 0.0 if self.leave_out else -1.0
        query = Query(limit is not None, beyond, float(within), box, bool(np.isfinite(box).any()))
        places = searcher.embed(self.targets)

        def run(rows: slice, width: int) -> tuple[Array, Array]:
            some = np.array(places[rows]), np.array(self.ranks[rows])
            assert searcher.tree is not None
            return search(searcher.tree, searcher.ranks, query, *some, min(width, searcher.size))

        if limit is None:
            limit = 8 + int(1.4 * run(slice(None, None, 31), 0)[1].max(initial=0))
        while True:
            check_width(len(places), min(limit, searcher.size))
            index, counts = run(slice(None), limit)
            if counts.max(initial=0) <= limit:
                return Selection(index, counts).trimmed()
            limit = int(counts.max())


def _sector_windows(axes: Axes, centre: bool = False) -> list[Array]:
    """The lowest and highest (dx, dy, dz) of each sector, or of what no quadrant's box holds."""
    flat: Sequence[Sequence[tuple[float, float]]] = [((0, 0), (0, 0))] if centre else _QUADRANTS
    sectors = [(_ABOVE,), (_UP_TO,)] if len(axes) == 1 else flat
    if len(axes) == 3:
        sectors = [(*sides, layer) for layer in (_FROM, _BELOW) for sides in flat]
    windows = []
    for sides in sectors:
        window = np.repeat([-_INF, _INF], 3).reshape(2, 3)
        window[:, list(axes)] = np.transpose(sides)
        windows.append(window.ravel())
    return windows
