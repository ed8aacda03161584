"""Every input column, declared once. The reader, the template, its validation and the docs use this."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell
from jointorder_excel.inputs.values.batches import format_batch_sizes
from jointorder_excel.inputs.values.checks import Check, are_filled
from jointorder_excel.inputs.values.ranges import format_date_ranges
from jointorder_excel.inputs.values.units import Dimension, unit_label
from jointorder_excel.inputs.values.urgency import format_urgency

Kind = Literal["text", "number", "whole", "share", "batches", "days", "date", "flag", "dates", "urgency"]
NUMERIC = ("number", "whole", "share")
NEVER = "never"  # the Can order of an item that is never ordered


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    Attributes:
        scope: a supplier's column may stand on the Suppliers sheet or be repeated beside its items.
        role: "result" columns are written by solving, and read only when the levels are priced.
        aliases: other headers that mean the same.
        loose_aliases: headers that mean it only when no better one is there.
        time: whether the value is per time unit ("rate") or a length of time ("span").
        least, most: the range of a number. `positive` also refuses 0.
        has_default: whether a setting can fill its blanks.
        hints: words for which a header that is not used gets a warning, as it may bear on this column.
        check: whether a column's cells could be this. A header that is only a guess must pass it.
        counts: it is a number of units, which for goods sold by measure may have a fraction.
        since: the first format version in which a header of this name counts by itself.
    """

    key: str
    name: str
    kind: Kind = "text"
    help: str = ""
    scope: Literal["item", "supplier"] = "item"
    role: Literal["input", "stock", "result"] = "input"
    symbol: str = ""
    aliases: tuple[str, ...] = ()
    loose_aliases: tuple[str, ...] = ()
    time: Dimension | None = None
    least: float = 0.0
    most: float = limits.MONEY
    positive: bool = False
    required: bool = False
    has_default: bool = False
    hints: str = ""
    check: Check | None = None
    counts: bool = False
    since: int = 1

    def header(self, time_unit: str) -> str:
        """The header with its unit, such as "Demand (per year)"."""
        return f"{self.name} ({unit_label(self.time, time_unit)})" if self.time else self.name

    def to_cell(self, value: Any) -> Cell:
        """What to write in a cell so that it reads back as this value."""
        return value if value is None else _WRITERS.get(self.kind, lambda same: same)(value)


_WRITERS: dict[str, Callable[[Any], Cell]] = {
    "batches": format_batch_sizes,
    "days": str,
    "flag": lambda value: "yes" if value else "no",
    "dates": format_date_ranges,
    "urgency": format_urgency,
}


def declare(
    key: str, name: str, kind: Kind, help: str, also: str = "", loosely: str = "", **more: Any
) -> Column:
    aliases, loose = (tuple(text.split(", ")) if text else () for text in (also, loosely))
    return Column(key, name, kind, help, aliases=aliases, loose_aliases=loose, **more)


def _codes(*things: str) -> str:
    return ", ".join(f"{thing} {code}" for thing in things for code in ("code", "number", "no", "nr", "ID"))


_LEVEL: dict[str, Any] = {"role": "result", "least": -limits.UNITS, "most": limits.UNITS, "counts": True}
_STOCK: dict[str, Any] = {"role": "stock", "most": limits.UNITS, "counts": True}

# fmt: off
COLUMNS = (
    declare("item", "Item", "text",
            "The item's code or name, kept as typed. Each item appears once for its supplier.",
            "SKU, Stock code, " + _codes("Item", "SKU", "Part", "Product", "Article", "Material"),
            "Part, Product, Article, Material, Code, ID, Items, Stock item, Artikel, Artikelnummer",
            required=True, check=are_filled),
    declare("description", "Description", "text",
            "Shown beside the item. It does not change the plan.",
            "Item name, Product name, Part name, Item description, Product description, Part description",
            "Name, Desc"),
    declare("supplier", "Supplier", "text",
            "Items with the same supplier are ordered together. Without this column all items are one group.",
            "Vendor, Supplier name, Vendor name",
            _codes("Supplier", "Vendor") + ", Suppliers, Lieferant, Fournisseur, Proveedor"),
    declare("demand", "Demand", "number",
            "Units that customers take per time unit, on average. It may be 0.",
            "Demand rate, Usage, Consumption, Sales, Units sold, Forecast, Demand forecast, Sales forecast",
            "Bedarf, Demande, Demanda", symbol="D", time="rate", required=True, has_default=True),
    declare("lead_time", "Lead time", "number",
            "Time from placing an order to having it on the shelf. It may be 0.",
            "Delivery time, Supplier lead time, Vendor lead time, Replenishment time, Delivery lead time, "
            "LT, Del time, Planned delivery time, Lead time calculation",
            "Lead, Lieferzeit, Delay", hints="lead",
            symbol="L", time="span", required=True, has_default=True),
    declare("holding_cost", "Holding cost", "number",
            "Cost of keeping one unit in stock for one time unit. Or give Unit cost and Holding rate.",
            "Carrying cost, Inventory cost, Inventory holding cost, Unit holding cost, Storage cost",
            "Holding", symbol="h", time="rate", has_default=True),
    declare("unit_cost", "Unit cost", "number",
            "What you pay for one unit. It values stock and orders, and times Holding rate it is the "
            "holding cost.",
            "Cost price, Purchase price, Purchase cost, Cost per unit, Standard cost, Buying price, "
            "Standard price, Net price, Moving average price",
            "Unit price, Price, Price per unit, Cost, Item cost",
            hints="price cost discount", has_default=True),
    declare("holding_rate", "Holding rate", "share",
            "Holding cost as a share of Unit cost per time unit, such as 25% per year. Used where Holding "
            "cost is blank.",
            "Carrying rate, Holding cost rate, Carrying cost rate, Carrying charge",
            time="rate", has_default=True),
    declare("backorder_cost", "Backorder cost", "number",
            "Cost of one unit being short for one time unit. Blank is 0.",
            "Backlog cost, Backlogging cost, Backordering cost, Backorder penalty",
            symbol="rho", time="rate", has_default=True),
    declare("shortage_cost", "Shortage cost", "number",
            "Cost paid once for each unit that is not served from stock. Blank is 0.",
            "Stockout cost, Shortage penalty, Stockout penalty", symbol="pi", has_default=True),
    declare("fill_rate_target", "Fill rate target", "share",
            "The least share of units to serve from stock, such as 95%. Use it instead of shortage costs or "
            "beside them.",
            "Service target, Service level target, Service level, Target service level", "Fill rate",
            most=1.0, has_default=True),
    declare("order_cost", "Item order cost", "number",
            "Extra cost of having this item on an order. Blank is 0.",
            "Line cost, Order line cost, Cost per line, Minor order cost, Minor setup cost, "
            "Item ordering cost",
            "Order cost, Ordering cost, Setup cost, Fixed cost, Cost per order", symbol="k",
            has_default=True),
    declare("batch_mean", "Batch mean", "number",
            "Units that one customer takes, on average (sizes 1, 2, ... geometrically). Blank is 1.",
            "Mean batch size, Average batch size, Average batch, Units per customer",
            positive=True, most=limits.BATCH_SIZE, has_default=True),
    declare("batch_sizes", "Batch sizes", "batches",
            "Instead of Batch mean: each size with its share of customers, such as 1:70%; 6:20%; 12:10%.",
            "Batch distribution, Batch size distribution", symbol="v"),
    declare("pack_size", "Pack size", "whole",
            "Orders for this item are whole packs of this many units. Blank is 1.",
            "Case size, Case pack, Pack quantity, Case quantity, Order multiple, Units per pack, "
            "Units per case", "Pack, Rounding value", hints="pack multiple", counts=True, most=limits.UNITS,
            has_default=True),
    declare("minimum_order", "Minimum order", "whole",
            "The fewest units of this item that the supplier accepts on an order.",
            "MOQ, Minimum order quantity, Minimum lot size", hints="min moq", counts=True, most=limits.UNITS,
            has_default=True),
    declare("maximum_order", "Maximum order", "whole",
            "The most units of this item on one order. Blank or 0 is no limit.",
            "Maximum order quantity, Maximum lot size", hints="max", counts=True, most=limits.UNITS),
    declare("shelf_life", "Shelf life", "number",
            "Stock is kept to what sells in this time. Blank or 0 is no limit.",
            "Total shelf life, Expiry time, Expiration time", time="span", hints="shelf expiry expiration"),
    declare("lead_time_spread", "Lead time spread", "number",
            "The standard deviation of the lead time. Blank is 0.",
            "Lead time standard deviation, Lead time deviation, Lead time SD, Lead time std dev",
            time="span", has_default=True),
    declare("lost_sales", "Lost sales", "flag",
            "yes: a customer who is not served does not wait. "
            "It needs a Shortage cost or a fill rate target.",
            has_default=True),
    declare("overall_fill_rate", "Overall fill rate", "share",
            "One target for the whole catalogue, met at the least cost. An item's own target is its floor.",
            most=1.0, has_default=True),
    declare("demand_error", "Demand error", "share",
            "How far off Demand may be, as one standard deviation, such as 30%. A history gives it.",
            "Forecast error", most=10.0),
    declare("category", "Category", "text",
            "Items that may share a season. A new item starts from its category's demand.",
            "Product category, Item category, Product group, Item group, Material group", "Family"),
    declare("always_stock", "Always stock", "flag",
            "yes: its target is met, however long the stock may lie.", since=3),
    declare("as_is", "History as is", "flag", "yes: no gap or burst of its sales is set aside.", since=3),
    declare("replaced_by", "Replaced by", "text",
            "The successor's code. It inherits this item's history and stock, and its Demand if it has none.",
            "Successor, Superseded by, Replacement, Follow-up material",
            hints="replaced successor superseded"),
    declare("status", "Status", "text",
            "Discontinued, obsolete, disabled and the like: the item is never ordered.",
            "Item status, Product status, Part status, Material status, Lifecycle, Lifecycle status", "State",
            hints="status state lifecycle blocked deletion"),
    declare("discontinued", "Discontinued", "flag", "yes: the item is never ordered.",
            "Obsolete, Inactive, Disabled, Blocked, Archived, Deleted, Is discontinued, Purchasing blocked, "
            "Deletion flag, End of life"),
    declare("active", "Active", "flag", "no: the item is never ordered.",
            "Is active, Enabled, Can be purchased"),
    declare("location", "Location", "text", "Each location orders for itself.",
            "Warehouse, Site, Plant, Store, Branch, Depot, Location code, Warehouse code", hints="warehouse"),
    declare("preferred", "Preferred", "text",
            "Where an item has several suppliers: yes on the row to buy from, or that supplier's name.",
            "Preferred supplier, Preferred vendor, Is preferred, Primary supplier, Main supplier, "
            "Fixed vendor"),
    declare("price_unit", "Price unit", "number",
            "The number of units that Unit cost is for, such as 100. Blank is 1.",
            "Price per, Price quantity, Price base, Cost unit, Preiseinheit"),
    declare("unit", "Unit", "text",
            "What the stock is counted in. Goods in kg, litres or metres are planned in hundredths.",
            "UOM, Unit of measure, Stock UOM, Stock unit, Base unit, Base unit of measure, Base UOM"),
    declare("purchase_unit", "Purchase unit", "text", "What the supplier sells it in, such as a box.",
            "Purchase UOM, Order unit, Purchase unit of measure, Purchasing unit, Order UOM"),
    declare("conversion", "Conversion factor", "number",
            "Stock units in one purchase unit. Orders are whole purchase units.",
            "Units per purchase unit, Quantity per purchase unit, UOM conversion, UOM conversion factor",
            "Conversion, Factor", hints="unit uom conversion"),
    declare("on_hand", "On hand", "whole",
            "Units on the shelf today.",
            "Stock on hand, Units in stock, In stock, Quantity on hand, Current stock, SOH, QOH",
            "Stock, Inventory, Available, Unrestricted", least=-limits.UNITS, **_STOCK),
    declare("on_order", "On order", "whole",
            "Units ordered and not yet delivered. Blank is 0.",
            "Units on order, Quantity on order, Stock on order, Open PO, Open PO quantity",
            "In transit, Incoming", **_STOCK),
    declare("due_date", "Due date", "date",
            "When what is On order will arrive. Several deliveries go on an Open orders sheet.",
            "Expected delivery date, Expected date, Expected delivery, ETA, Delivery date, "
            "Expected receipt date",
            role="stock", hints="date"),
    declare("committed", "Committed", "whole",
            "Units on hand that are promised to a customer. Blank is 0.",
            "Reserved, Allocated, Committed quantity, Reserved quantity, Allocated quantity, "
            "Committed stock, Reserved stock, Quantity on sales order",
            "Outgoing", hints="committed reserved allocated", **_STOCK),
    declare("backorders", "Backorders", "whole",
            "Units that customers are waiting for. Blank is 0.",
            "Backorder, Backordered, Backorder quantity, Units backordered, Backlog", **_STOCK),
    declare("weight", "Weight", "number",
            "Weight of one unit, in any one measure, for trucks and the totals of an order.",
            "Unit weight, Gross weight", "Net weight", role="stock"),
    declare("volume", "Volume", "number",
            "Volume of one unit, in any one measure, for trucks and the totals of an order.",
            "Unit volume, Cube, CBM", role="stock"),
    declare("current_min", "Min", "whole",
            "Your present reorder point. A backtest compares it with the plan.",
            "Current min, Reorder point, Reorder level, ROP, Min stock, Min level",
            least=-limits.UNITS, **_STOCK),
    declare("current_max", "Max", "whole",
            "Your present order-up-to level. A backtest compares it with the plan.",
            "Current max, Max stock, Max level", **_STOCK),
    declare("prospect", "Forecast ahead", "text",
            "A forecast writes here what it expects later. It counts until you change Demand or clear it.",
            since=3),
    declare("order_up_to", "S", "whole",
            "Order up to: an order raises on hand + on order - backorders to this level.",
            "Order up to, Order up to level", symbol="S", **_LEVEL),
    declare("can_order", "Can order", "whole",
            f'The item joins an order at or below this level. Blank is S - 1. "{NEVER}" keeps it off orders.',
            "Can order level", symbol="c", **_LEVEL),
    declare("must_order", "Must order", "whole",
            "The item sets off an order at or below this level. Blank: it never does.",
            "Must order level", symbol="s", **_LEVEL),
    declare("every", "Every", "whole",
            "The item may be ordered only at every n-th look. Blank is 1.",
            role="result", symbol="n", least=1.0, most=limits.UNITS),
    declare("urgency", "Urgency", "urgency",
            "Each position with its urgency, such as 40:0%; 10:30%; 0:100%. "
            "An order is due when they add up to 100%.", role="result"),
    declare("joint_order_cost", "Joint order cost", "number",
            "Cost of one order from this supplier, whatever is on it. It may be 0.",
            "Joint cost, Joint ordering cost, Major order cost, Major setup cost, Supplier order cost, "
            "Common order cost", scope="supplier", symbol="K", required=True, has_default=True),
    declare("max_wait", "Max wait", "number",
            "The longest time between two looks at this supplier: T may not exceed it. Blank is no limit.",
            "Max wait time, Max time between orders", scope="supplier", time="span", positive=True,
            has_default=True),
    declare("minimum_order_value", "Minimum order value", "number",
            "The supplier takes no order worth less than this, at Unit cost.",
            "MOV, Minimum order amount, Minimum spend", scope="supplier", has_default=True),
    declare("order_days", "Order days", "days",
            'Fixed days for orders, such as "Tuesdays" or "Tuesdays, every 2 weeks". The plan may skip some.',
            "Order day, Ordering days, Ordering day, Order weekday", scope="supplier", has_default=True),
    declare("closed", "Closed", "dates",
            "Days with no orders or deliveries, such as 2026-12-24 to 2027-01-02. Put ; between several.",
            "Closed dates, Closure, Closures, Supplier closed",
            scope="supplier", role="stock", has_default=True),
    declare("closed_from", "Closed from", "date", "The first day of a closure.",
            scope="supplier", role="stock"),
    declare("closed_to", "Closed to", "date", "Its last day.", "Closed until",
            scope="supplier", role="stock"),
    declare("truck_weight", "Truck weight", "number",
            "The Weight that one truck or container holds. The joint order cost is then paid for each.",
            "Container weight, Truck payload, Container payload", scope="supplier", has_default=True),
    declare("truck_volume", "Truck volume", "number",
            "The Volume that one truck or container holds. The joint order cost is then paid for each.",
            "Container volume", scope="supplier", hints="truck container", has_default=True),
    declare("last_order_date", "Last order date", "date",
            "The day of the last order from this supplier.",
            "Last order, Last ordered, Date of last order, Last PO date", scope="supplier", role="stock",
            has_default=True),
    declare("units_since_order", "Sold since last order", "whole",
            "Units of all this supplier's items demanded since the last order. If blank, it is worked out "
            "from S and today's stock.", scope="supplier", **_STOCK),
    declare("quantity_trigger", "Q", "whole",
            "Order when this many units, of all the supplier's items together, have been demanded.",
            "Quantity trigger", scope="supplier", role="result", symbol="Q", positive=True, counts=True,
            most=limits.UNITS),
    declare("time_trigger", "T", "number",
            "Order when this much time has passed since the last look. Blank is no timer.",
            "Time trigger, Timer", scope="supplier", role="result", symbol="T", time="span", positive=True),
)
# fmt: on
COLUMN = {column.key: column for column in COLUMNS}


def in_our_words(error: Exception) -> str:
    """The solver's message, with the columns' names for its own."""
    names = {key: column.name for key, column in COLUMN.items()} | {
        "order_interval": COLUMN["order_days"].name
    }
    return re.sub(r"\b[a-z]+(?:_[a-z]+)+\b", lambda word: names.get(word[0], word[0]), str(error))
