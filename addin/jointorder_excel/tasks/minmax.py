"""The best Min and Max for a system that looks at the stock on each order day, priced beside our own rule."""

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
    priced = [
        jointorder.evaluate(
            looking,
            Rule(tuple(Levels(own.order_up_to, own.can_order, own.can_order) for own in plan.rule.levels)),
            seed=seed,
        )
        for plan in plans
    ]
    best = min(priced, key=lambda plan: (len(plan.checks), plan.cost.total))
    try:
        return best, jointorder.evaluate(looking, present, seed=seed) if present else None
    except ProblemError:  # such levels have no long-run cost
        return best, None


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
