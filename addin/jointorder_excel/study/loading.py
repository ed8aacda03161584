"""The study to plan: the item table, with its demand from a sales history if there is one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError, NoCodeMatches
from jointorder_excel.inputs.settings.reading import Overrides, read_settings
from jointorder_excel.inputs.tables.sheets import HISTORY_NAMES, sheet_named
from jointorder_excel.study.building import Study, read_study


def load_study(sheets: Sequence[Sheet], overrides: Overrides | None = None) -> Study:
    """Read the study. A history is used if the settings name one, or a sheet called History has sales."""
    try:
        settings = read_settings(sheets, overrides)
    except InputError:
        if not (overrides or {}).get("history"):
            read_study(sheets, overrides)  # raises the same faults, with those of the item table
        raise
    own = sheet_named(sheets, HISTORY_NAMES) if len(sheets) > 1 else None
    is_named, unused = bool(settings.history or settings.history_sheet), ""
    if is_named or own:
        # These are slow to import, and most runs have no history.
        from jointorder_excel.inputs.history import finding
        from jointorder_excel.study import joining

        if own and not is_named and not finding.has_no_figures(own, settings):
            is_named, unused = (
                bool(finding.layout_of(own, settings)),
                "no items, dates and quantities were found on it",
            )
        try:
            if is_named:
                joined = joining.join(sheets, overrides)
                return _forecast(joined.study, joined)
        except NoCodeMatches:
            if not unused:
                raise
            unused = (
                "none of its codes is in the item table"  # as when the example's items have been typed over
            )
    study = read_study(sheets, overrides)
    if own and unused:
        study = replace(
            study, warnings=(*study.warnings, f"{own.name}: This sheet is not used, as {unused}.")
        )
    may_move = any(
        {"changes", "promotions", "earlier"} & row.values.keys()
        for group in study.groups
        for row in group.rows
    )
    return _forecast(study, None) if may_move else study


def _forecast(study: Study, joined: Any) -> Study:
    from jointorder_excel.study.forecasting import forecast_study

    return forecast_study(study, joined)
