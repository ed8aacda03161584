"""The items' urgency curves as one array, and how long they take to add up to 100%."""

import math
from collections.abc import Sequence

import numpy as np

from jointorder.arrays import Floats
from jointorder.problem import Item
from jointorder.rule import Levels

_MOST_COUNTED = 2.0  # of one item: an even chance of that much is enough
_BISECTIONS, _RANGE = 12, 12.0  # of the logarithm of the time, which is within so much of the first guess


def curves_of(levels: Sequence[Levels]) -> Floats:
    """As (items, points, 2): each depth below S with its share.

    A short curve goes on along its last slope.
    """
    count = max(len(own.urgency or ()) for own in levels)
    curves = np.zeros((len(levels), count, 2))
    curves[..., 0] = np.arange(count)
    for curve, own in zip(curves, levels, strict=True) if count else ():
        if own.urgency:
            given = len(own.urgency)
            curve[:given] = [(own.order_up_to - position, share) for position, share in own.urgency]
            if given < count:
                curve[given:] = curve[given - 1] + np.arange(1, count - given + 1)[:, None] * (
                    curve[given - 1] - curve[given - 2]
                )
    return curves


def shares_at(curves: Floats, depths: Floats) -> Floats:
    widths, rises = np.diff(curves, axis=1).transpose(2, 0, 1)
    along = np.maximum((depths[:, None] - curves[:, :-1, 0]) / widths, 0)
    along[:, :-1] = np.minimum(along[:, :-1], 1)
    return (along * rises).sum(axis=1)


def time_until_urgent(items: Sequence[Item], curves: Floats, depths: Floats) -> float:
    """When the expected urgency reaches 100%. An item sells nothing or a lump, with its mean and variance."""
    demand = np.array([item.demand for item in items])
    if not curves.size or not (sells := (demand > 0) & (curves[:, -1, 1] > 0)).any():
        return math.inf
    lump = np.array([item.batch.dispersion for item in items])
    now = shares_at(curves, depths)
    time, step = float(np.min((curves[:, -1, 0] + lump)[sells] / demand[sells], initial=1e100)), _RANGE / 2
    time = max(time, 1 / demand.sum())
    for _ in range(_BISECTIONS):
        sold = demand * time + lump
        expected = (
            now
            + (np.minimum(shares_at(curves, depths + sold), np.maximum(now, _MOST_COUNTED)) - now)
            * demand
            * time
            / sold
        )
        time, step = time * math.exp(step if expected.sum() < 1 else -step), step / 2
    return time
