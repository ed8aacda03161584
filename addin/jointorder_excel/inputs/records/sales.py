"""The columns of a sales history, declared like those of the item table."""

from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.records.items import COLUMN, Column, declare
from jointorder_excel.inputs.values.checks import are_not_line_numbers, are_numbers, are_order_numbers


def _column(key: str, name: str, also: str, loosely: str = "", **more: Any) -> Column:
    return declare(key, name, "text", "", also, loosely, **more)


_ITEM = COLUMN["item"]
_ORDERS = ("Order", "Invoice", "Sales order", "Document", "Transaction", "Receipt")

# fmt: off
HISTORY_COLUMNS = (
    replace(_ITEM, aliases=(*_ITEM.aliases, "Line item SKU", "Inventory item code"),
            check=are_not_line_numbers,
            loose_aliases=(*_ITEM.loose_aliases, "Row labels", "Product/Service")),
    _column("date", "Date",
            "Order date, Invoice date, Sale date, Sales date, Date sold, Transaction date, Posting date, "
            "Document date, Issue date, Demand date, Date time, Timestamp, Datum, Fecha",
            "Ship date, Shipped date, Shipment date, Delivery date, Created, Created at, Purchase date, "
            "Day, Time", hints="date"),
    _column("quantity", "Quantity",
            "Quantity sold, Units sold, Units, Sales quantity, Sales units, Quantity ordered, "
            "Order quantity, Quantity invoiced, Invoice quantity, Quantity issued, Issue quantity, Demand, "
            "Line item quantity, Usage, Consumption, Menge, Quantite, Cantidad, Aantal",
            "Quantity shipped, Units shipped, Shipped, Sold, Sales, Issued, Pieces, Pcs", check=are_numbers,
            hints="unit uom conversion"),
    _column("order_number", "Order number",
            ", ".join(f"{order} {code}" for order in _ORDERS for code in ("number", "no", "nr", "ID")),
            "Order, Invoice, Sales order, Document"),
    _column("order_name", "Order name", "Order reference", "Name", check=are_order_numbers),
    _column("status", "Status", "Order status, Line status, Financial status, Payment status", "State",
            hints="status state"),
    _column("movement", "Movement type", "Entry type, MvT, Bewegungsart, Movement, Move type, Operation type",
            "Type, Transaction type, Document type, Line type, Voucher type",
            hints="movement type direction"),
    _column("cancelled", "Cancelled", "Canceled, Cancelled at, Canceled at, Is cancelled, Voided, Void"),
    _column("in_stock", "In stock", "Is in stock, In stock flag, Was in stock"),
    _column("out_of_stock", "Out of stock", "Stockout, Stockout flag, OOS, Sold out"),
    _column("days_out", "Days out of stock", "Stockout days, Out of stock days, OOS days, Days out",
            hints="stockout"),
    _column("promoted", "Promoted", "Promotion, Promo, On promotion, On promo, Is promoted, Is promo, "
            "Promotion flag, Promo flag", since=3),
    _column("discount", "Discount", "Promotion discount, Promo discount", since=3),
    replace(COLUMN["location"], aliases=(*COLUMN["location"].aliases, "Store ID", "Store number", "Shop")),
    replace(COLUMN["unit"], aliases=(*COLUMN["unit"].aliases, "U/M", "Sales unit", "Unit of measure code")),
    _column("week", "Week", "Week number, Week no, Year week, Week starting, Week commencing, Week ending"),
    _column("month", "Month", "Month number, Year month"),
    _column("period", "Period", "Quarter"),
    _column("year", "Year", "Calendar year"),
)
# fmt: on
TIME_KEYS = ("date", "week", "month", "period")  # the first that is there says when
