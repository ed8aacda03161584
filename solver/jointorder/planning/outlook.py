"""What is coming if the advice is followed every morning: orders, deliveries and stock, week by week.

It is an average over runs of the engine from today's state. A day's demand is negative binomial, with the
item's mean and variance. The levels move with the demand ahead, as they would if they were planned again as
time goes on: they are set anew every few weeks, and pass evenly from one setting to the next.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.customers import random_stream, rate_factors
from jointorder.engine.days import MORNING, NOON, Days, run_days
from jointorder.engine.loop import Customers
from jointorder.errors import ProblemError
from jointorder.lying import later
from jointorder.planning.advice import Advice
from jointorder.planning.calendar import Calendar
from jointorder.planning.morning import Morning
from jointorder.planning.ordering import advice_for, decide
from jointorder.planning.supply import Stock
from jointorder.problem import Problem
from jointorder.route.later import hold_to_rules, levels_for
from jointorder.route.model import Model
from jointorder.rule import Rule

_SET_EVERY = 14  # days. The demand over a lead time and a cycle bends little within so few
_HARDLY_MOVED = 0.01  # of an item's demand: the levels are not set anew for less


@dataclass(frozen=True, eq=False)
class Outlook:
    """Simulated means. `orders` is by week, and the arrays after it are units, as (weeks, items).

    Attributes:
        on_hand: at the end of the week.
        runs_out: each item's median day of first going short, if nothing more is ordered.
        checks: the supplier's terms that cannot all hold.
        discounts: what price breaks take off the value of what is bought, as (weeks, items).
        freight: by week.
    """

    orders: Floats
    bought: Floats
    delivered: Floats
    on_hand: Floats
    runs_out: tuple[date | None, ...]
    checks: tuple[str, ...] = ()
    discounts: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    freight: Floats = field(default_factory=lambda: np.zeros(1))


def outlook(
    problem: Problem,
    rule: Rule,
    stock: Sequence[Stock | None],
    calendar: Calendar,
    sold: int | None = None,
    demand: Floats | None = None,
    *,
    weeks: int = 26,
    runs: int = 200,
    seed: int = 0,
    today: Advice | None = None,
) -> Outlook:
    """From what `order` takes. `today` is the advice to follow first, if a budget has changed it."""
    if weeks < 1 or runs < 1:
        raise ProblemError("Give at least one week and one run.")
    morning, count, rng = (
        Morning(problem, rule, stock, calendar, sold, demand),
        7 * weeks,
        random_stream(seed),
    )
    horizon, first, advice = (
        morning.horizon,
        morning.state.copy(),
        today or advice_for(morning, decide(morning)),
    )
    rates = np.pad(morning.rates, ((0, 0), (0, max(count - morning.rates.shape[1], 0))), "edge")
    sales = np.pad(rates.cumsum(axis=1), ((0, 0), (1, 0)))
    days = _days(morning, sales, count)
    first.times, first.items["every"] = morning.times, [own.every for own in rule.levels]
    first.supplier["time_trigger"] = morning.rule.time_trigger or math.inf
    lines = np.array([line.units for line in advice.items]) * advice.order_now
    first.items["position"] += morning.hidden
    first.expect([(at, lines[at], days.lead_times[0, at]) for at in np.flatnonzero(lines).tolist()])
    first.supplier["now"] = MORNING
    first.supplier["reviewed"] *= not advice.restarts
    first.restock(first.items["net"], 0 if advice.restarts else None)
    usual = morning.usual.copy()
    usual["every"] = first.items["every"]
    orders, totals = np.zeros((2, count)), np.zeros((4, count, len(lines)))
    excess = np.maximum(horizon.lumps - 1, 1e-9)
    for factors in rate_factors(problem.items, runs, rng):
        means = rates[:, :count].T * factors
        units = rng.poisson(rng.gamma(means / excess, excess) if horizon.lumps.max() > 1 else means)
        day, item = np.nonzero(units)
        state, customers = (
            first.copy(),
            Customers((day + NOON).astype(float), item.astype(np.int32), units[day, item]),
        )
        state.supplier["draws"] = rng.integers(2**62)
        while not run_days(state.arrays, state.times, customers, days, usual, orders, totals):
            state.make_room(4 * len(lines))
    orders[:, 0], totals[0, 0] = (runs * advice.order_now, runs * bool(advice.freight)), runs * lines
    pairs = zip(problem.items, lines.tolist(), strict=True)
    totals[3, 0] = [runs * units * (item.price_of(0) - item.price_of(units)) for item, units in pairs]
    bought, delivered, _, discounts = totals.reshape(4, weeks, 7, -1).sum(axis=2) / runs
    placed, freighted = orders.reshape(2, weeks, 7).sum(axis=2) / runs
    runs_out = (line.runs_out for line in advice.items)
    return Outlook(
        placed,
        bought,
        delivered,
        totals[2, 6::7] / runs,
        tuple(runs_out),
        advice.checks,
        discounts,
        problem.freight * freighted,
    )


def _days(morning: Morning, sales: Floats, count: int) -> Days:
    horizon, days, items = morning.horizon, np.arange(count)[:, None], np.arange(len(sales))
    cover = np.clip(np.round(horizon.leads + horizon.cycles), 1, max(sales.shape[1] - count, 1)).astype(int)
    ahead = (sales[items, days + cover] - sales[items, days]) / cover
    ratios = np.where(ahead[0] > 0, ahead / np.maximum(ahead[0], 1e-300), 1)
    rates = horizon.rates * ratios
    levels, quantities, lots, later_prices = _levels_by_day(morning, rates)
    for at in np.flatnonzero([bool(supply.stock.due) for supply in morning.supplies]).tolist():
        for day, units in morning.late(at):  # it does not count until it is near
            levels[:, at] += (
                units
                * (days[:, 0] < day - horizon.leads[at] - horizon.cycles[at] / 2)
                * (morning.hidden[at] > 0)
            )
    needs, calls = (
        np.array(each)
        for each in zip(*(horizon.needs(float(day), rates[day]) for day in range(count)), strict=True)
    )
    return Days(
        levels,
        needs,
        calls,
        morning.calendar.arrival(days.astype(float), horizon.leads) - days,
        rates,
        horizon.spreads,
        quantities,
        morning.held,
        lots,
        later_prices,
    )


def _levels_by_day(morning: Morning, rates: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Each day's S, Q, lots and later prices, at these rates over the time that S covers."""
    problem, rule, state = morning.problem, morning.rule, morning.state
    settings = np.tile(
        np.append(state.items["order_up_to"], state.supplier["quantity_trigger"]), (len(rates), 1)
    )
    lots, later_prices = (np.tile(state.items[name], (len(rates), 1)) for name in ("lot", "later_price"))
    if morning.review < math.inf and not np.allclose(rates, rates[0], rtol=_HARDLY_MOVED, atol=0):
        today = hold_to_rules([Model(problem, rule)])
        days = np.unique([*range(0, len(rates), _SET_EVERY), len(rates) - 1])
        for day in days[1:]:
            # An item that stops selling keeps its place in the rule, at a level for next to nothing.
            demands = np.maximum(rates[day], 1e-9 * rates[0]).tolist()
            then = replace(problem, items=later(problem.items, round(day / 7), demands))
            (found,) = levels_for(today, [then])
            settings[day, :-1] = np.where(today[0].is_ordered, found.levels, settings[0, :-1])
            settings[day, -1] = found.model.rule.quantity_trigger or settings[0, -1]
            since = max(day - _SET_EVERY // 2, 1)
            lots[since:], _, later_prices[since:] = found.model.lots
        between = (np.interp(range(len(rates)), days, column) for column in settings[days].T)
        settings = np.round(np.column_stack(list(between))).astype(np.int64)
    return np.ascontiguousarray(settings[:, :-1]), settings[:, -1].copy(), lots, later_prices
