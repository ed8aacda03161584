"""What must be right about today's stock before an order rests on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from jointorder_excel.inputs.faults import Fault, some
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.tables.column_report import missing_column
from jointorder_excel.phrases import amount, counted
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.sources import sources_of
from jointorder_excel.study.staleness import Gap, has_own_triggers, own_levels
from jointorder_excel.views.order_item import OrderItem
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.words import POLICY_NAMES

_FILL_WORTH_A_WARNING = 0.005
_ABOVE_USUAL, _ABOVE_STOCK = 3, 20  # times: an order so much larger than either is remarked on
_LONG_COVER = 183  # days of demand. A smaller order is no surprise, however bare the shelves
_OLD_STOCK = 3  # days, so that Friday's export will do on Monday
_OLD_SALES = 6  # days beyond its last period. A history that lacks more is last week's export


def faults(study: Study, today: date) -> Iterator[Fault]:
    if "on_hand" not in study.stock_columns:
        yield missing_column(
            study.items.header, ["on_hand"], "Add one with today's stock, or name a Stock file (--stock)."
        )
    for group in study.groups:
        if (last := group.terms.last_order_date) and last > today:
            yield _supplier_fault(
                study,
                group,
                "last_order_date",
                f"The last order date, {last}, is after today, {today}.",
                "Correct it, or check the Date order and Today settings.",
            )
    if study.settings.budget is not None:
        yield from _against_a_budget(study)


def _against_a_budget(study: Study) -> Iterator[Fault]:
    if lacking := study.missing_rate:
        yield replace(
            lacking, problem="A Budget needs all the orders in one currency, and this has no Exchange rate."
        )
    problem = "A Budget needs the Unit cost of each item that may be ordered."
    unpriced = [
        row
        for row in study.rows
        if row.unit_cost is None and not row.retired and (row.demand or row.backorders)
    ]
    if unpriced and "unit_cost" not in study.items.columns:
        yield missing_column(study.items.header, ["unit_cost"], f"{problem} Add it, or clear the Budget.")
    else:
        yield from (
            study.items.fault(row.row, "unit_cost", problem, "Type it, or clear the Budget.")
            for row in unpriced
        )


def _supplier_fault(study: Study, group: Group, key: str, problem: str, remedy: str) -> Fault:
    if study.suppliers and group.supplier_row and key in study.suppliers.columns:
        return study.suppliers.fault(group.supplier_row, key, problem, remedy)
    if key in study.items.columns:
        row = next((row for row in group.rows if row.has(key)), group.rows[0])
        return study.items.fault(row.row, key, problem, remedy)
    return Fault("Settings", "", None, problem, remedy)


def blank_stock(study: Study) -> list[Fault]:
    """Items that might need ordering and have no On hand. A blank is not taken for an empty shelf."""
    if study.stock_list or "on_hand" not in study.items.columns:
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
        if row.on_hand is None and not row.retired and (item.demand or row.backorders or row.order_up_to)
    ]


def checks(study: Study, orders: Sequence[SupplierOrder], gaps: Sequence[Gap]) -> Iterator[str]:
    yield from _stock_checks(study)
    yield from filter(None, map(_large_order, orders))
    if overdue := [
        line.item.name
        for order in orders
        for line in order.items
        if any(each.action == "chase" for each in line.late)
    ]:
        yield (
            f"Open orders are overdue for {some(overdue)}. They still count as on order: "
            "delete any that have come, or never will."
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
    yield from _stale_levels(gaps)


def notes(study: Study, orders: Sequence[SupplierOrder]) -> Iterator[str]:
    for key in ("on_order", "backorders"):
        blank = [row.code for row in study.rows if row.on_hand is not None and not row.has(key)]
        if blank and key in study.stock_columns and not (key == "on_order" and study.has_open_orders):
            yield f"{COLUMN[key].name} is blank, and taken as 0, for {some(blank)}."
    undated = [order.name for order in orders if order.calendar.last_order is None and _needs_date(order)]
    if undated:
        yield (
            f"No Last order date for {some(undated)}. The time and sales since the last order are "
            "estimated from the stock. Give the date for a firm answer."
        )
    planned = [order.name for order in orders if not any(order.group.given)]
    if 0 < len(planned) < len(orders):
        yield f"The file has no levels for {some(planned)}, so they were planned just now."


def _large_order(order: SupplierOrder) -> str:
    """In value if every item has a price, and otherwise in units."""
    priced = all(line.item.unit_cost for line in order.items if line.item.demand)

    def size(line: OrderItem, units: float) -> float:
        return units * ((line.item.unit_cost or 0) if priced else 1)

    whole = sum(size(line, line.advice.units) for line in order.lines)
    usual = sum(size(line, max(line.advice.usual, line.item.smallest_line)) for line in order.lines)
    held = sum(size(line, max(line.stock.on_hand, 0)) for line in order.items)
    daily = sum(size(line, line.item.demand) for line in order.items) / order.calendar.unit_days
    against = [f"{whole / usual:.0f} times the usual order"] if whole > _ABOVE_USUAL * usual else []
    against += (
        [f"{whole / held:,.0f} times the stock held"]
        if whole > _ABOVE_STOCK * held > 0 and whole > _LONG_COVER * daily
        else []
    )
    if not against:
        return ""
    largest = sorted(order.lines, key=lambda line: -size(line, line.advice.units))
    named = some([f"{amount(line.advice.units)} of {line.item.name}" for line in largest], 3)
    return (
        f"The order from {order.name} is large, {' and '.join(against)}: {named}. "
        "Check their stock, prices and units."
    )


def _stale_levels(gaps: Sequence[Gap]) -> Iterator[str]:
    if gaps:
        named = some(
            [f"{gap.row.code} has {amount(gap.has)} and needs about {amount(gap.needs)}" for gap in gaps], 3
        )
        yield (
            f"The levels in the file are stale for {counted(len(gaps), 'item')}, as demand has moved: "
            f"{named}. They are kept, as they may be your own. Solve again to replace them."
        )


def source_of_levels(study: Study, is_planned: Sequence[bool], why_stale: str, policy: str) -> str:
    solved = f"planned just now: {POLICY_NAMES[policy]}"
    if why_stale:
        typed = [name for group in study.groups if group.has_levels for name in _typed_levels(group)]
        return (
            f"The levels were planned again, as {why_stale}."
            + f" Yours are kept for {some(typed)}." * bool(typed)
        )
    if not any(is_planned):
        return "The levels are those in the file."
    if not all(is_planned):
        return f"The levels are those in the file or, where it has none, {solved}."
    return f"The file has no levels, so they were {solved}."


def _typed_levels(group: Group) -> list[str]:
    rows = zip(group.rows, group.given, own_levels(group), strict=True)
    triggers = [f"the Q and T of {group.problem.supplier or 'the supplier'}"] * (not has_own_triggers(group))
    return [*triggers, *(row.code for row, given, is_own in rows if given and not (is_own or row.retired))]


def on_the_files(study: Study) -> Iterator[str]:
    """Exports that are old, or that lack items."""
    today, coming = study.settings.day, study.forecasting
    for source in (each for each in sources_of(study) if each.saved):
        if (
            source.until
            and coming
            and coming.day - (coming.window or (0, 0))[1] > _OLD_SALES + coming.timeline.period
        ):
            yield (
                f"The sales in {source.name} end on {source.until}, "
                f"{counted((today - source.until).days, 'day')} ago. Export them again."
            )
        elif not source.until and (source.age or 0) > _OLD_STOCK:
            yield (
                f"{source.name} is {counted(source.age or 0, 'day')} old. "
                f"Export the {source.label.lower()} again."
            )
    missing = [
        row for row in study.rows if row.is_uncounted and not row.retired and (row.demand or row.on_hand)
    ]
    name = study.stock_list.sheet.name if study.stock_list else ""
    yield from of_items(
        f"Missing or blank in {name}, and so not ordered",
        [row.code for row in missing if row.on_hand is None],
        "If the export leaves out what is sold out, type 0 under On hand in the item table.",
    )
    yield from of_items(
        f"Missing or blank in {name}, so On hand is that of the item table",
        [row.code for row in missing if row.on_hand is not None],
    )


def ages(study: Study) -> str:
    """Where the stock, the open orders and the sales come from, in a line."""
    parts = []
    for source in sources_of(study):
        age = (
            None
            if source.age is None
            else {0: "today", 1: "yesterday"}.get(source.age, f"{source.age:,} days ago")
        )
        said = source.name, age and f"saved {age}", f"up to {source.until}" if source.until else ""
        parts.append(f"{source.label}: {', '.join(filter(None, said))}.")
    if unseen := sorted({line.order_number or "" for row in study.rows for line in row.unseen}):
        parts.append(f"On order by the log: {some(unseen)}.")
    return " ".join(parts)


def _stock_checks(study: Study) -> Iterator[str]:
    if "on_order" not in study.stock_columns and not study.has_open_orders:
        yield (
            "There is no On order column. Anything already ordered and not yet delivered is ordered again. "
            "Add one, even if it is blank, or give the Open orders (--open-orders)."
        )
    twice = [row.code for row in study.rows if (row.on_hand or 0) < 0 and row.backorders]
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
    if gone is None or not order.advice.order_now or any(line.stock.on_order for line in order.items):
        return False
    quickest = min((item.lead_time for item in order.group.problem.items if item.demand), default=0.0)
    return gone + 1 <= quickest * order.calendar.unit_days
