"""One choice from each of many menus, at the least loss for what is spent: the multiple-choice knapsack.

Taking packs strictly in order of their worth can miss by a large pack, a price break or a whole order. So
menus are joined two at a time into every pair of their choices (Nemhauser and Ullmann, 1969), and of pairs
that spend about the same only the best is kept. What is left of the last join also tells what any other
amount would buy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints

# Choices kept of a menu of everything. A part keeps as many times the root of its share of the spend, so each
# round of joins takes the same time. With twice as many, the loss on small random orders was no smaller.
_CHOICES, _FEWEST_CHOICES = 512, 16


class Menu(NamedTuple):
    """For each choice: what it spends, what it loses, and a row of `lines`. The first spends nothing."""

    spend: Floats
    loss: Floats
    lines: Ints

    def where(self, chosen: np.ndarray | slice) -> Menu:
        return Menu(self.spend[chosen], self.loss[chosen], self.lines[chosen])

    def best_within(self, most: float) -> Ints:
        """The lines that lose least for no more than this."""
        return np.asarray(self.lines[np.where(self.spend <= most, self.loss, math.inf).argmin()])


def choices_for(share: float) -> int:
    """How many are kept of a menu that has this share of all the spend."""
    return max(math.ceil(_CHOICES * math.sqrt(share)), _FEWEST_CHOICES)


def joined(menus: Sequence[Menu], shares: Sequence[float], most: float, edges: Sequence[float]) -> Menu:
    """The menus as one, with their lines side by side and no choice that spends over `most`.

    `shares` are theirs of all the spend. No choice gives way to one on the other side of an edge, so whatever
    holds from such a spend on stays within reach.
    """
    if len(menus) == 1:
        return menus[0].where(menus[0].spend <= most)
    half = len(menus) // 2
    first, second = (
        joined(menus[part], shares[part], most, edges) for part in (slice(half), slice(half, None))
    )
    spend = np.add.outer(first.spend, second.spend).ravel()
    pairs = np.flatnonzero(spend <= most)
    spend, loss = spend[pairs], np.add.outer(first.loss, second.loss).ravel()[pairs]
    cells = np.ceil(spend * choices_for(sum(shares)) / (spend.max() or 1)).astype(np.int64)
    for edge in edges:
        cells += spend >= edge
    least, kept = np.full(cells.max() + 1, math.inf), np.full(cells.max() + 1, -1)
    np.minimum.at(least, cells, loss)
    (best,) = (loss == least[cells]).nonzero()
    kept[cells[best]] = best
    kept = kept[kept >= 0]
    left, right = np.divmod(pairs[kept], len(second.spend))
    return Menu(spend[kept], loss[kept], np.hstack([first.lines[left], second.lines[right]]))
