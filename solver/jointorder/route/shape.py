"""The first step: the triggers and the order cycle.

They start as the best for the nearest problem in the paper's setting, whose true figures the model learns.
The cycle is then refitted on the model to what that setting leaves out. So the nearer a problem is to the
paper's, the nearer its plan is to the paper's plan.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.pace import lots_of
from jointorder.exact.qst.group import Group
from jointorder.exact.renewal import is_independent
from jointorder.plan import Plan
from jointorder.problem import Problem
from jointorder.route.dips import dip_cycles, on_freight
from jointorder.route.figures import Figures
from jointorder.route.levels import (
    allowed_shortage,
    best_levels,
    held_back,
    options_of,
    price_for,
    within_reach,
)
from jointorder.route.limits import within_terms
from jointorder.route.model import Model, levels_of, model_of
from jointorder.route.rhythm import rhythm_of
from jointorder.route.starts import FORECAST_ERROR, is_far_from_paper, nearest_in_paper, starts
from jointorder.rule import Rule
from jointorder.search.pricing import price
from jointorder.search.reshaping import stretched
from jointorder.terms import forces_packs, ranks_packs

_SAMPLE = 40  # items, on which the cycle is fitted. Its cost is so flat that more do not move it
_STRIDE, _MOST_STRIDES = math.log(1.3), 16  # of the cycle, either way. Half a stride is tried last
_FAR_MOVE = 1.75 * _STRIDE  # within this the cost is so flat that an error of the model does little harm
_CLEAR_GAIN = 0.002  # of the cost: a cycle that saves less is not taken
_BUMP = 0.01  # of the cost. If one unit in stock costs more, whole levels make dips, so a rise is looked past
_SHORTEST = 0.01  # of the cycle: what a perishable item cannot reach with this, it cannot reach at all
# What missing a target by all of its share adds to the cost, in multiples of that cost. A target within reach
# is worth any cycle. For one that is not, a point more is worth 2% of the cost.
_WITHIN_REACH, _OUT_OF_REACH = 1e4, 2.0
_LOT_FACTORS = 1.0, 0.3, 0.6, 1.4  # times the lot of steady demand, which comes first so that it wins a tie
_LITTLE_DOUBT = 0.15  # such a model is within a few per cent of each shortage
_SOME_DOUBT = 0.35  # it knows the lots of price breaks, but not what a day's prices add to a line
_FAR = 0.1  # a model whose cost is this far from the paper's has nothing left of that plan's precision
# Under a forecast the levels move between orders, so the stock no longer tells the count towards Q. On real
# sales, timers that the model held to be up to 3% dearer came out 2% cheaper than Q. So a timer is preferred
# by this share of the cost, or by less where the error of demand is under `FORECAST_ERROR`.
_TIMER_PREFERRED = 0.03


class Shape(NamedTuple):
    """A model under its rule, and how far to doubt it: from 0 in the paper's setting to 1 far from it.

    `notes` say why the cycle is as it is.
    """

    model: Model
    doubt: float
    notes: tuple[str, ...] = ()


def shapes(problem: Problem, policy: str, seed: int) -> list[tuple[Plan, Shape]]:
    """The shapes that are worth settling, each after the start that it came from. Every item has demand.

    They are fitted as if today's demand went on. The charge for stock that lies falls on each order anew, so
    it would ask for fewer orders than pay: on real sales that cost 2% more.
    """
    lasting = problem
    if any(item.prospect for item in problem.items):
        lasting = replace(problem, items=tuple(replace(item, prospect=None) for item in problem.items))
    found = [
        (start, _refitted(_with_breaks_that_pay(lasting, problem, start.rule), start))
        for start in starts(lasting, policy, seed)
    ]
    if policy == "qst" and len(found) == 2:
        (counted, size), (timed, _) = (_least_cost(own[0].model) for _, own in found)
        error = float(np.mean([item.demand_error for item in problem.items]))
        found = [found[timed < counted + size * _TIMER_PREFERRED * min(error / FORECAST_ERROR, 1)]]
    return [
        (start, shape if lasting is problem else shape._replace(model=shape.model.of(problem)))
        for start, own in found
        for shape in own
    ]


def _with_breaks_that_pay(lasting: Problem, problem: Problem, rule: Rule) -> Problem:
    """Without the breaks that the forecast turns down, as a cycle that is fitted to them would buy them."""
    if lasting is problem or not problem.has_price_breaks:
        return lasting
    items, discounts = list(lasting.items), lots_of(problem, rule).discounts.tolist()
    for at, (item, off) in enumerate(zip(problem.items, discounts, strict=True)):
        taken = tuple(tier for tier in item.price_breaks if item.price_of(0) - tier[1] <= off)
        items[at] = replace(items[at], price_breaks=taken) if item.prospect else items[at]
    return replace(lasting, items=tuple(items))


def shape_of(problem: Problem, rule: Rule, seed: int) -> Shape:
    """A given rule's shape. Near the paper's setting, the model first learns what the rule does there."""
    if is_far_from_paper(problem):
        model = Model(problem, rule)
        return Shape(model, doubt_of(model))
    steady = model_of(price(nearest_in_paper(problem), rule, seed))
    return _with_doubt(Model(problem, rule, steady.corrections), steady)


def _least_cost(model: Model) -> tuple[float, float]:
    """After the discounts, and before them."""
    figures = model.figures(best_levels([model])[0])
    return model.total(figures), model.before_discounts(figures)


def _refitted(problem: Problem, nearest: Plan) -> list[Shape]:
    """The start, refitted to the problem. The shape that the model holds to be best comes first."""
    steady = model_of(nearest)
    model = Model(problem, nearest.rule, steady.corrections)
    is_alone = is_independent(nearest.rule) and not nearest.rule.quantity_trigger
    rules, notes = ([_with_best_lots(model, steady)], ()) if is_alone else _with_best_cycles(model, steady)
    return [_with_doubt(model.under(rule), steady)._replace(notes=notes) for rule in rules]


def _with_doubt(model: Model, steady: Model) -> Shape:
    """The model is doubted less, the nearer its cost is to that of `steady`, the start's own model."""
    if is_far_from_paper(model.problem):
        return Shape(model, doubt_of(model))
    at_steady = best_levels([steady])[0]
    ours, theirs = _least_cost(model)[0], steady.cost_at(at_steady)
    doubt = min(abs(ours / theirs - 1) / _FAR, 1.0) if theirs else 1.0
    if doubt < 1:  # where the model and the paper's search choose differently, the search knows better
        lift = (levels_of(steady.rule) - at_steady) * (1 - doubt)
        lift = np.where(model.items["target"] > 0, np.maximum(lift, 0), lift)
        is_alike = (model.costs["weight"] == 0) & ~model.costs["may_be_dropped"]
        model.corrections = replace(model.corrections, lift=lift * is_alike)
    return Shape(model, min(doubt, doubt_of(model)))


def doubt_of(model: Model) -> float:
    """The model is near exact where reviews do not depend on the other items' sales, and lines are plain."""
    problem, rule = model.problem, model.rule
    is_timed = not (rule.quantity_trigger or any(own.calls for own in rule.levels))
    is_changed = any(item.maximum_order or item.lost_sales or item.lead_time_spread for item in problem.items)
    if is_changed or forces_packs(problem) or not (is_timed or is_independent(rule)):
        return 1.0
    return _SOME_DOUBT if ranks_packs(problem) else _LITTLE_DOUBT


class _Costing:
    """What a supplier's shapes cost at their best levels.

    A target that the `shortest` shape can meet is worth any cycle, so missing it makes a shape very dear.
    """

    def __init__(self, model: Model, start: Rule, shortest: Rule) -> None:
        self._model, self._allowed = model, allowed_shortage(model)
        self._is_in_reach = not (
            self._allowed.any() and held_back(options_of(model.under(shortest)), self._allowed).any()
        )
        self._penalties: Floats = np.zeros(len(model.items))
        if (model.costs["highest"] < math.inf).any():
            is_out_of_reach = self._misses(model.under(shortest)) > 0
            self._penalties = self.size(start) * np.where(is_out_of_reach, _OUT_OF_REACH, _WITHIN_REACH)

    @staticmethod
    def _misses(model: Model) -> Floats:
        """By how much each item misses its target at the highest level that its shelf life allows."""
        highest, targets = model.costs["highest"], model.items["target"]
        short = model.stock_at(np.minimum(highest, 1e15)[:, None])[model.judged, :, 0]
        return np.asarray(np.maximum(short - 1 + targets, 0) * (highest < math.inf) * model.is_ordered)

    def _parts(self, rule: Rule) -> tuple[Floats, Figures]:
        """Each item's cost, and the figures behind it.

        Every shape has its own price for an overall target. What an item is short above or below its share of
        that target is charged or credited at the price, which evens out the steps of whole levels.
        """
        model = self._model.under(rule)
        options = options_of(model)
        aim = self._allowed.sum() if self._is_in_reach else within_reach(options, self._allowed)
        charge = price_for(options, aim)
        columns, rows = options.cheapest(charge), np.arange(len(model.items))
        costs = options.costs[rows, columns] + charge * (options.shortage[rows, columns] - self._allowed)
        costs -= model.full_discounts * model.costs["count"]
        if self._penalties.any():
            costs += self._penalties * self._misses(model)
        return costs, model.figures(options.levels_at(columns))

    def total(self, rule: Rule) -> float:
        costs, figures = self._parts(rule)
        return float(costs.sum()) + self._model.cost_of_orders(figures)

    def size(self, rule: Rule) -> float:
        """The total before discounts."""
        return self.total(rule) + float(self._model.under(rule).full_discounts @ self._model.costs["count"])

    def alone(self, rule: Rule) -> Floats:
        """Each item's cost when every line of it is an order."""
        (costs, figures), problem = self._parts(rule), self._model.problem
        return costs + (problem.joint_order_cost + problem.freight * figures.freight_share) * figures.lines


def _with_best_cycles(model: Model, steady: Model) -> tuple[list[Rule], tuple[str, ...]]:
    """The model's rule, stretched or shrunk to its cheapest order cycle within the terms, and notes on that.

    The paper's search found no better cycle for steady demand. So a gain that the model also sees at steady
    demand is the model's own error, and does not count. After a far move that the model cannot vouch for, the
    cycle that it started from is given too, for the engine to decide.
    """
    problem, rule = model.problem, model.rule
    has_lots = (model.lots.sizes > model.items["smallest_line"]).any()
    if has_lots and rule.quantity_trigger and not problem.max_wait:  # a timer would fire short of the lots
        model = model.under(rule := replace(rule, time_trigger=None))
    cycle = rhythm_of(steady.problem, rule).cycle or 1 / math.fsum(
        item.arrival_rate for item in problem.items
    )
    members, counts = _sample(model)

    @cache
    def rule_at(stretch: float) -> Rule:
        return within_terms(problem, stretched(problem, rule, math.exp(stretch), cycle))

    # Trucks that are paid for one by one are best sent one at a time, so the search starts there.
    load = float(model.items["demand"] @ model.costs["load"]) * cycle
    best = first = -math.log(max(load, 1))
    ours = cache(_Costing(model.sample(members, counts), rule_at(best), rule_at(math.log(_SHORTEST))).total)
    theirs = cache(_Costing(steady.sample(members, counts), rule, rule).total)

    def cost(stretch: float) -> float:
        return ours(rule_at(stretch)) + max(theirs(rule) - theirs(rule_at(stretch)), 0)

    def is_better(stretch: float) -> bool:
        to_beat = cost(best) - _CLEAR_GAIN * abs(cost(best))
        return ours(rule_at(stretch)) < to_beat and cost(stretch) < to_beat

    dips = {name: math.log(time / cycle) for name, time in dip_cycles(model).items()}
    best = first = min([first, *dips.values()], key=lambda stretch: ours(rule_at(stretch)))
    size = ours(rule_at(best)) + float(model.under(rule_at(best)).full_discounts.sum())
    patience = 3 if model.costs["holding"].max() > _BUMP * size else 1
    # Where the items call the orders, a busy spell brings the next one forward by itself. The model does not
    # see that and would shorten the cycle too far, so only a shelf life may move it by more than a stride.
    is_called = any(own.calls for own in rule.levels) and (model.costs["highest"] == math.inf).all()
    walks = [(-_STRIDE, _MOST_STRIDES), (_STRIDE, _MOST_STRIDES), (-_STRIDE / 2, 1), (_STRIDE / 2, 1)]
    for step, most in [(-_STRIDE, 1), (_STRIDE, 1)] if is_called else walks:
        start, dearer = best, set[Rule]()
        for stretch in (start + step * count for count in range(1, most + 1)):
            if is_better(stretch):
                best, dearer = stretch, set()
            elif rule_at(stretch) != rule_at(best):  # whole Q, order days and terms make many the same
                dearer.add(rule_at(stretch))
            if len(dearer) == patience:
                break
    moved = abs(best - first) * (doubt_of(model) == 1)
    rivals = {
        name: (model.under(rule_at(at)), ours(rule_at(at)) - ours(rule_at(best))) for name, at in dips.items()
    }
    notes = tuple(on_freight(model.under(rule_at(best)), rivals))
    return [rule_at(best), rule_at(first)] if moved > _FAR_MOVE else [rule_at(best)], notes


def _sample(model: Model) -> tuple[np.ndarray, Floats]:
    """The items on which the cycle is fitted, and how many each stands for.

    Every perishable one is among them.
    """
    members, counts = Group(model.problem).sample(_SAMPLE)
    weights = np.zeros(len(model.items))
    weights[members] = counts
    weights[(model.costs["highest"] < math.inf) & (weights == 0)] = 1e-9  # for its target, and not its cost
    return np.flatnonzero(weights), weights[weights > 0]


def _with_best_lots(model: Model, steady: Model) -> Rule:
    """For items that are ordered alone: each with its cheapest distance from s to S, judged as a cycle is."""
    problem, rule = model.problem, model.rule
    tried = [within_terms(problem, stretched(problem, rule, factor, 0)) for factor in _LOT_FACTORS]
    ours = _Costing(model, tried[0], stretched(problem, rule, _SHORTEST, 0))
    at_steady = np.array(list(map(_Costing(steady, rule, rule).alone, tried)))
    costs = np.array(list(map(ours.alone, tried))) + np.maximum(at_steady[0] - at_steady, 0)
    costs[0] *= 1 - _CLEAR_GAIN
    return replace(rule, levels=tuple(tried[pick].levels[at] for at, pick in enumerate(costs.argmin(axis=0))))
