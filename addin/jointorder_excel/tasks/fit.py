"""Estimate demand from a sales history."""

from collections.abc import Mapping, Sequence
from typing import Any

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.history.joining import join
from jointorder_excel.progress import Progress
from jointorder_excel.views import fit
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    progress("Fitting", 0, 1)
    return fit.outcome(join(sheets, overrides, needs_costs=False))
