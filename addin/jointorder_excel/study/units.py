"""The item table's units: prices per 100, purchase units and fractions."""

import math
from typing import Any

from jointorder_excel.inputs.faults import quoted
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.records.lists import BreakLine, OrderLine
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.packaging import are_same, is_a_measure, pieces_in
from jointorder_excel.study.catalogue import codes
from jointorder_excel.study.measures import has_fraction, is_measured
from jointorder_excel.study.model import ItemRow

_COUNTED = [
    each
    for key, each in COLUMN.items()
    if each.counts and each.role != "result" and not each.is_tiered and key != "units_since_order"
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


def stock_units_in(table: Table[Any], line: OrderLine | BreakLine, row: ItemRow) -> float | None:
    """How many of the item's units the line's Unit holds. None, with a fault, if nothing says."""
    bought, pieces = row.in_one_bought, pieces_in(line.unit)
    if are_same(line.unit, row.unit):
        return 1
    may_be_own = pieces is not None or (row.unit is None and is_a_measure(line.unit))
    if bought and (are_same(line.unit, row.bought_in) or not (row.bought_in or may_be_own)):
        return bought
    if pieces and (own := pieces_in(row.unit)):
        return pieces / own
    if row.unit is None:
        if pieces != 1 and not is_a_measure(line.unit):
            problem = (
                "The item table does not say what this item is counted in, "
                "so that is taken to be the line's unit."
            )
            table.check(
                line, "unit", problem, "Give the item its Unit, and a Conversion factor if that is another."
            )
        return 1
    problem = (
        f"The item is counted in {quoted(row.unit)}, and nothing says how many of those this unit holds."
    )
    table.refuse(
        line,
        "unit",
        problem,
        "Give the item this Purchase unit and a Conversion factor, or the line a Conversion factor.",
    )
    return None
