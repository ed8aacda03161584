"""The Open orders list: what is still to come of each line, in the item's own unit, and when."""

import datetime as dt
from collections import defaultdict

from jointorder_excel.inputs.columns.headers import Sureness, header_concepts, meaning_of
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.records.lists import EXAMPLE, OPEN_ORDERS, OrderLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.statuses import Progress, progress_of
from jointorder_excel.phrases import counted
from jointorder_excel.study.codes import Items
from jointorder_excel.study.measures import has_fraction
from jointorder_excel.study.model import ItemRow, OpenOrder
from jointorder_excel.study.units import stock_units_in

_GONE = "cancelled, closed, received or no purchase for stock"
_LOOK_AGAIN = 'If it is on order, write "open". If it is not, write "closed".'
# By a line's progress: whether it is on order, and what a check then says of its status.
_UNSURE = {
    Progress.UNKNOWN: (True, "This status is not known, so the line counts as on order."),
    Progress.HELD: (True, "The line is on hold, and counts as on order."),
    Progress.UNSENT: (False, "The order has not been sent, so the line does not count as on order."),
    Progress.BILLED: (False, "The line is billed, so it is taken to have come."),
}


def add_open_orders(table: Table[OrderLine], items: Items, settings: Settings) -> Table[OrderLine]:
    """Give each row its `open_orders`, and as `listed` all its lines but those that were never sent."""
    _settle_columns(table, settings.day)
    left_out: dict[str, list[OrderLine]] = defaultdict(list)
    first_with: dict[tuple[object, ...], int] = {}
    is_export = "order_number" in table.columns and any(items.of_code(line.item) for line in table.records)
    for line in table.records:
        progress = Progress.CLOSED if line.closed or line.is_not_ours else progress_of(line.status or "")
        found, rows = items.of_code(line.item), items.find(line)
        for each in rows if progress is not Progress.UNSENT else ():
            each.listed += (line,)
        if progress >= Progress.COME or (found and not rows):
            table.refused.pop(line.row, None)  # nothing else on such a line matters
            left_out[_GONE if progress >= Progress.COME else "not of stock"].append(line)
        elif line.unread or line.row in table.refused:
            continue
        elif line.item is None and not (line.quantity or line.outstanding):
            left_out["headings or remarks"].append(line)
        elif not rows and line.note == EXAMPLE:
            table.findings.notes.append(
                f"{table.sheet.name}: The example's line is not used. You can delete it."
            )
        elif (units := _still_to_come(table, line, progress)) <= 0:
            left_out[_GONE].append(line)
        elif not rows and is_export:
            table.check(
                line,
                "item",
                "This item is not in the item table, so its line is left out.",
                "Check the code.",
            )
        elif (row := _row_of(table, line, rows)) and (factor := _stock_units(table, line, row, units)):
            units = round(units * factor, 9)
            order = OpenOrder(units if has_fraction(units) else round(units), line.due_date, line.order_date)
            row.open_orders += (order,)
            cells = tuple(table.sheet.rows[line.row - table.sheet.first_row])
            if line.order_number and (twin := first_with.setdefault(cells, line.row)) != line.row:
                table.check(
                    line,
                    "item",
                    f"This line repeats row {twin}, and both count.",
                    "If it is a copy, delete it.",
                )
    for reason, lines in left_out.items():
        numbers = [str(line.row) for line in lines if line.row not in table.refused]
        if numbers:
            said = (
                f"Left out {counted(len(numbers), 'line')} as {reason} (row{'s' * (len(numbers) > 1)} "
                f"{some(numbers)})."
            )
            table.findings.notes.append(f"{table.sheet.name}: {said}")
    return table


def _settle_columns(table: Table[OrderLine], today: dt.date) -> None:
    """What some columns mean depends on which others there are."""
    header, lines, findings = table.header, table.records, table.findings
    meant = meaning_of(header.text("quantity"), OPEN_ORDERS)
    unused = []
    if "quantity" in header.named and not (meant and meant.column.key == "quantity"):
        # A column that the planner calls Quantity is what is still to come, unless they name the others too.
        unused = [
            key for key in ("outstanding", "received", "cancelled", "billed") if key not in header.named
        ]
        for key in (key for key in unused if any(getattr(line, key) for line in lines)):
            if not (meant and meant.column.key == "outstanding"):
                name, place = OPEN_ORDERS.columns[key].name, header.positions[key]
                problem = (
                    f"This column is not used, as {quoted(header.text('quantity'))} is taken as still "
                    "to come."
                )
                remedy = f"To use it, set {header.renaming(place, name)} too."
                findings.checks.append(header.fault(place, problem, remedy))
    elif (
        header.sureness("outstanding") is Sureness.GUESS and {"quantity", "received"} <= table.columns.keys()
    ):
        unused = ["outstanding"]  # some systems fill in Backordered only after a first delivery
    for line in lines:
        for key in unused:
            setattr(line, key, None)
    if {line.received or 0 for line in lines} in ({0, 1}, {1}) and all(
        (line.quantity or 0) > 1 for line in lines if line.received
    ):
        place = header.positions["received"]
        remedy = f"If 1 means yes, set {header.renaming(place, 'Arrived')}."
        if "received" not in header.named and "quantity" not in header_concepts(
            header.texts[place], OPEN_ORDERS
        ):
            findings.checks.append(
                header.fault(place, "This column is read as units that have come.", remedy)
            )
    is_bare_date = (
        header.sureness("due_date") is Sureness.GUESS and "due" not in header.text("due_date").casefold()
    )
    is_past = all(line.due_date <= today for line in lines if line.due_date)
    if is_bare_date and is_past and "order_number" in table.columns and "order_date" not in table.columns:
        findings.notes.append(
            f"{table.sheet.name}: No Date is after today, so they are taken as order dates."
        )
        for line in lines:
            line.order_date, line.due_date = line.due_date, None


def _still_to_come(table: Table[OrderLine], line: OrderLine, progress: Progress) -> float:
    """In the line's own unit. 0 for a line that is not on order, or that has a fault."""
    has_figures = line.outstanding is not None or line.received is not None
    has_figures |= "received" in table.columns and not line.arrived  # a blank there is 0
    if line.outstanding is not None:
        units = line.outstanding
    elif line.quantity is None:
        if "quantity" in table.columns:
            table.refuse(line, "quantity", "Quantity is missing.", "Type it.")
        return 0
    else:
        come = (line.received or 0) if has_figures else line.quantity if line.arrived else line.billed or 0
        units = line.quantity - come - (line.cancelled or 0)
    if units <= 0:
        return 0
    if progress in _UNSURE:
        is_on_order, problem = _UNSURE[progress]
        table.check(line, "status", problem, _LOOK_AGAIN, progress_of)
        return units * is_on_order
    if not has_figures and progress is Progress.PARTLY and not line.billed:
        problem = (
            "Part of this line may have come, but no column says how much, so all of it counts as on order."
        )
        table.check(line, "status", problem, "Add a Received or an Outstanding column.")
    elif not has_figures and "outstanding" in table.columns and not table.header.named:
        table.check(
            line,
            "outstanding",
            "This is blank, so the line's whole Quantity counts.",
            "If none is to come, type 0.",
        )
    elif line.outstanding is None and has_figures and (line.billed or 0) > (line.received or 0):
        problem = "More is billed than is received. What is not received counts as on order."
        table.check(line, "billed", problem, "If it has come, enter it as received.")
    return units


def _row_of(table: Table[OrderLine], line: OrderLine, rows: list[ItemRow]) -> ItemRow | None:
    rows = [row for row in rows if not row.retired] or rows
    if not rows:
        table.refuse(
            line, "item", "This item is not in the item table.", "Correct the code, or delete the line."
        )
    elif len(rows) > 1:
        problem = "This item is in more than one row of the item table."
        table.refuse(line, "item", problem, "Give the line its Supplier or Location.")
    elif (line.due_date or dt.date.max) < (line.order_date or dt.date.min):
        # An ERP keeps the day on which it was wanted, however early.
        if "order_number" in table.columns or table.header.sureness("order_date") is Sureness.GUESS:
            line.due_date = None
            table.note(
                line, "due_date", "It is due before it was ordered, so it is taken to have no due date."
            )
            return rows[0]
        table.refuse(line, "due_date", "It is due before it was ordered.", "Correct one of the dates.")
    else:
        return rows[0]
    return None


def _stock_units(table: Table[OrderLine], line: OrderLine, row: ItemRow, units: float) -> float | None:
    """How many of the item's units one of the line's is. None, with a fault, if nothing says."""
    if line.outstanding is not None and "base" in table.header.text("outstanding").casefold():
        return 1
    if line.conversion or (line.base_quantity and line.quantity):
        return line.conversion or (line.base_quantity or 1) / (line.quantity or 1)
    bought = row.in_one_bought
    if line.unit is None:
        if bought and row.bought_in and has_fraction(units / bought):
            problem = "This is no whole number of the item's purchase unit, and is taken as units of stock."
            table.check(line, "quantity", problem, "If it counts purchase units, give the line its Unit.")
        return 1
    return stock_units_in(table, line, row)


def add_unlisted_orders(items: Table[ItemRow]) -> None:
    """Where an item has lines, they are what is on order, with whatever On order says beyond them."""
    undated = []
    for row in items.records:
        due, row.due_date = row.due_date, None
        if not (row.on_order or row.open_orders):
            continue
        if (rest := (row.on_order or 0) - sum(order.units for order in row.open_orders)) > 0:
            row.unlisted = OpenOrder(rest, due, None)
            undated += [row.code] * bool(row.open_orders and not due)
        if row.open_orders or due:
            row.open_orders += (row.unlisted,) if row.unlisted else ()
            row.on_order = sum(order.units for order in row.open_orders)
    if undated:
        items.findings.checks.append(
            f"On order is more than the open orders add up to, and the rest has no date: {some(undated)}."
        )
