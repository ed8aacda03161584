"""The charge on a level for the units that will lie longer than a cycle, as `jointorder.lying` finds them.

Each order line that is a unit larger costs h times that unit's extra wait. So a level S costs, per time unit,
h x the lines in that time x the integral of the extra wait over the positions up to S.
"""

from collections.abc import Sequence

import numpy as np

from jointorder.arrays import Floats
from jointorder.lying import SHORTEST_CYCLE, Course, has_course
from jointorder.problem import Item

# Positions at which the wait is worked out, as shares of the highest that is worth having. They lie closer
# together at the low end, as the highest is far out in the tail.
_KNOTS = np.linspace(0, 1, 20) ** 2


class LyingCost:
    def __init__(self, items: Sequence[Item], line_rates: Floats, highest: Floats) -> None:
        """`line_rates` are each item's order lines per time unit, and `highest` its highest useful S."""
        self._rows = np.flatnonzero([has_course(item) for item in items] & (line_rates > 0))
        if not self._rows.size:
            return
        listed = [items[at] for at in self._rows.tolist()]
        course, self._highest = Course(listed), np.maximum(highest[self._rows, None], 1)
        cycle = np.maximum(1 / (line_rates[self._rows] * course.week), SHORTEST_CYCLE)
        positions = (self._highest * _KNOTS)[:, None]
        waits = course.extra_wait(np.zeros((len(listed), 1)), cycle, positions, positions)[:, 0]
        self._slopes = waits * ([item.holding_cost for item in listed] / cycle)[:, None] * self._highest
        pieces = (self._slopes[:, 1:] + self._slopes[:, :-1]) / 2 * np.diff(_KNOTS)
        self._costs = pieces.cumsum(axis=1) - pieces

    def at(self, levels: Floats) -> Floats:
        """From and to (items, n)."""
        costs = np.zeros(levels.shape)
        if self._rows.size:
            shares = np.maximum(levels[self._rows], 0) / self._highest
            knot = (np.searchsorted(_KNOTS, shares) - 1).clip(0, len(_KNOTS) - 2)
            before, low, high = (
                np.take_along_axis(each, knot, 1) for each in (self._costs, self._slopes, self._slopes[:, 1:])
            )
            beyond = shares - _KNOTS[knot]
            slope = low + (high - low) * np.minimum(beyond / np.diff(_KNOTS)[knot], 1)
            costs[self._rows] = before + beyond * (low + slope) / 2
        return costs
