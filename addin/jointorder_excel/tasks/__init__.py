"""Tasks: the one step that the command line, the buttons and the worksheet functions share.

A task is the module of its name in this package. It has `run(sheets, overrides, progress) -> Outcome`,
raises InputError or ProblemError for bad input, and neither prints nor writes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from jointorder_excel.progress import Progress, silent

if TYPE_CHECKING:
    from jointorder_excel.inputs.cells import Sheet
    from jointorder_excel.views.outcome import Outcome

TASKS = {
    "solve": "find the cheapest Q, T and S for each supplier",
    "evaluate": "price the levels in the file",
    "simulate": "run the levels in the file through the simulator",
    "compare": "show every policy side by side",
    "sensitivity": "show how the plan moves with the costs, lead time and demand",
    "order": "say what to order today",
    "outlook": "show the orders, spend and stock of the next 26 weeks",
    "minmax": "find the best Min and Max for an ERP, and price them beside our own rule",
    "owner": "put stock, cash and the price of service on one page",
    "fit": "estimate demand from a sales history",
    "backtest": "replay the sales history to see whether the plan would have worked",
}


def run(
    name: str,
    sheets: Sequence[Sheet],
    overrides: Mapping[str, Any],
    progress: Progress = silent,
    doubts: Sequence[str] = (),
) -> Outcome:
    """Run one of `TASKS`. Its module is imported only now, which keeps every other task quick to start.

    `doubts` are the caller's own checks on the input.
    """
    from jointorder_excel.inputs.faults import RowFaults
    from jointorder_excel.inputs.settings.reading import REFUSED, read_settings
    from jointorder_excel.tasks.pool import workers
    from jointorder_excel.views import checks

    while True:  # each turn leaves out a row that was not left out before, so the rows are its bound
        try:
            with workers():
                return checks.on_top(
                    import_module(f"{__name__}.{name}").run(sheets, overrides, progress), doubts
                )
        except RowFaults as error:
            refused = overrides.get(REFUSED, ())
            if not read_settings(sheets, overrides).skip_bad_rows or set(error.faults) <= set(refused):
                raise
            overrides = {**overrides, REFUSED: (*refused, *error.faults)}
