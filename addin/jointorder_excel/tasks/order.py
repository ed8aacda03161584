"""What to order today."""

from collections.abc import Mapping, Sequence
from typing import Any

import jointorder
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning, today
from jointorder_excel.views import monday, order_checks
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.outcome import Outcome

_SOLVES = 0.1  # that a supplier's advice takes as long as


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study, given, of_plans = today.prepared(sheets, overrides, progress)
    found = planning.each_supplier(jointorder.order, study, progress, "Checking stock", "qst", _SOLVES, given)
    orders = [
        SupplierOrder.of(group, *each[:3], advice)
        for group, each, advice in zip(study.groups, given, found, strict=True)
    ]
    checks = list(order_checks.checks(study, orders))
    if study.forecasting and (
        typed := [
            (group.problem, each.rule)
            for group, each in zip(study.groups, given, strict=True)
            if group.has_levels
        ]
    ):
        problems, rules = zip(*typed, strict=True)
        checks += order_checks.stale_levels(problems, rules, jointorder.relevelled(problems, rules))
    outcome = monday.outcome(study.saying(checks, order_checks.notes(study, orders)), orders)
    return today.with_checks(outcome, of_plans, study, found)
