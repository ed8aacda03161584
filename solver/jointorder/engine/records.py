"""The records on which the compiled loops work. A level or trigger that is not used is NEVER or infinite."""

from typing import Any

import numpy as np

from jointorder.problem import MOST_BREAKS

Records = Any  # an array of one of the types below
Record = Any

NEVER = -(2**61)  # no position is this low
CELL_BITS = 48  # `cells_per_unit` is a binary fraction, which is quicker than dividing
URGENT = 10**12  # 100%. Urgencies are whole numbers, so that their running sum does not drift
NONE = -1  # the end of a list of open orders


def record(wholes: str, reals: str, flags: str, *rows: Any) -> np.dtype:
    """`rows` are further fields, each with its name, its type and its length."""
    kinds = ((wholes, np.int64), (reals, np.float64), (flags, np.bool_))
    return np.dtype([*((name, kind) for names, kind in kinds for name in names.split()), *rows], align=True)


# `bought` and `saved` are the units ordered and the discounts on them, of an item with price breaks.
TOTALS = tuple("on_hand backorders demanded short unseen lines customers disappointed bought saved".split())
ITEM = record(
    # The state: `net` is on hand less waiting customers. `line` and `top_up` are on the latest order, and
    # `other_line` keeps the line of one way to make the order while another is tried.
    # `for_break` is what was added to that line for a price, and `paid_line` the line if freight is paid.
    "position net first_open last_open line top_up other_line for_break paid_line urgency "
    # The rule and the terms. The item has some urgency at and below `urgent_from`.
    "order_up_to can_order must_order urgent_from every pack smallest_line largest_line "
    # `lot` is the least that a line is raised to: the smallest line, or a break that the plan takes.
    "lot breaks "
    # `forgone` is the units that will be lost before a line arrives.
    "forgone room_to_forgo "
    # For `depths`: the item's cells hold `extent` positions from `ceiling` down. `lowest` is the lowest
    # position that fell outside them.
    "first_cell ceiling extent cells_per_unit lowest",
    # `changed` is when the stock last did. `cycle` is the usual time between the item's reviews.
    "changed next_due lead_time lead_time_sigma cycle "
    # `price` is that of a shortage, and `top_up_limit` the highest position that a top-up may reach.
    # Units above `fresh_limit` would outlast the shelf life.
    "unit_cost line_cost holding price top_up_limit fresh_limit "
    # By the forecast, the last unit of a usual line lies for `lying` beyond a cycle. Each further one
    # lies for `slowness` more.
    "lying slowness "
    # What a unit that is not bought today will cost later, for an item with price breaks.
    "later_price "
    # `weight` and `volume` are one unit's shares of a truck.
    "demand weight volume "
    # `rate` is the demand until a line arrives. `uncertainty` is its variance over its square.
    "rate dispersion uncertainty "
    # A wait counts in `depths` as its time times the one weight, plus the other.
    "time_weight customer_weight " + " ".join(TOTALS),
    "is_due lost_sales",
    ("break_from", np.int64, MOST_BREAKS),
    ("break_price", np.float64, MOST_BREAKS),
)
SUPPLIER = record(
    # `count` is the units towards Q, `due` the items at or below can-order, `next_customer` an index.
    "quantity_trigger count urgency reviews due next_customer first_free free logged draws "
    "orders timer_orders topped_up_orders trucks freight_orders",
    "time_trigger minimum_value joint_cost now reviewed next_review "
    # The totals of the order that is being made. The weight and the volume are in trucks.
    "value weight volume "
    # The ranking brings the value to `goal`, and gives up once that has cost more than `most_cost`.
    "goal most_cost "
    # An order worth less than `freight_below` pays `freight`. Topping up to that cost `free_freight_cost`.
    "freight freight_below free_freight_cost "
    # An order that was put off or cut is looked at again after `pause`, which is at `paused_until`. To save
    # money it is put off only until `longest_wait` after the last review.
    "pause paused_until longest_wait "
    # A top-up that costs no more than this is made without weighing it against waiting.
    "small_top_up",
    # `called`: a trigger other than T has been reached. `at_once`: and the review comes before all else.
    # `insists`: the next order may not be put off to save money.
    # `counts_on_free_freight`: the usual order is large enough for that, so a small one may wait.
    "called at_once insists keeps_stock has_trucks projects counts_on_free_freight",
)
OPEN_ORDER = record("units following", "due", "")
# A node of the tree in `ranking`: the item whose offer is best below it, and that offer's cost. A leaf also
# has the offer's change of `units`, and the worth that this would lose.
OFFER = record("index units", "cost loss", "")
