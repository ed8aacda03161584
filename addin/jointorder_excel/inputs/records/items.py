"""The item table and the supplier table. A supplier's terms may stand in either."""

import datetime as dt
import math
import re
from typing import Any

from jointorder import BatchSizes
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.columns.column import NEVER, Record, TableKind, column, joined, like
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.dates import OrderDays
from jointorder_excel.inputs.values.price_breaks import Breaks
from jointorder_excel.inputs.values.ranges import DateRanges
from jointorder_excel.inputs.values.urgency import Points

COUNT: dict[str, Any] = {"most": limits.UNITS, "counts": True}
STOCK: dict[str, Any] = {**COUNT, "role": "stock"}
_TIER: dict[str, Any] = {"is_tiered": True, "since": 3}
_LEVEL: dict[str, Any] = {**COUNT, "role": "result", "least": -limits.UNITS}
ITEM_NAMES = "Item name, Product name, Part name, Item description, Product description, Part description"
_ITEM_CODES = (
    "Part, Product, Article, Material, Items, Stock item, Artikel, Artikelnummer, "
    "Custom SKU, Merchant SKU, Seller SKU; Product/Service; Code; ID"
)
_PREFERRED = "Preferred supplier, Preferred vendor, Primary supplier, Main supplier, Fixed vendor"
_ORDER_COSTS = "Order cost, Ordering cost, Setup cost, Fixed cost, Cost per order"

# fmt: off
# As a list names its items. In the item table a name may stand for the code with less doubt.
ITEM = column(
    "Item", "code", "The item's code or name, kept as typed. Each item appears once for its supplier.",
    "SKU; Item code, Stock code; Item no; SKU code, Internal reference, Default code, Prod code", _ITEM_CODES,
    doubtfully=f"No; {ITEM_NAMES}, Product/Service name, Product/Service full name, "
    "Lineitem name, Product title; Description",
    within="SKU, Item code", beside="stock",
)


class SupplierTerms(Record):
    """What holds for all of a supplier's items."""

    joint_order_cost: float | None = column(
        "Joint order cost", "number", "Cost of one order from this supplier, whatever is on it. It may be 0.",
        "Joint cost, Joint ordering cost, Major order cost, Major setup cost, Supplier order cost, "
        "Common order cost", symbol="K", has_default=True)
    max_wait: float | None = column(
        "Max wait", "number",
        "The longest time between two looks at this supplier: T may not exceed it. Blank is no limit.",
        "Max wait time, Max time between orders", time="span", positive=True, has_default=True)
    minimum_order_value: float | None = column(
        "Minimum order value", "number", "The supplier takes no order worth less than this, at Unit cost.",
        "MOV, Minimum order amount, Minimum spend", beside="supplier", has_default=True)
    freight: float | None = column(
        "Freight", "number",
        "Paid on each order that is worth less than Free freight from, or on all. In the Home currency.",
        "Freight charge, Freight per order, Shipping charge, Delivery charge, Carriage, Carriage charge",
        "Freight cost, Shipping cost, Shipping fee, Delivery fee", is_wary=True, has_default=True, since=3)
    free_freight_from: float | None = column(
        "Free freight from", "number", "An order that is worth this much or more pays no Freight.",
        "Free freight threshold, Free shipping threshold, Free shipping from, Free delivery from, "
        "Free delivery threshold, Free freight minimum, Free shipping minimum, Carriage paid, "
        "Free shipping over, Free freight over, Free delivery over, Free freight above, Free shipping above",
        "Free freight, Free shipping, Free delivery, Prepaid freight", beside="order value amount limit",
        has_default=True, since=3)
    order_days: OrderDays | None = column(
        "Order days", "days",
        'Fixed days for orders, such as "Tuesdays" or "Tuesdays, every 2 weeks". The plan may skip some.',
        "Order day, Ordering days, Ordering day, Order weekday",
        fits=checks.are_not_numbers, has_default=True)
    closed: DateRanges | None = column(
        "Closed", "dates",
        "Days with no orders or deliveries, such as 2026-12-24 to 2027-01-02. Put ; between several.",
        "Closed dates, Closure, Closures, Supplier closed", role="stock", has_default=True)
    closed_from: dt.date | None = column("Closed from", "date", "The first day of a closure.", role="stock")
    closed_to: dt.date | None = column("Closed to", "date", "Its last day.", "Closed until", role="stock")
    truck_weight: float | None = column(
        "Truck weight", "number",
        "The Weight that one truck or container holds. The joint order cost is then paid for each.",
        "Container weight, Truck payload, Container payload", has_default=True)
    truck_volume: float | None = column(
        "Truck volume", "number",
        "The Volume that one truck or container holds. The joint order cost is then paid for each.",
        "Container volume", hints="truck container", has_default=True)
    address: str | None = column(
        "Address", "text", "The supplier's address, for the purchase order. Put ; between its lines.",
        "Supplier address, Vendor address", role="stock", since=3)
    payment_terms: str | None = column(
        "Payment terms", "text",
        'Such as "30 days", "Net 30 end of month" or "Prepaid", for purchase orders and cash by month.',
        "Terms of payment, Payment terms code, Payment term", "Terms", role="stock", since=3)
    last_order_date: dt.date | None = column(
        "Last order date", "date", "The day of the last order from this supplier.",
        "Last order, Last ordered, Date of last order, Last PO date", role="stock", has_default=True)
    units_since_order: float | None = column(
        "Sold since last order", "whole",
        "Units of all this supplier's items demanded since the last order. If blank, it is worked out "
        "from the history, or else from S and today's stock.", **STOCK)
    quantity_trigger: float | None = column(
        "Q", "whole", "Order when this many units, of all the supplier's items together, have been demanded.",
        "Quantity trigger", role="result", symbol="Q", positive=True, **COUNT)
    time_trigger: float | None = column(
        "T", "number", "Order when this much time has passed since the last look. Blank is no timer.",
        "Time trigger, Timer", role="result", symbol="T", time="span", positive=True)


class ItemRecord(SupplierTerms):
    """A row of the item table. A header that may mean several columns goes to the first that it fits."""

    item: str | None = like(
        ITEM, loosely=f"No; {ITEM_NAMES}, Product/Service name, Name, Desc, Description, Title, Particulars",
        doubtfully="", beside="stock full")
    description: str | None = column(
        "Description", "text", "Shown beside the item. It does not change the plan.",
        ITEM_NAMES,
        "Product/Service name, Product/Service full name; Name, Desc; Title, Display name, "
        "Short text, Memo/Description, Purchase description")
    other_code: str | None = column(
        "Other code", "text", "A second code, by which the other tables may name the item.",
        "", "SKU, Custom SKU, Item code, Code; Barcode, UPC, EAN")
    supplier_code: str | None = column(
        "Supplier item code", "code", "The supplier's own code for the item, for the purchase order.",
        "Supplier SKU, Supplier part number; Supplier product code, Supplier article number",
        role="stock", since=3)
    supplier: str | None = column(
        "Supplier", "code",
        "Items with the same supplier are ordered together. Without this column all items are one group.",
        "Vendor, Supplier name, Vendor name",
        f"Supplier code, Suppliers, Lieferant, Fournisseur, Proveedor, Card code; {_PREFERRED}",
        doubtfully="Supplier reference, Supplier account", mistaken_for="the supplier's code for the item",
        hints="supplier", beside="default display name code buy from", fits=checks.are_names)
    demand: float | None = column(
        "Demand", "number", "Units that customers take per time unit, on average. It may be 0.",
        "Demand rate, Usage, Consumption, Sales, Units sold, Forecast, Demand forecast, Sales forecast",
        "Bedarf, Demande, Demanda", symbol="D", time="rate", has_default=True)
    lead_time: float | None = column(
        "Lead time", "number", "Time from placing an order to having it on the shelf. It may be 0.",
        "Delivery time, Supplier lead time, Vendor lead time, Replenishment time, Delivery lead time, "
        "LT, Del time, Planned delivery time, Lead time calculation", "Lead, Lieferzeit, Delay",
        beside="supplier purchase", hints="lead", symbol="L", time="span", has_default=True)
    holding_cost: float | None = column(
        "Holding cost", "number",
        "Cost of keeping one unit in stock for one time unit. Or give Unit cost and Holding rate.",
        "Carrying cost, Inventory cost, Inventory holding cost, Unit holding cost, Storage cost",
        "Holding", symbol="h", time="rate", has_default=True)
    unit_cost: float | None = column(
        "Unit cost", "number",
        "What you pay for one unit. It values stock and orders, "
        "and times Holding rate it is the holding cost.",
        "Cost price, Purchase price, Purchase cost, Cost per unit, Standard cost, Buying price, "
        "Standard price, Net price, Moving average price; Cost, Item cost; "
        "Purchase rate, Cost of goods, Valuation rate, Moving price, Supplier price, Buy price, "
        "Supply price, Cost ex VAT, Cost excl VAT, Meta wc cog cost",
        doubtfully="Unit price, Price, Price per unit", mistaken_for="the selling price",
        beside="unit last direct default current landed supplier net", has_default=True)
    holding_rate: float | None = column(
        "Holding rate", "share",
        "Holding cost as a share of Unit cost per time unit, such as 25% per year. Used where Holding "
        "cost is blank.",
        "Carrying rate, Holding cost rate, Carrying cost rate, Carrying charge",
        time="rate", has_default=True)
    backorder_cost: float | None = column(
        "Backorder cost", "number", "Cost of one unit being short for one time unit. Blank is 0.",
        "Backlog cost, Backlogging cost, Backordering cost, Backorder penalty",
        symbol="rho", time="rate", has_default=True)
    shortage_cost: float | None = column(
        "Shortage cost", "number", "Cost paid once for each unit that is not served from stock. Blank is 0.",
        "Stockout cost, Shortage penalty, Stockout penalty", symbol="pi", has_default=True)
    fill_rate_target: float | None = column(
        "Fill rate target", "share",
        "The least share of units to serve from stock, such as 95%. Use it instead of shortage costs or "
        "beside them.",
        "Service target, Service level target, Service level, Target service level",
        doubtfully="Fill rate", mistaken_for="the fill rate achieved so far", most=1.0, has_default=True)
    order_cost: float | None = column(
        "Item order cost", "number", "Extra cost of having this item on an order. Blank is 0.",
        "Line cost, Order line cost, Cost per line, Minor order cost, Minor setup cost, Item ordering cost",
        doubtfully=_ORDER_COSTS, mistaken_for="the cost of a whole order, which is Joint order cost",
        symbol="k", has_default=True)
    batch_mean: float | None = column(
        "Batch mean", "number",
        "Units that one customer takes, on average (sizes 1, 2, ... geometrically). Blank is 1.",
        "Mean batch size, Average batch size, Average batch, Units per customer",
        positive=True, most=limits.BATCH_SIZE, has_default=True)
    batch_sizes: BatchSizes | None = column(
        "Batch sizes", "batches",
        "Instead of Batch mean: each size with its share of customers, such as 1:70%; 6:20%; 12:10%.",
        "Batch distribution, Batch size distribution", fits=checks.are_not_numbers, symbol="v")
    pack_size: float | None = column(
        "Pack size", "whole", "Orders for this item are whole packs of this many units. Blank is 1.",
        "Case size, Case pack, Pack quantity, Case quantity, Order multiple, Units per pack, Units per case",
        "Pack, Rounding value", hints="pack multiple carton", has_default=True, **COUNT)
    minimum_order: float | None = column(
        "Minimum order", "whole", "The fewest units of this item that the supplier accepts on an order.",
        "MOQ, Minimum order quantity, Minimum lot size; Minimum purchase",
        beside="supplier purchase", hints="moq",
        has_default=True, **COUNT)
    maximum_order: float | None = column(
        "Maximum order", "whole", "The most units of this item on one order. Blank or 0 is no limit.",
        "Maximum order quantity, Maximum lot size", **COUNT)
    shelf_life: float | None = column(
        "Shelf life", "number", "Stock is kept to what sells in this time. Blank or 0 is no limit.",
        "Total shelf life, Expiry time, Expiration time", time="span", hints="life expiry expiration")
    lead_time_spread: float | None = column(
        "Lead time spread", "number", "The standard deviation of the lead time. Blank is 0.",
        "Lead time standard deviation, Lead time deviation, Lead time SD, Lead time std dev",
        time="span", has_default=True)
    lost_sales: bool | None = column(
        "Lost sales", "flag",
        "yes: a customer who is not served does not wait. It needs a Shortage cost or a fill rate target.",
        has_default=True)
    overall_fill_rate: float | None = column(
        "Overall fill rate", "share",
        "One target for the whole catalogue, met at the least cost. An item's own target is its floor.",
        most=1.0, has_default=True)
    demand_error: float | None = column(
        "Demand error", "share",
        "How far off Demand may be, as one standard deviation, such as 30%. A history gives it.",
        "Forecast error", most=10.0)
    category: str | None = column(
        "Category", "text", "Items that may share a season. A new item starts from its category's demand.",
        "Product category, Item category, Product group, Item group, Material group", "Family",
        beside="name code")
    always_stock: bool | None = column(
        "Always stock", "flag", "yes: its target is met, however long the stock may lie.", since=3)
    hold_until: dt.date | None = column(
        "Hold until", "date", "The item is not ordered before this day.", "On hold until",
        role="stock", since=3)
    as_is: bool | None = column(
        "History as is", "flag", "yes: no gap or burst of its sales is set aside.", since=3)
    replaced_by: str | None = column(
        "Replaced by", "code",
        "The successor's code. It inherits this item's history and stock, and its Demand if it has none.",
        "Successor, Superseded by, Replacement, Follow-up material", hints="replaced successor superseded")
    status: str | None = column(
        "Status", "text", "Discontinued, obsolete, disabled and the like: the item is never ordered.",
        "Item status, Product status, Part status, Material status, Lifecycle, Lifecycle status; "
        "Active status, Active, Discontinued, Obsolete, Blocked, Inactive", "State",
        fits=checks.are_item_statuses, merge=joined)
    discontinued: bool | None = column(
        "Discontinued", "flag", "yes: the item is never ordered.",
        "Obsolete, Inactive, Disabled, Blocked, Archived, Deleted, Is discontinued, Purchasing blocked, "
        "Deletion flag, End of life; EOL, Frozen, Frozen for, "
        "Not active, Do not reorder, Do not order",
        hints="discontinued obsolete inactive", merge=any)
    active: bool | None = column(
        "Active", "flag", "no: the item is never ordered.",
        "Is active, Enabled, Can be purchased; Purchasable, Purchase item", merge=all)
    item_type: str | None = column(
        "Item type", "text", "A service, a kit, a charge and the like are not stock, and are not ordered.",
        "Type, Inventory type, Item class, Replenishment system",
        fits=checks.have_other_types, is_wary=True, merge=joined, since=3)
    tracked: bool | None = column(
        "Tracked", "flag", "no: the row is not stock, and is left out.",
        "Track inventory, Maintain stock, Is stock item", since=3)
    handle: str | None = column(
        "Handle", "text",
        "Variants with the same handle take a blank name, supplier and status from the first.",
        since=3)
    location: str | None = column(
        "Location", "text", "Each location orders for itself.",
        "Warehouse, Site, Plant, Store, Branch, Depot, Location code, Warehouse code; "
        "Inventory location, Inventory site", beside="name code")
    bin: str | None = column(
        "Bin", "text", "The stock of an item's rows for several bins or lots is added up.",
        "Lot, Batch, Batch serial number, Serial number, Storage location", beside="code name", merge=joined)
    preferred: str | None = column(
        "Preferred", "text",
        "Where an item has several suppliers: yes on the row to buy from, or that supplier's name.",
        f"{_PREFERRED}, Is preferred", beside="name")
    price_breaks: Breaks | None = column(
        "Price breaks", "breaks",
        "Lower prices for larger lines, such as 100 at 3.80; 500 at 3.50. Each holds for the whole line.",
        "Quantity breaks, Quantity discounts, Quantity prices", fits=checks.are_breaks, is_wary=True,
        hints="break", since=3)
    break_from: float | None = column(
        "Break quantity", "whole",
        "A line of at least so many units has the Break price. Number any further pairs of columns.",
        "Price break quantity, From quantity, Discount quantity", "Price break", **_TIER, **COUNT)
    break_to: float | None = column(
        "Break up to", "whole", "Where that price ends. It is only checked.", **_TIER, **COUNT)
    break_price: float | None = column(
        "Break price", "number", 'The Unit cost from there on. Or head a column as in "Cost from 100".',
        "Break cost, Break unit cost, Price break price, Price break cost", **_TIER)
    break_discount: str | None = column(
        "Break discount", "text", "Or the share off the Unit cost, such as 5%.",
        "Quantity discount, Volume discount", fits=checks.are_numbers, **_TIER)
    price_unit: float | None = column(
        "Price unit", "number", "The number of units that Unit cost is for, such as 100. Blank is 1.",
        "Price per, Price quantity, Price base, Cost unit, Preiseinheit", is_literal=True)
    currency: str | None = column(
        "Currency", "text", "That of the supplier's prices and order values. Blank is the Home currency.",
        beside="code supplier purchase cost billing", since=3)
    exchange_rate: float | None = column(
        "Exchange rate", "number", "What one unit of the Currency is worth in the Home currency.",
        "FX rate, Currency rate, Rate of exchange", hints="exchange fx", positive=True, since=3)
    unit: str | None = column(
        "Unit", "text",
        "What the stock is counted in. Goods in kg, litres or metres are planned in hundredths.",
        "UOM, Unit of measure, Stock UOM, Stock unit, Base unit, Base unit of measure, Base UOM; "
        "Usage unit, Stocking unit, BUn", beside="measure code name", fits=checks.are_not_numbers)
    purchase_unit: str | None = column(
        "Purchase unit", "text", "What the supplier sells it in, such as a box.",
        "Purchase UOM, Order unit, Purchase unit of measure, Purchasing unit, Order UOM; Buying unit",
        beside="measure code name", fits=checks.are_not_numbers)
    conversion: float | None = column(
        "Conversion factor", "number", "Stock units in one purchase unit. Orders are whole purchase units.",
        "Units per purchase unit, Quantity per purchase unit, UOM conversion, UOM conversion factor",
        "Conversion, Factor, Num in buy", hints="conversion")
    on_hand: float | None = column(
        "On hand", "whole", "Units on the shelf today.",
        "Stock on hand, Units in stock, In stock, Quantity on hand, Current stock, SOH, QOH",
        "Stock, Inventory; In hand, Actual quantity, Physical stock, Closing stock, Stock level, Stock "
        "balance, Stock count, Physical quantity, Book quantity, Closing quantity; Unrestricted; Available, "
        "Available for sale, Free stock, Free to use, Net available, Free quantity",
        doubtfully="Quantity, Current quantity, Balance quantity, Total quantity, Closing balance, Remaining",
        mistaken_for="not today's stock",
        within="On hand, Current quantity", least=-limits.UNITS, **STOCK)
    unusable: float | None = column(
        "Unusable", "whole", "On hand, but damaged, expired or in quarantine. Several such columns add up.",
        "Damaged, Expired, Quarantine, Quarantined, Defective, Blocked, Quality inspection, QC hold, "
        "Quantity on hold, Restricted use, Unavailable, Unsellable, Rejected, Faulty, Quality control",
        merge=math.fsum, since=3, **STOCK)
    on_order: float | None = column(
        "On order", "whole", "Units ordered and not yet delivered. Blank is 0.",
        "Units on order, Quantity on order, Stock on order, Open PO, Open PO quantity",
        "In transit, Incoming; PO quantity, Outstanding PO, Inbound, Due in, To be received, "
        "To receive, On purchase, Pending PO, Ordered from suppliers, Awaiting delivery",
        doubtfully="Ordered, Open orders, Purchase orders, Expected quantity",
        mistaken_for="what was ever ordered, or what customers ordered",
        beside="purchase supplier open", **STOCK)
    due_date: dt.date | None = column(
        "Due date", "date",
        "When what is On order will arrive. Several deliveries go on an Open orders sheet.",
        "Expected delivery date, Expected date, Expected delivery, ETA, Delivery date, "
        "Expected receipt date; "
        "Expected arrival, Next delivery", beside="date", role="stock")
    committed: float | None = column(
        "Committed", "whole", "Units on hand that are promised to a customer. Blank is 0.",
        "Reserved, Allocated, Committed quantity, Reserved quantity, Allocated quantity, Committed stock, "
        "Reserved stock, Quantity on sales order", "Outgoing; On sales order, SO quantity, Open SO, "
        "Ordered by customers, Is commited",
        hints="committed reserved allocated", **STOCK)
    backorders: float | None = column(
        "Backorders", "whole", "Units that customers are waiting for. Blank is 0.",
        "Backorder, Backordered, Backorder quantity, Units backordered, Backlog", **STOCK)
    weight: float | None = column(
        "Weight", "number", "Weight of one unit, in any one measure, for trucks and the totals of an order.",
        "Unit weight, Gross weight", "Net weight", role="stock")
    volume: float | None = column(
        "Volume", "number", "Volume of one unit, in any one measure, for trucks and the totals of an order.",
        "Unit volume, Cube, CBM", role="stock")
    current_min: float | None = column(
        "Min", "whole", "Your present reorder point. A backtest compares it with the plan.",
        "Current min, Reorder point, Reorder level, ROP, Min stock, Min level", least=-limits.UNITS, **STOCK)
    current_max: float | None = column(
        "Max", "whole", "Your present order-up-to level. A backtest compares it with the plan.",
        "Current max, Max stock, Max level; Preferred stock level", **STOCK)
    prospect: str | None = column(
        "Forecast ahead", "text",
        "A forecast writes here what it expects later. It counts until you change Demand or clear it.",
        since=3)
    order_up_to: float | None = column(
        "S", "whole", "Order up to: an order raises on hand + on order - backorders to this level.",
        "Order up to, Order up to level", symbol="S", **_LEVEL)
    can_order: float | str | None = column(
        "Can order", "whole",
        f'The item joins an order at or below this level. Blank is S - 1. "{NEVER}" keeps it off orders.',
        "Can order level", symbol="c", **_LEVEL)
    must_order: float | None = column(
        "Must order", "whole", "The item sets off an order at or below this level. Blank: it never does.",
        "Must order level", symbol="s", **_LEVEL)
    every: int | None = column(
        "Every", "whole", "The item may be ordered only at every n-th look. Blank is 1.",
        role="result", symbol="n", least=1.0, most=limits.UNITS)
    urgency: Points | None = column(
        "Urgency", "urgency",
        "Each position with its urgency, such as 40:0%; 10:30%; 0:100%. "
        "An order is due when they add up to 100%.", role="result")
    solved: str | None = column(
        "As solved", "text",
        "Solve notes here which levels are its own. Order today plans those again when they are stale. "
        "Clear the cell to keep the item's levels as they are.", role="result")
# fmt: on


COLUMN = ItemRecord.columns


def _for_its_items(key: str) -> Any:
    return like(COLUMN[key], doubtfully="")


class SupplierRecord(SupplierTerms):
    """A row of the supplier table. What is not among its terms fills the blanks of its items."""

    supplier: str | None = like(COLUMN["supplier"], loosely="Name, Company; Code, ID, No; Contact name")
    joint_order_cost: float | None = like(COLUMN["joint_order_cost"], loosely=_ORDER_COSTS)
    freight: float | None = like(COLUMN["freight"], loosely="Shipping, Delivery cost")
    minimum_order_value: float | None = like(COLUMN["minimum_order_value"], loosely="Minimum order")
    lead_time: float | None = _for_its_items("lead_time")
    lead_time_spread: float | None = _for_its_items("lead_time_spread")
    holding_rate: float | None = _for_its_items("holding_rate")
    fill_rate_target: float | None = _for_its_items("fill_rate_target")
    order_cost: float | None = _for_its_items("order_cost")
    lost_sales: bool | None = _for_its_items("lost_sales")
    currency: str | None = _for_its_items("currency")
    exchange_rate: float | None = like(COLUMN["exchange_rate"], loosely="Conversion rate")


FOR_ITS_ITEMS = tuple(
    key for key in SupplierRecord.columns if key not in ("supplier", *SupplierTerms.columns)
)
SUPPLIERS_CODES = "Supplier item code, Supplier SKU, Supplier item name"
ITEMS = TableKind(
    "item",
    "Items",
    ItemRecord,
    ("items", "item list", "item table"),
    beside="item",
    passed_over="Supplier item name, Stock location, Order quantity, Source, "
    "Published, Stock in, Stock out, In, Out, Quantity in, Quantity out, Stock cost",
    shared=("handle", "description", "supplier", "status"),
    watch=("on_hand", "on_order", "unusable"),
)
SUPPLIERS = TableKind("supplier", "Suppliers", SupplierRecord, ("suppliers", "supplier", "vendors"))


def in_our_words(error: Exception) -> str:
    """The solver's message, with the columns' names for its own."""
    names = {key: each.name for key, each in COLUMN.items()} | {"order_interval": COLUMN["order_days"].name}
    return re.sub(r"\b[a-z]+(?:_[a-z]+)+\b", lambda word: names.get(word[0], word[0]), str(error))
