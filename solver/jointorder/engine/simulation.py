"""Running a rule with its stock and deliveries: on random customers, or on given ones.

A random run is measured from one order to another, not between fixed times. Otherwise the part of a
cycle at each end would swamp the result when cycles are few and regular. Both ends are found in the
same way, so what is cut from one is on average added at the other.
"""

from dataclasses import replace

import numpy as np

from jointorder.engine.customers import Demand, random_stream, rate_factors
from jointorder.engine.pace import Pace, starting_positions
from jointorder.engine.state import State
from jointorder.engine.statistics import Stretch, summary
from jointorder.errors import ProblemError
from jointorder.plan import Plan, every_sale_short
from jointorder.problem import Problem, needs_stock
from jointorder.rule import Rule

_EFFORT, _EFFORT_PER_ITEM = 3e7, 5e4  # events by default: under a second, and seconds for thousands of items
_MOST_EFFORT = 4e9
# Customers in memory at once, few enough to stay in the processor's cache.
_BLOCK, _BLOCK_PER_ITEM = (30_000, 100)
_RUNS, _FEWEST_RUNS = 32, 16  # independent ones, fewer where warming up takes much of the time
_MOST_RUNS = 600  # with an error of demand, of which each run draws one value
_LATE = 4  # standard deviations of a lead time
_FEWEST_CYCLES = 2000  # of the slowest item, for which slots are drawn in place of single customers
_WARM_UP_CYCLES = 2, 5  # at least this many orders, and if affordable this many of the slowest item's
_SLOTTED = (
    "There are too many customers to follow one by one, so the busiest items' demand was drawn in "
    "{slots:,.0f} steps between orders. The intervals are widened to allow for that."
)


def simulate(problem: Problem, rule: Rule, seed: int, horizon: float | None, effort: float = 1.0) -> Plan:
    """See `jointorder.simulate`. At least one item must be ordered. `effort` scales the default."""
    rng, pace, first = random_stream(seed), Pace.of(problem, rule), State(problem, rule)
    effort *= _EFFORT + _EFFORT_PER_ITEM * len(problem.items)
    # When every review restores S, the past is forgotten once the first orders have arrived.
    least = full = max(
        item.lead_time + _LATE * item.lead_time_spread for item in problem.items if item.demand
    )
    if problem.has_quantity_terms or needs_stock(problem) or not rule.raises_all:
        least += _WARM_UP_CYCLES[0] * max(pace.cycle, pace.review * max(own.every for own in rule.levels))
        full = least + _WARM_UP_CYCLES[1] * pace.slowest
    useful = horizon or max(_FEWEST_CYCLES * pace.cycle, 4 * _FEWEST_RUNS * full)
    demand = pace.demand(problem, useful / pace.cycle, _MOST_EFFORT / 10 if horizon else effort)
    work = demand.rate + pace.buying_effort
    time = horizon or effort / work
    runs = int(np.clip(time / (10 * (min(full, 5 * least) + 2 * pace.cycle)), _FEWEST_RUNS, _RUNS))
    is_uncertain = any(item.demand_error for item in problem.items)
    if is_uncertain:
        runs = int(np.clip(time / (3 * (min(full, 5 * least) + 2 * pace.cycle)), _RUNS, _MOST_RUNS))
    span = time / runs if horizon else max(time / runs, 2 * pace.cycle, least)
    warm_up, grace = max(least, min(full, span / 3)), min(2 * pace.cycle, span / 2)
    if runs * (warm_up + span + grace) * work > _MOST_EFFORT:
        raise ProblemError(
            "This simulation would take too long. Give a shorter horizon or a rule that orders less often, "
            "or count demand in larger units such as cases."
        )
    stretches: list[Stretch] = []
    for factors in rate_factors(problem.items, runs, rng) if is_uncertain else [None] * runs:
        state, drawn = (
            first.copy(),
            demand if factors is None else Demand(problem.items, demand.slot, factors),
        )
        state.supplier["reviews"], state.supplier["draws"] = rng.integers(2**40), rng.integers(2**62)
        state.restock(starting_positions(problem, state.items, rng.random((2, len(problem.items)))))
        opens = warm_up + max(pace.cycle, state.times.period * bool(problem.order_interval)) * rng.random()
        walk = _Walk(state, drawn, rng, opens + span + grace)
        start = walk.to_order(opens, grace)
        state.take_totals()
        stretches.append((walk.to_order(opens + span, grace) - start, *state.take_totals()))
    return _long_run(summary(problem, rule, stretches), stretches, demand, pace)


class _Walk:
    """A state that is fed random customers, a block at a time, until `end`."""

    def __init__(self, state: State, demand: Demand, rng: np.random.Generator, end: float) -> None:
        self._state, self._demand, self._rng, self._end, self._drawn = state, demand, rng, end, 0.0

    def to_order(self, earliest: float, grace: float) -> float:
        """Go on through the first order from `earliest`, or for `grace` if none comes. Returns the time."""
        state, latest = self._state, min(earliest + grace, self._end)
        while True:
            if state.now >= self._drawn:
                self._drawn = min(
                    state.now + max(_BLOCK, _BLOCK_PER_ITEM * len(state.items)) / (self._demand.rate or 1),
                    self._end,
                )
                self._customers = self._demand.draw(state.now, self._drawn, self._rng)
            if state.advance(min(latest, self._drawn), self._customers, earliest).now < self._drawn:
                return state.now
            if state.now >= latest:
                return state.now


def _long_run(plan: Plan, stretches: list[Stretch], demand: Demand, pace: Pace) -> Plan:
    """Allow for what a run cannot show."""
    slip = demand.slot / pace.cycle / 2 * bool(demand.slotted.any())  # an order can be half a slot late
    demanded = np.sum([totals[2] for _, totals, _ in stretches], axis=0)
    results = list(plan.items)
    for index, (item, levels) in enumerate(zip(plan.problem.items, plan.rule.levels, strict=True)):
        if item.demand and levels.can_order is None:
            results[index] = every_sale_short(item)
        elif item.demand:
            # Seeing no shortage among n customers only shows that fewer than 3 in n are short.
            unseen = 3 * item.batch.second_moment / item.batch.mean / max(demanded[index], 1)
            error = max(results[index].fill_rate_error, unseen) + slip
            results[index] = replace(results[index], fill_rate_error=float(min(error, 1.0)))
    notes = (_SLOTTED.format(slots=0.5 / slip),) if slip else ()
    return replace(plan, items=tuple(results), error=plan.error + slip * plan.cost.total, notes=notes)
