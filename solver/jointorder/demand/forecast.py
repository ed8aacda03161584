"""The demand to plan for: what was seen, with an allowance for what a history cannot show.

Unseen batches. After n batches the next is a new size with chance w / (n + w), w = 5. New sizes are
lognormal, with the item's own mean and variance of log size, each shrunk toward those of all items,
and at most five times the largest seen.

An unsure rate. If the rate has mean λ and relative variance u, and is gamma, the customers of the
next H days are negative binomial. That is exactly a Poisson number of clusters of K customers, with
P(K = k) ∝ θ^k / k and θ = λHu / (1 + λHu). A cluster is planned for as one batch, of size
K·E[B] + √K·(B - E[B]), which has the mean and the variance of a sum of K batches. So mean demand stays
the same, and the plan sees its true spread over H, the time that the stock must cover. H is the time
between orders plus 1.25 lead times: the extra quarter offsets the clusters' overstating how often a
shortage has begun before the lead time ends.

Both allowances vanish as a steady history grows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.observed import Observed, as_points, listed
from jointorder.demand.rates import FEWEST_FOR_PRIOR, coming_rates
from jointorder.demand.sales import YEAR
from jointorder.problem import BatchSizes, Problem, economic_cycle

NEW_SIZE_WEIGHT = 5.0  # batches. With 2, simulated slow movers fall over a point short of their promise.
LARGEST_NEW_SIZE = 5  # times the largest seen. Covering more takes much stock and gains little fill.
POOLED_SPREAD_WEIGHT = 3.0  # batches
LEAD_TIMES_COVERED = 1.25
NEGLIGIBLE = 0.05  # of the variance of demand
_NORMAL_POINTS = np.linspace(-3, 3, 13)
_NORMAL_SHARES = np.exp(-(_NORMAL_POINTS**2) / 2) / np.exp(-(_NORMAL_POINTS**2) / 2).sum()


@dataclass(frozen=True)
class Forecast:
    """One item's coming demand.

    Attributes:
        demand: units a day.
        batch: what one customer takes.
        uncertainty: the variance of the coming rate over its mean squared (u).
    """

    demand: float = 0.0
    batch: BatchSizes = field(default_factory=BatchSizes)
    uncertainty: float = 0.0

    def batch_over(self, cover: float) -> BatchSizes:
        """The batches that give demand over `cover` days its full spread."""
        mean = self.batch.mean
        excess = self.demand / mean * cover * self.uncertainty  # θ / (1 - θ)
        if excess * mean**2 <= NEGLIGIBLE * self.batch.second_moment:
            return self.batch
        clusters, cluster_shares = _cluster_sizes(excess)
        sizes, shares = as_points(self.batch)
        sums = clusters[:, None] * mean + np.sqrt(clusters)[:, None] * (sizes - mean)
        return _without_far_tail(sums.ravel(), np.outer(cluster_shares, shares).ravel())


def forecast(items: Sequence[Observed], *, plain: bool = False) -> list[Forecast]:
    """A forecast for each item. `plain` takes the history at face value."""
    forecasts = [Forecast(item.demand, item.batch) for item in items]
    positions = [position for position, item in enumerate(items) if item.demand > 0]
    if plain or not positions:
        return forecasts
    sold = [items[position] for position in positions]
    for position, item, factor, uncertainty, batch in zip(
        positions, sold, *coming_rates(sold), _coming_batches(sold), strict=True
    ):
        demand = item.demand * factor * batch.mean / item.batch.mean
        if item.batch.sizes:  # otherwise the evidence of the rate already allows for the batches
            spread = batch.second_moment / batch.mean**2 - 1
            uncertainty += (1 + uncertainty) * spread / (item.evidence.sum() + NEW_SIZE_WEIGHT + 1)
        forecasts[position] = Forecast(float(demand), batch, float(uncertainty))
    return forecasts


def planned_demand(
    problem: Problem, forecasts: Sequence[Forecast | None], unit_days: float
) -> list[tuple[float, BatchSizes] | None]:
    """Units per time unit, and the batches to plan with, for each item that has a forecast."""
    costed = [
        replace(item, demand=coming.demand * unit_days, batch=coming.batch, shortage_cost=1.0)
        if coming
        else item
        for item, coming in zip(problem.items, forecasts, strict=True)
        if item.holding_cost
    ]
    cycle = YEAR / 12 / unit_days  # a month, if there are no costs to go by
    if any(item.demand for item in costed):
        cycle = min(economic_cycle(costed, problem.joint_order_cost), problem.max_wait or math.inf)
    cycle = max(cycle, problem.order_interval or 0.0)
    covers = ((LEAD_TIMES_COVERED * item.lead_time + cycle) * unit_days for item in problem.items)
    return [
        (coming.demand * unit_days, coming.batch_over(cover)) if coming else None
        for coming, cover in zip(forecasts, covers, strict=True)
    ]


def _coming_batches(items: Sequence[Observed]) -> list[BatchSizes]:
    points = [as_points(item.batch) for item in items]
    seen = np.array([max(item.sales.units / item.batch.mean, 1.0) for item in items])
    centre = np.array([np.log(sizes) @ shares for sizes, shares in points])
    squares = seen * np.maximum([np.log(sizes) ** 2 @ shares for sizes, shares in points] - centre**2, 0)
    variances, several = squares / np.maximum(seen - 1, 1), seen >= 2
    bulk = centre > math.log(2)  # items sold singly must not vouch for the evenness of those sold in bulk
    pooled, of_bulk = (
        float(variances[some].mean()) if some.any() else 0.0 for some in (several, several & bulk)
    )
    usual = np.where(bulk, max(pooled, of_bulk), pooled)
    within = (squares + POOLED_SPREAD_WEIGHT * usual) / (seen - 1 + POOLED_SPREAD_WEIGHT)
    error = within / seen
    if len(items) >= FEWEST_FOR_PRIOR and pooled > 0:
        between = max(float(centre.var() - error.mean()), float(centre.var()) / 4, 1e-9)
        kept = between / (between + error)
        centre, error = kept * centre + (1 - kept) * centre.mean(), kept * error
    batches = []
    for item, (sizes, shares), count, middle, spread in zip(
        items, points, seen, centre, np.sqrt(within + error), strict=True
    ):
        new = np.clip(np.exp(middle + spread * _NORMAL_POINTS).round(), 1, LARGEST_NEW_SIZE * sizes.max())
        chance = NEW_SIZE_WEIGHT / (count + NEW_SIZE_WEIGHT)
        change = chance * abs(float(new**2 @ _NORMAL_SHARES) / item.batch.second_moment - 1)
        if chance < 0.1 and change <= NEGLIGIBLE:
            batches.append(item.batch)
        else:
            weights = np.concatenate([(1 - chance) * shares, chance * _NORMAL_SHARES])
            batches.append(listed(np.concatenate([sizes, new]), weights))
    return batches


def _cluster_sizes(excess: float) -> tuple[Floats, Floats]:
    """The logarithmic distribution with θ / (1 - θ) = excess. Large sizes stand for bands."""
    sizes = np.unique(np.geomspace(1, 12 * (excess + 1), 80).round())
    shares = np.exp(-sizes * math.log1p(1 / excess)) / sizes * np.gradient(sizes)
    return sizes, shares / shares.sum()


def _without_far_tail(sizes: Floats, shares: Floats) -> BatchSizes:
    """Merge the largest batches, which hold the last 0.5% of the units, at their mean."""
    order = np.argsort(sizes)
    sizes, shares = sizes[order], shares[order]
    units = np.cumsum(sizes * shares)
    tail = int(np.searchsorted(units, 0.995 * units[-1])) + 1
    if shares[tail:].sum() > 0:
        sizes[tail:] = np.average(sizes[tail:], weights=shares[tail:])
    return listed(sizes, shares)
