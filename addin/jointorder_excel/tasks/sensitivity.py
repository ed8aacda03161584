"""How the best plan moves with each input, and what it costs to keep today's plan if an input is off."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import jointorder
from jointorder import Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.tasks import planning
from jointorder_excel.views import checks, sensitivity
from jointorder_excel.views.outcome import Outcome

_SOLVES = 10  # that a supplier's cases take as long as


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study = planning.with_own_targets(load_study(sheets, overrides), progress)
    work = partial(_vary, policy=study.settings.policy, seed=study.settings.seed)
    found = planning.each_supplier(work, study, progress, "Varying the inputs", times=_SOLVES)
    return replace(
        sensitivity.outcome(study, found), checks=checks.of_plans(each.base.solved for each in found)
    )


def _vary(problem: Problem, policy: str, seed: int) -> sensitivity.Digest:
    return sensitivity.digest(jointorder.sensitivity(problem, policy, seed=seed))
