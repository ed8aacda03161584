"""What promotions lift sales by, learned from past ones.

A promoted period is set against the item's other periods nearby. An item's lift is its promoted sales over
that usual level, and is shrunk in logarithms toward the catalogue's. Where discounts are known, the logarithm
of the lift rises with that of the price cut, at one slope for all items: the price elasticity.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.evidence import Change, Evidence, Promotion
from jointorder.demand.periods import Periods
from jointorder.demand.sales import YEAR

_NEARBY = YEAR / 6  # days, over which a period's weight in the usual level falls by a factor of e
_CATALOGUE_PERIODS = 3.0  # of an item's own evidence, that the catalogue's lift is worth
_LIFT_ERROR = 0.5  # of one promotion's lift, as a share of it, until past ones show better
# The elasticity is pulled toward 0 as if periods with this sum of squared price cuts had shown no effect.
# That is five periods 10% deeper than usual.
_NO_EFFECT = 0.05


@dataclass(frozen=True)
class Lifts:
    """What promotions do to each item's sales.

    Attributes:
        index: as (items, periods), the factor by which they lifted each period of the history.
        planned: each item's promotions to come, as changes of its demand.
        uncertainty: the variance of each item's lift, over its square.
        is_learned: whether there was any past promotion to learn from. If not, every lift is 1.
        deepest: the deepest past discount, or 1 if none is known. A deeper one is taken to lift no more.
        overruled: the items for which a typed change replaces the lift on some planned days.
    """

    index: Floats
    planned: Sequence[tuple[Change, ...]]
    uncertainty: Floats
    is_learned: bool
    deepest: float = 1.0
    overruled: frozenset[int] = frozenset()


def learn_lifts(evidence: Sequence[Evidence], periods: Periods, known: Floats) -> Lifts:
    """`known` is the share of each period that tells of demand."""
    promotions = [_apart(each.promotions) for each in evidence]
    if not any(promotions):
        return Lifts(np.ones_like(known), [()] * len(known), np.zeros(len(known)), False)
    shares, cuts = _by_period(promotions, periods)
    near, is_plain = np.exp(-np.abs(periods.edges[1:] - periods.edges[1:, None]) / _NEARBY), shares == 0
    usual = (periods.raw * is_plain) @ near / np.maximum((known * is_plain) @ near, 1e-300) * known
    tells = ~is_plain & (usual > 0)
    # What the promoted days of each period sold, and what they would usually have sold.
    sold, usual = (periods.raw - usual * (1 - shares)) * tells, usual * shares * tells

    has_cut = tells & ~np.isnan(cuts)
    usual_cut, deepest = (
        (cuts[has_cut].mean(), cuts[has_cut].max()) if has_cut.any() else (math.nan, math.inf)
    )
    elasticity = _elasticity(np.log((sold.clip(0) + 1) / (usual + 1)), np.nan_to_num(cuts), has_cut)
    by_depth = elasticity * np.nan_to_num(cuts - usual_cut)
    usual *= np.exp(by_depth)

    weights = 1 / np.sqrt(np.maximum(usual.max(axis=1), 1))  # so that the busiest items do not decide alone
    shared = math.log(max((weights @ sold.sum(axis=1) + 1) / (weights @ usual.sum(axis=1) + 1), 1))
    own = np.log((sold.sum(axis=1).clip(0) + 0.5) / (usual.sum(axis=1) + 0.5))
    seen = np.minimum(shares, usual).sum(axis=1)  # a period counts in full only if it would sell a unit
    logs = (seen * own + _CATALOGUE_PERIODS * shared) / (seen + _CATALOGUE_PERIODS)

    def lift(row: int, promotion: Promotion) -> float:
        deeper = np.nan_to_num(np.minimum(_cut(promotion), deepest) - usual_cut)
        lifted = math.exp(max(logs[row] + elasticity * deeper, 0))
        return lifted if promotion.share == 1 else 1 + promotion.share * (lifted - 1)

    coming = [[each for each in listed if each.end > periods.edges[-1]] for listed in promotions]
    kept = [_not_typed(listed, own.changes) for listed, own in zip(coming, evidence, strict=True)]
    planned = [
        tuple(Change(each.start, each.end, lift(row, each)) for each in listed)
        for row, listed in enumerate(kept)
    ]
    expected = usual * np.exp(logs[:, None])
    misses = ((sold - expected) ** 2 - expected) / (expected + 1) ** 2  # beyond the chance in whole units
    scatter = (misses.sum() + _CATALOGUE_PERIODS * _LIFT_ERROR**2) / (tells.sum() + _CATALOGUE_PERIODS)
    return Lifts(
        1 + shares * np.expm1((logs[:, None] + by_depth).clip(0)),
        planned,
        np.clip(scatter, 0, 1) + _LIFT_ERROR**2 / (1 + seen),
        bool(tells.any()),
        -math.expm1(-deepest),
        frozenset(row for row, listed in enumerate(kept) if listed != coming[row]),
    )


def _cut(promotion: Promotion) -> float:
    """The logarithm of the usual price over the promoted one, or NaN if the discount is not known."""
    return math.nan if promotion.discount is None else -math.log1p(-promotion.discount)


def _apart(promotions: Sequence[Promotion]) -> list[Promotion]:
    """The same days in order, without overlaps. Where two promotions overlap, the deeper discount holds.

    Shares that differ are of different parts of the demand, and add up.
    """
    listed = sorted(promotions, key=lambda each: each.start)
    if all(first.end <= second.start for first, second in pairwise(listed)):
        return listed
    pieces = []
    for start, end in pairwise(sorted({day for each in listed for day in each[:2]})):
        if running := [each for each in listed if each.start <= start and end <= each.end]:
            deepest = max((each.discount for each in running), key=lambda depth: depth or 0)
            pieces.append(Promotion(start, end, deepest, min(sum({each.share for each in running}), 1.0)))
    return pieces


def _not_typed(promotions: list[Promotion], changes: Sequence[Change]) -> list[Promotion]:
    """The promotions, less the days for which a change is typed. One of over a year is a new level."""
    for change in (each for each in changes if each.end - each.start <= YEAR):
        pieces = (
            piece
            for each in promotions
            for piece in (
                each._replace(end=min(each.end, change.start)),
                each._replace(start=max(each.start, change.end)),
            )
        )
        promotions = [piece for piece in pieces if piece.start < piece.end]
    return promotions


def _by_period(promotions: Sequence[Sequence[Promotion]], periods: Periods) -> tuple[Floats, Floats]:
    """As (items, periods): the share of each period that was promoted, and the mean price cut in it."""
    edges, (shares, cuts) = periods.edges, np.zeros((2, *periods.raw.shape))
    for row, own in enumerate(promotions):
        if own:
            starts, ends, depths, parts = np.array([(*each[:2], _cut(each), each.share) for each in own]).T[
                ..., None
            ]
            inside = ((np.minimum(ends, edges[1:]) - np.maximum(starts, edges[:-1])) / periods.length).round(
                6
            )
            inside *= parts
            shares[row] = inside.clip(0).sum(axis=0)
            cuts[row] = np.where(inside > 0, inside * depths, 0).sum(axis=0) / np.maximum(shares[row], 1e-300)
    return shares, cuts


def _elasticity(log_lifts: Floats, cuts: Floats, counts: np.ndarray) -> float:
    """The slope of the one in the other over the periods that count, with each item about its own mean."""
    means = (cuts * counts).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
    deeper = (cuts - means[:, None]) * counts
    return max(float((deeper * log_lifts).sum() / ((deeper**2).sum() + _NO_EFFECT)), 0)
