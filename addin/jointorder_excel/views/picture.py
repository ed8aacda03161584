"""A picture of any item: its sales, the forecast with its band, and with an outlook its stock and deliveries.

The planner picks the item from a drop-down. The charts follow by plain formulas, so they need no macros.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from jointorder import Outlook
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import rows_in_units
from jointorder_excel.views.table import Chart, Column, Computed, Series, Table, cells
from jointorder_excel.views.words import short_date

SHEET, DATA_SHEET = "Item picture", "Item picture data"
BAND = 0.8
_MOST_ITEMS = 10_000  # those that sell most. Each takes a row of about 100 cells
_STEPS_BACK, _STEPS_AHEAD = 27, 13
_WEEK, _WEEKS_A_STEP = 7.0, 4  # where the history is too long to show week by week


def picture_tables(study: Study, outlooks: Sequence[Outlook] = ()) -> list[Table]:
    rows = [(group, row) for group in study.groups for row in group.rows]
    twice = Counter(row.code for _, row in rows)
    names = [row.code + f" ({group.problem.supplier})" * (twice[row.code] > 1) for group, row in rows]
    figures = _demand(study, len(rows))
    if outlooks:
        days = _WEEK * np.arange(len(outlooks[0].orders))
        figures["Projected stock and deliveries in each week"] = {
            "Stock": (days, np.hstack([each.on_hand for each in outlooks]).T),
            "Deliveries": (days, np.hstack([each.delivered for each in outlooks]).T),
        }
    shown = sorted(np.argsort([-(row.demand or 0) for _, row in rows], kind="stable")[:_MOST_ITEMS].tolist())
    first = max(shown, key=lambda at: rows[at][1].demand or 0)
    columns, blocks, charts = [Column("Item")], [], []
    picked = f"EXACT({cells('pictures', 'Item')},{cells('picked', 'Item', 0)})"
    for title, lines in figures.items():
        along, series = np.unique(np.concatenate([days for days, _ in lines.values()])).tolist(), []
        for name, (days, units) in lines.items():
            headers, units = [f"{name} {day:+.0f}" for day in days.tolist()], units.round(1)
            values = {
                day: Computed(value, f"SUMPRODUCT({picked}*{cells('pictures', header)})")
                for day, header, value in zip(days.tolist(), headers, units[first].tolist(), strict=True)
            }
            series.append(Series(name, list(map(values.get, along))))
            columns += [Column(header, "number") for header in headers]
            blocks.append(units[shown])
        dates = [
            short_date(_today(study, is_outlook="Stock" in lines) + timedelta(round(day))) for day in along
        ]
        charts.append(Chart(title, "lines", dates, tuple(series), "From", "Units", y_kind="whole"))
    notes = ["Pick an item in the yellow cell, or type its code."]
    notes += [f"Low and High hold {BAND:.0%} of what may happen. Times with no record show no sales."] * bool(
        study.forecasting
    )
    notes += [f"Only the {_MOST_ITEMS:,} items that sell most are here."] * (len(shown) < len(rows))
    choice = Column("Item", is_editable=True, choices=cells("pictures", "Item"))
    data = [(names[at], *values) for at, values in zip(shown, np.hstack(blocks).tolist(), strict=True)]
    return [
        Table(
            SHEET,
            (choice,),
            [(names[first],)],
            "One item's picture",
            tuple(notes),
            charts=tuple(charts),
            key="picked",
        ),
        Table(DATA_SHEET, tuple(columns), data, key="pictures", is_hidden=True),
    ]


def _today(study: Study, is_outlook: bool) -> date:
    """The forecast of an old history starts where that ends."""
    coming = None if is_outlook else study.forecasting
    return (coming and coming.timeline.day_at(coming.day)) or study.settings.day


def _demand(study: Study, count: int) -> dict[str, dict[str, tuple[np.ndarray, np.ndarray]]]:
    """By chart and line: the first day of each step, counted from today, and each item's units."""
    if not (coming := study.forecasting):
        return {}
    forecast, periods = coming.forecast, coming.forecast.periods
    together = _WEEKS_A_STEP if periods.length == _WEEK and periods.raw.shape[1] > _STEPS_BACK else 1
    step, back = periods.length * together, min(periods.raw.shape[1] // together, _STEPS_BACK)
    sold = periods.raw[:count, -back * together :].reshape(count, back, together).sum(axis=2)
    past = forecast.end - coming.day + step * np.arange(-back, 0)
    edges = step * np.arange(_STEPS_AHEAD + 1)
    band = forecast.band(range(count), coming.day + edges, BAND)
    lines = {
        name: (edges[:-1], rows_in_units(study, units))
        for name, units in zip(("Forecast", "Low", "High"), band, strict=True)
    }
    return {
        f"Units sold in each {step:.0f} days": {"Sales": (past, rows_in_units(study, sold)), **lines}
        if periods.raw.any()
        else lines
    }
