"""What is coming if today's advice is followed every day."""

from collections.abc import Mapping, Sequence
from typing import Any

import jointorder
from jointorder import Outlook, Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning, today
from jointorder_excel.views import outlook
from jointorder_excel.views.outcome import Outcome

WEEKS = 26
# About two seconds. A large catalogue's totals need few runs.
_ITEM_RUNS, _FEWEST_RUNS, _MOST_RUNS = (50_000, 10, 400)


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study, given, of_plans = today.prepared(sheets, overrides, progress)
    runs = min(max(_ITEM_RUNS // sum(len(group.rows) for group in study.groups), _FEWEST_RUNS), _MOST_RUNS)
    jobs = [(each, runs, study.settings.seed) for each in given]
    found = planning.each_supplier(_outlook, study, progress, "Looking ahead", "qst", 0.3, jobs)
    outcome = outlook.outcome(
        study,
        [each.rule for each in given],
        [each.stock for each in given],
        given[0].calendar.today,
        found,
        runs,
    )
    return today.with_checks(outcome, of_plans, study, found)


def _outlook(problem: Problem, given: today.Today, runs: int, seed: int) -> Outlook:
    return jointorder.outlook(problem, *given, weeks=WEEKS, runs=runs, seed=seed)
