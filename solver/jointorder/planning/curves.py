"""How the cost moves with Q, with T and with the service level, for charts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.pricing import Evaluator, triggers
from jointorder.plan import Plan
from jointorder.problem import Problem, in_papers_setting, papers_setting
from jointorder.rule import QST_FAMILY, Rule
from jointorder.search.qst.plans import optimise, with_best_levels
from jointorder.search.qst.triggers import Search
from jointorder.search.reshaping import stretched

_FACTORS = (0.4, 0.5, 0.63, 0.8, 0.9, 1.0, 1.12, 1.25, 1.6, 2.0)
_FEW_ITEMS = 16  # up to here every point is priced as precisely as a plan
_MANY_ITEMS = 200
_SLIGHT = 0.005  # of a fill rate
_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99, 0.995)


@dataclass(frozen=True)
class CostCurves:
    """(Q, cost) at the plan's T and (T, cost) at the plan's Q, with the best S at every point.

    They are empty for a plan outside the (Q,S,T) family. A point that breaks a term is left out.
    """

    against_quantity: tuple[tuple[int, float], ...] = ()
    against_time: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class ServicePoint:
    """The best plan when every item has this fill rate target.

    `cost` is that of ordering and holding alone: the target takes the place of the shortage costs.
    """

    target: float
    fill_rate: float
    cost: float
    stock_value: float | None


def cost_curves(plan: Plan) -> CostCurves:
    """The cost around a plan's Q and T.

    In the paper's setting the points are as precise as a plan, or for a large group numerical to about 0.5%.
    With order days or beyond that setting, they come from the model of each item, corrected to the plan's own
    figures.
    """
    if not (plan.order_rate and (plan.policy in QST_FAMILY or plan.rule.raises_all)):
        return CostCurves()
    is_exact = in_papers_setting(plan.problem) and not plan.problem.order_interval
    cost = _by_formula(plan) if is_exact else _by_model(plan)
    quantity, timer = triggers(plan.rule)
    demand = math.fsum(item.demand for item in plan.problem.items)
    middle = quantity if quantity < math.inf else 1.25 * demand * timer
    quantities = sorted({max(1, round(middle * factor)) for factor in _FACTORS})
    timers = [factor * (timer if timer < math.inf else 1 / plan.order_rate) for factor in _FACTORS]
    return CostCurves(
        tuple((point, found) for point in quantities if not math.isnan(found := cost(float(point), timer))),
        tuple((point, found) for point in timers if not math.isnan(found := cost(quantity, point))),
    )


def _by_formula(plan: Plan) -> Callable[[float, float], float]:
    """The cost at any Q and T, of which one may be infinite, with the best S."""
    group = Group(plan.problem)
    evaluator = Evaluator(group)
    if len(group.live) <= _FEW_ITEMS:
        return lambda quantity, timer: float(evaluator.pricer(quantity, timer).costs(quantity, timer)[0])
    rough = Search(evaluator, None).rough_cost
    is_best = plan.policy in QST_FAMILY and plan.cost.total > 0 and plan.basis != "simulated"
    scale = plan.cost.total / rough(*triggers(plan.rule)) if is_best else 1.0
    return lambda quantity, timer: scale * rough(quantity, timer)


def _by_model(plan: Plan) -> Callable[[float, float], float]:
    """As `_by_formula`, but NaN where the cycle breaks a term or misses the targets by more than the plan."""
    from jointorder.route.levels import best_levels
    from jointorder.route.limits import within_terms
    from jointorder.route.model import Model, levels_of, model_of

    def worst_miss(model: Model, levels: Floats) -> float:
        short = model.figures(levels).stock[model.judged] * model.is_ordered
        return float(np.maximum(short - 1 + model.items["target"], 0).max())

    problem, today = plan.problem, model_of(plan)
    missed = worst_miss(today, levels_of(plan.rule))

    def cost(quantity: float, timer: float) -> float:
        rule = Rule(
            plan.rule.levels,
            None if quantity == math.inf else int(quantity),
            None if timer == math.inf else timer,
        )
        allowed, model = within_terms(replace(problem, max_wait=None), rule), today.under(rule)
        levels = best_levels([model])[0]
        keeps_terms = (quantity, timer) in (triggers(allowed), triggers(plan.rule))
        return (
            model.cost_at(levels)
            if keeps_terms and worst_miss(model, levels) <= missed + _SLIGHT
            else math.nan
        )

    return cost


def service_curve(problem: Problem) -> tuple[ServicePoint, ...]:
    """What each service level costs under (Q,S,T), from 80% to 99.5% of units served from stock.

    It leaves out packs and minimums. Above 200 items, Q and T are searched for at 95% alone, and scaled
    for the other points as the economic order quantity is: inversely to the fill rate.
    """
    live = sum(item.demand > 0 for item in problem.items)
    if not live:
        return ()
    problem = papers_setting(problem)

    def aiming_at(target: float) -> Problem:
        items = (
            replace(item, fill_rate_target=target, backorder_cost=0, shortage_cost=0)
            for item in problem.items
        )
        return replace(problem, items=tuple(items))

    if live > _MANY_ITEMS:
        base = optimise(aiming_at(0.95), "qst")
        rules = [stretched(problem, base.rule, 0.95 / target, 1 / base.order_rate) for target in _TARGETS]
        plans = [
            with_best_levels(aiming_at(target), rule) for target, rule in zip(_TARGETS, rules, strict=True)
        ]
    else:
        plans = [optimise(aiming_at(target), "qst") for target in _TARGETS]
    return tuple(
        ServicePoint(target, plan.fill_rate, plan.cost.total, plan.stock_value)
        for target, plan in zip(_TARGETS, plans, strict=True)
    )
