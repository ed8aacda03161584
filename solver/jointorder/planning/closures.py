"""A supplier's closures in a replay. The engine holds back orders, and this delays them and buys ahead."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.days import cover, falls_short
from jointorder.engine.loop import Customers
from jointorder.engine.state import State
from jointorder.planning.calendar import Calendar
from jointorder.planning.horizon import Horizon
from jointorder.planning.morning import in_days
from jointorder.problem import Problem

EVE = 1e-6  # days. Levels change this much early, so that an order on the same day surely has the new ones
_MOVED = ("order_up_to", "can_order", "every", "lead_time")


def advance(
    state: State, until: float, customers: Customers, problem: Problem, calendar: Calendar, review: float
) -> None:
    """Serve the customers until then, with the levels raised before a closure as today's order raises them.

    The calendar's today is time 0. Times, and `review` between orders, are in the problem's unit.
    """
    items = state.items
    usual = {name: items[name].copy() for name in _MOVED}
    for time, leads, needs, calls, spreads in _needs(state, until, problem, calendar, review):
        state.advance(time, customers)
        for name, levels in usual.items():
            items[name] = levels
        items["lead_time"] = leads
        cover(items, needs)
        state.move_levels(items["order_up_to"])
        if falls_short(items, calls, spreads):
            state.supplier["next_review"], state.supplier["insists"] = state.now, True
    state.advance(until, customers)
    for name, levels in usual.items():
        items[name] = levels


def _needs(
    state: State, until: float, problem: Problem, calendar: Calendar, review: float
) -> Iterator[tuple[float, Floats, Ints, Ints, Floats]]:
    """For each day until then, if a closure is still to come: its time, its lead times, and what
    `Horizon` asks of it.
    """
    days, first = calendar.unit_days, round(state.now * calendar.unit_days)
    if not (calendar.closures[:, 0] > first).any():
        return
    items, usual_leads = state.items.copy(), state.items["lead_time"].copy()
    items["demand"] /= days
    items["lead_time"] *= days
    then = replace(calendar, today=calendar.today + timedelta(first), unit_days=1.0)
    horizon = Horizon(in_days(problem, days), items, review * days, then)
    for day in np.arange(until * days - first - 0.5).tolist():
        added = replace(then, working_days=False).arrival(day, horizon.leads) - (day + horizon.leads)
        time = state.now if not day else (first + day - EVE) / days
        yield time, usual_leads + added / days, *horizon.needs(day), horizon.spreads
