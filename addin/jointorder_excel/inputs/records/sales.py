"""The columns of a sales history. A million lines are too many for records, so `history/` reads them as
arrays, under a header that is found and checked like any other.
"""

from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.columns.column import Record, TableKind, column, like
from jointorder_excel.inputs.records.items import COLUMN, ITEM, SUPPLIERS_CODES
from jointorder_excel.inputs.values import checks

TIME_KEYS = ("date", "week", "month", "period")  # the first that is there says when


def _column(name: str, also: str, loosely: str = "", **more: Any) -> Any:
    return column(name, "text", "", also, loosely, **more)


# fmt: off
class SalesLine(Record):
    item = like(ITEM, "Line item SKU", "Row labels", fits=checks.are_not_line_numbers)
    date = _column(
        "Date", "Order date, Invoice date, Sale date, Sales date, Date sold, Transaction date, Posting date, "
        "Issue date, Demand date, Date time, Timestamp, Datum, Fecha; Document date",
        "Created, Created at, Purchase date; Ship date, Shipped date, Shipment date, Delivery date; "
        "Day; Time; "
        "Voucher date, Billing date, Bill date, Sold on, Order created, Processed at, Sale time, Order time",
        within="Date", beside="date", fits=checks.have_figures)
    quantity = _column(
        "Quantity", "Quantity sold, Units sold, Units, Sales quantity, Sales units, Quantity ordered, "
        "Order quantity, Quantity invoiced, Invoice quantity, Quantity issued, Issue quantity, Demand, "
        "Line item quantity, Usage, Consumption, Menge, Quantite, Cantidad, Aantal",
        "Quantity shipped, Units shipped, Shipped, Sold, Issued, Pieces, Pcs; Items sold, Quantity out, "
        "Quantity delivered, Quantity in unit of entry, QoH movement; Stock quantity, Billed quantity, "
        "Outwards; Sales",
        within="Quantity", beside="quantity net total transaction", fits=checks.are_numbers)
    returned = _column(
        "Returned", "Returns, Return quantity, Sales return, Refunded quantity, Refund quantity",
        beside="quantity sales customer", fits=checks.are_counts, is_wary=True)
    order_number = _column(
        "Order number", "Invoice number, Sales order number, Document number, Transaction number, "
        "Receipt number, Order ID, Invoice ID; Order reference", "Order, Invoice, Sales order, Document")
    order_name = _column("Order name", "", "Name", fits=checks.are_order_numbers)
    status = _column(
        "Status", "Order status, Line status, Financial status, Payment status; Invoice status", "State")
    movement = _column(
        "Movement type", "Entry type, MvT, Bewegungsart, Movement, Move type, Operation type",
        "Transaction type, Voucher type, Vch type; Type; "
        "Document type, Line type, Event type, Transaction code")
    cancelled = _column("Cancelled", "Cancelled at, Is cancelled, Voided, Void")
    in_stock = _column("In stock", "Is in stock, In stock flag, Was in stock")
    out_of_stock = _column("Out of stock", "Stockout, Stockout flag, OOS, Sold out")
    days_out = _column(
        "Days out of stock", "Stockout days, Out of stock days, OOS days, Days out", hints="stockout")
    promoted = _column(
        "Promoted",
        "Promotion, Promo, On promotion, On promo, Is promoted, Is promo, Promotion flag, Promo flag")
    discount = _column("Discount", "Promotion discount, Promo discount")
    location = like(COLUMN["location"], "Store ID, Store number, Shop")
    unit = like(COLUMN["unit"], "Sales unit, Unit of entry")
    week = _column("Week", "Week number, Year week, Week starting, Week commencing, Week ending")
    month = _column("Month", "Month number, Year month")
    period = _column("Period", "Quarter")
    year = _column("Year", "Calendar year")


HISTORY = TableKind(
    "history", "History", SalesLine, ("history", "sales", "sales history"),
    f"item {'|'.join(TIME_KEYS)} quantity",
    "A file of past sales to estimate demand from. Blank: the History sheet.", "monday", beside="item line",
    passed_over=f"{SUPPLIERS_CODES}, Line number, Item type, Product type, Stock location",
    shared=("order_number", "date", "status", "location"))
IN_STOCK = replace(
    HISTORY, key="in_stock", label="In stock", sheets=("in stock",), section="history",
    help="A file like the history, with yes or no for each period. Blank: the In stock sheet.")
# fmt: on
