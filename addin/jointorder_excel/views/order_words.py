"""One supplier's advice for today, joined to the planner's rows and put in a planner's words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jointorder import Advice, Calendar, Stock
from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import amount, counted, listing
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.morning import Today
from jointorder_excel.study.results import ItemFacts, ItemStock, LineAdvice, SupplierRule
from jointorder_excel.study.sold import Sold, sold_since_order
from jointorder_excel.views.line_checks import line_checks
from jointorder_excel.views.line_figures import Figures
from jointorder_excel.views.order_item import OrderItem, total
from jointorder_excel.views.price_words import Amounts, on_the_value, too_small
from jointorder_excel.views.words import long_date


@dataclass(frozen=True)
class SupplierOrder:
    """`sold` is the advice's count towards Q, in the planner's units. `history` is what has really sold.

    Its values are in the supplier's currency.
    """

    group: Group
    rule: SupplierRule
    calendar: Calendar
    advice: Advice
    sold: float
    history: Sold | None
    items: list[OrderItem]
    amounts: Amounts

    @classmethod
    def of(cls, study: Study, group: Group, given: Today, advice: Advice) -> SupplierOrder:
        rule, stock, calendar, _, demand = given
        problem, measure, today = group.problem, group.measure, calendar.today
        if demand is None:
            demand = np.array([[item.demand / calendar.unit_days] for item in problem.items])
        shown = SupplierRule.of(rule, problem)
        items = [
            OrderItem(
                ItemFacts.of(item, measure),
                row,
                levels,
                ItemStock.of(held or Stock(0), row, measure, today),
                LineAdvice.of(own, measure),
                problem.has_trucks,
                today,
                measure.units(own.units) if advice.order_now else 0,
                Figures.of(
                    row,
                    own.lasts_until and (own.lasts_until - today).days,
                    measure.units(daily),
                    study.forecasting,
                )
                if not row.retired
                else Figures(None, np.zeros(2)),
                advice.free_freight_cost is not None,
            )
            for item, row, levels, held, own, daily in zip(
                problem.items, group.rows, shown.levels, stock, advice.items, demand, strict=True
            )
        ]
        sold, amounts = measure.units(advice.sold), Amounts(group, study.settings.home_currency or "")
        return cls(group, shown, calendar, advice, sold, sold_since_order(study, group), items, amounts)

    @property
    def supplier(self) -> str | None:
        return self.group.problem.supplier or None

    @property
    def label(self) -> str:
        """What a sheet calls it."""
        return self.supplier or "All items"

    @property
    def name(self) -> str:
        return f"supplier {self.supplier}" if self.supplier else "the supplier"

    @cached_property
    def lines(self) -> list[OrderItem]:
        return [line for line in self.items if line.advice.units] if self.advice.order_now else []

    @cached_property
    def checks(self) -> list[list[str]]:
        """Each item's reasons to look at it twice."""
        is_priced = any(line.item.unit_cost is not None for line in self.items)
        return [list(line_checks(line, is_priced)) for line in self.items]

    @property
    def top_up_value(self) -> float:
        return math.fsum(max(line.advice.top_up, 0) * (line.price or 0) for line in self.lines)

    @property
    def home_value(self) -> float | None:
        value = total(self.lines, "value")
        return value and float(f"{value * self.group.rate:.14g}")

    @property
    def spend(self) -> float | None:
        """In the Home currency, with the freight."""
        return None if self.home_value is None else self.home_value + self.advice.freight

    @property
    def load(self) -> float | None:
        """The order in trucks."""
        problem = self.group.problem
        if not (problem.has_trucks and self.lines):
            return None
        return max(
            math.fsum(line.amount(measure) or 0 for line in self.lines) / (most or math.inf)
            for measure, most in (("weight", problem.truck_weight), ("volume", problem.truck_volume))
        )

    @property
    def trucks(self) -> int | None:
        return None if self.load is None else max(math.ceil(self.load - 1e-9), 1)

    def short_by_waiting(self, line: OrderItem) -> float:
        """About how many more of the item's units go short than if it were ordered at the first chance."""
        advice = line.advice
        if not (advice.runs_out and advice.soonest and advice.delivery):
            return 0.0
        first, last = (
            (day - line.today).days for day in (max(advice.runs_out, advice.soonest), advice.delivery)
        )
        return max(line.figures.expected(last) - max(line.figures.expected(first), line.stock.position), 0)

    @property
    def below_minimum(self) -> bool:
        minimum = self.group.terms.minimum_order_value or 0
        return bool(self.lines) and (total(self.lines, "value") or 0) < minimum * (1 - 1e-9)

    @property
    def reason(self) -> str:
        """Why to order today, or why not and when."""
        reached = ", and ".join(map(self._reached, self.advice.reached))
        if self.advice.waits_for_budget:
            return _sentence(f"{reached or 'an order is due'}, but the Budget has no room for it today")
        if not self.advice.order_now:
            short = round(math.fsum(self.short_by_waiting(line) for line in self.items if line.at_risk))
            early = (
                f" Waiting leaves about {counted(short, 'more unit')} short, which the plan allows for."
                if short
                else ""
            )
            return self._why_wait(reached) + early
        said = [
            _sentence(reached),
            *["It is cut to the Budget."] * any(line.left_out for line in self.advice.items),
        ]
        if self.load:
            last = f"{'the last ' * (self.trucks != 1)}{self.load - (self.trucks or 1) + 1:.0%} full"
            said.append(f"It takes {counted(self.trucks or 1, 'truck')}, {last}.")
        said.append(on_the_value(self.amounts, self.advice, total(self.lines, "value"), self.top_up_value))
        return " ".join(said).strip()

    def _why_wait(self, reached: str) -> str:
        advice = self.advice
        if advice.order_date is None and advice.waits_for_minimum:
            return f"{self._below_the_minimum(reached)} No order is in sight: ask the supplier to waive it."
        if advice.order_date is None:
            return "No order is in sight: nothing is expected to fall low enough."
        when = long_date(advice.order_date)
        if advice.waits_for_minimum:
            return f"{self._below_the_minimum(reached)} Expect to order about {when}."
        if reached and any(line.units for line in advice.items):
            is_closed = any(first <= self.calendar.today <= last for first, last in self.calendar.closed)
            but = "the supplier is closed" if is_closed else "today is not an order day"
            return f"{_sentence(f'{reached}, but {but}')} Order on {when}."
        if advice.expected_trigger == "closure":
            if advice.is_last_chance:
                return f"Order on {when}, the last chance before the supplier closes."
            return f"Order on {when}: {self._closure}, which delays what is ordered after that."
        state = f"{reached}, but no item is low enough to order" if reached else listing(self._progress())
        if advice.restarts and "timer" not in advice.reached:
            state += ". The count starts again: set Last order date to today"
        sure = advice.expected_trigger == "timer" and self.calendar.last_order and self.rule.raises_all
        return f"{_sentence(state)} Expect to order {'on' if sure else 'about'} {when}."

    def _below_the_minimum(self, reached: str) -> str:
        """Why an order that the triggers call for, today or soon, waits."""
        bare = [(line.row, line.advice.units - line.advice.top_up) for line in self.items]
        needed = math.fsum(units * (row.price_of(units) or 0) for row, units in bare)
        topped_up = math.fsum(line.amount("value") or 0 for line in self.items)
        against, why = too_small(self.amounts, needed, topped_up)
        state = f"{reached}, but what" if reached else f"{listing(self._progress())}. What"
        return f"{_sentence(f'{state} is needed is worth {against}')} {why}."

    def _reached(self, trigger: str) -> str:
        if trigger == "quantity":
            return f"{self._sold}, which reaches Q = {amount(self.rule.quantity_trigger or 0)}"
        if trigger == "timer":
            return f"{self._days_gone} and the timer (T) is {self._timer}"
        if trigger == "urgency":
            return self._urgency
        if trigger == "closure":
            return f"{self._closure}, and the stock must last until a later order can come"
        if trigger == "catch_up":
            return "the stock is far lower than it should be by now, and the Budget has room for an order"
        if trigger == "late_delivery":
            late = [line.item.name for line in self.items if line.late]
            return f"what is on order of {some(late, 3)} comes too late"
        urgent = [
            line.item.name
            for line in self.items
            if None not in (line.levels.must_order, line.position)
            and not line.is_held
            and line.stock.position + line.advice.cut <= (line.levels.must_order or 0)
        ]
        if len(urgent) == 1:
            return f"item {urgent[0]} is at or below its must-order level"
        return f"items {some(urgent, 3)} are at or below their must-order levels"

    @property
    def _closure(self) -> str:
        first, last = next(days for days in self.calendar.closed if days[0] > self.calendar.today)
        return f"the supplier is closed from {first} to {last}"

    def _progress(self) -> list[str]:
        rule, parts = self.rule, []
        if rule.quantity_trigger is not None:
            parts.append(f"{self._sold} (Q = {amount(rule.quantity_trigger)})")
        if rule.time_trigger is not None:
            parts.append(f"{self._days_gone} (T = {self._timer})")
        if any(levels.must_order is not None for levels in rule.levels):
            is_excused = any(line.advice.cut or line.is_held for line in self.items)
            parts.append("no item is at its must-order level" + ", but for your cuts and holds" * is_excused)
        if any(levels.urgency for levels in rule.levels):
            parts.append(self._urgency)
        return parts

    @property
    def _urgency(self) -> str:
        lines = sorted(
            (line for line in self.items if line.advice.urgency), key=lambda line: -line.advice.urgency
        )
        whole = math.fsum(line.advice.urgency for line in lines)
        named = [
            f"{line.item.name} gives {line.advice.urgency:.0%}"
            for line in lines[:2]
            if line.advice.urgency >= 0.005
        ]
        return (
            f"urgency is {whole if whole > 1 - 1e-9 else min(whole, 0.99):.0%}"
            + f", of which {listing(named)}" * bool(named)
        )

    @property
    def really_sold(self) -> float | None:
        """Since the last order, as the planner or the history has counted it."""
        typed = self.group.terms.units_since_order
        return typed if self.history is None else self.history.units(self.group.measure)

    @property
    def _sold(self) -> str:
        """What was counted, and from what."""
        sold, units = self.really_sold, counted(self.sold, "unit")
        by_stock = f"stock is {units} below the order-up-to levels"
        if not self.advice.sold_is_certain or sold is not None:
            by_stock = f"judged by the stock against the order-up-to levels, the count is about {units}"
        elif any(line.advice.cut for line in self.items):
            by_stock += ", apart from your cuts"
        if sold is None:
            return by_stock
        about = "about " * bool(self.history and not self.history.is_exact)
        verb = f"{'has' if sold == 1 else 'have'} {'sold' if self.history else 'been demanded'}"
        said = f"{about}{counted(sold, 'unit')} {verb} since the last order"
        return said if self.sold <= sold + 0.5 else f"{said}, but {by_stock}"

    @property
    def _days_gone(self) -> str:
        lead = "it is" if self.calendar.last_order else "the stock suggests about"
        return f"{lead} {counted(math.floor(self.advice.days_since_order), 'day')} since the last order"

    @property
    def _timer(self) -> str:
        return counted(
            max(math.floor((self.rule.time_trigger or 0.0) * self.calendar.unit_days + 1e-6), 1), "day"
        )


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
