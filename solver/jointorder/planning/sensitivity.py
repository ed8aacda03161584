"""How the best plan moves when an input does, and what keeping today's plan would cost instead.

Each case starts from today's plan, which is several times quicker than solving it anew. Where (Q,S,T) has its
formulas, Q and T are searched for nearby. Most other cases are carried over as another day's levels are.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from jointorder.exact.qst.pricing import never_order
from jointorder.freight import joint_cost_with_freight
from jointorder.plan import Costs, Plan
from jointorder.planning.notes import explained
from jointorder.planning.solving import evaluate, solve
from jointorder.problem import Problem, economic_cycle, in_papers_setting
from jointorder.route.checks import misses_a_target
from jointorder.rule import QST_FAMILY, Rule
from jointorder.search.optimise import best_plan
from jointorder.search.qst.plans import optimise_near
from jointorder.terms import ranks_packs

_ITEM_INPUTS = ("holding_cost", "backorder_cost", "shortage_cost", "lead_time", "demand")
_FACTORS = (0.5, 0.75, 1.25, 1.5, 2.0)
# The part of the cost that each price multiplies. A change of price changes no order under a given rule.
_PARTS = {
    "joint_order_cost": "",
    "holding_cost": "holding",
    "backorder_cost": "backorder",
    "shortage_cost": "shortage",
}
_CARRYING_ERROR = 0.25  # of the change in cost that the model foresees, which is added to a case's error


@dataclass(frozen=True)
class SensitivityCase:
    """One input of every item, or the joint order cost, multiplied by `factor`.

    Attributes:
        input: the name of the `Item` or `Problem` field.
        best: the best plan found for the changed problem.
        kept: today's rule, priced on the changed problem. It may miss a fill rate target there.
    """

    input: str
    factor: float
    best: Plan
    kept: Plan


@dataclass(frozen=True)
class Sensitivity:
    """Today's plan and the cases. An input that is 0 throughout has no cases."""

    base: Plan
    cases: tuple[SensitivityCase, ...]


def sensitivity(problem: Problem, policy: str = "qst", *, seed: int = 0) -> Sensitivity:
    """Plan again with each input halved, off by 25% either way, half as much again and doubled."""
    base = solve(problem, policy, seed=seed)
    inputs = ["joint_order_cost"] if problem.joint_order_cost else []
    inputs += [
        name for name in _ITEM_INPUTS if any(getattr(item, name) for item in problem.items if item.demand)
    ]
    cases, replanned = [], _replanning(base, seed)
    for name in inputs:
        for factor in _FACTORS:
            changed = _scaled(problem, name, factor)
            best, kept = replanned(changed)
            if name in _PARTS and not problem.has_price_breaks:  # a cost also decides which breaks are taken
                kept = _repriced(base, changed, _PARTS[name], factor)
            kept = explained(kept) if kept else evaluate(changed, base.rule, seed=seed)
            if kept.cost.total < best.cost.total and not misses_a_target(kept):
                best = kept
            cases.append(SensitivityCase(name, factor, explained(replace(best, policy=policy)), kept))
    return Sensitivity(base, tuple(cases))


def _replanning(base: Plan, seed: int) -> Callable[[Problem], tuple[Plan, Plan | None]]:
    """From a changed problem to its best plan, and to the plan of today's rule if that comes with it."""
    problem, policy = base.problem, base.policy
    selling = [item for item in problem.items if item.demand]
    has_formulas = in_papers_setting(problem) and policy in QST_FAMILY and not problem.order_interval
    is_quick = has_formulas and all(item.batch.is_unit and not item.fill_rate_target for item in selling)
    has_limits = any(item.maximum_order or item.shelf_life for item in selling)  # which need the whole route
    # The model follows a rule whose items call the orders too roughly to carry it far.
    is_called = any(own.calls for own in base.rule.levels) and policy != "independent"
    if is_quick or has_limits or not base.order_rate or (is_called and not in_papers_setting(problem)):
        return lambda changed: (solve(changed, policy, seed=seed), None)
    if has_formulas:
        return lambda changed: (_or_nothing(optimise_near(changed, policy, _guess(base, changed))), None)
    if is_called and in_papers_setting(problem):
        return lambda changed: (best_plan(changed, policy, seed, is_rough=True), None)
    return _carrying(base, seed)


def _longer_cycle(problem: Problem, changed: Problem) -> float:
    """The factor by which the change moves the economic order cycle."""
    new, old = (
        economic_cycle(each.items, joint_cost_with_freight(each, each.items), waiting=True)
        for each in (changed, problem)
    )
    return new / old


def _demand_ratio(problem: Problem, changed: Problem) -> float:
    return sum(item.demand for item in changed.items) / sum(item.demand for item in problem.items)


def _guess(base: Plan, changed: Problem) -> Rule:
    """Today's Q and T, moved as the economic order cycle moves. A T that Max wait holds stays there."""
    rule, longer = base.rule, _longer_cycle(base.problem, changed)
    more, timer = longer * _demand_ratio(base.problem, changed), rule.time_trigger
    return Rule(
        rule.levels,
        rule.quantity_trigger and max(round(rule.quantity_trigger * more), 1),
        timer if timer is None or (timer == changed.max_wait and rule.quantity_trigger) else timer * longer,
    )


def _or_nothing(plan: Plan) -> Plan:
    """The plan, or that of never ordering if that is allowed and cheaper."""
    problem = plan.problem
    if problem.max_wait or any(
        item.has_target or item.backorder_cost for item in problem.items if item.demand
    ):
        return plan
    return min(plan, never_order(problem, plan.policy), key=lambda each: each.cost.total)


def _carrying(base: Plan, seed: int) -> Callable[[Problem], tuple[Plan, Plan | None]]:
    """On the corrected model. Top-ups and trucks are beyond that model, so with them each case is settled."""
    from jointorder.route.later import hold_to_rules, levels_for
    from jointorder.route.model import Model, levels_of, model_of
    from jointorder.route.settle import settle
    from jointorder.route.shape import Shape

    today = hold_to_rules([model_of(base)])

    def with_error(plan: Plan) -> Plan:
        moved = abs(plan.cost.total - base.cost.total)
        return replace(plan, error=base.error * plan.cost.total / base.cost.total + _CARRYING_ERROR * moved)

    def carried(changed: Problem) -> tuple[Plan, Plan | None]:
        # `levels_for` follows the demand by itself. Terms may hold the cycle, so it is also tried as it is.
        stretch = _longer_cycle(base.problem, changed) * _demand_ratio(base.problem, changed) ** 0.5
        tried = (levels_for(today, [changed], each)[0] for each in {round(stretch, 2), 1.0})
        best = min(tried, key=lambda day: day.model.cost_at(day.levels))
        if ranks_packs(changed):
            return _or_nothing(settle([Shape(best.model, doubt=1.0)], seed)[0]), None
        kept = Model(changed, base.rule, today[0].corrections).plan(levels_of(base.rule))
        return with_error(_or_nothing(best.plan)), with_error(kept)

    return carried


def _repriced(base: Plan, changed: Problem, part: str, factor: float) -> Plan:
    """Today's plan with this part of each item's cost multiplied, and at the changed problem's joint cost."""

    def costs(own: Costs) -> Costs:
        return replace(own, **{part: getattr(own, part) * factor}) if part else own

    results = tuple(replace(result, cost=costs(result.cost)) for result in base.items)
    error = base.error * max(factor, 1)
    return replace(
        base,
        problem=changed,
        policy="given",
        items=results,
        error=error,
        notes=(),
        checks=(),
        optional_timer=None,
    )


def _scaled(problem: Problem, name: str, factor: float) -> Problem:
    if name not in _ITEM_INPUTS:
        return replace(problem, joint_order_cost=problem.joint_order_cost * factor)
    items = tuple(replace(item, **{name: getattr(item, name) * factor}) for item in problem.items)
    return replace(problem, items=items)
