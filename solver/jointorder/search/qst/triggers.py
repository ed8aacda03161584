"""The search for Q and T. For each pair, `Pricer` finds the best S by itself.

Unit demand: a timer cannot lower the cost, so Q alone is scanned, exactly. Batch demand: Q is
scanned on rough tables, each of which prices many timers, and where an exact table is affordable the
promising range is scanned again on that. The search returns finalists, for `Evaluator` to decide.
"""

import math
from functools import cached_property

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst import batch_table
from jointorder.exact.qst.batch_table import EXACT, ROUGH, Resolution
from jointorder.exact.qst.lead_time import LeadTime
from jointorder.exact.qst.levels import Pricer
from jointorder.exact.qst.pricing import Evaluator
from jointorder.exact.qst.unit_table import UnitTable, unit_reach
from jointorder.search.qst.choices import Choice, Tried, shortlist
from jointorder.search.qst.exact_scan import ExactScan
from jointorder.search.scan import Scan, first_least, vertex

_ROUGH_SAME_COST = 2e-4
_LARGEST_QUANTITY = 1e15
_FEW = 12  # items, up to which one item's batches can shape the group's cost
_SAMPLE = 200  # items priced while searching
_UNIT_CELLS = 50_000  # the largest exact tables searched on
_BATCH_WORK = 1_200_000
_DOUBT_OF_FEW, _DOUBT_OF_MANY = 2e-3, 2e-4  # how far rough costs may mislead. The items' errors partly cancel
_UNIT_EFFORT, _TIMER_EFFORT, _TIMER_EFFORT_WITH_TARGETS = 400_000, 600, 2000  # cells or items, times prices
_SMALL_TABLE, _TINY_TABLE = 4000, 1500  # cells: quick enough to search to the last digit, and with a timer
_TABLE_REUSE = 1.6  # a table for a Q this much larger is still quicker than making another
_STEPS_TRIED, _STEP_REACH = 12, 2.5  # multiples of a common batch size, within this logarithm of the best Q
_OTHER_VALLEYS = np.array([0.4, 1.9, 2.8])  # times the best Q, and off the scan's own ladder of 1.5
# A search near a good guess: the factors tried first, the further prices, and the largest exact table.
_NEARBY, _NEAR_EFFORT, _NEAR_WORK = np.array([0.82, 0.91, 1, 1.1, 1.22]), 12, 100_000
_SHORT_ENOUGH = 0.6  # of the best Q's time between orders: Q is halved until it orders so often


class Search:
    """`fineness` is that of the tables on which the first scan is made."""

    def __init__(self, evaluator: Evaluator, max_wait: float | None, fineness: Resolution = ROUGH) -> None:
        self._evaluator, self._group, self._fineness = evaluator, evaluator.group, fineness
        self._max_wait = max_wait or math.inf
        group = self._group
        self._cycle = min(group.cycle, self._max_wait)
        # If waiting is free, the cost only tends to that of never ordering once no stock can pay.
        self._longest = math.inf
        if not (group.backorder.any() or group.has_targets):
            self._longest = 4 * float(max((group.shortage / group.holding).max(), self._cycle))
        self._doubt = _DOUBT_OF_FEW if group.everyone.size <= _FEW else _DOUBT_OF_MANY
        self._unit_pricers: list[tuple[float, Pricer]] = []
        self._tried: dict[float, Tried] = {}

    @cached_property
    def _sample(self) -> tuple[LeadTime, Ints, Floats]:
        members, counts = self._group.sample(_SAMPLE)
        weights = np.zeros(self._group.everyone.size)
        weights[members] = counts
        return self._evaluator.lead, members, weights

    def _rough_pricer(self, quantity: float, timer: float) -> tuple[Pricer, Floats]:
        """A quick pricer for this Q, and the timers up to `timer` that it prices best."""
        lead, members, weights = self._sample
        table = batch_table.panel_table(self._group, members, quantity, timer, self._fineness)
        return Pricer(lead, table, weights), table.clock.times

    def _periodic_costs(self, timers: Floats) -> Floats:
        """The cost of looking on the timer alone."""
        group, (lead, members, weights) = self._group, self._sample
        small = group.most_demand(members, timers.max(), EXACT.risk).sum() <= _UNIT_CELLS / 10
        table = batch_table.periodic_table(group, members, timers, EXACT if small else self._fineness)
        return Pricer(lead, table, weights).costs(math.inf, timers)

    def periodic(self, interval: float | None) -> Choice:
        """The best timer with no Q, as a whole multiple of `interval` if that is given."""
        return self._refined_period(self._scan_periods(interval), interval or 1.0)

    def _scan_periods(self, interval: float | None) -> Scan:
        unit = interval or 1.0
        low, high = min(1e-5 / self._group.total_rate, self._max_wait), self._max_wait
        if interval:
            low, high = 1, np.floor(high / interval * (1 + 1e-9))
        scan = Scan(lambda points: self._periodic_costs(points * unit), low, high, whole=bool(interval))
        scan.bracket(self._cycle / unit, stride=1, give_up_at=self._longest / unit)
        if self._longest < self._max_wait < math.inf:
            scan.visit([high])
        scan.polish(1)
        return scan

    def _refined_period(self, scan: Scan, unit: float = 1.0) -> Choice:
        jumps = self._group.has_targets
        scan.refine(self._budget(_TIMER_EFFORT_WITH_TARGETS if jumps else _TIMER_EFFORT, 8), jumps)
        return Choice(scan.least, math.inf, min(scan.best * unit, self._max_wait))

    def _budget(self, item_prices: int, at_least: int) -> int:
        return max(at_least, min(item_prices // self._group.everyone.size, 160))

    def finalists(self, use_timer: bool) -> list[Choice]:
        """The (Q, T) that may be best, plainest first. Without `use_timer`, T is always `max_wait`."""
        group = self._group
        start = float(group.demand.sum()) * self._cycle
        if group.is_unit and self._unit_cells(4 * start) <= _UNIT_CELLS:
            return self._unit(start, use_timer and group.has_targets)
        if not use_timer or (group.is_unit and not group.has_targets):
            return self._batch(start, None)
        periods = self._scan_periods(None)
        periodic = Choice(periods.least, math.inf, periods.best)
        found = self._batch(start, periodic)
        if periodic.cost <= min(choice.cost for choice in found) * (1 + self._doubt):
            before_timed = len(found) - (found[-1].timer < self._max_wait)
            found.insert(before_timed, self._refined_period(periods))
        return found

    def _unit_cells(self, quantity: float) -> float:
        return float(unit_reach(self._group, quantity, self._max_wait).sum())

    def _unit_pricer(self, quantity: float) -> Pricer | None:
        """An exact pricer for unit demand and any Q up to this, if it is quick."""
        for largest, pricer in reversed(self._unit_pricers):
            if quantity <= largest <= _TABLE_REUSE * quantity:
                return pricer
        if self._unit_cells(quantity) > 2 * _UNIT_CELLS:
            return None
        pricer = Pricer(self._evaluator.lead, UnitTable(self._group, quantity, self._max_wait))
        self._unit_pricers.append((quantity, pricer))
        return pricer

    def _unit(self, start: float, use_timer: bool) -> list[Choice]:
        def costs(quantities: Floats) -> Floats:
            pricer = self._unit_pricer(quantities.max())
            return pricer.costs(quantities, self._max_wait) if pricer else self._rough_costs(quantities, None)

        scan = Scan(costs, 1, _LARGEST_QUANTITY, whole=True)
        scan.bracket(
            start, stride=2, give_up_at=self._quantity_limit(min(self._longest, self._max_wait), 1e-9)
        )
        cells = self._unit_cells(scan.best)
        tolerance = 1e-7 if cells < _SMALL_TABLE else 1e-5
        scan.refine(int(np.clip(_UNIT_EFFORT / cells, 12, 240)), self._group.has_targets, tolerance)
        first = scan.points[(scan.values <= scan.least * (1 + 1e-9)).argmax()]
        plain = Choice(scan.least, float(first), self._max_wait)
        low, high = scan.promising()
        pricer = self._unit_pricer(high) if use_timer and cells < _TINY_TABLE else None
        if pricer is None:
            return [plain]
        return [plain, *ExactScan(pricer, self._max_wait, use_timer).finalists(low, high, plain.quantity)]

    def _quantity_limit(self, time: float, risk: float = 1e-3) -> float:
        """A Q that demand seldom reaches in this time."""
        if time == math.inf:
            return math.inf
        group = self._group
        spread = math.sqrt(group.variance.sum() * time)
        largest = group.most_demand(group.everyone, time, risk) - group.demand * time
        return float(group.demand.sum() * time + max(math.sqrt(-2 * math.log(risk)) * spread, largest.max()))

    def _rough_costs(self, quantities: Floats, periodic: Choice | None) -> Floats:
        """The cost at each Q with the best timer, or if `periodic` is None with the longest."""
        for quantity in quantities.tolist():
            longest = self._max_wait
            if periodic:
                something_sold = -math.expm1(-self._group.total_rate * periodic.timer)
                between_orders = max(periodic.timer / something_sold, self._cycle)
                if self._group.typical_epoch(quantity) > 6 * between_orders:  # only a timer can help this Q
                    longest = min(longest, 3 * between_orders)
            pricer, edges = self._rough_pricer(quantity, longest)
            timers = np.append(edges[:-1][edges[:-1] > periodic.timer / 3] if periodic else [], longest)
            costs = pricer.costs(quantity, timers)
            near = slice(max(first_least(costs) - 1, 0), first_least(costs) + 2)
            timer, cost = vertex(np.minimum(timers, edges[-1])[near], costs[near])
            plain = Choice(costs[-1] if longest == self._max_wait else math.inf, quantity, self._max_wait)
            self._tried[quantity] = Tried(Choice(cost, quantity, timer), plain)
        return np.array([self._tried[quantity].timed.cost for quantity in quantities.tolist()])

    def _batch(self, start: float, periodic: Choice | None) -> list[Choice]:
        group = self._group
        scan = Scan(
            lambda quantities: self._rough_costs(quantities, periodic), 1, _LARGEST_QUANTITY, whole=True
        )
        limit = self._quantity_limit(min(self._longest, self._max_wait))
        if periodic:
            start = float(group.demand.sum()) * periodic.timer
            limit = min(
                limit, self._quantity_limit(1.5 * max(periodic.timer, self._cycle, 1 / group.total_rate))
            )
        scan.bracket(start, stride=1, give_up_at=limit)
        stepped = group.has_listed_batches and group.everyone.size <= _FEW
        if stepped:  # just past a common batch size the cost jumps up, and then falls again
            steps = np.unique(np.outer(group.usual_listed_batches, [1, 2, 3, 4]))
            distance = np.abs(np.log(steps / scan.best))
            nearest = np.argsort(distance, kind="stable")[:_STEPS_TRIED]
            scan.visit([*steps[nearest[distance[nearest] < _STEP_REACH]], *(scan.best * _OTHER_VALLEYS)])
            scan.bracket(scan.best, stride=1, give_up_at=limit)
        # One item's rare large batches can hide a second valley far below the first.
        for _ in range(_STEPS_TRIED):
            lowest = scan.points[0]
            if lowest == 1 or group.typical_epoch(lowest) < _SHORT_ENOUGH * group.typical_epoch(scan.best):
                break
            scan.visit([lowest / 2])
        scan.polish(2)
        low, high = scan.promising()
        if stepped:
            low, high = min(low, math.ceil(scan.best / 2)), max(high, 2 * scan.best)
        while high >= 1.1 * scan.best or high == scan.points[-1]:
            if batch_table.exact_work(group, high, self._max_wait) <= _BATCH_WORK:
                table = batch_table.exact_table(group, high, self._max_wait, reusable=True)
                exact = ExactScan(Pricer(self._evaluator.lead, table), self._max_wait, periodic is not None)
                return exact.finalists(low, high, scan.best)
            high = math.floor(high / 1.2)
        scan.polish(self._budget(60, 1) // 2 if group.everyone.size > 3 else 10)
        found = shortlist(self._tried.values(), _ROUGH_SAME_COST, self._doubt / 2)
        if found[-1].timer < self._max_wait and group.everyone.size > _SAMPLE / 2:
            found[-1] = self._best_quantity_at(found[-1])
        return found

    def near(self, quantity: float, timer: float) -> Choice:
        """The best triggers close to these, of which one may be infinite. It takes few prices."""
        group, jumps, timer = self._group, self._group.has_targets, min(timer, self._max_wait)
        if quantity == math.inf:
            scan = Scan(self._periodic_costs, timer / 2, self._max_wait, whole=False)
            scan.visit(timer * _NEARBY)
            scan.refine(_NEAR_EFFORT, jumps, rounds=2)
            return Choice(scan.least, quantity, scan.best)
        high = math.ceil(quantity * _NEARBY[-1])
        timers = np.unique(np.minimum(timer * _NEARBY, self._max_wait))
        exact = self._unit_pricer(high) if group.is_unit else None
        if not (exact or group.is_unit) and batch_table.exact_work(group, high, timers[-1]) <= _NEAR_WORK:
            exact = Pricer(
                self._evaluator.lead, batch_table.exact_table(group, high, timers[-1], reusable=True)
            )
        best_timers: dict[float, float] = {}

        def costs(quantities: Floats) -> Floats:
            if exact:
                grid = exact.costs(np.repeat(quantities, timers.size), np.tile(timers, quantities.size))
            else:
                grid = np.array(
                    [self._rough_pricer(q, timers[-1])[0].costs(q, timers) for q in quantities.tolist()]
                )
            grid = grid.reshape(quantities.size, -1)
            best_timers.update(zip(quantities.tolist(), timers[grid.argmin(axis=1)].tolist(), strict=True))
            return np.asarray(grid.min(axis=1))

        scan = Scan(costs, 1, high, whole=True)
        scan.visit(quantity * (_NEARBY if exact else _NEARBY[::2]))
        if exact:
            scan.refine(_NEAR_EFFORT, jumps, rounds=2)
        return Choice(scan.least, scan.best, best_timers[scan.best])

    def rough_cost(self, quantity: float, timer: float) -> float:
        """The cost at any Q and T, from a table made for just those."""
        if quantity == math.inf:
            return float(self._periodic_costs(np.array([timer]))[0])
        return float(self._rough_pricer(quantity, timer)[0].costs(quantity, timer)[0])

    def _best_quantity_at(self, choice: Choice) -> Choice:
        """In a large group with a timer, Q matters less than the error of reading T between panels."""

        def costs(quantities: Floats) -> Floats:
            return np.array([self.rough_cost(quantity, choice.timer) for quantity in quantities.tolist()])

        scan = Scan(costs, 1, _LARGEST_QUANTITY, whole=True)
        scan.visit(choice.quantity * 1.25 ** np.arange(-3.0, 2))
        scan.polish(1)
        return Choice(scan.least, scan.best, choice.timer)
