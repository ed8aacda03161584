"""One item's advice for today, joined to the planner's row: its arithmetic, its flag and its reasons."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from jointorder_excel.phrases import amount
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.results import ItemFacts, ItemLevels, ItemStock, LineAdvice, OrderChange
from jointorder_excel.views.draft import Pricing
from jointorder_excel.views.line_figures import Figures

_NOTICE = timedelta(7)  # beyond the lead time. A planner who looks weekly must hear of a stockout by then
MEASURES = ("value", "weight", "volume")


def run_out_date(stock: ItemStock, first_short: date | None, today: date) -> date | None:
    """The day to show, given the one on which a customer is expected to first go short.

    An empty shelf has run out already, however long its next customer takes, unless a delivery is due today.
    """
    return today if first_short and stock.is_empty else first_short


@dataclass(frozen=True)
class OrderItem:
    """One item today. `ordered` is its line of today's order: `advice.units`, or 0 if the supplier waits.

    Its prices and values are in the supplier's currency. `for_freight`: a top-up is for free freight.
    """

    item: ItemFacts
    row: ItemRow
    levels: ItemLevels
    stock: ItemStock
    advice: LineAdvice
    by_truck: bool
    today: date
    ordered: float
    figures: Figures
    for_freight: bool

    @property
    def _level(self) -> float:
        """S, with what a closure adds, as the forecast also runs through the closure."""
        return self.levels.order_up_to + self.advice.for_closure

    @property
    def safety_stock(self) -> float | None:
        forecast = self.figures.forecast
        return None if forecast is None else round(self._level - forecast, 6)

    @property
    def adjustment(self) -> float:
        """What the need is beyond the level less the position. `why` has the reasons."""
        return round(self.advice.need - (self._level - self.stock.position), 6)

    @property
    def for_packs(self) -> float:
        """What packs, and the item's minimum and maximum order, add to the need."""
        advice = self.advice
        return round(advice.units + advice.unmet - advice.top_up - advice.for_break - advice.need, 6)

    @property
    def weeks_of_cover(self) -> float | None:
        weekly = self.figures.weekly
        return None if self.position is None or not weekly else (self.position + self.ordered) / weekly

    @property
    def is_held(self) -> bool:
        return bool(self.row.hold_until and self.row.hold_until > self.today)

    @property
    def position(self) -> float | None:
        return None if self.row.on_hand is None else self.stock.position

    @property
    def run_out_chance(self) -> float | None:
        return None if self.row.on_hand is None else self.advice.run_out_chance

    @property
    def runs_out(self) -> date | None:
        return (
            None if self.row.on_hand is None else run_out_date(self.stock, self.advice.runs_out, self.today)
        )

    @property
    def price(self) -> float | None:
        return self.row.price_of(self.advice.units)

    @property
    def pricing(self) -> Pricing:
        return Pricing.of(self.row.unit_cost, self.row.price_breaks or (), self.advice.units)

    def each(self, measure: str) -> float | None:
        """The value, weight or volume of one unit."""
        return {"value": self.price, "weight": self.row.weight, "volume": self.row.volume}[measure]

    def amount(self, measure: str) -> float | None:
        """The line's value, weight or volume, without binary noise such as 0.30000000000000004."""
        each = self.each(measure)
        return None if each is None else float(f"{each * self.advice.units:.14g}")

    @property
    def is_stocked(self) -> bool:
        return self.item.demand > 0 and self.levels.can_order is not None and self.levels.order_up_to > 0

    @property
    def packs(self) -> int:
        return round(self.advice.units / self.item.pack_size)

    @property
    def late(self) -> list[OrderChange]:
        return [each for each in self.advice.reschedulings if each.action != "put_off"]

    @cached_property
    def at_risk(self) -> bool:
        """Customers are waiting, or will be before a delivery, too soon to leave for next week."""
        advice = self.advice
        if (
            self.row.on_hand is None
            or self.is_held
            or not (self.is_stocked and advice.runs_out and advice.soonest)
        ):
            return self.row.on_hand is not None and self.stock.free < 0
        is_bare = self.stock.free <= 0 and not self.stock.on_order
        is_near = advice.runs_out < min(advice.delivery or date.max, advice.soonest + _NOTICE)
        return (
            self.stock.free < 0
            or is_bare
            or is_near
            or any(each.action == "bring_forward" for each in self.late)
        )

    @property
    def flag(self) -> str | None:
        if self.row.retired:
            return self.row.retired.capitalize()
        if self.row.on_hand is None:
            return "Stock not known"
        if self.is_held:
            return f"On hold until {self.row.hold_until}"
        if self.at_risk:
            return (
                "Customers waiting"
                if self.stock.free < 0
                else "Out of stock"
                if self.stock.free == 0 and not self.stock.has_a_part
                else "Likely to run out"
            )
        return "Not stocked" if self.item.demand and not self.is_stocked else None

    @property
    def why(self) -> str | None:
        """Why the line is not S less the position."""
        item, advice = self.item, self.advice
        fill = "top-up for free freight" if self.for_freight else "top-up to the supplier's minimum"
        if (self.row.weight or self.row.volume) and self.by_truck:
            fill = "filling the truck"
        if not advice.need:
            return fill.capitalize()
        reasons = []
        if advice.for_closure:
            reasons.append("the closure")
        if self.adjustment + advice.forgone > 1e-6:
            reasons.append("an open order that comes too late")
        if advice.forgone:
            reasons.append("less the sales lost before it arrives")
        if self.for_packs < 0:
            reasons.append(f"cut to the maximum order {amount(item.maximum_order or 0)}")
        if advice.need < item.minimum_order:
            reasons.append(f"minimum order {amount(item.minimum_order)}")
        if advice.need + self.for_packs > max(advice.need, item.minimum_order) + 1e-6:
            reasons.append("whole packs")
        if advice.for_break:
            reasons.append("a price break")
        if advice.left_out:
            reasons.append("cut for the budget")
        if advice.top_up:
            reasons.append(fill if advice.top_up > 0 else "cut to fit the truck")
        return ", ".join(reasons).capitalize() or None


def total(lines: Iterable[OrderItem], measure: str) -> float | None:
    """None unless every line has the measure: a part of a total would pass for the whole."""
    amounts = [line.amount(measure) for line in lines]
    if not amounts or None in amounts:
        return None
    return float(f"{math.fsum(amount or 0 for amount in amounts):.14g}")
