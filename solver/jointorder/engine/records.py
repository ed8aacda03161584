"""The records on which the compiled loops work. A level or trigger that is not used is NEVER or infinite."""

from typing import Any

import numpy as np

Records = Any  # an array of one of the types below
Record = Any

NEVER = -(2**61)  # no position is this low
CELL_BITS = 48  # `cells_per_unit` is a binary fraction, which is quicker than dividing
URGENT = 10**12  # 100%. Urgencies are whole numbers, so that their running sum does not drift
NONE = -1  # the end of a list of open orders


def record(wholes: str, reals: str, flags: str) -> np.dtype:
    kinds = ((wholes, np.int64), (reals, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


TOTALS = ("on_hand", "backorders", "demanded", "short", "unseen", "lines", "customers", "disappointed")
ITEM = record(
    # The state: `net` is on hand less waiting customers. `line` and `top_up` are on the latest order.
    "position net first_open last_open line top_up urgency "
    # The rule and the terms. The item has some urgency at and below `urgent_from`.
    "order_up_to can_order must_order urgent_from every pack smallest_line largest_line "
    # `forgone` is the units that will be lost before a line arrives.
    "forgone most_forgone "
    # For `depths`: the item's cells hold `extent` positions from `ceiling` down. `lowest` and `highest` are
    # the extremes of those that fell outside.
    "first_cell ceiling extent cells_per_unit lowest highest",
    # `changed` is when the stock last did. `early_cost` is h / demand, and 0 for an item that does not sell.
    "changed next_due lead_time lead_time_sigma unit_cost line_cost early_cost "
    # `weight` and `volume` are one unit's shares of a truck.
    "demand weight volume "
    # Units per unit of the clock, from which `forgone` is projected, and their spread.
    "rate dispersion uncertainty "
    # A wait counts in `depths` as its time times the one weight, plus the other.
    "time_weight customer_weight " + " ".join(TOTALS),
    "is_due lost_sales",
)
SUPPLIER = record(
    # `count` is the units towards Q, `due` the items at or below can-order, `next_customer` an index.
    "quantity_trigger count urgency reviews due next_customer first_free free logged draws "
    "orders timer_orders topped_up_orders trucks",
    "time_trigger minimum_value now reviewed next_review",
    # `called`: a trigger other than T has been reached. `at_once`: and the review comes before all else.
    "called at_once keeps_stock has_trucks projects",
)
OPEN_ORDER = record("units following", "due", "")
