"""Where the route starts: the best plans for the nearest problem in the paper's setting."""

import math
from dataclasses import replace

import numpy as np

from jointorder.freight import joint_cost_with_freight
from jointorder.plan import Plan
from jointorder.problem import Problem, economic_cycle, papers_setting
from jointorder.route.levels import best_levels
from jointorder.route.model import Model
from jointorder.rule import Rule
from jointorder.search.optimise import best_plan
from jointorder.search.urgency import restated
from jointorder.terms import ranks_packs

_SHAPING_RATES = 0.3, 0.995  # the fill rates for which a shape is made, whatever an overall target gives
# Errors of demand. Below the first there is no forecast to speak of, and the second seldom moves the cost by
# under a tenth.
_SLIGHT_ERROR, _LARGE_ERROR = 0.01, 0.3
FORECAST_ERROR = 0.1  # from which the step `shape` prefers a timer in full
# With such an error, Q is not searched for among so many items, or where the count varies as that of so many
# equal ones. On 150 random suppliers it then won twice, by 1.4% of the cost beyond that preference at most.
_MANY_ITEMS, _MANY_ALIKE = 30, 5


def starts(problem: Problem, policy: str, seed: int) -> list[Plan]:
    """The policy's own plan, and those of the simpler rules that `qst`, `best` and `urgency` include.

    Beyond the paper's setting, a shape that was tuned finely for steady demand can lose to one of those.
    Every item has demand. A plan that orders nothing is left out.
    """
    nearest, is_rough = nearest_in_paper(problem), is_far_from_paper(problem)
    # Only a count brings the order forward for an item that is at a limit.
    has_limits = any(item.maximum_order or item.shelf_life for item in problem.items)
    error = np.mean([item.demand_error for item in problem.items])
    may_be_timed = policy == "qst" and error > _SLIGHT_ERROR and not has_limits
    is_timed = may_be_timed and error >= FORECAST_ERROR and _is_count_even(problem)
    plans = [best_plan(nearest, "periodic" if is_timed else policy, seed, is_rough)]
    if may_be_timed and plans[0].rule.quantity_trigger:
        plans.append(best_plan(nearest, "periodic", seed, is_rough))
    if policy in ("best", "urgency"):
        counted = "qs" if policy == "urgency" and not problem.max_wait else "qst"
        for simple in (counted,) if problem.max_wait else (counted, "independent"):
            plan = best_plan(nearest, simple, seed, is_rough)
            plans.append(replace(plan, rule=restated(plan.rule)) if policy == "urgency" else plan)
    return [plan for plan in plans if plan.order_rate]


def _is_count_even(problem: Problem) -> bool:
    """Whether so many items make up the count towards Q that it says little about any one of them."""
    variances = np.array([item.demand * item.batch.dispersion for item in problem.items])
    return len(variances) >= _MANY_ITEMS or bool(variances.sum() ** 2 >= _MANY_ALIKE * variances @ variances)


def nearest_in_paper(problem: Problem) -> Problem:
    """The nearest problem in the paper's setting.

    An overall target serves the items very unequally, so each is given the fill rate that it would get.
    Freight becomes a part of the joint cost.
    """
    nearest = papers_setting(problem)
    if problem.freight:
        nearest = replace(nearest, joint_order_cost=joint_cost_with_freight(problem, problem.items))
    if not any(item.overall_fill_rate for item in problem.items):
        return nearest
    cycle = min(economic_cycle(problem.items, nearest.joint_order_cost), problem.max_wait or math.inf)
    model = Model(problem, Rule.up_to([1] * len(problem.items), None, cycle))
    rates = np.clip(1 - model.figures(best_levels([model])[0]).stock[model.judged], *_SHAPING_RATES).round(3)
    items = (
        replace(item, fill_rate_target=max(rate, real.fill_rate_target or 0))
        if real.overall_fill_rate
        else item
        for item, real, rate in zip(nearest.items, problem.items, rates.tolist(), strict=True)
    )
    return replace(nearest, items=tuple(items))


def is_far_from_paper(problem: Problem) -> bool:
    """Whether the problem is sure to leave nothing of the precision of a plan for the paper's setting.

    That is so under a large error of demand, and under terms that the model of an item knows only roughly.
    """
    errors = [item.demand_error for item in problem.items]
    has_limits = any(item.maximum_order or item.lost_sales for item in problem.items)
    return bool(ranks_packs(problem) or has_limits or np.mean(errors) > _LARGE_ERROR)
