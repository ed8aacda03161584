"""The steps that the tasks share: work each supplier, and show the plans."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import jointorder
from jointorder import Plan, Problem, ProblemError, Rule
from jointorder_excel.inputs.faults import RowFaults
from jointorder_excel.inputs.records.items import in_our_words
from jointorder_excel.progress import Progress
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierPlan, SupplierRule
from jointorder_excel.study.stamps import stamped
from jointorder_excel.tasks.pool import map_jobs
from jointorder_excel.views import checks, plan_charts, summary
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.table import Table

Result = TypeVar("Result")

MOST_CHARTED = 3  # curves take far longer than a plan, so only the costliest suppliers get them
# Rough seconds to solve a supplier and each of its items. They decide only when workers are started.
_SECONDS = {
    "qst": (0.02, 0.002),
    "qs": (0.01, 0.001),
    "periodic": (0.01, 0.001),
    "best": (0.8, 0.01),
    "urgency": (1.2, 0.01),
}
_PLAN = "Replenishment plan"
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
    with naming_the_cell(study):
        return map_jobs(
            partial(_named, work), jobs, progress, activity, seconds, needs_engine=bool(study.forecasting)
        )


@contextmanager
def naming_the_cell(study: Study) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        rows = (
            row for group in study.groups if group.problem.supplier == error.supplier for row in group.rows
        )
        if row := next((row for row in rows if row.item == error.item), None):
            raise RowFaults([study.items.fault(row.row, "item", in_our_words(error), "")]) from None
        raise


def _named(work: Callable[..., Result], job: tuple[Any, ...]) -> Result:
    """Make sure that an error says which supplier it is about."""
    try:
        return work(*job)
    except ProblemError as error:
        raise error.about(job[0].supplier) from None


def solve_all(study: Study, progress: Progress) -> tuple[Plan, ...]:
    work = partial(jointorder.solve, policy=study.settings.policy, seed=study.settings.seed)
    return _sharing(study, each_supplier(work, study, progress, "Solving"))


def _shares_a_target(study: Study) -> bool:
    return sum(any(item.overall_fill_rate for item in group.problem.items) for group in study.groups) > 1


def _sharing(study: Study, plans: Sequence[Plan]) -> tuple[Plan, ...]:
    return (
        jointorder.share_target(plans, seed=study.settings.seed) if _shares_a_target(study) else tuple(plans)
    )


def with_own_targets(study: Study, progress: Progress) -> Study:
    """For work on one supplier at a time: each has the part of an overall target that Solve gives it."""
    if not _shares_a_target(study):
        return study
    pairs = zip(study.groups, solve_all(study, progress), strict=True)
    return replace(study, groups=tuple(replace(group, problem=plan.problem) for group, plan in pairs))


def solved(study: Study, progress: Progress) -> Outcome:
    work = partial(_with_bound, jointorder.solve, policy=study.settings.policy, seed=study.settings.seed)
    plans, bounds = zip(*each_supplier(work, study, progress, "Solving"), strict=True)
    plans = _sharing(study, plans)
    study = stamped(study, [plan.rule for plan in plans], study.settings.policy)
    outcome = _outcome(study, plans, bounds, _PLAN)
    return replace(outcome, extras=partial(_extras, study, outcome.plans, progress))


def shown(study: Study, plans: Sequence[Plan], progress: Progress) -> Outcome:
    """Plans that were made on the way to another result."""
    bounds = each_supplier(jointorder.lower_bound, study, progress, "Pricing", "qs")
    return _outcome(study, plans, bounds, _PLAN)


def _extras(study: Study, shown: Sequence[SupplierPlan], progress: Progress) -> list[Table]:
    plans = [each.solved for each in shown]
    if not (
        study.forecasting or any(item.overall_fill_rate for plan in plans for item in plan.problem.items)
    ):
        return []
    from jointorder_excel.views import picture, seasons

    tables = [seasons.service_table(shown, jointorder.stock_curve(plans))] if study.adds_up else []
    if coming := study.forecasting:
        today = coming.timeline.day_at(coming.day) or study.settings.day
        months = seasons.month_starts(today)
        by_month = [coming.ahead([plan.problem for plan in plans], (month - today).days) for month in months]
        later = each_supplier(
            _later_rules,
            study,
            progress,
            "Planning the months ahead",
            more=list(zip(plans, zip(*by_month, strict=True), strict=True)),
        )
        tables += [
            seasons.levels_table(study, shown, [f"{month:%b %Y}" for month in months], later),
            *picture.picture_tables(study),
        ]
    return tables


def _later_rules(problem: Problem, plan: Plan, problems: Sequence[Problem]) -> list[SupplierRule]:
    return [SupplierRule.of(rule, problem) for rule in jointorder.later_rules(plan, problems)]


def priced(study: Study, price: Callable[..., Plan], activity: str, progress: Progress) -> Outcome:
    """The levels in the study, priced by `jointorder.evaluate` or `jointorder.simulate`."""
    work, rules = partial(_with_bound, price, seed=study.settings.seed), [(rule,) for rule in study.rules()]
    plans, bounds = zip(*each_supplier(work, study, progress, activity, "qst", more=rules), strict=True)
    return _outcome(study, plans, bounds, "What your levels cost")


def _with_bound(
    work: Callable[..., Plan], problem: Problem, *rule: Rule, **options: Any
) -> tuple[Plan, float]:
    return work(problem, *rule, **options), jointorder.lower_bound(problem)


def _outcome(study: Study, plans: Sequence[Plan], bounds: Sequence[float], title: str) -> Outcome:
    shown = tuple(map(SupplierPlan.of, plans))
    return replace(
        summary.outcome(study, shown, bounds, title),
        appendix=partial(_charts, shown, study.settings.time_unit) if study.adds_up else None,
        checks=checks.of_plans(plans),
    )


def _charts(plans: Sequence[SupplierPlan], unit: str, progress: Progress) -> list[Table]:
    charted = [plans[position] for position in summary.costliest(plans, MOST_CHARTED)]
    seconds = [0.02 + 0.0004 * len(plan.items) for plan in charted]
    curves = map_jobs(
        partial(plan_charts.curve_charts, time_unit=unit), charted, progress, "Charting", seconds
    )
    return plan_charts.chart_tables(plans, charted, curves, unit)
