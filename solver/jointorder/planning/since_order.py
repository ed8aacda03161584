"""What today's stock says about the sales and the time since the last order.

Under (Q,S,T) without packs every order leaves every item at S, so its sales since are S - position.
Otherwise the last order left an item either fresh, between S and one rounded line above its can-order
level, or passed over, between that level and S. Each case bounds its sales. The cases are weighed by
how often they occur and by how likely such sales are in the time gone, taking sales to be negative
binomial with the item's mean and variance. Within a case, the average sales are held to the bounds.

A top-up can leave an item anywhere above S, so under a minimum or trucks the stock gives only the least that
has sold. An empty shelf whose customers leave may have turned away any number of them, and they count towards
Q too.

With no last order date, the time gone is the one that makes today's positions most likely.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from jointorder.arrays import Floats, Ints
from jointorder.engine.records import NEVER, Records
from jointorder.problem import Problem
from jointorder.terms import ranks_packs

_MOST_WITNESSES = 100  # the items with most customers tell the time well enough
_ODDITY = 1e-7  # the chance of a position that demand does not explain, such as after a stock count
_UNBOUNDED = 10**15  # units


class SinceOrder(NamedTuple):
    """Units demanded and time gone since the last order, and whether the units are certain."""

    sold: float
    elapsed: float
    certain: bool


def since_order(problem: Problem, items: Records, review: float, elapsed: float | None) -> SinceOrder:
    """`review` is the usual time between reviews, and `elapsed` the time since the last order if known.

    An item with a surplus, or one that is never ordered, shows nothing of its sales. It counts at its
    average if the time is known, and otherwise not at all.
    """
    demand = np.array([item.demand for item in problem.items])
    spread = np.array([item.batch.dispersion for item in problem.items])
    position, level, can_order = items["position"], items["order_up_to"], items["can_order"]
    top = np.maximum(level + items["pack"] - 1, can_order + items["lot"])
    if elapsed is not None and ranks_packs(problem):
        top = np.maximum(top, position) + np.ceil(demand * elapsed).astype(np.int64)
    shows = (can_order > NEVER) & (position <= top) & (demand > 0)
    unseen = float(demand[~shows].sum())
    busiest = np.flatnonzero(shows)[np.argsort(-(demand / spread)[shows], kind="stable")]
    demand, spread, position = demand[busiest], spread[busiest], position[busiest]
    level, can_order, top = level[busiest], can_order[busiest], top[busiest]

    # Rows: fresh, passed over.
    lowest, highest = np.array([level, can_order + 1]), np.array([top, level - 1])
    least, most = np.maximum(lowest - position, 0), highest - position
    is_losing = (items["lost_sales"] & (items["net"] <= 0))[busiest]
    per_review = demand * min(review, 1e100)
    reviews_passed = _at_most(level - can_order - 1, per_review, spread)
    reviews_passed *= np.maximum((level - can_order) / per_review - 0.5, 1)
    prior = np.array([np.ones(len(level)), reviews_passed]) / np.maximum(highest - lowest + 1, 1)
    prior *= most >= least
    longest = float(most[0].sum() / demand.sum()) if busiest.size else 0.0
    most = np.where(is_losing, _UNBOUNDED, most)
    upper, lower = (np.where(prior > 0, each, -1) for each in (most, least - 1))  # -1 needs no working out

    def weights(time: float | Floats, items: slice) -> Floats:
        mean, width = demand[items] * time, spread[items]
        within = _at_most(upper[:, items], mean, width) - _at_most(lower[:, items], mean, width)
        return prior[:, items] * (within + _ODDITY)

    certain = bool((top == can_order + 1).all()) and not (unseen or is_losing.any())
    if elapsed is None:
        times = longest * np.append(0, np.geomspace(2e-3, 2, 200))
        likelihood = np.log(weights(times[:, None, None], slice(_MOST_WITNESSES)).sum(axis=1)).sum(axis=1)
        elapsed, unseen = float(times[likelihood.argmax()]), 0.0
    weight = weights(elapsed, slice(None))
    sold = (weight * np.clip(demand * elapsed, least, most)).sum(axis=0) / weight.sum(axis=0)
    return SinceOrder(float(sold.sum()) + unseen * elapsed, elapsed, certain)


def _at_most(units: Ints, mean: Floats, spread: Floats) -> Floats:
    """The negative binomial distribution function, with variance `spread` times the mean."""
    spread = np.maximum(spread, 1.001)
    shape = np.clip(mean, 1e-12, 1e15) / (spread - 1)
    chances = np.zeros(np.broadcast_shapes(shape.shape, units.shape))
    return betainc(shape, units + 1, 1 / spread, out=chances, where=units >= 0)
