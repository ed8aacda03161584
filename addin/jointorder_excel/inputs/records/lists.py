"""The lists beside the item table, each on a sheet or in a file: open orders, receipts and the like."""

import datetime as dt
from dataclasses import replace
from operator import itemgetter

from jointorder_excel.inputs.columns.column import Record, TableKind, column, joined, like
from jointorder_excel.inputs.records.items import COLUMN, ITEM, ITEMS, STOCK, SUPPLIERS_CODES
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.price_breaks import Breaks

EXAMPLE = "Example"  # the Note of a new workbook's line, which is harmless once its item is typed over
_BESIDE = "item line"
_BARE_STOCK = COLUMN["on_hand"].doubtfully.removeprefix("Quantity, ")

# fmt: off
_SUPPLIER = like(COLUMN["supplier"], loosely="Supplier/Supplying plant, Source name, Partner, Card name")
_NOTE = column("Note", "text", "For your own memory.", "Reason, Comment, Notes", merge=joined)
_ORDER_DATE = column(
    "Order date", "date", "The day on which it was ordered.",
    "Ordered on, PO date, Date ordered, PO sent to vendor date, Purchase order date; Document date, Ordered",
    "Transaction date, Created, Issue date", beside="date at on")


class OrderLine(Record):
    item: str | None = like(ITEM)
    quantity: float | None = column(
        "Quantity", "whole", "Units on the line. What is Received or Cancelled is taken off.",
        "Scheduled quantity",
        "Order quantity, Quantity ordered, PO quantity; On order, Units, Ordered; "
        "Purchase quantity, Original quantity, Expected quantity, Incoming",
        within="Quantity", **STOCK)
    due_date: dt.date | None = like(
        COLUMN["due_date"], "Promised date, Promised receipt date; Required by, Required date, Need by, "
        "Receive by, Due date/Receive by, Planned date, Scheduled date, Arrival date, Req date, "
        "Promise date, Deliver by, Del date, Req delivery date, Planned receipt date, "
        "Requested receipt date, "
        "Dock date, Wanted date, Need date", "Due, Expected, Expected on, Promised, Required, Delivery; Date",
        help="When they will arrive.", beside="date planned confirmed requested", merge=itemgetter(0))
    supplier: str | None = like(_SUPPLIER)
    order_date: dt.date | None = like(_ORDER_DATE, loosely="Date")
    location: str | None = like(COLUMN["location"])
    note: str | None = like(_NOTE)
    outstanding: float | None = column(
        "Outstanding", "whole", "What is still to come. It wins over Quantity.",
        "Open quantity, Outstanding quantity, Remaining quantity; Remaining, Pending, Still to be delivered, "
        "Balance quantity, Quantity due, Undelivered, Unreceived, Not received, Quantity left, "
        "Balance to receive, Left to receive, Yet to receive, Remaining to receive, "
        "Deliver remainder, Unfulfilled",
        "Backordered; To receive, To be received, To deliver", beside="order purchase open",
        least=-STOCK["most"], is_wary=True, **STOCK)
    received: float | None = column(
        "Received", "whole", "What has come already.",
        "Quantity received; Delivered, Fulfilled/Received, Received to date, GR quantity, Receipt quantity",
        beside="already so far", is_wary=True, **STOCK)
    status: str | None = column(
        "Status", "text", "Cancelled, closed, received and draft lines are not on order.",
        "Order status, PO status, Line status, Document status; Receipt status, Delivery status, "
        "Receive status, Receiving status, Fulfillment status, Approval status, Row status, Stage, "
        "Received status, Received, Closed, Cancelled, State, Type, Document type",
        fits=checks.are_order_statuses, merge=joined)
    closed: bool | None = column(
        "Closed", "mark", "yes, or a date: no more of the line will come.",
        "Cancelled, Deleted, Deletion, Voided, Void, Completed, Complete, Delivery completed, "
        "Fully received, "
        "Completely received", beside="manually order purchase date at on", is_wary=True, merge=any)
    cancelled: float | None = column(
        "Cancelled", "whole", "Units that were called off.", is_wary=True, **STOCK)
    arrived: bool | None = column(
        "Arrived", "mark", "yes, or a date: the line has come, unless its figures say otherwise.",
        "Received, Delivered", beside="date on", merge=any)
    is_not_ours: bool | None = column(
        "Drop ship", "flag", "yes: the line will not come to you.", "Drop shipment, Is quote",
        is_wary=True, merge=any)
    billed: float | None = column(
        "Billed", "whole", "What has been billed. It counts as received where no figure says what has come.",
        "Invoiced", is_wary=True, **STOCK)
    unit: str | None = column(
        "Unit", "text", "What the line is counted in. A purchase unit is turned into the item's own.",
        "UOM, Order unit, Purchase unit; Usage unit, Unit of sale, OUn, Unit msr, Quantity UOM",
        beside="measure code name", fits=checks.are_not_numbers)
    conversion: float | None = like(
        COLUMN["conversion"], "Quantity per unit of measure, Unit of measure conv factor, Items per unit, "
        "Num per msr", hints="conversion pack case carton",
        help="Stock units in one unit of the line. Blank: the item's.")
    base_quantity: float | None = column(
        "Base quantity", "whole", "The line's Quantity in stock units.",
        "Quantity (base), Quantity in SKU, Stocking quantity, Quantity in stock UOM", is_wary=True, **STOCK)
    order_number: str | None = column(
        "Order number", "text",
        "An order's later lines take a blank status, supplier and date from its first.",
        "PO number, PO, Purchasing document, Document number, Order reference", "Order, Num, ID, Reference")


class StockLine(Record):
    item: str | None = like(ITEM)
    on_hand: float | None = like(COLUMN["on_hand"], loosely="Quantity", doubtfully=_BARE_STOCK)
    location: str | None = like(COLUMN["location"], help="Locations that the item table lacks are added up.")
    on_order: float | None = like(COLUMN["on_order"])
    committed: float | None = like(COLUMN["committed"])
    backorders: float | None = like(COLUMN["backorders"])
    unusable: float | None = like(COLUMN["unusable"], since=1)
    due_date: dt.date | None = like(COLUMN["due_date"])
    bin: str | None = like(COLUMN["bin"])
    unit: str | None = like(COLUMN["unit"], help="What the stock is counted in. It must be the item's Unit.")


class LogLine(Record):
    item: str | None = like(ITEM, doubtfully="")
    advised: float | None = column("Advised", "whole", "What Order today advised.", **STOCK)
    placed: float | None = column(
        "Placed", "whole", "What was ordered. Set it to 0 if the line was called off.", **STOCK)
    order_number: str | None = column("Order number", "text", "The next order's follows the highest.")
    order_date: dt.date | None = column("Order date", "date", _ORDER_DATE.help)
    due_date: dt.date | None = column("Due date", "date", "When it is to arrive.")
    supplier: str | None = column("Supplier", "code", "From whom it was ordered.")
    location: str | None = column("Location", "text", "For where it was ordered.")
    unit_cost: float | None = column("Unit cost", "number", "The price on the purchase order.")
    position: float | None = column(
        "Position before", "whole", "The item's position when it was ordered.", least=-STOCK["most"], **STOCK)
    seen: bool | None = column(
        "Seen", "mark", "yes, or a date: your stock or open orders have shown the line, so only they count.")


class Receipt(Record):
    item: str | None = like(ITEM, loosely="Item description")
    supplier: str | None = like(_SUPPLIER)
    order_date: dt.date | None = like(_ORDER_DATE)
    received_date: dt.date | None = column(
        "Received date", "date", "The day on which it arrived.",
        "Received on, Receipt date, Date received, Delivered date, Delivery date, Delivered to client date, "
        "Goods receipt date, GR date; Received, Delivered, Receive date, Arrival date",
        "Posting date, Effective date", beside="actual")


class ChangeLine(Record):
    item: str | None = like(ITEM, doubtfully="")
    category: str | None = like(COLUMN["category"])
    first: dt.date | None = column(
        "From", "date", "The first day. Blank: from now.", "Start, Start date, From date, Valid from")
    last: dt.date | None = column(
        "To", "date", "The last day. Blank: for good.", "End, End date, To date, Until, Valid to")
    percentage: str | None = column(
        "Percentage", "text", "Such as +30%, or -100% for no sales.",
        "Percent, %, Change %, Percent change, Percentage change, Uplift")
    quantity: str | None = column("Quantity", "text", "Or units more, or fewer, over that time.",
                                  "Units, Extra units")
    note: str | None = like(_NOTE)
    change: str | None = column("Change", "text", "Either of those.", "Adjustment, Amount")


class PromotionLine(Record):
    item: str | None = like(ITEM, doubtfully="")
    category: str | None = like(COLUMN["category"])
    first: dt.date | None = like(ChangeLine.columns["first"], help="The first day.", beside="promotion promo")
    last: dt.date | None = like(ChangeLine.columns["last"], help="The last day.", beside="promotion promo")
    discount: float | None = column(
        "Discount", "share", "The share off the price, if you know it, such as 20%.",
        "Percent off, Price cut, Markdown", most=1.0)
    name: str | None = column(
        "Name", "text", "For your own memory.", "Promotion, Promotion name, Campaign, Note, Comment",
        merge=joined)
    location: str | None = like(COLUMN["location"])


class BreakLine(Record):
    item: str | None = like(ITEM, loosely="Product template, Product variant", beside="apply rule on tmpl")
    break_from: float | None = like(
        COLUMN["break_from"], "Break quantity, Min quantity, Scale quantity, Min order quantity, MOQ",
        "Quantity, From, Min, Threshold, Break", name="From quantity", beside="as per uom purchase",
        help="A line of at least so many units has this price.", since=1)
    break_price: float | None = like(
        COLUMN["break_price"], f"Break price, {COLUMN['unit_cost'].also}, Unit price, Price, Price list rate",
        "Rate, Amount, Scale amount, Price/Discount", name="Unit cost", beside=COLUMN["unit_cost"].beside,
        help="The price of each unit on such a line.", since=1)
    supplier: str | None = like(_SUPPLIER, help="A line for another than the item's own is left out.")
    break_discount: str | None = like(
        COLUMN["break_discount"], "Break discount, Discount %, Discount percentage, Percent off",
        name="Discount", beside="line", since=1)
    break_to: float | None = like(
        COLUMN["break_to"], "Max quantity, Up to", "To, Max", name="To quantity", beside="as per uom",
        since=1)
    price_breaks: Breaks | None = like(COLUMN["price_breaks"], hints="", since=1)
    price_type: str | None = column("Price type", "text", 'With "Discount %", the price is a percentage off.')
    first: dt.date | None = column(
        "Valid from", "date", "Lines that do not hold today are left out.",
        "Start date, Starting date, From date, Effective date, Effective from")
    last: dt.date | None = column(
        "Valid to", "date", "Its last day.",
        "End date, Ending date, To date, Valid until, Valid upto, Expiry date, Effective to")
    is_used: bool | None = column("Active", "flag", "no: the line is left out.", "Buying, Enabled", merge=all)
    currency: str | None = like(COLUMN["currency"], help="It must be the supplier's.", since=1)
    price_unit: float | None = like(COLUMN["price_unit"], loosely="Per, Pricing unit")
    unit: str | None = like(OrderLine.columns["unit"])
    conversion: float | None = like(OrderLine.columns["conversion"])


class KitLine(Record):
    kit: str | None = column(
        "Kit", "code", "What is sold. It may itself be in another kit.",
        "Bundle, Assembly, Parent, Set, Finished good, Combo", "Item, Product, SKU; BOM, Bill of materials",
        beside="item code sku name number")
    item: str | None = replace(
        like(ITEM, loosely="No", help="What is in it.", beside="bom line item code sku name number"),
        also=f"Component, Child, Member, Ingredient; {ITEM.also}")
    quantity: float | None = column(
        "Quantity", "whole", "The item's units in one kit. Without this column, 1.",
        "Quantity per, Quantity per kit, Component quantity, Quantity per assembly, Quantity required",
        "Units, Amount, Usage", beside="bom line bundle kit component child item", positive=True, **STOCK)


STOCK_LIST = TableKind(
    "stock", "Stock", StockLine, ("stock",), "item on_hand",
    "A file or sheet of Item and On hand, which wins over the item table. With a *, as in stock*.csv, "
    "the newest such file is taken.", "monday", beside="item",
    passed_over=f"{SUPPLIERS_CODES}, {ITEMS.passed_over}, Min, Max, Reorder point, Reorder level, Pack size",
    watch=ITEMS.watch, since=3)
ORDER_LOG = TableKind(
    "order_log", "Order log", LogLine, ("order log",), "item placed order_number order_date",
    "The CSV file in which the command line logs orders. Blank: Order log.csv in the folder Orders, "
    "if there is one. The Order log sheet counts too.", since=3)
OPEN_ORDERS = TableKind(
    "open_orders", "Open orders", OrderLine, ("open orders",), "item quantity|outstanding",
    "A file of Item, Quantity and Due date. Blank: the Open orders sheet.", "monday", beside=_BESIDE,
    passed_over=f"{SUPPLIERS_CODES}, Line number, Stock unit, Stock UOM, Reserved quantity, Total quantity, "
    "Open balance, Net, Gross, Deliver to",
    shared=("order_number", "status", "closed", "supplier", "order_date"),
    watch=("item", "received", "outstanding"), last_shown="note")
RECEIPTS = TableKind(
    "receipts", "Receipts", Receipt, ("receipts",), "item|supplier order_date received_date",
    "A file of Item or Supplier, Order date and Received date, to measure lead times from. "
    "Blank: the Receipts sheet.", beside=_BESIDE, passed_over=SUPPLIERS_CODES)
CHANGES = TableKind(
    "forecast_changes", "Forecast changes", ChangeLine, ("forecast changes",),
    "item|category percentage|quantity|change",
    "A file of Item or Category, From, To, and a Percentage or a Quantity. "
    "Blank: the Forecast changes sheet.",
    "history", last_shown="note")
PROMOTIONS = TableKind(
    "promotions", "Promotions", PromotionLine, ("promotions",), "item|category first last",
    "A file or sheet of Item or Category, From, To, and perhaps a Discount. Blank: the Promotions sheet.",
    "history", since=3, last_shown="name")
PRICE_BREAKS = TableKind(
    "price_breaks", "Price breaks", BreakLine, ("price breaks",),
    "item break_price|break_discount|price_breaks",
    "A file or sheet of Item, From quantity and Unit cost, and perhaps Supplier. "
    "Blank: the Price breaks sheet.",
    passed_over=SUPPLIERS_CODES, since=3, last_shown="supplier")
KITS = TableKind(
    "kits", "Kits", KitLine, ("kits",), "kit item",
    "A file or sheet of Kit, Item and Quantity. Blank: the Kits sheet.", "history", since=3,
    watch=("kit", "quantity"))
# fmt: on
