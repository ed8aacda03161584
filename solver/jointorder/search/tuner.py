"""Search on the engine, with every candidate run on the same customers and every S at its best.

A search multiplies one thing at a time while that helps, and then tries smaller factors. What it moves is
up to the caller: a trigger, a shared setting, one item's level or the whole order cycle.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine import pricing
from jointorder.engine.customers import random_stream
from jointorder.engine.depths import BATCHES
from jointorder.engine.statistics import mean_error
from jointorder.rule import Rule
from jointorder.search.pricing import Pricing, can_run

Point = TypeVar("Point")
# Takes a point and the logarithm of a factor to another point, or to None if there is none that way.
Move = Callable[[Point, float], Point | None]

_TUNING_STREAM = 100
_EFFORT = 6e5  # events in one trial. Paired trials then differ by noise of about 0.03%
_LINES_TO_MOVE = 100  # with fewer, the run knows an item's best S no better than the model does
_LEAST_GAIN = 1e-5  # of the cost


@dataclass(frozen=True)
class Trial:
    """A rule and its cost rate in each batch of the run, infinite if the rule cannot be run."""

    rule: Rule
    costs: Floats
    measured: pricing.Measured | None = None

    @property
    def cost(self) -> float:
        return float(self.costs.mean())

    def beats(self, other: Trial, caution: float = 0.0) -> bool:
        """Whether it is cheaper by `caution` times the 95% interval of the difference."""
        if not self.cost < other.cost * (1 - _LEAST_GAIN):
            return False
        return not caution or other.cost - self.cost > caution * float(mean_error(other.costs - self.costs))


class Tuner:
    """Tuners with the same seed and the same `usual` rule, which sizes the run, have the same customers."""

    def __init__(self, prices: Pricing, usual: Rule) -> None:
        self.problem, self.level_costs = prices.problem, prices.level_costs
        rng = random_stream(prices.seed, _TUNING_STREAM)
        self._sample = pricing.draw(self.problem, usual, _EFFORT * prices.effort, rng)
        self._trials: dict[Rule, Trial] = {}

    def trial(self, rule: Rule) -> Trial:
        """The cost of the rule's triggers and depths."""
        if rule not in self._trials:
            trial = self._trials[rule] = self._run(rule)
            self._trials.setdefault(trial.rule, trial)
        return self._trials[rule]

    def _run(self, rule: Rule) -> Trial:
        if not can_run(self.problem, rule):
            return Trial(rule, np.full(BATCHES, math.inf))
        found = pricing.measure(self._sample, self.level_costs, rule, _LINES_TO_MOVE)
        costs = found.item_costs(self.level_costs).sum(axis=1) + self.problem.joint_order_cost * found.orders
        return Trial(found.rule, costs, found)

    def climb(
        self,
        starts: Iterable[Point],
        rule_of: Callable[[Point], Rule],
        moves: Sequence[Move[Point]],
        strides: Sequence[float],
        budget: float,
        caution: float = 0.0,
    ) -> tuple[Point, Trial]:
        """The best point near the best of `starts`, trying at most `budget` others."""
        tried = {start: self.trial(rule_of(start)) for start in starts}
        best, limit = min(tried, key=lambda point: tried[point].cost), len(tried) + budget
        for stride in strides if math.isfinite(tried[best].cost) else ():
            for move in moves:
                for step in (stride, -stride):
                    origin = best
                    while len(tried) < limit and (moved := move(best, step)) is not None:
                        if moved not in tried:
                            tried[moved] = self.trial(rule_of(moved))
                        if not tried[moved].beats(tried[best], caution):
                            break
                        best = moved
                    if best is not origin:
                        break
        return best, tried[best]
