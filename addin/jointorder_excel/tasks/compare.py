"""Every policy side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import jointorder
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.results import SupplierComparison
from jointorder_excel.tasks import planning
from jointorder_excel.views import checks, comparison
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study = planning.with_own_targets(load_study(sheets, overrides), progress)
    work = partial(jointorder.compare, seed=study.settings.seed)
    found = planning.each_supplier(work, study, progress, "Comparing", "best", times=3)
    shown = list(map(SupplierComparison.of, found))
    chosen = (plan for each in found for plan in each.plans if plan.policy == study.settings.policy)
    return replace(comparison.outcome(study, shown), checks=checks.of_plans(chosen))
