"""Each item's level and spread, with weights that are fitted to the catalogue's own past errors.

Demand over the next H periods is negative binomial, with mean μ and variance μ (1 + e + c μ). Each of μ over
the season, e and c is a positive mix of a few figures of the item's past (`_terms`). The weights are the same
for all items, and are fitted by likelihood to the H-period totals that followed past origins. Recent origins
count more, and so do busy items. Real tails are heavier, so e and c are then raised until the units that
would have gone short agree with the model's own count.

Steady demand, which is the plain mean, and each coarser season are kept unless a richer model clearly wins.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, digamma, gammaln

from jointorder.arrays import Floats, Ints
from jointorder.demand.periods import Periods
from jointorder.demand.season import cumulative

_DISCOUNTS = np.array([0.5, 0.8, 0.93, 1.0])[:, None]  # a period, of the running means
_ORIGINS, _HALF_LIFE = 20_000, 0.4  # fitted on; years, of their chance of being picked
_BUSY = 0.5  # an origin weighs its level to this power, as an error on a busy item is more units
_PULL = 3.0  # toward equal weights, in log-likelihood per squared logarithm
_STEPS, _SETTLED = 25, 0.3  # of Fisher scoring; gain in log-likelihood
_CLEAR_MARGIN, _MARGIN_SHARE = 4.0, 0.002  # of log-likelihood, and of it per origin
_TAIL, _MOST_WIDENING = 1.25, 3.0  # standard deviations at which shortages are counted
MANY_ITEMS = 20  # from here a season of one year is believed, and freaks are taken to recur on some item
_MANY_CUSTOMERS = 10  # of late. An item with so many is half busy and half slow
_LOW_LEVEL = 0.1  # units: ratios to a lower level say nothing


@dataclass(frozen=True)
class Fitted:
    """By item: units a period at index 1, the index of each period, e and c, and the plain `lumpiness`."""

    level: Floats
    index: Floats
    excess: Floats
    drift: Floats
    lumpiness: Floats
    is_steady: bool


def fit_model(
    periods: Periods, known: Floats, indexes: list[Floats], year: float, cover: int, waits: range
) -> Fitted:
    """`cover` is H, and `waits` are the periods that may pass between the history's end and an order."""
    count = known.shape[1]
    cover, rng = max(min(cover, count // 4), 1), np.random.default_rng(0)
    rows, origins = np.nonzero(known[:, :-cover])
    chances = 0.5 ** ((count - origins) / year / _HALF_LIFE)
    picked = rng.random(len(rows)) * chances.sum() < chances * _ORIGINS
    begins = origins + 1 + np.minimum(rng.integers(waits.start, waits.stop, len(rows)), count // 4)
    picked &= begins + cover <= count
    rows, origins, begins = rows[picked], origins[picked], begins[picked]

    def ahead(values: Floats) -> Floats:
        totals = cumulative(values)
        return totals[rows, begins + cover] - totals[rows, begins]

    whole = ahead(known) > cover / 2
    rows, origins, begins = rows[whole], origins[whole], begins[whole]
    sold = ahead(periods.units)
    raw = ahead(periods.raw) if len(known) >= MANY_ITEMS else sold
    margin = cover * _CLEAR_MARGIN + _MARGIN_SHARE * len(rows)
    tried: list[tuple[float, Fitted, tuple[Floats, Floats, Floats] | None]] = []
    weights = None
    for number, index in enumerate(indexes):
        index = np.broadcast_to(index, (len(known), index.shape[1]))
        past, now = _states(periods.units, known * index[:, :count], rows, origins)
        if weights is None:
            weights = (past[0, 2] / past[1, 2] * cover + 1) ** _BUSY
            weights /= max(weights.mean(), 1) if len(rows) else 1
        season, terms = ahead(known * index[:, :count]) / cover, _terms(past, cover)
        lumpiness = _lumpiness(now)
        steady = season * cover * past[0, -1] / past[1, -1]
        spread = lumpiness[rows] * (1 + season * cover / past[1, -1]) - 1
        plain = Fitted(now[0, -1] / now[1, -1], index, lumpiness - 1, lumpiness / now[0, -1], lumpiness, True)
        # One year cannot test a season. That many items share it is then the evidence.
        cost = margin * (number if len(known) < MANY_ITEMS or count > 1.5 * year else abs(number - 1))
        tried.append((cost - weights @ _log_chance(sold, steady, spread + 1e-6), plain, None))
        if len(rows):
            mix, score = _fit_weights(terms, season, sold, weights)
            level, excess, drift = _mixed(mix, _terms(now, cover), 1 / cover)
            fitted = Fitted(level, index, excess, drift, lumpiness, False)
            tried.append((cost + margin - score, fitted, _mixed(mix, terms, season)))
    _, best, predicted = min(tried, key=lambda each: each[0])
    widening = _widening(*predicted, raw) if predicted else 1.0
    return replace(best, excess=best.excess * widening, drift=best.drift * widening)


def _states(units: Floats, exposure: Floats, rows: Ints, origins: Ints) -> tuple[Floats, Floats]:
    """Discounted sums as (figure, discount, origin) just after these origins, and the same for each item now.

    Lumpiness compares each period with the last that was known, so a level that drifts does not add to it.
    """
    sums, past = np.zeros((7, len(_DISCOUNTS), len(units))), np.zeros((7, len(_DISCOUNTS), len(rows)))
    earlier, earlier_exposure = np.zeros((2, len(units)))
    order = np.argsort(origins, kind="stable")
    for period, places in enumerate(
        np.split(order, np.searchsorted(origins[order], np.arange(1, units.shape[1])))
    ):
        sold, time = units[:, period], exposure[:, period]
        both, share = (sold + earlier) * (time > 0), time / np.maximum(time + earlier_exposure, 1e-300)
        figures = [
            sold,
            time,
            np.sqrt(sold * time),
            (sold - both * share) ** 2,
            both * share * (1 - share),
            time > 0,
            np.abs(sold - both * share),
        ]
        sums = sums * np.where(time > 0, _DISCOUNTS, 1) + np.array(figures)[:, None]
        earlier, earlier_exposure = np.where(time > 0, [sold, time], [earlier, earlier_exposure])
        past[..., places] = sums[..., rows[places]]
    return past, sums


def _lumpiness(state: Floats) -> Floats:
    """Variance over mean. With one period alone, that was one customer's batch at most."""
    return np.maximum(np.where(state[4, -1] > 0, state[3, -1] / np.maximum(state[4, -1], 1e-300), 1), 1)


def _robust_lumpiness(state: Floats) -> Floats:
    """Halfway, in logarithms, to what absolute deviations say, so that one large sale counts for less."""
    plain = _lumpiness(state)
    absolute = math.pi / 2 * state[6, -1] ** 2 / state[5, -1] / np.maximum(state[4, -1], 1e-300)
    return np.sqrt(plain * np.clip(absolute, 1, plain))


def _terms(state: Floats, cover: int) -> list[Floats]:
    """The figures that are mixed into μ, e and c.

    A mean of square roots is not led astray by one large sale. Items with many customers and items with few
    weigh their means differently, as the few are shrunk toward the rest and the many must not be.
    """
    means, roots, age = state[0] / state[1] * cover, (state[2] / state[1]) ** 2 * cover, state[5, -1]
    usual, ones = (means[1] + means[2]) / 2 + _LOW_LEVEL, np.ones_like(age)
    busy = state[0, 2] / (state[0, 2] + _MANY_CUSTOMERS * _lumpiness(state))
    level = [each * share for share in (busy, 1 - busy) for each in (*means, *roots[[0, 1, 3]])]
    level += [ones / 100, cover / (age + 2) / 10, np.sqrt(means[2]) / 10]
    turn = np.minimum(((means[0] - means[2]) / usual) ** 2, 4)
    drift = [ones / 10, 1 / age, turn / 10, 1 / np.sqrt(usual) / 10, 1 / usual / 10]
    return [np.column_stack(each) for each in (level, [ones / 3, _robust_lumpiness(state) - 1], drift)]


def _split(mix: Floats, terms: list[Floats]) -> list[Floats]:
    """The weights in μ, e and c, from the logarithms of all."""
    return np.split(np.exp(mix), np.cumsum([each.shape[1] for each in terms[:-1]]))


def _mixed(mix: Floats, terms: list[Floats], season: Floats | float) -> tuple[Floats, Floats, Floats]:
    """μ, e and c."""
    level, excess, drift = map(np.dot, terms, _split(mix, terms))
    return season * level, excess, drift


def _log_chance(sold: Floats, mean: Floats, extra: Floats) -> Floats:
    """Negative binomial with variance mean x (1 + extra), less the term in `sold` alone."""
    shape = mean / extra
    return gammaln(sold + shape) - gammaln(shape) + sold * np.log(extra) - (shape + sold) * np.log1p(extra)


def _fit_weights(terms: list[Floats], season: Floats, sold: Floats, weights: Floats) -> tuple[Floats, float]:
    """By damped Fisher scoring.

    Returns the logarithms of the weights, and the log-likelihood less the pull.
    """
    mix = equal = np.concatenate([np.full(each.shape[1], -math.log(each.shape[1])) for each in terms])

    def score(tried: Floats) -> float:
        mean, excess, drift = _mixed(tried, terms, season)
        return float(
            weights @ _log_chance(sold, mean, excess + drift * mean)
            - _PULL * np.sum((tried - equal) ** 2) / 2
        )

    best, rows, in_mean = score(mix), [each.T.copy() for each in terms], slice(terms[0].shape[1])
    for _ in range(_STEPS):
        mean, excess, drift = _mixed(mix, terms, season)
        extra, own = excess + drift * mean, np.exp(mix)
        shape, of_drift = mean / extra, drift * mean / extra
        by_mean = shape * (digamma(sold + shape) - digamma(shape) - np.log1p(extra))
        # The slopes of log(mean) and of log(extra) in each weight, as (weights, origins). Only the first
        # weights move the mean.
        means = rows[0] * (season / mean)
        extras = np.vstack([means * of_drift, rows[1] / extra, rows[2] * (mean / extra)])
        slope = extras @ (weights * ((sold - mean) / (1 + extra) - by_mean))
        slope[in_mean] += means @ (weights * by_mean)
        slope = slope * own - _PULL * (mix - equal)
        information = (extras * (weights * (extra / (1 + extra)) ** 2 * shape / (2 * shape + 1))) @ extras.T
        information[in_mean, in_mean] += (means * (weights * mean / (1 + extra))) @ means.T
        information = information * np.outer(own, own) + np.diag(_PULL + np.abs(slope))
        step = np.linalg.solve(information, slope)
        tries = ((score(mix + size * step), mix + size * step) for size in (2, 1, 0.3))
        before, (best, mix) = best, next((each for each in tries if each[0] > best), (best, mix))
        if best - before < _SETTLED:
            break
    return mix, best


def _widening(mean: Floats, excess: Floats, drift: Floats, sold: Floats) -> float:
    low, high = 1.0, _MOST_WIDENING
    for _ in range(6):
        middle = math.sqrt(low * high)
        extra = middle * (excess + drift * mean)
        level, chance = np.round(mean + _TAIL * np.sqrt(mean * (1 + extra))), extra / (1 + extra)
        beyond = mean * np.where(level > 0, betainc(np.maximum(level, 1), mean / extra + 1, chance), 1)
        expected = beyond - level * betainc(level + 1, mean / extra, chance)
        low, high = (middle, high) if expected.sum() < np.maximum(sold - level, 0).sum() else (low, middle)
    return low
