"""The levels for another day, from the second step alone.

The outlook, Levels by month and the backtest all get them from `levels_for`, and so does the check of the
levels that today's order finds in a file. Today's own rule comes back for today's demand.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.trucks import WORTH_FILLING
from jointorder.exact.renewal import is_independent
from jointorder.freight import NEARLY_FREE, free_cycle
from jointorder.plan import Plan
from jointorder.problem import Item, Problem
from jointorder.route.levels import best_levels
from jointorder.route.limits import within_terms
from jointorder.route.model import Model, levels_of
from jointorder.route.reachable import with_a_trigger
from jointorder.route.rhythm import rhythm_of, selling_part
from jointorder.rule import Levels, Rule
from jointorder.search.reshaping import moved_timer, stretched
from jointorder.terms import ranks_packs, shortest_cycle

_WORTH_A_NEW_LOOK = 1.5  # times its demand, at which an item that was not worth ordering may be so
_NEAR_THE_MINIMUM = 1.25  # times the shortest cycle: a cycle below this is the one that the minimum has set
_MOST_GROWTH = 3.0  # of a correction. An item that needs more has changed beyond what was learned of it


class DayLevels(NamedTuple):
    """One supplier's S for a day, and the model that gave them."""

    model: Model
    levels: Floats

    @property
    def rule(self) -> Rule:
        return self.model.rule_at(self.levels)

    @property
    def plan(self) -> Plan:
        """The rule with the figures that the model promises for it."""
        return self.model.plan(self.levels)


def hold_to_rules(models: Sequence[Model]) -> Sequence[Model]:
    """Make the models choose the levels that their rules have, which a planner or the engine has settled."""
    for model, levels in zip(models, best_levels(models), strict=True):
        lift = model.corrections.lift + (levels_of(model.rule) - levels) * model.is_ordered
        model.corrections = replace(model.corrections, lift=lift)
    return models


def levels_for(today: Sequence[Model], problems: Sequence[Problem], stretch: float = 1.0) -> list[DayLevels]:
    """The suppliers' levels when their items have the demand in `problems`, each of which has some demand.

    The order cycle, the lots and the corrections follow the square root law, but an order whose size the
    terms set keeps that size. An overall target is shared.
    `stretch` is a further factor on the cycle, for problems whose costs differ too.
    """
    models = []
    for model, problem in zip(today, problems, strict=True):
        before, after = model.items["demand"], np.array([item.demand for item in problem.items])
        ratios = np.divide(after, before, np.full(len(after), math.inf), where=before > 0)
        power = 1.0 if _is_size_held(model) else 0.5
        rule = with_a_trigger(problem, _carried(model, problem, ratios.tolist(), power))
        if stretch != 1:
            rule = stretched(problem, rule, stretch, rhythm_of(problem, rule).cycle)
        if stretch != 1 or (ratios[after > 0] != 1).any():
            rule = within_terms(problem, rule)
        lines = ratios * (before.sum() / after.sum()) ** power
        factors = lines if power == 1 else np.minimum(ratios, lines)
        corrections = model.corrections.scaled(factors.clip(max=_MOST_GROWTH))
        models.append(Model(problem, rule, corrections))
    return list(map(DayLevels, models, best_levels(models)))


def _is_size_held(model: Model) -> bool:
    """Whether whole trucks, the minimum order value or free freight set the size of an order."""
    problem = model.problem
    if not ranks_packs(problem):
        return False
    load = model.items["demand"] @ model.costs["load"] * model.cycle
    free = free_cycle(problem, [item for item in problem.items if item.demand])
    is_held = model.cycle < _NEAR_THE_MINIMUM * shortest_cycle(problem) < math.inf
    return bool(load >= WORTH_FILLING or is_held or NEARLY_FREE <= model.cycle / free < _NEAR_THE_MINIMUM)


def _carried(model: Model, problem: Problem, ratios: list[float], power: float) -> Rule:
    """The model's rule where each item has so many times its demand. The S are still to be set.

    The order cycle shortens with this power of the demand.
    """
    rule, timer = model.rule, model.rule.time_trigger
    ratio = math.fsum(item.demand for item in problem.items) / model.items["demand"].sum()
    if timer and not math.isclose(ratio, 1):
        timer = moved_timer(problem, timer / ratio**power, 0)
    order_size = ratio * timer / rule.time_trigger if timer and rule.time_trigger else ratio ** (1 - power)
    is_alone = is_independent(selling_part(model.problem, rule)) and not rule.quantity_trigger
    levels = []
    for item, own, change in zip(problem.items, rule.levels, ratios, strict=True):
        if not item.demand:
            levels.append(Levels(0, -1))
        elif change == math.inf or (own.can_order is None and change > _WORTH_A_NEW_LOOK):
            levels.append(_newcomer(problem, rule, item, is_alone))
        else:
            levels.append(_resized(own, change**0.5, max(order_size * change / ratio, 0.1)))
    quantity = rule.quantity_trigger and max(round(rule.quantity_trigger * order_size), 1)
    return Rule(tuple(levels), quantity, timer)


def _resized(own: Levels, lot: float, line: float) -> Levels:
    """The depths of the can-order and must-order levels times `lot`, and those of an urgency times `line`."""
    top = own.order_up_to
    if own.can_order == top - 1 and not own.calls:
        return own
    can, must = (
        None if level is None else top - 1 - round((top - 1 - level) * lot)
        for level in (own.can_order, own.must_order)
    )
    urgency = own.urgency and tuple((round(top + (at - top) * line, 2), share) for at, share in own.urgency)
    return Levels(top, can, must, own.every, urgency)


def _newcomer(problem: Problem, rule: Rule, item: Item, is_alone: bool) -> Levels:
    """An item that the rule did not order joins every order. Where only the items can call one, it does so
    when it has sold its economic order quantity.
    """
    if rule.quantity_trigger or rule.time_trigger:
        return Levels(0, -1)
    lot = math.sqrt(2 * (problem.joint_order_cost + item.order_cost) * item.demand / item.holding_cost)
    return Levels(0, -max(round(lot), 1) if is_alone else -1, -max(round(lot), 1))
