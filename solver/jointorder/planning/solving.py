"""The entry points that choose a method: `solve` finds a rule, and `evaluate` and `simulate` price one."""

import math
from dataclasses import replace
from datetime import date

from jointorder.errors import ProblemError
from jointorder.exact.qst import pricing as up_to
from jointorder.plan import Plan
from jointorder.planning.calendar import Calendar
from jointorder.planning.notes import explained
from jointorder.problem import Item, Problem, classic, is_classic, needs_stock
from jointorder.rule import POLICIES, QST_FAMILY, Rule
from jointorder.search.pricing import can_run, check_orders, classic_price, part, with_live_items
from jointorder.search.qst import plans

_WATCHING = ("can-order", "best", "urgency")
_SHAPING_RATES = 0.3, 0.995


def solve(problem: Problem, policy: str = "qst", *, seed: int = 0) -> Plan:
    """The cheapest plan found under a policy, one of `POLICIES`. It meets every fill rate target.

    The cost is that of running the rule, with any order days, packs and minimums. `seed` matters only where
    a rule is tuned or priced by simulation: the same seed gives the same plan.
    """
    if policy not in POLICIES:
        raise ProblemError(f"There is no policy {policy!r}. Choose one of {', '.join(POLICIES)}.")
    if is_classic(problem):
        plan = _solve_classic(problem, policy, seed)
    else:
        plan = with_live_items(problem, None, lambda live, _: _solve_with_cover(live, policy, seed))
    return explained(replace(plan, policy=policy))


def _solve_classic(problem: Problem, policy: str, seed: int) -> Plan:
    if policy in QST_FAMILY and not problem.order_interval:
        plan = plans.optimise(problem, policy)
    else:
        from jointorder.search.policies import planner

        plan = with_live_items(
            problem, None, lambda live, _: planner(_without_terms(live), seed).plan(policy)
        )
    if not (problem.has_quantity_terms and plan.order_rate):
        return plan
    from jointorder.search.terms import adapt

    return with_live_items(
        problem, None, lambda live, order: adapt(replace(plan, rule=part(plan.rule, order)), live, seed)
    )


def _solve_with_cover(problem: Problem, policy: str, seed: int) -> Plan:
    from jointorder.search import service
    from jointorder.search.cover import Cover

    shaping, simple = classic(problem), None
    if policy in _WATCHING and any(item.overall_fill_rate for item in problem.items):
        # Such a rule is shaped for each item's own service, which an overall target makes very unequal.
        simple = _solve_with_cover(problem, "qst", seed)
        rates = (min(max(result.fill_rate, _SHAPING_RATES[0]), _SHAPING_RATES[1]) for result in simple.items)
        shaping = replace(
            shaping,
            items=tuple(
                replace(item, fill_rate_target=rate) for item, rate in zip(shaping.items, rates, strict=True)
            ),
        )
    rule = service.first_rule(problem, policy) or _solve_classic(shaping, policy, seed).rule
    if not can_run(problem, rule):
        return up_to.unordered(problem, rule)
    cover = Cover(problem, seed)
    plan = service.settled([cover], [service.refitted(cover, rule)])[0]
    if policy not in ("best", "urgency"):
        return plan
    # A shape that was tuned for steady demand can lose to the simpler rules that these two include.
    counted = "qs" if policy == "urgency" and not problem.max_wait else "qst"
    for name in (counted, *["independent"] * (not problem.max_wait)):
        rival = simple if simple and name == "qst" else _solve_with_cover(problem, name, seed)
        if rival.cost.total < plan.cost.total:
            rival = rival if policy == "best" else _in_urgencies(rival, seed)
            plan = min(plan, rival, key=lambda each: each.cost.total)
    return plan


def _in_urgencies(plan: Plan, seed: int) -> Plan:
    """Packs and lost sales part the count from the positions, so a Q rule then has to be levelled anew."""
    from jointorder.search import service, urgency
    from jointorder.search.cover import Cover

    problem, rule = plan.problem, urgency.restated(plan.rule)
    if plan.rule.quantity_trigger and (problem.has_quantity_terms or needs_stock(problem)):
        return service.settled([Cover(problem, seed)], [rule])[0]
    return replace(plan, rule=rule)


def _without_terms(problem: Problem) -> Problem:
    if not problem.has_quantity_terms:
        return problem
    items = tuple(replace(item, pack_size=1, minimum_order=0) for item in problem.items)
    return replace(problem, items=items, minimum_order_value=0.0)


def evaluate(problem: Problem, rule: Rule, *, seed: int = 0) -> Plan:
    """What running a rule costs: exactly or numerically where that can be done, else by simulation."""
    if not check_orders(problem, rule):
        return explained(up_to.unordered(problem, rule))
    if is_classic(problem):
        return explained(classic_price(problem, rule, seed))
    from jointorder.search.cover import Cover

    def price(live: Problem, order: list[int]) -> Plan:
        cover = Cover(live, seed)
        cover.correct(part(rule, order))
        return cover.price(part(rule, order))

    return explained(with_live_items(problem, rule, price))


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
    from jointorder.planning.outlook import outlook
    from jointorder.planning.supply import Stock

    problem = Problem(
        (Item("any", 1.0, 1.0, 1.0, 1.0, fill_rate_target=0.5, pack_size=2, demand_error=0.1),), 1.0
    )
    rule = solve(problem).rule
    simulate(problem, rule, horizon=1.0)
    outlook(
        problem, rule, [Stock(0)], Calendar(date.min, 1.0, closed=((date.max, date.max),)), weeks=1, runs=1
    )
