"""Today's orders as tables, a CSV for an ERP, JSON and terminal text."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.tables.study import Study
from jointorder_excel.phrases import counted, money
from jointorder_excel.views.document import study_document
from jointorder_excel.views.order_words import LIKELY, MEASURES, OrderItem, SupplierOrder, long_date, total
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.table import Column, Row, Table
from jointorder_excel.views.words import POLICY_NAMES

SUPPLIERS, LINES, STOCK = "Order today", "Order lines", "Stock check"
_MOST_SUPPLIERS_SHOWN = 12

_SUPPLIER = Column("Supplier", optional=True)
_NAMING = (_SUPPLIER, Column("Item"), Column("Description", optional=True))
_MEASURES = (
    Column("Value", "money", "At Unit cost.", optional=True),
    Column("Weight", "number", optional=True),
    Column("Volume", "number", optional=True),
)
_POSITION = Column("Position", "whole", "On hand + on order - backorders.")
_UP_TO = Column("Order up to (S)", "whole")
_FLAG = Column("Flag", optional=True)


def _naming(order: SupplierOrder, line: OrderItem) -> Row:
    return order.supplier, line.item.name, line.row.description or None


def _totals(lines: Sequence[OrderItem]) -> Row:
    return sum(line.advice.units for line in lines), *(total(lines, measure) for measure in MEASURES)


def suppliers_table(orders: Sequence[SupplierOrder], study: Study) -> Table:
    columns = (
        Column("Supplier"),
        Column("Order today"),
        Column("Why", "sentence"),
        Column("Order date", "date", "Today, or when the order is expected."),
        Column("Lines", "whole"),
        Column("Units", "whole"),
        *_MEASURES,
        Column("Items at risk", "whole", "Items that are out, or likely to run out before a delivery."),
    )
    rows = [
        (
            order.supplier or "All items",
            "Yes" if order.advice.order_now else "No",
            order.reason,
            order.advice.order_date,
            *((len(order.lines), *_totals(order.lines)) if order.lines else (None,) * 5),
            sum(line.at_risk for line in order.items),
        )
        for order in _soonest_first(orders)
    ]
    lines = [line for order in orders for line in order.lines]
    at_risk = sum(line.at_risk for order in orders for line in order.items)
    return Table(
        SUPPLIERS,
        columns,
        rows,
        title=f"What to order on {long_date(orders[0].calendar.today)}",
        notes=(_headline(orders), _source(orders, study)),
        total=("Total", None, None, None, len(lines), *_totals(lines), at_risk) if len(rows) > 1 else None,
        footnotes=_missing_measures(lines),
    )


def lines_table(orders: Sequence[SupplierOrder]) -> Table:
    columns = (
        *_NAMING,
        Column("Order quantity", "whole", "Units to order."),
        Column("Packs", "whole", optional=True),
        Column("Pack size", "whole", optional=True),
        Column("Of which top-up", "whole", "Units added to reach the minimum order value.", optional=True),
        *_MEASURES,
        Column("Delivery", "date", "Today plus the lead time."),
        _POSITION,
        _UP_TO,
        Column("Raised for", help="Why the quantity is more than S less the position.", optional=True),
        _FLAG,
    )
    rows = [
        (
            *_naming(order, line),
            line.advice.units,
            *((line.advice.units // pack, pack) if (pack := line.item.pack_size) > 1 else (None, None)),
            line.advice.top_up or None,
            *(line.amount(measure) for measure in MEASURES),
            line.advice.delivery,
            line.position,
            line.levels.order_up_to,
            line.why,
            line.flag if line.at_risk else None,
        )
        for order in orders
        for line in order.lines
    ]
    units, *amounts = _totals([line for order in orders for line in order.lines])
    label = ("Total", None) if any(order.supplier for order in orders) else (None, "Total")
    return Table(
        LINES,
        columns,
        rows,
        title=f"Order lines for {long_date(orders[0].calendar.today)}",
        notes=() if rows else ("Nothing to order today.",),
        total=(*label, None, units, None, None, None, *amounts, *(None,) * 5) if rows else None,
    )


def stock_table(orders: Sequence[SupplierOrder]) -> Table:
    """Every item, those at risk first."""
    columns = (
        *_NAMING,
        _FLAG,
        Column("Chance of running out", "share", "That a customer goes short before Earliest delivery."),
        Column("Earliest delivery", "date", "Of today's order, or else of the next that the rule allows."),
        Column("On hand", "whole"),
        Column("On order", "whole"),
        Column("Backorders", "whole", optional=True),
        _POSITION,
        _UP_TO,
        Column("Can order", "whole", optional=True),
        Column("Must order", "whole", optional=True),
        Column("Ordered today", "whole", optional=True),
        Column("If ordered early", "whole", "The line, if you order today all the same.", optional=True),
    )
    pairs = [(order, line) for order in orders for line in order.items]
    pairs.sort(key=lambda pair: -pair[1].advice.run_out_chance if pair[1].at_risk else 1)
    rows = [
        (
            *_naming(order, line),
            line.flag,
            line.run_out_chance,
            line.advice.delivery,
            line.row.on_hand,
            line.stock.on_order,
            line.stock.backorders or None,
            line.position,
            line.levels.order_up_to,
            None if order.rule.raises_all else line.levels.can_order,
            line.levels.must_order,
            *((line.advice.units or None, None)[:: 1 if order.advice.order_now else -1]),
        )
        for order, line in pairs
    ]
    note = (
        f"An item is flagged if it is out, or at least {LIKELY:.0%} likely to run out before a delivery. "
        "What is on order is taken to arrive one lead time after it was ordered."
    )
    return Table(STOCK, columns, rows, title="Stock, and the risk of running out", notes=(note,))


def erp_table(orders: Sequence[SupplierOrder]) -> Table:
    """The lines under columns that never change, so that an import can be set up once."""
    headers = (
        "Supplier, Item, Description, Quantity, Packs, Pack size, Unit cost, Value, Weight, Volume, Top-up, "
        "Order date, Delivery date"
    )
    rows = [
        (
            *_naming(order, line),
            line.advice.units,
            line.advice.units // line.item.pack_size,
            line.item.pack_size,
            line.item.unit_cost,
            *(line.amount(measure) for measure in MEASURES),
            line.advice.top_up,
            order.calendar.today,
            line.advice.delivery,
        )
        for order in orders
        for line in order.lines
    ]
    return Table(LINES, tuple(map(Column, headers.split(", "))), rows)


def document(order: SupplierOrder) -> dict[str, Any]:
    advice = order.advice
    return {
        "supplier": order.group.problem.supplier,
        "order_now": advice.order_now,
        "reason": order.reason,
        "triggers_reached": list(advice.reached),
        "order_date": advice.order_date,
        "levels_from": "file" if order.group.has_levels else "solved",
        "Q": order.rule.quantity_trigger,
        "T": order.rule.time_trigger,
        "last_order_date": order.calendar.last_order,
        "days_since_order": advice.days_since_order,
        "units_since_order": advice.sold,
        "units_since_order_estimated": not advice.sold_is_certain,
        "totals": {
            **dict(zip(("units", *MEASURES), _totals(order.lines), strict=True)),
            "top_up_value": order.top_up_value,
        },
        "lines": [
            {
                "item": line.item.name,
                "quantity": line.advice.units,
                "packs": line.advice.units // line.item.pack_size,
                "need": line.advice.need,
                "top_up": line.advice.top_up,
                **{measure: line.amount(measure) for measure in MEASURES},
                "delivery_date": line.advice.delivery,
            }
            for line in order.lines
        ],
        "items": [
            {
                "item": line.item.name,
                "S": line.levels.order_up_to,
                "can_order": line.levels.can_order,
                "must_order": line.levels.must_order,
                "position": line.position,
                "quantity": line.advice.units if advice.order_now else 0,
                "run_out_chance": line.run_out_chance,
                "at_risk": line.at_risk,
            }
            for line in order.items
        ],
    }


def outcome(study: Study, orders: Sequence[SupplierOrder]) -> Outcome:
    tables = suppliers_table(orders, study), lines_table(orders), stock_table(orders)
    whole = study_document(study, list(map(document, orders)), today=orders[0].calendar.today)
    return Outcome(study, (), tables, whole, _brief(orders, study), export=erp_table(orders))


def _brief(orders: Sequence[SupplierOrder], study: Study) -> Brief:
    parts: Brief = [[f"{long_date(orders[0].calendar.today)}. {_headline(orders)} {_source(orders, study)}"]]
    shown = _soonest_first(orders)[:_MOST_SUPPLIERS_SHOWN]
    for order in shown:
        verdict = "order today" if order.advice.order_now else "wait"
        lead = f"Supplier {order.supplier}: {verdict}" if order.supplier else verdict.capitalize()
        text: list[str | Excerpt] = [f"{lead}. {order.reason}"]
        if order.lines:
            table = lines_table([order])
            headers = ["Item", "Description", "Order quantity", "Packs", "Of which top-up", "Delivery"]
            table = replace(table, total=table.total and (None, "Total", *table.total[2:]))
            text.append(Excerpt(table, [*headers, *(column.header for column in _MEASURES)]))
        if risky := [line.item.name for line in order.items if line.at_risk]:
            text.append(f"Out of stock, or likely to be before a delivery: {some(risky, 10)}.")
        parts.append(text)
    if more := len(orders) - len(shown):
        parts.append([f"... and {counted(more, 'more supplier')}. Use -o or --json to see all."])
    return parts


def _soonest_first(orders: Sequence[SupplierOrder]) -> list[SupplierOrder]:
    return sorted(orders, key=lambda order: (order.advice.order_date is None, order.advice.order_date or 0))


def _headline(orders: Sequence[SupplierOrder]) -> str:
    lines = [line for order in orders for line in order.lines]
    if not lines:
        return "Nothing to order today."
    value = total(lines, "value")
    worth = "" if value is None else f" worth {money(value)}"
    ordering = sum(order.advice.order_now for order in orders)
    whom = f" from {ordering:,} of {len(orders):,} suppliers" if len(orders) > 1 else ""
    return f"Order {counted(len(lines), 'line')}{worth}{whom}."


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
