"""What stands beside a quantity to judge it by: past sales and the forecast."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointorder_excel.study.ahead import Forecasting
from jointorder_excel.study.model import ItemRow

RECENT_WEEKS = 13
_YEAR, _STEP = 364, 28  # days. Whole weeks, so that the same weekdays are compared
_BARS = "▁▂▃▄▅▆▇█"


class Figures(NamedTuple):
    """In the planner's units. Sales are None where the history does not reach.

    Attributes:
        days: from today until the item's next line is expected to arrive.
        ahead: the units expected by each day from today.
        first_sale: how many days ago the item first sold, if it has and the history began well before that.
    """

    days: int | None
    ahead: NDArray[np.float64]
    sold_recently: float | None = None
    sold_last_year: float | None = None
    picture: str | None = None
    first_sale: float | None = None

    @classmethod
    def of(
        cls, row: ItemRow, days: int | None, daily: NDArray[np.float64], coming: Forecasting | None
    ) -> Figures:
        ahead = np.append(0, daily.cumsum())
        if not (coming and coming.window):
            return cls(days, ahead)
        recent, last_year = (-7 * RECENT_WEEKS, 0), (-_YEAR, (days or 0) - _YEAR)
        edges = [day for day in range(-_YEAR, 1, _STEP) if coming.day + day + _STEP > coming.window[0]]
        sold = coming.sold(row.sales, edges)
        heights = np.ceil(sold / (sold.max(initial=0) or 1) * (len(_BARS) - 1) - 1e-9).astype(int)
        first = float(row.sales.times[0]) if row.sales and row.sales.times.size else None
        return cls(
            days,
            ahead,
            round(float(coming.sold(row.sales, recent)[0]), 2),
            round(float(coming.sold(row.sales, last_year)[0]), 2)
            if days and coming.covers(*last_year)
            else None,
            "".join(_BARS[height] for height in heights),
            coming.day - first if first and first > coming.window[0] + 7 * RECENT_WEEKS else None,
        )

    def expected(self, days: float) -> float:
        """The units from today. Beyond the forecast its average goes on."""
        known = len(self.ahead) - 1
        return float(self.ahead[round(days)] if days <= known else self.ahead[-1] * days / known)

    @property
    def forecast(self) -> float | None:
        """Rounded as it is shown, so that the figures beside it add up."""
        if self.days is None:
            return None
        units = self.expected(self.days)
        return round(units, 1) if units < 10 else round(units)

    @property
    def weekly(self) -> float:
        return 7 * self.expected(self.days) / self.days if self.days else 7 * self.expected(1)
