"""How long each item's position stays at each depth below S, on stored customers.

Orders depend on the depths of the can-order and must-order levels, and not on S itself. So one run prices
every S, and the lead time comes from a formula and adds no noise.

Poisson customers see time averages. For a busy item, each wait for the next customer is therefore counted
at its mean, and the number of orders is corrected by regression for the surplus of such customers.
"""

import math
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine import loop
from jointorder.engine.compiling import compiled
from jointorder.engine.loop import Customers
from jointorder.engine.pace import Pace, starting_positions
from jointorder.engine.records import CELL_BITS, NEVER
from jointorder.engine.state import State
from jointorder.exact.compound import reach
from jointorder.problem import Problem
from jointorder.rule import Rule

BATCHES = 32  # stretches of time whose averages give the interval
WARM_UP = 16  # order cycles
_BUSY = 1.0  # customers in an order cycle
_CELLS, _CELLS_PER_ITEM, _MOST_CELLS = 30_000, 256, 4096  # for all items, for each at least and at most
_REVIEWS_LOGGED = 4096
_SPARE_REACH = 1.5  # times the lowest depth seen, so that the next rules seldom need a second run


@dataclass(frozen=True)
class Depths:
    """What a rule did, with a row for each of the `BATCHES`.

    Attributes:
        times: spent in each cell. Item i has those from `bounds[i]` to `bounds[i + 1]`, the first of them at
            S and the others `step[i]` apart.
        weights: each item's `times` added up.
        counts: of all orders, and of those that the timer fired.
    """

    times: Floats
    bounds: Ints
    step: Ints
    weights: Floats
    lines: Floats
    durations: Floats
    counts: Floats
    reviews: int
    review_times: Floats


class Sample:
    """Customers for `cycles` order cycles, on which any rule of about that pace can be run."""

    def __init__(
        self, problem: Problem, pace: Pace, cycles: float, customers: Customers, rng: np.random.Generator
    ) -> None:
        """`customers` must last for `length(pace, cycles)`."""
        self.problem, self._customers, self.cycle = problem, customers, pace.cycle
        span = pace.cycle * cycles / BATCHES
        self._grace = min(2 * pace.cycle, span / 2)
        self._edges = pace.cycle * (WARM_UP - rng.random()) + span * np.arange(BATCHES + 1)
        self._draws, self._turn = rng.random((2, len(problem.items))), rng.integers(2**40)
        self.rates = np.array([item.arrival_rate for item in problem.items])
        self.busy = self.rates * pace.cycle > _BUSY
        self.slotted = np.zeros_like(self.busy)
        self._reach = np.array([reach(item, 2 * pace.cycle, 5) for item in problem.items])

    @staticmethod
    def length(pace: Pace, cycles: float) -> float:
        return pace.cycle * (WARM_UP + cycles + 2)

    def run(self, rule: Rule) -> Depths:
        """If a position falls below its cells, the run is made again with more.

        The orders are the same whatever the cells, so the second run has room for the lowest position.
        """
        depths, lacking = self._run(rule)
        if lacking.any():
            self._reach = np.maximum(self._reach, _SPARE_REACH * lacking)
            depths = self._run(rule)[0]
        return depths

    def _run(self, rule: Rule) -> tuple[Depths, Ints]:
        """The depths, and how far below its can-order level each item fell if that was outside its cells."""
        state = State(self.problem, rule)
        items, level = state.items, state.items["order_up_to"]
        gap = np.where(items["can_order"] == NEVER, 0, level - items["can_order"])
        most = np.clip(_CELLS // len(items), _CELLS_PER_ITEM, _MOST_CELLS)
        # An odd step keeps each cell's depths centred on it.
        step = np.ceil((gap + self._reach) / most).astype(np.int64) | 1
        bounds = np.append(0, np.cumsum((gap + self._reach) // step + 2)).astype(np.int64)
        items["first_cell"], items["ceiling"], items["lowest"] = bounds[:-1], level + step // 2, level
        items["extent"] = np.where(gap > 0, (np.diff(bounds) - 1) * step, -NEVER)
        items["cells_per_unit"] = np.where(gap > 0, -(-(2**CELL_BITS) // step), 0)
        items["time_weight"], items["customer_weight"] = ~self.busy, self.busy / self.rates
        state.supplier["keeps_stock"], state.supplier["reviews"] = False, self._turn
        state.restock(starting_positions(self.problem, items, self._draws))
        arrays = state.arrays._replace(review_log=np.zeros(_REVIEWS_LOGGED))
        times, lines = np.zeros((BATCHES + 1, bounds[-1])), np.zeros((BATCHES + 1, len(items)))
        marks = np.zeros((BATCHES + 1, 4))
        _run_batches(arrays, state.times, self._customers, self._edges, self._grace, times, lines, marks)
        durations, orders, timer_orders, reviews = np.diff(marks, axis=0).T
        depths = Depths(
            times[1:],
            bounds,
            step,
            np.add.reduceat(times[1:], bounds[:-1], axis=1),
            np.diff(lines, axis=0),
            durations,
            np.column_stack([orders, timer_orders]),
            int(reviews.sum()),
            arrays.review_log[: state.supplier["logged"]],
        )
        return depths, np.maximum(level - items["lowest"] - gap, 0)

    def order_rates(self, depths: Depths) -> Floats:
        """Orders per time unit in each batch, less what the surplus of customers explains."""
        rates = batch_rates(depths.counts[:, 0], depths.durations)
        surplus = (depths.weights - depths.durations[:, None]) @ (self.rates * self.busy)
        centred = surplus - surplus.mean()
        if centred @ centred < 1 or math.isclose(rates.max(), rates.min()):
            return rates
        return rates - (rates @ centred) / (centred @ centred) * surplus


def batch_rates(totals: Floats, weights: Floats) -> Floats:
    """A figure for each batch (axis 0), with mean sum(totals) / sum(weights) and the right spread."""
    usual = np.maximum(weights.mean(axis=0), 1e-300)
    rate = totals.mean(axis=0) / usual
    return rate + (totals - rate * weights) / usual


@compiled
def _run_batches(
    state: loop.Arrays,
    order_times: loop.OrderTimes,
    customers: Customers,
    edges: Floats,
    grace: float,
    times: Floats,
    lines: Floats,
    marks: Floats,
) -> None:
    """Run to the first order after each edge, and note the running totals there."""
    supplier = state.supplier[0]
    for batch in range(edges.size):
        loop.advance(state, order_times, customers, edges[batch] + grace, edges[batch], times[batch])
        for index in range(state.items.size):
            lines[batch, index] = state.items[index].lines
        marks[batch, 0], marks[batch, 1] = supplier.now, supplier.orders
        marks[batch, 2], marks[batch, 3] = supplier.timer_orders, supplier.reviews
