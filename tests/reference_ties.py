"""gstat's search in plain Python, a point at a time, sharing no code with gstat-py."""

import heapq
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Cell:
    corner: np.ndarray
    side: float
    points: list = field(default_factory=list)
    parts: dict | None = None  # None in a leaf

    def upper(self, place):
        return place >= self.corner + self.side / 2


def around(points):
    """The corner and the side of the first box."""
    return points.min(axis=0), 1.01 * np.ptp(points, axis=0).max()


def single_key(lag):
    return float(np.float32(sum(float(part) * float(part) for part in lag)))


def part_number(upper):
    return int(upper @ 2 ** np.arange(len(upper)))


def sector(lag):
    if len(lag) == 1:
        return int(lag[0] > 0)
    dx, dy = lag[:2]
    quadrants = {3: dx >= 0 and dy > 0, 2: dx < 0 and dy >= 0, 0: dx <= 0 and dy < 0, 1: True}
    quadrant = next(number for number, holds in quadrants.items() if holds)
    return quadrant + 4 * int(len(lag) == 3 and lag[2] < 0)


class GstatSearch:
    """Append to `points` between searches, as a simulation does."""

    def __init__(self, points, rules, box, split=4, semivariance=None):
        self.points = list(points)
        self.rules = rules
        self.box = box
        self.split = split
        self.semivariance = semivariance
        self.root = None
        self.arrived = 0

    def select(self, target, leave_out=False):
        """The numbers of the neighbours."""
        rules = self.rules
        if not self.points or (rules.radius is None and len(self.points) <= rules.maximum):
            return list(range(len(self.points)))
        if self.root is None:
            self.root = Cell(*self.box, parts={} if len(self.points) >= self.split else None)
        for number in range(self.arrived, len(self.points)):
            self.insert(number)
        self.arrived = len(self.points)
        chosen = []
        for key, number in self.by_distance(target):
            is_full = len(chosen) == rules.maximum and not rules.by_semivariance
            if is_full or key > rules.reach * rules.reach:
                break
            if key or not leave_out:
                chosen.append(number)
        if rules.radius is not None and len(chosen) < rules.minimum:
            return []
        return self.thin(chosen, target)

    def insert(self, number):
        place = self.points[number]
        while not ((self.root.corner <= place) & (place < self.root.corner + self.root.side)).all():
            old = self.root
            corner = np.where(place < old.corner, old.corner - old.side, old.corner)
            self.root = Cell(corner, 2 * old.side, parts={})
            self.root.parts[part_number(self.root.upper(old.corner + old.side / 2))] = old
        leaf = self.leaf(self.root, place)
        divisions = 0
        while len(leaf.points) == self.split and divisions < 10:
            leaf.parts = {}
            for other in leaf.points:
                self.leaf(leaf, self.points[other]).points.append(other)
            leaf = self.leaf(leaf, place)
            divisions += 1
        leaf.points.append(number)

    def leaf(self, cell, place):
        corner = cell.corner
        while cell.parts is not None:
            upper = cell.upper(place)
            corner = corner + upper * cell.side / 2
            cell = cell.parts.setdefault(part_number(upper), Cell(corner, cell.side / 2))
        return cell

    def by_distance(self, target):
        waiting = [(0.0, True, 0, 0, self.root)]
        opened = 0
        while waiting:
            key, is_cell, _, number, cell = heapq.heappop(waiting)
            if not is_cell:
                yield key, number
                continue
            opened += 1
            if cell.parts is None:
                for number in cell.points:
                    key = single_key(self.points[number] - target)
                    heapq.heappush(waiting, (key, False, -opened, number, None))
                continue
            for number, part in cell.parts.items():
                gaps = np.maximum(part.corner - target, target - (part.corner + part.side))
                key = sum(gap * gap for gap in np.maximum(gaps, 0).tolist())
                heapq.heappush(waiting, (key, True, -opened, number, part))

    def thin(self, chosen, target):
        rules = self.rules

        def key(number):
            lag = self.points[number] - target
            return np.float32(self.semivariance(lag)) if rules.by_semivariance else single_key(lag)

        settled = []
        sectors = {number: sector(self.points[number] - target) for number in chosen}
        for wanted in range(8 if rules.per_sector else 0):
            met = 0
            for j, number in enumerate(list(chosen)):
                if sectors[number] == wanted:
                    chosen[met], chosen[j] = chosen[j], chosen[met]
                    met += 1
            members = chosen[:met]
            chosen = chosen[met:]
            if met > rules.per_sector:
                members = sorted(members, key=key)[: rules.per_sector]
                moved = [chosen.pop() for _ in range(min(met - rules.per_sector, len(chosen)))]
                chosen = moved + chosen
            settled += members
        chosen = settled + chosen
        return sorted(chosen, key=key)[: rules.maximum] if rules.by_semivariance else chosen
