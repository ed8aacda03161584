"""Find each supplier's cheapest rule under the chosen policy."""

from collections.abc import Mapping, Sequence
from typing import Any

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.tasks import planning
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    return planning.solved(load_study(sheets, overrides), progress)
