"""What to order today."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import jointorder
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning, today
from jointorder_excel.views import monday, order_checks
from jointorder_excel.views.budget import Spending
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.outcome import Outcome

_SOLVES = 0.2  # that a supplier's advice takes as long as


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    ready = today.prepared(sheets, overrides, progress)
    study, given = ready.study, ready.given
    budget, budgeted = study.settings.budget, None
    if budget is None:
        found = planning.each_supplier(
            jointorder.order, study, progress, "Checking stock", "qst", _SOLVES, given
        )
    else:
        progress("Checking stock", 0, 1)
        budgeted = today.within_budget(ready)
        found = list(budgeted.advice)
    orders = [SupplierOrder.of(study, *each) for each in zip(study.groups, given, found, strict=True)]
    # What is wrong with today's figures comes before the doubts that every week has.
    checks = *order_checks.on_the_files(study), *study.checks, *order_checks.checks(study, orders, ready.gaps)
    study = replace(study, checks=()).saying(checks, order_checks.notes(study, orders))
    spending = Spending(budget or 0.0, budgeted.needed, budgeted.shortages, orders) if budgeted else None
    outcome = replace(
        monday.outcome(study, orders, ready.source, spending), new_levels=today.new_levels(ready, progress)
    )
    return today.with_checks(outcome, ready, found)
