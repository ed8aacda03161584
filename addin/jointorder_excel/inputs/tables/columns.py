"""Every input column, declared once. The reader, the template, its validation and the docs use this."""

from dataclasses import dataclass
from typing import Any, Literal

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell
from jointorder_excel.inputs.values.batches import format_batch_sizes
from jointorder_excel.inputs.values.units import Dimension, unit_label

Kind = Literal["text", "number", "whole", "share", "batches", "days", "date"]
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

    def header(self, time_unit: str) -> str:
        """The header with its unit, such as "Demand (per year)"."""
        return f"{self.name} ({unit_label(self.time, time_unit)})" if self.time else self.name

    def to_cell(self, value: Any) -> Cell:
        """What to write in a cell so that it reads back as this value."""
        if value is None or self.kind not in ("batches", "days"):
            return value
        return format_batch_sizes(value) if self.kind == "batches" else str(value)


def _column(
    key: str, name: str, kind: Kind, help: str, also: str = "", loosely: str = "", **more: Any
) -> Column:
    aliases, loose = (tuple(text.split(", ")) if text else () for text in (also, loosely))
    return Column(key, name, kind, help, aliases=aliases, loose_aliases=loose, **more)


def _codes(*things: str) -> str:
    return ", ".join(f"{thing} {code}" for thing in things for code in ("code", "number", "no", "nr", "ID"))


_LEVEL: dict[str, Any] = {"role": "result", "least": -limits.UNITS, "most": limits.UNITS}
_STOCK: dict[str, Any] = {"role": "stock", "most": limits.UNITS}

# fmt: off
COLUMNS = (
    _column("item", "Item", "text",
            "The item's code or name, kept as typed. Each item appears once for its supplier.",
            "SKU, Stock code, " + _codes("Item", "SKU", "Part", "Product", "Article", "Material"),
            "Part, Product, Article, Material, Code, ID, Items, Stock item, Artikel, Artikelnummer",
            required=True),
    _column("description", "Description", "text",
            "Shown beside the item. It does not change the plan.",
            "Item name, Product name, Part name, Item description, Product description, Part description",
            "Name, Desc"),
    _column("supplier", "Supplier", "text",
            "Items with the same supplier are ordered together. Without this column all items are one group.",
            "Vendor, Supplier name, Vendor name",
            _codes("Supplier", "Vendor") + ", Suppliers, Lieferant, Fournisseur, Proveedor"),
    _column("demand", "Demand", "number",
            "Units that customers take per time unit, on average. It may be 0.",
            "Demand rate, Usage, Consumption, Sales, Units sold, Forecast, Demand forecast, Sales forecast",
            "Bedarf, Demande, Demanda", symbol="D", time="rate", required=True, has_default=True),
    _column("lead_time", "Lead time", "number",
            "Time from placing an order to having it on the shelf. It may be 0.",
            "Delivery time, Supplier lead time, Vendor lead time, Replenishment time, Delivery lead time, LT",
            "Lead, Lieferzeit", symbol="L", time="span", required=True, has_default=True),
    _column("holding_cost", "Holding cost", "number",
            "Cost of keeping one unit in stock for one time unit. Or give Unit cost and Holding rate.",
            "Carrying cost, Inventory cost, Inventory holding cost, Unit holding cost, Storage cost",
            "Holding", symbol="h", time="rate", has_default=True),
    _column("unit_cost", "Unit cost", "number",
            "What you pay for one unit. It values stock and orders, and times Holding rate it is the "
            "holding cost.",
            "Cost price, Purchase price, Purchase cost, Cost per unit, Standard cost, Buying price",
            "Unit price, Price, Price per unit, Cost, Item cost", has_default=True),
    _column("holding_rate", "Holding rate", "share",
            "Holding cost as a share of Unit cost per time unit, such as 25% per year. Used where Holding "
            "cost is blank.",
            "Carrying rate, Holding cost rate, Carrying cost rate, Carrying charge",
            time="rate", has_default=True),
    _column("backorder_cost", "Backorder cost", "number",
            "Cost of one unit being short for one time unit. Blank is 0.",
            "Backlog cost, Backlogging cost, Backordering cost, Backorder penalty",
            symbol="rho", time="rate", has_default=True),
    _column("shortage_cost", "Shortage cost", "number",
            "Cost paid once for each unit that is not served from stock. Blank is 0.",
            "Stockout cost, Shortage penalty, Stockout penalty", symbol="pi", has_default=True),
    _column("fill_rate_target", "Fill rate target", "share",
            "The least share of units to serve from stock, such as 95%. Use it instead of shortage costs or "
            "beside them.",
            "Service target, Service level target, Service level, Target service level", "Fill rate",
            most=1.0, has_default=True),
    _column("order_cost", "Item order cost", "number",
            "Extra cost of having this item on an order. Blank is 0.",
            "Line cost, Order line cost, Cost per line, Minor order cost, Minor setup cost, "
            "Item ordering cost",
            "Order cost, Ordering cost, Setup cost, Fixed cost, Cost per order", symbol="k",
            has_default=True),
    _column("batch_mean", "Batch mean", "number",
            "Units that one customer takes, on average (sizes 1, 2, ... geometrically). Blank is 1.",
            "Mean batch size, Average batch size, Average batch, Units per customer",
            least=1.0, most=limits.BATCH_SIZE, has_default=True),
    _column("batch_sizes", "Batch sizes", "batches",
            "Instead of Batch mean: each size with its share of customers, such as 1:70%; 6:20%; 12:10%.",
            "Batch distribution, Batch size distribution", symbol="v"),
    _column("pack_size", "Pack size", "whole",
            "Orders for this item are whole packs of this many units. Blank is 1.",
            "Case size, Case pack, Pack quantity, Case quantity, Order multiple, Units per pack, "
            "Units per case", "Pack", most=limits.UNITS, has_default=True),
    _column("minimum_order", "Minimum order", "whole",
            "The fewest units of this item that the supplier accepts on an order.",
            "MOQ, Minimum order quantity", most=limits.UNITS, has_default=True),
    _column("on_hand", "On hand", "whole",
            "Units on the shelf today.",
            "Stock on hand, Units in stock, In stock, Quantity on hand, Current stock, SOH, QOH",
            "Stock, Inventory", least=-limits.UNITS, **_STOCK),
    _column("on_order", "On order", "whole",
            "Units ordered and not yet delivered. Blank is 0.",
            "Units on order, Quantity on order, Stock on order, Open PO, Open PO quantity",
            "In transit, Incoming", **_STOCK),
    _column("backorders", "Backorders", "whole",
            "Units that customers are waiting for. Blank is 0.",
            "Backorder, Backordered, Backorder quantity, Units backordered, Backlog", **_STOCK),
    _column("weight", "Weight", "number",
            "Weight of one unit, in any one measure, for the totals of an order.",
            "Unit weight, Gross weight", "Net weight", role="stock"),
    _column("volume", "Volume", "number",
            "Volume of one unit, in any one measure, for the totals of an order.",
            "Unit volume, Cube, CBM", role="stock"),
    _column("current_min", "Min", "whole",
            "Your present reorder point. A backtest compares it with the plan.",
            "Current min, Reorder point, Reorder level, ROP, Min stock, Min level",
            least=-limits.UNITS, **_STOCK),
    _column("current_max", "Max", "whole",
            "Your present order-up-to level. A backtest compares it with the plan.",
            "Current max, Max stock, Max level", **_STOCK),
    _column("order_up_to", "S", "whole",
            "Order up to: an order raises on hand + on order - backorders to this level.",
            "Order up to, Order up to level", symbol="S", **_LEVEL),
    _column("can_order", "Can order", "whole",
            f'The item joins an order at or below this level. Blank is S - 1. "{NEVER}" keeps it off orders.',
            "Can order level", symbol="c", **_LEVEL),
    _column("must_order", "Must order", "whole",
            "The item sets off an order at or below this level. Blank: it never does.",
            "Must order level", symbol="s", **_LEVEL),
    _column("every", "Every", "whole",
            "The item may be ordered only at every n-th look. Blank is 1.",
            role="result", symbol="n", least=1.0, most=limits.UNITS),
    _column("joint_order_cost", "Joint order cost", "number",
            "Cost of one order from this supplier, whatever is on it. It may be 0.",
            "Joint cost, Joint ordering cost, Major order cost, Major setup cost, Supplier order cost, "
            "Common order cost", scope="supplier", symbol="K", required=True, has_default=True),
    _column("max_wait", "Max wait", "number",
            "The longest time between two looks at this supplier: T may not exceed it. Blank is no limit.",
            "Max wait time, Max time between orders", scope="supplier", time="span", positive=True,
            has_default=True),
    _column("minimum_order_value", "Minimum order value", "number",
            "The supplier takes no order worth less than this, at Unit cost.",
            "MOV, Minimum order amount, Minimum spend", scope="supplier", has_default=True),
    _column("order_days", "Order days", "days",
            'Fixed days for orders, such as "Tuesdays" or "Tuesdays, every 2 weeks". The plan may skip some.',
            "Order day, Ordering days, Ordering day, Order weekday", scope="supplier", has_default=True),
    _column("last_order_date", "Last order date", "date",
            "The day of the last order from this supplier.",
            "Last order, Last ordered, Date of last order, Last PO date", scope="supplier", role="stock",
            has_default=True),
    _column("units_since_order", "Sold since last order", "whole",
            "Units of all this supplier's items demanded since the last order. If blank, it is worked out "
            "from S and today's stock.", scope="supplier", **_STOCK),
    _column("quantity_trigger", "Q", "whole",
            "Order when this many units, of all the supplier's items together, have been demanded.",
            "Quantity trigger", scope="supplier", role="result", symbol="Q", least=1.0, most=limits.UNITS),
    _column("time_trigger", "T", "number",
            "Order when this much time has passed since the last look. Blank is no timer.",
            "Time trigger, Timer", scope="supplier", role="result", symbol="T", time="span", positive=True),
)
# fmt: on
COLUMN = {column.key: column for column in COLUMNS}
