"""The true cost of any rule in the paper's setting: by formula if there is one, or on the engine."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from jointorder.engine.calendar import OrderTimes
from jointorder.errors import ProblemError
from jointorder.exact import renewal
from jointorder.exact.qst import pricing as up_to
from jointorder.plan import Plan
from jointorder.problem import Problem
from jointorder.rule import Rule

if TYPE_CHECKING:
    from jointorder.engine.levels import LevelCosts


def check_orders(problem: Problem, rule: Rule) -> bool:
    """Whether the rule orders anything. Raises ProblemError if it has no finite cost."""
    rule.check_fits(problem)
    pairs = [pair for pair in zip(problem.items, rule.levels, strict=True) if pair[0].demand]
    for item, own in pairs:
        if own.can_order is None and item.backorder_cost and not item.lost_sales:
            raise ProblemError(
                f"Item {item.name} is never ordered, so its backorders cost more and more. "
                "Give it a can-order level."
            ).of_item(item.name)
    if all(own.can_order is None for _, own in pairs):
        return False
    if not (rule.quantity_trigger or rule.time_trigger or any(own.calls for _, own in pairs)):
        raise ProblemError("This rule never orders. Give a Q, a T, must-order levels or urgencies.")
    return True


def without_order_days(problem: Problem, rule: Rule) -> Rule | None:
    """A rule that does the same at any instant, if there is one: it then reviews at even intervals."""
    if not problem.order_interval:
        return rule
    times, timer = OrderTimes.of(problem), rule.time_trigger
    if renewal.is_independent(rule):  # it orders whatever is due on each order day
        timer = float(times.gaps.min())
    elif not timer or rule.quantity_trigger or any(own.calls for own in rule.levels):
        return None
    waits = times.waits(timer)
    if not math.isclose(min(waits), max(waits), rel_tol=1e-6):
        return None
    levels = tuple(replace(own, must_order=None, urgency=None) for own in rule.levels)
    return Rule(levels, None, timer if math.isclose(timer, waits[0], rel_tol=1e-9) else waits[0])


def live_items(problem: Problem) -> tuple[Problem | None, list[int]]:
    """The items with demand and their places, in an order that neither the caller's nor a change of units
    alters.
    """

    def key(index: int) -> tuple[object, ...]:
        item = problem.items[index]
        costs = item.holding_cost, item.backorder_cost, item.shortage_cost, item.order_cost
        batch = item.batch.mean, item.batch.sizes, item.batch.shares
        return item.demand, item.lead_time, *costs, batch, item.fill_rate_target or 0, item.name

    order = sorted((index for index, item in enumerate(problem.items) if item.demand), key=key)
    return replace(problem, items=tuple(problem.items[index] for index in order)) if order else None, order


def with_live_items(problem: Problem, rule: Rule | None, work: Callable[[Problem, list[int]], Plan]) -> Plan:
    """Work on `live_items`, and put the others back."""
    live, order = live_items(problem)
    return whole(problem, rule, work(live, order) if live else None, order)


def whole(problem: Problem, rule: Rule | None, plan: Plan | None, order: list[int]) -> Plan:
    idle = up_to.never_order(problem, "given") if rule is None else up_to.unordered(problem, rule)
    if plan is None:
        return idle
    levels, results = list(idle.rule.levels), list(idle.items)
    for index, own, result in zip(order, plan.rule.levels, plan.items, strict=True):
        levels[index], results[index] = own, result
    return replace(plan, problem=problem, rule=replace(plan.rule, levels=tuple(levels)), items=tuple(results))


def part(rule: Rule, order: list[int]) -> Rule:
    return replace(rule, levels=tuple(rule.levels[index] for index in order))


def price(problem: Problem, rule: Rule, seed: int) -> Plan:
    """What a rule that orders something costs."""
    if rule.raises_all:
        plain = without_order_days(problem, rule)
        if plain and (plain is rule or not rule.quantity_trigger):
            return replace(up_to.price(problem, plain), rule=rule)
    return with_live_items(problem, rule, lambda live, order: Pricing(live, seed).plan(part(rule, order)))


class Pricing:
    """For a problem whose items all have demand."""

    def __init__(self, problem: Problem, seed: int, effort: float = 1.0) -> None:
        """`effort` scales the length of every simulation."""
        self.problem, self.seed, self.effort = problem, seed, effort

    @cached_property
    def level_costs(self) -> LevelCosts:
        from jointorder.engine.levels import LevelCosts

        return LevelCosts(self.problem)

    def plan(self, rule: Rule, optimising: bool = False) -> Plan:
        """When `optimising`, each S may still move: to its best, and so that it meets its target."""
        problem = self.problem
        if not check_orders(problem, rule):
            return up_to.unordered(problem, rule)
        plain = without_order_days(problem, rule)
        known = plain and renewal.exact_outcomes(problem, plain, optimising)
        if plain and known:
            pairs = zip(rule.levels, known, strict=True)
            known = [
                replace(each, levels=renewal.at_level(own, each.levels.order_up_to)) for own, each in pairs
            ]
            # On order days the timer fires only if no other trigger has been reached.
            timed = float(
                bool(rule.time_trigger and not (rule.quantity_trigger or renewal.is_independent(rule)))
            )
            rate = renewal.exact_order_rate(plain, known, math.fsum(item.demand for item in problem.items))
            if rate is not None:
                return renewal.assemble(problem, rule, known, rate, timed)
        from jointorder.engine import pricing, statistics

        plan, measured = pricing.price(
            problem, rule, self.seed, self.level_costs, optimising and not known, self.effort
        )
        if known:  # the run says only how many reviews were empty
            error = problem.joint_order_cost * float(statistics.mean_error(measured.orders))
            return renewal.assemble(problem, rule, known, plan.order_rate, plan.timer_share, error)
        return plan


def can_run(problem: Problem, rule: Rule) -> bool:
    try:
        return check_orders(problem, rule)
    except ProblemError:
        return False
