"""The rules by which a target selects points, for prediction and simulation alike."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.data.problem import Problem
from gstat_py.kernels.ranking import Tolerance
from gstat_py.kernels.search import Query, Ranks, SearchTree, search
from gstat_py.kernels.sectors import Standing, keep_lowest, measure
from gstat_py.kernels.sphere import earth_centred, great_circles
from gstat_py.machine import interruptible
from gstat_py.prediction.edges import Barriers
from gstat_py.prediction.selection import Selection, check_width
from gstat_py.prediction.ties import CANDIDATES, GstatTies, thinned

_ROUNDING = 2e-15  # of coordinates: what a few roundings of each do to two distances
_SHARE = 1e-11  # of a distance: covers cells that were computed from a corner 10⁴ cells away
_SAMPLE = 1000  # points are enough to tell the usual size of coordinates
_USUAL_TIES = 16  # on a lattice; a tile with more is searched again
_KM_PER_DEGREE = 112.0  # at most
_ON_GLOBE = Tolerance(share=_SHARE, rounding=_ROUNDING, size=360 * _KM_PER_DEGREE)


class Searcher:
    """Selects among the points of one variable. Selections count in `order`, not as given.

    Distances that differ by rounding alone are equal, so no selection depends on the units, the
    origin or the processor. Of equidistant points the oldest is kept, unless the problem asks for
    gstat's choice. That does not exist on the globe or in a square.
    """

    def __init__(self, problem: Problem, number: int, points: Array | None = None) -> None:
        points = problem.variables[number].coordinates if points is None else points
        self.rules = rules = problem.variables[number].neighbourhood
        self.model = problem.models.get((number, number))
        self.axes = problem.axes
        self.columns = [*self.axes, *(axis for axis in range(3) if axis not in self.axes)]
        self.longlat = problem.longlat
        self.size = len(points)
        limited = rules.maximum is not None and rules.maximum < self.size
        self.maximum = rules.maximum if limited else None
        self.tree = None
        self.order = np.arange(self.size, dtype=np.int32)
        if self.size and (limited or rules.radius is not None):
            self.tree = interruptible(lambda: SearchTree.of(self.embed(points)))
            self.order = self.tree.order
        self.points = np.take(points, self.order, axis=0)
        size = 360.0 if self.longlat else _usual_size(points)
        self.tolerance = Tolerance(share=_SHARE, rounding=_ROUNDING, size=size)
        self.ties = None
        follows_gstat = problem.ties == "gstat" and not self.longlat and not rules.square
        if follows_gstat and self.tree is not None:
            self.ties = GstatTies(problem, number, self.embed(self.points), self.columns)
            self.tolerance = CANDIDATES
        self.distance_tolerance = _ON_GLOBE if self.longlat else self.tolerance
        lines = [line for group in problem.edges for line in group]
        self.barriers = Barriers(lines, self.points) if lines else None
        self.set_ranks(self.order.astype(float))

    @property
    def takes_all(self) -> bool:
        """Whether every target selects every point."""
        return self.tree is None and self.barriers is None

    def selects_like(self, other: Searcher) -> bool:
        """Whether both give each target the same selection, as long as ranks play no part."""
        if self is other:
            return True
        if self.rules != other.rules or self.rules.by_semivariance:
            return False
        if self.ties and other.ties and self.ties.first_box != other.ties.first_box:
            return False
        return np.array_equal(self.order, other.order) and np.array_equal(self.points, other.points)

    def set_ranks(self, ranks: Array) -> None:
        """Give the points, in `order`, their ranks: a target sees those ranked below its own."""
        self.ranks = Ranks.of(ranks)
        self._tell_ranks()

    def change_ranks(self, points: Array, ranks: Array) -> None:
        """Hide some points, by an infinite rank, or give them back those of `set_ranks`."""
        self.ranks.of_points[points] = ranks
        self._tell_ranks()

    def _tell_ranks(self) -> None:
        if self.ties is not None:
            self.ties.set_ranks(self.ranks.of_points[: self.size])

    def select(
        self, targets: Array, leave_out: bool = False, ranks: Array | None = None
    ) -> Selection:
        """The neighbourhood of each of the (T, 3) targets."""
        ranks = np.full(len(targets), np.inf) if ranks is None else ranks
        request = _Request(self, targets, ranks, leave_out)
        if self.tree is not None and self.rules.per_sector and self._sectors_are_independent():
            return request.by_sector(self.rules.per_sector)
        return request.step_by_step()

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
        return self._measure(selection, targets)[1]

    def semivariances(self, selection: Selection, targets: Array) -> Array | None:
        """(T, width): to each target's points, if the rules rank by them."""
        if not self.rules.by_semivariance or self.model is None:
            return None
        if self.longlat:
            return self.model.semivariance(self.distances(selection, targets))
        return self.model.at_lags(self.lags(selection, targets))

    def lowest(
        self,
        selection: Selection,
        targets: Array,
        limit: int,
        *,
        by_sector: bool = False,
        semivariances: Array | None = None,
    ) -> Selection:
        """The first by any semivariances, then by distance, then by rank; of all, or by sector."""
        distances, sectors = self._measure(selection, targets)
        sectors = sectors if by_sector else np.zeros_like(sectors)
        limit = min(limit, self.size)
        if self.ties is not None:
            keys = semivariances
            if keys is None:
                keys = self.ties.keys(selection, self.embed(targets))
            return thinned(selection, keys, sectors, limit)
        standing = Standing(
            semivariances=np.zeros((0, 0)) if semivariances is None else semivariances,
            distances=self.distances(selection, targets) if self.longlat else distances,
            ranks=self.ranks.of_points,
        )
        index = np.ascontiguousarray(selection.index)
        kept = Selection(np.zeros_like(index), np.zeros_like(selection.counts))
        keep_lowest(
            index,
            selection.counts,
            sectors,
            limit,
            standing,
            np.ascontiguousarray(targets),
            self.distance_tolerance,
            np.empty(index.shape[1] + 1, np.intp),
            kept.index,
            kept.counts,
        )
        return kept.trimmed()

    def embed(self, points: Array) -> Array:
        """The points in the space of the tree."""
        return earth_centred(points) if self.longlat else self._axes_first(points)

    def _axes_first(self, points: Array) -> Array:
        """With the coordinates that the data have in the first columns."""
        in_order = self.columns == [0, 1, 2]
        return np.ascontiguousarray(points if in_order else points[:, self.columns])

    def _measure(self, selection: Selection, targets: Array) -> tuple[Array, Array]:
        """(T, width) each: the lengths of the lags on a plane, and their sectors."""
        lengths = np.empty(selection.index.shape)
        sectors = np.empty(selection.index.shape, np.int8)
        measure(
            self._axes_first(self.points),
            self._axes_first(targets),
            np.ascontiguousarray(selection.index),
            self.tolerance,
            len(self.axes),
            self.longlat,
            lengths,
            sectors,
        )
        return lengths, sectors

    def _sectors_are_independent(self) -> bool:
        plain = self.maximum is None and self.barriers is None and bool(self.axes)
        return plain and not self.longlat and not self.rules.by_semivariance


def _usual_size(points: Array) -> float:
    """Of the coordinates: a median, which no stray point upsets."""
    sizes = np.sort(abs(points[:: len(points) // _SAMPLE + 1]).max(axis=1))
    return float(sizes[len(sizes) // 2]) if len(sizes) else 0.0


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

    def step_by_step(self) -> Selection:
        """Each rule in turn, on what those before it have left."""
        searcher = self.searcher
        rules = self.rules
        if searcher.tree is None:
            selection = self.everything()
        else:
            selection = self.with_minimum(None if rules.by_semivariance else searcher.maximum)
        if searcher.barriers is not None:
            selection = searcher.barriers.apply(selection, self.targets)
        if searcher.ties is not None and (rules.per_sector or rules.by_semivariance):
            places = searcher.embed(self.targets)
            selection = searcher.ties.as_found(selection, places, self.ranks)
        if rules.per_sector:
            selection = self.cut(selection, rules.per_sector, by_sector=True)
        if rules.by_semivariance and searcher.maximum is not None:
            selection = self.cut(selection, searcher.maximum, by_sector=False)
        return selection

    def cut(self, selection: Selection, limit: int, by_sector: bool) -> Selection:
        semivariances = self.searcher.semivariances(selection, self.targets)
        return self.searcher.lowest(
            selection, self.targets, limit, by_sector=by_sector, semivariances=semivariances
        )

    def everything(self) -> Selection:
        searcher = self.searcher
        count = len(self.targets)
        visible = np.flatnonzero(searcher.ranks.of_points < self.ranks.max(initial=0))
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
            selection = selection.replaced(short, self.rows(short).nearest(forced, np.inf))
        return selection.trimmed()

    def by_sector(self, limit: int) -> Selection:
        """A search for each sector, whose cost does not grow with the radius."""
        reach = self.rules.reach
        selection, by_sector = self._search(limit, reach, len(self.searcher.axes))
        doubtful = np.flatnonzero(selection.counts < self.rules.minimum)
        if len(doubtful):
            counts = self.rows(doubtful).nearest(self.rules.minimum, reach).counts
            short = doubtful[counts < self.rules.minimum]
            request = self.rows(short)
            forced = request.nearest(self.rules.minimum if self.rules.force else 0, np.inf)
            selection = selection.replaced(short, request.cut(forced, limit, by_sector=True))
        tied = np.flatnonzero((by_sector > limit).any(axis=1))
        if len(tied):  # gstat's choice depends on all points within the radius
            selection = selection.replaced(tied, self.rows(tied).step_by_step()).trimmed()
        return selection

    def nearest(self, limit: int | None, reach: float) -> Selection:
        if self.searcher.longlat:
            return self._nearest_on_globe(limit, reach)
        selection, _ = self._search(limit, reach)
        ties = self.searcher.ties
        if ties is None or not limit:
            return selection
        return ties.nearest(selection, self.searcher.embed(self.targets), self.ranks, limit)

    def _nearest_on_globe(self, limit: int | None, reach: float) -> Selection:
        """Chords order points almost as great circles do: take some more, and then measure."""
        searcher = self.searcher
        spare = None if limit is None else limit + limit // 8 + 8
        candidates, _ = self._search(spare, reach * (1.5 if self.rules.square else 1.01))
        extents = searcher.distances(candidates, self.targets)
        if self.rules.square:
            points = searcher.points[candidates.index]
            here = self.targets[:, None]
            moves = [np.where(np.arange(3) == axis, points, here) for axis in (0, 1)]
            extents = np.maximum(*(great_circles(moved, here) for moved in moves))
        margin = _ON_GLOBE.rounding * _ON_GLOBE.size + _ON_GLOBE.share * reach
        candidates = candidates.filtered(extents <= reach + margin)
        return candidates if limit is None else searcher.lowest(candidates, self.targets, limit)

    def _search(
        self, limit: int | None, reach: float, dimensions: int = 0
    ) -> tuple[Selection, Array]:
        """The selection, and (T, sectors) counts. There are sectors if they have dimensions.

        With gstat's ties, all points stay that may tie with the last.
        """
        searcher = self.searcher
        tree = searcher.tree
        assert tree is not None
        query = Query(
            limit=searcher.size + 1 if limit is None else min(limit, searcher.size),
            radius=float(reach),
            square=bool(self.rules.square and not searcher.longlat),
            leave_out=bool(self.leave_out),
            dimensions=dimensions,
            tolerance=searcher.distance_tolerance,
            keeps_ties=searcher.ties is not None,
        )
        places = searcher.embed(self.targets)

        def run(rows: slice, width: int) -> tuple[Array, Array]:
            some = np.ascontiguousarray(places[rows])
            ranks = np.ascontiguousarray(self.ranks[rows])
            return search(tree, searcher.ranks, query, some, ranks, width)

        width = (query.limit + _USUAL_TIES * query.keeps_ties) << dimensions
        if limit is None:  # the counts at some of the targets tell how wide the rows must be
            width = 8 + int(1.4 * run(slice(None, None, 31), 0)[1].max(initial=0))
        while True:
            width = min(width, searcher.size)
            check_width(len(places), width)
            index, counts = run(slice(None), width)
            totals = counts.sum(axis=1, dtype=np.int32)
            if totals.max(initial=0) <= width:
                break
            width = int(totals.max())
        selection = Selection(index, totals).trimmed()
        if searcher.ties is not None:
            selection = searcher.ties.within(selection, places, reach)
        return selection, counts
