"""Every policy side by side."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import jointorder
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.loading import load_study
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning
from jointorder_excel.views import comparison
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    study = load_study(sheets, overrides)
    work = partial(jointorder.compare, seed=study.settings.seed)
    return comparison.outcome(study, planning.each_supplier(work, study, progress, "Comparing", "best"))
