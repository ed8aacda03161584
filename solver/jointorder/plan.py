"""What comes back: a rule with its costs and operating characteristics, all per time unit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal

from jointorder.problem import Item, Problem
from jointorder.rule import Rule

Basis = Literal["exact", "numerical", "simulated"]


@dataclass(frozen=True)
class Costs:
    """The parts of a cost. An item's own costs have no joint part and no freight.

    The price of the goods is left out. `discounts` is what price breaks take off it, as a negative cost.
    """

    joint_order: float = 0.0
    item_order: float = 0.0
    holding: float = 0.0
    backorder: float = 0.0
    shortage: float = 0.0
    discounts: float = 0.0
    freight: float = 0.0

    @property
    def total(self) -> float:
        return self.before_discounts + self.discounts

    @property
    def before_discounts(self) -> float:
        """What tolerances and savings are shares of, as the total can be near 0 or below it."""
        ordering = self.joint_order + self.item_order
        return ordering + self.holding + self.backorder + self.shortage + self.freight

    @classmethod
    def sum(cls, costs: Iterable[Costs]) -> Costs:
        """Add costs part by part."""
        listed = list(costs)
        return cls(*(math.fsum(getattr(cost, part.name) for cost in listed) for part in fields(cls)))


@dataclass(frozen=True)
class ItemResult:
    """How one item fares under a rule, on average.

    Attributes:
        backorders: units that customers are waiting for. Infinite for an item that is never ordered.
        fill_rate: the share of units served from stock. 1 for an item with no demand.
        order_share: the chance of being in an order.
        fill_rate_error: half the 95% interval of a simulated fill rate, otherwise 0.
        line_fill_rate: the share of customers served in full, if it was worked out.
        discount: the mean that price breaks take off a unit. None if none was bought, or there are no breaks.
    """

    cost: Costs
    on_hand: float
    backorders: float
    fill_rate: float
    order_share: float
    fill_rate_error: float = 0.0
    line_fill_rate: float | None = None
    discount: float | None = None


def every_sale_short(item: Item) -> ItemResult:
    """The result for an item with demand that is never ordered."""
    waiting = 0.0 if item.lost_sales else math.inf
    return ItemResult(Costs(shortage=item.shortage_cost * item.demand), 0.0, waiting, 0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Plan:
    """A rule for one supplier, and what running it costs.

    Attributes:
        policy: one of `POLICIES`, or "given" for a rule that the caller supplied.
        items: in the order of `problem.items` and `rule.levels`.
        order_rate: orders per time unit.
        timer_share: the share of orders that the timer fires.
        error: how far `cost.total` may be from the truth: 0 if `basis` is exact, the stated
            tolerance if numerical, half the 95% interval if simulated.
        optional_timer: when no timer is best, the shortest that costs at most 0.1% more.
        notes: the reasons for anything surprising, in a planner's words.
        truck_rate: trucks per time unit, for a supplier that has them.
        checks: those of the notes that a planner must see: missed targets, and terms that cannot all hold.
        freight_share: the share of orders that pay freight.
    """

    problem: Problem
    policy: str
    rule: Rule
    items: tuple[ItemResult, ...]
    order_rate: float
    timer_share: float
    basis: Basis
    error: float = 0.0
    optional_timer: float | None = None
    notes: tuple[str, ...] = ()
    truck_rate: float | None = None
    checks: tuple[str, ...] = ()
    freight_share: float = 0.0

    @property
    def cost(self) -> Costs:
        joint = Costs(
            joint_order=self.problem.joint_order_cost * (self.truck_rate or self.order_rate),
            freight=self.problem.freight * self.freight_share * self.order_rate,
        )
        return Costs.sum([joint, *(item.cost for item in self.items)])

    @property
    def time_between_orders(self) -> float | None:
        """None if nothing is ever ordered."""
        return 1 / self.order_rate if self.order_rate else None

    @property
    def order_size(self) -> float | None:
        """Units in an average order, in which a lost sale is never bought. None if nothing is ordered."""
        bought = math.fsum(
            item.demand * (result.fill_rate if item.lost_sales else 1)
            for item, levels, result in zip(self.problem.items, self.rule.levels, self.items, strict=True)
            if levels.can_order is not None
        )
        return bought / self.order_rate if self.order_rate else None

    @property
    def fill_rate(self) -> float:
        """The share of all the supplier's units that is served from stock."""
        pairs = zip(self.problem.items, self.items, strict=True)
        served = math.fsum(item.demand * result.fill_rate for item, result in pairs)
        demand = math.fsum(item.demand for item in self.problem.items)
        return served / demand if demand else 1.0

    @property
    def line_fill_rates(self) -> list[float | None]:
        """Each item's share of customers served in full. With geometric batches that is its fill rate."""
        return [
            result.fill_rate
            if result.line_fill_rate is None and not item.batch.sizes
            else result.line_fill_rate
            for item, result in zip(self.problem.items, self.items, strict=True)
        ]

    @property
    def stock_value(self) -> float | None:
        """The average stock on hand at `unit_cost`. None unless every item in stock has one."""
        pairs = list(zip(self.problem.items, self.items, strict=True))
        if all(item.unit_cost is None for item, _ in pairs):
            return None
        if any(item.unit_cost is None and result.on_hand > 0 for item, result in pairs):
            return None
        return math.fsum((item.unit_cost or 0.0) * result.on_hand for item, result in pairs)
