"""One supplier's advice for today, joined to the planner's rows and put in a planner's words."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from jointorder import Advice, Calendar, Item, ItemAdvice, Levels, Rule, Stock
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.tables.study import Group, ItemRow
from jointorder_excel.inputs.values.dates import WEEKDAYS
from jointorder_excel.phrases import counted, listing, money

LIKELY = 0.5  # an item is flagged when it is at least this likely to run out
MEASURES = ("value", "weight", "volume")


@dataclass(frozen=True)
class OrderItem:
    """One item today. It is a line of the order if the supplier orders and `advice.units` is above 0."""

    item: Item
    row: ItemRow
    levels: Levels
    stock: Stock
    advice: ItemAdvice

    @property
    def position(self) -> int | None:
        return None if self.row.on_hand is None else self.stock.position

    @property
    def run_out_chance(self) -> float | None:
        return None if self.row.on_hand is None else self.advice.run_out_chance

    def amount(self, measure: str) -> float | None:
        """The line's value, weight or volume, without binary noise such as 0.30000000000000004."""
        each = self.item.unit_cost if measure == "value" else self.row.values.get(measure)
        return None if each is None else float(f"{each * self.advice.units:.14g}")

    @property
    def is_stocked(self) -> bool:
        return self.item.demand > 0 and self.levels.can_order is not None and self.levels.order_up_to > 0

    @property
    def at_risk(self) -> bool:
        """An item that the plan does not stock is expected to be out, and is not flagged for it."""
        if self.row.on_hand is None:
            return False
        net = self.stock.on_hand - self.stock.backorders
        return net < 0 or (self.is_stocked and (net == 0 or self.advice.run_out_chance >= LIKELY))

    @property
    def flag(self) -> str | None:
        net = self.stock.on_hand - self.stock.backorders
        if self.row.on_hand is None:
            return "Stock not known"
        if self.at_risk:
            return "Customers waiting" if net < 0 else "Out of stock" if net == 0 else "Likely to run out"
        return "Not stocked" if self.item.demand and not self.is_stocked else None

    @property
    def why(self) -> str | None:
        """Why the line is more than the need."""
        item, advice = self.item, self.advice
        if not advice.need:
            return "Top-up to the supplier's minimum"
        reasons = []
        if advice.need < item.minimum_order:
            reasons.append(f"minimum order {item.minimum_order:,}")
        if advice.units - advice.top_up > max(advice.need, item.minimum_order):
            reasons.append("whole packs")
        if advice.top_up:
            reasons.append("top-up to the supplier's minimum")
        return ", ".join(reasons).capitalize() or None


@dataclass(frozen=True)
class SupplierOrder:
    group: Group
    rule: Rule
    calendar: Calendar
    stock: tuple[Stock, ...]
    advice: Advice

    @property
    def supplier(self) -> str | None:
        return self.group.problem.supplier or None

    @property
    def name(self) -> str:
        return f"supplier {self.supplier}" if self.supplier else "the supplier"

    @cached_property
    def items(self) -> list[OrderItem]:
        group = self.group
        return list(
            map(OrderItem, group.problem.items, group.rows, self.rule.levels, self.stock, self.advice.items)
        )

    @cached_property
    def lines(self) -> list[OrderItem]:
        return [line for line in self.items if line.advice.units] if self.advice.order_now else []

    @property
    def top_up_value(self) -> float:
        return math.fsum(line.advice.top_up * (line.item.unit_cost or 0) for line in self.lines)

    @property
    def below_minimum(self) -> bool:
        minimum = self.group.problem.minimum_order_value
        return bool(self.lines) and (total(self.lines, "value") or 0) < minimum * (1 - 1e-9)

    @property
    def reason(self) -> str:
        """Why to order today, or why not and when."""
        reached = listing([self._reached(trigger) for trigger in self.advice.reached])
        if not self.advice.order_now:
            helped = sum(line.at_risk and line.advice.units > 0 for line in self.items)
            early = f" Consider ordering early: {counted(helped, 'item')} at risk." if helped else ""
            return self._why_wait(reached) + early
        if not self.top_up_value:
            return _sentence(reached)
        top_up, minimum = money(self.top_up_value), money(self.group.problem.minimum_order_value)
        return f"{_sentence(reached)} Includes a top-up of {top_up} for the minimum order value of {minimum}."

    def _why_wait(self, reached: str) -> str:
        advice = self.advice
        if advice.order_date is None:
            return "No order is in sight: nothing is expected to fall low enough."
        when = long_date(advice.order_date)
        if reached and any(line.units for line in advice.items):
            return f"{_sentence(f'{reached}, but today is not an order day')} Order on {when}."
        state = f"{reached}, but no item is low enough to order" if reached else listing(self._progress())
        if advice.restarts and "timer" not in advice.reached:
            state += ". The count starts again: set Last order date to today"
        sure = advice.expected_trigger == "timer" and self.calendar.last_order and self.rule.raises_all
        return f"{_sentence(state)} Expect to order {'on' if sure else 'about'} {when}."

    def _reached(self, trigger: str) -> str:
        if trigger == "quantity":
            return f"{self._sold}, which reaches Q = {self.rule.quantity_trigger:,}"
        if trigger == "timer":
            return f"it is {self._days_gone} since the last order and the timer (T) is {self._timer}"
        urgent = [
            line.item.name
            for line in self.items
            if None not in (line.levels.must_order, line.position)
            and line.stock.position <= (line.levels.must_order or 0)
        ]
        if len(urgent) == 1:
            return f"item {urgent[0]} is at or below its must-order level"
        return f"items {some(urgent, 3)} are at or below their must-order levels"

    def _progress(self) -> list[str]:
        rule, parts = self.rule, []
        if rule.quantity_trigger is not None:
            parts.append(f"{self._sold} (Q = {rule.quantity_trigger:,})")
        if rule.time_trigger is not None:
            parts.append(f"it is {self._days_gone} since the last order (T = {self._timer})")
        if any(levels.must_order is not None for levels in rule.levels):
            parts.append("no item is at its must-order level")
        return parts

    @property
    def _sold(self) -> str:
        advice, units = self.advice, counted(self.advice.sold, "unit")
        if advice.sold_is_certain and "units_since_order" not in self.group.values:
            return f"stock is {units} below the order-up-to levels"
        verb = "has" if advice.sold == 1 else "have"
        return (
            f"{'' if advice.sold_is_certain else 'about '}{units} {verb} been demanded since the last order"
        )

    @property
    def _days_gone(self) -> str:
        guess = "about " if self.calendar.last_order is None else ""
        return guess + counted(math.floor(self.advice.days_since_order), "day")

    @property
    def _timer(self) -> str:
        return counted((self.rule.time_trigger or 0.0) * self.calendar.unit_days, "day")


def total(lines: Iterable[OrderItem], measure: str) -> float | None:
    """None unless every line has the measure: a part of a total would pass for the whole."""
    amounts = [line.amount(measure) for line in lines]
    if not amounts or None in amounts:
        return None
    return float(f"{math.fsum(amount or 0 for amount in amounts):.14g}")


def long_date(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day.isoformat()}"


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
