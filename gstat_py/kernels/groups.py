"""Groups of targets that have most of their neighbours in common."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gstat_py.arrays import Array
from gstat_py.kernels.jit import kernel

LARGEST_GROUP = 16  # beyond it, little work is left to share


class Groups(NamedTuple):
    """The points of a group are the neighbours of any of its targets; its core, those of all."""

    order: Array  # (T,) the targets, group after group
    target_starts: Array  # (groups + 1,) where each group begins in `order`
    point_starts: Array  # (groups + 1,) and in the next two
    points: Array  # the points of the groups
    users: Array  # for each, bit j is set if target j of the group has it as a neighbour
    cores: Array  # (groups, m) the number of points of each variable in the core
    totals: Array  # (groups, m) and in the whole group


def find_groups(index: Array, counts: Array, order: Array, variable: Array, share: float) -> Groups:
    """Group consecutive targets of `order` while the core holds this `share` of the points.

    `index` and (T, m) `counts` give their neighbours, and `variable` that of every point.
    """
    groups = Groups(
        order=order,
        target_starts=np.zeros(len(order) + 1, np.intp),
        point_starts=np.zeros(len(order) + 1, np.intp),
        points=np.empty(index.size + index.shape[1] + 1, np.int32),
        users=np.empty(index.size + index.shape[1] + 1, np.int32),
        cores=np.zeros(counts.shape, np.int32),
        totals=np.zeros(counts.shape, np.int32),
    )
    _find_groups(index, counts, variable, share, groups, np.zeros(len(variable), np.int32))
    ends = int(groups.target_starts.argmax()) + 1
    return groups._replace(
        target_starts=groups.target_starts[:ends],
        point_starts=groups.point_starts[:ends],
        cores=groups.cores[: ends - 1],
        totals=groups.totals[: ends - 1],
    )


@kernel
def _find_groups(
    index: Array, counts: Array, variable: Array, share: float, groups: Groups, places: Array
) -> None:
    """`places` has for each point 1 more than its latest place in `groups.points`."""
    order, target_starts, point_starts, points, users, cores, totals = groups
    group = position = end = 0
    while position < len(order):
        start = end
        size = 0
        while size < LARGEST_GROUP and position < len(order):
            t = order[position]
            count = 0
            for kind in range(counts.shape[1]):
                count += counts[t, kind]
            bit = 1 << size
            before = end
            core = 0
            for j in range(count):
                point = index[t, j]
                at = places[np.uintp(point)] - 1
                if at < start:
                    at = end
                    end += 1
                    places[np.uintp(point)] = end
                    points[np.uintp(at)] = point
                    users[np.uintp(at)] = 0
                core += users[np.uintp(at)] == bit - 1
                users[np.uintp(at)] |= bit
            if size and core < share * (end - start):
                for at in range(before, end):
                    places[np.uintp(points[at])] = 0
                end = before
                break
            size += 1
            position += 1
        everyone = (1 << size) - 1
        for at in range(start, end):
            users[at] &= everyone
            kind = variable[np.uintp(points[at])]
            cores[group, kind] += users[at] == everyone
            totals[group, kind] += 1
        group += 1
        target_starts[group] = position
        point_starts[group] = end
