"""The worksheet functions as Excel sees them: names, arguments and help, declared once.

The VBA wrappers, the Insert Function dialog and docs/functions.md all follow this. Formulas pass
arguments by position, so new ones may only be added at the end.
"""

from dataclasses import dataclass, field

_ARGUMENT_HELP = {
    "items": "The item table, with its header row.",
    "item": "An item code, or a range of codes.",
    "joint_cost": "The joint order cost (K), or the supplier table with its header row. "
    "Leave it out if the item table has that column.",
    "supplier": "The supplier's name, when the table has several.",
    "policy": "qst (the default, simplest to run), urgency (the cheapest), periodic, independent, qs, mp, "
    "pss, qss, "
    "can-order or best.",
    "max_wait": 'The longest allowed timer (T): a number in the time unit, or text such as "30 days".',
    "settings": "A range of labels and values, as on the Settings sheet.",
    "Q": "Order once this many units have been demanded. Leave out Q, T and S for the best plan.",
    "T": 'Order once this much time has passed: a number in the time unit, or text such as "2 weeks".',
    "S": "The order-up-to levels: one cell for each row of the item table. "
    "Leave it out to use the table's S column.",
    "part": "total (the default), joint_order, item_order, holding, backorder or shortage.",
    "today": "Today's date. Give TODAY() so that the list follows the calendar.",
    "last_order_date": "The date of the last order, if no table has that column.",
}


@dataclass(frozen=True)
class Signature:
    """One function. Excel shows at most 255 characters of each help text."""

    name: str
    help: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    own_help: dict[str, str] = field(default_factory=dict)

    @property
    def arguments(self) -> dict[str, str]:
        """Each argument's help, in order."""
        return {name: self.own_help.get(name, _ARGUMENT_HELP[name]) for name in self.required + self.optional}


_CHOICES = ("supplier", "policy", "max_wait", "settings")
_LEVELS = ("joint_cost", "Q", "T", "S")

SIGNATURES = (
    Signature(
        "JRP_SOLVE",
        "The whole plan: Q, T, S, fill rate and costs, in one row for each row of the item table.",
        ("items",),
        ("joint_cost", "policy", "max_wait", "settings"),
    ),
    Signature(
        "JRP_Q",
        "The best Q: order once this many units, of all items together, have been demanded.",
        ("items",),
        ("joint_cost", *_CHOICES),
    ),
    Signature(
        "JRP_T",
        'The best T: order once this much time has passed. Gives "none" when no timer is best.',
        ("items",),
        ("joint_cost", *_CHOICES),
    ),
    Signature("JRP_S", "An item's best order-up-to level (S).", ("items", "item"), ("joint_cost", *_CHOICES)),
    Signature(
        "JRP_COST",
        "The cost per time unit of any Q, T and S, or of the best plan: the total or one part.",
        ("items",),
        (*_LEVELS, "part", *_CHOICES),
    ),
    Signature(
        "JRP_BREAKDOWN",
        "The five cost parts and their total, for any Q, T and S or for the best plan.",
        ("items",),
        (*_LEVELS, *_CHOICES),
    ),
    Signature(
        "JRP_FILLRATE",
        "The share of units served from stock, for any Q, T and S or for the best plan.",
        ("items",),
        ("item", *_LEVELS, *_CHOICES),
        {"item": "An item code, or a range of codes. Leave it out for all items together."},
    ),
    Signature(
        "JRP_COMPARE",
        "Every policy side by side: cost parts, fill rate, orders, saving and gap to the lower bound.",
        ("items",),
        ("joint_cost", "supplier", "max_wait", "settings"),
    ),
    Signature(
        "JRP_ORDER",
        "What to order today, from the levels and the stock in the item table.",
        ("items",),
        ("joint_cost", "today", "last_order_date", "part", *_CHOICES),
        {"part": "lines (the default) for the order lines, or suppliers for whether to order and why."},
    ),
)
