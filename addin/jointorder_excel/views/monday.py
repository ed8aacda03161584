"""The Monday sheet: what to order, then what will run out and what can be done about it, then the rest."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import amount, counted, money
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import OrderChange
from jointorder_excel.views import order_tables, purchase_orders
from jointorder_excel.views.document import study_document
from jointorder_excel.views.inputs import lead_times_table
from jointorder_excel.views.order_words import MEASURES, OrderItem, SupplierOrder, long_date, total
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.purchase_orders import MONDAY, name_of
from jointorder_excel.views.table import Column, Table
from jointorder_excel.views.words import POLICY_NAMES

_MOST_SUPPLIERS_SHOWN = 12
_NAMING = (Column("Supplier"), Column("Item"))


def outcome(study: Study, orders: Sequence[SupplierOrder]) -> Outcome:
    today, ordering = orders[0].calendar.today, [order for order in orders if order.lines]
    title, notes = f"What to order on {long_date(today)}", (_headline(orders), _source(orders, study))
    first = Table(MONDAY, (), [], title, notes)
    if ordering:
        missing = _missing_measures([line for order in ordering for line in order.lines])
        first = replace(purchase_orders.totals_table(ordering), title=title, notes=notes, footnotes=missing)
    alarms = [table for table in (_running_out(orders), _to_put_off(orders)) if table.rows]
    rest = [table for table in (_waiting(orders), lead_times_table(study, MONDAY)) if table.rows]
    tables = (
        *(first, *[purchase_orders.lines_table(ordering)] * bool(ordering), *alarms, *rest),
        *(order_tables.lines_table(orders), order_tables.stock_table(orders)),
        *purchase_orders.purchase_orders(ordering),
    )
    document = study_document(study, list(map(order_tables.document, orders)), today=today, headline=notes[0])
    brief = _brief(orders, f"{long_date(today)}. {' '.join(notes)}") + [
        [f"{table.title}:", Excerpt(table, limit=10)] for table in alarms
    ]
    return Outcome(
        study,
        (),
        tables,
        document,
        brief,
        order_tables.erp_table(orders),
        spills=(order_tables.decisions_table(orders),),
    )


def _headline(orders: Sequence[SupplierOrder]) -> str:
    lines, text = [line for order in orders for line in order.lines], "Nothing to order today."
    if lines:
        value = total(lines, "value")
        whom = (
            f" from {sum(bool(order.lines) for order in orders):,} of {len(orders):,} suppliers"
            if len(orders) > 1
            else ""
        )
        text = (
            f"Order {counted(len(lines), 'line')}{'' if value is None else f' worth {money(value)}'}{whom}."
        )
    if not (risky := [(order, line) for order in orders for line in order.items if line.at_risk]):
        return text
    text += f" {counted(len(risky), 'item')} {'is' if len(risky) == 1 else 'are'} out or about to run out."
    if short := round(sum(order.short_by_waiting(line) for order, line in risky if not order.lines)):
        text += (
            f" Waiting for the next order, as the plan does, leaves about {counted(short, 'more unit')} "
            "short than ordering at once."
        )
    return text


def _source(orders: Sequence[SupplierOrder], study: Study) -> str:
    solved = f"planned just now: {POLICY_NAMES[study.settings.policy]}"
    if all(order.group.has_levels for order in orders):
        return "The levels are those in the file."
    if any(order.group.has_levels for order in orders):
        return f"The levels are those in the file or, where it has none, {solved}."
    return f"The file has no levels, so they were {solved}."


def _missing_measures(lines: Sequence[OrderItem]) -> tuple[str, ...]:
    missing = {m: [line.item.name for line in lines if line.amount(m) is None] for m in MEASURES}
    return tuple(
        f"A total {measure} is left blank because these items have none: {some(names)}."
        for measure, names in missing.items()
        if 0 < len(names) < len(lines)
    )


def _running_out(orders: Sequence[SupplierOrder]) -> Table:
    pairs = [(order, line) for order in orders for line in order.items if line.at_risk or line.late]
    rows = [
        (name_of(order), line.item.name, line.flag or "Overdue", line.runs_out, _remedy(order, line))
        for order, line in sorted(pairs, key=lambda pair: pair[1].runs_out or date.max)
    ]
    columns = (*_NAMING, Column("Alarm"), Column("Runs out", "date"), Column("What you can do", "sentence"))
    return Table(MONDAY, columns, rows, "What will run out")


def _remedy(order: SupplierOrder, line: OrderItem) -> str:
    advice, steps = line.advice, [_rescheduled(each) for each in line.late]
    is_ordered, out = bool(order.lines and advice.units), advice.runs_out or date.max
    if is_ordered and advice.delivery and advice.delivery <= out:
        steps.insert(0, "Today's order covers it." + " Or instead:" * bool(steps))
    elif is_ordered:
        steps.append(f"Today's order comes on {advice.delivery}: ask for it sooner.")
    elif line.at_risk and not steps and line.stock.on_order and line.stock.position > 0:
        steps.append("Ask for what is on order sooner.")
    elif line.at_risk and line.is_stocked and (short := round(order.short_by_waiting(line))):
        steps.append(
            f"An early order would come on {advice.soonest} and not {advice.delivery}, and serve about "
            f"{counted(short, 'more unit')}."
        )
    elif line.at_risk and not steps:
        steps.append(
            f"The next order comes on {advice.delivery}: ask for it sooner."
            if advice.delivery
            else "It is not ordered: tell the customers."
        )
    return " ".join(steps)


def _rescheduled(line: OrderChange) -> str:
    what = f"the {amount(line.units)} due on {line.due}"
    if line.action == "chase":
        return f"Chase {what}, which are overdue."
    if line.action == "bring_forward":
        return f"Bring {what} forward to {line.needed}."
    return f"Put off {what} until {line.needed}." if line.needed else f"Cancel {what}: there is no demand."


def _to_put_off(orders: Sequence[SupplierOrder]) -> Table:
    rows = [
        (name_of(order), line.item.name, _rescheduled(each))
        for order in orders
        for line in order.items
        for each in line.advice.reschedulings
        if each.action == "put_off" and line.row.on_hand is not None
    ]
    return Table(
        MONDAY, (*_NAMING, Column("What you can do", "sentence")), rows, "Open orders that are not needed yet"
    )


def _waiting(orders: Sequence[SupplierOrder]) -> Table:
    rows = [
        (name_of(order), order.advice.order_date, order.reason)
        for order in order_tables.soonest_first(orders)
        if not order.lines
    ]
    return Table(
        MONDAY,
        (_NAMING[0], Column("Next order", "date"), Column("Why", "sentence")),
        rows,
        "Suppliers that can wait",
    )


def _brief(orders: Sequence[SupplierOrder], headline: str) -> Brief:
    parts: Brief = [[headline]]
    shown = order_tables.soonest_first(orders)[:_MOST_SUPPLIERS_SHOWN]
    for order in shown:
        verdict = "order today" if order.advice.order_now else "wait"
        lead = f"Supplier {order.supplier}: {verdict}" if order.supplier else verdict.capitalize()
        text: list[str | Excerpt] = [f"{lead}. {order.reason}"]
        if order.lines:
            table = order_tables.lines_table([order])
            headers = [
                "Item",
                "Description",
                "Order quantity",
                "Packs",
                "Of which top-up",
                "Delivery",
                "Value",
                "Weight",
                "Volume",
            ]
            text.append(
                Excerpt(replace(table, total=table.total and (None, "Total", *table.total[2:])), headers)
            )
        parts.append(text)
    if more := len(orders) - len(shown):
        parts.append([f"... and {counted(more, 'more supplier')}. Use -o or --json to see all."])
    return parts
