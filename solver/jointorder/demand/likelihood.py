"""Weights for a negative binomial whose mean μ and variance μ (1 + e + c μ) are positive mixes of figures.

`terms` holds the figures of μ, e and c, each as (origins, figures), and `mix` the logarithms of all weights.
"""

import math

import numpy as np
from scipy.special import betainc, digamma, gammaln

from jointorder.arrays import Floats, Ints

# Toward equal weights, in log-likelihood per squared logarithm. Neighbouring origins share most of their
# outcome, so the likelihood overstates the evidence, and a weaker pull lets a few items set wild weights.
_PULL = 12.0
_STEPS, _SETTLED = 25, 0.3  # of Fisher scoring; gain in log-likelihood
_TAIL, _MOST_WIDENING = 1.25, 3.0  # standard deviations at which shortages are counted


def _split(mix: Floats, terms: list[Floats]) -> list[Floats]:
    """The weights in μ, e and c, from the logarithms of all."""
    return np.split(np.exp(mix), np.cumsum([each.shape[1] for each in terms[:-1]]))


def mixed(mix: Floats, terms: list[Floats], time: Floats | float) -> tuple[Floats, Floats, Floats]:
    """μ, e and c, where the figures of μ are rates that hold for this time."""
    level, excess, drift = map(np.dot, terms, _split(mix, terms))
    return time * level, excess, drift


def log_chance(sold: Floats, mean: Floats, extra: Floats) -> Floats:
    """Negative binomial with variance mean x (1 + extra), less the term in `sold` alone."""
    shape = mean / extra
    return gammaln(sold + shape) - gammaln(shape) + sold * np.log(extra) - (shape + sold) * np.log1p(extra)


def fit_weights(terms: list[Floats], time: Floats, sold: Floats, weights: Floats) -> tuple[Floats, float]:
    """By damped Fisher scoring.

    Returns the logarithms of the weights, and the log-likelihood less the pull.
    """
    mix = equal = np.concatenate([np.full(each.shape[1], -math.log(each.shape[1])) for each in terms])

    def score(tried: Floats) -> float:
        mean, excess, drift = mixed(tried, terms, time)
        return float(
            weights @ log_chance(sold, mean, excess + drift * mean) - _PULL * np.sum((tried - equal) ** 2) / 2
        )

    best, rows, in_mean = score(mix), [each.T.copy() for each in terms], slice(terms[0].shape[1])
    for _ in range(_STEPS):
        mean, excess, drift = mixed(mix, terms, time)
        extra, own = excess + drift * mean, np.exp(mix)
        shape, of_drift = mean / extra, drift * mean / extra
        by_mean = shape * (digamma(sold + shape) - digamma(shape) - np.log1p(extra))
        # The slopes of log(mean) and of log(extra) in each weight, as (weights, origins). Only the first
        # weights move the mean.
        means = rows[0] * (time / mean)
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


def widening(mean: Floats, excess: Floats, drift: Floats, sold: Floats, rows: Ints) -> float:
    """The factor on e and c at which the units that would have gone short agree with the model's own count.

    `rows` tells the items apart. The one that went shortest counts as the next does, so it cannot decide.
    """
    low, high = 1.0, _MOST_WIDENING
    for _ in range(6):
        middle = math.sqrt(low * high)
        extra = middle * (excess + drift * mean)
        level, chance = np.round(mean + _TAIL * np.sqrt(mean * (1 + extra))), extra / (1 + extra)
        beyond = mean * np.where(level > 0, betainc(np.maximum(level, 1), mean / extra + 1, chance), 1)
        expected = beyond - level * betainc(level + 1, mean / extra, chance)
        missed = np.sort(np.bincount(rows, np.maximum(sold - level, 0) - expected))
        if len(missed) > 1:
            missed[-1] = min(missed[-1], max(missed[-2], 0))
        low, high = (middle, high) if missed.sum() > 0 else (low, middle)
    return low
