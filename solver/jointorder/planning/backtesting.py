"""Would it have worked? Plan on the sales before a day, replay the sales after it, and plan again.

A plan sees nothing from its own day on, not even a later return of an earlier sale. The replay starts at the
beginning of the history under the first plan and counts only from the split, so it enters the counted part
with the stock and open orders that the rule would have left, not with full shelves.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jointorder.demand.evidence import Evidence
from jointorder.demand.forecast import Forecast
from jointorder.demand.forecasting import forecast
from jointorder.demand.sales import ROUNDING, net_of_returns
from jointorder.demand.totals import customers
from jointorder.engine.calendar import OrderTimes
from jointorder.engine.customers import Demand, merged, random_stream
from jointorder.engine.loop import Customers
from jointorder.engine.state import NOBODY
from jointorder.plan import Plan
from jointorder.planning.calendar import Calendar
from jointorder.planning.catalogue import share_target
from jointorder.planning.moving_average import MovingAverage
from jointorder.planning.replays import Replay, Run, Score, scores
from jointorder.planning.solving import evaluate, solve
from jointorder.problem import Problem
from jointorder.route.checks import missed_targets
from jointorder.route.later import hold_to_rules, levels_for
from jointorder.route.model import Model, model_of
from jointorder.rule import Levels, Rule

_SLOT = 0.1  # days: unrecorded demand is drawn no more finely
_SAME_SERVICE = 0.001  # fill rates this close are equal as they stand
_MOST_SAFETY, _BISECTIONS = 4.0, 7  # standard deviations either way, which are found to a thirtieth of one
_SHAPED_FOR = 0.25  # of the demand. With less, the rule would be little but guesses for new items


@dataclass(frozen=True)
class Window:
    """Fit from `start` to `split`, and replay from there to `end`, planning again `every` so many days."""

    start: float
    split: float
    end: float
    every: float | None = None


@dataclass(frozen=True)
class Supplier:
    """A problem, whose demand is forecast anew, with each item's place in the evidence.

    Attributes:
        calendar: its today is day 0 of the sales.
        limits: each item's present Min and Max. One without them is ordered as if alone.
    """

    problem: Problem
    rows: Sequence[int]
    calendar: Calendar
    limits: Sequence[tuple[int, int] | None] | None = None


@dataclass(frozen=True)
class Backtest:
    """Each supplier's replay under each rule: plan, independent, min_max, and with replanning moving_average.

    Attributes:
        days: on which the levels were set.
        curve: what the moving average achieves as its safety stock grows. Its replay is at our fill rate.
        average_of: the moving average's window, such as "26 weeks": the best of those that planners use.
        at_their_service: for min_max and moving_average, what our plan achieves when its safety stock is
            moved until it serves as that rule did, as nearly as it can.
    """

    days: tuple[float, ...]
    replays: dict[str, list[Replay]]
    curve: tuple[Score, ...]
    average_of: str | None = None
    at_their_service: dict[str, Score] = field(default_factory=dict)


def backtest(
    suppliers: Sequence[Supplier],
    evidence: Sequence[Evidence],
    window: Window,
    policy: str = "qst",
    *,
    plain: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Backtest:
    """Run every rule on the same sales."""
    hold = window.every or window.end - window.split
    days = np.arange(window.split, window.end - ROUNDING, hold).tolist()
    runs: dict[str, list[Run]] = {}
    average, steps = MovingAverage(), list[_Step]()
    planners = {"plan": _Planner(policy, seed), "independent": _Planner("independent", seed)}
    for number, (day, until) in enumerate(pairwise([*days, window.end])):
        progress(number, len(days))
        coming = forecast(evidence, window.start, day, hold=hold, plain=plain)
        problems = [
            coming.problem(each.problem, each.rows, day, each.calendar.unit_days) for each in suppliers
        ]
        plans = {name: planner.plans_for(problems) for name, planner in planners.items()}
        if any(each.limits for each in suppliers):
            pairs = zip(suppliers, plans["independent"], strict=True)
            plans["min_max"] = [_min_max(alone, each.limits, seed) for each, alone in pairs]
        if not runs:
            fresh = [
                _run(each, problem, coming, window, seed)
                for each, problem in zip(suppliers, problems, strict=True)
            ]
            runs = {name: [replace(run) for run in fresh] for name in plans}
        steps.append(_Step(plans["plan"], until - window.start, coming.periods.has_sold))
        for name, listed in plans.items():
            steps[-1]._replace(plans=listed).take(suppliers, runs[name])
        average.note(coming.periods, until - window.start)
    replays = {name: [run.replay() for run in listed] for name, listed in runs.items()}
    ours, average_of, curve = scores(replays["plan"])[1], None, tuple[Score, ...]()
    if window.every:
        rhythms = [
            (each.rows, each.calendar.unit_days, replay)
            for each, replay in zip(suppliers, replays["plan"], strict=True)
        ]
        average_of, replays["moving_average"], curve = average.best(fresh, rhythms, ours.fill_rate)

    def with_safety(safety: float) -> Score:
        again = [replace(run) for run in fresh]
        for step in steps:
            step.take(suppliers, again, safety)
        return scores([run.replay() for run in again])[1]

    matched: dict[str, Score] = {
        name: _at_service(scores(replays[name])[1].fill_rate, ours, with_safety)
        for name in ("min_max", "moving_average")
        if name in replays
    }
    return Backtest(tuple(days), replays, curve, average_of, matched)


class _Step(NamedTuple):
    """Each supplier's plan until so many days after the window's start, and which items had sold before."""

    plans: Sequence[Plan]
    until: float
    has_sold: np.ndarray

    def take(self, suppliers: Sequence[Supplier], runs: Sequence[Run], safety: float = 0.0) -> None:
        for each, run, plan in zip(suppliers, runs, self.plans, strict=True):
            run.follow(plan, self.until / each.calendar.unit_days, self.has_sold[list(each.rows)], safety)


def _at_service(fill_rate: float, ours: Score, with_safety: Callable[[float], Score]) -> Score:
    """Our plan with the least safety stock that serves so well, or with the most if none does."""
    if abs(ours.fill_rate - fill_rate) <= _SAME_SERVICE:
        return ours
    has_spare = ours.fill_rate > fill_rate
    (low, high), best = ((-_MOST_SAFETY, 0.0), ours) if has_spare else ((0.0, _MOST_SAFETY), None)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if (score := with_safety(middle)).fill_rate >= fill_rate:
            high, best = middle, score
        else:
            low = middle
    return best or score


class _Planner:
    """Solves the suppliers on the first day, and on later days sets their levels anew within those shapes.

    A supplier is solved again if it had nothing worth ordering, or its range has changed too much since.
    """

    def __init__(self, policy: str, seed: int) -> None:
        self._policy, self._seed = policy, seed
        self._models: dict[int, Model] = {}

    def plans_for(self, problems: Sequence[Problem]) -> list[Plan]:
        kept = {at: model for at, model in self._models.items() if _still_fits(model, problems[at])}
        solved = {
            at: solve(problem, self._policy, seed=self._seed)
            for at, problem in enumerate(problems)
            if at not in kept
        }
        plans = dict(zip(solved, share_target(list(solved.values()), seed=self._seed), strict=True))
        fresh = {at: model_of(plan) for at, plan in plans.items() if plan.order_rate}
        hold_to_rules(list(fresh.values()))
        self._models = kept | fresh
        if kept:
            days = levels_for(list(self._models.values()), [problems[at] for at in self._models])
            for at, plan in zip(self._models, (day.plan for day in days), strict=True):
                checks = tuple(missed_targets(plan, only_held_back=True))
                plans[at] = replace(plan, policy=self._policy, checks=checks)
        return [plans[at] for at in range(len(problems))]


def _still_fits(model: Model, problem: Problem) -> bool:
    """Whether enough of the supplier's demand is still for items that the model's rule was shaped for."""
    demand = np.array([item.demand for item in problem.items])
    return bool(demand @ model.is_ordered > _SHAPED_FOR * demand.sum())


def _min_max(alone: Plan, limits: Sequence[tuple[int, int] | None] | None, seed: int) -> Plan:
    levels = (
        Levels(own[1], min(own[0], own[1] - 1), min(own[0], own[1] - 1)) if own else theirs
        for own, theirs in zip(limits or [None] * len(alone.items), alone.rule.levels, strict=True)
    )
    return evaluate(alone.problem, Rule(tuple(levels)), seed=seed)


def _run(supplier: Supplier, problem: Problem, coming: Forecast, window: Window, seed: int) -> Run:
    """Where sales were not recorded, customers are drawn from the forecast, and kept out of the fill rate."""
    calendar, days = supplier.calendar, supplier.calendar.unit_days
    times, rng, parts = OrderTimes.of(problem), random_stream(seed), [NOBODY]
    if calendar.weekdays:
        real = replace(calendar, last_order=calendar.today, closed=()).order_times(problem)
        times = OrderTimes(np.sort((real.days - window.start) % real.period) / days, real.period / days)
    calendar = replace(calendar, today=calendar.today + timedelta(round(window.start)))
    times = times._replace(closed=calendar.closures / days)
    for index, (item, row) in enumerate(zip(problem.items, supplier.rows, strict=True)):
        if (own := coming.evidence[row].sales) is None:
            continue
        sales = net_of_returns(own)[0].between(window.start, window.end)
        when, units = customers(sales, rng)
        if item.demand and not math.isclose(sales.days, window.end - window.start):
            drawn = Demand([item], _SLOT / days).draw(window.start / days, window.end / days, rng)
            unseen = np.searchsorted(sales.recorded.ravel(), drawn.times * days) % 2 == 0
            when, units = np.append(when, drawn.times[unseen] * days), np.append(units, -drawn.units[unseen])
        parts.append(
            Customers(
                (when - window.start) / days, np.full(len(when), index, np.int32), units.astype(np.int64)
            )
        )
    return Run(merged(parts), times, (window.split - window.start) / days, seed, calendar)
