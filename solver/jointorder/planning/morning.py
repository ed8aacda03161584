"""The engine's state this morning, rebuilt from what a planner knows: the stock, open orders and the date.

The count and the timer restart at a review that orders nothing, too. Planners seldom record those. The
timer's are worked out from the last order date. Q stays reached until some item is low enough to order, which
is never later than the rule.

An open order that is due after today's would be counts only as far as the stock lasts until then.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.sales import YEAR
from jointorder.engine.calendar import order_day_from, timer_day
from jointorder.engine.pace import can_order_anything, time_between_reviews
from jointorder.engine.records import NEVER
from jointorder.engine.state import State
from jointorder.errors import ProblemError
from jointorder.exact.compound import reach
from jointorder.planning.calendar import Calendar
from jointorder.planning.horizon import Horizon
from jointorder.planning.since_order import SinceOrder, since_order
from jointorder.planning.supply import Stock, Supply
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule
from jointorder.terms import shortest_interval

_SURELY = 3.5  # standard deviations of demand
_PLAUSIBLE = 0.01  # the chance of a review that orders nothing
# Times their usual limits, to which items are topped up in place of one whose stock is not known.
_MAKING_UP = 2
# Days for which a cut is respected, if the order cycle is shorter. They take in the planner's next week.
_CUT_STANDS = 13
_LATE = 3  # standard deviations of the lead time, beyond which a delivery is late and not just slow


class Morning:
    """One supplier today. Every time here is in days from today, and every rate is per day.

    Attributes:
        problem, rule, calendar: those given, in days. An item whose stock is not known is never ordered.
        times: the supplier's order days.
        review: the usual time between reviews. It is infinite if the rule orders nothing.
        soonest: when each item would arrive, if it were ordered on the first order day.
        rates: the units expected each day, as (items, days). One column stands for steady demand.
        hidden: each item's units on order that do not count in its position, as they come too late.
        cuts: the units that the triggers take each item to have beyond its position, as the planner cut them.
        held: the days for which each item is kept off orders. `usual` are the items without holds and cuts.
        since: what has been demanded since the last order, and when that was.
    """

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        stock: Sequence[Stock | None],
        calendar: Calendar,
        sold: int | None,
        demand: Floats | None,
        always_ranks: bool = False,
    ) -> None:
        if len(stock) != len(problem.items):
            raise ProblemError(f"There is stock for {len(stock)} items of {len(problem.items)}.")
        rule.check_fits(problem)
        self.problem = problem = in_days(problem, calendar.unit_days)
        self.calendar = calendar if calendar.unit_days == 1 else replace(calendar, unit_days=1.0)
        self.times = self.calendar.order_times(problem)
        rule = self._with_timer_in_days(rule, calendar.unit_days)
        self.state = state = State(problem, rule, self.times, always_ranks=always_ranks)
        if None in stock:
            state.keep_off_orders([held is None for held in stock])
            state.items["top_up_limit"] *= [1 if item.shelf_life else _MAKING_UP for item in problem.items]
            pairs = zip(rule.levels, stock, strict=True)
            rule = replace(
                rule, levels=tuple(own if held else Levels(own.order_up_to, None) for own, held in pairs)
            )
        self.rule = rule
        self.review = time_between_reviews(problem, rule) if can_order_anything(problem, rule) else math.inf
        cycle = max(self.review, shortest_interval(problem)) if self.review < math.inf else 0
        self.horizon = Horizon(problem, state.items, cycle, self.calendar)
        self.soonest = self.calendar.arrival(order_day_from(self.times, 0.0), self.horizon.leads)
        self.rates = self.horizon.rates[:, None] if demand is None else demand
        if self.rates.ndim != 2 or len(self.rates) != len(stock) or not (self.rates >= 0).all():
            raise ProblemError("Give the demand as a row of days for each item, 0 or more.")

        shelves = [held or Stock(0) for held in stock]
        self.usual = state.items.copy()
        self._follow_the_planner(shelves)
        state.items["net"] = [own.free for own in shelves]
        state.items["position"] = [own.position for own in shelves]
        self.since = self._since_order(sold)
        sales = np.hstack([np.zeros((len(shelves), 1)), self.rates.cumsum(axis=1)])
        self.supplies = list(map(self._supply, range(len(shelves)), shelves, sales))
        self.hidden = np.array(list(map(self._hidden, range(len(shelves)))), dtype=np.int64)
        self._book_deliveries()
        if self.hidden.any():
            self.since = self.since._replace(sold=self._since_order(sold).sold)
        state.supplier["reviewed"] = -math.floor(self.since.elapsed)
        state.supplier["count"] = round(self.since.sold)
        self._pass_empty_reviews()
        self._take_turns()
        state.restock(state.items["net"])

    def _follow_the_planner(self, shelves: Sequence[Stock]) -> None:
        """Keep the items on hold off the order, and let no line that was cut call for another."""
        today, gone, items = self.calendar.today, self.calendar.days_since_order, self.state.items
        self.held = np.array([((own.hold_until or today) - today).days for own in shelves], dtype=np.int64)
        self.state.keep_off_orders((self.held > 0).tolist())
        stands = (gone or 0) <= max(self.review, _CUT_STANDS)
        self.cuts = np.array([max(own.cut, 0) * stands for own in shelves], dtype=np.int64)
        for name in ("must_order", "urgent_from"):
            items[name] -= self.cuts * (items[name] > NEVER)

    def _with_timer_in_days(self, rule: Rule, unit_days: float) -> Rule:
        """Without order days, T is rounded down to whole days, so that Max wait is kept."""
        timer = rule.time_trigger and rule.time_trigger * unit_days
        if timer and self.times is self.calendar.every_day:
            timer = max(math.floor(timer + 1e-6), 1)
        return replace(rule, time_trigger=timer)

    def _since_order(self, sold: int | None) -> SinceOrder:
        """From the stock, unless the planner has counted the units.

        No count of sales has the lost ones, or what a limit kept off the last order, but the stock shows
        those.
        """
        items, known = self.state.items.copy(), self.calendar.days_since_order
        for name in ("position", "net"):
            items[name] += self.cuts
        sells = (items["demand"] > 0) & (items["can_order"] > NEVER)
        is_losing = sells & items["lost_sales"] & (items["net"] <= 0)
        if sold is not None and (self.problem.has_trucks or (items["largest_line"] < -NEVER).any()):
            sold = max(sold, int(np.maximum(items["order_up_to"] - items["position"], 0) @ sells))
        if sold is None or is_losing.any():
            found = since_order(self.problem, items, self.review, known)
        if sold is not None and not (is_losing.any() and found.sold > sold):
            rate = items["demand"].sum()
            found = SinceOrder(sold, known if known is not None else sold / rate if rate else 0.0, True)
        if known is None and sells.any() and (is_losing & (items["position"] <= 0))[sells].all():
            # Shelves that are all bare, with nothing on order, may have been so for any length of time.
            return SinceOrder(max(found.sold, self.rule.quantity_trigger or 0), found.elapsed, False)
        return found

    def _supply(self, at: int, stock: Stock, sales: Floats) -> Supply:
        """Orders without dates are taken to be of the usual size, an order cycle apart, the last of them
        placed with the supplier's last. All are counted from when the first comes.
        """
        rate, lead, cycle = self.horizon.rates[at], self.horizon.leads[at], self.horizon.cycles[at]
        earlier = max(round(stock.on_order / (rate * cycle)) - 1, 0) if rate * cycle else 0
        undated = float(max(lead - self.since.elapsed - earlier * cycle, 0.0))
        soonest, lump = float(self.soonest[at]), float(self.horizon.lumps[at])
        return Supply(stock, self.calendar.today, undated, soonest, sales, lump)

    def late(self, at: int) -> list[tuple[float, int]]:
        """The day and the units of each of the item's open orders that is due well after today's would be."""
        return self.supplies[at].late(self.soonest[at] + 1 + _LATE * self.horizon.delays[at])

    def _hidden(self, at: int) -> int:
        """The units on order that do not count, as they leave a gap that only a new order can bridge."""
        supply = self.supplies[at]
        if not (supply.stock.due and (late := self.late(at)) and self.horizon.rates[at]):
            return 0
        in_time = units = supply.stock.position - sum(more for _, more in late)
        lacking = 0.0
        for day, more in late:
            lacking = max(lacking, supply.sold_by(day) + max(self.horizon.safety[at], 0) - units)
            units += more
        counted = max(in_time, self.rule.levels[at].order_up_to - round(lacking))
        return max(units - counted, 0) if lacking >= 1 else 0

    def _book_deliveries(self) -> None:
        """Give the engine the open orders, and the time and the demand until a line of today would arrive."""
        items, supplies = self.state.items, self.supplies
        items["position"] = items["net"] - self.hidden
        self.state.expect(
            [(at, units, day) for at, each in enumerate(supplies) for day, units in each.deliveries]
        )
        items["lead_time"] = self.soonest
        for at in np.flatnonzero(items["room_to_forgo"] * self.soonest).tolist():
            items["rate"][at] = supplies[at].sold_by(self.soonest[at]) / self.soonest[at]

    def _pass_empty_reviews(self) -> None:
        """Take the timer's reviews since the last order as empty, unless one surely missed an order."""
        state, listed = self.state, self.problem.items
        supplier, items, timer = state.supplier, state.items, float(state.supplier["time_trigger"])
        last = started = float(supplier["reviewed"])
        for _ in range(-int(started)):  # reviews are a day apart at least
            if (day := timer_day(state.times, last, timer)) >= 0:
                break
            last = day
        if last == started:
            return
        sold_since = [reach(item, -last, _SURELY) if item.demand else 0 for item in listed]
        was_due = (items["position"] + sold_since <= items["can_order"]) & (items["every"] == 1)
        line = np.maximum(items["order_up_to"] - items["can_order"], items["lot"])
        lines = items["demand"] / np.maximum(line, [item.batch.mean for item in listed]) / items["every"]
        if not was_due.any() and math.exp(-lines[items["can_order"] > NEVER].sum() * timer) > _PLAUSIBLE:
            supplier["reviewed"], supplier["count"] = last, round(supplier["count"] * last / started)
        elif not self.calendar.weekdays:  # "monthly" is not put off for a month by being a day late
            state.times, supplier["time_trigger"] = self.calendar.every_day, 1

    def _take_turns(self) -> None:
        """Work out whose turn it is, for items that are ordered only at every n-th review.

        On a timer the date tells that, and an item that has surely missed its own turn need not wait.
        Otherwise an item's turn has come when it has sold about as much as it does from one turn to the next.
        """
        state, calendar = self.state, self.calendar
        supplier, reviewed = state.supplier, state.supplier["reviewed"]
        is_dated = calendar.last_order and supplier["time_trigger"] < math.inf
        if is_dated:
            wait = timer_day(state.times, reviewed, supplier["time_trigger"]) - reviewed
            supplier["reviews"] = (calendar.today.toordinal() + max(reviewed + wait, 0)) // wait - 1
        for index in np.flatnonzero(state.items["every"] > 1):
            item, own = self.problem.items[index], state.items[index]
            time = min(self.review, 1e100) * (own["every"] - (1 if is_dated else 0.5))
            enough = reach(item, time, _SURELY) if is_dated else item.demand * time
            if own["can_order"] + 1 - own["position"] >= enough:
                own["every"] = 1


def in_days(problem: Problem, unit_days: float) -> Problem:
    """The same problem with the day as its time unit."""
    if unit_days == 1:
        return problem if problem.year else replace(problem, year=YEAR)
    items = (
        replace(
            item,
            demand=item.demand / unit_days,
            holding_cost=item.holding_cost / unit_days,
            backorder_cost=item.backorder_cost / unit_days,
            lead_time=item.lead_time * unit_days,
            lead_time_spread=item.lead_time_spread * unit_days,
            shelf_life=item.shelf_life and item.shelf_life * unit_days,
            prospect=item.prospect and replace(item.prospect, week=item.prospect.week * unit_days),
        )
        for item in problem.items
    )
    return replace(
        problem,
        items=tuple(items),
        max_wait=problem.max_wait and problem.max_wait * unit_days,
        order_interval=problem.order_interval and problem.order_interval * unit_days,
        year=YEAR,
    )
