"""The item table's units: prices per 100, purchase units, fractions and currencies."""

import math

from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.currencies import distinct_currencies
from jointorder_excel.inputs.values.packaging import are_same
from jointorder_excel.phrases import listing
from jointorder_excel.study.catalogue import codes
from jointorder_excel.study.measures import has_fraction, is_measured
from jointorder_excel.study.model import ItemRow

_COUNTED = [
    each
    for key, each in COLUMN.items()
    if each.counts and each.role != "result" and key != "units_since_order"
]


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
