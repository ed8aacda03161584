"""A plan's result columns, declared once for the report, the workbook and the worksheet functions."""

from jointorder import Costs
from jointorder_excel.inputs.records.items import COLUMN, NEVER
from jointorder_excel.inputs.values.dates import OrderDays
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.table import Column, Row, finite
from jointorder_excel.views.words import rule_sentence

# By the field of Costs. No header here may be the name of an input, as "Holding cost" is.
COST_PARTS = {
    "joint_order": Column("Cost of joint orders", "money", "The joint order cost of all orders.", "rate"),
    "item_order": Column("Cost of order lines", "money", "The item order cost of all order lines.", "rate"),
    "holding": Column("Cost of holding", "money", "The cost of the stock on hand.", "rate"),
    "backorder": Column("Cost of backorders", "money", "The cost of the time that customers wait.", "rate"),
    "shortage": Column("Cost of shortages", "money", "The cost of units not served from stock.", "rate"),
    "discounts": Column(
        "Discounts from breaks", "money", "What price breaks take off the Unit costs.", "rate", is_rare=True
    ),
    "freight": Column(
        "Cost of freight", "money", "The Freight of the orders that pay it.", "rate", is_rare=True
    ),
}
PART_NAMES = ("Joint orders", "Order lines", "Holding", "Backorders", "Shortages", "Discounts", "Freight")
TOTAL_COST = Column("Total cost", "money", "The sum of the parts.", "rate")
FILL_RATE = Column("Expected fill rate", "share", "The share of units that is served from stock.")
STOCK_VALUE = Column("Expected stock value", "money", "The average stock at its unit cost.", optional=True)
QUANTITY = Column("Q", "whole", "Review when this many units, of all items together, have been demanded.")
TIMER = Column("T", "number", "Review when this much time has passed. Blank: no timer.", "time")
OPTIONAL_TIMER = Column(
    "T if you want one", "number", "When no timer is best: the shortest that costs at most 0.1% more.", "time"
)
LOWER_BOUND = Column("No plan can cost less than", "money", "A lower bound on the cost of any rule.", "rate")
BASIS = Column("Basis", "text", "How the cost was found: exact, numerical or simulated.")
ERROR = Column("Margin of error", "money", "A numerical cost's tolerance, or half a 95% interval.", "rate")

URGENCY = Column("Urgency", "text", COLUMN["urgency"].help, optional=True)
AS_SOLVED = Column(COLUMN["solved"].name, "text", COLUMN["solved"].help)
ITEM_RESULTS = (
    QUANTITY,
    TIMER,
    Column("S", "whole", "Order up to this position: on hand + on order - backorders."),
    Column("Can order", "whole", "It joins an order at or below this position. Blank: whenever below S."),
    Column("Must order", "whole", "The item causes an order at or below this position."),
    Column("Every", "whole", "It may be ordered only at every n-th review. Blank: at each.", optional=True),
    URGENCY,
    *list(COST_PARTS.values())[1:-1],
    Column("Cost of this item", "money", "Its own parts. Joint orders are the supplier's cost.", "rate"),
    FILL_RATE,
    Column("Expected stock on hand", "number", "Units on hand, on average."),
    Column("Expected backorders", "number", "Units on backorder, on average."),
    Column("Chance in an order", "share", "The share of the supplier's orders that include the item."),
    STOCK_VALUE,
)

SUPPLIER_RESULTS = (
    QUANTITY,
    TIMER,
    OPTIONAL_TIMER,
    *COST_PARTS.values(),
    TOTAL_COST,
    LOWER_BOUND,
    FILL_RATE,
    Column("Expected time between orders", "number", "On average.", "time"),
    Column("Expected order size", "number", "Units of all items together, on average."),
    Column("Share fired by the timer", "share", "The share of orders that T causes."),
    STOCK_VALUE,
    BASIS,
    ERROR,
    Column("Rule", "sentence", "When to order, and what."),
)


def cost_parts(cost: Costs) -> tuple[float | None, ...]:
    """In the order of `COST_PARTS`. A rare one is blank if it is 0."""
    return tuple(getattr(cost, key) or (None if part.is_rare else 0.0) for key, part in COST_PARTS.items())


def named_parts(cost: Costs) -> list[tuple[str, float, Column]]:
    """Each that is not blank, with its name and its column."""
    parts = zip(PART_NAMES, cost_parts(cost), COST_PARTS.values(), strict=True)
    return [(name, amount, column) for name, amount, column in parts if amount is not None]


def item_results(plan: SupplierPlan) -> list[Row]:
    """A row of `ITEM_RESULTS` for each item."""
    rule = plan.rule
    # Under (Q,S,T) Can order stays blank, so that a planner who changes S need not change it too.
    implied = all(
        levels.must_order is None and levels.every == 1 and levels.joins_any for levels in rule.levels
    )
    return [
        (
            rule.quantity_trigger,
            rule.time_trigger,
            levels.order_up_to,
            None if implied else NEVER if levels.can_order is None else levels.can_order,
            levels.must_order,
            levels.every if levels.every > 1 else None,
            str(COLUMN["urgency"].to_cell(levels.urgency)) if levels.urgency else None,
            *cost_parts(result.cost)[1:-1],
            result.cost.total,
            result.fill_rate,
            result.on_hand,
            finite(result.backorders),
            result.order_share,
            result.stock_value,
        )
        for levels, result in zip(rule.levels, plan.items, strict=True)
    ]


def supplier_results(
    plan: SupplierPlan, time_unit: str, lower_bound: float | None = None, order_days: OrderDays | None = None
) -> Row:
    """The supplier's row of `SUPPLIER_RESULTS`."""
    cost = plan.cost
    return (
        plan.rule.quantity_trigger,
        plan.rule.time_trigger,
        plan.optional_timer,
        *cost_parts(cost),
        cost.total,
        max(lower_bound or 0, 0) or None,
        plan.fill_rate,
        plan.time_between_orders,
        plan.order_size,
        plan.timer_share,
        plan.stock_value,
        plan.basis,
        plan.error,
        rule_sentence(plan, time_unit, order_days),
    )
