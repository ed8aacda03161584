"""Demand for items with few sales or none, from whatever else is known of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.evidence import Evidence
from jointorder.demand.forecast import Basis
from jointorder.demand.observed import listed
from jointorder.demand.periods import WEEK, Periods
from jointorder.demand.sales import YEAR
from jointorder.problem import BatchSizes

_TYPED_CUSTOMERS, _LITTLE_HISTORY = 2.0, 6.0  # customers that a typed Demand is worth, and that end it
_DAYS_A_CUSTOMER = 14.0  # however many buy, a short history is worth no more than this
_GUESS_ERROR = 0.7  # of a rate that rests on no sales of the item's own
_GUESSED_SIZES = 6  # of a batch that rests on the Max alone
_USUALLY_SOLD = 0.8  # of a category's items. Otherwise an item without sales is taken as dead, not as new


class Estimate(NamedTuple):
    """One item's demand: `level` units a day, times the `season` of each period to come.

    Variance over mean of the units sold in a time is `lumpiness + drift x mean`.
    """

    level: float
    season: Floats
    batch: BatchSizes = BatchSizes()
    lumpiness: float = 1.0
    drift: float = 0.0
    basis: Basis = "none"
    has_collapsed: bool = False


class _Category(NamedTuple):
    """The middle level and the mean season of the items that have sold, and their share of all."""

    level: float
    season: Floats
    share_sold: float


def with_guesses(
    estimates: Sequence[Estimate], evidence: Sequence[Evidence], periods: Periods, plain: bool
) -> list[Estimate]:
    """The estimates from sales, completed. With `plain`, only a typed Demand of an unsold item counts."""
    members: dict[str, list[Estimate]] = {}
    for each, estimate in zip(evidence, estimates, strict=True):
        members.setdefault(each.category, []).append(estimate)
    categories = {
        name: _Category(
            float(np.median([each.level for each in sold])),
            np.mean([each.season for each in sold], axis=0),
            len(sold) / len(own),
        )
        for name, own in members.items()
        if name and (sold := [each for each in own if each.basis != "none"])
    }
    found = []
    for row, (own, each) in enumerate(zip(estimates, evidence, strict=True)):
        category = categories.get(each.category) or _Category(0.0, np.ones_like(own.season), 0.0)
        if own.basis == "none" and each.demand is not None:
            own = Estimate(each.demand, category.season, basis="typed")
            if earlier := each.prospect:
                days = periods.edges[-1] + (np.arange(len(own.season)) + 0.5) * periods.length
                own = own._replace(season=earlier.shape_at((days - each.prospect_day) / WEEK - earlier.delay))
        elif not plain:
            own = _guessed(own, each, category, periods.units[row], periods.recorded[row] * periods.length)
        found.append(own)
    return found


def _guessed(own: Estimate, each: Evidence, category: _Category, units: Floats, days: Floats) -> Estimate:
    """`units` and `days` are what was sold and recorded in each period."""
    if own.basis == "sales":
        time = days[units.cumsum() > 0].sum()
        customers = min(units.sum() / own.lumpiness, time / _DAYS_A_CUSTOMER)
        if not (each.demand and customers < _LITTLE_HISTORY and time < YEAR / 2):
            return own
        worth = _TYPED_CUSTOMERS * (1 - customers / _LITTLE_HISTORY)
        level = own.level * (each.demand / own.level) ** (worth / (worth + customers))
        return own._replace(level=level, basis="sales and typed")
    # A Max keeps a slow spare part in stock, but not a busy item whose sales have collapsed.
    has_maximum = each.maximum and not (own.has_collapsed or each.demand)
    if has_maximum or each.always_stock:
        # As if one customer, for any quantity up to the Max, came just before the records.
        sizes = np.linspace(1, each.maximum or 1, _GUESSED_SIZES).round()
        batch = listed(sizes, np.ones(_GUESSED_SIZES)) if each.maximum else own.batch
        level = batch.mean / (YEAR + 2 * days.sum())
        basis: Basis = "maximum" if has_maximum else "always"
        return Estimate(level, category.season, batch, batch.dispersion, _GUESS_ERROR**2, basis)
    if not days.any() and category.level and category.share_sold >= _USUALLY_SOLD:
        return Estimate(category.level, category.season, drift=_GUESS_ERROR**2, basis="category")
    return own
