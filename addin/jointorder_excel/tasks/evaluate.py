"""Price the levels that the planner typed."""

from collections.abc import Mapping, Sequence
from typing import Any

import jointorder
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.tasks import planning
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    return planning.priced(load_study(sheets, overrides), jointorder.evaluate, "Pricing", progress)
