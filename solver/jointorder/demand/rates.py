"""Each item's coming arrival rate, and how sure it is, learnt from all the items together.

The history is cut into 12 blocks. An item has n_j customers in t_j recorded days of block j.

Shrinkage. Rates are taken to be Gamma(a, b) across items, with a and b of the greatest marginal
likelihood. An item's rate is then Gamma(a + Σ w_j n_j, b + Σ w_j t_j). The prior may move a rate by
at most one standard error, so that a fast mover among slow ones keeps its own.

Drift. The weights w_j halve with age at some half-life, and the coming rate is the present one times
a factor of mean 1 and variance c². Each pair (half-life, c²) is scored for each item by the negative
binomial likelihood of its later blocks, forecast from the earlier ones alone. The pairs' shares
among the items are fitted by EM, and an item's forecast is the average over its posterior. Unless
that beats steady demand by a clear margin, all the weights are 1 and c² is 0.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from jointorder.arrays import Floats
from jointorder.demand.observed import Observed, in_blocks, span

BLOCKS = 12
BLOCKS_AHEAD = 4
FEWEST_FOR_PRIOR = 20  # items
CLEAR_MARGIN = 6.0  # log-likelihood
_HALF_LIVES = (math.inf, 6.0, 3.0, 1.5)  # blocks
_DRIFTS = (0.0, 0.01, 0.04, 0.12, 0.3, 0.7, 1.5)  # c²
_PAIRS = tuple(itertools.product(_HALF_LIVES, _DRIFTS))  # the first is steady demand


def coming_rates(items: Sequence[Observed]) -> tuple[Floats, Floats]:
    """For items that sold: the coming rate as a multiple of the observed one, and its relative variance."""
    _, counts, days = in_blocks(items, np.linspace(*span(items), BLOCKS + 1))
    prior = _prior(counts.sum(axis=1), days.sum(axis=1))
    chances = _pair_chances(counts, days, prior)
    mean, square = np.zeros(len(items)), np.zeros(len(items))
    for chance, (half_life, drift) in zip(chances.T, _PAIRS, strict=True):
        rate, variance = _forecast(counts, days, prior, half_life)
        mean += chance * rate
        square += chance * rate**2 * (1 + variance) * (1 + drift)
    return mean * days.sum(axis=1) / counts.sum(axis=1), square / mean**2 - 1


def _log_chance(count: Floats, mean: Floats, shape: Floats | float) -> Floats:
    """The negative binomial log-probability, less the term in the count alone."""
    share = mean / (mean + shape)
    return gammaln(count + shape) - gammaln(shape) + count * np.log(share) - shape * np.log1p(mean / shape)


def _prior(counts: Floats, days: Floats) -> tuple[float, float]:
    """(a, b), allowing for the fact that only items that sold are here. (0, 0) leaves each item alone."""
    if len(counts) < FEWEST_FOR_PRIOR:
        return 0.0, 0.0
    rates = counts / days
    best, prior = -math.inf, (0.0, 0.0)
    for shape, rate in itertools.product(2.0 ** np.arange(-2, 4.5, 0.5), 2.0 ** np.arange(-2, 0.3, 0.25)):
        mean = rate * float(rates.mean())
        sold = np.log(-np.expm1(-shape * np.log1p(mean * days / shape)))
        score = float(np.sum(_log_chance(counts, mean * days, shape) - sold))
        if score > best:
            best, prior = score, (shape, shape / mean)
    return prior


def _forecast(
    counts: Floats, days: Floats, prior: tuple[float, float], half_life: float
) -> tuple[Floats, Floats]:
    """The present rate and its relative variance, from blocks in which every item has sold."""
    recorded = days > 0
    age: Floats = np.cumsum(recorded[:, ::-1], axis=1)[:, ::-1] - recorded
    weights = 0.5 ** (age / half_life)
    count, time = (weights * counts).sum(axis=1), (weights * days).sum(axis=1)
    error = np.sqrt(count + 1) / time
    rate = np.clip((prior[0] + count) / (prior[1] + time), count / time - error, count / time + error)
    return rate, 1 / (prior[0] + count)


def _pair_chances(counts: Floats, days: Floats, prior: tuple[float, float]) -> Floats:
    """For each item, the posterior chance of each pair (half-life, c²)."""
    scores: Floats = np.zeros((len(counts), len(_HALF_LIVES), len(_DRIFTS)))
    for origin in range(BLOCKS_AHEAD, counts.shape[1]):
        sold = counts[:, :origin].any(axis=1)
        ahead = slice(origin, origin + BLOCKS_AHEAD)
        later, time = counts[sold, ahead], np.maximum(days[sold, ahead], 1e-12)
        for column, half_life in enumerate(_HALF_LIVES):
            rate, variance = _forecast(counts[sold, :origin], days[sold, :origin], prior, half_life)
            for layer, drift in enumerate(_DRIFTS):
                shape = 1 / ((1 + variance) * (1 + drift) - 1)
                score = _log_chance(later, rate[:, None] * time, shape[:, None]).sum(axis=1)
                scores[sold, column, layer] += score / BLOCKS_AHEAD  # each block is forecast that often
    scores = scores.reshape(len(counts), -1)
    best = scores.max(axis=1, keepdims=True)
    likelihood = np.exp(scores - best)
    steady = np.eye(len(_PAIRS))[0]
    shares = np.full(len(_PAIRS), 1 / len(_PAIRS))
    for _ in range(100):
        shares = (shares * ((1 / (likelihood @ shares)) @ likelihood) + steady) / (len(counts) + 1)
    fit = likelihood @ shares
    if np.sum(np.log(fit) + best[:, 0] - scores[:, 0]) < CLEAR_MARGIN:
        return np.tile(steady, (len(counts), 1))
    return likelihood * shares / fit[:, None]
