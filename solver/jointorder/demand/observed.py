"""What one item's sales show, taken at face value.

Demand is units sold over time recorded. Dated lines show each batch. Period totals show single
batches when most periods are empty, and otherwise only a mean and a variance, which fix a geometric batch.

An item started late if its first sale comes so late that n sales at a steady rate would leave such a
gap less than once in 200 times: (1 - gap / time recorded)^n < 0.005. Its time then counts from one
average interval before that sale.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.sales import Sales
from jointorder.demand.totals import Totals
from jointorder.problem import BatchSizes

UNLIKELY_GAP = 0.005
SHORTEST_GAP = 28.0  # days: shorter gaps at either end are weekends and holidays
MOST_SIZES = 24
_COPIES = 8  # of the draw that cuts sparse totals into batches


@dataclass(frozen=True, eq=False)
class Observed:
    """One item's demand as recorded.

    Attributes:
        sales: net of returns, from the item's start.
        evidence: for each record, the Poisson count that it is worth as evidence of the rate: its
            customers, or for busy totals its units over their variance-to-mean ratio.
        started_late: whether the time before its first sale was left out.
    """

    sales: Sales
    evidence: Floats
    batch: BatchSizes
    started_late: bool = False

    @property
    def demand(self) -> float:
        """Units a day."""
        return self.sales.units / self.sales.days if self.evidence.size else 0.0


def observe(sales: Sales) -> Observed:
    """Measure the rate and the batches of sales that are already net of returns."""
    if not sales.times.size:
        return Observed(sales, np.zeros(0), BatchSizes())
    start = _late_start(sales)
    if start is not None:
        sales = sales.between(start, math.inf)
    return Observed(sales, *_evidence_and_batch(sales), started_late=start is not None)


def span(items: Sequence[Observed]) -> tuple[float, float]:
    """The first and last time at which any of the items, which have sold, was recorded."""
    return min(item.sales.recorded[0, 0] for item in items), max(item.sales.recorded[-1, 1] for item in items)


def in_blocks(items: Sequence[Observed], edges: Floats) -> tuple[Floats, Floats, Floats]:
    """The edges moved onto whole periods, and each item's evidence and recorded days between them."""
    step = items[0].sales.resolution
    if step:
        edges = edges[0] + step * np.unique(((edges - edges[0]) / step).round())
    counts, days = np.zeros((2, len(items), len(edges) - 1))
    for row, item in enumerate(items):
        block = np.searchsorted(edges[1:-1], item.sales.times + step / 2, side="right")
        counts[row] = np.bincount(block, item.evidence, len(edges) - 1)
        days[row] = np.diff(item.sales.days_before(edges))
    return edges, counts, days


def is_unlikely_gap(gap: float, sales: Sales) -> bool:
    """Whether steady sales would hardly leave this many recorded days empty at one end."""
    return gap >= SHORTEST_GAP and max(1 - gap / sales.days, 0) ** len(sales.times) < UNLIKELY_GAP


def _late_start(sales: Sales) -> float | None:
    gap = float(sales.days_before(sales.times[:1])[0])
    if not is_unlikely_gap(gap, sales):
        return None
    interval = (sales.days - gap) / max(len(sales.times) - 1, 1)
    if sales.resolution:
        interval = sales.resolution * math.floor(interval / sales.resolution - 0.5)
    return float(sales.times[0]) - max(interval, 0.0)


def _evidence_and_batch(sales: Sales) -> tuple[Floats, BatchSizes]:
    if not sales.totals:
        return np.ones(len(sales.times)), line_batches(sales)
    totals = Totals.fit(sales)
    if totals.is_sparse:
        rng = np.random.default_rng(0)
        counts = totals.draw_counts(_COPIES, rng)
        batches = totals.cut(counts, rng)
        return np.maximum(counts.mean(axis=0), 1), listed(batches, np.ones(len(batches)))
    evidence = sales.quantities / totals.lot / (2 * totals.batch - 1)
    batch = BatchSizes.geometric(totals.batch)
    if totals.lot > 1:
        sizes, shares = as_points(batch)
        batch = listed(sizes * totals.lot, shares)
    return evidence, batch


def line_batches(sales: Sales) -> BatchSizes:
    sizes, counts = np.unique(sales.whole_units(), return_counts=True)
    return listed(sizes[sizes > 0], counts[sizes > 0].astype(float))


def as_points(batch: BatchSizes) -> tuple[Floats, Floats]:
    """Sizes and their shares. A geometric batch is cut into narrow bands, each at its mean."""
    if batch.sizes:
        return np.array(batch.sizes, dtype=float), np.array(batch.shares)
    if batch.is_unit:
        return np.ones(1), np.ones(1)
    edges = np.unique(np.geomspace(1, 14 * batch.mean, 60).round())
    beyond = np.exp((edges - 1) * math.log1p(-1 / batch.mean))  # P(B >= edge)
    units = beyond * (edges - 1 + batch.mean)  # E[B; B >= edge]
    shares = -np.diff(beyond, append=0)
    used = shares > 1e-12
    return np.maximum(-np.diff(units, append=0)[used] / shares[used], edges[used]), shares[used]


def listed(sizes: Floats, weights: Floats) -> BatchSizes:
    """A distribution short enough for a cell: neighbouring sizes merge at their mean until it is.

    A mean between two whole numbers is shared between them while they are small, so it is kept.
    """
    if not sizes.size:
        return BatchSizes()
    values, weights = _whole(np.maximum(sizes, 1), weights)
    ratio = 1.1
    merged, shares = values, weights
    while len(merged) > MOST_SIZES:
        _, band = np.unique(np.floor(np.log(values) / math.log(ratio)), return_inverse=True)
        shares = np.bincount(band, weights).astype(float)
        merged, shares = _whole(np.bincount(band, weights * values) / shares, shares)
        ratio **= 1.3
    shares = np.array([float(f"{share:.3g}") for share in shares / shares.sum()])
    shares[shares.argmax()] += 1 - shares.sum()
    return BatchSizes.listed(dict(zip(merged.astype(np.int64).tolist(), shares.tolist(), strict=True)))


def _whole(sizes: Floats, weights: Floats) -> tuple[Floats, Floats]:
    sizes = np.where(sizes < 8, sizes.round(9), sizes.round())
    part = sizes % 1
    weights = np.concatenate([weights * (1 - part), weights * part])
    sizes = np.concatenate([np.floor(sizes), np.ceil(sizes)])
    values, position = np.unique(sizes[weights > 0], return_inverse=True)
    return values, np.bincount(position, weights[weights > 0]).astype(float)
