"""The third step: the engine checks what the model promises, and the levels are corrected until it holds.

In each round the rule is run, the model learns what is to be believed, and the levels are chosen again. That
ends when the corrections are too small to need another check, or after `ROUNDS`. Items change each other's
pace, so levels could swing for ever. After the first rounds they may therefore only rise.

A plan's figures are the corrected model's. Its stated errors reach to the last run and that run's intervals.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.customers import random_stream
from jointorder.engine.pace import can_order_anything
from jointorder.engine.shortfall import UNITS_SHORT
from jointorder.engine.simulation import TooLong, simulate
from jointorder.exact.qst.pricing import unordered
from jointorder.plan import Plan
from jointorder.route.checks import judged_rates
from jointorder.route.evidence import SLOPE_ERROR, Evidence
from jointorder.route.figures import Figures
from jointorder.route.levels import best_levels
from jointorder.route.shape import Shape
from jointorder.rule import Rule
from jointorder.terms import (
    best_fill_rate,
    forces_packs,
    is_overloaded,
    ranks_packs,
    shortest_cycle,
    shortest_interval,
    target_of,
)

ROUNDS = 8  # of correcting the levels, which bounds the time that a target out of reach can take
# Where only prices make the model doubtful. On suppliers of 50 items more rounds took nearly twice as long,
# and changed neither the cost nor the fill rates.
_ROUNDS_FOR_PRICES = 3
_STREAM = 200  # of random numbers, and one more for each round
_PRICING_STREAM = _STREAM + ROUNDS  # customers on whom no level was chosen
# Shares of the effort of `simulate`: the first check is quick, and a model that fails it is checked harder.
_FIRST_EFFORT, _MOST_EFFORT = 0.02, 0.16
_FREE_ROUNDS = 3  # after which no level falls
# Of a fill rate. The model's slope is near enough over this for no check to be needed.
_SMALL_CORRECTION = 0.01
# Shares of the cost. A promise is checked again if the levels' last move adds more than the first to its
# tolerance, or if a run with less than the most effort left it unsure by more than the second.
_UNCHECKED_COST, _NOISY_COST = 0.01, 0.05
# An item aims above its target by as much as makes a miss of over `_SMALL_MISS` so many standard errors away.
_SMALL_MISS, _SURE = 0.007, 2.0
_PUSH = 0.5  # an item that misses again has its correction enlarged by this share, for each round in a row
_MOST_RISE = 2.0  # times its first S, for an item whose maximum order can barely keep up
_MOST_FALL = 0.25  # of its first S, or of what it sells in a cycle if that is more, where packs are ranked
_MODEL_ALONE = 0.06  # of the cost: the tolerance of a plan that could not be simulated
_NOT_SIMULATED = "This plan has too many customers to check by simulation, so its figures are the model's."


def settle(shapes: Sequence[Shape], seed: int) -> list[Plan]:
    """Each supplier's plan. Their items meet any overall target together."""
    models = [shape.model for shape in shapes]
    suppliers = [
        Settling(shape, levels, seed) for shape, levels in zip(shapes, best_levels(models), strict=True)
    ]
    for supplier in suppliers:
        supplier.limit_levels()
    rounds = _ROUNDS_FOR_PRICES if all(map(_doubts_only_prices, shapes)) else ROUNDS
    for number in range(rounds):
        for supplier in suppliers:
            supplier.check(supplier.rule, min(_FIRST_EFFORT * 2**number, _MOST_EFFORT), _STREAM + number)
            supplier.bound_levels(may_fall=number < _FREE_ROUNDS)
        chosen = list(zip(suppliers, best_levels(models), strict=True))
        if not any(supplier.needs_check_at(levels) for supplier, levels in chosen):
            break
        for supplier, levels in chosen if number < rounds - 1 else ():
            supplier.move_towards(levels)
    return [supplier.promised(supplier.safe_without_check(levels)) for supplier, levels in chosen]


def _doubts_only_prices(shape: Shape) -> bool:
    return shape.doubt < 1 and ranks_packs(shape.model.problem) and not forces_packs(shape.model.problem)


def _size(plan: Plan) -> float:
    """What a tolerance is a share of: the costs, and the discounts as if they were one more."""
    cost = plan.cost
    return cost.before_discounts - cost.discounts


class Settling:
    """One supplier while it is settled. `levels` are those that are being checked."""

    def __init__(self, shape: Shape, levels: Floats, seed: int) -> None:
        self._model, self._evidence, self._seed = shape.model, Evidence(shape.model, shape.doubt), seed
        self.levels, self._targets = levels, shape.model.items["target"].copy()
        self._doubt = shape.doubt
        self._run: Plan | None = None
        self._is_noisy = False
        self._is_corrected = np.zeros(len(levels), dtype=bool)
        self._errors, self._last_move, self._rises = np.zeros((3, len(levels)))

    def limit_levels(self) -> None:
        """Keep the levels near the model's where moving them would do no lasting good.

        More S is never delivered of an item whose maximum order cannot keep up. And where packs are added
        to orders, a much lower S would only leave its job to those, and tell the planner nothing. That starts
        at once where Max wait brings reviews long before the minimum order value is reached.
        """
        model, problem = self._model, self._model.problem
        interval, shortest = shortest_interval(problem), shortest_cycle(problem)
        for at, item in enumerate(problem.items):
            if is_overloaded(item, interval):
                is_hopeless = best_fill_rate(item, interval) < target_of(item)
                most = math.ceil(self.levels[at] * (1 if is_hopeless else _MOST_RISE))
                model.costs["highest"][at] = min(model.costs["highest"][at], most)
        if ranks_packs(problem):
            fall = np.ceil(_MOST_FALL * np.maximum(model.items["demand"] * model.cycle, self.levels))
            model.costs["lowest"] = np.maximum(self.levels - fall, 0)
        if (model.rule.time_trigger or math.inf) <= (problem.max_wait or 0) < shortest < math.inf:
            covered = np.ceil(model.items["demand"] * (model.items["lead_time"] + shortest))
            model.costs["lowest"] = np.maximum(model.costs["lowest"], np.minimum(self.levels, covered))

    @property
    def rule(self) -> Rule:
        return self._model.rule_at(self.levels)

    def check(self, rule: Rule, effort: float, stream: int) -> None:
        """Run the rule, if it can be run, and let the model learn from it."""
        model, self._run, self._is_corrected[:] = self._model, None, False
        if not can_order_anything(model.problem, rule):
            return
        try:
            self._run = simulate(model.problem, rule, random_stream(self._seed, stream), effort=effort)
        except TooLong:
            # The model knows nothing of top-ups and filled trucks, so a run is worth more time there.
            if effort < _MOST_EFFORT and ranks_packs(model.problem):
                self.check(rule, _MOST_EFFORT, stream)
            return
        self._is_noisy = effort < _MOST_EFFORT and self._run.error > _NOISY_COST * _size(self._run)
        proposed = model.figures(self.levels)
        believed = self._evidence.weigh(proposed, self._run)
        model.learn(self.levels, believed)
        before, after = proposed.stock[model.judged], believed.stock[model.judged]
        self._errors = np.array([result.fill_rate_error for result in self._run.items])
        small = np.minimum(_SMALL_CORRECTION, np.maximum(before, after) / 2)
        self._is_corrected = np.abs(after - before) > np.maximum(self._errors, small)

    def check_afresh(self, rule: Rule) -> None:
        """Check a rule that stays as it is. The less the model is doubted, the shorter the run."""
        self.check(rule, max(_MOST_EFFORT * self._doubt, _FIRST_EFFORT), _PRICING_STREAM)
        if self._is_noisy:
            self.check(rule, _MOST_EFFORT, _PRICING_STREAM + 1)

    def mended(self, plan: Plan) -> Floats:
        """The checked levels, raised where their plan misses a target by more than its tolerance.

        More S does nothing for an item whose maximum order cannot keep up with these orders.
        """
        model, interval = self._model, plan.time_between_orders or 0
        errors = np.array([result.fill_rate_error for result in plan.items])
        is_missed = np.array(judged_rates(plan)) + errors + _SMALL_MISS < self._targets
        is_missed &= [not is_overloaded(item, interval) for item in model.problem.items]
        most = np.minimum(model.costs["highest"], model.limits)
        meeting = np.minimum(np.ceil(model.level_for(1 - self._targets)), most)
        return np.where(is_missed, np.maximum(meeting, self.levels), self.levels)

    def bound_levels(self, may_fall: bool) -> None:
        """Tell the model what it may choose next, and how far above each target to aim."""
        model, targets = self._model, self._targets
        margins = np.clip(_SURE * self._evidence.unsure - _SMALL_MISS, 0, (1 - targets) / 2)
        model.items["target"] = targets + margins * (targets > 0)
        if not may_fall:
            model.costs["lowest"] = self.levels
            model.corrections = replace(model.corrections, lift=np.zeros(len(targets)))

    def needs_check_at(self, levels: Floats) -> bool:
        """Whether the cost at these levels is too unsure to promise, or they move an item that the last run
        corrected by much, or move one so far that a run could tell whether a doubtful model is right.
        """
        if self._run is None:
            return False
        if self._is_noisy or self._unchecked_cost(levels) > _UNCHECKED_COST * _size(self._run):
            return True
        is_far = np.abs(self._change_at(levels)) > np.maximum(self._errors, _SMALL_MISS)
        return bool(((levels != self.levels) & (self._is_corrected | is_far)).any())

    def _unchecked_cost(self, levels: Floats) -> float:
        """By how much the model may misjudge the cost of the move from the checked levels to these."""
        checked, final = self._model.figures(self.levels), self._model.figures(levels)
        before, after = (self._model.item_costs(each.stock, each.lines) for each in (checked, final))
        moved = (after - before).sum(axis=1)
        return float(SLOPE_ERROR * np.abs(moved).sum())

    def safe_without_check(self, levels: Floats) -> Floats:
        """These levels, but no item with a target falls far on the word of a doubtful model."""
        is_risked = (self._change_at(levels) > _SMALL_CORRECTION) & (self._targets > 0)
        return np.where(is_risked, self.levels, levels)

    def _change_at(self, levels: Floats) -> Floats:
        """The rise in each item's share short at these levels, as far as the model is to be doubted."""
        before, after = self._model.stock_at(np.column_stack([self.levels, levels]))[self._model.judged].T
        return np.asarray((after - before) * self._doubt * (self._run is not None))

    def move_towards(self, levels: Floats) -> None:
        """An item that turns back goes halfway, and one that must rise again goes further than it is told."""
        move = levels - self.levels
        self._rises = np.where((move > 0) & self._is_corrected, self._rises + 1, 0)
        move = np.where(move * self._last_move < 0, np.ceil(move / 2), move)
        move += np.round(_PUSH * move * np.maximum(self._rises - 1, 0))
        most = np.minimum(self._model.costs["highest"], np.maximum(self._model.limits, levels))
        self.levels, self._last_move = np.minimum(self.levels + move, most), move

    def promised(self, levels: Floats) -> Plan:
        """The corrected model's plan at these levels."""
        model, run = self._model, self._run
        plan = model.plan(levels)
        if not can_order_anything(model.problem, plan.rule):
            return unordered(model.problem, plan.rule)
        if run is None:
            return replace(plan, error=_MODEL_ALONE * _size(plan), notes=(_NOT_SIMULATED,))
        checked, final = model.figures(self.levels), model.figures(levels)
        error = run.error + abs(model.total(checked) - run.cost.total) + self._unchecked_cost(levels)
        errors = np.abs(checked.stock - Figures.of(run).stock) + SLOPE_ERROR * np.abs(
            final.stock - checked.stock
        )
        results = (
            replace(result, fill_rate_error=min(seen.fill_rate_error + more, 1.0))
            for result, seen, more in zip(plan.items, run.items, errors[UNITS_SHORT].tolist(), strict=True)
        )
        return replace(plan, items=tuple(results), basis="simulated", error=float(error), notes=run.notes)
