"""What is planned: the items of one supplier, with their demand and costs.

Customers for an item arrive as a Poisson process and each takes a batch of units. What cannot be
served from stock is backordered, unless the item's sales are lost. Every rate and time is in one time unit of
the caller's choice.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jointorder.errors import ProblemError
from jointorder.prospect import Prospect

MOST_BREAKS = 12  # of one item. The engine keeps them in its record, and price lists seldom have ten
_MOST_UNITS = 1e13
_AMOUNTS = (
    *(
        "demand",
        "lead_time",
        "holding_cost",
        "backorder_cost",
        "shortage_cost",
        "order_cost",
        "minimum_order",
    ),
    *("unit_cost", "demand_error", "lead_time_spread", "maximum_order", "shelf_life", "weight", "volume"),
)
_LEAST_AIM = 0.25  # a cycle that would serve less is not worth buying for at all
_CYCLE_ROUNDS = 3  # the cycle and the chance of a line depend on each other, and settle quickly


def _require_at_least(owner: str, least: float, **values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not (math.isfinite(value) and value >= least):
            raise ProblemError(f"{owner}: {name} is {value}. Give a finite number, {least} or more.")


@dataclass(frozen=True)
class BatchSizes:
    """How many units one customer takes (v). Build it with `geometric` or `listed`.

    With no `sizes` the batch is geometric on 1, 2, ... and a mean of 1 is unit demand.
    """

    mean: float = 1.0
    sizes: tuple[int, ...] = ()
    shares: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        _require_at_least("Batch sizes", 1, mean=self.mean)
        if self.sizes or self.shares:
            _require_at_least("Batch sizes", 0, share=min(self.shares, default=0))
            if not all(size >= 1 and float(size).is_integer() for size in self.sizes):
                raise ProblemError(f"Batch sizes: the sizes are {self.sizes}. Give whole numbers, 1 or more.")
            pairs = sorted(zip(map(int, self.sizes), self.shares, strict=False))
            if len(set(self.sizes)) < len(self.sizes):
                raise ProblemError(f"Batch sizes: the sizes are {self.sizes}. Give each size once.")
            fits = len(self.sizes) == len(self.shares) and math.isclose(math.fsum(self.shares), 1)
            if not (fits and math.isclose(self.mean, float(np.dot(self.sizes, self.shares)))):
                raise ProblemError("Batch sizes, shares and mean disagree. Use BatchSizes.listed().")
            object.__setattr__(self, "sizes", tuple(size for size, _ in pairs))
            object.__setattr__(self, "shares", tuple(share for _, share in pairs))

    @classmethod
    def geometric(cls, mean: float) -> BatchSizes:
        """Batches of 1, 2, ... units, each size a fixed fraction as likely as the one before."""
        return cls(float(mean))

    @classmethod
    def listed(cls, shares: Mapping[int, float]) -> BatchSizes:
        """Any distribution, as size -> weight. The weights are scaled to add up to 1."""
        for size, share in shares.items():
            if not 0 <= share < math.inf:
                _require_at_least("Batch sizes", 0, share=share)
            if not (size >= 1 and float(size).is_integer()):
                raise ProblemError(f"Batch sizes: a size is {size}. Give whole numbers, 1 or more.")
        used = sorted((int(size), share) for size, share in shares.items() if share > 0)
        if not used:
            raise ProblemError("Batch sizes: give at least one size a share above 0.")
        if used[-1][0] == 1:
            return cls()
        total = math.fsum(share for _, share in used)
        mean = math.fsum(size * share for size, share in used) / total
        return cls(max(mean, 1.0), tuple(s for s, _ in used), tuple(share / total for _, share in used))

    @cached_property
    def dispersion(self) -> float:
        """The variance of the units demanded in any time, over their mean."""
        return self.second_moment / self.mean

    @property
    def is_unit(self) -> bool:
        """Whether every customer takes one unit."""
        return self.mean == 1

    @property
    def second_moment(self) -> float:
        """The mean of the squared batch size."""
        if self.sizes:
            return math.fsum(size * size * share for size, share in zip(self.sizes, self.shares, strict=True))
        return self.mean * (2 * self.mean - 1)

    def pmf(self, length: int) -> NDArray[np.float64]:
        """The chance of each size 0, 1, ..., length - 1."""
        chance = np.zeros(length)
        if self.sizes:
            sizes = np.array(self.sizes)
            chance[sizes[sizes < length]] = np.array(self.shares)[sizes < length]
        else:
            chance[1:] = (1 - 1 / self.mean) ** np.arange(length - 1) / self.mean
        return chance


@dataclass(frozen=True)
class Item:
    """One stocked item.

    Attributes:
        demand: units per time unit.
        lead_time: from order to delivery (L).
        holding_cost: per unit on hand per time unit (h).
        backorder_cost: per unit short per time unit (rho).
        shortage_cost: once per unit not served from stock (pi).
        order_cost: per order that includes the item (k).
        fill_rate_target: the least share of units to serve from stock, above 0 and below 1.
        pack_size: an order line is a whole number of packs of this size.
        minimum_order: the fewest units on an order line.
        unit_cost: the price of one unit, for stock values and the supplier's minimum order value.
        lost_sales: a customer who is not served does not wait, so only `shortage_cost` applies.
        demand_error: the standard deviation of the coming rate, as a share of `demand`.
        overall_fill_rate: a target that the items which have it meet together, at the least cost.
        lead_time_spread: the standard deviation of the lead time.
        maximum_order: the most units on an order line.
        shelf_life: a delivery may raise the stock to no more than sells in this time.
        weight, volume: of one unit, for the supplier's trucks.
        prospect: what is expected after the lead time and a cycle. `Forecast.problem` sets it.
        price_breaks: pairs of units and a price, in rising order of units. A line of at least so many has
            that price for all its units, in place of `unit_cost`.
        holding_follows_price: `holding_cost` is a share of `unit_cost`, and so falls with the price paid.
    """

    name: str
    demand: float
    lead_time: float
    holding_cost: float
    backorder_cost: float = 0.0
    shortage_cost: float = 0.0
    order_cost: float = 0.0
    batch: BatchSizes = BatchSizes()
    fill_rate_target: float | None = None
    pack_size: int = 1
    minimum_order: int = 0
    unit_cost: float | None = None
    lost_sales: bool = False
    demand_error: float = 0.0
    overall_fill_rate: float | None = None
    lead_time_spread: float = 0.0
    maximum_order: int | None = None
    shelf_life: float | None = None
    weight: float = 0.0
    volume: float = 0.0
    prospect: Prospect | None = None
    price_breaks: tuple[tuple[int, float], ...] = ()
    holding_follows_price: bool = False

    def __post_init__(self) -> None:
        owner = f"Item {self.name}"
        _require_at_least(owner, 0, **{name: getattr(self, name) for name in _AMOUNTS})
        _require_at_least(owner, 1, pack_size=self.pack_size)
        if self.pack_size % 1 or self.minimum_order % 1:
            raise ProblemError(f"{owner}: give pack_size and minimum_order as whole numbers.")
        for name in ("fill_rate_target", "overall_fill_rate"):
            if (target := getattr(self, name)) is not None and not 0 < target < 1:
                raise ProblemError(f"{owner}: {name} must be above 0 and below 1.")
        if self.maximum_order is not None and self.maximum_order < self.smallest_line:
            raise ProblemError(f"{owner}: maximum_order is below the smallest line. Raise it.")
        if self.price_breaks:
            self._check_breaks(owner)
        if self.demand > 0 and self.holding_cost == 0:
            raise ProblemError(f"{owner}: free stock has no best level. Give a holding_cost above 0.")
        if self.demand > 0 and not (self.shortage_cost or self.has_target):
            if self.lost_sales:
                raise ProblemError(f"{owner}: a lost sale is free. Give a shortage_cost or fill_rate_target.")
            if not self.backorder_cost:
                raise ProblemError(
                    f"{owner}: running out is free. Give a backorder_cost, shortage_cost or fill_rate_target."
                )

    def _check_breaks(self, owner: str) -> None:
        object.__setattr__(self, "price_breaks", tuple(map(tuple, self.price_breaks)))
        if len(self.price_breaks) > MOST_BREAKS:
            raise ProblemError(f"{owner}: give at most {MOST_BREAKS} price_breaks.")
        for (fewer, dearer), (units, price) in pairwise([(0, self.unit_cost or 0), *self.price_breaks]):
            if not (fewer < units <= _MOST_UNITS and units % 1 == 0 and 0 < price <= dearer):
                raise ProblemError(
                    f"{owner}: give price_breaks as whole numbers of units that rise, at prices above 0 that "
                    "fall from unit_cost."
                )

    def price_of(self, units: float) -> float:
        """What each unit on a line of so many costs. It is 0 without a `unit_cost`."""
        reached = [price for least, price in self.price_breaks if units >= least]
        return reached[-1] if reached else self.unit_cost or 0.0

    @property
    def holding_per_price(self) -> float:
        """By how much the holding cost falls for each unit of money that comes off the price."""
        return self.holding_cost / self.unit_cost if self.holding_follows_price and self.unit_cost else 0.0

    @property
    def has_target(self) -> bool:
        return bool(self.fill_rate_target or self.overall_fill_rate)

    def aim(self, target: float | None) -> float:
        """The fill rate that the present cycle needs, for the year to meet this target. It is 0 for none."""
        if not (target and self.prospect) or self.prospect.shortage_share == 1:
            return target or 0.0
        aim = 1 - (1 - target) * self.prospect.shortage_share
        return aim if aim >= _LEAST_AIM else 0.0

    @property
    def arrival_rate(self) -> float:
        """Customers per time unit (lambda)."""
        return self.demand / self.batch.mean

    @property
    def smallest_line(self) -> int:
        """The fewest units that can be ordered: the minimum order, in whole packs."""
        return int(-(-max(self.minimum_order, 1) // self.pack_size) * self.pack_size)

    @property
    def largest_line(self) -> float:
        """The most units that can be ordered: the maximum order in whole packs, or infinitely many."""
        return self.maximum_order // self.pack_size * self.pack_size if self.maximum_order else math.inf


def _net_holding_cost(item: Item) -> float:
    """h in the economic order quantity, when it may be cheaper to let customers wait."""
    if item.has_target or item.lost_sales or not item.backorder_cost:
        return item.holding_cost
    return 1 / (1 / item.holding_cost + 1 / item.backorder_cost)


def economic_cycle(items: Sequence[Item], joint_order_cost: float, *, waiting: bool = False) -> float:
    """A first guess at the time between orders, for items of which some have demand.

    It is the economic order interval, √(2 x fixed cost / Σ h x demand), of the items that would join every
    order: those with the least k for their h x demand (Silver, 1976). A line counts only as often as the
    item has sold. With `waiting`, h allows for letting customers wait.
    """
    rate, ordering, holding = np.array(
        [
            (
                item.arrival_rate,
                item.order_cost,
                item.demand * (_net_holding_cost(item) if waiting else item.holding_cost),
            )
            for item in items
            if item.demand
        ]
    ).T
    cycle, soonest = math.inf, 0.5 / rate.sum()  # ordering more often than customers come gains nothing
    for _ in range(_CYCLE_ROUNDS):
        likely = -ordering * np.expm1(-rate * cycle)
        order = np.argsort(likely / holding, kind="stable")
        squares = 2 * (joint_order_cost + np.cumsum(likely[order])) / np.cumsum(holding[order])
        cycle = max(math.sqrt(squares.min()), float(soonest))
    return cycle


@dataclass(frozen=True)
class Problem:
    """The items that are ordered together from one supplier.

    Attributes:
        joint_order_cost: paid once for every order, whatever is on it (K).
        max_wait: the timer T may not exceed it.
        minimum_order_value: the supplier takes no order worth less, at the items' `unit_cost`.
        order_interval: the mean time from one order day to the next. Every trigger is then checked on those
            days and on no others, and the timer fires on the one nearest to T.
        order_spacing: for order days that are not evenly spaced, the proportions of the gaps between them.
            Mondays and Thursdays are (3, 4).
        fill_rate_by_lines: targets count customers who are served in full, and not units.
        truck_weight, truck_volume: what one truck holds. The joint order cost is then paid for each.
        step: what one unit counts for in figures over several suppliers, as in an overall target. It is 0.01
            where kilograms are planned in hundredths.
        year: the time units in a year. No top-up then takes an item above a year's sales.
        freight: paid on each order that is worth less than `free_freight_from`, or on all if that is None.
    """

    items: tuple[Item, ...]
    joint_order_cost: float
    supplier: str = ""
    max_wait: float | None = None
    minimum_order_value: float = 0.0
    order_interval: float | None = None
    order_spacing: tuple[float, ...] = ()
    fill_rate_by_lines: bool = False
    truck_weight: float | None = None
    truck_volume: float | None = None
    step: float = 1.0
    year: float | None = field(default=None, compare=False)  # it names the time unit, and is no term
    freight: float = 0.0
    free_freight_from: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", tuple(self.items))
        owner = f"Supplier {self.supplier}".strip()
        try:
            self._check(owner)
        except ProblemError as error:
            error.supplier = self.supplier
            raise

    def _check(self, owner: str) -> None:
        _require_at_least(
            owner,
            0,
            joint_order_cost=self.joint_order_cost,
            max_wait=self.max_wait,
            minimum_order_value=self.minimum_order_value,
            order_interval=self.order_interval,
            truck_weight=self.truck_weight,
            truck_volume=self.truck_volume,
            year=self.year,
            freight=self.freight,
            free_freight_from=self.free_freight_from,
        )
        object.__setattr__(self, "order_spacing", tuple(self.order_spacing))
        if self.order_spacing and not (
            self.order_interval and all(0 < g < math.inf for g in self.order_spacing)
        ):
            raise ProblemError(f"{owner}: order_spacing needs an order_interval, and gaps above 0.")
        if not self.items:
            raise ProblemError(f"{owner}: give at least one item.")
        if self.max_wait == 0 or self.order_interval == 0:
            raise ProblemError(f"{owner}: max_wait and order_interval must be above 0, or None.")
        if self.max_wait and self.order_interval and self.order_interval > self.max_wait * (1 + 1e-9):
            raise ProblemError(f"{owner}: the order days are further apart than max_wait. Raise max_wait.")
        if (self.minimum_order_value or self.has_free_freight) and not all(
            item.unit_cost for item in self.items if item.demand
        ):
            term = "minimum_order_value" if self.minimum_order_value else "free_freight_from"
            raise ProblemError(f"{owner}: a {term} needs a unit_cost above 0 for every item.")
        for item in self.items if self.has_trucks else ():
            if item.demand and item.smallest_line * max(self.load(item)) > 1 + 1e-9:
                raise ProblemError(
                    f"{owner}: the smallest line of {item.name} is larger than a truck."
                ).of_item(item.name)
        self._require_countable_orders(owner)

    def load(self, item: Item) -> tuple[float, float]:
        """The share of a truck that one unit takes, by weight and by volume."""
        return item.weight / (self.truck_weight or math.inf), item.volume / (self.truck_volume or math.inf)

    def weight_in_target(self, item: Item) -> float:
        """The units or the customers per time unit with which the item counts in an overall target."""
        if not item.overall_fill_rate:
            return 0.0
        return item.arrival_rate if self.fill_rate_by_lines else item.demand * self.step

    @property
    def has_trucks(self) -> bool:
        return bool(self.truck_weight or self.truck_volume)

    @property
    def has_free_freight(self) -> bool:
        """Whether some orders would pay freight and others not."""
        return bool(self.freight) and (self.free_freight_from or 0) > self.minimum_order_value

    @property
    def freight_below(self) -> float:
        """The value under which an order pays freight: 0 if none does, and infinite if all do."""
        if not self.freight:
            return 0.0
        return math.inf if self.free_freight_from is None else self.free_freight_from

    @cached_property
    def has_price_breaks(self) -> bool:
        return any(item.price_breaks for item in self.items if item.demand)

    def _require_countable_orders(self, owner: str) -> None:
        """Refuse costs so lopsided that the best order is more units than can be counted exactly."""
        live = [item for item in self.items if item.demand]
        if not live:
            return
        cycle = min(economic_cycle(live, self.joint_order_cost, waiting=True), self.max_wait or math.inf)
        alone = max(2 * item.order_cost * item.demand / _net_holding_cost(item) for item in live)
        if (
            max(cycle * math.fsum(item.demand for item in live), 0 if self.max_wait else alone**0.5)
            > _MOST_UNITS
        ):
            raise ProblemError(
                f"{owner}: the best order would be over {_MOST_UNITS:,.0f} units. "
                "Check the units of the order, holding and backorder costs."
            ).of_item(max(live, key=lambda item: item.demand / _net_holding_cost(item)).name)

    @property
    def has_quantity_terms(self) -> bool:
        """Whether packs, minimums or prices can make an order larger than the rule asks for."""
        return (
            self.minimum_order_value > 0
            or self.has_free_freight
            or self.has_price_breaks
            or any(item.demand > 0 and (item.pack_size > 1 or item.minimum_order > 1) for item in self.items)
        )


def is_steady(problem: Problem) -> bool:
    """Whether demand and lead times are known, customers wait, and only packs and minimums bind an order."""
    return not problem.has_trucks and not any(
        item.demand_error
        or item.prospect
        or item.lead_time_spread
        or item.lost_sales
        or item.overall_fill_rate
        or item.maximum_order
        or item.shelf_life
        or (problem.fill_rate_by_lines and item.batch.sizes)
        for item in problem.items
        if item.demand
    )


def in_papers_setting(problem: Problem) -> bool:
    """Whether it is the problem of the paper, or that with order days, Max wait and items' own targets."""
    return is_steady(problem) and not (problem.has_quantity_terms or problem.freight)


def papers_setting(problem: Problem) -> Problem:
    """The problem with everything left out that is beyond the paper's setting.

    Demand is steady, customers wait, the supplier has no terms, and an overall target becomes each item's
    own.
    """
    items = (
        Item(
            item.name,
            item.demand,
            item.lead_time,
            item.holding_cost,
            item.backorder_cost * (not item.lost_sales),
            item.shortage_cost,
            item.order_cost,
            item.batch,
            item.fill_rate_target or item.overall_fill_rate,
            unit_cost=item.unit_cost,
        )
        for item in problem.items
    )
    return replace(
        problem,
        items=tuple(items),
        minimum_order_value=0.0,
        fill_rate_by_lines=False,
        truck_weight=None,
        truck_volume=None,
        freight=0.0,
        free_freight_from=None,
    )
