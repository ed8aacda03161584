"""The study to plan: the item table, with its demand from a sales history if there is one."""

from collections.abc import Sequence

from jointorder_excel.inputs.cells import Sheet, sheet_named
from jointorder_excel.inputs.faults import InputError, NoCodeMatches
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.reading import Overrides, read_settings
from jointorder_excel.study.building import read_study
from jointorder_excel.study.last_order import with_last_orders
from jointorder_excel.study.model import Study


def load_study(sheets: Sequence[Sheet], overrides: Overrides | None = None) -> Study:
    """Read the study. A history is used if the settings name one, or a sheet called History has sales."""
    study = with_last_orders(_forecast(sheets, overrides))
    if not any(row.logged for row in study.rows):
        return study
    from jointorder_excel.study.placed import with_placed_orders  # which brings the engine

    return with_placed_orders(study)


def _forecast(sheets: Sequence[Sheet], overrides: Overrides | None) -> Study:
    try:
        settings = read_settings(sheets, overrides)
    except InputError:
        if not (overrides or {}).get("history"):
            read_study(sheets, overrides)  # raises the same faults, with those of the item table
        raise
    own = sheet_named(sheets, HISTORY.sheets) if len(sheets) > 1 else None
    is_named, unused = bool(HISTORY.key in settings.files or settings.history_sheet), ""
    if is_named or own:
        # These are slow to import, and most runs have no history.
        from jointorder_excel.inputs.history import finding
        from jointorder_excel.study import forecasting, joining

        if own and not is_named and not finding.has_no_figures(own, settings):
            is_named, unused = (
                finding.is_history(own, settings),
                "no items, dates and quantities were found on it",
            )
        try:
            if is_named:
                joined = joining.join(sheets, overrides)
                return forecasting.forecast_study(joined.study, joined)
        except NoCodeMatches:
            if not unused:
                raise
            unused = "none of its codes is in the item table"  # as when the example's items are typed over
    study = read_study(sheets, overrides)
    if own and unused:
        study = study.saying([f"{own.name}: This sheet is not used, as {unused}."])
    if any(row.planned or row.earlier for row in study.rows):
        from jointorder_excel.study import forecasting

        return forecasting.forecast_study(study)
    return study
