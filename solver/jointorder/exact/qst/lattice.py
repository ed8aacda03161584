"""Evenly spaced quantities on which an item's distributions are held.

When its step is the item's grain, a lattice holds a distribution exactly. With a longer step it holds the
distribution with its fine detail filtered out: the exact transform is cut off smoothly below the
lattice's highest frequency. That keeps the mean, variance and higher moments, which rounding every
batch to the lattice would not. The filter spreads a sharp edge over a few cells, hence the margin.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst.group import Group, chunks

MARGIN = 18  # cells beyond which the filter's ripple is below 1e-7


@dataclass(frozen=True)
class Lattice:
    """For each member, the `cells` quantities start, start + step, ..."""

    members: Ints
    cells: int
    start: Ints
    step: Ints
    filtered: NDArray[np.bool_]

    @classmethod
    def covering(
        cls, group: Group, members: Ints, cells: int, least: Floats | float, most: Floats
    ) -> Lattice:
        """The finest lattice that reaches from `least` to `most`. It passes through 0."""
        grain = group.grain[members]
        span = most // grain - least // grain + 1
        filtered = span > cells
        step = grain * np.where(filtered, np.ceil(span / max(cells - MARGIN - 1, 1)), 1).astype(np.int64)
        start = ((least // step).astype(np.int64) - MARGIN * filtered) * step
        return cls(members, cells, start, step, filtered)

    @property
    def is_exact(self) -> bool:
        return not self.filtered.any()

    @property
    def points(self) -> Ints:
        return self.start[:, None] + self.step[:, None] * np.arange(self.cells)

    def window(self, length: int) -> np.ndarray | float:
        """The factor on a transform that filters it and puts `start` at the first of `length` cells."""
        if self.is_exact and not self.start.any():
            return 1.0
        shift = (self.start // self.step % length)[:, None] * np.arange(length // 2 + 1) % length
        turns = np.exp(2j * np.pi * np.arange(length) / length)
        return turns[shift] * np.where(self.filtered[:, None], low_pass(length), 1.0)


@lru_cache(maxsize=32)
def low_pass(length: int) -> Floats:
    """The filter, at the frequencies of a real FFT."""
    return 0.5 * erfc((np.linspace(0, 1, length // 2 + 1) - 0.55) / 0.13)


def power_of_two(at_least: Floats | float) -> Ints:
    return (2 ** np.ceil(np.log2(np.maximum(at_least, 1)))).astype(np.int64)


def fast_length(at_least: int) -> int:
    """The next FFT length of the form 2^n or 3 x 2^n."""
    length = 1 << (max(at_least, 8) - 1).bit_length()
    return 3 * length // 4 if 3 * length // 4 >= at_least else length


def within_budget(cells: Ints, budget: float, floor: int) -> Ints:
    """Halve the largest of `cells`, but not below `floor`, until they add up to `budget` at most."""
    while cells.sum() > budget and cells.max() > floor:
        cells = np.minimum(cells, cells.max() // 2)
    return cells


def blocks(cells: Ints, elements_per_cell: int) -> list[tuple[Ints, int]]:
    """Sort rows into blocks that share a number of cells, as (rows, cells).

    A block too small to pay for its own NumPy calls joins the next larger one.
    """
    sizes = np.unique(cells).tolist()
    found, waiting = [], np.empty(0, dtype=np.int64)
    for size, larger in zip(sizes, [*sizes[1:], None], strict=True):
        waiting = np.concatenate([waiting, np.flatnonzero(cells == size)])
        if larger is None or waiting.size * (larger - size) * elements_per_cell > 12_000:
            found += [(part, size) for part in chunks(waiting, size * elements_per_cell)]
            waiting = waiting[:0]
    return found
