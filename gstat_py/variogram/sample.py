"""Sample variograms of every kind, their clouds, and variogram maps."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.kernels import pairs
from gstat_py.kernels.lanes import LANES, scratch
from gstat_py.kernels.slices import SLICES
from gstat_py.kernels.sphere import earth_centred
from gstat_py.kernels.tree import Tree, build_tree
from gstat_py.machine import in_order, interruptible, require_memory
from gstat_py.messages import option
from gstat_py.running import Runner
from gstat_py.variogram.residuals import ROUNDING, Residuals, inclusive
from gstat_py.variogram.table import Direction, SampleOptions, SampleVariogram

_LEAF_SIZE = 256
_RUN_SIZE = 4  # rows are ordered this finely, so that each meets a leaf as the one before it did
_ROWS_PER_TASK = 512
_WILD = 1e4  # interquartile ranges; within that, a difference of sums is right to about 1e-11
_LONGEST = 1e150  # beyond any lag, and yet its square is finite


class _Pairs:
    """The pairs of one variable, or from the second variable to the first."""

    def __init__(self, first: Residuals, second: Residuals | None, options: SampleOptions) -> None:
        self.first = first
        self.second = first if second is None else second
        self.options = options
        same_sites = np.array_equal(first.coordinates, self.second.coordinates)
        if second is None:
            self.kind = "covariogram" if options.covariogram else "semivariogram"
        elif options.covariogram:
            self.kind = "cross covariogram"
        else:
            self.kind = "cross variogram" if same_sites else "pseudo cross variogram"
        self.mutual = second is None or self.kind == "cross variogram"  # both ends are one set
        self.differences = self.mutual and not options.covariogram  # no site pairs with itself
        self.robust = options.cressie and self.kind == "semivariogram"
        self.zero_distance = options.zero_distance or (1 if self.differences else 3)
        self.slack = max(first.slack, self.second.slack)
        limits = [r.basis_limit for r in (first, self.second) if r.basis_limit is not None]
        self.basis_limit = min(limits, default=None)
        if limits and first.functions.shape[1] != self.second.functions.shape[1]:
            raise NotAllowedError(
                f"{option('basis_limit')}: both variables need the same number of base functions"
            )

    def pairing(
        self, rows: Array, columns: Array, triangle: bool, direction: Direction
    ) -> pairs.Pairing:
        """For the kernels, with the two ends in these orders."""
        formula = pairs.PRODUCT_OF_DIFFERENCES
        if self.robust or self.options.covariogram:
            formula = pairs.ROOT_OF_DIFFERENCE if self.robust else pairs.PRODUCT
        row_end = self._end(self.first, rows)
        column_end = self._end(self.first if self.mutual else self.second, columns)
        sector = pairs.Sector(
            restricts=direction.restricts,
            two_sided=self.mutual or bool(direction.symmetric),
            azimuth=_angles(direction.azimuth, direction.horizontal_tolerance),
            dip=_angles(direction.dip, direction.vertical_tolerance),
            slack=self.slack,
            rows=self._in_space(row_end),
            columns=self._in_space(column_end),
        )
        return pairs.Pairing(
            rows=row_end,
            columns=column_end,
            triangle=triangle,
            formula=formula,
            sector=sector,
            basis_limit=self._inclusive_basis_limit() ** 2,
            longlat=self.first.longlat,
            has_wild_values=any(_has_wild_values(end.values) for end in (self.first, self.second)),
        )

    def _in_space(self, end: Array) -> Array:
        return np.ascontiguousarray(earth_centred(end.T).T) if self.first.longlat else end[:3]

    def _inclusive_basis_limit(self) -> float:
        if self.basis_limit is None:
            return 0.0
        # Coordinates among the base functions are fractions of the extent, and so is their slack.
        largest = max(abs(end.functions).max(initial=0) for end in (self.first, self.second))
        of_coordinates = self.slack / (self.first.diagonal or np.inf)
        return float(self.basis_limit + ROUNDING * largest + of_coordinates)

    def _end(self, end: Residuals, order: Array) -> Array:
        partner = self.second if self.mutual else end
        functions = end.functions[:, : 0 if self.basis_limit is None else None]
        table = np.column_stack([end.coordinates, end.values, partner.values, functions])
        out = np.zeros((table.shape[1], len(end) + LANES))
        out[:, : len(end)] = table[order].T
        out[4] /= 2  # the second value, so that a product of differences is halved
        return out

    def total(
        self,
        kernel: Callable[..., None],
        layout: Array,
        shape: tuple[int, ...],
        reach: float | None,
        runner: Runner,
    ) -> Array:
        """Sums over all pairs: by interval if `reach` is the cutoff, else by cell."""
        on_sphere = self.first.longlat and reach is not None
        ends = [self.first] if self.mutual else [self.first, self.second]
        places = [earth_centred(e.coordinates) if on_sphere else e.coordinates for e in ends]
        trees = interruptible(lambda: [build_tree(points, _RUN_SIZE) for points in places])
        rows = trees[0]
        columns = trees[-1]
        if reach is None:
            pairing = self.pairing(rows.order, columns.order, self.differences, Direction())
        else:
            pairing = self.pairing(rows.order, columns.order, self.mutual, self.options.direction)
        boxes, spans = _leaves(columns)
        n = len(self.first)
        result = np.zeros(shape)
        room = _LEAF_SIZE + 2 * LANES
        step = max(_ROWS_PER_TASK, result.size * 20 // max(1, len(self.second)))

        def task(first: int) -> tuple[int, Array]:
            last = min(first + step, n)
            points = rows.points[:, first:last]
            sums = scratch(*shape)
            gaps = np.maximum(boxes[:, :3] - points.max(axis=1), points.min(axis=1) - boxes[:, 3:])
            near = np.linalg.norm(np.maximum(gaps, 0), axis=1) <= (reach or np.inf) * 1.02
            if reach is not None and self.mutual:
                near &= spans[:, 0] < last
            leaves = pairs.Leaves(
                boxes=boxes[near], spans=spans[near], places=rows.points, eye=points.mean(axis=1)
            )
            work = pairs.Work(
                listed=scratch(4, room),
                copy=scratch(pairs.FIRST_BASIS_ROW, room),
                starts=np.zeros(SLICES + 2, np.intp),
            )
            kernel(pairing, leaves, first, last, layout, sums, work)
            return last - first, sums

        with runner.progress("pairing", n) as advance:
            for done, sums in in_order(
                task, range(0, n if len(self.second) else 0, step), runner.threads
            ):
                result += sums
                advance(done)
        return result

    def estimates(self, counts: Array, totals: Array) -> Array:
        """From the number of pairs and the sum of their values."""
        with np.errstate(all="ignore"):
            means = totals / counts
            return means**4 / 2 / (0.457 + 0.494 / counts) if self.robust else means


def _has_wild_values(values: Array) -> bool:
    if not len(values):
        return False
    lowest, low, high, highest = np.quantile(values, [0, 0.25, 0.75, 1], method="nearest")
    return bool(highest - lowest > _WILD * (high - low))


def _leaves(tree: Tree) -> tuple[Array, Array]:
    """The boxes and spans of the largest nodes that hold at most `_LEAF_SIZE` points."""
    count = 1 << max(0, (len(tree.order) - 1) // _LEAF_SIZE).bit_length()
    starts = tree.starts[:: (len(tree.starts) - 1) // count]
    spans = np.column_stack([starts[:-1], starts[1:]])
    filled = spans[:, 0] < spans[:, 1]
    return tree.boxes[count : 2 * count][filled], spans[filled]


def _angles(direction: float, tolerance: float) -> tuple[float, ...]:
    """For `pairs.Sector`."""
    middle = math.radians(direction % 360)
    spread = math.radians(tolerance)
    limit = (math.sin(spread), math.cos(spread)) if tolerance < 90 else (0.0, 0.0)
    return math.sin(middle), math.cos(middle), *limit


def sample_variogram(
    first: Residuals, second: Residuals | None, options: SampleOptions, runner: Runner
) -> SampleVariogram:
    """Of one variable, or the cross kind of two."""
    paired = _Pairs(first, second, options)
    uppers = options.upper_bounds(first.diagonal)
    cutoff, width = options.reach(first.diagonal)
    edges = np.concatenate([[-0.5, 0], inclusive(uppers, paired.slack)])  # pairs at 0 stay apart
    shape = (len(edges) - 1, 3, LANES)
    edges = np.minimum(edges, _LONGEST)
    layout = np.array([edges, edges * abs(edges)])
    sums = paired.total(pairs.sum_by_interval, layout, shape, cutoff, runner).sum(axis=2)
    if paired.kind == "cross variogram":
        sums *= 2
    elif paired.kind == "covariogram":
        sums[0] += len(first), 0, first.values @ first.values
    if paired.zero_distance == 1:
        sums[1] += sums[0]
    if paired.zero_distance < 3:
        sums[0] = 0
    common: dict[str, Any] = {"cutoff": cutoff, "width": width, "direction": options.direction}
    if width == 0:
        total = sums[:, 0].sum()
        require_memory(
            100 * total,
            f"a cloud of {total:.3g} pairs",
            "lower the cutoff, or give a width above 0",
        )
        rows = _cloud(paired, cutoff, runner)
        return SampleVariogram(
            paired.kind, rows[:, 2], rows[:, 3], np.ones(len(rows), int), rows[:, :2], **common
        )
    bounds = np.column_stack([[0, 0, *uppers[:-1]], [0, *uppers]])[sums[:, 0] > 0]
    counts, lengths, totals = sums[sums[:, 0] > 0].T
    values = paired.estimates(counts, totals)
    return SampleVariogram(
        paired.kind, lengths / counts, values, counts.astype(np.int64), bounds, **common
    )


def _cloud(paired: _Pairs, cutoff: float, runner: Runner) -> Array:
    """Rows of j, i, h and the value, ordered by i and then j."""
    n = len(paired.first)
    m = len(paired.second)
    pairing = paired.pairing(np.arange(n), np.arange(m), False, paired.options.direction)
    step = max(1, 2**18 // (m + LANES))

    def task(first: int) -> Array:
        out = np.empty((min(step, n - first), 2, m + LANES))
        pairs.list_pairs(pairing, first, out)
        h = out[:, 0, :m]
        row, j = np.nonzero(
            ((h > 0) if paired.zero_distance == 2 else (h >= 0))
            & (h <= inclusive(cutoff, paired.slack))
        )
        i = row + first
        wanted = {"semivariogram": j < i, "covariogram": j <= i, "cross variogram": j != i}
        listed = np.column_stack(
            [j + 1, i + 1, h[row, j], out[row, 1, j] / (2 if paired.robust else 1)]
        )
        return listed[wanted.get(paired.kind, slice(None))]

    return np.concatenate([np.zeros((0, 4)), *in_order(task, range(0, n, step), runner.threads)])


def variogram_map(
    first: Residuals,
    second: Residuals | None,
    options: SampleOptions,
    frame: Array,
    shape: tuple[int, int],
    runner: Runner,
) -> tuple[Array, Array]:
    """The estimate and the number of pairs in each cell of a grid of lags.

    `frame` is the grid's left, top, right and bottom border, and the width and height of a cell.
    """
    require_memory(
        shape[0] * shape[1] * 16 * (2 * runner.threads + 4), "the variogram map", "use fewer cells"
    )
    paired = _Pairs(first, second, options)
    largest = max(abs(end.coordinates[:, :2]).max(initial=0) for end in (first, paired.second))
    layout = np.append(frame, ROUNDING * (largest + abs(frame).max()))
    sums = paired.total(pairs.sum_by_cell, layout, (*shape, 2), None, runner)
    return paired.estimates(sums[..., 0], sums[..., 1]), sums[..., 0]
