"""The levels typed beside the items, with the supplier's Q and T, as a Rule."""

import math

from jointorder import Levels, ProblemError, Rule
from jointorder_excel.inputs.faults import Fault
from jointorder_excel.inputs.records.items import COLUMN, NEVER
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.catalogue import RETIRED
from jointorder_excel.study.items import Entry
from jointorder_excel.study.suppliers import Supplier


def read_rule(supplier: Supplier, items: Table, listing: Table | None) -> tuple[Rule | None, list[Fault]]:
    """The supplier's rule, or the faults that keep its levels from being one."""
    if "order_up_to" not in items.values:
        return None, [
            items.missing_column("S", "Add one with each item's order-up-to level, or solve first.")
        ]
    faults = list(supplier.level_faults)
    if listing and supplier.listed:
        faults += listing.level_faults.get(supplier.listed.index, [])
    levels = []
    for entry in supplier.entries:
        found = items.level_faults.get(entry.index) or _levels(entry, items, supplier.steps)
        if isinstance(found, Levels):
            levels.append(found)
        else:
            faults += found
    if faults:
        return None, faults

    quantity, time = supplier.values.get("quantity_trigger"), supplier.values.get("time_trigger")
    if quantity and not math.isclose(quantity * supplier.steps, round(quantity * supplier.steps)):
        return None, [supplier.fault("quantity_trigger", "Q is not a whole number.", "Type a whole number.")]
    quantity = quantity and round(quantity * supplier.steps)
    wanted = any(
        level.can_order is not None and (entry.values["demand"] or entry.may_sell)
        for entry, level in zip(supplier.entries, levels, strict=True)
    )
    if wanted and quantity is None and time is None and not any(level.calls for level in levels):
        problem = f"Nothing sets off an order for {supplier.title}."
        remedy = "Give Q or T (in their columns, or with --q or --t), or a Must order level."
        if listing and supplier.listed and "quantity_trigger" in listing.values:
            return None, [listing.fault(supplier.listed.index, "quantity_trigger", problem, remedy)]
        return None, [items.fault(supplier.entries[0].index, "quantity_trigger", problem, remedy)]
    return Rule(tuple(levels), quantity, time), []


def _levels(entry: Entry, items: Table, steps: int) -> Levels | list[Fault]:
    values = dict(entry.values)
    if RETIRED in values:
        return Levels(0, None)
    if "order_up_to" not in values and (values["demand"] or entry.may_sell):
        return [items.fault(entry.index, "order_up_to", "S is missing.", "Type the level, or solve first.")]
    for key in values.keys() & {"order_up_to", "can_order", "must_order"}:
        if values[key] != NEVER:
            if not math.isclose(values[key] * steps, round(values[key] * steps)):
                return [
                    items.fault(
                        entry.index, key, f"{COLUMN[key].name} is not a whole number.", "Type a whole number."
                    )
                ]
            values[key] = round(values[key] * steps)
    up_to = values.get("order_up_to", 0)
    can, must, every = values.get("can_order", up_to - 1), values.get("must_order"), values.get("every", 1)
    can = None if can == NEVER else can
    urgency = tuple((round(position * steps, 6), share) for position, share in values.get("urgency", ()))
    try:
        return Levels(up_to, can, must, every, urgency or None)
    except ProblemError as error:
        if can is not None and can >= up_to:
            return [items.fault(entry.index, "can_order", str(error), "Lower it, or clear it for S - 1.")]
        if must is not None and (can is None or must > can):
            return [items.fault(entry.index, "must_order", str(error), "Lower it or clear it.")]
        if urgency:
            return [items.fault(entry.index, "urgency", str(error), "")]
        return [items.fault(entry.index, "every", "Every cannot go with a Must order level.", "Clear one.")]
