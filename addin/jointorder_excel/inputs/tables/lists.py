"""The lists beside the item table, each on a sheet or in a file: open orders, receipts, changes."""

from collections.abc import Sequence
from dataclasses import replace

from jointorder_excel.inputs.cells import Sheet, is_blank
from jointorder_excel.inputs.faults import Fault, file_error
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.tables.columns import COLUMN, Column, declare
from jointorder_excel.inputs.tables.findings import BAD, Findings
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.items import Entry, read_entries
from jointorder_excel.inputs.tables.settings import SETTING, Settings
from jointorder_excel.inputs.tables.sheets import LIST_NAMES, sheet_named
from jointorder_excel.inputs.tables.table import Table, read_table

_ITEM, _SUPPLIER, _LOCATION = (replace(COLUMN[key], check=None) for key in ("item", "supplier", "location"))
EXAMPLE = "Example"  # the Note of a new workbook's line, which is harmless once its item is typed over
_NOTE = declare("note", "Note", "text", "For your own memory.", "Reason, Comment, Notes")
_ORDER_DATE = declare(
    "order_date", "Order date", "date", "The day on which it was ordered.",
    "Ordered, Ordered on, PO date, Date ordered, PO sent to vendor date, Purchase order date, Document date",
)  # fmt: skip

# fmt: off
LISTS: dict[str, tuple[Column, ...]] = {
    "open_orders": (
        _ITEM,
        declare("quantity", "Quantity", "whole", "Units still to come.",
                "Open quantity, Outstanding quantity, Remaining quantity, Quantity to receive",
                "Order quantity, Quantity ordered, On order, Units", role="stock", counts=True),
        replace(COLUMN["due_date"], help="When they will arrive.", loose_aliases=("Due", "Date")),
        _SUPPLIER, _ORDER_DATE, _LOCATION, _NOTE,
    ),
    "receipts": (
        replace(_ITEM, loose_aliases=(*_ITEM.loose_aliases, "Item description")), _SUPPLIER, _ORDER_DATE,
        declare("received_date", "Received date", "date", "The day on which it arrived.",
                "Received, Received on, Receipt date, Date received, Delivered, Delivered date, "
                "Delivery date, Delivered to client date, Goods receipt date, GR date"),
    ),
    "forecast_changes": (
        _ITEM, COLUMN["category"],
        declare("first", "From", "date", "The first day. Blank: from now.", "Start, Start date, From date"),
        declare("last", "To", "date", "The last day. Blank: for good.", "End, End date, To date, Until"),
        declare("percentage", "Percentage", "text", "Such as +30%, or -100% for no sales.",
                "Percent, %, Change %, Percent change, Percentage change, Uplift"),
        declare("quantity", "Quantity", "text", "Or units more, or fewer, over that time.",
                "Units, Extra units"),
        declare("change", "Change", "text", "Either of those.", "Adjustment, Amount"),
        _NOTE,
    ),
}
# fmt: on
_NEEDED = {
    "open_orders": (("item",), ("quantity",), ("due_date", "order_date")),
    "receipts": (("item", "supplier"), ("order_date",), ("received_date",)),
    "forecast_changes": (("item", "category"), ("percentage", "quantity", "change")),
}


def list_sheet(key: str, sheets: Sequence[Sheet], settings: Settings) -> Sheet | None:
    """From the file that the setting names, or else the sheet of this name."""
    if not (path := getattr(settings, key)):
        return sheet_named(sheets, LIST_NAMES[key])
    found = read_sheets(path)
    if len(found) > 1 and not sheet_named(found, LIST_NAMES[key]):
        raise file_error(path, "It has several sheets.", f"Call the right one {SETTING[key].label}.")
    return sheet_named(found, LIST_NAMES[key]) or found[0]


def read_list(
    key: str, sheets: Sequence[Sheet], settings: Settings, findings: Findings
) -> tuple[Table, list[Entry]] | None:
    """The list's table and its rows that could be read. None if there is no such list."""
    sheet = list_sheet(key, sheets, settings)
    if sheet is None or all(is_blank(cell) for row in sheet.rows for cell in row):
        return None
    header = find_header(sheet, LISTS[key], settings.named(key))
    names = {column.key: column.name for column in LISTS[key]}
    for keys in _NEEDED[key]:
        if header is None or header.positions.keys().isdisjoint(keys):
            problem = (
                f"{SETTING[key].label} needs a column headed {' or '.join(names[each] for each in keys)}."
            )
            raise file_error(sheet.name, problem, "Add it, or rename yours.")
    assert header is not None
    before = len(findings.faults)
    table = read_table(sheet, header, key, settings, findings)
    if settings.skip_bad_rows:
        findings.skipped += findings.faults[before:]
        del findings.faults[before:]
    return table, [
        entry for entry in read_entries(table) if entry.values and BAD not in entry.values.values()
    ]


def refuse_line(findings: Findings, settings: Settings, fault: Fault) -> None:
    (findings.skipped if settings.skip_bad_rows else findings.faults).append(fault)
