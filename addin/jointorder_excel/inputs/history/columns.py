"""The columns of a sales history, declared like those of the item table."""

from dataclasses import replace

from jointorder_excel.inputs.tables.columns import COLUMN, Column


def _column(key: str, name: str, also: str, loosely: str = "") -> Column:
    loose = tuple(loosely.split(", ")) if loosely else ()
    return Column(key, name, aliases=tuple(also.split(", ")), loose_aliases=loose)


_ITEM = COLUMN["item"]
_ORDERS = ("Order", "Invoice", "Sales order", "Document", "Transaction", "Receipt")

# fmt: off
HISTORY_COLUMNS = (
    replace(_ITEM, aliases=(*_ITEM.aliases, "Line item SKU", "Inventory item code"),
            loose_aliases=(*_ITEM.loose_aliases, "Row labels", "Product/Service")),
    _column("date", "Date",
            "Order date, Invoice date, Sale date, Sales date, Date sold, Transaction date, Posting date, "
            "Document date, Issue date, Demand date, Date time, Timestamp, Datum, Fecha",
            "Ship date, Shipped date, Shipment date, Delivery date, Created, Created at, Purchase date, "
            "Day, Time"),
    _column("quantity", "Quantity",
            "Quantity sold, Units sold, Units, Sales quantity, Sales units, Quantity ordered, "
            "Order quantity, Quantity invoiced, Invoice quantity, Quantity issued, Issue quantity, Demand, "
            "Line item quantity, Usage, Consumption, Menge, Quantite, Cantidad, Aantal",
            "Quantity shipped, Units shipped, Shipped, Sold, Sales, Issued, Pieces, Pcs"),
    _column("order_number", "Order number",
            ", ".join(f"{order} {code}" for order in _ORDERS for code in ("number", "no", "nr", "ID")),
            "Order, Invoice, Sales order, Document"),
    _column("status", "Status", "Order status, Line status, Entry type",
            "Type, Transaction type, Document type, Line type, Movement type"),
    _column("week", "Week", "Week number, Week no, Year week, Week starting, Week commencing, Week ending"),
    _column("month", "Month", "Month number, Year month"),
    _column("period", "Period", "Quarter"),
    _column("year", "Year", "Calendar year"),
)
# fmt: on
TIME_KEYS = ("date", "week", "month", "period")  # the first that is there says when
