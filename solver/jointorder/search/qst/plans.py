"""From a problem to its best (Q,S,T) plan."""

import math
from dataclasses import replace

import numpy as np

from jointorder.arrays import Ints
from jointorder.exact.qst.batch_table import MEDIUM, ROUGH
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.levels import Pricer
from jointorder.exact.qst.pricing import Evaluator, describe, live_levels, never_order, triggers
from jointorder.plan import Plan
from jointorder.problem import Problem
from jointorder.rule import Rule
from jointorder.search.qst.choices import SAME_COST
from jointorder.search.qst.triggers import Search

OPTIONAL_TIMER_COST = 0.001  # the share that the optional timer may add
_SEARCHED_AGAIN_UP_TO = 12  # items. In a larger group the errors of rough tables average out
_CONFIRMED = 0.008  # a rough cost this close to the precise one did not mislead the search
# In mean epochs.
_TIMERS = np.array([1e-4, 0.01, 0.1, 0.4, 0.7, 0.9, 1, 1.1, 1.3, 1.8, 3, 6, 12, 40, math.inf])


def optimise(problem: Problem, policy: str) -> Plan:
    """The cheapest `qst`, `qs` or `periodic` plan that meets the fill rate targets.

    If the precise costs of the finalists belie the rough ones, the search runs again on finer tables.
    """
    group = Group(problem)
    if not group.live:
        return never_order(problem, policy)
    evaluator = Evaluator(group)
    max_wait = None if policy == "qs" else problem.max_wait
    found: list[tuple[Plan, Pricer]] = []
    for fineness in ROUGH, MEDIUM:
        search = Search(evaluator, max_wait, fineness)
        if policy == "periodic" or problem.order_interval:
            finalists = [search.periodic(problem.order_interval)]
        else:
            finalists = search.finalists(use_timer=policy == "qst")
        priced = [_best_at(evaluator, choice.quantity, choice.timer, policy) for choice in finalists]
        found += priced
        pairs = zip(finalists, priced, strict=True)
        confirmed = all(
            math.isclose(rough.cost, plan.cost.total, rel_tol=_CONFIRMED) for rough, (plan, _) in pairs
        )
        if confirmed or len(group.live) > _SEARCHED_AGAIN_UP_TO:
            break
    near_least = min(plan.cost.total for plan, _ in found) * (1 + SAME_COST)
    if not (max_wait or group.backorder.any() or group.has_targets):
        idle = never_order(problem, policy)
        if idle.cost.total <= near_least:
            return idle
    plan, pricer = next(pair for pair in found if pair[0].cost.total <= near_least)
    if policy == "qst" and plan.rule.time_trigger is None:
        levels = live_levels(group, plan.rule)
        return replace(plan, optional_timer=_optional_timer(pricer, triggers(plan.rule)[0], levels))
    return plan


def optimise_near(problem: Problem, policy: str, guess: Rule) -> Plan:
    """A plan that orders, with the best Q and T within about a fifth of those in `guess`."""
    evaluator = Evaluator(Group(problem))
    choice = Search(evaluator, None if policy == "qs" else problem.max_wait).near(*triggers(guess))
    return _best_at(evaluator, choice.quantity, choice.timer, policy)[0]


def with_best_levels(problem: Problem, rule: Rule) -> Plan:
    """The cheapest plan that has the rule's Q and T."""
    return _best_at(Evaluator(Group(problem)), *triggers(rule), "given")[0]


def _best_at(evaluator: Evaluator, quantity: float, timer: float, policy: str) -> tuple[Plan, Pricer]:
    pricer = evaluator.pricer(quantity, timer)
    return describe(pricer, quantity, timer, pricer.best_levels(quantity, timer), policy), pricer


def _optional_timer(pricer: Pricer, quantity: float, levels: Ints) -> float:
    """The shortest timer that adds at most `OPTIONAL_TIMER_COST`, with Q and S as they are.

    If every timer is that cheap there is no shortest, and the mean time between orders is given.
    """
    epoch = float(pricer.table.epochs(np.array([quantity]), np.array([math.inf]))[0])
    timers = epoch * _TIMERS
    costs = pricer.costs(quantity, timers, levels)
    allowed = costs[-1] * (1 + OPTIONAL_TIMER_COST)
    if (costs <= allowed).all():
        return epoch
    dear = min(int(np.flatnonzero(costs > allowed)[-1]), timers.size - 3)
    timers = np.geomspace(timers[dear], timers[dear + 1], 12)
    costs = pricer.costs(quantity, timers, levels)
    dear = min(int(np.flatnonzero(costs > allowed).max(initial=0)), timers.size - 2)
    crossing = float(np.interp(allowed, costs[[dear + 1, dear]], timers[[dear + 1, dear]]))
    return crossing if pricer.costs(quantity, crossing, levels)[0] <= allowed else float(timers[dear + 1])
