"""The entry points that choose a method: `solve` finds a rule, and `evaluate` and `simulate` price one."""

import math
from dataclasses import replace

from jointorder.errors import ProblemError
from jointorder.exact.qst import pricing as up_to
from jointorder.plan import Plan
from jointorder.planning.notes import explained
from jointorder.problem import Item, Problem
from jointorder.rule import POLICIES, QST_FAMILY, Rule
from jointorder.search.pricing import Pricing, check_orders, with_live_items, without_order_days
from jointorder.search.qst import plans


def solve(problem: Problem, policy: str = "qst", *, seed: int = 0) -> Plan:
    """The cheapest plan found under a policy, one of `POLICIES`. It meets every fill rate target.

    The cost is that of running the rule, with any order days, packs and minimums. `seed` matters only where
    a rule is tuned or priced by simulation: the same seed gives the same plan.
    """
    if policy not in POLICIES:
        raise ProblemError(f"There is no policy {policy!r}. Choose one of {', '.join(POLICIES)}.")
    if policy in QST_FAMILY and not problem.order_interval:
        plan = plans.optimise(problem, policy)
    else:
        from jointorder.search.policies import planner

        plan = with_live_items(
            problem, None, lambda live, _: planner(_without_terms(live), seed).plan(policy)
        )
    if problem.has_quantity_terms and plan.order_rate:
        from jointorder.search.terms import adapt

        free = plan
        plan = with_live_items(problem, None, lambda live, order: adapt(_part(free, order), live, seed))
    return explained(replace(plan, policy=policy))


def _without_terms(problem: Problem) -> Problem:
    if not problem.has_quantity_terms:
        return problem
    items = tuple(replace(item, pack_size=1, minimum_order=0) for item in problem.items)
    return replace(problem, items=items, minimum_order_value=0.0)


def _part(plan: Plan, order: list[int]) -> Plan:
    return replace(plan, rule=replace(plan.rule, levels=tuple(plan.rule.levels[index] for index in order)))


def evaluate(problem: Problem, rule: Rule, *, seed: int = 0) -> Plan:
    """What running a rule costs: exactly or numerically where that can be done, else by simulation."""
    plan = up_to.unordered(problem, rule) if not check_orders(problem, rule) else None
    if plan is None and rule.raises_all and not problem.has_quantity_terms:
        plain = without_order_days(problem, rule)
        if plain and (plain is rule or not rule.quantity_trigger):
            plan = replace(up_to.price(problem, plain), rule=rule)
    if plan is None:
        idle = up_to.unordered(problem, rule)
        plan = with_live_items(
            problem, rule, lambda live, order: Pricing(live, seed).plan(_part(idle, order).rule)
        )
    return explained(plan)


def simulate(problem: Problem, rule: Rule, *, seed: int = 0, horizon: float | None = None) -> Plan:
    """Run a rule on random demand, with order days, packs and minimums, and report 95% intervals.

    Args:
        seed: the same seed gives the same result.
        horizon: the time to measure, in all, after warming up. By default it is what takes under a
            second for a small group and a few seconds for thousands of items.
    """
    from jointorder.engine import simulation

    if horizon is not None and not 0 < horizon < math.inf:
        raise ProblemError(f"The horizon is {horizon}. Give a time above 0.")
    if not check_orders(problem, rule):
        return replace(up_to.unordered(problem, rule), basis="simulated")
    return simulation.simulate(problem, rule, seed, horizon)


def warm_up() -> None:
    """Compile the engine if this user has no compiled copy yet, so that later work need not wait for it."""
    problem = Problem((Item("any", 1.0, 1.0, 1.0, 1.0, fill_rate_target=0.5, pack_size=2),), 1.0)
    simulate(problem, solve(problem).rule, horizon=1.0)
