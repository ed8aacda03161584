"""The study to plan: the item table, with its demand from a sales history if there is one."""

from collections.abc import Sequence
from dataclasses import replace

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.tables.options import Overrides, read_settings
from jointorder_excel.inputs.tables.sheets import HISTORY_NAMES, sheet_named
from jointorder_excel.inputs.tables.study import Study, read_study


def load_study(sheets: Sequence[Sheet], overrides: Overrides | None = None) -> Study:
    """Read the study. A history is used if the settings name one, or a sheet called History has sales."""
    try:
        settings = read_settings(sheets, overrides)
    except InputError:
        if not (overrides or {}).get("history"):
            read_study(sheets, overrides)  # raises the same faults, with those of the item table
        raise
    own = sheet_named(sheets, HISTORY_NAMES) if len(sheets) > 1 else None
    if not (settings.history or settings.history_sheet or own):
        return read_study(sheets, overrides)

    from jointorder_excel.inputs.history import (  # slow to import, and most runs have no history
        finding,
        joining,
    )

    if own and not (settings.history or settings.history_sheet):
        if finding.has_no_figures(own, settings):
            return read_study(sheets, overrides)
        if finding.layout_of(own, settings) is None:
            warning = (
                f"{own.name}: This sheet is not used, as no items, dates and quantities were found on it."
            )
            study = read_study(sheets, overrides)
            return replace(study, warnings=(*study.warnings, warning))
    return joining.join(sheets, overrides).fitted_study()
