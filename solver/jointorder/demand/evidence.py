"""What a forecast is made from. Times are in days, on the clock of the sales."""

from dataclasses import dataclass
from typing import NamedTuple

from jointorder.demand.sales import Sales
from jointorder.prospect import Prospect


class Change(NamedTuple):
    """What the planner knows between two days: demand times `factor`, plus `units` spread over the time."""

    start: float
    end: float
    factor: float = 1.0
    units: float = 0.0


class Promotion(NamedTuple):
    """The item is promoted between two days, with `discount` off its price if that is known.

    `share` is the part of its usual demand that is promoted, as when only one of its kits is.
    """

    start: float
    end: float
    discount: float | None = None
    share: float = 1.0


@dataclass(frozen=True)
class Evidence:
    """What is known of one item.

    Attributes:
        demand: typed, in units a day. It counts until the item has some sales of its own.
        maximum: the planner's present Max.
        cover: the lead time and an order cycle, roughly. The item's spread is fitted for that time.
        promotions: past ones and planned ones.
        as_is: nothing in the history is set aside.
        always_stock: the item is stocked, and its target is met, however long the stock may lie.
        is_sold_out: none is on hand, so a gap in the latest sales may be a stockout.
        prospect, prospect_day: what a forecast on that day expected of the typed `demand`. It stands in for a
            history that is no longer at hand.
    """

    sales: Sales | None = None
    category: str = ""
    demand: float | None = None
    maximum: int | None = None
    changes: tuple[Change, ...] = ()
    cover: float | None = None
    promotions: tuple[Promotion, ...] = ()
    as_is: bool = False
    always_stock: bool = False
    is_sold_out: bool = False
    prospect: Prospect | None = None
    prospect_day: float = 0.0
