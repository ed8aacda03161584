"""What stands beside a quantity to judge it by: past sales, the forecast, and the reasons to look twice."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointorder_excel.phrases import amount, counted
from jointorder_excel.study.ahead import Forecasting
from jointorder_excel.study.model import ItemRow

if TYPE_CHECKING:
    from jointorder_excel.views.order_words import OrderItem

RECENT_WEEKS = 13
_YEAR, _STEP = 364, 28  # days. Whole weeks, so that the same weekdays are compared
_BARS = "▁▂▃▄▅▆▇█"
_MANY_WEEKS = 52  # of cover. A buyer wants to know why a line holds more
_ABOVE_SALES = 2.0  # times both the recent rate and last year's, at which a forecast is remarked on
_ABOVE_USUAL = 4.0  # times the usual line
_LEFT_OUT = 0.1  # of the forecast. An ordinary target leaves up to so much of a long cycle unserved
_FEW_CUSTOMERS = 3  # a difference of no more than what they take is chance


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


def line_checks(line: OrderItem, is_priced: bool) -> Iterator[str]:
    """`is_priced` says that other items of the supplier have a Unit cost."""
    row = line.row
    if row.retired:
        return
    if row.is_uncounted:
        yield "Not in the stock file, so " + (
            "it is not ordered." if row.on_hand is None else "its stock is as typed."
        )
    if (row.on_hand or 0) < 0:
        yield "On hand is below 0, which counts as customers waiting."
    if overdue := sum(each.units for each in line.late if each.action == "chase"):
        yield f"{amount(overdue)} on order are overdue, and still count."
    if line.ordered:
        yield from _on_the_quantity(line)
        if is_priced and line.item.unit_cost is None:
            yield "It has no Unit cost."
    for oddity in (each for each in row.oddities if each.kind == "collapse"):
        yield f"Sales have fallen: {oddity.figures}."


def _on_the_quantity(line: OrderItem) -> Iterator[str]:
    figures, item, units = line.figures, line.item, line.ordered
    chance, recent, forecast = _FEW_CUSTOMERS * item.dispersion, figures.sold_recently, figures.forecast or 0
    if line.row.cut:
        yield f"You cut its last line by {amount(line.row.cut)}."
    if recent is not None and figures.days:
        sold = max(recent * figures.days / (7 * RECENT_WEEKS), figures.sold_last_year or 0)
        if line.row.sales is None:
            yield "It has no sales in the history."
        elif figures.first_sale and figures.first_sale < 7 * RECENT_WEEKS:
            yield f"It is new: it first sold {counted(round(figures.first_sale), 'day')} ago."
        elif forecast > _ABOVE_SALES * sold + chance:
            planned = ", and counts what you planned" * bool(line.row.changes or line.row.promotions)
            also = " and last year's" * (figures.sold_last_year is not None)
            yield f"The forecast is far above recent sales{also}{planned}."
        elif line.stock.position + units > max(recent * _MANY_WEEKS / RECENT_WEEKS, chance):
            yield f"Only {amount(recent)} sold in the last {RECENT_WEEKS} weeks."
    if -(line.safety_stock or 0) > max(_LEFT_OUT * forecast, chance):
        yield "Safety stock is below 0: the plan does not buy for all of the forecast."
    cover = line.weeks_of_cover
    if (
        cover
        and cover > max(_MANY_WEEKS, 2 * (figures.days or 0) / 7)
        and line.stock.position + units > chance
    ):
        causes = {
            "the top-up": line.advice.top_up,
            "packs and minimums": line.for_packs,
            "safety stock": line.safety_stock,
        }
        cause = max(causes, key=lambda name: causes[name] or 0)
        yield f"The stock will last {counted(round(cover), 'week')}, most of all for {cause}."
    elif units > _ABOVE_USUAL * max(line.advice.usual, item.smallest_line) + chance:
        yield f"This is {units / max(line.advice.usual, item.smallest_line):.0f} times the usual line."
