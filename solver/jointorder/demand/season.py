"""Season indexes: sales over a slow trend, for all items together, for a category, and for each item.

Only other years vouch for a period, so a season is judged on sales that it has not seen. Items weigh
1 / √(their mean). A group's index is shrunk by the share of its variance that noise explains (James-Stein).
An item's own is smoother, and is shrunk as a gamma prior would, in proportion to the item's lumpiness.
"""

from collections.abc import Sequence

import numpy as np

from jointorder.arrays import Floats

# In years, of the smoothing across neighbouring periods.
_SHARED_WIDTH, _OWN_WIDTH, _GROWTH_WIDTH = 0.8 / 52, 2 / 52, 3 / 52
_NARROWEST = 0.35  # periods
_OWN_PRIOR = 4.0  # customers' worth of evidence that the item has no season of its own
_FLOOR = 0.02  # of a mean period, added to both sides of a ratio so that a closed week is not 0 / 0
_ROUNDS = 3  # an item seen for part of a year has a trend that depends on the season


def seasons(units: Floats, known: Floats, categories: Sequence[str], year: float, count: int) -> list[Floats]:
    """Indexes for `count` periods, each refining the last: none, the shared one, and the items' own.

    `known` is the share of each period that counts, and `year` the periods in one.
    """
    periods, flat = units.shape[1], np.ones((1, count))
    if periods < 0.95 * year or year < 2:
        return [flat]
    lags = np.arange(count) - np.arange(periods)[:, None]
    phases = (lags + year / 2) % year - year / 2

    def kernel(width: float) -> Floats:
        return np.exp(-((phases / max(width * year, _NARROWEST)) ** 2) / 2) * (np.abs(lags) > year / 2)

    weights, ratio = 1 / np.sqrt(units.sum(axis=1) / known.sum(axis=1)), np.ones(periods)
    sums = _year_sums(units, year)
    for _ in range(_ROUNDS):
        trend = sums / np.maximum(_year_sums(known * ratio, year), 1e-9) * known
        sold, usual = weights @ units, weights @ trend
        ratio = (sold + _FLOOR * usual.mean()) / (usual + _FLOOR * usual.mean())
    # Growth that the trend missed shows as a gap between the same time of different years, or at the year's
    # seam.
    pairs = np.triu(kernel(_GROWTH_WIDTH)[:, :periods] * np.outer(usual, usual))
    growth = np.log((pairs.sum(axis=0) @ ratio + 1e-300) / (pairs.sum(axis=1) @ ratio + 1e-300)) / year
    steps = np.diff(np.divide(units, ratio, out=np.zeros_like(units), where=known > 0) - trend, axis=1)
    lumpiness = np.maximum((steps**2).sum(axis=1) / 2 / units.sum(axis=1), 1)

    def of_group(rows: np.ndarray | slice, expected: Floats) -> Floats:
        smooth, base = kernel(_SHARED_WIDTH), weights[rows] @ expected[rows]
        mass = base @ smooth + _FLOOR * base.mean()
        rises = (weights[rows] @ units[rows] - base) @ smooth / mass
        noise = (weights[rows] ** 2 * lumpiness[rows]) @ expected[rows] @ smooth**2 / mass**2
        return 1 + rises * max(1 - noise.sum() / max(rises @ rises, 1e-300), 0)

    shared = np.tile(
        of_group(slice(None), trend * np.exp(growth * (np.arange(periods) - periods / 2))), (len(units), 1)
    )
    expected, names = trend * ratio, np.array(categories)
    for name in set(categories) - {""}:
        if not (names == name).all():
            shared[names == name] *= of_group(names == name, expected)
            expected[names == name] *= (
                (weights * (names == name)) @ units / np.maximum((weights * (names == name)) @ expected, 1e-9)
            )
    prior, smooth = _OWN_PRIOR * lumpiness[:, None], kernel(_OWN_WIDTH)
    return [flat, shared, shared * (units @ smooth + prior) / (expected @ smooth + prior)]


def _year_sums(values: Floats, year: float) -> Floats:
    """Over the year around each period, moved inward at the ends so that it stays a whole one."""
    periods = values.shape[1]
    width = min(round(year), periods)
    first, totals = np.clip(np.arange(periods) - width // 2, 0, periods - width), cumulative(values)
    return totals[:, first + width] - totals[:, first]


def cumulative(values: Floats) -> Floats:
    return np.concatenate([np.zeros((len(values), 1)), values.cumsum(axis=1)], axis=1)
