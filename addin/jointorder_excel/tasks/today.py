"""What today's order and the outlook start from: each supplier's rule, stock and calendar."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointorder import Advice, Calendar, Levels, Outlook, Plan, Problem, ProblemError, Rule, Stock, evaluate
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.stock import stock_of
from jointorder_excel.tasks import planning
from jointorder_excel.views import checks, order_checks
from jointorder_excel.views.outcome import Outcome

_DAYS_FORECAST = 365  # so that the last orders of an outlook know the demand that they must cover


class Today(NamedTuple):
    """The arguments of `jointorder.order` after the problem."""

    rule: Rule
    stock: list[Stock | None]
    calendar: Calendar
    sold: int | None
    demand: NDArray[np.float64] | None


def prepared(
    sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress
) -> tuple[Study, list[Today], tuple[str, ...]]:
    """The levels are those in the file, or a fresh plan's where a supplier has none.

    Last come the checks of the fresh plans, and of levels in the file that a limit may hold below a target.
    """
    study = load_study(sheets, overrides)
    settings, today = study.settings, study.settings.today or date.today()
    faults = [fault for group in study.groups if group.has_levels for fault in group.rule_faults]
    faults += order_checks.faults(study, today)
    blanks = order_checks.blank_stock(study)
    if faults or (blanks and not settings.skip_bad_rows):
        raise InputError(dict.fromkeys(faults if settings.skip_bad_rows else faults + blanks), study.columns)
    unplanned = replace(study, groups=tuple(group for group in study.groups if not group.has_levels))
    solved = planning.solve_all(unplanned, progress) if unplanned.groups else ()
    plans = iter(solved)
    given = []
    for at, (group, stock) in enumerate(zip(study.groups, stock_of(study), strict=True)):
        rule = group.rule if group.has_levels and group.rule else next(plans).rule
        levels = (
            Levels(0, None) if row.retired else own for row, own in zip(group.rows, rule.levels, strict=True)
        )
        calendar = group.calendar(today, settings.time_unit, group.terms.last_order_date)
        sold = None if (units := group.terms.units_since_order) is None else group.measure.count(units)
        demand = None
        if coming := study.forecasting:
            demand = np.diff(
                coming.forecast.units(coming.rows[at], coming.day + np.arange(_DAYS_FORECAST + 1.0))
            ).clip(0)
        given.append(Today(replace(rule, levels=tuple(levels)), stock, calendar, sold, demand))
    limited = replace(study, groups=tuple(filter(_has_limited_levels, study.groups)))
    rules = [(group.rule, settings.seed) for group in limited.groups]
    priced = planning.each_supplier(_priced, limited, progress, "Checking", more=rules) if rules else []
    said = checks.of_plans([*solved, *filter(None, priced)])
    return replace(study, skipped=(*study.skipped, *blanks)), given, said


def with_checks(
    outcome: Outcome, of_plans: Sequence[str], study: Study, found: Sequence[Advice | Outlook]
) -> Outcome:
    """Add the checks from `prepared`, and the conflicting terms of suppliers whose levels are in the file."""
    of_terms = (
        check
        for group, each in zip(study.groups, found, strict=True)
        if group.has_levels
        for check in checks.about(group.problem.supplier, each.checks)
    )
    return replace(outcome, checks=(*of_plans, *of_terms))


def _has_limited_levels(group: Group) -> bool:
    items = group.problem.items
    return group.has_levels and any(
        item.has_target and (item.maximum_order or item.shelf_life) for item in items
    )


def _priced(problem: Problem, rule: Rule, seed: int) -> Plan | None:
    """None for a rule that has no long-run cost, which can still be followed today."""
    try:
        return evaluate(problem, rule, seed=seed)
    except ProblemError:
        return None
