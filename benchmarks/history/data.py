"""The real histories, read as the product reads them. docs/research/real-sales.md gives their sources."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks.history import RETAIL
from jointorder import Evidence
from jointorder.demand.periods import Periods
from jointorder.demand.sales import net_of_returns
from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.evidence import evidence_of
from jointorder_excel.study.joining import Joined, join

# Every order day is used, and every unit costs the same, so that stock is counted in units.
COSTS = {"policy": "periodic", "joint_order_cost": "0", "holding_cost": "1", "columns": "Unit cost="}


@dataclass(frozen=True)
class Pace:
    """In periods: the lead time, how long levels last, the time replayed, and a moving average's windows."""

    period: str
    lead: int
    hold: int
    replayed: int
    windows: tuple[int, ...]


WEEKLY, MONTHLY = Pace("week", 2, 4, 52, (8, 13, 26, 52)), Pace("month", 1, 3, 18, (6, 12, 24))


@dataclass(frozen=True)
class History:
    name: str
    sheets: list[Sheet]
    pace: Pace

    @property
    def options(self) -> dict[str, str]:
        period = self.pace.period
        times = {"lead_time": self.pace.lead, "replan_every": self.pace.hold}
        days = "every week" if period == "week" else "every month"
        return {**COSTS, "order_days": days, **{key: f"{count} {period}s" for key, count in times.items()}}

    @cached_property
    def _joined(self) -> Joined:
        return join(self.sheets, {**self.options, "fill_rate_target": "95%"})

    @cached_property
    def evidence(self) -> list[Evidence]:
        return evidence_of(self._joined.study, self._joined, self._joined.estimates.history.timeline)

    @cached_property
    def periods(self) -> Periods:
        sales = [net_of_returns(each.sales)[0] for each in self.evidence if each.sales]
        return Periods.of(sales, 0, self._joined.estimates.end)

    @property
    def split(self) -> int:
        """The first period that is replayed."""
        return self.periods.raw.shape[1] - self.pace.replayed

    def day(self, period: int) -> float:
        return self.periods.start + period * self.periods.length

    def backtest(self, **options: str) -> dict[str, Any]:
        split = self._joined.estimates.history.timeline.label(self.day(self.split) + 1e-6)
        return tasks.run(
            "backtest", self.sheets, {**self.options, "backtest_split": split, **options}
        ).document


def vn2(folder: Path) -> History:
    """Each product in each store is an item, and a week out of stock is blank."""
    sales, stocked = (
        list(csv.reader((folder / "vn2" / name).read_text().splitlines()))
        for name in ("sales.csv", "in_stock.csv")
    )
    flags = {tuple(row[:2]): row[2:] for row in stocked}
    rows = [
        [
            "-".join(row[:2]),
            *(
                float(sold) if flag == "True" else None
                for sold, flag in zip(row[2:], flags[tuple(row[:2])], strict=False)
            ),
        ]
        for row in sales[1:]
    ]
    return History("vn2", [Sheet("History", [["Item", *sales[0][2:]], *rows])], WEEKLY)


def histories(folder: Path) -> list[History]:
    files = {
        "retail": (RETAIL, WEEKLY),
        "car parts": ("carparts.csv", MONTHLY),
        "pasta": ("pasta_daily.csv", WEEKLY),
    }
    return [
        vn2(folder),
        *(History(name, read_sheets(folder / file), pace) for name, (file, pace) in files.items()),
    ]
