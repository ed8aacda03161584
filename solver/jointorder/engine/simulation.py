"""Running a rule with its stock and deliveries: on random customers, or on given ones.

A random run is measured from one order to another, not between fixed times. Otherwise the part of a
cycle at each end would swamp the result when cycles are few and regular. Both ends are found in the
same way, so what is cut from one is on average added at the other.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jointorder.engine.customers import Demand, rate_factors
from jointorder.engine.pace import Pace, starting_positions
from jointorder.engine.state import State
from jointorder.engine.statistics import Stretch, summary
from jointorder.errors import ProblemError
from jointorder.plan import Plan, every_sale_short
from jointorder.problem import Problem, in_papers_setting
from jointorder.rule import Rule
from jointorder.terms import best_fill_rate, forces_packs, shortest_interval

_EFFORT, _EFFORT_PER_ITEM = 3e7, 5e4  # events by default: under a second, and seconds for thousands of items
_MOST_EFFORT = 4e9
# Customers in memory at once, few enough to stay in the processor's cache.
_BLOCK, _BLOCK_PER_ITEM = (30_000, 100)
_RUNS, _FEWEST_RUNS = 32, 16  # independent ones, fewer where warming up takes much of the time
# With an error of demand, each run has one band of it. A target needs enough runs that the highest band lies
# beyond what it covers. Starting a run takes as long as some thousands of events, so it should have more.
_FEWEST_BANDS, _MOST_BANDS, _BANDS_FOR_A_TARGET, _RUN_EFFORT = 40, 600, 200, 2e4
_TOP_BAND = 0.3  # of the error, over the bands: the share of demand that lies beyond the highest band's mean
_LATE = 4  # standard deviations of a lead time
_FEWEST_CYCLES = 2000  # of the slowest item, for which slots are drawn in place of single customers
_WARM_UP_CYCLES = 2, 5  # at least this many orders, and if affordable this many of the slowest item's
_FORCED_WARM_UP = 6  # orders more under a minimum or trucks, as what they add to the lines builds up slowly
_CAPPED_ERROR = 0.01  # of a fill rate that the maximum order limits
_WORTH_A_NOTE = 0.005  # of the orders: less would round to 0%
_SLOTTED = (
    "There are too many customers to follow one by one, so the busiest items' demand was drawn in "
    "{slots:,.0f} steps between orders. The intervals are widened to allow for that."
)


class TooLong(ProblemError):
    """Even the shortest simulation that would tell anything has too many events."""


class _Schedule(NamedTuple):
    """So many runs, each of which discards `warm_up` and measures `span`, between orders within `grace`."""

    runs: int
    warm_up: float
    span: float
    grace: float
    demand: Demand


def simulate(
    problem: Problem, rule: Rule, rng: np.random.Generator, horizon: float | None = None, effort: float = 1.0
) -> Plan:
    """See `jointorder.simulate`. At least one item must be ordered. `effort` scales the default."""
    pace, first = Pace.of(problem, rule), State(problem, rule)
    runs, warm_up, span, grace, demand = _schedule(problem, rule, pace, horizon, effort)
    factors = rate_factors(problem.items, runs, rng) if any(i.demand_error for i in problem.items) else None
    positions = starting_positions(problem, first.items, rng.random((2, runs, len(problem.items))))
    stretches: list[Stretch] = []
    for run in range(runs):
        if factors is not None:
            demand.scale(factors[run])
        state = first.copy()
        state.supplier["reviews"], state.supplier["draws"] = rng.integers(2**62, size=2) >> [22, 0]
        state.restock(positions[run])
        opens = warm_up + max(pace.cycle, state.times.period * bool(problem.order_interval)) * rng.random()
        walk = _Walk(state, demand, rng, opens + span + grace)
        start = walk.to_order(opens, grace)
        state.take_totals()
        stretches.append((walk.to_order(opens + span, grace) - start, *state.take_totals()))
    plan = summary(problem, rule, stretches, None if factors is None else factors.T)
    plan = _long_run(plan, stretches, demand, pace)
    # A short check draws slots for ordinary items too, and its wider intervals say all there is to say.
    if demand.slotted.any() and effort >= 1:
        return replace(plan, notes=(_SLOTTED.format(slots=pace.cycle / demand.slot), *plan.notes))
    return plan


def _schedule(problem: Problem, rule: Rule, pace: Pace, horizon: float | None, effort: float) -> _Schedule:
    """How to spend the horizon or, without one, the effort."""
    selling = [item for item in problem.items if item.demand]
    events = effort * (_EFFORT + _EFFORT_PER_ITEM * len(problem.items))
    # When every review restores S, the past is forgotten once the first orders have arrived.
    least = full = max(item.lead_time + _LATE * item.lead_time_spread for item in selling)
    if not (rule.raises_all and in_papers_setting(problem)):
        least += _WARM_UP_CYCLES[0] * max(pace.cycle, pace.review * max(own.every for own in rule.levels))
        least += pace.cycle * (_FORCED_WARM_UP if forces_packs(problem) else problem.has_free_freight)
        full = least + _WARM_UP_CYCLES[1] * pace.slowest
    useful = horizon or max(_FEWEST_CYCLES * pace.cycle, 4 * _FEWEST_RUNS * full)
    demand = pace.demand(problem, useful / pace.cycle, _MOST_EFFORT / 10 if horizon else events)
    work = demand.rate + pace.buying_effort
    time, settling = horizon or events / work, min(full, 5 * least) + 2 * pace.cycle
    runs = int(np.clip(time / (10 * settling), _FEWEST_RUNS, _RUNS))
    if any(item.demand_error for item in selling):
        needed = max(item.demand_error / (1 - (item.fill_rate_target or 0)) for item in selling)
        affordable = min(time / (3 * settling), time * work / _RUN_EFFORT, _MOST_BANDS)
        runs = int(max(affordable, min(needed, _BANDS_FOR_A_TARGET), _FEWEST_BANDS))
    span = time / runs if horizon else max(time / runs, 2 * pace.cycle, least)
    if any(item.demand_error and item.maximum_order and not item.lost_sales for item in selling):
        # At a rate above the maximum order a backlog would grow for as long as the run lasts. So here an
        # error lasts a set time, as it does until the next forecast, and more effort buys more runs.
        span = 3 * (least + 2 * pace.cycle)
        runs = int(max(runs, min(time / span, 4 * time * work / _RUN_EFFORT, 4 * _MOST_BANDS)))
    warm_up, grace = max(least, min(full, span / 3)), min(2 * pace.cycle, span / 2)
    if runs * (warm_up + span + grace) * work > _MOST_EFFORT * math.sqrt(effort):
        raise TooLong(
            "This simulation would take too long. Give a shorter horizon or a rule that orders less often, "
            "or count demand in larger units such as cases."
        )
    return _Schedule(runs, warm_up, span, grace, demand)


class _Walk:
    """A state that is fed random customers, a block at a time, until `end`."""

    def __init__(self, state: State, demand: Demand, rng: np.random.Generator, end: float) -> None:
        self._state, self._demand, self._rng, self._end, self._drawn = state, demand, rng, end, 0.0

    def to_order(self, earliest: float, grace: float) -> float:
        """Go on through the first order from `earliest`, or for `grace` if none comes. Returns the time."""
        state, latest = self._state, min(earliest + grace, self._end)
        while state.now < latest:  # each turn serves a block of customers, or ends at the order
            if state.now >= self._drawn:
                block = max(_BLOCK, _BLOCK_PER_ITEM * len(state.items)) / (self._demand.rate or 1)
                self._drawn = min(state.now + block, self._end)
                self._customers = self._demand.draw(state.now, self._drawn, self._rng)
            if state.advance(min(latest, self._drawn), self._customers, earliest).now < self._drawn:
                break
        return state.now


def _long_run(plan: Plan, stretches: list[Stretch], demand: Demand, pace: Pace) -> Plan:
    """Allow for what a run cannot show."""
    slip = demand.slot / pace.cycle / 2 * bool(demand.slotted.any())  # an order can be half a slot late
    demanded = np.sum([totals[2] for _, totals, _ in stretches], axis=0)
    results, interval = list(plan.items), shortest_interval(plan.problem)
    for index, (item, levels) in enumerate(zip(plan.problem.items, plan.rule.levels, strict=True)):
        if item.demand and levels.can_order is None:
            results[index] = every_sale_short(item)
        elif item.demand:
            # Seeing no shortage among n customers only shows that fewer than 3 in n are short.
            unseen = 3 * item.batch.dispersion / max(demanded[index], 1)
            error = max(results[index].fill_rate_error, unseen) + slip
            error += _TOP_BAND * item.demand_error / len(stretches)
            results[index] = replace(results[index], fill_rate_error=float(min(error, 1.0)))
            if demand.slotted[index]:  # a slot is not a customer
                results[index] = replace(results[index], line_fill_rate=None)
            # A backlog beyond the maximum order can take longer to build up than a run lasts.
            if (best := best_fill_rate(item, interval)) < results[index].fill_rate and not item.lost_sales:
                short = replace(results[index].cost, shortage=item.shortage_cost * item.demand * (1 - best))
                results[index] = replace(
                    results[index],
                    cost=short,
                    fill_rate=best,
                    line_fill_rate=best,
                    fill_rate_error=min(error, _CAPPED_ERROR),
                )
    notes = []
    orders, _, topped_up, *_ = np.sum([counts for *_, counts in stretches], axis=0)
    if topped_up >= _WORTH_A_NOTE * max(orders, 1):
        notes.append(
            f"About {topped_up / orders:.0%} of orders need a top-up to reach the minimum order value."
        )
    if plan.problem.has_free_freight and _WORTH_A_NOTE <= plan.freight_share <= 1 - _WORTH_A_NOTE:
        notes.append(f"About {plan.freight_share:.0%} of orders pay freight.")
    return replace(
        plan, items=tuple(results), error=plan.error + slip * plan.cost.before_discounts, notes=tuple(notes)
    )
