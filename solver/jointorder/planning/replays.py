"""One supplier's real customers under a series of plans, and the figures that come of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import OrderTimes
from jointorder.engine.loop import Customers
from jointorder.engine.records import TOTALS
from jointorder.engine.state import State
from jointorder.engine.statistics import Stretch, summary
from jointorder.plan import Costs, ItemResult, Plan
from jointorder.planning import closures
from jointorder.planning.calendar import Calendar
from jointorder.problem import Problem
from jointorder.route.checks import stops_short
from jointorder.rule import Rule

_COUNTED = [TOTALS.index(name) for name in ("demanded", "short", "customers")]


@dataclass(frozen=True)
class Replay:
    """One rule for one supplier.

    Attributes:
        promised: the plans' figures and demand, averaged over their times, with the first plan's rule. Its
            checks are those of the first plan that had any.
        units, lines: demanded of each item after the split.
        known: of those, the units demanded and short of items that had sold when their levels were set.
        levels: S, as (plans, items).
        stopped: likewise, whether the plan chose not to buy up to the item's target, or found that the item
            had stopped selling. None for a rule that has no plans.
    """

    promised: Plan | None
    achieved: Plan
    units: tuple[float, ...]
    lines: tuple[float, ...]
    known: tuple[float, float]
    levels: np.ndarray
    stopped: np.ndarray | None = None


@dataclass(frozen=True)
class Score:
    """Figures over several suppliers, per time unit.

    `planned_fill_rate` is of the items that had sold before.
    """

    cost: Costs
    fill_rate: float
    planned_fill_rate: float
    on_hand: float
    stock_value: float | None
    order_rate: float
    line_fill_rate: float | None

    @property
    def stock(self) -> float:
        """What rules are compared by: the stock's value, or its units where an item has no unit cost."""
        return self.on_hand if self.stock_value is None else self.stock_value


def scores(replays: Sequence[Replay]) -> tuple[Score | None, Score]:
    """What one rule promised, if anything, and what it achieved, over all the suppliers."""
    units, lines = (np.concatenate([getattr(each, name) for each in replays]) for name in ("units", "lines"))
    demanded, short = np.dot(
        [each.achieved.problem.step for each in replays], [each.known for each in replays]
    ).tolist()
    achieved = _score([each.achieved for each in replays], units, lines)
    plans = [each.promised for each in replays if each.promised]
    rates = np.array([(item.demand, item.arrival_rate) for plan in plans for item in plan.problem.items])
    promised = _score(plans, *rates.T) if plans else None
    return promised, replace(achieved, planned_fill_rate=1 - short / (demanded or 1))


def _score(plans: Sequence[Plan], units: Floats, lines: Floats) -> Score:
    pairs = [pair for plan in plans for pair in zip(plan.problem.items, plan.items, strict=True)]
    steps = [plan.problem.step for plan in plans for _ in plan.items]
    units = units * steps
    by_lines = np.array([rate for plan in plans for rate in plan.line_fill_rates], dtype=float)
    fill_rate = 1 - float(units @ [1 - result.fill_rate for _, result in pairs]) / (units.sum() or 1)
    line_fill_rate = 1 - float(lines @ (1 - by_lines)) / (lines.sum() or 1)
    priced = all(item.unit_cost is not None for item, result in pairs if item.demand or result.on_hand)
    return Score(
        Costs.sum(plan.cost for plan in plans),
        fill_rate,
        fill_rate,
        math.fsum(result.on_hand * step for (_, result), step in zip(pairs, steps, strict=True)),
        math.fsum((item.unit_cost or 0) * result.on_hand for item, result in pairs) if priced else None,
        math.fsum(plan.order_rate for plan in plans),
        None if math.isnan(line_fill_rate) else line_fill_rate,
    )


def _deviations(plan: Plan) -> Floats:
    """Of each item's demand over its lead time and the time between orders."""
    means, dispersions, errors = np.transpose(
        [
            (
                item.demand * (item.lead_time + (plan.time_between_orders or 0)),
                item.batch.dispersion,
                item.demand_error,
            )
            for item in plan.problem.items
        ]
    )
    return np.asarray(np.sqrt(means * (dispersions + errors**2 * means)))


@dataclass
class Run:
    """Counted from `split`. Times are in the problem's unit, and the calendar's today is time 0."""

    customers: Customers
    times: OrderTimes
    split: float
    seed: int
    calendar: Calendar
    first_states: dict[Rule, State] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._stretches: list[Stretch] = []
        self._levels: list[Ints] = []
        self._stopped: list[np.ndarray] = []
        self._known, self._promises = np.zeros(2), list[tuple[Floats, Floats]]()

    def start(self, problem: Problem, rule: Rule, levels: Ints | None = None) -> None:
        """A supplier has many runs that differ only in `levels`, so they share their first state."""
        self._problem, self._rule = problem, rule
        if levels is None:
            self._state = State(problem, rule, self.times, self.seed)
        else:
            if rule not in self.first_states:
                self.first_states[rule] = State(problem, rule, self.times, self.seed)
            self._state = self.first_states[rule].copy()
            self._state.move_levels(levels)
            self._state.restock(levels)
        self._state.advance(self.split - closures.EVE / self.calendar.unit_days, self.customers).take_totals()

    def run(self, until: float, levels: Ints, has_sold: np.ndarray, problem: Problem, review: float) -> None:
        """Go on at these levels. The problem and the time between orders tell what a closure needs."""
        state, began = self._state, self._state.now
        state.move_levels(levels)
        until -= closures.EVE / self.calendar.unit_days
        closures.advance(state, until, self.customers, problem, self.calendar, review)
        totals, counts = state.take_totals()
        self._stretches.append((until - began, totals, counts))
        self._levels.append(levels)
        self._known += totals[_COUNTED[:2]] @ has_sold

    def follow(self, plan: Plan, until: float, has_sold: np.ndarray, safety: float = 0.0) -> None:
        """Go on under this plan, with so many standard deviations of demand added to what it stocks.

        As in today's order, a move of the levels counts toward Q.
        """
        levels = np.array([own.order_up_to for own in plan.rule.levels], dtype=np.int64)
        if safety:
            levels = np.maximum(levels + np.round(safety * _deviations(plan)) * (levels > 0), 0).astype(
                np.int64
            )
        if not self._levels:
            self._first = plan
            self.start(plan.problem, plan.rule, levels if safety else None)
        elif plan.rule.raises_all:
            below = np.maximum([self._levels[-1], levels] - self._state.items["position"], 0).sum(axis=1)
            self._state.supplier["count"] += below[1] - below[0]
        self._first = replace(self._first, checks=self._first.checks or plan.checks)
        self._state.follow(plan.problem, plan.rule)
        self.run(until, levels, has_sold, plan.problem, plan.time_between_orders or math.inf)
        if safety:  # the plan promises nothing for other levels
            return
        self._stopped.append(stops_short(plan) & has_sold)
        rows = [
            (
                *list(vars(result.cost).values())[1:],
                result.on_hand,
                item.demand,
                item.demand * result.fill_rate,
            )
            for item, result in zip(plan.problem.items, plan.items, strict=True)
        ]
        figures = np.column_stack([rows, np.array(rows)[:, -2] * np.array(plan.line_fill_rates, dtype=float)])
        freighted = plan.freight_share * plan.order_rate
        self._promises.append((figures, np.array([plan.order_rate, plan.truck_rate or 0, freighted])))

    def replay(self) -> Replay:
        lengths, totals, counts = (np.array(column) for column in zip(*self._stretches, strict=True))
        promised = self._promised(lengths / lengths.sum()) if self._promises else None
        problem = promised.problem if promised else self._problem
        achieved = summary(problem, self._rule, [(lengths.sum(), totals.sum(axis=0), counts.sum(axis=0))])
        units, _, lines = map(tuple, totals.sum(axis=0)[_COUNTED].tolist())
        known, stopped = (self._known[0], self._known[1]), np.array(self._stopped) if self._stopped else None
        return Replay(promised, achieved, units, lines, known, np.array(self._levels), stopped)

    def _promised(self, shares: Floats) -> Plan:
        figures, (orders, trucks, freighted) = (
            np.tensordot(shares, np.array(each), 1) for each in zip(*self._promises, strict=True)
        )
        plan, items, results = self._first, [], []
        if len(shares) == 1:
            return plan
        for item, result, (*costs, on_hand, demand, served, in_full) in zip(
            plan.problem.items, plan.items, figures.tolist(), strict=True
        ):
            items.append(replace(item, demand=demand))
            rates = (
                (served / demand, None if math.isnan(in_full) else in_full / demand) if demand else (1.0, 1.0)
            )
            results.append(
                ItemResult(
                    Costs(0.0, *costs),
                    on_hand,
                    result.backorders,
                    rates[0],
                    result.order_share,
                    0.0,
                    rates[1],
                )
            )
        problem = replace(plan.problem, items=tuple(items))
        return replace(
            plan,
            problem=problem,
            items=tuple(results),
            order_rate=float(orders),
            truck_rate=float(trucks) or None,
            freight_share=float(freighted / (orders or 1)),
        )
