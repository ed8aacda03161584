"""The one rule, applied to today's stock: the engine is given today's state, and says what it does.

The count and the timer restart at a review that orders nothing, too. Planners seldom record those. The
timer's are worked out from the last order date. Q stays reached until some item is low enough to order, which
is never later than the rule.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

import numpy as np

from jointorder.engine.calendar import order_day_from, timer_day
from jointorder.engine.records import NEVER
from jointorder.errors import ProblemError
from jointorder.exact.compound import reach
from jointorder.exact.epochs import time_to_count
from jointorder.planning.calendar import EVERY_DAY, Calendar
from jointorder.planning.risk import chance_of_running_out, lost_by_waiting, time_until_first
from jointorder.planning.since_order import since_order
from jointorder.problem import Item, Problem
from jointorder.rule import Levels, Rule

if TYPE_CHECKING:
    from jointorder.engine.state import State

_SURELY = 3.5  # standard deviations of demand
_PLAUSIBLE = 0.01  # the chance of a review that orders nothing

Trigger = Literal["must_order", "quantity", "timer"]


@dataclass(frozen=True)
class Stock:
    """One item's stock today."""

    on_hand: int
    on_order: int = 0
    backorders: int = 0

    @property
    def position(self) -> int:
        return self.on_hand + self.on_order - self.backorders


@dataclass(frozen=True)
class ItemAdvice:
    """One item's line on the order, or on an order placed today if none is called for.

    Attributes:
        need: S less the position if the item is due, otherwise 0.
        units: the line: the need in whole packs and at least the minimum, plus `top_up`.
        top_up: the units added to reach the supplier's minimum order value.
        delivery: when today's line arrives or, without one, the first that the rule could order.
        run_out_chance: the chance that a customer goes short before `delivery`.
    """

    need: int
    units: int
    top_up: int
    delivery: date | None
    run_out_chance: float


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
    problem: Problem, rule: Rule, stock: Sequence[Stock | None], calendar: Calendar, sold: int | None = None
) -> Advice:
    """What to order today. `sold` is the units demanded since the last order, if they have been counted.

    An item whose stock is None is kept off the order.
    """
    from jointorder.engine.pace import Pace
    from jointorder.engine.state import State

    if len(stock) != len(problem.items):
        raise ProblemError(f"There is stock for {len(stock)} items of {len(problem.items)}.")
    rule.check_fits(problem)
    levels = (
        own if held else Levels(own.order_up_to, None) for own, held in zip(rule.levels, stock, strict=True)
    )
    rule, shelves = replace(rule, levels=tuple(levels)), [held or Stock(0) for held in stock]
    times, unit_days, known = calendar.order_times(problem), calendar.unit_days, calendar.days_since_order
    timer = rule.time_trigger and rule.time_trigger * unit_days
    if timer and times is EVERY_DAY:  # rounded down, so that Max wait is kept
        timer = max(math.floor(timer + 1e-6), 1)
    state = State(problem, replace(rule, time_trigger=timer), times)  # its clock counts days from today
    state.restock([own.position for own in shelves])
    orders = any(
        item.demand and own.can_order is not None
        for item, own in zip(problem.items, rule.levels, strict=True)
    )
    orders &= bool(rule.quantity_trigger or timer or (state.items["must_order"] > NEVER).any())
    review = Pace.of(problem, rule).review if orders else math.inf
    count, elapsed, certain = since_order(
        problem, state.items, review, None if known is None else known / unit_days
    )
    demand = math.fsum(item.demand for item in problem.items)
    if sold is not None:
        count, certain, elapsed = sold, True, sold / demand if demand else 0.0
    days_gone = elapsed * unit_days if known is None else known
    state.supplier["reviewed"], state.supplier["count"] = -math.floor(days_gone), round(count)
    _catch_up(state, problem, calendar)
    _take_turns(state, problem, calendar, review)
    state.restock(state.items["net"])

    days = _days_to_triggers(state, problem, unit_days)
    units, top_up = state.review()
    restarts = bool(state.supplier["next_review"] <= 0)
    order_day = 0.0
    if not (restarts and units.any()):
        due = time_until_first(problem, state.items["position"], state.items["can_order"]) * unit_days
        order_day = _next_order_day(state, max(min(days.values()), due), bool(units.any()))
    # An item that is not on today's order has its next chance at the next review, or when it causes one.
    next_review = order_day or _next_order_day(state, review * unit_days, False)
    items = []
    for item, own, held, line, extra in zip(
        problem.items, rule.levels, shelves, units.tolist(), top_up.tolist(), strict=True
    ):
        if order_day == 0 and line:
            wait = 0.0
        elif own.must_order is not None:
            wait = order_day_from(times, 0.0 if order_day else 1.0)
        else:
            wait = math.inf if own.can_order is None else next_review
        arrival = wait + item.lead_time * unit_days
        usual = max(item.smallest_line, own.order_up_to - (own.can_order or 0))
        apart = max(review if orders else 0, usual / item.demand) if item.demand else 0.0
        chance = _run_out_chance(item, held, arrival / unit_days, days_gone / unit_days, apart)
        need = own.order_up_to - held.position if line > extra else 0
        items.append(ItemAdvice(need, line, extra, calendar.date_in(arrival), chance))
    instant = (
        orders and not problem.order_interval and any(days[key] < math.inf for key in days if key != "timer")
    )
    return Advice(
        order_now=order_day == 0,
        reached=tuple(trigger for trigger, day in days.items() if day <= 0),
        order_date=calendar.date_in(order_day),
        expected_trigger=min(days, key=days.__getitem__) if 0 < min(days.values()) < math.inf else None,
        sold=round(count),
        sold_is_certain=certain,
        days_since_order=days_gone,
        items=tuple(items),
        restarts=restarts,
        lost_by_asking_daily=lost_by_waiting(problem, rule, review, 0.5 / unit_days) if instant else 0.0,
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
        state.times = EVERY_DAY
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


def _days_to_triggers(state: State, problem: Problem, unit_days: float) -> dict[Trigger, float]:
    """At average demand. 0 or less for one that has been reached."""
    supplier, items = state.supplier, state.items
    left = int(supplier["quantity_trigger"] - supplier["count"])
    return {
        "must_order": time_until_first(problem, items["position"], items["must_order"]) * unit_days,
        "quantity": time_to_count(problem.items, left if supplier["quantity_trigger"] < -NEVER else None)
        * unit_days
        if left > 0
        else 0.0,
        "timer": timer_day(state.times, supplier["reviewed"], supplier["time_trigger"]),
    }


def _next_order_day(state: State, day: float, from_today: bool) -> float:
    """What has not happened yet is not today's."""
    soonest = 0 if from_today and day <= 0 else 1
    return order_day_from(state.times, float(max(round(day), soonest))) if day < math.inf else day


def _run_out_chance(item: Item, stock: Stock, arrival: float, elapsed: float, apart: float) -> float:
    """Stock can run out before what is on order arrives, or after that and before `arrival`.

    Open orders have no dates. They are taken to be orders of the usual size, placed `apart`, the last
    of them `elapsed` ago. The larger of the two chances is given.
    """
    chance = chance_of_running_out(item, stock.position, arrival)
    if stock.on_order <= 0:
        return chance
    earlier = max(round(stock.on_order / (item.demand * apart)) - 1, 0) if apart else 0
    first = max(item.lead_time - elapsed - earlier * apart, 0.0)
    return max(chance, chance_of_running_out(item, stock.on_hand - stock.backorders, first))
