"""The distribution of X, the units of an item demanded since the last review, seen at a random time.

    P(X = x) is proportional to the integral over z in (0, T) of P(D(z) = x) P(others(z) <= Q - 1 - x)

and the normaliser is the mean time between reviews. It does not depend on S. Tables that compute it
share the interface here. A trigger that is not used is `math.inf`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from jointorder.arrays import Floats
from jointorder.exact.qst.lattice import Lattice


@dataclass(frozen=True)
class Deficits:
    """X for one lattice's members at several (Q, T).

    Attributes:
        none: P(X = 0), as (triggers, members). It is kept apart so that it is never filtered.
        some: the rest of the distribution, as (triggers, members, cells).
    """

    none: Floats
    some: Floats

    @classmethod
    def from_times(cls, none: Floats, some: Floats) -> Deficits:
        """Normalise the times spent at each deficit."""
        total = none + some.sum(axis=-1)
        some /= total[..., None]
        return cls(none / total, some)


class DeficitTable(Protocol):
    """`quantities` and `timers` are equally long, and are taken in pairs."""

    lattices: list[Lattice]
    is_exact: bool

    def deficits(self, quantities: Floats, timers: Floats) -> Iterator[Deficits]:
        """X for each of `lattices` in turn."""

    def epochs(self, quantities: Floats, timers: Floats) -> Floats:
        """The mean time between reviews."""

    def timer_first(self, quantity: float, timer: float) -> float:
        """The chance that T passes before Q units have been demanded."""
