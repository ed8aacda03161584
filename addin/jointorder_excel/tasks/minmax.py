"""The best Min and Max for a system that looks at the stock on each order day, priced beside our own rule."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import jointorder
from jointorder import Levels, Plan, Problem, ProblemError, Rule
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group
from jointorder_excel.tasks import planning
from jointorder_excel.views import checks, minmax
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study = load_study(sheets, overrides)
    ours, settings = planning.solve_all(study, progress), study.settings
    # Each plan's problem has the supplier's own part of an overall target.
    pairs = zip(study.groups, ours, strict=True)
    shared = replace(study, groups=tuple(replace(group, problem=plan.problem) for group, plan in pairs))
    work = partial(_best_and_present, day=1 / DAYS[settings.time_unit], seed=settings.seed)
    present = [(_present(group),) for group in study.groups]
    best, theirs = zip(
        *planning.each_supplier(work, shared, progress, "Finding Min and Max", "best", more=present),
        strict=True,
    )
    return replace(minmax.outcome(study, best, ours, theirs), checks=checks.of_plans(best))


def _best_and_present(
    problem: Problem, present: Rule | None, day: float, seed: int
) -> tuple[Plan, Plan | None]:
    """Without order days the system looks daily.

    Items that are planned alone each bear a whole order, and on the same day they share one. So the policy
    that knows of that sharing, with a look on every order day, is tried too.
    """
    looking = replace(problem, order_interval=problem.order_interval or day, max_wait=None)
    plans = [jointorder.solve(looking, "independent", seed=seed)]
    plans.append(jointorder.solve(replace(looking, max_wait=looking.order_interval), "pss", seed=seed))
    priced = [_priced(looking, _as_min_and_max(plan), seed) for plan in plans]
    best = min(priced, key=lambda plan: (len(plan.checks), plan.cost.total))
    try:
        return best, _priced(looking, present, seed) if present else None
    except ProblemError:  # such levels have no long-run cost
        return best, None


def _as_min_and_max(plan: Plan) -> Rule:
    """An ERP raises no line to a price break. So Max - Min reaches the one nearest to what the plan pays."""
    levels = []
    for item, own, result in zip(plan.problem.items, plan.rule.levels, plan.items, strict=True):
        high, low = own.order_up_to, own.can_order
        if low is not None and result.cost.discounts:
            paid = item.price_of(0) + result.cost.discounts / item.demand
            tiers = (0, item.price_of(0)), *item.price_breaks
            high = max(high, low + min((abs(price - paid), units) for units, price in tiers)[1])
        levels.append(Levels(high, low, low))
    return Rule(tuple(levels))


def _priced(problem: Problem, rule: Rule, seed: int) -> Plan:
    """With only the price breaks that every line reaches by itself."""
    items = list(problem.items)
    for at, (item, own) in enumerate(zip(problem.items, rule.levels, strict=True)):
        if item.price_breaks and own.can_order is not None:
            packs = math.ceil((own.order_up_to - own.can_order) / item.pack_size)
            least = max(packs * item.pack_size, item.smallest_line)
            items[at] = replace(
                item, price_breaks=tuple(tier for tier in item.price_breaks if tier[0] <= least)
            )
    return jointorder.evaluate(replace(problem, items=tuple(items)), rule, seed=seed)


def _present(group: Group) -> Rule | None:
    """The planner's own Min and Max, if every item that sells has both."""
    levels = []
    for item, row in zip(group.problem.items, group.rows, strict=True):
        if not item.demand:
            levels.append(Levels(0, None))
        elif row.current_min is None or row.current_max is None or row.current_min > row.current_max:
            return None
        else:
            high = group.measure.count(row.current_max)
            low = min(group.measure.count(row.current_min), high - 1)
            levels.append(Levels(high, low, low))
    return Rule(tuple(levels))
