"""A supplier's state under a rule: stock, waiting customers, dated open orders, the count and the timer."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from jointorder.arrays import Floats, Ints
from jointorder.engine import loop
from jointorder.engine.calendar import OrderTimes
from jointorder.engine.loop import Customers
from jointorder.engine.lost_sales import most_forgone
from jointorder.engine.records import ITEM, NEVER, NONE, OPEN_ORDER, SUPPLIER, TOTALS
from jointorder.engine.top_up import SCRATCH_ROWS
from jointorder.engine.urgency import curves_of
from jointorder.problem import Problem
from jointorder.rule import Rule

NOBODY = Customers(np.zeros(0), np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int64))
_ROUNDING = 1e-9  # of the minimum order value: 3 x 0.1 is not short of 0.3
_NO_DEPTHS = np.zeros(0)
_COUNTS = ("orders", "timer_orders", "topped_up_orders", "trucks")


class State:
    """It begins at time 0, just after a review, with S on hand. `advance` moves it, and `copy` keeps it.

    Attributes:
        items, supplier: the records that `records` describes.
    """

    def __init__(self, problem: Problem, rule: Rule, times: OrderTimes | None = None, seed: int = 0) -> None:
        """`times` takes the place of the problem's order days. `seed` is for lead times that vary."""
        count = len(problem.items)
        self.times = OrderTimes.of(problem) if times is None else times
        self.arrays = loop.Arrays(
            np.zeros(1, SUPPLIER),
            np.zeros(count, ITEM),
            np.zeros(count, dtype=np.int64),
            np.zeros(0, OPEN_ORDER),
            np.zeros((SCRATCH_ROWS, count)),
            np.zeros(0),
            np.zeros((count, 0, 2)),
        )
        self.supplier, self.items = self.arrays.supplier[0], self.arrays.items
        self.supplier["keeps_stock"], self.supplier["first_free"] = True, NONE
        self.supplier["draws"] = seed % 2**30 << 32
        self.items["first_open"], self.items["next_due"] = NONE, math.inf
        rule.check_fits(problem)
        self.items["position"] = self.items["net"] = [levels.order_up_to for levels in rule.levels]
        self.make_room(2 * count)
        self.follow(problem, rule)

    def copy(self) -> State:
        other = copy.copy(self)
        other.arrays = loop.Arrays._make(array.copy() for array in self.arrays)
        other.supplier, other.items = other.arrays.supplier[0], other.arrays.items
        return other

    @property
    def now(self) -> float:
        return float(self.supplier["now"])

    def follow(self, problem: Problem, rule: Rule) -> None:
        """Go on under these terms and this rule. The stock, the count and the time since the review stay."""
        items, listed = self.items, problem.items
        for name in ("order_up_to", "can_order", "must_order", "every"):
            items[name] = [NEVER if (level := getattr(own, name)) is None else level for own in rule.levels]
        items["urgent_from"] = [
            math.ceil(own.urgency[0][0]) - 1 if own.urgency else NEVER for own in rule.levels
        ]
        self.arrays = self.arrays._replace(curves=curves_of(rule.levels))
        self.arrays.curves[..., 0] -= (items["order_up_to"] - items["urgent_from"])[:, None]
        items["pack"] = [item.pack_size for item in listed]
        items["smallest_line"] = [item.smallest_line for item in listed]
        items["largest_line"] = [(i.maximum_order or -NEVER) // i.pack_size * i.pack_size for i in listed]
        for name in ("demand", "lead_time", "lost_sales"):
            items[name] = [getattr(item, name) for item in listed]
        items["forgone"], items["most_forgone"] = 0, most_forgone(problem, rule)
        self.supplier["projects"], items["rate"] = items["most_forgone"].any(), items["demand"]
        items["dispersion"] = [item.batch.second_moment / item.batch.mean for item in listed]
        items["uncertainty"] = [item.demand_error**2 for item in listed]
        spreads = np.array([item.lead_time_spread / (item.lead_time or math.inf) for item in listed])
        items["lead_time_sigma"] = np.sqrt(np.log1p(spreads**2))
        self.supplier["has_trucks"] = problem.has_trucks
        if problem.has_trucks:
            items["weight"], items["volume"] = np.transpose([problem.load(item) for item in listed])
        items["unit_cost"] = [item.unit_cost or 0.0 for item in listed]
        items["line_cost"] = [item.order_cost for item in listed]
        items["early_cost"] = [item.holding_cost / item.demand if item.demand else 0.0 for item in listed]
        self.supplier["quantity_trigger"] = min(rule.quantity_trigger or -NEVER, -NEVER)
        self.supplier["time_trigger"] = rule.time_trigger or math.inf
        self.supplier["minimum_value"] = problem.minimum_order_value * (1 - _ROUNDING)
        loop.rearm(self.arrays, self.times)

    def move_levels(self, order_up_to: Ints) -> None:
        """Set S, and keep the other levels as far below it."""
        items, rise = self.items, order_up_to - self.items["order_up_to"]
        for name in ("order_up_to", "can_order", "must_order", "urgent_from"):
            items[name] += rise * (items[name] > NEVER)
        loop.rearm(self.arrays, self.times)

    def restock(self, net: ArrayLike, count: int | None = None) -> None:
        """Set what is on hand less what customers wait for, and the units sold since the last review."""
        self.items["position"] += net - self.items["net"]
        self.items["net"] = net
        self.supplier["count"] = self.supplier["count"] if count is None else count
        loop.rearm(self.arrays, self.times)

    def expect(self, deliveries: list[tuple[int, int, float]]) -> None:
        """Add open orders, each as its item's index, its units and when it is due."""
        self.make_room(len(deliveries))
        for index, units, due in deliveries:
            loop.expect(self.arrays, int(index), int(units), float(due))
            self.items["position"][index] += units
        loop.rearm(self.arrays, self.times)

    def open_orders(self) -> Iterator[tuple[int, int, float]]:
        """As `expect` takes them, by item and then by time."""
        for index, place in enumerate(self.items["first_open"].tolist()):
            while place != NONE:
                units, following, due = self.arrays.open_orders[place].tolist()
                yield index, units, due
                place = following

    def advance(
        self,
        until: float,
        customers: Customers = NOBODY,
        stop_from: float = math.inf,
        depths: Floats = _NO_DEPTHS,
    ) -> State:
        """Serve those of the customers that come from now to just before `until`, as `loop.advance` says."""
        if customers is not getattr(self, "_customers", None):
            self._customers = customers
            self.supplier["next_customer"] = np.searchsorted(customers.times, self.now)
        while not loop.advance(self.arrays, self.times, customers, float(until), float(stop_from), depths):
            self.make_room(2 * len(self.items))
        return self

    def review(self) -> tuple[Ints, Ints]:
        """The units of each item, and the top-up among them, that a review now would order."""
        other = self.copy()
        other.items["top_up"], other.supplier["next_review"], other.supplier["at_once"] = 0, self.now, True
        other.advance(self.now)
        return other.items["position"] - self.items["position"], other.items["top_up"].copy()

    def take_totals(self) -> tuple[Floats, Floats]:
        """The items' `TOTALS` as rows, and the counts of all, timer and topped-up orders, and trucks."""
        totals = np.array([self.items[name] for name in TOTALS])
        counts = np.array([self.supplier[name] for name in _COUNTS], dtype=float)
        for name in TOTALS:
            self.items[name] = 0
        for name in _COUNTS:
            self.supplier[name] = 0
        return totals, counts

    def make_room(self, wanted: int) -> None:
        old = self.arrays.open_orders
        added = np.zeros(max(wanted, len(old)), OPEN_ORDER)
        if self.supplier["free"] < wanted:
            added["following"] = len(old) + 1 + np.arange(len(added))
            added["following"][-1], self.supplier["first_free"] = self.supplier["first_free"], len(old)
            self.supplier["free"] += len(added)
            self.arrays = self.arrays._replace(open_orders=np.concatenate([old, added], dtype=OPEN_ORDER))
