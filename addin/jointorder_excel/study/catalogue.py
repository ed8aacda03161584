"""What an ERP's item table has beyond one row for each item: rows that are not stock, bins, and stock that
is not free. Each step changes the rows.
"""

from collections.abc import Sequence
from typing import Any

from jointorder_excel.inputs.cells import cell_text
from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.columns.headers import Sureness, header_concepts
from jointorder_excel.inputs.faults import file_error
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN, ITEMS
from jointorder_excel.inputs.tables.column_report import missing_column
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.statuses import stock_kind
from jointorder_excel.inputs.values.units import words
from jointorder_excel.phrases import listing
from jointorder_excel.study.codes import name_key
from jointorder_excel.study.model import ItemRow

NO_SUPPLIER = "No supplier"  # the group of an export's items that name none
STOCK_FIGURES = ("on_hand", "unusable", "committed", "on_order", "backorders")
_FEWEST_BINS = 5  # locations, each with an item or two of its own, before they are taken for shelves


def codes(rows: Sequence[ItemRow]) -> list[str]:
    return [row.code or row.description or f"row {row.row}" for row in rows]


def leave_out_other_rows(items: Table[ItemRow]) -> list[ItemRow]:
    """Take services, kits and the like out of the table, faults and all, and give them."""
    has_tracked = any(row.tracked for row in items.records)
    kits = [row for row in items.records if row.is_kit or stock_kind(row.item_type or "") == "kit"]
    others = [
        row
        for row in items.records
        if (stock_kind(row.item_type) == "not goods" if row.item_type else False)
        or (has_tracked and row.tracked is False and stock_kind(row.item_type or "") != "kit")
    ]
    others += [row for row in items.records if _is_not_carried(row, items) and row not in (*kits, *others)]
    others = [
        row for row in others if (row.on_hand or 0) <= 0 and not row.is_kit
    ]  # what is on the shelf is stock
    if not (kits or others):
        return []
    findings, typed = items.findings, map(items.header.text, ("item_type", "tracked"))
    if len(kits) + len(others) == len(items.records):
        if any(row.is_kit for row in kits):
            raise file_error(
                items.sheet.name, "It has only kits, which are never ordered.", "Add their parts."
            )
        findings.checks.append(f"{items.sheet.name}: No row is typed as stock, so all of them are planned.")
        return []
    remedy = (
        f"If one is bought and kept in stock, change its {' and '.join(filter(None, typed)) or 'On hand'}."
    )
    text = "Kits and assemblies are not ordered, and their demand is not added to that of their parts"
    unlisted = [row for row in kits if not row.is_kit]
    findings.checks += of_items(text, codes(unlisted), f"List the parts under Kits (--kits). {remedy}")
    is_wanted = any(row.demand or row.current_max for row in others)
    said = of_items("Not stock, and so not planned", codes(others), remedy)
    (findings.checks if is_wanted else findings.notes).extend(said)
    for row in (*kits, *others):
        row.is_stock = False
        items.refused.pop(row.row, None)
    items.records = [row for row in items.records if row.is_stock]
    return [*kits, *others]


def _is_not_carried(row: ItemRow, items: Table[ItemRow]) -> bool:
    """Shopify lists every item at every location, and says so where it is not kept."""
    return "on_hand" in row.unread and words(cell_text(items.cell(row.row, "on_hand"))) == ("not", "stocked")


def add_up_bins(items: Table[ItemRow]) -> list[ItemRow]:
    """Give the first of an item's rows the stock of all its bins or lots. The others are taken out, and
    given.
    """
    by_item: dict[object, list[ItemRow]] = {}
    for row in items.sound() if "bin" in items.columns else ():
        by_item.setdefault((row.item or row.row, row.supplier, row.location), []).append(row)
    spread = [rows for rows in by_item.values() if len({row.bin for row in rows}) == len(rows) > 1]
    repeated = []
    for rows in spread:
        first, *others = rows
        repeated += [first] * add_up(rows)
        for row in others:
            row.is_stock = False
            for key in COLUMN:
                first.fill(key, row)
    items.findings.notes += of_items(
        "The stock of several bins or lots is added up", codes([rows[0] for rows in spread])
    )
    items.findings.checks += counted_once(codes(repeated))
    items.records = [row for row in items.records if row.is_stock]
    return [row for rows in spread for row in rows[1:]]


def add_up(rows: Sequence[Record], may_repeat: bool = True) -> bool:
    """Give the first row the stock of all. Gives whether a figure was in each alike, and was counted once."""
    first, has_repeats = rows[0], False
    for key in STOCK_FIGURES:
        values = [getattr(row, key) for row in rows if getattr(row, key) is not None]
        is_repeated = (
            may_repeat and key not in ("on_hand", "unusable") and values == [getattr(first, key)] * len(rows)
        )
        has_repeats |= bool(is_repeated and values[0] and len(rows) > 1)
        setattr(first, key, sum(values[:1] if is_repeated else values) if values else None)
    return has_repeats


def counted_once(names: Sequence[str]) -> list[str]:
    text = "What is on order or promised is the same in each bin's row, so it is counted once"
    return of_items(text, names, "If it is not the item's total, keep one row.")


def drop_bins(items: Table[ItemRow]) -> None:
    """A Location that is nearly every item's own is a place on a shelf, and orders nothing."""
    rows = items.records
    places = {row.location for row in rows} - {None}
    if len(places) >= max(_FEWEST_BINS, len(rows) / 3) and len(
        {(row.item, row.supplier) for row in rows}
    ) == len(rows):
        items.findings.notes.append(
            f"{items.sheet.name}: The locations look like shelves, so they do not order apart."
        )
        for row in rows:
            row.location = None


def check_names(items: Table[ItemRow]) -> None:
    """Every row has a code, once for its supplier, and a supplier if any row has one."""
    if "item" not in items.columns:
        items.findings.faults.append(missing_column(items.header, ["item"], "Add one with each item's code."))
        return
    _fill_suppliers(items)
    seen: dict[tuple[str, str], ItemRow] = {}
    exact: dict[tuple[str, str], ItemRow] = {}
    for row in items.records:
        if not row.has("item"):
            items.refuse(row, "item", "Item is missing.", "Type its code, or delete the row.")
        if row.item is None:
            continue
        supplier = name_key(f"{row.supplier or ''}, {row.location or ''}")
        twin = exact.setdefault((supplier, row.item), row)
        if twin is not row:
            remedy = "Keep one row for each item of a supplier, or add a Location column."
            items.refuse(row, "item", f"This item is also in row {twin.row}.", remedy)
        elif seen.setdefault((supplier, row.item.casefold()), row) is not row:
            problem = "This code differs from an earlier one only in case. They are planned as two items."
            items.check(row, "item", problem, "If they are one, keep one row.")


def _fill_suppliers(items: Table[ItemRow]) -> None:
    """Under our own header a blank supplier is a slip. An export has items that never had one."""
    without = [row for row in items.records if not row.has("supplier")]
    if not any(row.supplier for row in items.records):
        return
    is_export = items.header.sureness("supplier") is not Sureness.NAME and not items.findings.skips
    for row in without:
        if is_export:
            row.supplier = NO_SUPPLIER
        else:
            items.refuse(row, "supplier", "Supplier is missing.", "Type it on every row.")
            row.unread |= {"supplier"}
    if is_export:
        text = (
            f'{items.sheet.name}: Planned together as "{NO_SUPPLIER}", '
            f"as their {items.header.text('supplier')} is blank"
        )
        items.findings.checks += of_items(text, codes(without), "Give each its supplier.")


def settle_stock(items: Table[Any]) -> list[str]:
    """Stock that is headed as available or unrestricted has had the rest taken off already.

    Gives the keys of what it is net of.
    """
    said = header_concepts(items.header.text("on_hand"), ITEMS)
    is_free = not said.isdisjoint(("available", "free"))
    taken_off = [
        key for key in ("committed", "unusable") if is_free or (key == "unusable" and "unrestricted" in said)
    ]
    if net_of := [key for key in taken_off if key in items.columns]:
        names = listing([COLUMN[key].name for key in net_of])
        items.findings.notes.append(
            f'{items.sheet.name}: "{items.header.text("on_hand")}" is taken as net of {names}.'
        )
    for row in items.records:
        for key in net_of:
            setattr(row, key, None)
        if row.unusable and row.on_hand is not None and row.unusable > row.on_hand:
            remedy = f"If On hand leaves them out already, set {items.header.naming('Unusable=')}."
            items.check(row, "unusable", "More units are unusable than are on hand, so none counts.", remedy)
    return taken_off
