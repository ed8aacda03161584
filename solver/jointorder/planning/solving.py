"""The entry points: `solve` finds a rule, and `evaluate` and `simulate` price one.

A problem in the paper's setting has that paper's formulas and each policy's own search. Any other problem
takes the one route of `jointorder.route`.
"""

import math
from dataclasses import replace
from datetime import date

from jointorder.errors import ProblemError
from jointorder.exact.qst.pricing import never_order, unordered
from jointorder.plan import Plan
from jointorder.planning.calendar import Calendar
from jointorder.planning.notes import cost_of_packs, explained
from jointorder.problem import Item, Problem, in_papers_setting
from jointorder.route.checks import misses_a_target
from jointorder.rule import POLICIES, Rule
from jointorder.search.optimise import best_plan
from jointorder.search.pricing import check_orders, part, price, with_live_items


def solve(problem: Problem, policy: str = "qst", *, seed: int = 0) -> Plan:
    """The cheapest plan found under a policy, one of `POLICIES`.

    It meets every fill rate target, unless its `checks` say which it misses and why. The cost is that of
    running the rule, with all the supplier's terms. `seed` matters only where a rule is tuned or checked by
    simulation: the same seed gives the same plan.
    """
    if policy not in POLICIES:
        raise ProblemError(f"There is no policy {policy!r}. Choose one of {', '.join(POLICIES)}.")
    if in_papers_setting(problem):
        plan = best_plan(problem, policy, seed)
    else:
        plan = with_live_items(problem, None, lambda live, _: _by_the_route(live, policy, seed))
    return explained(replace(plan, policy=policy))


def _by_the_route(problem: Problem, policy: str, seed: int) -> Plan:
    """Shape the rule, set its levels, settle and price it. The cheapest shape that is on target wins."""
    from jointorder.route.pricing import as_evaluated
    from jointorder.route.settle import settle
    from jointorder.route.shape import shapes

    plans = []
    if not any(item.has_target or (item.backorder_cost and not item.lost_sales) for item in problem.items):
        plans.append(never_order(problem, policy))
    for start, shape in shapes(problem, policy, seed):
        (plan,) = as_evaluated([replace(settle([shape], seed)[0], policy=policy)], seed)
        plans.append(replace(plan, notes=(*cost_of_packs(start, plan), *shape.notes, *plan.notes)))
    return min(plans, key=lambda plan: (misses_a_target(plan), plan.cost.total))


def evaluate(problem: Problem, rule: Rule, *, seed: int = 0) -> Plan:
    """What running a rule costs: exactly or numerically where that can be done, else by simulation."""
    if not check_orders(problem, rule):
        return explained(unordered(problem, rule))
    if in_papers_setting(problem):
        return explained(price(problem, rule, seed))
    from jointorder.route.pricing import priced

    return explained(
        with_live_items(problem, rule, lambda live, order: priced(live, part(rule, order), seed))
    )


def simulate(problem: Problem, rule: Rule, *, seed: int = 0, horizon: float | None = None) -> Plan:
    """Run a rule on random demand, with order days, packs and minimums, and report 95% intervals.

    Args:
        seed: the same seed gives the same result.
        horizon: the time to measure, in all, after warming up. By default it is what takes under a
            second for a small group and a few seconds for thousands of items.
    """
    from jointorder.engine import customers, simulation

    if horizon is not None and not 0 < horizon < math.inf:
        raise ProblemError(f"The horizon is {horizon}. Give a time above 0.")
    if not check_orders(problem, rule):
        return explained(replace(unordered(problem, rule), basis="simulated"))
    return explained(simulation.simulate(problem, rule, customers.random_stream(seed), horizon))


def warm_up() -> None:
    """Compile the engine if this user has no compiled copy yet, so that later work need not wait for it."""
    from jointorder.planning.budget import within_budget
    from jointorder.planning.outlook import outlook
    from jointorder.planning.supply import Stock

    problem = Problem(
        (
            Item(
                "any", 1.0, 1.0, 1.0, 1.0, fill_rate_target=0.5, pack_size=2, unit_cost=1.0, demand_error=0.1
            ),
        ),
        1.0,
    )
    solve(Problem((Item("one", 1.0, 1.0, 1.0, 1.0), Item("other", 1.0, 1.0, 1.0, 1.0)), 1.0), "can-order")
    rule = solve(problem).rule
    simulate(problem, rule, horizon=1.0)
    within_budget([(problem, rule, [Stock(0)], Calendar(date.min, 1.0), None, None)], 0.0)
    outlook(
        problem, rule, [Stock(0)], Calendar(date.min, 1.0, closed=((date.max, date.max),)), weeks=1, runs=1
    )
