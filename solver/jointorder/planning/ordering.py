"""The one rule, applied to today's stock: the engine is given today's state, and says what it does.

The count and the timer restart at a review that orders nothing, too. Planners seldom record those. The
timer's are worked out from the last order date. Q stays reached until some item is low enough to order, which
is never later than the rule.

An open order that is due after today's would be counts only as far as the stock lasts until then.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import order_day_from, timer_day
from jointorder.engine.records import NEVER
from jointorder.engine.urgency import curves_of, shares_at, time_until_urgent
from jointorder.errors import ProblemError
from jointorder.exact.compound import reach
from jointorder.exact.epochs import time_to_count
from jointorder.planning.calendar import Calendar
from jointorder.planning.horizon import Horizon
from jointorder.planning.risk import chance_of_running_out, lost_by_waiting, time_until_first
from jointorder.planning.since_order import since_order
from jointorder.planning.supply import Rescheduling, Stock, Supply
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule

if TYPE_CHECKING:
    from jointorder.engine.state import State

_SURELY = 3.5  # standard deviations of demand
_PLAUSIBLE = 0.01  # the chance of a review that orders nothing

_LATE = 3  # standard deviations of the lead time, beyond which a delivery is late and not just slow
Trigger = Literal["must_order", "quantity", "timer", "urgency", "closure", "late_delivery"]


@dataclass(frozen=True)
class ItemAdvice:
    """One item's line on the order, or on an order placed today if none is called for.

    Attributes:
        need: S less the position and any sales to be lost before delivery, if the item is due. Otherwise 0.
        units: the line: the need in whole packs and at least the minimum, plus `top_up`.
        top_up: the units added to reach the supplier's minimum order value, or added or left to suit a truck.
        delivery: when today's line arrives or, without one, the first that the rule could order.
        run_out_chance: the chance that a customer goes short before `delivery`.
        runs_out: the median day on which one first does, if nothing more is ordered.
        soonest: when an order on the first order day would arrive.
        urgency: the item's share of it.
        usual: the units on an average line.
    """

    need: int
    units: int
    top_up: int
    delivery: date | None
    run_out_chance: float
    runs_out: date | None = None
    soonest: date | None = None
    urgency: float = 0.0
    usual: float = 0.0
    reschedulings: tuple[Rescheduling, ...] = ()


@dataclass(frozen=True)
class Advice:
    """What to do about one supplier today.

    Attributes:
        reached: the triggers that have been reached. They bring no order if no item is due or today
            is not an order day.
        order_date: today, or when the order is expected. None if none is in sight.
        expected_trigger: what is expected to cause a later order.
        sold: the units demanded since the last order, which count towards Q.
        days_since_order: from the last order date or, without one, estimated from `sold`.
        restarts: today is a review, with or without an order, so the count and the timer start again.
        lost_by_asking_daily: about the fill rate that the rule loses without order days, since it was priced
            for orders that go out at any instant.
    """

    order_now: bool
    reached: tuple[Trigger, ...]
    order_date: date | None
    expected_trigger: Trigger | None
    sold: int
    sold_is_certain: bool
    days_since_order: float
    items: tuple[ItemAdvice, ...]
    restarts: bool
    lost_by_asking_daily: float


def order(
    problem: Problem,
    rule: Rule,
    stock: Sequence[Stock | None],
    calendar: Calendar,
    sold: int | None = None,
    demand: Floats | None = None,
) -> Advice:
    """What to order today. An item whose stock is None is kept off the order.

    Args:
        sold: the units demanded since the last order, if they have been counted.
        demand: the units expected each day from today, as (items, days), if that is not steady. It dates the
            risks.
    """
    return Morning(problem, rule, stock, calendar, sold, demand).advice()


class Morning:
    """Today's state, whose clock counts days from today, and what lies ahead of each item."""

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        stock: Sequence[Stock | None],
        calendar: Calendar,
        sold: int | None,
        demand: Floats | None,
    ) -> None:
        from jointorder.engine.lost_sales import most_forgone
        from jointorder.engine.pace import Pace
        from jointorder.engine.state import State

        if len(stock) != len(problem.items):
            raise ProblemError(f"There is stock for {len(stock)} items of {len(problem.items)}.")
        rule.check_fits(problem)
        levels = (
            own if held else Levels(own.order_up_to, None)
            for own, held in zip(rule.levels, stock, strict=True)
        )
        rule, shelves = replace(rule, levels=tuple(levels)), [held or Stock(0) for held in stock]
        self.problem, self.rule, self.calendar, self.times = (
            problem,
            rule,
            calendar,
            calendar.order_times(problem),
        )
        unit_days, known = calendar.unit_days, calendar.days_since_order
        timer = rule.time_trigger and rule.time_trigger * unit_days
        if timer and self.times is calendar.every_day:  # rounded down, so that Max wait is kept
            timer = max(math.floor(timer + 1e-6), 1)
        self.state = state = State(problem, replace(rule, time_trigger=timer), self.times)
        state.items["most_forgone"], state.items["rate"] = (
            most_forgone(problem, rule),
            state.items["rate"] / unit_days,
        )
        state.supplier["projects"] = state.items["most_forgone"].any()
        live = [
            own
            for item, own in zip(problem.items, rule.levels, strict=True)
            if item.demand and own.can_order is not None
        ]
        self._orders = bool(live and (rule.quantity_trigger or timer or any(own.calls for own in live)))
        self._review = review = Pace.of(problem, rule).review if self._orders else math.inf
        self.horizon = horizon = Horizon(problem, state.items, review if self._orders else 0, calendar)
        self.soonest = calendar.arrival(order_day_from(self.times, 0.0), horizon.leads)

        def since() -> tuple[float, float, bool]:
            count, elapsed, certain = since_order(
                problem, state.items, review, None if known is None else known / unit_days
            )
            if sold is not None:
                rate = math.fsum(item.demand for item in problem.items)
                count, certain, elapsed = sold, True, sold / rate if rate else 0.0
            return count, elapsed * unit_days if known is None else known, certain

        state.restock([own.position for own in shelves])
        count, self._days_gone, self._is_certain = since()
        self.rates = horizon.rates[:, None] if demand is None else demand
        if self.rates.ndim != 2 or len(self.rates) != len(shelves) or not (self.rates >= 0).all():
            raise ProblemError("Give the demand as a row of days for each item, 0 or more.")
        self.sales = np.pad(self.rates.cumsum(axis=1), ((0, 0), (1, 0)))
        self.supplies = list(map(self._supply, range(len(shelves)), shelves))
        self.hidden = np.array(
            [self._hidden(at, supply) for at, supply in enumerate(self.supplies)], dtype=np.int64
        )
        if self.hidden.any():
            state.restock(state.items["net"] - self.hidden)
            count = since()[0]
        self._count = round(count)
        state.supplier["reviewed"], state.supplier["count"] = -math.floor(self._days_gone), self._count
        _catch_up(state, problem, calendar)
        _take_turns(state, problem, calendar, review)
        state.restock(state.items["net"])

    def _supply(self, at: int, stock: Stock) -> Supply:
        """Orders without dates are taken to be of the usual size, an order cycle apart, the last of them
        placed with the supplier's last. All are counted from when the first comes.
        """
        rate, lead, cycle = self.horizon.rates[at], self.horizon.leads[at], self.horizon.cycles[at]
        earlier = max(round(stock.on_order / (rate * cycle)) - 1, 0) if rate * cycle else 0
        undated = max(lead - self._days_gone - earlier * cycle, 0.0)
        return Supply(
            stock,
            self.calendar.today,
            float(undated),
            float(self.soonest[at]),
            self.sales[at],
            float(self.horizon.lumps[at]),
        )

    def late(self, at: int) -> list[tuple[float, int]]:
        return self.supplies[at].late(self.soonest[at] + 1 + _LATE * self.horizon.delays[at])

    def _hidden(self, at: int, supply: Supply) -> int:
        """The units on order that do not count, as they leave a gap that only a new order can bridge."""
        if not (supply.stock.due and (late := self.late(at)) and self.horizon.rates[at]):
            return 0
        units, lacking = supply.stock.position - sum(more for _, more in late), 0.0
        early = units
        for day, more in late:
            lacking = max(lacking, supply.sold_by(day) + max(self.horizon.safety[at], 0) - units)
            units += more
        return (
            max(units - max(early, self.rule.levels[at].order_up_to - round(lacking)), 0)
            if lacking >= 1
            else 0
        )

    def _forgone(self, at: int) -> int:
        """The units that will be lost before an order of today arrives."""
        from jointorder.engine.lost_sales import projected

        supply, item, arrival = self.supplies[at], self.state.items[at], self.soonest[at]
        stock, lost, sold = float(max(supply.stock.free, 0)), 0.0, 0.0
        for day, units in [*(line for line in supply.deliveries if line[0] < arrival), (arrival, 0)]:
            mean = supply.sold_by(day) - sold
            stock, lost = projected(stock, lost, mean, item["dispersion"], item["uncertainty"])
            stock, sold = stock + units, sold + mean
        return int(min(round(lost), item["most_forgone"]))

    def _calls(self, arrivals: Floats) -> tuple[dict[Trigger, float], Ints]:
        """The days on which the calendar calls for an order, and the levels that today's must reach."""
        from jointorder.engine.days import falls_short

        items, horizon, (needs, calls) = self.state.items, self.horizon, self.horizon.needs(0.0)
        chances = [(0.0, calls), *horizon.last_chances()] if self.calendar.closed else []
        days: dict[Trigger, float] = {
            "closure": next(
                (day for day, level in chances if falls_short(items, level, horizon.spreads)), math.inf
            )
        }
        for at in np.flatnonzero((self.hidden > 0) & (items["can_order"] > NEVER)).tolist():
            if self.supplies[at].run_out_day() < min(arrivals[at], self.late(at)[-1][0]):
                days["late_delivery"], needs[at] = (
                    0.0,
                    max(needs[at], min(items["position"][at] + 1, items["order_up_to"][at])),
                )
        return days, needs

    def advice(self) -> Advice:
        from jointorder.engine.days import cover

        problem, rule, calendar, state, times = self.problem, self.rule, self.calendar, self.state, self.times
        unit_days, leads = calendar.unit_days, self.horizon.leads
        days = _days_to_triggers(state, problem, rule, unit_days)
        due = time_until_first(problem, state.items["position"], state.items["can_order"]) * unit_days
        by_rule = max(min(days.values()), due)
        called, needs = self._calls(calendar.arrival(_next_order_day(state, by_rule, True), leads))
        days, ordered = days | called, state.copy()
        cover(ordered.items, needs)
        ordered.supplier["projects"] = False  # it has no dated deliveries
        for at in np.flatnonzero(state.items["most_forgone"]).tolist():
            ordered.items["forgone"][at] = self._forgone(at)
        ordered.restock(ordered.items["net"])
        units, top_up = ordered.review()
        restarts = bool(
            state.supplier["next_review"] <= 0 or min(called.values()) <= 0 == order_day_from(times, 0.0)
        )
        order_day = 0.0
        if not (restarts and units.any()):
            order_day = _next_order_day(state, min(by_rule, *called.values()), bool(units.any()))
        # An item that is not on today's order has its next chance at the next review, or when it causes one.
        waits = np.where(
            state.items["can_order"] == NEVER,
            math.inf,
            order_day or _next_order_day(state, self._review * unit_days, False),
        )
        waits[state.items["must_order"] > NEVER] = order_day_from(times, 0.0 if order_day else 1.0)
        arrivals = calendar.arrival(np.where((units > 0) & (order_day == 0), 0.0, waits), leads).tolist()
        wanted = ordered.items["order_up_to"] - ordered.items["position"] - ordered.items["forgone"]
        wanted *= units > top_up
        lines = zip(wanted.tolist(), units.tolist(), top_up.tolist(), arrivals, strict=True)
        instant = (
            self._orders
            and not problem.order_interval
            and (rule.quantity_trigger or any(own.calls for own in rule.levels))
        )
        return Advice(
            order_now=order_day == 0,
            reached=tuple(trigger for trigger, day in days.items() if day <= 0),
            order_date=calendar.date_in(order_day),
            expected_trigger=min(days, key=days.__getitem__) if 0 < min(days.values()) < math.inf else None,
            sold=self._count,
            sold_is_certain=self._is_certain,
            days_since_order=self._days_gone,
            items=tuple(self._item(at, *line) for at, line in enumerate(lines)),
            restarts=restarts,
            lost_by_asking_daily=lost_by_waiting(problem, rule, self._review, 0.5 / unit_days)
            if instant
            else 0.0,
        )

    def _item(self, at: int, need: int, units: int, top_up: int, arrival: float) -> ItemAdvice:
        item, supply, calendar = self.problem.items[at], self.supplies[at], self.calendar
        stock, chance = supply.stock.free, 0.0
        # On the eve of each.
        for day, more in [*(line for line in supply.deliveries if line[0] < arrival), (arrival, 0)]:
            chance, stock = (
                max(chance, chance_of_running_out(item, stock, supply.sold_by(day) / (item.demand or 1))),
                stock + more,
            )
        return ItemAdvice(
            *(need, units, top_up, calendar.date_in(arrival), chance),
            calendar.date_in(supply.run_out_day() // 1),
            calendar.date_in(self.soonest[at]),
            self.rule.levels[at].urgency_at(int(self.state.items["position"][at])),
            float(self.horizon.rates[at] * self.horizon.cycles[at]),
            supply.reschedulings(calendar, self.horizon.safety[at], self.horizon.cycles[at]),
        )


def _catch_up(state: State, problem: Problem, calendar: Calendar) -> None:
    """Pass the timer's reviews since the last order as empty, unless an order was surely missed at one."""
    supplier, items, times = state.supplier, state.items, state.times
    last = started = float(supplier["reviewed"])
    while (day := timer_day(times, last, supplier["time_trigger"])) < 0:
        last = day
    if last == started:
        return
    since = [reach(item, -last / calendar.unit_days, _SURELY) if item.demand else 0 for item in problem.items]
    demand = np.array([item.demand for item in problem.items]) * (items["can_order"] > NEVER)
    line = np.maximum(items["order_up_to"] - items["can_order"], items["smallest_line"])
    lines = demand / np.maximum(line, [item.batch.mean for item in problem.items]) / items["every"]
    rate = min(
        lines.sum(),
        demand @ items["unit_cost"] / problem.minimum_order_value
        if problem.minimum_order_value
        else math.inf,
    )
    was_due = (items["position"] + since <= items["can_order"]) & (items["every"] == 1)
    if not was_due.any() and math.exp(-rate * supplier["time_trigger"] / calendar.unit_days) > _PLAUSIBLE:
        supplier["reviewed"], supplier["count"] = last, round(supplier["count"] * last / started)
    elif not calendar.weekdays:  # "monthly" is not put off for a month by being a day late
        state.times = calendar.every_day
        supplier["time_trigger"] = 1


def _take_turns(state: State, problem: Problem, calendar: Calendar, review: float) -> None:
    """On a timer the date tells whose turn it is, and an item that has surely missed its own need not wait.
    Otherwise an item's turn has come when it has sold about its turns' worth."""
    supplier, items = state.supplier, state.items
    dated = calendar.last_order and supplier["time_trigger"] < math.inf
    if dated:
        wait = timer_day(state.times, supplier["reviewed"], supplier["time_trigger"]) - supplier["reviewed"]
        supplier["reviews"] = (calendar.today.toordinal() + max(supplier["reviewed"] + wait, 0)) // wait - 1
    for index in np.flatnonzero(items["every"] > 1):
        item, own = problem.items[index], items[index]
        time = min(review, 1e100) * (own["every"] - (1 if dated else 0.5))
        if own["can_order"] + 1 - own["position"] >= (
            reach(item, time, _SURELY) if dated else item.demand * time
        ):
            own["every"] = 1


def _days_to_triggers(state: State, problem: Problem, rule: Rule, unit_days: float) -> dict[Trigger, float]:
    """At average demand. 0 or less for one that has been reached."""
    supplier, items = state.supplier, state.items
    left = int(supplier["quantity_trigger"] - supplier["count"])
    curves, depths = curves_of(rule.levels), (items["order_up_to"] - items["position"]).astype(float)
    is_urgent = curves.size and shares_at(curves, depths).sum() >= 1 - 1e-9
    return {
        "must_order": time_until_first(problem, items["position"], items["must_order"]) * unit_days,
        "quantity": time_to_count(problem.items, left if supplier["quantity_trigger"] < -NEVER else None)
        * unit_days
        if left > 0
        else 0.0,
        "timer": timer_day(state.times, supplier["reviewed"], supplier["time_trigger"]),
        "urgency": 0.0 if is_urgent else time_until_urgent(problem.items, curves, depths) * unit_days,
    }


def _next_order_day(state: State, day: float, from_today: bool) -> float:
    """What has not happened yet is not today's."""
    soonest = 0 if from_today and day <= 0 else 1
    return order_day_from(state.times, float(max(round(day), soonest))) if day < math.inf else day
