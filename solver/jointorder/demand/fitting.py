"""From the items' sales to what they show at face value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jointorder.demand.flags import Flag, flags
from jointorder.demand.observed import Observed, observe
from jointorder.demand.sales import Returns, Sales, net_of_returns


@dataclass(frozen=True)
class ItemFit:
    """What one item's sales show, and what is odd about them."""

    returns: Returns
    observed: Observed
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class Fit:
    """`items` follows the history. `flags` are those of all the items' customers together."""

    items: tuple[ItemFit, ...]
    flags: tuple[Flag, ...]


def fit(history: Sequence[Sales], start: float = -math.inf, end: float = math.inf) -> Fit:
    """Measure each item's sales between two days."""
    netted = [net_of_returns(sales.between(-math.inf, end)) for sales in history]
    observed = [observe(sales.between(start, end)) for sales, _ in netted]
    own, common = flags(observed)
    return Fit(tuple(map(ItemFit, (pair[1] for pair in netted), observed, own)), common)
