"""A year of Mondays, in money: a small business that follows `order`, beside one that follows a spreadsheet.

Sixty items of a real history get made-up costs, packs and suppliers. Recorded sales are taken as demand, and
a customer who is not served is lost. docs/research/real-sales.md states the measure. Times are in weeks.
"""

import csv
import gzip
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from benchmarks.history import RETAIL
from jointorder.arrays import Floats
from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet

SEEDS = 20261221, 20261222, 20261223
_YEAR, _HALF_YEAR, _QUARTER = 52, 26, 13
_HOLDING, _MARGIN = 0.25 / _YEAR, 0.3  # shares of unit cost: for a week in stock, and for a lost sale
_LEADS, _CYCLES = np.array([1, 2, 4, 8]), np.array([1, 3, 6, 4])  # of the suppliers; the cycles are economic
_ITEMS, _PACKS = 60, np.array([1, 6, 12, 24, 48, 144])
_OPTIONS = {"time_unit": "week", "holding_rate": "25% per year", "lost_sales": "yes", "order_days": "Mondays"}

Ordering = Callable[[int, Floats, Floats], Floats]  # from the week, the stock and what is due in each week


class Weeks(NamedTuple):
    """Sales as (items, weeks) from a Monday, and which of those weeks were promoted."""

    sales: Floats
    monday: date
    promoted: np.ndarray | None = None


def _rows(path: Path) -> list[list[str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        return list(csv.reader(file))


def retail(folder: Path) -> Weeks:
    """The goods, whose codes begin with five digits, in the history's 105 whole weeks."""
    monday, lines = date(2009, 11, 30), [row for row in _rows(folder / RETAIL)[1:] if row[2][:5].isdecimal()]
    lines = [row for row in lines if len(row[2]) >= 5]
    codes, rows = np.unique([row[2] for row in lines], return_inverse=True)
    weeks = [(date.fromisoformat(row[1]) - monday).days // 7 for row in lines]
    sales = np.zeros((len(codes), max(weeks) + 1))
    np.add.at(sales, (rows, np.array(weeks)), [float(row[3]) for row in lines])
    return Weeks(sales[:, :105], monday)


def vn2(folder: Path) -> Weeks:
    header, *rows = _rows(folder / "vn2" / "sales.csv")
    return Weeks(np.array([row[2:] for row in rows], dtype=float), date.fromisoformat(header[2]))


def pasta(folder: Path) -> Weeks:
    """The whole weeks. One is promoted if at least half of its trading days were."""
    header, *rows = _rows(folder / "pasta_daily.csv")
    monday = date(2014, 1, 6)
    weeks = np.array([(date.fromisoformat(row[0]) - monday).days // 7 for row in rows])
    by_week = weeks[:, None] == np.arange(weeks.max())
    totals = np.array([row[1:] for row in rows], dtype=float).T @ by_week
    sales, flags = (totals[[word in name for name in header[1:]]] for word in ("QTY", "PROMO"))
    return Weeks(sales, monday, flags >= by_week.sum(axis=0) / 2)


def juice(folder: Path) -> Weeks:
    """A week that was not recorded repeats the one before it, or the item's first."""
    lines = _rows(folder / "orange_juice.csv")[1:]
    (codes, rows), (days, weeks) = (
        np.unique([row[at] for row in lines], return_inverse=True) for at in (0, 1)
    )
    places = np.full((len(codes), len(days)), -1)
    places[rows, weeks] = range(len(lines))
    is_recorded = places >= 0
    latest = np.maximum.accumulate(np.where(is_recorded, np.arange(len(days)), 0), axis=1)
    places = np.take_along_axis(places, np.maximum(latest, is_recorded.argmax(axis=1)[:, None]), 1)
    units, promoted = (np.array([row[at] for row in lines], dtype=float)[places] for at in (2, 4))
    return Weeks(units, date.fromisoformat(days[0]), promoted > 0)


HISTORIES = {each.__name__: each for each in (retail, vn2, pasta, juice)}


@dataclass
class Business:
    """Arrays have an entry for each item, but `joint_costs` and `last_orders` have one for each supplier.

    `cost` adds to `lost` the units that were not served.
    """

    weeks: Weeks
    rates: Floats
    costs: Floats

    @classmethod
    def drawn(cls, history: Weeks, seed: int) -> "Business":
        """Of the items that sold half a unit a week before the year. Slow ones are dearer."""
        rng, sales = np.random.default_rng(seed), np.nan_to_num(history.sales).clip(0).round()
        rates = sales[:, -_YEAR - _HALF_YEAR : -_YEAR].mean(axis=1)
        rows = rng.permutation(np.flatnonzero(rates >= 0.5))[:_ITEMS]
        costs = (30 * rng.lognormal(0, 0.6, len(rows)) / np.sqrt(rates[rows])).round(2).clip(0.05)
        promoted = None if history.promoted is None else history.promoted[rows]
        return cls(Weeks(sales[rows], history.monday, promoted), rates[rows], costs)

    def __post_init__(self) -> None:
        self.suppliers = np.arange(len(self.rates)) % len(_LEADS)
        self.leads, self.cycles = _LEADS[self.suppliers], _CYCLES[self.suppliers]
        self.packs = _PACKS[np.maximum(np.searchsorted(_PACKS, 1.5 * self.rates, "right") - 1, 0)]
        spend = np.bincount(self.suppliers, self.rates * self.costs)
        self.joint_costs = (spend * _HOLDING * _CYCLES**2 / 2).round(2)
        self.last_orders, self.lost = -_CYCLES, np.zeros(len(self.rates))
        self.first_week = self.weeks.sales.shape[1] - _YEAR

    def cost(self, order: Ordering) -> float:
        """Of the year. An item's stock and lost sales count from when a first order could have come."""
        stock = np.ceil(self.rates * (self.leads + self.cycles) * 1.3)
        due, total = np.zeros((len(stock), _YEAR + _LEADS.max() + 1)), 0.0
        for week, sold in enumerate(self.weeks.sales[:, -_YEAR:].T):
            stock = stock + due[:, week]
            units = order(week, stock, due[:, week + 1 :])
            due[np.arange(len(stock)), week + self.leads] += units
            total += self.joint_costs[np.unique(self.suppliers[units > 0])].sum()
            served = np.minimum(stock, sold)
            mean_stock = (stock - served / 2) * np.divide(served, sold, np.ones(len(sold)), where=sold > 0)
            total += (self.costs * (week >= self.leads)) @ (_HOLDING * mean_stock + _MARGIN * (sold - served))
            self.lost += (sold - served) * (week >= self.leads)
            stock = stock - served
        return float(total + self.costs @ self._cost_of_rest(stock + due[:, _YEAR:].sum(axis=1)))

    def _cost_of_rest(self, units: Floats) -> Floats:
        """In unit costs: what is left is held until it sells at the last half year's rate, or written off."""
        rates = self.weeks.sales[:, -_HALF_YEAR:].mean(axis=1)
        kept = np.minimum(units, rates / _HOLDING)
        return np.asarray(units - kept + _HOLDING * kept**2 / np.maximum(2 * rates, 1e-9))

    def textbook(self, week: int, stock: Floats, due: Floats) -> Floats:
        """On the economic cycle, up to the last quarter's mean x H + z x sd x √H, at the newsvendor's z."""
        now, cover = self.first_week + week, self.leads + self.cycles
        recent, z = (
            self.weeks.sales[:, now - _QUARTER : now],
            ndtri(_MARGIN / (_MARGIN + _HOLDING * self.cycles)),
        )
        need = recent.mean(axis=1) * cover + z * recent.std(axis=1) * np.sqrt(cover) - stock - due.sum(axis=1)
        return np.asarray(np.ceil(need.clip(0) / self.packs) * self.packs * (week % self.cycles == 0))

    def jointorder(
        self, is_told: bool, more: Sequence[Sheet] = (), options: Mapping[str, Any] = {}
    ) -> Ordering:
        """Ask `order`. If it `is_told` of promotions, it knows those of the next quarter."""
        last_orders, names = self.last_orders, [f"p{at}" for at in range(len(self.rates))]

        def order(week: int, stock: Floats, due: Floats) -> Floats:
            sheets = [*self._sheets(names, week, stock, due, last_orders), *more]
            if is_told and self.weeks.promoted is not None:
                known = np.argwhere(self.weeks.promoted[:, : self.first_week + week + _QUARTER])
                spans = (
                    [names[at], self._day(when - self.first_week), self._day(when - self.first_week, 6)]
                    for at, when in known.tolist()
                )
                sheets.append(Sheet("Promotions", [["Item", "From", "To"], *spans]))
            groups = tasks.run("order", sheets, {**_OPTIONS, **options, "today": self._day(week)}).document[
                "groups"
            ]
            placed = [group for group in groups if group["order_now"]]
            last_orders[[int(group["supplier"][1:]) for group in placed]] = week
            units = {line["item"]: line["quantity"] for group in placed for line in group["lines"]}
            return np.array([units.get(name, 0) for name in names], dtype=float)

        return order

    def _day(self, week: int, days: int = 0) -> str:
        return str(self.weeks.monday + timedelta(7 * (self.first_week + int(week)) + days))

    def _sheets(
        self, names: list[str], week: int, stock: Floats, due: Floats, last: np.ndarray
    ) -> list[Sheet]:
        columns: dict[str, Any] = {
            "Item": names,
            "Supplier": [f"s{at}" for at in self.suppliers],
            "Lead time (weeks)": self.leads.tolist(),
            "Unit cost": self.costs.tolist(),
            "Shortage cost": (self.costs * _MARGIN).round(4).tolist(),
            "Pack size": self.packs.tolist(),
            "Joint order cost": self.joint_costs[self.suppliers].tolist(),
            "Last order date": list(map(self._day, last[self.suppliers])),
            "On hand": stock.tolist(),
            "On order": due.sum(axis=1).tolist(),
        }
        past = self.weeks.sales[:, : self.first_week + week].tolist()
        coming = (
            [names[at], float(due[at, later]), self._day(week + 1 + later)] for at, later in np.argwhere(due)
        )
        history = ([name, *sales] for name, sales in zip(names, past, strict=True))
        return [
            Sheet("Items", [list(columns), *map(list, zip(*columns.values(), strict=True))]),
            Sheet("History", [["Item", *map(self._day, range(-self.first_week, week))], *history]),
            *([Sheet("Open orders", [["Item", "Quantity", "Due date"], *coming])] if due.any() else []),
        ]


def cost_share(folder: Path, name: str, seed: int, is_told: bool) -> float:
    """Our year's cost as a share of the textbook spreadsheet's."""
    business = Business.drawn(HISTORIES[name](folder), seed)
    return business.cost(business.jointorder(is_told)) / business.cost(business.textbook)
