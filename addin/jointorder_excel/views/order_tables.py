"""Today's orders in full: as tables and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from jointorder_excel.views.order_item import MEASURES, OrderItem, total
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.table import Column, Row, Table
from jointorder_excel.views.words import long_date

DECISIONS, LINES, STOCK = "Order decisions", "Order lines", "Stock check"

_SUPPLIER = Column("Supplier", optional=True)
_NAMING = (_SUPPLIER, Column("Item"), Column("Description", optional=True))
_MEASURES = (
    Column("Value", "money", "At the line's price, in the supplier's currency.", optional=True),
    Column("Weight", "number", optional=True),
    Column("Volume", "number", optional=True),
)
_POSITION = Column("Position", "whole", "On hand + on order - backorders - committed - unusable.")
_UP_TO = Column("Order up to (S)", "whole")
_CURRENCY = Column("Currency", is_rare=True)
_FLAG = Column("Flag", optional=True)


def _naming(order: SupplierOrder, line: OrderItem) -> Row:
    return order.supplier, line.item.name, line.row.description or None


def _totals(lines: Sequence[OrderItem]) -> Row:
    return sum(line.advice.units for line in lines), *(total(lines, measure) for measure in MEASURES)


def currencies_of(orders: Sequence[SupplierOrder]) -> dict[str, str | None]:
    """By the suppliers' labels, where they are not all the same."""
    is_mixed = len({(order.group.currency.casefold(), order.group.rate) for order in orders}) > 1
    return {
        order.label: order.group.currency or order.amounts.home or "Home" if is_mixed else None
        for order in orders
    }


def decisions_table(orders: Sequence[SupplierOrder]) -> Table:
    columns = (
        Column("Supplier"),
        Column("Order today"),
        Column("Why", "sentence"),
        Column("Order date", "date", "Today, or when the order is expected."),
        Column("Lines", "whole"),
        Column("Units", "whole"),
        *_MEASURES,
        Column("Items at risk", "whole", "Items that are out, or likely to run out before a delivery."),
        _CURRENCY,
    )
    currencies = currencies_of(orders)
    rows = [
        (
            order.label,
            "Yes" if order.advice.order_now else "No",
            order.reason,
            order.advice.order_date,
            *((len(order.lines), *_totals(order.lines)) if order.lines else (None,) * 5),
            sum(line.at_risk for line in order.items),
            currencies[order.label],
        )
        for order in soonest_first(orders)
    ]
    return Table(DECISIONS, columns, rows)


def lines_table(orders: Sequence[SupplierOrder]) -> Table:
    columns = (
        *_NAMING,
        Column("Order quantity", "whole", "Units to order."),
        Column("Packs", "whole", optional=True),
        Column("Pack size", "whole", optional=True),
        Column(
            "Of which top-up", "whole", "For the minimum order value, free freight or a truck.", optional=True
        ),
        *_MEASURES,
        Column("Delivery", "date", "Today plus the lead time."),
        _POSITION,
        _UP_TO,
        Column("Raised for", help="Why the quantity is not S less the position.", optional=True),
        _FLAG,
        Column("Price", "price", "For each unit, with any price break.", is_rare=True),
        _CURRENCY,
    )
    currencies, has_breaks = (
        currencies_of(orders),
        any(order.group.problem.has_price_breaks for order in orders),
    )
    rows = [
        (
            *_naming(order, line),
            line.advice.units,
            *((line.packs, line.item.pack_size) if line.item.is_packed else (None, None)),
            line.advice.top_up or None,
            *(line.amount(measure) for measure in MEASURES),
            line.advice.delivery,
            line.position,
            line.levels.order_up_to,
            line.why,
            line.flag if line.at_risk else None,
            line.price if has_breaks else None,
            currencies[order.label],
        )
        for order in orders
        for line in order.lines
    ]
    units, *amounts = _totals([line for order in orders for line in order.lines])
    amounts[0] = None if any(currencies.values()) else amounts[0]
    label = ("Total", None) if any(order.supplier for order in orders) else (None, "Total")
    return Table(
        LINES,
        columns,
        rows,
        title=f"How the lines for {long_date(orders[0].calendar.today)} come about",
        notes=("This is the advice. To change a quantity, do so on the Order today sheet.",)
        if rows
        else ("Nothing to order today.",),
        total=(*label, None, units, None, None, None, *amounts, *(None,) * 7) if rows else None,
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
        Column("Committed", "whole", optional=True),
        Column("Unusable", "whole", optional=True),
        Column("Runs out", "date", "If nothing more is ordered.", optional=True),
        Column("Share of urgency", "share", optional=True),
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
            line.stock.committed or None,
            line.row.unusable or None,
            line.runs_out,
            line.advice.urgency if line.levels.urgency else None,
        )
        for order, line in pairs
    ]
    note = "What is on order without a due date is taken to arrive one lead time after it was ordered."
    return Table(STOCK, columns, rows, title="Stock, and the risk of running out", notes=(note,))


def document(order: SupplierOrder, adds_up: bool) -> dict[str, Any]:
    advice = order.advice
    return {
        "supplier": order.group.problem.supplier,
        "location": order.group.location or None,
        "order_now": advice.order_now,
        "reason": order.reason,
        "triggers_reached": list(advice.reached),
        "order_date": advice.order_date,
        "levels_from": "file" if order.group.has_levels else "solved",
        "Q": order.rule.quantity_trigger,
        "T": order.rule.time_trigger,
        "last_order_date": order.calendar.last_order,
        "days_since_order": advice.days_since_order,
        "units_since_order": order.really_sold if order.history else order.sold,
        "units_since_order_estimated": not (
            order.history.is_exact if order.history else advice.sold_is_certain
        ),
        "count_towards_Q": order.sold,
        "currency": order.group.currency or order.amounts.home or None,
        "exchange_rate": order.group.rows[0].exchange_rate,
        "totals": {
            **dict(zip(("units", *MEASURES), _totals(order.lines), strict=True)),
            "top_up_value": order.top_up_value,
            "trucks": order.trucks,
            "truck_loads": order.load,
            "home_value": order.home_value if adds_up else None,
            "discounts": round(math.fsum(line.pricing.saved for line in order.lines), 8),
            "freight": advice.freight,
        },
        "lines": [
            {
                "item": line.item.name,
                "quantity": line.advice.units,
                "packs": line.packs,
                "need": line.advice.need,
                "top_up": line.advice.top_up,
                **{measure: line.amount(measure) for measure in MEASURES},
                "delivery_date": line.advice.delivery,
                "unit_cost": line.price,
                "for_price_break": line.advice.for_break,
                "saved": line.pricing.saved,
                "next_break": _next_break(line),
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
                "quantity": line.ordered,
                "run_out_chance": line.run_out_chance,
                "at_risk": line.at_risk,
                "run_out_date": line.runs_out,
                "urgency": line.levels.urgency,
                "urgency_today": line.advice.urgency if line.levels.urgency else None,
                "open_orders_to_change": [each._asdict() for each in line.advice.reschedulings],
                "on_hand": None if line.position is None else line.stock.on_hand,
                "on_order": line.stock.on_order,
                "sold_recently": line.figures.sold_recently,
                "lasts_until": line.advice.lasts_until,
                "sold_last_year": line.figures.sold_last_year,
                "forecast": line.figures.forecast,
                "safety_stock": line.safety_stock,
                "weeks_of_cover": line.weeks_of_cover,
                "checks": order.checks[at],
                "left_out": line.advice.left_out,
            }
            for at, line in enumerate(order.items)
        ],
    }


def _next_break(line: OrderItem) -> dict[str, float] | None:
    if not (following := line.pricing.following):
        return None
    units, price = following
    return {"from_quantity": units, "more": round(units - line.advice.units, 6), "unit_cost": price}


def soonest_first(orders: Sequence[SupplierOrder]) -> list[SupplierOrder]:
    return sorted(orders, key=lambda order: (order.advice.order_date is None, order.advice.order_date or 0))
