"""What to order today: from the levels in the file, or from a fresh plan where a supplier has none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import jointorder
from jointorder import Calendar, Problem, Rule, Stock
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.loading import load_study
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning
from jointorder_excel.views import order_checks, order_tables
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study = load_study(sheets, overrides)
    settings = study.settings
    today = settings.today or date.today()
    faults = [fault for group in study.groups if group.has_levels for fault in group.rule_faults]
    faults += order_checks.faults(study, today)
    blanks = order_checks.blank_stock(study)
    if faults or (blanks and not settings.skip_bad_rows):
        raise InputError(dict.fromkeys(faults if settings.skip_bad_rows else faults + blanks))
    given = [
        (
            group.rule if group.has_levels else None,
            [
                None if row.on_hand is None else Stock(row.on_hand, row.on_order, row.backorders)
                for row in group.rows
            ],
            group.calendar(today, settings.time_unit, group.last_order_date),
            group.values.get("units_since_order"),
        )
        for group in study.groups
    ]
    work = partial(_order, policy=settings.policy, seed=settings.seed)
    found = planning.each_supplier(work, study, progress, "Checking stock", more=given)
    orders = [SupplierOrder(group, *each) for group, each in zip(study.groups, found, strict=True)]
    warnings = (*study.warnings, *order_checks.warnings(study, orders))
    return order_tables.outcome(replace(study, warnings=warnings, skipped=(*study.skipped, *blanks)), orders)


def _order(
    problem: Problem,
    rule: Rule | None,
    stock: list[Stock | None],
    calendar: Calendar,
    sold: int | None,
    policy: str,
    seed: int,
) -> tuple[Rule, Calendar, tuple[Stock, ...], jointorder.Advice]:
    rule = rule or jointorder.solve(problem, policy, seed=seed).rule
    advice = jointorder.order(problem, rule, stock, calendar, sold)
    return rule, calendar, tuple(own or Stock(0) for own in stock), advice
