"""What concerns all the suppliers together: one overall target, and what service costs in stock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from jointorder.exact.renewal import at_level
from jointorder.plan import Plan
from jointorder.planning.notes import explained
from jointorder.planning.solving import solve
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule
from jointorder.search import service
from jointorder.search.cover import Cover, watches
from jointorder.search.pricing import can_run, live_items, part, whole

_SERVICE_SHOWN = 0.7, 0.995


@dataclass(frozen=True)
class StockPoint:
    """The least stock that gives this service. The value is None unless every item has a unit cost."""

    fill_rate: float
    line_fill_rate: float
    on_hand: float
    stock_value: float | None


def _covers(plans: Sequence[Plan], seed: int) -> list[tuple[int, Cover, Rule, list[int]]]:
    lives = ((at, *live_items(plan.problem)) for at, plan in enumerate(plans) if plan.order_rate)
    return [(at, Cover(live, seed), part(plans[at].rule, order), order) for at, live, order in lives if live]


def _fit_watchers(covers: Sequence[Cover], rules: Sequence[Rule]) -> None:
    """For other rules the model is near enough as it is."""
    for cover, rule in zip(covers, rules, strict=True):
        if watches(rule):
            cover.correct(rule)


def share_target(plans: Sequence[Plan], *, seed: int = 0) -> tuple[Plan, ...]:
    """The suppliers' plans, with the levels that meet their items' overall target together at the least cost.

    In each plan's problem that target becomes the supplier's own part of it.
    """
    sharing = [any(item.overall_fill_rate for item in plan.problem.items if item.demand) for plan in plans]
    found = [each for each in _covers(plans, seed) if sharing[each[0]]] if sum(sharing) > 1 else []
    if not found:
        return tuple(plans)
    shared, (places, covers, rules, orders) = list(plans), zip(*found, strict=True)
    for at, cover, order, plan in zip(places, covers, orders, service.settled(covers, rules), strict=True):
        problem, weights = plans[at].problem, cover.items["weight"]
        served = (
            plan.line_fill_rates if problem.fill_rate_by_lines else [each.fill_rate for each in plan.items]
        )
        own = min(max(float(weights @ served / weights.sum()) - 1e-9, 1e-9), 1 - 1e-9)
        items = (replace(item, overall_fill_rate=item.overall_fill_rate and own) for item in problem.items)
        plan = whole(replace(problem, items=tuple(items)), None, plan, order)
        shared[at] = explained(replace(plan, policy=plans[at].policy))
    return tuple(shared)


def stock_curve(plans: Sequence[Plan]) -> tuple[StockPoint, ...]:
    """Stock against one overall fill rate, from 70% to 99.5%, under the plans' own triggers."""
    found = _covers(plans, 0)
    _fit_watchers([each[1] for each in found], [each[2] for each in found])
    rows = (
        service.frontier([each[1] for each in found], [each[2] for each in found]).tolist() if found else []
    )
    return tuple(
        StockPoint(units, lines, stock, None if math.isnan(value) else value)
        for units, lines, stock, value in dict.fromkeys(map(tuple, rows))
        if _SERVICE_SHOWN[0] <= units <= _SERVICE_SHOWN[1]
    )


def relevelled(problems: Sequence[Problem], rules: Sequence[Rule]) -> list[Rule]:
    """The rules with their triggers kept and each S about where these problems need it, far faster than
    solving.
    """
    lives = [(at, *live_items(problem)) for at, problem in enumerate(problems) if can_run(problem, rules[at])]
    found = [(at, Cover(live), order) for at, live, order in lives if live]
    shapes = [service.within_limits(cover, part(rules[at], order)) for at, cover, order in found]
    moved = [
        replace(
            rule,
            levels=tuple(
                own if item.demand else Levels(0, -1)
                for item, own in zip(problem.items, rule.levels, strict=True)
            ),
        )
        for problem, rule in zip(problems, rules, strict=True)
    ]
    _fit_watchers([each[1] for each in found], shapes)
    for (at, _, order), rule in zip(
        found, service.best_levels([each[1] for each in found], shapes), strict=True
    ):
        levels = dict(enumerate(moved[at].levels)) | dict(zip(order, rule.levels, strict=True))
        moved[at] = replace(rule, levels=tuple(levels.values()))
    return moved


def later_rules(plan: Plan, problems: Sequence[Problem]) -> list[Rule]:
    """The plan's rule carried to the same items at other times of the year, far faster than solving each."""

    def modelled(problem: Problem) -> Rule:
        return relevelled(
            [problem],
            [service.carried(plan, problem) if any(item.demand for item in problem.items) else plan.rule],
        )[0]

    if not plan.order_rate:
        return [solve(problem, plan.policy).rule for problem in problems]
    # The model's error today is taken off, in proportion, so that the same demand gives the same levels.
    ratios = [
        own.order_up_to / guess.order_up_to if guess.order_up_to > 0 else 1.0
        for own, guess in zip(plan.rule.levels, modelled(plan.problem).levels, strict=True)
    ]
    return [
        replace(
            rule,
            levels=tuple(
                at_level(own, round(own.order_up_to * ratio))
                for own, ratio in zip(rule.levels, ratios, strict=True)
            ),
        )
        for rule in map(modelled, problems)
    ]
