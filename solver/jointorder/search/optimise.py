"""The best plan in the paper's setting."""

from jointorder.plan import Plan
from jointorder.problem import Problem
from jointorder.rule import QST_FAMILY
from jointorder.search.pricing import with_live_items
from jointorder.search.qst import plans


def best_plan(problem: Problem, policy: str, seed: int, is_rough: bool = False) -> Plan:
    """By formula for (Q,S,T) and its limits at any instant, and otherwise by that policy's own search.

    With `is_rough` the search and its simulations are shorter, for a plan that is only a start.
    """
    if policy in QST_FAMILY and not problem.order_interval:
        return plans.optimise(problem, policy)
    from jointorder.search.policies import planner

    return with_live_items(problem, None, lambda live, _: planner(live, seed, is_rough).plan(policy))
