"""A study's forecast, for whoever asks about the days ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jointorder import Problem

if TYPE_CHECKING:  # these are slow to import, and most runs have no forecast
    from jointorder import Forecast
    from jointorder_excel.inputs.history.timeline import Timeline


@dataclass(frozen=True)
class Forecasting:
    """`rows` are each group's places in the forecast, and `day` is Today, on the timeline."""

    forecast: "Forecast"
    rows: Sequence[range]
    day: float
    timeline: "Timeline"
    unit_days: float

    def ahead(self, problems: Sequence[Problem], days: float) -> list[Problem]:
        """The groups' problems as they will be so many days from Today."""
        return [
            self.forecast.problem(problem, rows, self.day + days, self.unit_days)
            for problem, rows in zip(problems, self.rows, strict=True)
        ]
