"""Season indexes: sales over a slow trend, for all items together, for a category, and for each item.

Only other years vouch for a period, so a season is judged on sales that it has not seen. Items weigh
1 / √(their mean). A group's index is shrunk by the share of its variance that noise explains (James-Stein).

Each item follows the shared season more or less strongly, as its sales show. Its own index is raised to a
power between 0 and 1, as far as it has foretold the item's other years. After a single year only the year's
two ends can be compared. That is enough for a strong season, and it tells one from a launch or a decline,
whose ends do not meet.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import kl_div, softmax

from jointorder.arrays import Floats
from jointorder.demand.periods import cumulative

# In years, of the smoothing across neighbouring periods.
_SHARED_WIDTH, _OWN_WIDTH, _GROWTH_WIDTH = 0.8 / 52, 2 / 52, 3 / 52
_NARROWEST = 0.35  # periods
_FLOOR = 0.02  # of a mean period, added to both sides of a ratio so that a closed week is not 0 / 0
_ROUNDS = 3  # an item seen for part of a year has a trend that depends on the season
_A_YEAR = 0.95  # years of history, with which the smoothing reaches across the year's two ends
# An item follows the shared season to a power near 1. The first is one over the variance that is allowed for
# that power before its own sales are seen, and the second its limit.
_ALIKE, _MOST_SHARE = 8.0, 1.5
# The doubt about a strong season is raised to this power for its quiet months. Half believing a fall to a
# hundredth leaves a tenth, which is still wrong tenfold.
_LOWS_BELIEVED = 3
_POWERS = np.linspace(0, 1, 5)[:, None]
_FAINT = 0.2  # a lower power is taken as 0, so that steady sales get no ripple from chance
_TESTS_A_YEAR = (
    13  # of an item's own index. Sales wander, so neighbouring weeks do not count as separate ones
)
# An own season is strong if it explains over this share of the item's deviance. Each tenth more makes it
# about three times as likely, before any other year is looked at.
_STRONG, _ODDS_BY_STRENGTH = 0.6, 12.0


class Season(NamedTuple):
    """As (items, periods).

    Attributes:
        unseen: from other years alone, for the periods of the history. The model is fitted with it.
        full: for those and the periods to come. A period that no other year covers vouches for itself.
    """

    unseen: Floats
    full: Floats


def seasons(units: Floats, known: Floats, categories: Sequence[str], year: float, count: int) -> list[Season]:
    """Indexes for `count` periods: without a shared season, and then with one if there is a year to show it.

    `known` is the share of each period that counts, and `year` the periods in one.
    """
    periods, flat = units.shape[1], np.ones((len(units), count))
    if periods < _A_YEAR * year or year < 2:
        return [Season(flat[:, :periods], flat)]
    lags = np.arange(count) - np.arange(periods)[:, None]
    phases, is_other_year = (lags + year / 2) % year - year / 2, np.abs(lags) > year / 2

    def kernel(width: float) -> Floats:
        return np.exp(-((phases / max(width * year, _NARROWEST)) ** 2) / 2)

    weights, ratio = 1 / np.sqrt(units.sum(axis=1) / known.sum(axis=1)), np.ones(periods)
    sums = _year_sums(units, year)
    for _ in range(_ROUNDS):
        trend = sums / np.maximum(_year_sums(known * ratio, year), 1e-9) * known
        sold, usual = weights @ units, weights @ trend
        ratio = (sold + _FLOOR * usual.mean()) / (usual + _FLOOR * usual.mean())
    # Growth that the trend missed shows as a gap between the same time of different years, or at the year's
    # seam.
    pairs = np.triu((kernel(_GROWTH_WIDTH) * is_other_year)[:, :periods] * np.outer(usual, usual))
    growth = np.log((pairs.sum(axis=0) @ ratio + 1e-300) / (pairs.sum(axis=1) @ ratio + 1e-300)) / year
    lumpiness = _lumpiness(units / ratio - trend, units)

    def of_group(rows: np.ndarray | slice, expected: Floats) -> Floats:
        smooth, base = kernel(_SHARED_WIDTH) * is_other_year, weights[rows] @ expected[rows]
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
    smooth, plain = kernel(_OWN_WIDTH), sums / np.maximum(_year_sums(known, year), 1e-9) * known
    swing = np.divide(expected, plain, out=np.ones_like(plain), where=plain > 0)
    swing = np.log(np.maximum(swing, _FLOOR**2))  # a category may have sold nothing in a period
    share = _share_in(swing, units, plain)
    own = _Own(units, plain, known, smooth * is_other_year, smooth * ~is_other_year, year)
    return [own.beyond(flat, plain), own.beyond(shared**share, plain * np.exp(share * swing))]


def _share_in(swing: Floats, units: Floats, plain: Floats) -> Floats:
    """As (items, 1), the power of the shared season that each item follows, by penalised Poisson regression.

    `swing` is the logarithm of that season in each period, and `plain` the item's trend without it.
    """
    expected, share = plain * np.exp(swing), np.ones((len(units), 1))

    def total(values: Floats) -> Floats:
        return np.asarray(values.sum(axis=1, keepdims=True))

    pull = _ALIKE * np.maximum(total((units - expected) ** 2) / total(expected), 1)
    for _ in range(_ROUNDS):
        expected = plain * np.exp(share * swing)
        expected *= total(units) / total(expected)
        centred = swing - total(expected * swing) / total(expected)
        step = (total((units - expected) * centred) - pull * (share - 1)) / (
            total(expected * centred**2) + pull
        )
        share = (share + step).clip(0, _MOST_SHARE)
    return share


class _Own:
    """The items' own seasons. The two kernels are (periods, count), and `plain` is each item's trend."""

    def __init__(
        self, units: Floats, plain: Floats, known: Floats, other_years: Floats, same_year: Floats, year: float
    ) -> None:
        self._units, self._other_years, self._same_year = units, other_years, same_year
        periods, whole = units.shape[1], (other_years + same_year)[:, : units.shape[1]]
        self._covered = np.minimum(known @ other_years / same_year[:, periods // 2].sum(), 1)
        self._tested = self._covered[:, :periods] * known
        self._tests = self._tested.sum(axis=1) / year * _TESTS_A_YEAR
        self._has_a_year = np.count_nonzero(known.cumsum(axis=1), axis=1) >= _A_YEAR * year
        # An index is shrunk as by a gamma prior that is worth one customer, and less for a strong season,
        # whose quiet months are much less than one customer of its busy ones.
        lump = _lumpiness(units - plain, units)[:, None]
        smoothed = plain * (units @ whole + lump) / (plain @ whole + lump)
        self._strength = 1 - self._deviance(smoothed) / self._deviance(plain)
        self._prior = lump * np.clip((1 - self._strength[:, None]) / (1 - _STRONG), 0.1, 1) ** 2

    def _deviance(self, expected: Floats, weights: Floats | float = 1.0) -> Floats:
        return np.asarray((kl_div(self._units, expected + 1e-9) * weights).sum(axis=1) + 1e-9)

    def beyond(self, base: Floats, expected: Floats) -> Season:
        """The base index, times what each item's own sales add to the units that the base expects."""
        periods = expected.shape[1]
        sold, usual = (each @ self._other_years + self._prior for each in (self._units, expected))
        unseen = (sold / usual)[:, :periods]
        misfits = np.log([self._deviance(expected * unseen**power, self._tested) for power in _POWERS])
        log_odds = _ODDS_BY_STRENGTH * _POWERS * (self._strength - _STRONG) - self._tests / 2 * misfits
        power = ((_POWERS * softmax(log_odds, axis=0)).sum(axis=0) * self._has_a_year)[:, None]
        power *= power > _FAINT
        sold += (1 - self._covered) * (self._units @ self._same_year)
        usual += (1 - self._covered) * (expected @ self._same_year)
        in_lows = 1 - (1 - power) ** np.where(self._strength > _STRONG, _LOWS_BELIEVED, 1)[:, None]
        unseen, full = (own ** np.where(own < 1, in_lows, power) for own in (unseen, sold / usual))
        return Season(base[:, :periods] * unseen, base * full)


def _lumpiness(residuals: Floats, units: Floats) -> Floats:
    """Each item's variance over its mean, from the steps between periods, which a season hardly adds to."""
    return np.maximum((np.diff(residuals, axis=1) ** 2).sum(axis=1) / 2 / units.sum(axis=1), 1)


def _year_sums(values: Floats, year: float) -> Floats:
    """Over the year around each period, moved inward at the ends so that it stays a whole one."""
    periods = values.shape[1]
    width = min(round(year), periods)
    first, totals = np.clip(np.arange(periods) - width // 2, 0, periods - width), cumulative(values)
    return totals[:, first + width] - totals[:, first]
