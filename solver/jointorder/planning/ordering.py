"""Today's order: the engine is given this morning's state, and says what the rule does."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import order_day_from, timer_day
from jointorder.engine.days import cover, falls_short
from jointorder.engine.pace import time_until_first
from jointorder.engine.records import NEVER
from jointorder.engine.state import Review, State
from jointorder.engine.urgency import curves_of, shares_at, time_until_urgent
from jointorder.exact.epochs import time_to_count
from jointorder.freight import freight_on
from jointorder.planning.advice import Advice, ItemAdvice, Trigger
from jointorder.planning.calendar import Calendar
from jointorder.planning.morning import Morning
from jointorder.planning.risk import chance_of_running_out, lost_by_waiting
from jointorder.planning.supply import Stock
from jointorder.problem import Problem
from jointorder.route.checks import conflicts
from jointorder.rule import Rule

_MOST_DOUBLINGS = 15  # of a day, which reach about a century ahead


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
    morning = Morning(problem, rule, stock, calendar, sold, demand)
    return advice_for(morning, decide(morning))


class Decision(NamedTuple):
    """When to order, and what. Times are in days from today.

    Attributes:
        days: until each trigger.
        ready: the state in which the order is made, with the levels raised for a closure or a late delivery.
        review: the lines of an order that goes out today, whether or not it should.
        by_triggers: the day of the order, if it were not put off.
        left_out, short: each item's, as `ItemAdvice` has them, if there is a budget.
    """

    days: dict[Trigger, float]
    ready: State
    review: Review
    is_review: bool
    by_triggers: float
    order_day: float
    left_out: Ints | None = None
    short: Floats | None = None


def decide(morning: Morning) -> Decision:
    problem, state = morning.problem, morning.state
    days = _days_to_triggers(morning)
    by_rule = max(
        min(days.values()), time_until_first(problem, state.items["position"], state.items["can_order"])
    )
    called, needs = _calls(morning, _next_order_day(state, by_rule, may_be_today=True))
    days |= called
    ready = state.copy()
    cover(ready.items, needs)
    ready.supplier["insists"] = min(called.values()) <= 0
    ready.restock(ready.items["net"])
    review = ready.review()
    is_order_day = order_day_from(morning.times, 0.0) == 0
    is_review = bool(state.supplier["next_review"] <= 0 or (ready.supplier["insists"] and is_order_day))
    is_any_due, order_day = bool(review.waits or review.units.any()), 0.0
    if not (is_review and is_any_due):
        order_day = _next_order_day(state, min(by_rule, *called.values()), may_be_today=is_any_due)
    by_triggers = order_day
    if review.waits:
        order_day = min(
            _first_day_worth_ordering(morning, ready, order_day), _later(state, called, order_day)
        )
        review = _if_ordered_anyway(ready)
    return Decision(days, ready, review, is_review, by_triggers, order_day)


def advice_for(morning: Morning, decision: Decision) -> Advice:
    problem, rule, calendar, state = morning.problem, morning.rule, morning.calendar, morning.state
    days, ready, review, is_review, by_triggers, order_day, left_out, short = decision
    nothing = np.zeros_like(review.units)
    waits_for_budget = left_out is not None and bool((left_out == review.units).all())
    if waits_for_budget:
        order_day = order_day_from(morning.times, 1.0)
    taken_off = nothing if left_out is None or waits_for_budget else left_out
    # A budget takes off a top-up first, and then what was there for a price.
    off_top_up = np.minimum(taken_off, review.top_up.clip(0))
    off_break = np.minimum(taken_off - off_top_up, review.for_break)
    units = review.units - taken_off
    arrivals = _arrivals(morning, units, order_day).tolist()
    wanted = (ready.items["order_up_to"] - ready.items["position"] - review.forgone) * (
        review.units > review.top_up
    )
    counts = {
        "need": wanted,
        "units": units,
        "top_up": review.top_up - off_top_up,
        "for_closure": (ready.items["order_up_to"] - state.items["order_up_to"]) * (wanted > 0),
        "forgone": review.forgone * (wanted > 0),
        "cut": morning.cuts,
        "for_break": review.for_break - off_break,
        "left_out": nothing if left_out is None else left_out,
        "unmet": taken_off - off_top_up - off_break,
        "short": np.zeros(len(units)) if short is None else short,
    }
    lines = zip(
        arrivals,
        arrivals if order_day else _next_arrivals(morning).tolist(),
        *(each.tolist() for each in counts.values()),
        strict=True,
    )
    freight = freight_on(problem, units.tolist()) * (order_day == 0)
    is_instant = not problem.order_interval and (
        rule.quantity_trigger or any(own.calls for own in rule.levels)
    )
    return Advice(
        order_now=order_day == 0,
        reached=tuple(trigger for trigger, day in days.items() if day <= 0),
        order_date=calendar.date_in(order_day),
        expected_trigger=min(days, key=days.__getitem__) if 0 < min(days.values()) < math.inf else None,
        sold=round(morning.since.sold),
        sold_is_certain=morning.since.certain,
        days_since_order=morning.since.elapsed,
        items=tuple(
            _item_advice(morning, at, arrival, lasts, dict(zip(counts, own, strict=True)))
            for at, (arrival, lasts, *own) in enumerate(lines)
        ),
        restarts=is_review and order_day == by_triggers,
        lost_by_asking_daily=(
            lost_by_waiting(problem, rule, morning.review, 0.5)
            if is_instant and morning.review < math.inf
            else 0.0
        ),
        waits_for_minimum=order_day > by_triggers and not waits_for_budget,
        checks=tuple(conflicts(problem, rule)),
        is_last_chance=any(
            order_day < closes <= order_day_from(morning.times, order_day + 1)
            for closes in calendar.closures[:, 0].tolist()
        ),
        freight=freight,
        free_freight_cost=review.free_freight_cost if order_day == freight == 0 else None,
        waits_for_budget=waits_for_budget,
    )


def _days_to_triggers(morning: Morning) -> dict[Trigger, float]:
    """The days until each trigger, at average demand. They are 0 or less for one that has been reached."""
    problem, state = morning.problem, morning.state
    supplier, items = state.supplier, state.items
    left = morning.rule.quantity_trigger and morning.rule.quantity_trigger - int(supplier["count"])
    curves, depths = curves_of(morning.rule.levels), items["order_up_to"] - items["position"] - morning.cuts
    curves[morning.held > 0, :, 1], depths = 0, depths.astype(float)
    is_urgent = curves.size and shares_at(curves, depths).sum() >= 1 - 1e-9
    return {
        "must_order": time_until_first(problem, items["position"], items["must_order"]),
        "quantity": time_to_count(problem.items, left) if left is None or left > 0 else 0.0,
        "timer": timer_day(state.times, supplier["reviewed"], supplier["time_trigger"]),
        "urgency": 0.0 if is_urgent else time_until_urgent(problem.items, curves, depths),
    }


def _calls(morning: Morning, by_rule: float) -> tuple[dict[Trigger, float], Ints]:
    """The days on which a closure or a late delivery calls for an order, and the levels that today's must
    reach.

    `by_rule` is the day on which the rule alone would order.
    """
    items, horizon = morning.state.items, morning.horizon
    needs, calls = horizon.needs(0.0)
    chances = [(0.0, calls), *horizon.last_chances()] if morning.calendar.closed else []
    short = (day for day, levels in chances if falls_short(items, levels - morning.cuts, horizon.spreads))
    days: dict[Trigger, float] = {"closure": min(short, default=math.inf)}
    arrivals = morning.calendar.arrival(by_rule, horizon.leads)
    for at in np.flatnonzero((morning.hidden > 0) & (items["can_order"] > NEVER)).tolist():
        if morning.supplies[at].run_out_day() < min(arrivals[at], morning.late(at)[-1][0]):
            days["late_delivery"] = 0.0
            needs[at] = max(needs[at], min(items["position"][at] + 1, items["order_up_to"][at]))
    return days, needs


def _next_order_day(state: State, day: float, may_be_today: bool) -> float:
    """The first order day from this one. It is after today for anything that is only expected to happen."""
    soonest = 0 if may_be_today and day <= 0 else 1
    return order_day_from(state.times, float(max(round(day), soonest))) if day < math.inf else day


def _later(state: State, called: dict[Trigger, float], day: float) -> float:
    """The order day of a closure's call, if that is still to come. No order is put off beyond it."""
    return max(_next_order_day(state, called["closure"], False), day) if called["closure"] > 0 else math.inf


def _first_day_worth_ordering(morning: Morning, ready: State, earliest: float) -> float:
    """The first order day from `earliest` on which the order would not be put off, at the expected demand."""

    def waits(delay: int) -> bool:
        day, later = order_day_from(ready.times, earliest + delay), ready.copy()
        if not day:
            return True
        sold = np.round([supply.sold_by(day) for supply in morning.supplies]).astype(np.int64)
        sold = np.where(later.items["lost_sales"], np.clip(later.items["position"], 0, sold), sold)
        later.supplier["now"], later.supplier["projects"], later.supplier["insists"] = day, False, False
        later.restock(later.items["net"] - sold)
        return later.review().waits

    if earliest == math.inf or not waits(0):
        return earliest
    enough = next((2**times for times in range(_MOST_DOUBLINGS + 1) if not waits(2**times)), None)
    if enough is None:
        return math.inf
    delays = range(enough // 2 + 1, enough + 1)
    return order_day_from(
        ready.times, earliest + delays[bisect_left(delays, True, key=lambda at: not waits(at))]
    )


def _if_ordered_anyway(ready: State) -> Review:
    """The lines of an order that is put off: topped up if that can be done, and otherwise as they are."""
    anyway = ready.copy()
    anyway.supplier["insists"] = True
    if (review := anyway.review()).waits:
        anyway.supplier["minimum_value"] = 0
        return anyway.review()
    return review


def _arrivals(morning: Morning, units: Ints, order_day: float) -> Floats:
    """When each item's next line arrives.

    An item that is not on today's order has its next chance at the next review, or when it causes one.
    """
    state, items = morning.state, morning.state.items
    next_review = order_day or _next_order_day(state, morning.review, may_be_today=False)
    ordered = np.where(items["can_order"] == NEVER, math.inf, next_review)
    if not morning.problem.minimum_order_value:
        ordered[items["must_order"] > NEVER] = order_day_from(morning.times, 0.0 if order_day else 1.0)
    return morning.calendar.arrival(
        np.where((units > 0) & (order_day == 0), 0.0, ordered), morning.horizon.leads
    )


def _next_arrivals(morning: Morning) -> Floats:
    """When each item's next line is expected to arrive, if an order goes out today."""
    items, horizon = morning.usual, morning.horizon
    to_can_order = (items["order_up_to"] - items["can_order"] - 1) / np.maximum(horizon.rates, 1e-9)
    cycles = np.maximum(morning.review * items["every"], to_can_order * (horizon.rates > 0))
    waits, which = np.unique(
        np.where(items["can_order"] > NEVER, cycles, math.inf).round(), return_inverse=True
    )
    days = np.array([timer_day(morning.times, 0.0, max(wait, 1.0)) for wait in waits.tolist()])
    return morning.calendar.arrival(days[which], horizon.leads)


def _item_advice(
    morning: Morning, at: int, arrival: float, lasts: float, counts: dict[str, Any]
) -> ItemAdvice:
    item, supply, calendar, horizon = (
        morning.problem.items[at],
        morning.supplies[at],
        morning.calendar,
        morning.horizon,
    )
    stock, chance, position = supply.stock.free, 0.0, int(morning.state.items["position"][at])
    for day, more in [*(line for line in supply.deliveries if line[0] < arrival), (arrival, 0)]:
        on_the_eve = chance_of_running_out(item, stock, supply.sold_by(day) / (item.demand or 1))
        chance, stock = max(chance, on_the_eve), stock + more
    return ItemAdvice(
        **counts,
        delivery=calendar.date_in(arrival),
        run_out_chance=chance,
        runs_out=calendar.date_in(supply.run_out_day() // 1),
        soonest=calendar.date_in(morning.soonest[at]),
        urgency=0.0 if morning.held[at] > 0 else morning.rule.levels[at].urgency_at(position + counts["cut"]),
        usual=float(horizon.rates[at] * horizon.cycles[at]),
        reschedulings=supply.reschedulings(calendar, horizon.safety[at], horizon.cycles[at]),
        lasts_until=calendar.date_in(lasts),
    )
