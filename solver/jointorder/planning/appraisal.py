"""What each part of one supplier's order is worth, when there is not the money for all of it.

It is the worth of the ranking of packs (`engine.worth`), with two changes, as here the packs of different
suppliers compete and cuts go deep. A shortage has the price that the planner's own costs or target give it:
the one that whole levels imply is too rough. And a shortage counts for less the later it would come, since
money may turn up by then. Otherwise one item would get its whole cycle while another's shelf stays bare.
"""

import math
from collections.abc import Sequence

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import order_day_from
from jointorder.engine.records import NEVER, Records
from jointorder.engine.worth import appraise
from jointorder.errors import ProblemError
from jointorder.freight import freight_on
from jointorder.planning.knapsack import Menu, choices_for, joined
from jointorder.planning.morning import Morning
from jointorder.planning.ordering import Decision
from jointorder.problem import Item
from jointorder.terms import ROUNDING

_WEEK = 7.0  # days. What is left out is not bought sooner, however often the rule looks
# Days after that week, by when a shortage counts half: about until the next month's money. The time until the
# next order is looked at in so many steps.
_HALVED_AFTER, _STEPS = 28.0, 8
# Days. A target prices a shortage by what it costs to hold stock for a cycle. Below this all cycles count
# alike, so that a supplier's items do not come last only because it is ordered from often.
_COMMON_CYCLE = 56.0
# The rule is trusted, so money that is there is spent: no advised pack is worth less than the first of these
# shares of the shortages that it saves, and the second of its value.
_OF_SHORTAGES, _OF_VALUE = 0.1, 1e-5
_BEHIND = 0.25  # of a usual order: stock that lacks this beyond its sales was left short by its last order


class Appraisal:
    """One supplier's order as it would go out today. Lines are given for the items on it, its `rows`.

    Attributes:
        spend: its value and its freight.
        is_behind: it is not due, but its stock lacks far more than should have sold since the last order.
    """

    def __init__(self, morning: Morning, decision: Decision) -> None:
        self._morning, self._decision, problem, review = morning, decision, morning.problem, decision.review
        self.rows, self.step, self.is_due = np.flatnonzero(review.units), problem.step, not decision.order_day
        self._listed, self._advised = [problem.items[at] for at in self.rows], review.units[self.rows]
        unpriced = [item.name for item in self._listed if item.unit_cost is None]
        if unpriced and self.is_due:
            error = ProblemError(f"Item {unpriced[0]}: a budget needs its unit_cost.").of_item(unpriced[0])
            raise error.about(problem.supplier)
        self._values = self._advised * list(map(Item.price_of, self._listed, self._advised.tolist()))
        self._freight = freight_on(problem, review.units.tolist())
        self.spend = float(self._values.sum()) + self._freight
        items = morning.state.items
        prices = items["unit_cost"] * (items["can_order"] > NEVER)
        daily = float(items["demand"] @ prices)
        self.usual_value = daily * max(morning.review, _WEEK) if morning.review < math.inf else 0.0
        lacking = (items["order_up_to"] - items["position"] - morning.cuts).clip(0) @ prices
        self.is_behind = bool(
            0 < decision.order_day == decision.by_triggers < math.inf
            and self.rows.size
            and not unpriced
            and morning.calendar.last_order
            and order_day_from(morning.times, 0.0) == 0
            and lacking - daily * morning.since.elapsed >= _BEHIND * self.usual_value
        )

    @property
    def holding_costs(self) -> list[tuple[float, float]]:
        """Of one of the planner's units, each with the value of its line."""
        pairs = zip(self._listed, self._values.tolist(), strict=True)
        return [(item.holding_cost / self.step, value) for item, value in pairs if item.holding_cost * value]

    def _records(self) -> Records:
        """With the time that each line must last as its `cycle`: for an early order, until the rule's own."""
        decision, rows = self._decision, self.rows
        items, review = decision.ready.items[rows], decision.review
        items["line"], items["top_up"] = review.units[rows], review.top_up[rows]
        items["for_break"], items["forgone"] = review.for_break[rows], review.forgone[rows]
        sells = items["demand"] > 0
        closed = items["order_up_to"] - self._morning.state.items["order_up_to"][rows]
        cycles = np.maximum(items["cycle"], _WEEK) if self.is_due else decision.order_day
        items["cycle"] = cycles + closed / np.where(sells, items["demand"], math.inf)
        items["slowness"] *= sells
        return items

    def _figures(self, owners: Ints, lines: Ints, typical: float) -> Floats:
        """For each line: its value, its worth, and the part of that which is shortages saved."""
        items = self._records()
        cycles = items["cycle"].copy()
        pairs = zip(self._listed, cycles.tolist(), strict=True)
        prices = np.array([_shortage_price(item, cycle, typical * self.step) for item, cycle in pairs])
        items["price"] = items["holding"] * (cycles + items["lying"])  # a unit that sells does not lie
        values, worths, _ = _appraised(items, owners, lines)
        times = np.linspace(np.minimum(cycles, _WEEK), cycles, _STEPS)
        counts = 1 / (1 + (times - times[0]) / _HALVED_AFTER)
        saved = np.zeros(len(lines))
        for time, weights in zip(times, -np.diff(counts, axis=0, append=0), strict=True):
            items["cycle"] = time
            saved += (prices * weights)[owners] * _appraised(items, owners, lines)[2]
        return np.array([values, worths + saved, saved])

    def _sizes(self, at: int, count: int) -> list[int]:
        """About so many lines from none to the advised one, and each price break on the way."""
        item, pack = self._listed[at], self._listed[at].pack_size
        fewest, most = item.smallest_line // pack, int(self._advised[at]) // pack
        packs = {*range(most, fewest, -math.ceil((most - fewest + 1) / count)), fewest, 0}
        packs |= {min(max(-(-units // pack), fewest), most) for units, _ in item.price_breaks}
        return [each * pack for each in sorted(packs)]

    def menu(self, whole: float, edges: Sequence[float], typical: float) -> Menu:
        """The ways to place or put off this order. `whole` is all the spend, and `edges` are budgets."""
        problem, supplier, shares = self._morning.problem, self._decision.ready.supplier, self._values / whole
        sizes = [self._sizes(at, choices_for(share)) for at, share in enumerate(shares.tolist())]
        counts, lines = list(map(len, sizes)), np.concatenate(sizes)
        owners, ends = np.repeat(np.arange(len(sizes)), counts), np.cumsum(counts)
        found = self._figures(owners, lines, typical)
        unspent, lost, unsaved = found[:, ends[owners] - 1] - found
        everything = Menu(
            found[0], np.maximum(lost, _OF_SHORTAGES * unsaved + _OF_VALUE * unspent), lines[:, None]
        )
        menus = [everything.where(slice(end - count, end)) for end, count in zip(ends, counts, strict=True)]
        least, free = (
            min(supplier["minimum_value"], self._values.sum() * (1 - ROUNDING)),
            supplier["freight_below"],
        )
        goods = joined(menus, shares.tolist(), edges[-1], [least, free, edges[0], edges[0] - problem.freight])
        is_placed = goods.lines.any(axis=1)
        freight = problem.freight * is_placed * (goods.spend < free)
        loss = goods.loss + freight - self._freight - problem.joint_order_cost * ~is_placed
        if self.is_due:
            loss = np.maximum(loss, _OF_SHORTAGES * goods.loss)
        return Menu(goods.spend + freight, loss, goods.lines).where(~is_placed | (goods.spend >= least))

    def short(self, lines: Ints) -> Floats:
        """Each row's units that go short before the next order comes, beyond those with the advised lines."""
        owners = np.tile(np.arange(len(lines)), 2)
        advised, kept = _appraised(self._records(), owners, np.append(self._advised, lines))[2].reshape(2, -1)
        return np.asarray(advised - kept)

    def keeping(self, lines: Ints) -> Decision:
        """The decision to order these lines today."""
        decision = self._decision
        left_out, short = np.zeros_like(decision.review.units), np.zeros(len(decision.review.units))
        left_out[self.rows], short[self.rows] = self._advised - lines, self.short(lines) * self.is_due
        if not self.is_due:
            days = decision.days.copy()
            days["catch_up"] = 0.0
            decision = decision._replace(days=days, is_review=True, by_triggers=0.0, order_day=0.0)
        return decision._replace(left_out=left_out, short=short)


def _appraised(items: Records, owners: Ints, lines: Ints) -> Floats:
    found = np.zeros((3, len(lines)))
    appraise(items, owners, lines, found)
    return found


def typical_holding(orders: Sequence[Appraisal]) -> float:
    """The geometric mean of what one of the planner's units costs to hold, weighted by the lines' values."""
    costs, values = np.reshape([pair for order in orders for pair in order.holding_costs], (-1, 2)).T
    return math.exp(np.log(costs) @ values / values.sum()) if costs.size else 0.0


def _shortage_price(item: Item, cycle: float, typical: float) -> float:
    """What it costs to be a unit short until the next order.

    A target counts units, so it rests on the geometric mean of the item's own holding cost and the `typical`
    one. By its own alone, a few coins would be saved on screws as readily as on pumps. An item with no cost
    for being short has only customers who are waiting, and its price stands in.
    """
    target, holding = item.fill_rate_target or item.overall_fill_rate, math.sqrt(item.holding_cost * typical)
    by_target = holding * max(cycle, _COMMON_CYCLE) / (1 - target) if target else 0.0
    stated = item.shortage_cost + item.backorder_cost * cycle / 2 * (not item.lost_sales)
    return max(by_target, stated) or item.price_of(0)
