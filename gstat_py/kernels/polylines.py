"""Where points and segments lie relative to a polyline, in the plane."""

from __future__ import annotations

from gstat_py.arrays import Array
from gstat_py.kernels.jit import inlined, kernel, part

OUTSIDE = 0
INSIDE = 1
ON_LINE = 2


@inlined
def _turn(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> int:
    """1 if (x, y) lies left of the line from a to b, −1 if right, 0 if on it but for rounding."""
    first = (bx - ax) * (y - ay)
    second = (by - ay) * (x - ax)
    noise = 4e-16 * (abs(bx - ax) * (abs(y) + abs(ay)) + abs(by - ay) * (abs(x) + abs(ax)))
    return int(first - second > noise) - int(second - first > noise)


@kernel
def locate(line: Array, points: Array, out: Array) -> None:
    """OUTSIDE, INSIDE (by the even-odd rule) or ON_LINE for each point."""
    for t in range(len(points)):
        x = points[t, 0]
        y = points[t, 1]
        place = OUTSIDE
        for k in range(len(line) - 1):
            ax = line[k, 0]
            ay = line[k, 1]
            bx = line[k + 1, 0]
            by = line[k + 1, 1]
            if (y < ay and y < by) or (y > ay and y > by):
                continue
            turn = _turn(ax, ay, bx, by, x, y)
            if turn == 0 and min(ax, bx) <= x <= max(ax, bx):
                place = ON_LINE
                break
            if (ay > y) != (by > y) and turn * (by - ay) > 0:
                place ^= INSIDE
        out[t] = place


@part
def _crosses_oddly(line: Array, px: float, py: float, qx: float, qy: float) -> bool:
    left = min(px, qx)
    right = max(px, qx)
    low = min(py, qy)
    high = max(py, qy)
    odd = False
    for k in range(len(line) - 1):
        ax = line[k, 0]
        ay = line[k, 1]
        bx = line[k + 1, 0]
        by = line[k + 1, 1]
        if max(ax, bx) < left or min(ax, bx) > right or max(ay, by) < low or min(ay, by) > high:
            continue
        if _turn(px, py, qx, qy, ax, ay) * _turn(px, py, qx, qy, bx, by) < 0:
            odd ^= _turn(ax, ay, bx, by, px, py) * _turn(ax, ay, bx, by, qx, qy) < 0
    return odd


@kernel
def keep_crossing(line: Array, points: Array, targets: Array, index: Array, test: Array) -> None:
    """Leave `test` true only where the way from target to point crosses the line oddly."""
    for t in range(len(targets)):
        for j in range(index.shape[1]):
            if test[t, j]:
                point = points[index[t, j]]
                test[t, j] = _crosses_oddly(line, targets[t, 0], targets[t, 1], point[0], point[1])
