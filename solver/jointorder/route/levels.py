"""The second step: each item's cheapest S that meets its targets, by the model.

An item's own target is a floor under its S. An overall target is met by one price for being short, the same
for every item of every supplier (a Lagrange multiplier). Each item takes its cheapest S at that price, and
the price is the lowest that meets the target.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.route.model import Model

_PRICES = 1e-9, 1e9  # times the items' mean cost for each unit of weight. The price is sought between these
_BISECTIONS = 24  # which find it to 3 parts in a million
_LEAST_SHORT = 1e-4  # an overall target gets no credit for serving an item better than this
# Whole levels overshoot a target. So the items that are nearest to another level at the price are chosen
# again together, each from its few best levels, keeping so many of the best combinations at each step.
_CHOSEN_AGAIN, _LEVELS_EACH, _COMBINATIONS = 24, 8, 400


class Options(NamedTuple):
    """As (items, n): the levels that an item may take, and at each its cost and its part of the shortage that
    an overall target counts. A level that repeats another has an infinite cost. Of the discounts, a cost has
    only those that lost sales forgo, so none is negative.
    """

    levels: Floats
    costs: Floats
    shortage: Floats

    @classmethod
    def stacked(cls, each: Iterable["Options"]) -> "Options":
        """Several suppliers' options as one table, with their items in order."""
        return cls(*map(np.vstack, zip(*each, strict=True)))

    def cheapest(self, price: float) -> Ints:
        """Each item's column, at this price for being short."""
        return np.argmin(self.costs + price * self.shortage if price else self.costs, axis=1)

    def levels_at(self, columns: Ints) -> Floats:
        return _picked(self.levels, columns)

    @property
    def least_short(self) -> Floats:
        """Each item's shortage at the level that serves best."""
        return np.asarray(np.where(self.costs < math.inf, self.shortage, math.inf).min(axis=1))


def _picked(table: Floats, columns: Ints) -> Floats:
    return table[np.arange(len(table)), columns]


def _lowest_levels(model: Model) -> Floats:
    """The least S that meets each item's own target, within the model's limits on it."""
    targets, costs = model.items["target"], model.costs
    meeting = np.minimum(np.maximum(np.ceil(model.level_for(1 - targets) - 1e-6), 1), model.limits)
    return np.asarray(np.clip(np.where(targets > 0, meeting, 0), costs["lowest"], costs["highest"]))


def options_of(model: Model) -> Options:
    lowest, costs = _lowest_levels(model)[:, None], model.costs[:, None]
    # When sales are lost, an S below the item's lot would leave its can-order level out of reach.
    floor = np.maximum(lowest, (model.gaps * model.items["lost_sales"])[:, None])
    levels = np.hstack([np.where(lowest, floor, 0), np.maximum(model.grid(), floor)])
    levels = np.minimum(levels, costs["highest"]) * model.is_ordered[:, None]
    stock = model.stock_at(levels)
    totals = model.item_costs(stock, model.lines_at(levels)).sum(axis=0) + model.lying_at(levels)
    totals = (totals + model.full_discounts[:, None]) * costs["count"]
    totals[:, 1:][levels[:, 1:] == levels[:, :-1]] = math.inf
    # An overall target gets no credit for units that would lie too long.
    within_limit = np.where(
        levels <= np.maximum(model.limits[:, None], levels[:, :1]), stock[model.judged], 1
    )
    least = np.maximum(within_limit.min(axis=1, keepdims=True), _LEAST_SHORT)
    shortage = np.maximum(stock[model.judged], least) * costs["weight"] * costs["count"]
    return Options(levels, totals, shortage)


def allowed_shortage(model: Model) -> Floats:
    """Each item's part of the units or lines per time unit that the overall target lets go short."""
    costs = model.costs
    return np.asarray(costs["weight"] * costs["count"] * (1 - costs["overall"]))


def held_back(options: Options, allowed: Floats) -> np.ndarray:
    """Which items go short by more than their part at any level. None count if the target is in reach."""
    least = options.least_short
    return np.asarray((least > allowed) & (least.sum() > allowed.sum()))


def within_reach(options: Options, allowed: Floats) -> float:
    """The shortage to aim for, given each item's part of what the target allows.

    If no levels can meet the target, it is held to what can be served. Otherwise the items that no term holds
    back would be stocked without limit, and in vain.
    """
    return float(allowed.sum() + options.least_short[held_back(options, allowed)].sum())


def price_for(options: Options, allowed: float) -> float:
    """The lowest price at which no more than this goes short, or the highest if none achieves that."""

    def is_enough(price: float) -> bool:
        return bool(_picked(options.shortage, options.cheapest(price)).sum() <= allowed)

    if is_enough(0.0):
        return 0.0
    scale = _picked(options.costs, options.shortage.argmin(axis=1)).sum() / allowed
    low, high = (float(scale * bound) for bound in _PRICES)
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def best_levels(models: Sequence[Model]) -> list[Floats]:
    """Each supplier's S. Their items meet any overall target together."""
    if not models:
        return []
    options, allowed = _options_and_aim(models)
    price = price_for(options, allowed)
    columns = _without_overshoot(options, price, allowed) if price else options.cheapest(0.0)
    parts = np.split(
        options.levels_at(columns), np.cumsum([len(model.items) for model in models[:-1]], dtype=int)
    )
    return [
        np.clip(levels + np.round(model.corrections.lift), 0, np.maximum(model.costs["highest"], levels))
        for model, levels in zip(models, parts, strict=True)
    ]


def _options_and_aim(models: Sequence[Model]) -> tuple[Options, float]:
    """All the items' options, and the shortage to aim for.

    Where the overall target is out of reach, an item that misses it even at the limit on its S is given that
    S, as it would be for a target of its own. The limit is then the true reason for the miss.
    """
    options = Options.stacked(map(options_of, models))
    allowed, least = np.concatenate(list(map(allowed_shortage, models))), options.least_short
    has_limit = np.concatenate([model.costs["highest"] < math.inf for model in models])
    is_held = has_limit & held_back(options, allowed)
    options.costs[is_held[:, None] & (options.shortage > least[:, None])] = math.inf
    return options, within_reach(options, allowed) - float(allowed[is_held].sum())


def _without_overshoot(options: Options, price: float, allowed: float) -> Ints:
    """The columns at this price, changed to use up what the target allows as cheaply as can be found."""
    columns, priced = options.cheapest(price), options.costs + price * options.shortage
    regrets = priced - _picked(priced, columns)[:, None]
    nearest = np.argsort(regrets, axis=1, kind="stable")[:, :_LEVELS_EACH]
    second = np.where(options.shortage[:, 0] > 0, _picked(regrets, nearest[:, 1]), math.inf)
    again = np.argsort(second, kind="stable")[:_CHOSEN_AGAIN]
    regret, chosen = np.zeros(1), np.zeros((1, 0), dtype=np.int64)
    shortage = np.array([_picked(options.shortage, columns).sum()])
    for row in again.tolist():
        tried = nearest[row]
        more = options.shortage[row, tried] - options.shortage[row, columns[row]]
        regret, shortage = (
            np.add.outer(regret, regrets[row, tried]).ravel(),
            np.add.outer(shortage, more).ravel(),
        )
        kept = np.argsort(regret, kind="stable")[:_COMBINATIONS]
        chosen = np.column_stack([chosen[kept // len(tried)], tried[kept % len(tried)]])
        regret, shortage = regret[kept], shortage[kept]
    columns[again] = chosen[np.argmin(np.where(shortage <= allowed, regret - price * shortage, math.inf))]
    return columns
