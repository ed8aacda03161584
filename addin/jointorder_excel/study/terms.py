"""Whether a supplier's terms go together and with its items, and the Problem that they then make."""

from collections.abc import Sequence

from jointorder import Problem, ProblemError
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.records.items import COLUMN, in_our_words
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.column_report import missing_column
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.ranges import in_order
from jointorder_excel.inputs.values.units import DAYS, convert
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.suppliers import Listing, Supplier

_KEY = "joint_order_cost"


def check_joint_costs(suppliers: Sequence[Supplier], items: Table[ItemRow], listing: Listing | None) -> None:
    """Refuse the rows of a supplier that has none, or the table if it has no such column."""
    without = [supplier for supplier in suppliers if not supplier.terms.has(_KEY)]
    if without and not any(_KEY in table.columns for table in (items, listing) if table):
        remedy = "Add it here or on a Suppliers sheet, or give --joint-order-cost. It may be 0."
        items.findings.faults.append(missing_column(items.header, [_KEY], remedy))
        return
    for supplier in without:
        problem, remedy = f"There is no Joint order cost for {supplier.title}.", "Type it. It may be 0."
        if listing and supplier.listed and _KEY in listing.columns:
            fault = listing.fault(supplier.listed.row, _KEY, problem, remedy)
        elif _KEY in items.columns:
            fault = items.fault(supplier.rows[0].row, _KEY, problem, remedy)
        else:
            fault = items.fault(
                supplier.rows[0].row, "supplier", problem, "Add the supplier to the Suppliers sheet."
            )
        for row in supplier.rows:
            items.refused.setdefault(row.row, []).append(fault)


def check_terms(supplier: Supplier, items: Table[ItemRow], time_unit: str) -> None:
    """Once its items are built."""
    live = [
        row
        for row in supplier.rows
        if row.row in supplier.items and (supplier.items[row.row].demand or row.may_sell)
    ]
    _check_freight(supplier, items)
    _check_prices(supplier, items, live)
    _check_trucks(supplier, items, live)
    _join_closures(supplier, items)
    interval, wait = _order_interval(supplier, time_unit), supplier.terms.max_wait
    if interval and wait is not None and interval > wait * (1 + 1e-9):
        problem = (
            f"The order days of {supplier.title} ({supplier.terms.order_days}) are further apart than "
            "Max wait."
        )
        items.findings.faults.append(supplier.fault("max_wait", problem, "Raise Max wait or clear it."))
    # Where only skipped rows gave one of the terms, the supplier's other rows cannot be planned either.
    for key in sorted(supplier.terms.unread & items.columns.keys()) if items.findings.skips else ():
        for row in (
            row for row in supplier.rows if row.row not in items.refused and COLUMN[key].role == "input"
        ):
            items.refuse(
                row, key, f"The {COLUMN[key].name} of {supplier.title} cannot be read.", "Correct it."
            )


def _check_freight(supplier: Supplier, items: Table[ItemRow]) -> None:
    if supplier.terms.free_freight_from and not supplier.terms.has("freight"):
        problem = "Free freight from changes nothing, as there is no Freight to save."
        remedy = "Give the Freight (--freight) that smaller orders pay."
        items.findings.checks.append(supplier.fault("free_freight_from", problem, remedy))


def _check_prices(supplier: Supplier, items: Table[ItemRow], live: Sequence[ItemRow]) -> None:
    """A term that is about the value of an order needs them all."""
    terms = supplier.terms
    key = "minimum_order_value" if terms.minimum_order_value or not terms.freight else "free_freight_from"
    unpriced = [row for row in live if not row.unit_cost] if getattr(terms, key) else []
    problem = f"The {COLUMN[key].name} of {supplier.title} needs a Unit cost above 0 for each item."
    if unpriced and "unit_cost" not in items.columns:
        items.findings.faults.append(supplier.fault(key, problem, "Add a Unit cost column."))
        return
    for row in unpriced:
        items.refuse(row, "unit_cost", problem, "Type it.")


def _check_trucks(supplier: Supplier, items: Table[ItemRow], live: Sequence[ItemRow]) -> None:
    for key, room in (("weight", supplier.terms.truck_weight), ("volume", supplier.terms.truck_volume)):
        name = COLUMN[key].name
        for row in live if room else ():
            item = supplier.items[row.row]
            if not row.has(key):
                items.refuse(row, key, f"Truck {key} needs each item's {name}.", "Type it.")
            elif room and (least := item.smallest_line * getattr(item, key)) > room * (1 + 1e-9):
                problem = (
                    f"The smallest line of this item has a {key} of {least:,g}, and a truck holds {room:,g}."
                )
                items.refuse(row, key, problem, f"Check {name}, the pack and minimum, and Truck {key}.")


def _join_closures(supplier: Supplier, items: Table[ItemRow]) -> None:
    """Make Closed from and Closed to a part of Closed."""
    terms = supplier.terms
    first, last, terms.closed_from, terms.closed_to = terms.closed_from, terms.closed_to, None, None
    if (first or last) and terms.unread.isdisjoint(("closed", "closed_from", "closed_to")):
        try:
            if not (first and last):
                raise Unreadable("A closure has only one of Closed from and Closed to.", "Give both.")
            terms.closed = in_order([*(terms.closed or ()), (first, last)])
        except Unreadable as refusal:
            key = "closed_from" if first else "closed_to"
            items.findings.faults.append(supplier.fault(key, refusal.problem, refusal.remedy))


def _order_interval(supplier: Supplier, time_unit: str) -> float | None:
    days = supplier.terms.order_days
    return convert(days.interval_days, "span", "day", time_unit) if days else None


def build_problem(supplier: Supplier, items: Table[ItemRow], settings: Settings) -> Problem | None:
    """The supplier's Problem, once its rows and terms are known to be sound."""
    terms, rate = supplier.terms, supplier.rows[0].rate
    gaps = terms.order_days.gaps if terms.order_days else ()
    try:
        return Problem(
            tuple(supplier.items[row.row] for row in supplier.rows),
            terms.joint_order_cost or 0.0,
            ", ".join(filter(None, (supplier.name, supplier.location))),
            terms.max_wait,
            (terms.minimum_order_value or 0.0) * rate,
            _order_interval(supplier, settings.time_unit),
            gaps if len(set(gaps)) > 1 else (),
            settings.fill_rate_counts == "lines",
            terms.truck_weight or None,
            terms.truck_volume or None,
            supplier.measure.step,
            DAYS["year"] / DAYS[settings.time_unit],
            terms.freight or 0.0,
            terms.free_freight_from and terms.free_freight_from * rate,
        )
    except ProblemError as error:
        row = next((each for each in supplier.rows if each.item == error.item), supplier.rows[0])
        key = "item" if error.item else "supplier"
        items.findings.faults.append(items.fault(row.row, key, in_our_words(error), ""))
        return None
