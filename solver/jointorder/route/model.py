"""A supplier's items under one shape of rule, each modelled by itself, and corrected by true figures.

`engine.shortfall` gives an item's figures at every S. They are near exact on a timer and for items that are
ordered alone, and rougher where the items set each other's pace, or top-ups and trucks change their lines.
So the model learns from true figures, which come from the paper's setting first and then from the engine.
Each item's curve is moved sideways until its fill rate is the true one, and what still differs is added.
"""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.breaks import Lots, PriceList
from jointorder.engine import shortfall
from jointorder.engine.lost_sales import room_to_forgo
from jointorder.engine.pace import lots_of
from jointorder.engine.records import Records, record
from jointorder.engine.shortfall import CELLS, LINES_SHORT, ON_HAND, UNITS_SHORT, WAITING
from jointorder.exact.qst.pricing import NO_DEMAND
from jointorder.exact.renewal import at_level
from jointorder.freight import paid_share
from jointorder.plan import Costs, ItemResult, Plan, every_sale_short
from jointorder.problem import Item, Problem
from jointorder.route.figures import Corrections, Figures
from jointorder.route.lying_cost import LyingCost
from jointorder.route.reachable import reachable
from jointorder.route.rhythm import rhythm_of
from jointorder.rule import Levels, Rule
from jointorder.terms import best_fill_rate, highest_level, ranks_packs, shortest_interval, target_limits

_BANDS = 5  # of the time since a review
_TELLING = 0.0005, 0.98  # a share short outside this range says little about where a curve lies
_COSTS = record(
    "",
    # `shortage` is the cost of being short all the time, and `weight` the item's part in an overall target.
    # `lowest` and `highest` limit S, `load` is one unit's share of a truck, and `count` the items that this
    # one stands for. `least_short` is the share that its maximum order leaves short at any S.
    "holding backorder shortage line_cost overall weight lowest highest load count least_short "
    # `most_off` is the deepest discount, and `holding_per_price` what each unit of one takes off `holding`.
    "unit_cost most_off holding_per_price",
    "may_be_dropped",
)


class _Curves(NamedTuple):
    """What `shortfall.tabulate` found, and the uncorrected rhythm of the orders."""

    items: Records
    tables: Floats
    cycle: float
    timer_share: float


class Model:
    """The rule gives the triggers and the depths below S. Its own S are not used.

    Attributes:
        items, costs: a record for each item, as `shortfall.MODELLED_ITEM` and `_COSTS` describe them.
        judged: the row of the figures that targets count, which is units or lines short.
    """

    def __init__(self, problem: Problem, rule: Rule, corrections: Corrections | None = None) -> None:
        self.problem, self.rule, listed = problem, rule, problem.items
        self.corrections = corrections or Corrections.none(len(listed))
        self.judged = LINES_SHORT if problem.fill_rate_by_lines else UNITS_SHORT
        self.items, self.costs = _modelled(listed), _costed(problem)
        self._sizes = np.array([size for item in listed for size in item.batch.sizes], dtype=float)
        self._shares = np.array([share for item in listed for share in item.batch.shares], dtype=float)
        self._members = np.arange(len(listed))
        self._is_ranked = ranks_packs(problem)
        self._prices = PriceList(problem) if problem.has_price_breaks else None

    def under(self, rule: Rule) -> Model:
        """The same items and corrections under another shape."""
        other = copy.copy(self)
        other.rule = rule
        for name in ("_curves", "_lying", "limits", "lots"):
            vars(other).pop(name, None)
        return other

    def of(self, problem: Problem) -> Model:
        """The same rule and corrections for another problem with these items."""
        return Model(problem, self.rule, self.corrections)

    def sample(self, members: Ints, counts: Floats) -> Model:
        """These items alone, each standing for so many in a total. It can be costed, but gives no plan."""
        other = self.under(self.rule)
        other.items, other.costs, other._members = self.items[members], self.costs[members], members
        other.costs["count"], other.corrections = counts, self.corrections.of_items(members)
        return other

    @cached_property
    def lots(self) -> Lots:
        """The price breaks that the rule takes."""
        if self._prices is None:
            return Lots(self.items["smallest_line"], np.zeros(len(self.items)), self.costs["unit_cost"])
        return Lots._make(each[self._members] for each in lots_of(self.problem, self.rule, self._prices))

    @property
    def discounts(self) -> Floats:
        """What comes off each item's units, on average."""
        return np.asarray(
            np.clip(self.lots.discounts + self.corrections.rest.discounts, 0, self.costs["most_off"])
        )

    @property
    def full_discounts(self) -> Floats:
        """What each item would save per time unit, if all its demand were bought for."""
        return np.asarray(self.items["demand"] * self.discounts)

    @cached_property
    def _curves(self) -> _Curves:
        problem, rule, items, members = self.problem, self.rule, self.items.copy(), self._members.tolist()
        rhythm, levels = rhythm_of(problem, rule), [rule.levels[at] for at in members]
        own, every = rhythm.own[members], np.array([own.every for own in levels])
        items["gap"] = [1 if own.can_order is None else own.order_up_to - own.can_order for own in levels]
        items["demand"] *= [own.can_order is not None for own in levels]
        items["exposure"] = (1 - own) * every
        items["epoch"] = items["exposure"] * rhythm.cycle
        items["slack"] = np.maximum(own * (items["demand"] * rhythm.cycle - 1), 0)
        items["room_to_forgo"] = [
            room_to_forgo(problem, rule, problem.items[at], rule.levels[at]) for at in members
        ]
        items["step"], items["smallest_line"] = 1, self.lots.sizes
        ages = np.linspace(0, rhythm.gaps.max() or 1e-300, _BANDS + 1)
        weights = np.clip(np.maximum(rhythm.gaps, ages[1])[:, None] - ages[:-1], 0, ages[1]).sum(axis=0)
        tables = np.zeros((len(items), 4, CELLS))
        shortfall.tabulate(items, self._sizes, self._shares, ages, weights / weights.sum(), tables)
        # The model adds the time of an item's own trigger to that of its smallest line. A lot spans both.
        has_lot = (items["smallest_line"] > self.items["smallest_line"]) & (items["slack"] > 0)
        by_lot = np.minimum(items["demand"] / items["smallest_line"], 1 / (rhythm.cycle * every + 1e-300))
        items["line_rate"] = np.where(has_lot, np.maximum(items["line_rate"], by_lot), items["line_rate"])
        return _Curves(items, tables.transpose(1, 0, 2), rhythm.cycle, rhythm.timer_share)

    @property
    def is_ordered(self) -> np.ndarray:
        """Which items have demand and may be ordered."""
        return np.asarray(self._curves.items["demand"] > 0)

    @property
    def cycle(self) -> float:
        """The mean time between reviews."""
        return self._curves.cycle

    @property
    def gaps(self) -> Ints:
        """Each item's S less its can-order level."""
        return np.asarray(self._curves.items["gap"])

    def grid(self) -> Floats:
        """As (items, CELLS): whole levels that span each item's curve."""
        items = self._curves.items
        return np.round(
            (items["origin"] + self.corrections.shift)[:, None] + items["step"][:, None] * range(CELLS)
        )

    def _is_dropped(self, levels: Floats) -> np.ndarray:
        """At S = 0, an item whose customers leave is never ordered, and nor is one that may be dropped."""
        return ((levels <= 0) & self.costs["may_be_dropped"][:, None]) | ~self.is_ordered[:, None]

    def stock_at(self, levels: Floats) -> Floats:
        """The rows of `Figures.stock` at several levels of each item, from (items, n) to (4, items, n)."""
        items, tables, corrections = self._curves.items[:, None], self._curves.tables, self.corrections
        exact = (levels - items["origin"] - corrections.shift[:, None]) / items["step"]
        place = np.clip(exact, 0, CELLS - 1)
        cell, rows = np.minimum(place.astype(np.int64), CELLS - 2), np.arange(len(items))[:, None]
        stock = tables[:, rows, cell]
        stock += (place - cell) * (tables[:, rows, cell + 1] - stock) + corrections.rest.stock[..., None]
        beyond = (exact - place) * items["step"]
        stock[ON_HAND] += np.maximum(beyond, 0)
        stock[WAITING] += np.maximum(-beyond, 0)
        is_dropped = self._is_dropped(levels)
        is_bare = is_dropped | ((levels <= 0) & (items["smallest_line"] == 1) & (not self._is_ranked))
        stock[ON_HAND] *= ~is_bare
        stock[WAITING] *= ~(is_dropped | items["lost_sales"])
        stock[UNITS_SHORT:] = np.where(
            is_bare, 1, stock[UNITS_SHORT:].clip(self.costs["least_short"][:, None], 1)
        )
        return np.maximum(stock, 0)

    def lines_at(self, levels: Floats) -> Floats:
        """Each item's order lines per time unit, from and to (items, n)."""
        curves = self._curves
        lines = np.minimum(curves.items["line_rate"], 1 / (curves.cycle or 1e-300))
        return np.asarray((lines * self.corrections.rest.lines)[:, None] * ~self._is_dropped(levels))

    def level_for(self, short: Floats) -> Floats:
        """The fractional S at which each item has this share short, in the row that targets count."""
        corrections = self.corrections
        short = np.maximum(short - corrections.rest.stock[self.judged], short / 2)
        return self._crossing(self._curves.tables[self.judged], short) + corrections.shift

    def _crossing(self, curves: Floats, short: Floats) -> Floats:
        """Where these uncorrected curves of shares short, one for each item, first fall to these shares."""
        items, rows = self._curves.items, np.arange(len(curves))
        is_met = curves <= short[:, None]
        after = np.maximum(np.where(is_met.any(axis=1), is_met.argmax(axis=1), curves.argmin(axis=1)), 1)
        high, low = curves[rows, after - 1], curves[rows, after]
        part = np.clip((high - short) / np.maximum(high - low, 1e-300), 0, 1)
        return np.asarray(items["origin"] + items["step"] * (after - 1 + part))

    def figures(self, levels: Floats) -> Figures:
        """With each item at this S."""
        curves, rest, counts = self._curves, self.corrections.rest, self.costs["count"]
        lines = self.lines_at(levels[:, None])[:, 0]
        chances = np.minimum(lines / rest.lines * curves.cycle, 1 - 1e-12)
        orders = float(counts @ (lines / rest.lines))
        if curves.cycle:  # a review brings an order unless no item has a line
            is_certain = self.rule.raises_all and not (curves.timer_share or self.problem.has_quantity_terms)
            orders = (1 if is_certain and orders else -math.expm1(counts @ np.log1p(-chances))) / curves.cycle
        trucks = max(orders, float(counts @ (curves.items["demand"] * self.costs["load"])))
        return Figures(
            self.stock_at(levels[:, None])[..., 0],
            lines,
            np.array([orders, trucks]) * rest.orders,
            round(min(max(curves.timer_share + rest.timer_share, 0), 1), 3),
            min(max(self._freight_share(orders, lines > 0) + rest.freight_share, 0), 1),
            self.discounts,
        )

    def _freight_share(self, orders: float, is_bought: np.ndarray) -> float:
        """At so many orders per time unit. An item's lots make the value of an order vary more."""
        if not (self.problem.freight and orders):
            return 0.0
        items, costs = self.items, self.costs
        units, prices = items["demand"] / orders * is_bought, costs["unit_cost"] - self.lots.discounts
        lumps = np.maximum(items["dispersion"], self.lots.sizes - units)
        variance = costs["count"] @ (prices**2 * units * (lumps + items["uncertainty"] * units))
        mean, holding = (
            float(costs["count"] @ (units * each)) for each in (prices, costs["holding"] / orders)
        )
        return paid_share(self.problem, mean, math.sqrt(variance), holding)

    def item_costs(self, stock: Floats, lines: Floats) -> Floats:
        """The parts of `Costs` from the lines to the discounts, as rows. Further axes are kept."""
        costs = self.costs
        holding = costs["holding"] - costs["holding_per_price"] * self.discounts
        prices = np.array(
            [costs["line_cost"], holding, costs["backorder"], costs["shortage"], -self.full_discounts]
        )
        bought = (1 - (stock[UNITS_SHORT].T * self.items["lost_sales"]).T) * (lines > 0)
        amounts = np.array([lines, stock[ON_HAND], stock[WAITING], stock[UNITS_SHORT], bought])
        return np.asarray(prices.reshape(*prices.shape, *[1] * (lines.ndim - 1)) * amounts)

    @cached_property
    def limits(self) -> Floats:
        """The highest S that a target may ask for."""
        pairs = ((self.problem.items[at], self.rule.levels[at]) for at in self._members.tolist())
        interval = max(self.cycle, shortest_interval(self.problem))
        return np.array([min(target_limits(item, own, interval * own.every)) for item, own in pairs])

    @cached_property
    def _lying(self) -> LyingCost:
        items, listed = self._curves.items, [self.problem.items[at] for at in self._members.tolist()]
        return LyingCost(listed, items["line_rate"], self.grid()[:, -1])

    def lying_at(self, levels: Floats) -> Floats:
        """What it costs, per time unit, that units bought at these S lie for longer than a cycle.

        It goes from and to (items, n). It weighs on the choice of levels, and is no part of a plan's cost.
        """
        return self._lying.at(levels)

    def cost_at(self, levels: Floats) -> float:
        """The total cost with these S."""
        return self.total(self.figures(levels))

    def total(self, figures: Figures) -> float:
        """The supplier's cost per time unit."""
        items = self.item_costs(figures.stock, figures.lines).sum(axis=0) @ self.costs["count"]
        return float(items + self.cost_of_orders(figures))

    def before_discounts(self, figures: Figures) -> float:
        return self.total(figures) - float(
            self.item_costs(figures.stock, figures.lines)[-1] @ self.costs["count"]
        )

    def cost_of_orders(self, figures: Figures) -> float:
        """The joint costs and the freight."""
        (orders, trucks), problem = figures.orders.tolist(), self.problem
        return float(problem.joint_order_cost * trucks + problem.freight * figures.freight_share * orders)

    def learn(self, levels: Floats, true: Figures) -> None:
        """Correct the model so that it gives these figures at these levels."""
        old, tables = self.corrections, self._curves.tables
        by_units = np.isnan(true.stock[self.judged])
        short = np.where(by_units, true.stock[UNITS_SHORT], true.stock[self.judged])
        curves = np.where(by_units[:, None], tables[UNITS_SHORT], tables[self.judged])
        thought = self.stock_at(levels[:, None])[..., 0]
        thought = np.where(by_units, thought[UNITS_SHORT], thought[self.judged])
        tells = np.clip(short, *_TELLING) != np.clip(thought, *_TELLING)
        is_kept = ~self._is_dropped(levels[:, None])[:, 0]
        tells &= is_kept & ((levels > 0) | (thought < 1))
        shift = np.where(tells, levels - self._crossing(curves, np.clip(short, *_TELLING)), old.shift)
        self.corrections = replace(Corrections.none(len(levels)), shift=shift, lift=old.lift)
        plain = self.figures(levels)
        rest = Figures(
            np.nan_to_num(true.stock - plain.stock) * is_kept,
            np.divide(true.lines, plain.lines, np.ones(len(levels)), where=plain.lines * true.lines > 0),
            np.divide(true.orders, plain.orders, np.ones(2), where=plain.orders * true.orders > 0),
            true.timer_share - plain.timer_share,
            true.freight_share - plain.freight_share if self.problem.has_free_freight else 0.0,
            np.nan_to_num(true.discounts - plain.discounts),
        )
        self.corrections = replace(self.corrections, rest=rest)

    def rule_at(self, levels: Floats) -> Rule:
        """The rule with these S, and its other levels as far below them as they were."""
        moved, is_dropped = [], self._is_dropped(levels[:, None])[:, 0].tolist()
        rows = zip(self.problem.items, self.rule.levels, levels.astype(np.int64).tolist(), strict=True)
        for (item, own, level), dropped in zip(rows, is_dropped, strict=True):
            if not item.demand:
                moved.append(Levels(0, -1))
            elif dropped:
                # No position falls below 0 when sales are lost, so that level is as good as none.
                is_plain = item.lost_sales and self.rule.raises_all and not self._is_ranked
                moved.append(Levels(0, -1 if is_plain else None))
            else:
                moved.append(at_level(own, level))
        return reachable(self.problem, replace(self.rule, levels=tuple(moved)))

    def plan(self, levels: Floats) -> Plan:
        """The plan at these levels, with the model's figures.

        Its basis and errors are for the caller to give.
        """
        figures, rule = self.figures(levels), self.rule_at(levels)
        (on_hand, waiting, short, lines_short), (orders, trucks) = figures.stock, figures.orders.tolist()
        shares = np.minimum(figures.lines / (orders or 1), 1)
        rows = np.column_stack([on_hand, waiting, 1 - short, shares, 0 * shares, 1 - lines_short]).tolist()
        costs, results = self.item_costs(figures.stock, figures.lines).T.tolist(), []
        listed = zip(self.problem.items, rule.levels, costs, rows, figures.discounts.tolist(), strict=True)
        for item, own, cost, row, discount in listed:
            if item.demand and own.can_order is not None:
                result = ItemResult(Costs(0.0, *cost), *row)
                results.append(replace(result, discount=discount) if item.price_breaks else result)
            else:
                results.append(every_sale_short(item) if item.demand else NO_DEMAND)
        truck_rate = trucks if self.problem.has_trucks else None
        return Plan(
            self.problem,
            "given",
            rule,
            tuple(results),
            orders,
            figures.timer_share,
            "numerical",
            truck_rate=truck_rate,
            freight_share=figures.freight_share,
        )


def levels_of(rule: Rule) -> Floats:
    return np.array([own.order_up_to for own in rule.levels], dtype=float)


def model_of(plan: Plan) -> Model:
    """The model of a plan's problem and rule, which gives the plan's own figures at the plan's own levels."""
    model = Model(plan.problem, plan.rule)
    model.learn(levels_of(plan.rule), Figures.of(plan))
    return model


def _modelled(listed: tuple[Item, ...]) -> Records:
    items = np.zeros(len(listed), shortfall.MODELLED_ITEM)
    for name in ("demand", "lead_time", "lead_time_spread", "lost_sales", "smallest_line", "largest_line"):
        items[name] = [getattr(item, name) for item in listed]
    items["batch"] = [item.batch.mean for item in listed]
    items["dispersion"] = [item.batch.dispersion for item in listed]
    items["largest"] = [item.batch.sizes[-1] if item.batch.sizes else 0 for item in listed]
    items["uncertainty"] = [item.demand_error**2 for item in listed]
    items["target"] = [item.aim(item.fill_rate_target) for item in listed]
    items["pack"] = [item.pack_size for item in listed]
    items["stride"] = [math.gcd(item.pack_size, *(item.batch.sizes or (1,))) for item in listed]
    counts = [len(item.batch.sizes) for item in listed]
    items["last_size"] = np.cumsum(counts)
    items["first_size"] = items["last_size"] - counts
    return items


def _costed(problem: Problem) -> Records:
    listed = problem.items
    costs = np.zeros(len(listed), _COSTS)
    costs["holding"] = [item.holding_cost for item in listed]
    costs["backorder"] = [item.backorder_cost for item in listed]
    costs["shortage"] = [item.shortage_cost * item.demand for item in listed]
    costs["unit_cost"] = [item.unit_cost or 0.0 for item in listed]
    if problem.has_price_breaks:
        costs["most_off"] = costs["unit_cost"] - [item.price_of(item.largest_line) for item in listed]
        costs["holding_per_price"] = [item.holding_per_price for item in listed]
    costs["line_cost"] = [item.order_cost for item in listed]
    costs["overall"] = [item.aim(item.overall_fill_rate) for item in listed]
    costs["weight"] = [problem.weight_in_target(item) for item in listed]
    costs["highest"] = list(map(highest_level, listed))
    costs["count"], interval = 1, shortest_interval(problem)
    costs["least_short"] = [1 - best_fill_rate(item, interval) for item in listed]
    if problem.has_trucks:
        loads = np.array([problem.load(item) for item in listed])
        costs["load"] = loads[:, np.argmax([item.demand for item in listed] @ loads)]
    # Packs can make stocking an item dearer than missing all its sales. Under a minimum order value it stays,
    # as it helps the others to reach that.
    costs["may_be_dropped"] = [
        item.lost_sales
        or (
            item.smallest_line > 1
            and not (item.backorder_cost or item.has_target or problem.minimum_order_value)
        )
        for item in listed
    ]
    return costs
