"""What is coming if today's advice is followed every day."""

from collections.abc import Mapping, Sequence
from typing import Any

import jointorder
from jointorder import Advice, Outlook, Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.morning import Today
from jointorder_excel.tasks import planning, today
from jointorder_excel.views import order_checks, outlook
from jointorder_excel.views.outcome import Outcome

WEEKS = 26
# About two seconds. A large catalogue's totals need few runs.
_ITEM_RUNS, _FEWEST_RUNS, _MOST_RUNS = (50_000, 10, 400)


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    ready = today.prepared(sheets, overrides, progress)
    study, given = ready.study.saying(order_checks.on_the_files(ready.study)), ready.given
    found, runs = looked_ahead(ready, progress)
    rules, stock = [each.rule for each in given], [each.stock for each in given]
    return today.with_checks(
        outlook.outcome(study, rules, stock, study.settings.day, found, runs), ready, found
    )


def looked_ahead(ready: today.Prepared, progress: Progress) -> tuple[list[Outlook], int]:
    """Each supplier's outlook, and the number of runs behind it."""
    study = ready.study
    runs = min(max(_ITEM_RUNS // len(study.rows), _FEWEST_RUNS), _MOST_RUNS)
    first = (
        today.within_budget(ready).advice if study.settings.budget is not None else [None] * len(ready.given)
    )
    jobs = [
        (each, advice, runs, study.settings.seed) for each, advice in zip(ready.given, first, strict=True)
    ]
    return planning.each_supplier(_outlook, study, progress, "Looking ahead", "qst", 0.3, jobs), runs


def _outlook(problem: Problem, given: Today, first: Advice | None, runs: int, seed: int) -> Outlook:
    return jointorder.outlook(problem, *given, weeks=WEEKS, runs=runs, seed=seed, today=first)
