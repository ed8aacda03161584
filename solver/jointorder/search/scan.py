"""One-dimensional search for a cost that is flat near its minimum and has many shallow dips.

The dips come from S being a whole number: the cost is the least of many smooth curves. Between two
points it can therefore fall below the lower of them by little, and the less the closer they are.
"""

import math
from collections.abc import Callable

import numpy as np

from jointorder.arrays import Floats

_RATIO = 1.5  # between neighbours in the first pass
_WORTH_A_LOOK = 0.03  # how far above the best a point may be and still have a better one beside it
_TIE = 3e-8  # costs this close differ by rounding, which changes with the units and the order of the items
_CURVATURE = 8  # the deepest dip between two points, over the squared logarithm of their ratio
_TOO_CLOSE = 0.025  # a logarithm: points nearer than this cannot be told apart on rough costs
_WALL = 1.25  # times the least cost: no parabola fits a neighbour that is dearer


def first_least(costs: Floats) -> int:
    """The index of the least cost, and of the first in a tie."""
    least = costs.min()
    return int((costs <= least + _TIE * abs(least)).argmax())


class Scan:
    """The costs found so far at points between `low` and `high`, all above 0."""

    def __init__(self, costs: Callable[[Floats], Floats], low: float, high: float, whole: bool) -> None:
        self._costs, self._low, self._high, self._whole = costs, low, high, whole
        self.points, self.values = np.empty(0), np.empty(0)

    @property
    def best(self) -> float:
        return float(self.points[first_least(self.values)])

    @property
    def least(self) -> float:
        return float(self.values.min())

    def visit(self, points: Floats | list[float]) -> int:
        """Price those of `points` that are new, and say how many they were."""
        inside = np.clip(np.round(points) if self._whole else points, self._low, self._high)
        new = np.array(sorted(set(inside.tolist()).difference(self.points.tolist())))
        if new.size:
            everything = np.concatenate([self.points, new])
            order = everything.argsort()
            self.points, self.values = everything[order], np.append(self.values, self._costs(new))[order]
        return new.size

    def bracket(self, start: float, stride: int, give_up_at: float = math.inf) -> None:
        """Spread out from `start`, `stride` points at a time, until both ends are clearly dearer than
        the best or have stopped changing. Past `give_up_at` the upper end is left where it is."""
        steps = _RATIO ** np.arange(1, stride + 1)
        start = min(max(start, self._low), self._high)
        self.visit([start, *(start * steps), *(start / steps)])
        for _ in range(60 // stride):
            further = []
            if self._still_open(self.values[:2]):
                further += list(np.minimum(self.points[0] / steps, self.points[0] - self._whole))
            if self._still_open(self.values[:-3:-1]) and self.points[-1] < give_up_at:
                further += list(np.maximum(self.points[-1] * steps, self.points[-1] + self._whole))
            if not self.visit(further):
                return

    def _still_open(self, end: Floats) -> bool:
        if end.size < 2:
            return True
        # A level stretch among whole numbers may only be the gap between two batch sizes.
        settled = not self._whole and abs(end[0] - end[1]) <= 1e-6 * self.least
        return not settled and (end[0] < end[1] * (1 - _TIE) or end[0] <= self.least * (1 + _WORTH_A_LOOK))

    def promising(self) -> tuple[float, float]:
        """The range outside which no better point is expected."""
        near = np.flatnonzero(self.values <= self.least + _WORTH_A_LOOK * abs(self.least))
        low, high = self.points.take([near[0] - 1, near[-1] + 1], mode="clip").tolist()
        return low, high

    def refine(self, budget: int, jumps: bool = False, tolerance: float = 1e-6, rounds: int = 4) -> None:
        """Look between the points, most promising gap first, at `budget` new points at most.

        `jumps`: the cost jumps where S steps up to keep a fill rate, so that dips are deeper.
        """
        each_round = max(1, budget // rounds)
        parts = 4 if each_round >= 6 else 2
        while budget > 0 and self.points.size > 1:
            width = np.log(self.points[1:] / self.points[:-1])
            dip = np.minimum(_WORTH_A_LOOK, _CURVATURE * width**2 + jumps * width / 2)
            hope = np.minimum(self.values[1:], self.values[:-1]) - dip * self.least
            worth = hope < self.least * (1 - tolerance)
            if self._whole:
                worth &= np.diff(self.points) > 1
            gaps = np.flatnonzero(worth)[
                np.argsort(np.round(hope[worth] / (self.least or 1), 7), kind="stable")
            ]
            beside = np.abs(gaps + 0.5 - first_least(self.values)) < 1
            gaps = np.concatenate([gaps[beside], gaps[~beside]])[: max(2, each_round // (parts - 1))]
            between = self.points[gaps, None] * np.exp(width[gaps, None] * np.arange(1, parts) / parts)
            visited = self.visit(between.ravel())
            if not visited:
                return
            budget -= visited

    def polish(self, steps: int) -> None:
        """For a cost that is dear to compute and nearly smooth: step to the vertex of a parabola."""
        for _ in range(steps):
            at = first_least(self.values)
            near = slice(max(at - 1, 0), at + 2)
            if self.points[near].size < 2:
                return
            goal = vertex(self.points[near], self.values[near])[0]
            goal = self.best * math.exp(round(math.log(goal / self.best), 2))  # so that noise cannot move it
            if abs(math.log(goal / self.best)) < _TOO_CLOSE:  # halve the wider gap
                neighbour = max(self.points[near], key=lambda point: abs(math.log(point / self.best)))
                goal = math.sqrt(neighbour * self.best)
            self.visit([goal])


def vertex(points: Floats, values: Floats) -> tuple[float, float]:
    """The lowest point of the parabola in log(point) through three points, the middle one lowest.

    For anything else, and beside a wall that no parabola fits, the lowest of the points.
    """
    if points.size == 3 and first_least(values) == 1 and values.max() < _WALL * values[1]:
        left, right = np.log(points[[0, 2]] / points[1])
        rise_left, rise_right = (values[0] - values[1]) / left, (values[2] - values[1]) / right
        bend = (max(rise_right, 0) - rise_left) / (right - left)
        slope = rise_left - bend * left
        return float(points[1] * math.exp(-slope / (2 * bend))), float(values[1] - slope**2 / (4 * bend))
    return float(points[first_least(values)]), float(values.min())
