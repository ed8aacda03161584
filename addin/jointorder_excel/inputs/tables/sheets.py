"""Which sheet holds the items, the suppliers and the settings."""

from collections.abc import Collection, Sequence

from jointorder_excel.inputs.cells import Sheet, is_blank
from jointorder_excel.inputs.faults import file_error, some
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.items import COLUMNS
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.header_rows import Header, find_header, with_header_row

ITEMS_NAMES = ("items", "item list", "item table")
SUPPLIERS_NAMES = ("suppliers", "supplier", "vendors")
SETTINGS_NAMES = ("settings",)
HISTORY_NAMES = ("history", "sales", "sales history")
COLUMNS_NAMES = ("columns",)
LIST_NAMES = {
    "in_stock": ("in stock",),
    "forecast_changes": ("forecast changes",),
    "promotions": ("promotions",),
    "open_orders": ("open orders",),
    "receipts": ("receipts",),
}
SIDE_NAMES = (
    *SUPPLIERS_NAMES,
    *SETTINGS_NAMES,
    *COLUMNS_NAMES,
    *(name for names in LIST_NAMES.values() for name in names),
)
_CHOOSE = "Name the right one with the setting Sheet (--sheet), or rename it Items."


def sheet_named(sheets: Sequence[Sheet], names: Collection[str]) -> Sheet | None:
    """The first sheet that has one of these lower-case names."""
    return next((sheet for sheet in sheets if sheet.name.strip().casefold() in names), None)


def find_items(sheets: Sequence[Sheet], settings: Settings, findings: Findings) -> tuple[Sheet, Header]:
    """The sheet that the settings name, or Items, or the one that has most item columns."""
    names = some([sheet.name for sheet in sheets], 12)
    chosen = sheet_named(sheets, [settings.sheet.casefold()] if settings.sheet else ITEMS_NAMES)
    if chosen is None and len(sheets) == 1 and (sheets[0].separator or not settings.sheet):
        chosen = sheets[0]
    if chosen is None and settings.sheet:
        raise file_error("", f'There is no sheet "{settings.sheet}", only {names}.', _CHOOSE)
    reserved = (*SIDE_NAMES, *HISTORY_NAMES)
    candidates = [chosen] if chosen else [sheet for sheet in sheets if not sheet_named([sheet], reserved)]
    named = settings.named("item")
    candidates = [with_header_row(sheet, COLUMNS, named) for sheet in candidates]
    tables = [(sheet, header) for sheet in candidates if (header := find_header(sheet, COLUMNS, named))]
    if not tables:
        place = candidates[0].name if len(candidates) == 1 else ""
        if all(is_blank(cell) for sheet in candidates for row in sheet.rows for cell in row):
            raise file_error(place, "There is no item table: it is empty.", "Add a header row and the items.")
        raise file_error(
            place,
            " ".join(["No header row was found.", *(candidates[0].notes if place else ())]),
            "Head the columns Item, Demand, Lead time, Holding cost and so on, or name yours with the "
            'setting Columns (--column "Item=Part ref", or by letter if there is no header: '
            '"Item=A; Demand=B").',
        )
    tables.sort(key=lambda table: _likeness(*table), reverse=True)
    best = tables[0]
    for sheet, header in tables[1:]:
        if _likeness(sheet, header) == _likeness(*best):
            raise file_error(
                "", f'Both "{best[0].name}" and "{sheet.name}" could be the item table.', _CHOOSE
            )
        if {"item", "demand"} <= header.positions.keys() and not sheet.hidden:
            findings.notes.append(
                f'The items are read from "{best[0].name}", not from "{sheet.name}". {_CHOOSE}'
            )
    return best


def _likeness(sheet: Sheet, header: Header) -> tuple[bool, bool, int]:
    return "item" in header.positions and len(header.positions) > 1, not sheet.hidden, len(header.positions)
