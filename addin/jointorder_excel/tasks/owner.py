"""One page for the owner: stock, cash, what the plan would have saved, and the price of service."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from jointorder import Item, Plan
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError, file_error, some
from jointorder_excel.progress import Progress
from jointorder_excel.study.model import Study
from jointorder_excel.tasks import backtest, outlook, planning, today
from jointorder_excel.views import order_checks, owner
from jointorder_excel.views.outcome import Outcome

TARGETS = (0.90, 0.95, 0.98, 0.99)


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    ready = today.prepared(sheets, overrides, progress)
    study = ready.study.saying(order_checks.on_the_files(ready.study))
    if study.missing_rate and not study.adds_up:  # the whole page is totals of money
        raise InputError([study.missing_rate], study.columns)
    if unpriced := [row.code for row in study.rows if row.unit_cost is None and row.demand]:
        problem = f"This page is in money, and there is no Unit cost for {some(unpriced)}."
        raise file_error(study.items.sheet.name, problem, "Give every item that sells its Unit cost.")
    found, _ = outlook.looked_ahead(ready, progress)
    service = {target: _serving(study, target, progress) for target in TARGETS}
    facts = owner.Facts(
        ready.given,
        found,
        today.plans_of(ready, progress),
        service,
        _saving(sheets, overrides, study, progress),
    )
    return today.with_checks(owner.outcome(study, facts), ready, found)


def _serving(study: Study, target: float, progress: Progress) -> Sequence[Plan]:
    """The plans with this target in place of every other, and of the costs of running out."""
    is_overall = any(row.overall_fill_rate for row in study.rows)

    def aiming(item: Item) -> Item:
        own, overall = (None, target) if is_overall else (target, None)
        aimed = {
            "fill_rate_target": own,
            "overall_fill_rate": overall,
            "backorder_cost": 0,
            "shortage_cost": 0,
        }
        return replace(item, **aimed) if item.demand else item  # type: ignore[arg-type]

    problems = [
        replace(group.problem, items=tuple(map(aiming, group.problem.items))) for group in study.groups
    ]
    problems = study.forecasting.ahead(problems, 0) if study.forecasting else problems
    groups = (replace(group, problem=problem) for group, problem in zip(study.groups, problems, strict=True))
    return planning.solve_all(
        replace(study, groups=tuple(groups)),
        lambda _, *steps: progress(f"Pricing {target:.0%} service", *steps),
    )


def _saving(
    sheets: Sequence[Sheet], overrides: Mapping[str, Any], study: Study, progress: Progress
) -> Outcome | str:
    """The backtest, or why there is none. Unless it plans again it has no moving average to compare with."""
    if not (study.forecasting and study.forecasting.window):
        return "There is no sales history to replay."
    try:
        return backtest.run(
            sheets,
            {**overrides, **({} if study.settings.replan_every else {"replan_every": "4 weeks"})},
            progress,
        )
    except InputError as error:
        return f"The sales could not be replayed. {error.faults[0]}"
