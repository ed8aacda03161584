"""The levels typed beside the items, with the supplier's Q and T, as a Rule."""

from jointorder import Levels, ProblemError, Rule
from jointorder_excel.inputs.faults import Fault
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.tables.column_report import missing_column
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.suppliers import Listing, Supplier

NO_LEVEL = "S is missing."


def given_levels(supplier: Supplier, items: Table[ItemRow]) -> tuple[Levels | None, ...]:
    """Each row's own, or None where it has no S or they are faulty."""
    found = (
        None if row.order_up_to is None else _levels(row, items, supplier.measure) for row in supplier.rows
    )
    return tuple(each if isinstance(each, Levels) else None for each in found)


def read_rule(
    supplier: Supplier, items: Table[ItemRow], listing: Listing | None
) -> tuple[Rule | None, list[Fault]]:
    """The supplier's rule, or the faults that keep its levels from being one."""
    if "order_up_to" not in items.columns:
        remedy = "Add one with each item's order-up-to level, or solve first."
        return None, [missing_column(items.header, ["order_up_to"], remedy)]
    faults, measure = list(supplier.level_faults), supplier.measure
    if listing and supplier.listed:
        faults += listing.level_faults.get(supplier.listed.row, [])
    levels = []
    for row in supplier.rows:
        found = items.level_faults.get(row.row) or _levels(row, items, measure)
        if isinstance(found, Levels):
            levels.append(found)
        else:
            faults += found
    if faults:
        return None, faults

    quantity, time = supplier.terms.quantity_trigger, supplier.terms.time_trigger
    if quantity and not measure.is_whole(quantity):
        return None, [supplier.fault("quantity_trigger", "Q is not a whole number.", "Type a whole number.")]
    wanted = any(
        level.can_order is not None and (row.demand or row.may_sell)
        for row, level in zip(supplier.rows, levels, strict=True)
    )
    if wanted and quantity is None and time is None and not any(level.calls for level in levels):
        problem = f"Nothing sets off an order for {supplier.title}."
        remedy = "Give Q or T (in their columns, or with --q or --t), or a Must order level."
        if listing and supplier.listed and "quantity_trigger" in listing.columns:
            return None, [listing.fault(supplier.listed.row, "quantity_trigger", problem, remedy)]
        return None, [items.fault(supplier.rows[0].row, "quantity_trigger", problem, remedy)]
    return Rule(tuple(levels), measure.count(quantity) if quantity else None, time), []


def _levels(row: ItemRow, items: Table[ItemRow], measure: Measure) -> Levels | list[Fault]:
    def fault(key: str, problem: str, remedy: str) -> list[Fault]:
        return [items.fault(row.row, key, problem, remedy)]

    if row.retired:
        return Levels(0, None)
    if row.order_up_to is None and (row.demand or row.may_sell):
        return fault("order_up_to", NO_LEVEL, "Type the level, or solve first.")
    for key in ("order_up_to", "can_order", "must_order"):
        if isinstance(level := getattr(row, key), float) and not measure.is_whole(level):
            return fault(key, f"{COLUMN[key].name} is not a whole number.", "Type a whole number.")
    up_to = measure.count(row.order_up_to or 0)
    can = (
        up_to - 1
        if row.can_order is None
        else None
        if isinstance(row.can_order, str)
        else measure.count(row.can_order)
    )
    must = None if row.must_order is None else measure.count(row.must_order)
    urgency = tuple((round(measure.in_steps(position), 6), share) for position, share in row.urgency or ())
    try:
        return Levels(up_to, can, must, row.every or 1, urgency or None)
    except ProblemError as error:
        if can is not None and can >= up_to:
            return fault("can_order", str(error), "Lower it, or clear it for S - 1.")
        if must is not None and (can is None or must > can):
            return fault("must_order", str(error), "Lower it or clear it.")
        if urgency:
            return fault("urgency", str(error), "")
        return fault("every", "Every cannot go with a Must order level.", "Clear one.")
