"""The cost of any rule in the paper's setting by simulation, for a problem whose items all have demand.

An item that is ordered too seldom for the supplier's run to measure has almost no effect on the reviews.
It is run again by itself, for much longer, against the reviews that were logged.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.customers import merged, random_stream
from jointorder.engine.depths import BATCHES, Depths, Sample, batch_rates
from jointorder.engine.levels import UNSERVED, LevelCosts
from jointorder.engine.loop import Customers
from jointorder.engine.pace import Pace
from jointorder.engine.statistics import mean_error
from jointorder.exact.renewal import GRID_TOLERANCE, at_level
from jointorder.plan import Costs, ItemResult, Plan, every_sale_short
from jointorder.problem import Item, Problem
from jointorder.rule import Levels, Rule

_PRICING_STREAM = 101
EFFORT, _EFFORT_PER_ITEM = 3e6, 4e3  # events, for an interval of about 0.05% of the cost
_FEWEST_CYCLES, _MOST_CYCLES = 400, 200_000
_MOST_EVENTS = 8e6  # about 160 MB. Beyond it a run has fewer cycles, down to two a batch
_SELDOM_LINES, _SELDOM_SHARE = 200, 0.25  # of the reviews
_HASTENS = 0.05  # an urgency
_LINES_ALONE = 2000
_LINES_TO_MOVE = 1000  # choosing S on the run that prices it flatters the cost by about 1 / (2 x lines)
_REVIEWER = Item("reviews", 1.0, 0.0, 1.0, 1.0)  # an item whose every customer causes a review


def draw(problem: Problem, rule: Rule, effort: float, rng: np.random.Generator) -> Sample:
    """Customers for rules about as fast as this one, with more `effort` for a large supplier."""
    pace = Pace.of(problem, rule)
    effort *= 1 + _EFFORT_PER_ITEM / EFFORT * len(problem.items)
    demand = pace.demand(problem, 2 * _FEWEST_CYCLES, effort)
    per_cycle = (demand.rate + pace.buying_effort) * pace.cycle
    fewest = np.clip(_MOST_EVENTS / per_cycle, 2 * BATCHES, _FEWEST_CYCLES)
    cycles = float(np.clip(effort / per_cycle, fewest, _MOST_CYCLES))
    sample = Sample(problem, pace, cycles, demand.draw(0, Sample.length(pace, cycles), rng), rng)
    sample.busy &= ~demand.slotted
    sample.slotted = demand.slotted
    return sample


@dataclass
class Measured:
    """A rule's figures in each batch: those of `LevelCosts.figures`, and lines and orders per time unit."""

    rule: Rule
    depths: Depths
    figures: Floats
    lines: Floats
    orders: Floats

    def item_costs(self, costs: LevelCosts) -> Floats:
        """As (batches, items)."""
        return (self.figures * costs.prices).sum(axis=2) + self.lines * costs.line_costs


def measure(
    sample: Sample, costs: LevelCosts, rule: Rule, movable: Floats | float, raises: bool = False
) -> Measured:
    """Run the rule. An item with at least `movable` order lines gets its best S. With `raises`, any other
    that misses its target gets the S that meets it."""
    depths, ordered = sample.run(rule), np.array([own.can_order is not None for own in rule.levels])
    levels = np.array([own.order_up_to for own in rule.levels], dtype=np.int64)
    moves, rises = ordered & (depths.lines.sum(axis=0) >= movable), ordered & (costs.targets > 0) & raises
    if (moves | rises).any():
        best = costs.best(depths, costs.everyone, levels)
        levels = np.where(moves | (rises & (best > levels)), best, levels)
    figures = costs.figures(depths, costs.everyone, levels)
    figures[:, ~ordered] = 0, 0, 1
    rule = replace(rule, levels=tuple(map(at_level, rule.levels, levels.tolist())))
    return Measured(
        rule, depths, figures, batch_rates(depths.lines, depths.weights), sample.order_rates(depths)
    )


def price(
    problem: Problem, rule: Rule, seed: int, costs: LevelCosts, optimising: bool, effort: float
) -> tuple[Plan, Measured]:
    """The plan on fresh random numbers. When `optimising`, S rises where a target needs that, and an item
    with many lines gets its best S. `effort` scales the length of the run."""
    rng = random_stream(seed, _PRICING_STREAM)
    sample = draw(problem, rule, EFFORT * effort, rng)
    # Under a target, S comes with the wide margin of a short trial.
    movable = np.where(costs.targets > 0, _SELDOM_LINES, _LINES_TO_MOVE)
    found = measure(sample, costs, rule, movable if optimising else math.inf, optimising)
    depths, ordered = found.depths, np.array([own.can_order is not None for own in rule.levels])
    levels = np.array([own.order_up_to for own in found.rule.levels])
    seldom = ordered & (depths.lines.sum(axis=0) < min(_SELDOM_LINES, _SELDOM_SHARE * depths.reviews))
    for at in np.flatnonzero(seldom):  # one that adds much to the others' urgency does move the reviews
        own = rule.levels[at]
        seldom[at] = (
            not _HASTENS < own.urgency_at((own.can_order or 0) + 1 - problem.items[at].batch.mean) < 1
        )
    coarse = costs.coarse | (depths.step > 1) | sample.slotted
    for index in np.flatnonzero(seldom) if len(depths.review_times) > 1 else ():
        alone, member = _alone(problem, rule, int(index), depths.review_times, rng), costs.everyone[[index]]
        level = np.array([rule.levels[index].order_up_to], dtype=np.int64)
        levels[[index]] = costs.best(alone, member, level) if optimising else level
        found.figures[:, index] = costs.figures(alone, member, levels[[index]])[:, 0]
        found.lines[:, index] = batch_rates(alone.lines[:, 0], alone.weights[:, 0])
    found.rule = replace(rule, levels=tuple(map(at_level, rule.levels, levels.tolist())))
    return _plan(problem, found, costs, coarse), found


def _alone(problem: Problem, rule: Rule, index: int, reviews: Floats, rng: np.random.Generator) -> Depths:
    """One item against the reviews, over and over. Only the first after each customer can matter to it."""
    item, own = problem.items[index], rule.levels[index]
    pair = replace(problem, items=(item, _REVIEWER), max_wait=None)
    levels = replace(own, every=1), Levels(0, -1, -1)
    single = replace(pair, items=(item,), order_interval=None, order_spacing=())
    pace = Pace.of(single, Rule((replace(levels[0], must_order=own.can_order, urgency=None),)))
    length = Sample.length(pace, _LINES_ALONE)
    customers = pace.demand(single, _LINES_ALONE, EFFORT / 20).draw(0, length, rng)
    reviews = reviews[:: min(own.every, len(reviews) - 1)]
    period = reviews[-1] - reviews[0]
    if problem.order_interval:  # so that the reviews stay on order days when they repeat
        week = problem.order_interval * max(len(problem.order_spacing), 1)
        period = math.ceil(period / week - 1e-6) * week
    reviews = np.append(reviews[reviews < reviews[0] + period * (1 - 1e-9)], reviews[0] + period)
    turns, within = np.divmod(customers.times - reviews[0], period)
    times = np.unique(turns * period + reviews[np.searchsorted(reviews, reviews[0] + within)])
    times -= 1e-3 * (problem.order_interval or 0)  # just ahead of the order day, whatever the rounding
    both = merged([customers, Customers(times, np.ones(len(times), np.int32), np.ones(len(times), np.int64))])
    sample = Sample(pair, pace, _LINES_ALONE, both, rng)
    sample.busy[:] = False
    depths = sample.run(Rule(levels, rule.quantity_trigger))
    return replace(depths, weights=depths.weights[:, :1])


def _plan(problem: Problem, found: Measured, costs: LevelCosts, coarse: np.ndarray) -> Plan:
    item_costs, order_rate = found.item_costs(costs), max(float(found.orders.mean()), 0.0)
    on_hand, backorders, unserved = np.maximum(found.figures.mean(axis=0), 0).T
    lines, unserved = found.lines.mean(axis=0), np.minimum(unserved, 1)
    parts = np.column_stack(
        [lines * costs.line_costs, costs.prices * np.column_stack([on_hand, backorders, unserved])]
    )
    shares, errors = np.minimum(lines / (order_rate or 1), 1), mean_error(found.figures[..., UNSERVED].T)
    figures = np.column_stack([on_hand, backorders, 1 - unserved, shares, errors]).tolist()
    results = tuple(
        every_sale_short(item) if own.can_order is None else ItemResult(Costs(0.0, *cost), *row)
        for item, own, cost, row in zip(
            problem.items, found.rule.levels, parts.tolist(), figures, strict=True
        )
    )
    noise = float(mean_error(item_costs.sum(axis=1) + problem.joint_order_cost * found.orders))
    error = math.hypot(noise, GRID_TOLERANCE * item_costs.mean(axis=0)[coarse].sum())
    orders, timer_orders = found.depths.counts.sum(axis=0).tolist()
    return Plan(
        problem, "given", found.rule, results, order_rate, timer_orders / max(orders, 1), "simulated", error
    )
