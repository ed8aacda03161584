"""What the price and the promotion flag of a sales line say: that it was given away, or promoted."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from jointorder import Promotion
from jointorder_excel.inputs.cells import Cell, is_missing
from jointorder_excel.inputs.faults import Unreadable, fault_at
from jointorder_excel.inputs.history.model import Floats, Reading
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.checks import parse_flag
from jointorder_excel.inputs.values.numbers import parse_figure
from jointorder_excel.inputs.values.units import letters_of

_PRICE_HEADERS = ("unitprice", "price", "salesprice", "saleprice", "sellingprice", "lineitemprice", "preis")
_NO_PROMOTION = ("none", "nopromotion", "nopromo", "nodiscount", "regular", "standard", "normal", "fullprice")
_FREE_DAYS = 2  # on which an item may be given away before that counts as part of its demand
_USUAL_PRICES = 9  # lines: enough to look past a customer's own price, and few enough to follow a price rise
_REACH = 7.0  # days from a promoted sale, beyond which it says nothing of the days without sales


class Prices(NamedTuple):
    """An entry for each line. A price or a discount that is not known is NaN."""

    prices: Floats
    discounts: Floats
    is_promoted: np.ndarray

    @classmethod
    def of(cls, reading: Reading, header: Header, rows: np.ndarray) -> "Prices":
        places = {letters_of(text): place for place, text in header.others.items()}
        price = next((places[name] for name in _PRICE_HEADERS if name in places), -1)
        cells, which = reading.distinct(price, rows)
        prices = np.array([_price(cell, reading) for cell in cells])[which]
        cells, which = reading.distinct(header.positions.get("promoted", -1), rows)
        is_promoted, discounts = np.array(list(map(_is_promoted, cells)))[which], np.full(len(rows), math.nan)
        if is_promoted.any() and "discount" in header.positions:
            discounts[is_promoted] = _discounts(reading, header.positions["discount"], rows[is_promoted])
        # A column that is mostly 0 was not filled in, and does not say that the goods were free.
        return cls(prices if np.mean(prices > 0) > 0.5 else prices * math.nan, discounts, is_promoted)

    def given_away(self, own: np.ndarray, days: Floats, quantities: Floats) -> np.ndarray:
        """Which of an item's lines at price 0 are one-offs. Such a line that is negative is no return."""
        is_free = (self.prices[own] == 0) & (quantities != 0)
        first_days = np.unique(days[is_free & (quantities > 0)] // 1)[:_FREE_DAYS]
        return np.asarray(is_free & ((quantities < 0) | np.isin(days // 1, first_days)))

    def promotions(self, own: np.ndarray, times: Floats, timeline: Timeline) -> tuple[Promotion, ...]:
        """An item's promotions. A day or period is promoted if most of its lines are.

        Without a Discount, the depth is that of the price below the item's usual one until then.
        """
        if not (is_promoted := self.is_promoted[own]).any():
            return ()
        prices, discounts = self.prices[own], self.discounts[own]
        if (is_usual := ~is_promoted & (prices > 0)).any():
            usual = _usual_prices(prices[is_usual], times[is_usual], times)
            discounts = np.where(np.isnan(discounts) & (prices > 0), (1 - prices / usual).clip(0), discounts)
        places, which = np.unique(np.floor(times / timeline.period + 1e-9), return_inverse=True)
        flags, is_known = np.bincount(which, is_promoted) / np.bincount(which) >= 0.5, ~np.isnan(discounts)
        counts, totals = (
            np.bincount(which, is_promoted * each) for each in (is_known, np.nan_to_num(discounts))
        )
        depths = np.divide(totals, counts, np.full(len(counts), math.nan), where=counts > 0)
        # Dated lines tell nothing of a day without sales, so that goes with the nearest day that has some.
        silent = np.minimum((np.diff(places) - 1) / 2, 0 if timeline.unit else _REACH)
        starts, ends = places - np.append(0, silent), places + 1 + np.append(silent, 0)
        return tuple(joined(starts[flags] * timeline.period, ends[flags] * timeline.period, depths[flags]))


def _usual_prices(prices: Floats, times: Floats, when: Floats) -> Floats:
    """The median of the last few prices before each time, or NaN. So a backtest sees no later price."""
    order = np.argsort(times, kind="stable")
    padded = np.pad(prices[order], (_USUAL_PRICES - 1, 0), "edge")
    medians = np.median(sliding_window_view(padded, _USUAL_PRICES), axis=1)
    return np.asarray(np.append(math.nan, medians)[np.searchsorted(times[order], when)])


def joined(starts: Floats, ends: Floats, discounts: Floats) -> Iterator[Promotion]:
    """A promotion for each run of these times that follow on at one discount. NaN is an unknown discount."""
    depths = np.nan_to_num(discounts.round(2), nan=-1)
    is_new = np.append(True, (starts[1:] > ends[:-1] + 1e-6) | (depths[1:] != depths[:-1]))[: len(starts)]
    for start, end, depth in zip(starts[is_new], ends[np.roll(is_new, -1)], depths[is_new], strict=True):
        yield Promotion(float(start), float(end), min(float(depth), 0.99) if depth >= 0 else None)


def _price(cell: Cell, reading: Reading) -> float:
    """A price that cannot be read is only unknown, as the plan does not rest on it."""
    with suppress(Unreadable):
        if (figure := parse_figure(cell, reading.decimal_mark)) is not None:
            return figure.value
    return math.nan


def _is_promoted(cell: Cell) -> bool:
    """The column may hold yes and no, or each promotion's name or code."""
    try:
        return not is_missing(cell) and bool(parse_flag(cell))
    except Unreadable:
        return letters_of(str(cell)) not in _NO_PROMOTION


def _discounts(reading: Reading, place: int, rows: np.ndarray) -> Floats:
    """Shares of the price, with or without a minus. A column with any figure from 1 up is in percentages."""
    cells, which = reading.distinct(place, rows)
    values = np.abs([_price(cell, reading) for cell in cells])
    values /= 100 if (values >= 1).any() else 1
    is_bad = ~(values < 1) & [not is_missing(cell) for cell in cells]
    if is_bad.any():
        problem = "This is not a share of the price, so the column is not used for the depth of promotions."
        remedy = "To use it, give discounts from 0% to 99%."
        reading.findings.checks.append(
            fault_at(reading.sheet, int(rows[is_bad[which]][0]), place, problem, remedy)
        )
        return np.full(len(rows), math.nan)
    return np.asarray(values[which])
