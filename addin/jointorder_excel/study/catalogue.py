"""What an ERP's item table says beyond one row for each item in our units: rows that are not stock, shelves,
prices per 100, purchase units, currencies, and stock that is not free. Each step changes the rows.
"""

import math
from collections.abc import Sequence

from jointorder_excel.inputs.columns.headers import Sureness, header_concepts
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN, ITEMS
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.tables.unread import missing_column
from jointorder_excel.inputs.values.currencies import distinct_currencies
from jointorder_excel.inputs.values.statuses import stock_kind
from jointorder_excel.phrases import listing
from jointorder_excel.study.codes import name_key
from jointorder_excel.study.measures import has_fraction, is_measured
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.packaging import are_same

NO_SUPPLIER = "No supplier"  # the group of an export's items that name none
_FEWEST_BINS = 5  # locations, each with an item or two of its own, before they are taken for shelves
_COUNTED = [
    each
    for key, each in COLUMN.items()
    if each.counts and each.role != "result" and key != "units_since_order"
]


def codes(rows: Sequence[ItemRow]) -> list[str]:
    return [row.code or row.description or f"row {row.row}" for row in rows]


def leave_out_other_rows(items: Table[ItemRow]) -> list[ItemRow]:
    """Take services, kits and the like out of the table, faults and all, and give them."""
    has_tracked = any(row.tracked for row in items.records)
    kits = [row for row in items.records if row.item_type and stock_kind(row.item_type) == "kit"]
    others = [
        row
        for row in items.records
        if (stock_kind(row.item_type) == "not goods" if row.item_type else False)
        or (has_tracked and row.tracked is False and stock_kind(row.item_type or "") != "kit")
    ]
    others = [row for row in others if (row.on_hand or 0) <= 0]  # what is on the shelf is stock
    if not (kits or others):
        return []
    findings, typed = items.findings, map(items.header.text, ("item_type", "tracked"))
    if len(kits) + len(others) == len(items.records):
        findings.checks.append(f"{items.sheet.name}: No row is typed as stock, so all of them are planned.")
        return []
    remedy = f"If one is bought and kept in stock, change its {' and '.join(filter(None, typed))}."
    text = "Kits and assemblies are not ordered, and their demand is not added to that of their parts"
    findings.checks += of_items(text, codes(kits), remedy)
    is_wanted = any(row.demand or row.current_max for row in others)
    said = of_items("Not stock, and so not planned", codes(others), remedy)
    (findings.checks if is_wanted else findings.notes).extend(said)
    for row in (*kits, *others):
        row.is_stock = False
        items.refused.pop(row.row, None)
    items.records = [row for row in items.records if row.is_stock]
    return [*kits, *others]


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


def settle_stock(items: Table[ItemRow]) -> None:
    """Stock that is headed as available or unrestricted has had the rest taken off already."""
    said = header_concepts(items.header.text("on_hand"), ITEMS)
    is_free = not said.isdisjoint(("available", "free"))
    net_of = [
        key for key in ("committed", "unusable") if is_free or (key == "unusable" and "unrestricted" in said)
    ]
    if net_of := [key for key in net_of if key in items.columns]:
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


def round_to_whole_units(items: Table[ItemRow]) -> None:
    """What is on hand keeps its fraction, as part of a unit is not an empty shelf."""
    columns = [
        each for each in _COUNTED if any(has_fraction(getattr(row, each.key)) for row in items.records)
    ]
    for row in (row for row in items.records if columns and not is_measured(row)):
        for column in (each for each in columns if has_fraction(getattr(row, each.key))):
            way, rounding = ("up", math.ceil) if column.key == "minimum_order" else ("down", math.floor)
            remedy = "Plans count whole units, unless the Unit is kg, m or the like."
            if column.key != "unusable":
                items.note(row, column.key, f"{column.name} is rounded {way}.", remedy)
            if column.key not in ("on_hand", "unusable"):
                setattr(row, column.key, rounding(getattr(row, column.key)))


def convert_units(items: Table[ItemRow]) -> None:
    """Afterwards every price and quantity is for one stock unit."""
    boxed = []
    for row in (row for row in items.records if not row.unread):
        if row.price_unit and row.unit_cost:
            row.unit_cost /= row.price_unit
        factor, row.bought_in = row.conversion, row.purchase_unit
        row.price_unit = row.conversion = row.purchase_unit = None
        if factor:
            row.in_one_bought = factor
            boxed += [row] * _to_stock_units(row, factor)
        elif row.bought_in and row.unit and not are_same(row.bought_in, row.unit):
            row.in_one_bought = row.pack_size
            if row.pack_size is None:
                problem = (
                    "The item is bought and stocked in different units, and the order is in the stock unit."
                )
                items.check(row, "purchase_unit", problem, "Give a Conversion factor.")
    text = (
        "Pack size, Minimum order and Maximum order are taken as purchase units, and Unit cost as for one "
        "stock unit"
    )
    items.findings.checks += of_items(text, codes(boxed))


def _to_stock_units(row: ItemRow, factor: float) -> bool:
    """A size that is no multiple of the factor is in purchase units. Gives whether one that was typed was."""
    was_typed = False
    for key, usual in (("pack_size", 1), ("minimum_order", 0), ("maximum_order", 0)) if factor != 1 else ():
        size = usual if getattr(row, key) is None else getattr(row, key)
        if size and (size < factor or not math.isclose(size / factor, round(size / factor))):
            units = float(size * factor)
            setattr(row, key, round(units) if units.is_integer() else round(units, 9))
            was_typed |= size != usual
    return was_typed


def check_currencies(items: Table[ItemRow], in_amounts: set[str]) -> None:
    """`in_amounts` are those that other tables' amounts name. A supplier with none has the company's own."""
    live = [row for row in items.records if not row.retired]
    stated = {row.currency for row in live if row.currency}
    names = distinct_currencies(stated | items.currencies | in_amounts)
    if stated and {row.supplier for row in live} - {row.supplier for row in live if row.currency}:
        names.append("one that is left blank")
    if len(names) > 1:
        items.findings.checks.append(
            f"{items.sheet.name} has amounts in {listing(names)}, and they are compared and added up as they "
            "stand. No Exchange rate is applied: convert the costs to one currency."
        )
