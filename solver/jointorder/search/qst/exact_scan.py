"""The last stage of the search for a small group: Q and T together, on one exact table."""

import math

import numpy as np

from jointorder.arrays import Floats
from jointorder.exact.qst.batch_table import ROUGH, horizon
from jointorder.exact.qst.levels import Pricer
from jointorder.search.qst.choices import SAME_COST, Choice, Tried, shortlist
from jointorder.search.scan import Scan

_SHORT_TIMER_ERROR = 5e-4  # a table is exact at its horizon, and interpolates shorter timers
_EFFORT_WITH_TIMER, _EFFORT, _SWEEP_EFFORT = 20_000, 200_000, 60_000  # table cells, times the Qs priced
_AROUND = np.array([0.97, 1, 1.03])  # the best timer so far, which is likely to suit the next Q too
# Times the best cost. A target makes the dips between timers deeper.
_CLOSE, _CLOSE_WITH_TARGETS = 1.005, 1.03


class ExactScan:
    """Without `use_timer`, T is always `max_wait`."""

    def __init__(self, pricer: Pricer, max_wait: float, use_timer: bool) -> None:
        self._pricer, self._max_wait, self._use_timer = pricer, max_wait, use_timer
        self._group = pricer.lead.group
        self._cycle = self._group.cycle
        self._tried: dict[float, Tried] = {}
        self._timers: dict[float, Scan] = {}

    def finalists(self, low: float, high: float, start: float) -> list[Choice]:
        """Scan Q from `low` to `high`, then go over T again at the best few."""
        jumps, cells = self._group.has_targets, self._pricer.cells
        scan = Scan(self._costs, 1, high, whole=True)
        scan.visit([start])
        scan.visit(np.geomspace(low, high, 6))
        if self._use_timer:
            scan.refine(int(np.clip(_EFFORT_WITH_TIMER / cells, 8, 48)), jumps, SAME_COST)
        else:
            scan.refine(int(np.clip(_EFFORT / cells, 12, 120)), jumps, 1e-7)
        scan.visit(self._sweep(high, scan.best))
        for quantity in sorted(self._timers, key=self._tried.__getitem__)[: 6 if jumps else 3]:
            self._timers[quantity].refine(48 if jumps else 24, jumps, SAME_COST)
            self._record(self._tried[quantity].plain)
        return shortlist(self._tried.values(), doubt=_SHORT_TIMER_ERROR)

    def _sweep(self, high: float, best: float) -> Floats:
        """The cheapest few of every Q near `best`, at the best timer so far and at the longest.

        Listed batches make the cost jump from one Q to the next, which can hide a dip from a scan.
        """
        if not self._group.has_listed_batches:
            return np.empty(0)
        quantities = np.arange(1, high + 1)
        quantities = quantities[
            np.argsort(np.abs(np.log(quantities / best)))[: _SWEEP_EFFORT // self._pricer.cells + 1]
        ]
        timers = np.unique([min(self._tried.values()).timed.timer, self._max_wait])
        costs = self._pricer.costs(np.repeat(quantities, timers.size), np.tile(timers, quantities.size))
        return quantities[costs.reshape(-1, timers.size).argsort(axis=0, kind="stable")[:2]].ravel()

    def _costs(self, quantities: Floats) -> Floats:
        found = []
        plain_costs = self._pricer.costs(quantities, self._max_wait)
        for quantity, cost in zip(quantities.tolist(), plain_costs.tolist(), strict=True):
            if self._use_timer:
                self._timers[quantity] = self._scan_timers(quantity, cost)
            found.append(self._record(Choice(cost, quantity, self._max_wait)))
        return np.array(found)

    def _record(self, plain: Choice) -> float:
        timers, best = self._timers.get(plain.quantity), plain
        if timers and timers.least < plain.cost:
            best = Choice(timers.least, plain.quantity, timers.best)
        self._tried[plain.quantity] = Tried(best, plain)
        return best.cost

    def _scan_timers(self, quantity: float, plain_cost: float) -> Scan:
        """A first scan of T, which also tries the best timer found at any Q so far."""
        group = self._group
        longest = horizon(group, quantity, self._max_wait, ROUGH)
        scan = Scan(lambda timers: self._pricer.costs(quantity, timers), longest / 1e4, longest, whole=False)
        shortest = min(self._cycle, group.typical_epoch(quantity), longest) / 2
        leader = min(self._tried.values()).timed if self._tried else Choice(math.inf, quantity, longest)
        scan.visit([*np.geomspace(shortest, longest, 9), *(leader.timer * _AROUND)])
        if scan.best == scan.points[0]:
            scan.bracket(shortest, stride=3)
        to_beat = min(plain_cost, leader.cost)
        if group.has_targets and scan.least <= to_beat * _CLOSE_WITH_TARGETS:
            scan.refine(24, True, SAME_COST, rounds=2)
        elif scan.least <= to_beat * _CLOSE:
            scan.refine(12, False, SAME_COST, rounds=2 if scan.least < to_beat * (1 - SAME_COST) else 1)
        return scan
