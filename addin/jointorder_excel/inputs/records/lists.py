"""The lists beside the item table, each on a sheet or in a file: open orders, receipts and the like."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jointorder_excel.inputs.cells import Sheet, is_blank
from jointorder_excel.inputs.faults import Fault, file_error
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.items import COLUMN, Column, declare
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.sheets import LIST_NAMES, sheet_named
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.study.items import Entry, read_entries, supplier_key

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
    "promotions": (
        _ITEM, COLUMN["category"],
        declare("first", "From", "date", "The first day.", "Start, Start date, From date, Valid from"),
        declare("last", "To", "date", "The last day.", "End, End date, To date, Until, Valid to"),
        declare("discount", "Discount", "share", "The share off the price, if you know it, such as 20%.",
                "Percent off, Price cut, Markdown", most=1.0),
        declare("name", "Name", "text", "For your own memory.",
                "Promotion, Promotion name, Campaign, Note, Comment"),
        _LOCATION,
    ),
}
# fmt: on
_NEEDED = {
    "open_orders": (("item",), ("quantity",), ("due_date", "order_date")),
    "receipts": (("item", "supplier"), ("order_date",), ("received_date",)),
    "forecast_changes": (("item", "category"), ("percentage", "quantity", "change")),
    "promotions": (("item", "category"), ("first",), ("last",)),
}
_SINCE = {"promotions": 3}  # the format version from which a sheet of that name is that list


class Items(NamedTuple):
    """The rows of the item table, as the lines of a list name them."""

    by_code: dict[str, list[Entry]]
    by_category: dict[str, list[Entry]]

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Items":
        items = cls({}, {})
        for entry in entries:
            items.by_category.setdefault(supplier_key(str(entry.values.get("category", ""))), []).append(
                entry
            )
            code = str(entry.values.get("item")).casefold()
            for spelling in {code, f"#{code.lstrip('0')}"}:
                items.by_code.setdefault(spelling, []).append(entry)
        return items

    def find(self, line: Entry) -> list[Entry]:
        """The rows of the line's item, at any supplier and location that it names."""
        code = str(line.values.get("item", "")).casefold()
        rows = self.by_code.get(code) or self.by_code.get(f"#{code.lstrip('0')}", [])
        for name in ("supplier", "location"):
            rows = [
                row for row in rows if supplier_key(getattr(row, name)) == supplier_key(getattr(line, name))
            ] or rows
        return rows

    def named(self, line: Entry) -> list[Entry]:
        """The rows of the line's item or, if it has none, of its category."""
        if "item" in line.values:
            return self.find(line)
        return self.by_category.get(supplier_key(line.values.get("category", "\0")), [])


def list_sheet(key: str, sheets: Sequence[Sheet], settings: Settings) -> Sheet | None:
    """From the sheet or the file that the setting names, or else the sheet of this name."""
    if not (path := getattr(settings, key)):
        return sheet_named(sheets, LIST_NAMES[key])
    if key in _SINCE and (own := sheet_named(sheets, [path.casefold()])) and not own.separator:
        return own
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
    label, may_be_other = SETTING[key].label, key in _SINCE and not getattr(settings, key)
    if may_be_other and settings.format_version < _SINCE[key]:
        findings.checks.append(
            f"The sheet {sheet.name} is not used, as this workbook is older than that list. To use it, "
            f'add the setting {label} with the value "{sheet.name}". Otherwise rename the sheet.'
        )
        return None
    for keys in _NEEDED[key]:
        if header is None or header.positions.keys().isdisjoint(keys):
            problem = f"{label} needs a column headed {' or '.join(names[each] for each in keys)}."
            if not may_be_other:
                raise file_error(sheet.name, problem, "Add it, or rename yours.")
            findings.checks.append(
                f"The sheet {sheet.name} is not used. {problem} Add it, or rename the sheet."
            )
            return None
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
