"""What today's order says of a supplier, and of each of its items."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from jointorder.planning.supply import Rescheduling

Trigger = Literal["must_order", "quantity", "timer", "urgency", "closure", "late_delivery", "catch_up"]


@dataclass(frozen=True)
class ItemAdvice:
    """One item's line on the order, or on an order placed today if none is called for.

    Attributes:
        need: S less the position and any sales to be lost before delivery, if the item is due. Otherwise 0.
        units: the line: the need in whole packs and at least the minimum, plus `for_break` and `top_up`, less
            `unmet`.
        top_up: the units added for the minimum order value or free freight, or added or left to suit a truck.
        delivery: when today's line arrives or, without one, the first that the rule could order.
        run_out_chance: the chance that a customer goes short before `delivery`.
        runs_out: the median day on which one first does, if nothing more is ordered.
        soonest: when an order on the first order day would arrive.
        urgency: the item's share of it.
        usual: the units on an average line.
        lasts_until: when the line after today's is expected to arrive, or `delivery` if none goes out today.
        for_closure: the part of `need` that is there to last through a closure.
        forgone: the sales to be lost before delivery, which `need` leaves out.
        cut: what the triggers allow for of the planner's cut to the last line.
        for_break: the units added to reach a price break.
        left_out: the units that a budget keeps off today's order. `unmet` are those of them that are needed,
            and not only there for a top-up or a price. `short` is how many more go short for want of them.
    """

    need: int
    units: int
    top_up: int
    delivery: date | None
    run_out_chance: float
    runs_out: date | None = None
    soonest: date | None = None
    urgency: float = 0.0
    usual: float = 0.0
    reschedulings: tuple[Rescheduling, ...] = ()
    lasts_until: date | None = None
    for_closure: int = 0
    forgone: int = 0
    cut: int = 0
    for_break: int = 0
    left_out: int = 0
    unmet: int = 0
    short: float = 0.0


@dataclass(frozen=True)
class Advice:
    """What to do about one supplier today.

    Attributes:
        reached: the triggers that have been reached. They bring no order if no item is due or today
            is not an order day.
        order_date: today, or when the order is expected. None if none is in sight.
        expected_trigger: what is expected to cause a later order.
        sold: the units demanded since the last order, which count towards Q.
        days_since_order: from the last order date or, without one, estimated from `sold`.
        restarts: today is a review, with or without an order, so the count and the timer start again.
        lost_by_asking_daily: about the fill rate that the rule loses without order days, since it was priced
            for orders that go out at any instant.
        waits_for_minimum: the order is put off until `order_date`, later than its triggers would have it,
            because it is below the minimum order value or free freight, and waiting for sales is best.
        checks: the supplier's terms that cannot all hold.
        is_last_chance: the supplier closes before another order day follows `order_date`.
        freight: what today's order pays.
        free_freight_cost: what the stock costs that was added to today's order to make its freight free.
        waits_for_budget: the order is due, and a budget leaves all of it out.
    """

    order_now: bool
    reached: tuple[Trigger, ...]
    order_date: date | None
    expected_trigger: Trigger | None
    sold: int
    sold_is_certain: bool
    days_since_order: float
    items: tuple[ItemAdvice, ...]
    restarts: bool
    lost_by_asking_daily: float
    waits_for_minimum: bool = False
    checks: tuple[str, ...] = ()
    is_last_chance: bool = False
    freight: float = 0.0
    free_freight_cost: float | None = None
    waits_for_budget: bool = False
