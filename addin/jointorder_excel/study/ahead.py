"""A study's forecast, for whoever asks about the days ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointorder import Problem

if TYPE_CHECKING:  # these are slow to import, and most runs have no forecast
    from jointorder import Forecast, Sales
    from jointorder_excel.inputs.history.timeline import Timeline


@dataclass(frozen=True)
class Forecasting:
    """`rows` are each group's places in the forecast, and `day` is Today, on the timeline.

    `window` is the part of the timeline whose sales count, if there is a history.
    """

    forecast: "Forecast"
    rows: Sequence[range]
    day: float
    timeline: "Timeline"
    unit_days: float
    window: tuple[float, float] | None = None

    def sold(self, sales: "Sales | None", days: ArrayLike) -> NDArray[np.float64]:
        """The units sold from each of these days, counted from Today, to the next.

        A total that straddles one is shared out evenly. Returns are taken off.
        """
        edges = np.clip(self.day + np.asarray(days, dtype=float), *(self.window or (0, 0)))
        if sales is None or not sales.times.size:
            return np.zeros(len(edges) - 1)
        totals = np.append(0, sales.quantities.cumsum())
        begun = np.searchsorted(sales.times, edges - 1e-6)
        by_then = totals[begun]
        if sales.totals:
            last = np.maximum(begun - 1, 0)
            to_come = np.clip(1 - (edges - sales.times[last]) / sales.resolution, 0, 1) * (begun > 0)
            by_then = by_then - to_come * sales.quantities[last]
        return np.asarray(np.diff(by_then).clip(0))

    def covers(self, first: float, last: float) -> bool:
        """Whether the history has all the time between these days, counted from Today."""
        return bool(self.window and self.window[0] <= self.day + first and self.day + last <= self.window[1])

    def ahead(self, problems: Sequence[Problem], days: float) -> list[Problem]:
        """The groups' problems as they will be so many days from Today."""
        return [
            self.forecast.problem(problem, rows, self.day + days, self.unit_days)
            for problem, rows in zip(problems, self.rows, strict=True)
        ]
