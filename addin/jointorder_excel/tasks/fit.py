"""Estimate demand from a sales history."""

from collections.abc import Mapping, Sequence
from typing import Any

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.progress import Progress
from jointorder_excel.study.forecasting import forecast_study
from jointorder_excel.study.joining import join
from jointorder_excel.views import fit
from jointorder_excel.views.outcome import Outcome


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    progress("Fitting", 0, 1)
    joined = join(sheets, overrides, needs_costs=False)
    return fit.outcome(forecast_study(joined.study, joined, needs_costs=False), joined)
