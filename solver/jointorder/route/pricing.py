"""The price of a rule beyond the paper's setting, which is the same whether the rule was given or solved."""

from collections.abc import Sequence
from dataclasses import replace

from jointorder.plan import ItemResult, Plan
from jointorder.problem import Problem
from jointorder.route.checks import is_chosen, missed_overall_target, missed_targets
from jointorder.route.model import levels_of
from jointorder.route.settle import Settling
from jointorder.route.shape import shape_of
from jointorder.rule import Rule

_MENDINGS = 2  # of a settled rule. Few need one, and what two leave is said
_PLAIN_MISS = 0.02  # of a fill rate. Chance does not put the rounds this far beyond twice a tolerance


def priced(problem: Problem, rule: Rule, seed: int) -> Plan:
    """The plan of a given rule: the model's figures, checked and corrected. No level moves."""
    return _checked(problem, rule, seed)[1]


def _checked(problem: Problem, rule: Rule, seed: int) -> tuple[Settling, Plan]:
    supplier = Settling(shape_of(problem, rule, seed), levels_of(rule), seed)
    supplier.check_afresh(rule)
    return supplier, replace(supplier.promised(supplier.levels), rule=rule)


def as_evaluated(plans: Sequence[Plan], seed: int) -> list[Plan]:
    """The settled plans with the figures of `priced`, so that evaluating their rules changes nothing.

    Chance in one run must not decide whether a target is met. So if either side misses one, the fill rates
    stay those for which the levels were chosen.
    """
    settled, again = zip(*(_mended(plan, seed) for plan in plans), strict=True)
    misses = *map(missed_targets, (*settled, *again)), *map(missed_overall_target, (settled, again))
    is_missed = any(not is_chosen(miss) for each in misses for miss in each)
    return list(map(_with_fill_rates, again, settled) if is_missed else again)


def _mended(plan: Plan, seed: int) -> tuple[Plan, Plan]:
    """The plan, with S raised wherever pricing it shows a clear miss, and what pricing that plan gives."""
    if not plan.order_rate:
        return plan, plan
    supplier, again = _checked(plan.problem, plan.rule, seed)
    for _ in range(_MENDINGS):
        levels = supplier.mended(again)
        if not (rises := levels > supplier.levels).any():
            break
        raised = supplier.promised(levels)
        results = (new if up else old for up, new, old in zip(rises, raised.items, plan.items, strict=True))
        plan = replace(plan, rule=raised.rule, items=tuple(results))
        supplier, again = _checked(plan.problem, plan.rule, seed)
    return plan, replace(again, policy=plan.policy)


def _with_fill_rates(plan: Plan, settled: Plan) -> Plan:
    """The plan, with the settled fill rates of the items with a target, unless it shows one plainly wrong."""
    rows = zip(plan.problem.items, plan.items, settled.items, strict=True)
    return replace(
        plan, items=tuple(_believed(*pair) if item.has_target else pair[0] for item, *pair in rows)
    )


def _believed(own: ItemResult, settled: ItemResult) -> ItemResult:
    if settled.fill_rate - own.fill_rate > 2 * own.fill_rate_error + _PLAIN_MISS:
        return own
    return replace(
        own,
        fill_rate=settled.fill_rate,
        fill_rate_error=settled.fill_rate_error,
        line_fill_rate=settled.line_fill_rate,
    )
