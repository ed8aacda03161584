"""Would it have worked? Plan on the sales before a split, and replay the sales after it.

The plan sees nothing after the split, not even a later return of an earlier sale. The replay starts
at the beginning of the history and counts only from the split, so it enters the counted part with
the stock and open orders that the rule would have left, not with full shelves.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.sales import Sales, net_of_returns
from jointorder.demand.totals import customers
from jointorder.engine.calendar import OrderTimes
from jointorder.plan import Costs, Plan
from jointorder.planning.calendar import Calendar
from jointorder.planning.solving import evaluate, solve
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule

if TYPE_CHECKING:
    from jointorder.engine.loop import Customers

_SLOT = 0.1  # days: unrecorded demand is drawn no more finely


@dataclass(frozen=True)
class Window:
    """Fit from `start` to `split`, replay from `split` to `end`. In days."""

    start: float
    split: float
    end: float


@dataclass(frozen=True)
class Replay:
    """One rule for one supplier: what the fitted demand promised, and what the replay gave.

    Attributes:
        units: demanded of each item after the split.
    """

    promised: Plan
    achieved: Plan
    units: tuple[float, ...]


@dataclass(frozen=True)
class Score:
    """Figures over several suppliers, per time unit. Fill rates are shares of units.

    Attributes:
        planned_fill_rate: of the items that had sold before the split, the only ones that a plan can stock.
    """

    cost: Costs
    fill_rate: float
    planned_fill_rate: float
    on_hand: float
    stock_value: float | None
    order_rate: float


def scores(replays: Sequence[Replay]) -> tuple[Score, Score]:
    """What one rule promised and achieved, over all the suppliers."""
    forecast_units = [item.demand for replay in replays for item in replay.promised.problem.items]
    units = [units for replay in replays for units in replay.units]
    return (
        _score([replay.promised for replay in replays], np.array(forecast_units)),
        _score([replay.achieved for replay in replays], np.array(units)),
    )


def _score(plans: Sequence[Plan], units: Floats) -> Score:
    pairs = [pair for plan in plans for pair in zip(plan.problem.items, plan.items, strict=True)]
    fill_rates, planned = np.array([(result.fill_rate, item.demand > 0) for item, result in pairs]).T
    overall, of_planned = (
        float(fill_rates @ weights / weights.sum()) if weights.any() else 1.0
        for weights in (units, units * planned)
    )
    priced = all(item.unit_cost is not None for item, _ in pairs if item.demand)
    return Score(
        Costs.sum(plan.cost for plan in plans),
        overall,
        of_planned,
        math.fsum(result.on_hand for _, result in pairs),
        math.fsum((item.unit_cost or 0) * result.on_hand for item, result in pairs) if priced else None,
        math.fsum(plan.order_rate for plan in plans),
    )


def backtest(
    problem: Problem,
    history: Sequence[Sales | None],
    window: Window,
    calendar: Calendar,
    policy: str = "qst",
    limits: Sequence[tuple[int, int] | None] | None = None,
    *,
    seed: int = 0,
) -> tuple[Replay, ...]:
    """Run the policy's plan, each item alone and, with `limits`, each item's Min and Max, on the same sales.

    `problem` has the demand that was forecast at the split, and `history` follows its items. The calendar's
    today is day 0 of the history. An item without limits is ordered as if alone.
    """
    from jointorder.engine.simulation import replay
    from jointorder.engine.state import State

    plans = [solve(problem, each, seed=seed) for each in (policy, "independent")]
    if limits is not None:
        levels = (
            Levels(own[1], min(own[0], own[1] - 1), min(own[0], own[1] - 1)) if own else alone
            for own, alone in zip(limits, plans[1].rule.levels, strict=True)
        )
        plans.append(evaluate(problem, Rule(tuple(levels)), seed=seed))
    times, days = OrderTimes.of(problem), calendar.unit_days
    if calendar.weekdays:
        real = replace(calendar, last_order=calendar.today).order_times(problem)
        times = OrderTimes(np.sort((real.days - window.start) % real.period) / days, real.period / days)
    sold = _customers(problem, history, window, days, seed)
    split, end = (window.split - window.start) / days, (window.end - window.start) / days
    later = (sold.times >= split) & (sold.units > 0)
    units = tuple(np.bincount(sold.items[later], sold.units[later], len(history)).tolist())
    return tuple(
        Replay(plan, replay(State(problem, plan.rule, times), problem, plan.rule, sold, split, end), units)
        for plan in plans
    )


def _customers(
    problem: Problem, history: Sequence[Sales | None], window: Window, days: float, seed: int
) -> Customers:
    """Where sales were not recorded, customers are drawn from the forecast, and kept out of the fill rate."""
    from jointorder.engine.customers import Demand, merged, random_stream
    from jointorder.engine.loop import Customers
    from jointorder.engine.state import NOBODY

    rng, parts, length = random_stream(seed), [NOBODY], window.end - window.start
    for index, (item, own) in enumerate(zip(problem.items, history, strict=True)):
        if own is not None:
            sales = net_of_returns(own)[0].between(window.start, window.end)
            times, units = customers(sales, rng)
            if item.demand and not math.isclose(sales.days, length):
                drawn = Demand([item], _SLOT / days).draw(window.start / days, window.end / days, rng)
                unseen = np.searchsorted(sales.recorded.ravel(), drawn.times * days) % 2 == 0
                times, units = (
                    np.append(times, drawn.times[unseen] * days),
                    np.append(units, -drawn.units[unseen]),
                )
            parts.append(
                Customers(
                    (times - window.start) / days,
                    np.full(len(times), index, np.int32),
                    units.astype(np.int64),
                )
            )
    return merged(parts)
