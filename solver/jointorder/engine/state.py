"""A supplier's state under a rule: stock, waiting customers, dated open orders, the count and the timer."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jointorder.arrays import Floats, Ints
from jointorder.breaks import PriceList
from jointorder.engine import loop
from jointorder.engine.calendar import OrderTimes
from jointorder.engine.loop import Customers
from jointorder.engine.lost_sales import room_to_forgo
from jointorder.engine.pace import LOOKS, can_order_anything, lots_of, usual_review
from jointorder.engine.records import ITEM, NEVER, NONE, OFFER, OPEN_ORDER, SUPPLIER, TOTALS
from jointorder.engine.urgency import curves_of
from jointorder.freight import NEARLY_FREE
from jointorder.lying import waits_above
from jointorder.problem import Problem
from jointorder.rule import Rule
from jointorder.terms import ROUNDING, fresh_limit, ordered_items, ranks_packs, shortest_cycle, top_up_limits

NOBODY = Customers(np.zeros(0), np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int64))
_NO_DEPTHS = np.zeros(0)
_COUNTS = ("orders", "timer_orders", "topped_up_orders", "trucks", "freight_orders")


class Review(NamedTuple):
    """Each item's units, the top-up among them and its sales that will be lost before they arrive.

    Attributes:
        waits: there are no units because the order is below the minimum or free freight, and is put off.
        for_break: the units that are there for a price break.
        free_freight_cost: what the top-up to free freight costs, if one is made.
    """

    units: Ints
    top_up: Ints
    forgone: Ints
    waits: bool
    for_break: Ints
    free_freight_cost: float | None


class State:
    """It begins at time 0, just after a review, with S on hand. `advance` moves it, and `copy` keeps it.

    Attributes:
        items, supplier: the records that `records` describes.
    """

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        times: OrderTimes | None = None,
        seed: int = 0,
        always_ranks: bool = False,
    ) -> None:
        """`times` takes the place of the problem's order days. `seed` is for lead times that vary.

        With `always_ranks` the worth of packs can be asked for, whatever the supplier's terms.
        """
        count, self._always_ranks = len(problem.items), always_ranks
        self.times = OrderTimes.of(problem) if times is None else times
        self.arrays = loop.Arrays(
            np.zeros(1, SUPPLIER),
            np.zeros(count, ITEM),
            np.zeros(count, dtype=np.int64),
            np.zeros(0, OPEN_ORDER),
            np.zeros(2 * count, OFFER),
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
        self.supplier["quantity_trigger"] = min(rule.quantity_trigger or -NEVER, -NEVER)
        self.supplier["time_trigger"] = rule.time_trigger or math.inf
        for name in ("demand", "lead_time", "lost_sales", "smallest_line"):
            items[name] = [getattr(item, name) for item in listed]
        items["lot"] = items["smallest_line"]
        items["pack"] = [item.pack_size for item in listed]
        items["largest_line"] = [min(item.largest_line, -NEVER) for item in listed]
        items["unit_cost"] = [item.unit_cost or 0.0 for item in listed]
        spreads = np.array([item.lead_time_spread / (item.lead_time or math.inf) for item in listed])
        items["lead_time_sigma"] = np.sqrt(np.log1p(spreads**2))
        items["forgone"] = items["room_to_forgo"] = self.supplier["minimum_value"] = 0
        self.supplier["projects"] = self.supplier["has_trucks"] = False
        self.supplier["freight"] = problem.freight
        self.supplier["freight_below"] = problem.freight_below * (1 - ROUNDING)
        prices = self._list_prices(problem)
        is_limited = any(item.maximum_order for item in listed)
        is_ranked = self._always_ranks or ranks_packs(problem)
        if (is_ranked or is_limited or items["lost_sales"].any()) and can_order_anything(problem, rule):
            self._look_ahead(problem, rule, is_ranked)
            self._plan_prices(problem, rule, prices)
        loop.rearm(self.arrays, self.times)

    def _list_prices(self, problem: Problem) -> PriceList | None:
        items = self.items
        items["breaks"] = [len(item.price_breaks) for item in problem.items]
        if not items["breaks"].any():
            return None
        prices, width = PriceList(problem), items["breaks"].max()
        items["break_from"][:, :width], items["break_price"][:, :width] = (
            prices.units[:, 1:],
            prices.prices[:, 1:],
        )
        return prices

    def _plan_prices(self, problem: Problem, rule: Rule, prices: PriceList | None) -> None:
        """Set the breaks that the rule takes, and whether its orders are large enough for free freight."""
        items, paid = self.items, self.items["unit_cost"].copy()
        if prices:
            items["lot"], discounts, items["later_price"] = lots_of(problem, rule, prices)
            items["holding"] -= discounts * [item.holding_per_price for item in problem.items]
            paid -= discounts
        usual = (items["demand"] * items["cycle"] / items["every"] * (items["can_order"] > NEVER)) @ paid
        self.supplier["counts_on_free_freight"] = usual >= NEARLY_FREE * problem.freight_below

    def _look_ahead(self, problem: Problem, rule: Rule, is_ranked: bool) -> None:
        """Set what the ranking of packs and the projection of lost sales need to know of the time to come."""
        items, supplier, listed = self.items, self.supplier, problem.items
        is_ordered = (items["can_order"] > NEVER).tolist()
        review, shortest = usual_review(problem, rule), shortest_cycle(problem, ordered_items(problem, rule))
        if shortest == math.inf:  # no order can reach the minimum, so each goes as it is
            problem, shortest = replace(problem, minimum_order_value=0.0), 0.0
        items["cycle"] = review * items["every"]
        items["rate"] = items["demand"]
        items["dispersion"] = [item.batch.dispersion for item in listed]
        items["uncertainty"] = [item.demand_error**2 for item in listed]
        items["holding"] = [item.holding_cost for item in listed]
        items["line_cost"] = [item.order_cost for item in listed]
        items["weight"], items["volume"] = np.transpose([problem.load(item) for item in listed])
        items["top_up_limit"] = top_up_limits(problem, is_ordered)
        items["fresh_limit"] = list(map(fresh_limit, listed))
        if is_ranked:
            items["lying"], items["slowness"] = waits_above(listed, items["order_up_to"], items["cycle"])
        items["room_to_forgo"] = [
            min(room_to_forgo(problem, rule, *pair), -NEVER) for pair in zip(listed, rule.levels, strict=True)
        ]
        supplier["projects"], supplier["has_trucks"] = items["room_to_forgo"].any(), problem.has_trucks
        supplier["minimum_value"] = problem.minimum_order_value * (1 - ROUNDING)
        supplier["joint_cost"] = problem.joint_order_cost
        supplier["pause"] = review / LOOKS
        # A timer that Max wait holds far short of the minimum says nothing about when an order is needed.
        is_held_short = (rule.time_trigger or math.inf) <= (problem.max_wait or 0) * (1 + ROUNDING) < shortest
        supplier["small_top_up"] = 0 if is_held_short else problem.joint_order_cost
        keeps_max_wait = problem.max_wait and shortest <= problem.max_wait
        supplier["longest_wait"] = (problem.max_wait or 0) * (1 + ROUNDING) if keeps_max_wait else math.inf

    def move_levels(self, order_up_to: Ints) -> None:
        """Set S, and keep the other levels as far below it."""
        items, rise = self.items, order_up_to - self.items["order_up_to"]
        for name in ("order_up_to", "can_order", "must_order", "urgent_from"):
            items[name] += rise * (items[name] > NEVER)
        loop.rearm(self.arrays, self.times)

    def keep_off_orders(self, which: Sequence[bool]) -> None:
        """Order none of these items today. They still count in what the terms allow, so that the others are
        not heaped up in their place.
        """
        for name in ("can_order", "must_order", "urgent_from"):
            self.items[name][which] = NEVER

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

    def review(self) -> Review:
        """What a review at this moment would do."""
        other = self.copy()
        other.items["top_up"], other.supplier["next_review"], other.supplier["at_once"] = 0, self.now, True
        other.items["for_break"], other.supplier["free_freight_cost"] = 0, math.inf
        other.advance(self.now)
        units, waits = other.items["position"] - self.items["position"], other.supplier["paused_until"]
        cost = float(other.supplier["free_freight_cost"])
        return Review(
            units,
            other.items["top_up"],
            other.items["forgone"],
            bool(waits > self.now and not units.any()),
            other.items["for_break"],
            cost if cost < other.supplier["freight"] else None,
        )

    def take_totals(self) -> tuple[Floats, Floats]:
        """The items' `TOTALS` as rows, and the supplier's `_COUNTS`."""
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
