"""The steps that the tasks share: work each supplier, and show the plans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import jointorder
from jointorder import Plan, Problem, ProblemError, Rule
from jointorder_excel.inputs.tables.study import Study
from jointorder_excel.progress import Progress
from jointorder_excel.tasks.pool import map_jobs
from jointorder_excel.views import plan_charts, summary
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.table import Table

Result = TypeVar("Result")

MOST_CHARTED = 3  # curves take far longer than a plan, so only the costliest suppliers get them
# Rough seconds to solve a supplier and each of its items. They decide only when workers are started.
_SECONDS = {"qst": (0.02, 0.002), "qs": (0.01, 0.001), "periodic": (0.01, 0.001), "best": (0.8, 0.01)}
_SECONDS_OTHERWISE = (0.2, 0.004)


def each_supplier(
    work: Callable[..., Result],
    study: Study,
    progress: Progress,
    activity: str,
    policy: str = "",
    times: float = 1.0,
    more: Sequence[tuple[Any, ...]] = (),
) -> list[Result]:
    """`work` of each supplier's problem and its entry of `more`. It takes about `times` solves."""
    fixed, each = _SECONDS.get(policy or study.settings.policy, _SECONDS_OTHERWISE)
    jobs = [(group.problem, *(more[at] if more else ())) for at, group in enumerate(study.groups)]
    seconds = [times * (fixed + each * sum(item.demand > 0 for item in job[0].items)) for job in jobs]
    return map_jobs(partial(_named, work), jobs, progress, activity, seconds)


def _named(work: Callable[..., Result], job: tuple[Any, ...]) -> Result:
    """Make sure that an error says which supplier it is about."""
    try:
        return work(*job)
    except ProblemError as error:
        raise error.about(job[0].supplier) from None


def solve_all(study: Study, progress: Progress) -> tuple[Plan, ...]:
    work = partial(jointorder.solve, policy=study.settings.policy, seed=study.settings.seed)
    return tuple(each_supplier(work, study, progress, "Solving"))


def solved(study: Study, progress: Progress) -> Outcome:
    work = partial(_with_bound, jointorder.solve, policy=study.settings.policy, seed=study.settings.seed)
    return _outcome(study, each_supplier(work, study, progress, "Solving"), "Replenishment plan")


def priced(study: Study, price: Callable[..., Plan], activity: str, progress: Progress) -> Outcome:
    """The levels in the study, priced by `jointorder.evaluate` or `jointorder.simulate`."""
    work, rules = partial(_with_bound, price, seed=study.settings.seed), [(rule,) for rule in study.rules()]
    return _outcome(
        study, each_supplier(work, study, progress, activity, "qst", more=rules), "What your levels cost"
    )


def _with_bound(
    work: Callable[..., Plan], problem: Problem, *rule: Rule, **options: Any
) -> tuple[Plan, float]:
    return work(problem, *rule, **options), jointorder.lower_bound(problem)


def _outcome(study: Study, found: Sequence[tuple[Plan, float]], title: str) -> Outcome:
    plans, bounds = zip(*found, strict=True)
    return replace(
        summary.outcome(study, plans, bounds, title),
        appendix=partial(_charts, plans, study.settings.time_unit),
    )


def _charts(plans: Sequence[Plan], unit: str, progress: Progress) -> list[Table]:
    charted = [plans[position] for position in summary.costliest(plans, MOST_CHARTED)]
    seconds = [0.02 + 0.0004 * len(plan.items) for plan in charted]
    curves = map_jobs(
        partial(plan_charts.curve_charts, time_unit=unit), charted, progress, "Charting", seconds
    )
    return plan_charts.chart_tables(plans, charted, curves, unit)
