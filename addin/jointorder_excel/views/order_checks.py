"""What must be right about today's stock before an order rests on it."""

from collections.abc import Iterator, Sequence
from datetime import date

from jointorder_excel.inputs.faults import Fault, some
from jointorder_excel.inputs.tables.study import Group, Study
from jointorder_excel.views.order_words import SupplierOrder

_FILL_WORTH_A_WARNING = 0.005


def faults(study: Study, today: date) -> Iterator[Fault]:
    if "on_hand" not in study.items.columns:
        yield Fault(
            study.items.sheet.name,
            "",
            None,
            "There is no On hand column, so today's stock is not known.",
            'Add one, or name yours with --column "On hand=Your header".',
        )
    for group in study.groups:
        if group.last_order_date is not None and group.last_order_date > today:
            yield _supplier_fault(
                study,
                group,
                "last_order_date",
                f"The last order date, {group.last_order_date}, is after today, {today}.",
                "Correct it, or check the Date order and Today settings.",
            )


def _supplier_fault(study: Study, group: Group, key: str, problem: str, remedy: str) -> Fault:
    if study.suppliers and group.supplier_row and key in study.suppliers.columns:
        return study.suppliers.fault(group.supplier_row, key, problem, remedy)
    if key in study.items.columns:
        row = next((row for row in group.rows if key in row.values), group.rows[0])
        return study.items.fault(row.row, key, problem, remedy)
    return Fault("Settings", "", None, problem, remedy)


def blank_stock(study: Study) -> list[Fault]:
    """Items that might need ordering and have no On hand. A blank is not taken for an empty shelf."""
    if "on_hand" not in study.items.columns:
        return []
    return [
        study.items.fault(
            row.row,
            "on_hand",
            f"On hand is blank for item {item.name}, so it cannot be ordered.",
            "Type the stock, or 0 if there is none.",
        )
        for group in study.groups
        for item, row in zip(group.problem.items, group.rows, strict=True)
        if row.on_hand is None and (item.demand or row.backorders or row.values.get("order_up_to"))
    ]


def warnings(study: Study, orders: Sequence[SupplierOrder]) -> Iterator[str]:
    yield from _stock_warnings(study, orders)
    undated = [order.name for order in orders if order.calendar.last_order is None and _needs_date(order)]
    if undated:
        yield (
            f"No Last order date for {some(undated)}. The time and sales since the last order are "
            "estimated from the stock. Give the date for a firm answer."
        )
    unrecorded = [order.name for order in orders if _last_order_is_missing(order)]
    if unrecorded:
        yield (
            f"The last order from {some(unrecorded)} cannot have arrived yet, but nothing is On order. "
            "If it is still on its way, enter it, or it will be ordered twice."
        )
    slow = [order.name for order in orders if _may_wait_too_long(order)]
    if slow:
        yield (
            f"The rule for {some(slow)} has no T within Max wait, so this answer does not keep to it. "
            "Give a shorter T, or solve with a policy that has a timer."
        )
    if late := [order.name for order in orders if order.advice.lost_by_asking_daily >= _FILL_WORTH_A_WARNING]:
        yield (
            f"The levels for {some(late)} assume that an order goes out the moment it is due. Ordering "
            'once a day serves fewer units than promised. Give Order days, such as "Mon-Fri", and solve.'
        )
    short = [order.name for order in orders if order.below_minimum]
    if short:
        yield f"The order from {some(short)} is below the minimum order value, and no item can top it up."
    planned = [order.name for order in orders if not order.group.has_levels]
    if 0 < len(planned) < len(orders):
        yield f"The file has no levels for {some(planned)}, so they were planned just now."


def _stock_warnings(study: Study, orders: Sequence[SupplierOrder]) -> Iterator[str]:
    rows = [(line.item.name, line.row) for order in orders for line in order.items]
    if "on_order" not in study.items.columns:
        yield "There is no On order column. Anything already ordered and not yet delivered is ordered again."
    for key, name in (("on_order", "On order"), ("backorders", "Backorders")):
        blank = [item for item, row in rows if row.on_hand is not None and key not in row.values]
        if blank and key in study.items.columns:
            yield f"{name} is blank, and taken as 0, for {some(blank)}."
    twice = [item for item, row in rows if (row.on_hand or 0) < 0 and row.backorders]
    if twice:
        yield (
            f"On hand is negative beside Backorders for {some(twice)}. Both count as units owed to "
            "customers: if they are the same units, set On hand to 0."
        )


def _needs_date(order: SupplierOrder) -> bool:
    rule = order.rule
    guessed = rule.quantity_trigger is not None and not order.advice.sold_is_certain
    return guessed or rule.time_trigger is not None


def _may_wait_too_long(order: SupplierOrder) -> bool:
    limit, rule = order.group.problem.max_wait, order.rule
    if limit is None or all(levels.can_order is None for levels in rule.levels):
        return False
    return rule.time_trigger is None or rule.time_trigger > limit * (1 + 1e-9)


def _last_order_is_missing(order: SupplierOrder) -> bool:
    gone = order.calendar.days_since_order
    if gone is None or not order.advice.order_now or any(stock.on_order for stock in order.stock):
        return False
    quickest = min((item.lead_time for item in order.group.problem.items if item.demand), default=0.0)
    return gone + 1 <= quickest * order.calendar.unit_days
