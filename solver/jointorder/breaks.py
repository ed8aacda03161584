"""Which price break a plan takes for each item, by the all-units rule.

A line of x units costs, for each of them, its price, x / 2D of holding, and its share of what a line costs.
Under a forecast it also costs what its last units lie beyond that (`jointorder.lying`). The rule gives each
item a usual line. The plan takes a larger one, its lot, where a break makes that the cheapest for each unit.

The choice does not depend on S. So the engine and the model of an item make the same one from the rule alone.
"""

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.lying import SHORTEST_CYCLE, Course, has_course
from jointorder.problem import Item, Problem
from jointorder.rule import Rule
from jointorder.terms import fresh_limit, is_passed_over

# Of demand that is typed as steady. No discount buys more, as such a figure does not say how long it holds.
_MOST_YEARS = 2.0
_POINTS = (np.arange(4) + 0.5) / 4  # of a lot's extra units, at which their wait is worked out


class Lots(NamedTuple):
    """For each item.

    Attributes:
        sizes: the least that a line is raised to: the smallest line, or the break that the plan takes.
        discounts: what comes off each unit of such a line, or of the usual line if that is larger.
        later_prices: what a unit costs on a later line, with what it costs to hold the lot.
    """

    sizes: Ints
    discounts: Floats
    later_prices: Floats


def margins(problem: Problem, rule: Rule, lines: Floats) -> Floats:
    """By how much these usual lines must exceed a break to reach it by themselves: a standard deviation.

    With less, what is added to the small lines piles up as a queue does, and the break acts as a lot.
    """
    demand, dispersion = np.transpose([(item.demand, item.batch.dispersion) for item in problem.items])
    fixed_by_q = demand / demand.sum() * bool(rule.quantity_trigger and not rule.time_trigger)
    return np.asarray(np.sqrt(lines * dispersion * (1 - fixed_by_q)))


def _most_on_a_line(item: Item, year: float) -> float:
    """The largest line that a discount may ask for."""
    sells = _MOST_YEARS * year * item.demand if item.demand and not is_passed_over(item) else 0
    return float(min(item.largest_line, sells))


class PriceList:
    """A supplier's prices as (items, tiers). The first tier is the smallest line at its price.

    Attributes:
        units: the whole packs from which each price holds. An item's last tier is repeated to fill its row.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, items = problem, problem.items
        width = 1 + max(len(item.price_breaks) for item in items)
        lines = [
            [
                max(-(-units // item.pack_size) * item.pack_size, item.smallest_line)
                for units, _ in ((0, 0.0), *item.price_breaks)
                if units <= item.largest_line
            ]
            for item in items
        ]
        lines = [own + own[-1:] * (width - len(own)) for own in lines]
        self.units = np.array(lines, dtype=np.int64)
        self.prices = np.array(
            [list(map(item.price_of, own)) for item, own in zip(items, lines, strict=True)]
        )
        self._demand, self._full, self._holding, self._line_cost, self._per_price = np.transpose(
            [
                (item.demand, item.price_of(0), item.holding_cost, item.order_cost, item.holding_per_price)
                for item in items
            ]
        )[..., None]
        self._lead, self._dispersion, self._error, self._fresh = np.transpose(
            [(item.lead_time, item.batch.dispersion, item.demand_error, fresh_limit(item)) for item in items]
        )
        self._most = np.array([_most_on_a_line(item, problem.year or math.inf) for item in items])
        self._rows = [at for at, item in enumerate(items) if item.price_breaks and has_course(item)]
        self._course = Course([items[at] for at in self._rows]) if self._rows else None

    def lots(self, rule: Rule, review: float) -> Lots:
        """Under a rule whose reviews are this time apart."""
        gaps, every = np.transpose(
            [
                (1 if own.can_order is None else own.order_up_to - own.can_order, own.every)
                for own in rule.levels
            ]
        )[..., None]
        demand, cycle = np.maximum(self._demand, 1e-300), review * every
        usual = np.maximum(np.maximum(np.round(demand * cycle), gaps), self.units[:, :1])
        lines = np.maximum(self.units, usual)
        # A line saves the joint cost too, as often as no other item would have brought an order.
        absent = np.log1p(-np.minimum(self._demand * review / usual, 1 - 1e-9))
        joint = self._problem.joint_order_cost + self._problem.freight * (not self._problem.has_free_freight)
        fixed = self._line_cost + joint * np.exp(absent.sum() - absent)
        holding, extra = self._holding - self._per_price * (self._full - self.prices), lines - usual
        lying, room = self._lying_and_room(cycle[:, 0], usual[:, 0], extra)
        for_each_unit = self.prices + holding * (lines / 2 / demand + lying / lines) + fixed / lines
        is_allowed = (extra <= room[:, None]) & ((self.prices < self.prices[:, :1]) | (extra == 0))
        rows, best = np.arange(len(lines)), np.where(is_allowed, for_each_unit, math.inf).argmin(axis=1)
        # The holding that `engine.worth` charges for a lot, which on average finds half a usual line needed.
        early = extra + usual / 2 * (extra > 0)
        later = self.prices + holding * (early * (cycle + early / 2 / demand) + lying) / lines
        unraised = np.where(extra == 0, self.prices, math.inf).min(axis=1)
        sizes, sure = self.units[rows, best], usual[:, 0] - margins(self._problem, rule, usual[:, 0])
        return Lots(
            np.where(sizes > sure, sizes, self.units[:, 0]),
            self._full[:, 0] - self.prices[rows, best],
            np.minimum(later[rows, best], unraised),
        )

    def _lying_and_room(self, cycle: Floats, usual: Floats, extra: Floats) -> tuple[Floats, Floats]:
        """What the `extra` units lie in all beyond their wait at steady demand, and how many there may be."""
        mean = self._demand[:, 0] * (self._lead + cycle)
        level = mean + np.sqrt(mean * (self._dispersion + self._error**2 * mean))  # about where S will be
        lying, room = np.zeros(extra.shape), np.minimum(self._most - usual, self._fresh - level)
        if course := self._course:
            rows = self._rows
            above, start = (extra[rows, :, None] * _POINTS).reshape(len(rows), 1, -1), level[rows, None, None]
            weeks = np.maximum(cycle[rows] / course.week, SHORTEST_CYCLE)
            waits = course.extra_wait(0 * start[..., 0], weeks, start, start + above)[:, 0]
            beyond = waits * course.week[:, None] - above[:, 0] / self._demand[rows]
            lying[rows] = extra[rows] * beyond.reshape(len(rows), -1, len(_POINTS)).clip(0).mean(axis=2)
            room[rows] = np.minimum(room[rows], course.limits() - level[rows])
        return lying, np.maximum(room, 0)
