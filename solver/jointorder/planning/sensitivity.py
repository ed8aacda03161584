"""How the best plan moves when an input does, and what keeping today's plan would cost instead."""

from dataclasses import dataclass, replace

from jointorder.plan import Plan
from jointorder.planning.solving import evaluate, solve
from jointorder.problem import Problem

_ITEM_INPUTS = ("holding_cost", "backorder_cost", "shortage_cost", "lead_time", "demand")
_FACTORS = (0.5, 0.75, 1.25, 1.5, 2.0)


@dataclass(frozen=True)
class SensitivityCase:
    """One input of every item, or the joint order cost, multiplied by `factor`.

    Attributes:
        input: the name of the `Item` or `Problem` field.
        best: the best plan for the changed problem.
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
    """Solve again with each input halved, off by 25% either way, half as much again and doubled."""
    base = solve(problem, policy, seed=seed)
    inputs = ["joint_order_cost"] if problem.joint_order_cost else []
    inputs += [
        name for name in _ITEM_INPUTS if any(getattr(item, name) for item in problem.items if item.demand)
    ]
    cases = []
    for name in inputs:
        for factor in _FACTORS:
            changed = _scaled(problem, name, factor)
            best, kept = solve(changed, policy, seed=seed), evaluate(changed, base.rule, seed=seed)
            cases.append(SensitivityCase(name, factor, best, kept))
    return Sensitivity(base, tuple(cases))


def _scaled(problem: Problem, name: str, factor: float) -> Problem:
    if name not in _ITEM_INPUTS:
        return replace(problem, joint_order_cost=problem.joint_order_cost * factor)
    items = tuple(replace(item, **{name: getattr(item, name) * factor}) for item in problem.items)
    return replace(problem, items=items)
