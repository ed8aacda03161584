"""What today's order and the outlook start from: each supplier's rule, stock and calendar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jointorder
from jointorder import Advice, Budgeted, Outlook, Plan, Problem, ProblemError, Rule
from jointorder_excel.inputs.cells import Sheet, sheet_named
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.progress import Progress
from jointorder_excel.study import staleness, stamps
from jointorder_excel.study.levels import NO_LEVEL
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.morning import Today, mornings
from jointorder_excel.tasks import planning
from jointorder_excel.tasks.pool import workers
from jointorder_excel.views import checks, order_checks
from jointorder_excel.views.outcome import Outcome

_MANY_ROWS = 500  # of items, which take as long to read and forecast as a worker takes to start


class Prepared(NamedTuple):
    """A group `has_levels` only if those in the file are followed as they stand.

    Attributes:
        plans: of the groups whose rule is a fresh plan's, with nothing typed.
        checks: those of the fresh plans, and of levels in the file that a limit may hold below a target.
        source: where the levels come from, in a sentence.
        gaps: the typed levels that no longer suit the forecast.
    """

    study: Study
    given: list[Today]
    plans: list[Plan | None]
    checks: tuple[str, ...]
    source: str
    gaps: list[staleness.Gap]


def prepared(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Prepared:
    """The levels are those in the file, but a fresh plan's where it has none or a plan's own are stale."""
    progress("Reading", 0, 1)
    if len((sheet_named(sheets, ITEMS.sheets) or sheets[0]).rows) > _MANY_ROWS:
        with workers() as team:
            team.start_one()
    study = load_study(sheets, overrides)
    settings, blanks = study.settings, order_checks.blank_stock(study)
    is_ours = [any(staleness.own_levels(group)) for group in study.groups]
    faults = [
        fault
        for group, may_plan in zip(study.groups, is_ours, strict=True)
        for fault in (group.rule_faults if group.has_levels else ())
        if not (may_plan and fault.problem == NO_LEVEL)
    ]
    faults += order_checks.faults(study, settings.day)
    if faults or (blanks and not settings.skip_bad_rows):
        raise InputError(dict.fromkeys(faults if settings.skip_bad_rows else faults + blanks), study.columns)
    why = next(filter(None, (staleness.why_stale(study, group) for group in study.groups)), "")
    gaps = _gaps(study, [not (why and own) for own in is_ours])
    why = why or "demand has moved" * any(not gap.is_typed for gap in gaps)
    is_planned = [
        not group.has_levels or bool(why and own) for group, own in zip(study.groups, is_ours, strict=True)
    ]
    policy, plans = _planned(study, is_planned, progress)
    source = order_checks.source_of_levels(study, is_planned, why, policy)
    pairs = [_with_typed(group, plan) for group, plan in zip(study.groups, plans, strict=True)]
    study = stamps.stamped(study, [own for _, own in pairs], policy)
    rules = [rule for rule, _ in pairs]
    groups = [replace(group, has_levels=not plan) for group, plan in zip(study.groups, plans, strict=True)]
    study = replace(study, groups=tuple(groups), skipped=(*study.skipped, *blanks))
    limited = [at for at, group in enumerate(groups) if _has_limited_levels(group)]
    priced = _priced(study, rules, limited, progress)
    return Prepared(
        study,
        mornings(study, rules),
        [plan if plan and plan.rule == rule else None for plan, rule in zip(plans, rules, strict=True)],
        checks.of_plans(filter(None, (*plans, *priced))),
        source,
        [gap for gap in gaps if gap.is_typed],
    )


def _gaps(study: Study, which: Sequence[bool]) -> list[staleness.Gap]:
    groups = [
        group for group, is_meant in zip(study.groups, which, strict=True) if is_meant and group.has_levels
    ]
    return staleness.gaps(groups) if study.forecasting else []


def _planned(study: Study, which: Sequence[bool], progress: Progress) -> tuple[str, list[Plan | None]]:
    """By the policy that the levels in the file were planned with, unless an option names another."""
    settings = study.settings
    stamp = next(filter(None, map(stamps.stamp_of, study.rows)), None)
    if stamp and "policy" not in settings.options:
        settings = replace(settings, policy=stamp.policy)
    groups = tuple(group for group, is_meant in zip(study.groups, which, strict=True) if is_meant)
    plans = iter(
        planning.solve_all(replace(study, settings=settings, groups=groups), progress) if groups else ()
    )
    return settings.policy, [next(plans) if is_meant else None for is_meant in which]


def _with_typed(group: Group, plan: Plan | None) -> tuple[Rule, Rule | None]:
    """The rule to follow, and any plan's own rule, from which it differs by what the planner typed."""
    if plan is None:
        assert group.rule
        return group.rule, None
    if not group.has_levels:
        return plan.rule, plan.rule
    own = rule = plan.rule
    quantity, timer = group.terms.quantity_trigger, group.terms.time_trigger
    if not staleness.has_own_triggers(group) and (
        quantity or timer or any(each.calls for each in own.levels)
    ):
        rule = Rule(own.levels, group.measure.count(quantity) if quantity else None, timer)
        rule = replace(rule, levels=jointorder.relevelled([plan.problem], [rule])[0].levels)
        own = replace(own, levels=rule.levels)
    levels = (
        typed if typed and not (is_own or row.retired) else planned
        for row, typed, is_own, planned in zip(
            group.rows, group.given, staleness.own_levels(group), rule.levels, strict=True
        )
    )
    return replace(rule, levels=tuple(levels)), own


def within_budget(ready: Prepared) -> Budgeted:
    """All the suppliers' advice, for a study that has a Budget."""
    study = ready.study
    given = [(group.problem, *each) for group, each in zip(study.groups, ready.given, strict=True)]
    with planning.naming_the_cell(study):
        return jointorder.within_budget(given, study.settings.budget or 0.0)


def with_checks(outcome: Outcome, ready: Prepared, found: Sequence[Advice | Outlook]) -> Outcome:
    """Add the checks from `prepared`, and the conflicting terms of suppliers whose levels are in the file."""
    of_terms = (
        check
        for group, each in zip(ready.study.groups, found, strict=True)
        if group.has_levels
        for check in checks.about(group.problem.supplier, each.checks)
    )
    return replace(outcome, checks=(*ready.checks, *of_terms))


def plans_of(ready: Prepared, progress: Progress) -> list[Plan] | None:
    """What each supplier's rule costs. None if one has no long-run cost."""
    lacking = [at for at, plan in enumerate(ready.plans) if plan is None]
    priced = iter(_priced(ready.study, [each.rule for each in ready.given], lacking, progress))
    plans = [plan or next(priced) for plan in ready.plans]
    return None if None in plans else list(filter(None, plans))


def new_levels(ready: Prepared, progress: Progress) -> Callable[[], Outcome | None] | None:
    """For a workbook, which keeps the levels that were planned just now: what Solve would show of them."""

    def outcome() -> Outcome | None:
        plans = plans_of(ready, progress)
        return planning.shown(ready.study, plans, progress) if plans else None

    is_new = not all(group.has_levels for group in ready.study.groups)
    return outcome if is_new and "order_up_to" in ready.study.items.columns else None


def _has_limited_levels(group: Group) -> bool:
    items = group.problem.items
    return group.has_levels and any(
        item.has_target and (item.maximum_order or item.shelf_life) for item in items
    )


def _priced(
    study: Study, rules: Sequence[Rule], places: Sequence[int], progress: Progress
) -> list[Plan | None]:
    if not places:
        return []
    part, work = (
        replace(study, groups=tuple(study.groups[at] for at in places)),
        partial(_price, seed=study.settings.seed),
    )
    return planning.each_supplier(work, part, progress, "Checking", more=[(rules[at],) for at in places])


def _price(problem: Problem, rule: Rule, seed: int) -> Plan | None:
    """None for a rule that has no long-run cost, which can still be followed today."""
    try:
        return jointorder.evaluate(problem, rule, seed=seed)
    except ProblemError:
        return None
