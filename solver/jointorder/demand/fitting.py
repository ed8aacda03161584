"""From the items' sales to their demand, with the evidence for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jointorder.demand.flags import Flag, flags
from jointorder.demand.forecast import Forecast, forecast
from jointorder.demand.observed import Observed, observe
from jointorder.demand.sales import Returns, Sales, net_of_returns


@dataclass(frozen=True)
class ItemFit:
    """What one item's sales show, what to expect of it, and the reasons to doubt that."""

    returns: Returns
    observed: Observed
    forecast: Forecast
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class Fit:
    """`items` follows the history. `flags` are those of all the items' customers together."""

    items: tuple[ItemFit, ...]
    flags: tuple[Flag, ...]


def fit(
    history: Sequence[Sales], start: float = -math.inf, end: float = math.inf, *, plain: bool = False
) -> Fit:
    """Forecast each item from the sales between two days. `plain` takes them at face value."""
    netted = [net_of_returns(sales) for sales in history]
    observed = [observe(sales.between(start, end)) for sales, _ in netted]
    own, common = flags(observed)
    return Fit(
        tuple(map(ItemFit, (pair[1] for pair in netted), observed, forecast(observed, plain=plain), own)),
        common,
    )
