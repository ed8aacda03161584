"""What concerns all the suppliers together: one overall target, and what service costs in stock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jointorder.engine.pace import can_order_anything
from jointorder.engine.shortfall import LINES_SHORT, ON_HAND, UNITS_SHORT
from jointorder.plan import Plan
from jointorder.planning.notes import explained
from jointorder.planning.solving import solve
from jointorder.problem import Problem
from jointorder.route.checks import judged_rates, missed_overall_target
from jointorder.route.later import hold_to_rules, levels_for
from jointorder.route.levels import Options, options_of, price_for
from jointorder.route.model import Model, model_of
from jointorder.route.pricing import as_evaluated
from jointorder.route.settle import settle
from jointorder.route.shape import Shape, doubt_of
from jointorder.rule import Levels, Rule
from jointorder.search.pricing import live_items, part, whole

_SERVICE_SHOWN = 0.7, 0.995
_POINTS = 32  # of the curve of stock against service


@dataclass(frozen=True)
class StockPoint:
    """The least stock that gives this service. The value is None unless every item has a unit cost."""

    fill_rate: float
    line_fill_rate: float
    on_hand: float
    stock_value: float | None


def share_target(plans: Sequence[Plan], *, seed: int = 0) -> tuple[Plan, ...]:
    """The suppliers' plans, with the levels that meet their items' overall target together at the least cost.

    In each plan's problem that target becomes the supplier's own part of it.
    """
    sharing = [
        at
        for at, plan in enumerate(plans)
        if plan.order_rate and any(item.overall_fill_rate for item in plan.problem.items if item.demand)
    ]
    if len(sharing) < 2:
        return tuple(plans)
    lives, orders = zip(*(_live_part(plans[at]) for at in sharing), strict=True)
    settled = settle([Shape(model, doubt_of(model)) for model in map(model_of, lives)], seed)
    settled = [replace(plan, policy=plans[at].policy) for at, plan in zip(sharing, settled, strict=True)]
    settled = as_evaluated(settled, seed)
    shared, checks = list(plans), tuple(missed_overall_target(settled))
    for at, plan, order in zip(sharing, settled, orders, strict=True):
        weights = list(map(plan.problem.weight_in_target, plan.problem.items))
        own = min(max(float(np.average(judged_rates(plan), weights=weights)) - 1e-9, 1e-9), 1 - 1e-9)
        problem = plans[at].problem
        items = (replace(item, overall_fill_rate=item.overall_fill_rate and own) for item in problem.items)
        plan = whole(replace(problem, items=tuple(items)), None, plan, order)
        shared[at] = explained(replace(plan, checks=checks if at == sharing[0] else ()))
    return tuple(shared)


def _live_part(plan: Plan) -> tuple[Plan, list[int]]:
    """The plan for the items that have demand, and their places."""
    live, order = live_items(plan.problem)
    results = tuple(plan.items[at] for at in order)
    return replace(plan, problem=live or plan.problem, rule=part(plan.rule, order), items=results), order


def stock_curve(plans: Sequence[Plan]) -> tuple[StockPoint, ...]:
    """Stock against one overall fill rate, from 70% to 99.5%, under the plans' own triggers."""
    models = [_for_service_alone(model_of(plan)) for plan in plans if plan.order_rate]
    if not models:
        return ()
    each = list(map(options_of, models))
    options = Options.stacked(each)
    stock = np.hstack([model.stock_at(own.levels) for model, own in zip(models, each, strict=True)])
    items = [item for model in models for item in model.problem.items]
    units, lines = np.transpose([(item.demand, item.arrival_rate) for item in items])
    steps = np.array([model.problem.step for model in models for _ in model.problem.items])
    values = np.array([item.unit_cost if item.demand else 0 for item in items], dtype=float)
    weight = math.fsum(model.costs["weight"].sum() for model in models)
    lowest, highest = (price_for(options, weight * (1 - rate)) for rate in _SERVICE_SHOWN)
    points = []
    for price in np.geomspace(lowest or highest / 1e3, highest, _POINTS) if highest else [0.0]:
        found = stock[:, np.arange(len(items)), options.cheapest(price)]
        value = float(values @ found[ON_HAND])
        points.append(
            StockPoint(
                float(1 - (units * steps) @ found[UNITS_SHORT] / (units @ steps)),
                float(1 - lines @ found[LINES_SHORT] / lines.sum()),
                float(found[ON_HAND] @ steps),
                None if math.isnan(value) else value,
            )
        )
    return tuple(
        point for point in dict.fromkeys(points) if _SERVICE_SHOWN[0] <= point.fill_rate <= _SERVICE_SHOWN[1]
    )


def _for_service_alone(model: Model) -> Model:
    """Let one overall target replace the shortage costs, and the own targets that are not its floors."""
    items, costs = model.items, model.costs
    items["target"] *= costs["overall"] > 0
    costs["weight"] = items["demand"] / (items["batch"] if model.problem.fill_rate_by_lines else 1)
    costs["backorder"] = costs["shortage"] = 0
    return model


def relevelled(problems: Sequence[Problem], rules: Sequence[Rule]) -> list[Rule]:
    """The rules with their triggers kept and each S about where these problems need it, far faster than
    solving.
    """
    found, pairs = list(map(_without_idle_stock, problems, rules)), list(zip(problems, rules, strict=True))
    ordering = [at for at, pair in enumerate(pairs) if can_order_anything(*pair)]
    days = levels_for([Model(*pairs[at]) for at in ordering], [problems[at] for at in ordering])
    for at, day in zip(ordering, days, strict=True):
        found[at] = day.rule
    return found


def _without_idle_stock(problem: Problem, rule: Rule) -> Rule:
    pairs = zip(problem.items, rule.levels, strict=True)
    return replace(rule, levels=tuple(own if item.demand else Levels(0, -1) for item, own in pairs))


def later_rules(plan: Plan, problems: Sequence[Problem]) -> list[Rule]:
    """The plan's rule carried to the same items at other times of the year, far faster than solving each."""
    if not plan.order_rate:
        return [solve(problem, plan.policy).rule for problem in problems]
    today = hold_to_rules([model_of(plan)])
    return [
        levels_for(today, [problem])[0].rule
        if any(item.demand for item in problem.items)
        else _without_idle_stock(problem, plan.rule)
        for problem in problems
    ]
