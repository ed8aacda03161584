"""Triggers that a search has priced, and which of them deserve a precise price."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from jointorder.search.scan import first_least

SAME_COST = 2e-5  # a second trigger must save this share to be used


class Choice(NamedTuple):
    """Triggers with their cost, which they sort by. One that is not used is `math.inf`."""

    cost: float
    quantity: float
    timer: float


class Tried(NamedTuple):
    """One Q with its best timer, and with the longest that is allowed."""

    timed: Choice
    plain: Choice


def shortlist(tried: Iterable[Tried], same: float = SAME_COST, doubt: float = 0.0) -> list[Choice]:
    """The best plain choice unless a timer saves the share `same`, and both while that is in `doubt`."""
    by_quantity = sorted(tried, key=lambda each: each.plain.quantity)
    timed, plain = (
        column[first_least(np.array([choice.cost for choice in column]))]
        for column in zip(*by_quantity, strict=True)
    )
    if plain.cost <= timed.cost * (1 + same):
        return [plain]
    return [plain, timed] if plain.cost <= timed.cost * (1 + same + doubt) else [timed]
