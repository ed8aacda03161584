"""Names of periods ("Jan-98", "week 3", "2024-W07", "Q1 2024", "M-2") and their order in time."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from jointorder_excel.inputs.cells import Cell, cell_text
from jointorder_excel.inputs.faults import Ambiguous, Unreadable
from jointorder_excel.inputs.history.timeline import MONTHS_IN, Timeline
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.inputs.values.units import DAYS, take_units, words

_UNIT_WORDS = {"kw": "week", "cw": "week", "m": "month", "q": "quarter", "fy": "year"}
_UNITLESS = frozenset({"p", "period", "t"})
_MEASURE = re.compile(
    r"(?i)(?<![a-z])(?:sales?|sold|qty|quantity|units?|pcs|demand|usage|issues|actuals?|shipped|menge"
    r"|w/[ce]|week (?:of|ending|commencing|starting))(?![a-z])"
)
_AGO = re.compile(r"(?i)(?:^[mwqtp]|\s)-\s*\d+$|\bago$")
_LATEST = re.compile(r"(?i)(?:latest|last|current|now)(?:\s*-\s*(\d{1,3}))?")
_IN_A_YEAR = {"week": (52, 53), "month": (12,), "quarter": (4,)}
MOST_PERIODS = 40_000
PERIOD_REMEDY = "Set History period (--history-period) to day, week, month, quarter or year."


@dataclass(frozen=True)
class Period:
    """What one name says: a date, or a number with perhaps its unit and its year."""

    label: str
    unit: str | None = None
    number: int = 0
    year: int | None = None
    date: dt.date | None = None
    is_bare: bool = False  # only figures, which a row of data could hold too

    def in_unit(self, unit: str) -> Period:
        """A bare number under a heading such as Week."""
        return replace(self, unit=unit) if unit in _IN_A_YEAR and not (self.unit or self.date) else self

    def in_year(self, year: int | None) -> Period:
        if year is None or self.year or self.date:
            return self
        return replace(self, label=f"{self.label} {year}", year=year)


def year_in(cell: Cell) -> int | None:
    """The year that a cell such as 2024 or "Sales 2024" names."""
    years = [int(word) for word in words(cell_text(cell)) if word.isdecimal()]
    return years[0] if len(years) == 1 and 1950 <= years[0] <= 2100 else None


def parse_period(cell: Cell, date_order: str | None) -> Period | None:
    """The period that a cell names, or None. Raises Ambiguous for a date with two readings."""
    label = cell_text(cell)
    if not label or len(label) > 60 or isinstance(cell, bool):
        return None
    text = _MEASURE.sub(" ", label).strip(" _:()\n")
    if found := re.fullmatch(r"((?:19|20)\d\d)(?:([-/. ]?)(\d\d?))?|\d{1,3}", text):
        bare = text == label and found[2] in (None, "", ".")
        if found[3]:
            return Period(label, None, int(found[3]), int(found[1]), is_bare=bare)
        return Period(label, "year" if found[1] else None, int(text), is_bare=bare)
    if found := _LATEST.fullmatch(text):
        return Period(label, None, -int(found[1] or 0))
    said = [word for word in words(text.replace(".", " ")) if word not in ("no", "nr", "ago", "per")]
    figures = [word for word in said if word.isdecimal()]
    names = [word for word in said if not word.isdecimal()]
    if len(names) == 1 and len(figures) in (1, 2):
        unit = _UNIT_WORDS.get(names[0]) or next(iter(take_units(names)[0]), None)
        if unit in (*MONTHS_IN, "week", "day") or names[0] in _UNITLESS:
            after = min(said.index(names[0]), len(figures) - 1)
            number = int(figures.pop(after))
            year = int(figures[0]) if figures else None
            if year is not None and year < 100:
                year += 2000
            return Period(label, unit, -number if _AGO.search(text) else number, year)
    try:
        if len(names) == 1 and not figures:
            month = parse_date(f"{names[0]} 2000")
            return Period(label, "month", month.month) if month else None
        moment = parse_date(text if isinstance(cell, str) else cell, date_order)
    except Ambiguous:
        raise
    except Unreadable:
        return None
    bare = isinstance(cell, int | float) or label.replace(".", "", 1).isdecimal()
    return Period(label, date=moment.date(), is_bare=bare) if moment else None


def commonest_kind(periods: Sequence[Period | None]) -> list[Period | None]:
    """Keep the kind that most are, which drops the quarters and years that sum up months."""
    kinds = Counter((period.unit, period.date is None) for period in periods if period)
    kind = kinds.most_common(1)[0][0] if kinds else None
    return [period if period and (period.unit, period.date is None) == kind else None for period in periods]


def arrange(periods: Sequence[Period], unit: str | None) -> tuple[Timeline, list[int]]:
    """The timeline that periods of one kind make, and each one's place on it. Raises Unreadable.

    `unit` is what one period covers, if the names do not say.
    """
    unit = periods[0].unit or unit
    if periods[0].date:
        return _dated(periods, [period.date for period in periods if period.date], unit)
    if unit is None and all(period.year for period in periods):
        unit = "week" if max(period.number for period in periods) > 13 else "month"
    if unit is None:
        raise Unreadable("The periods are numbered, and nothing says how long one is.", PERIOD_REMEDY)
    with suppress(ValueError):  # no years, a financial year, or a week 53 that the calendar lacks
        dates = [_first_day(period, unit) for period in periods]
        if unit == "year" or _is_ordered(dates) or not _is_run(periods, unit):
            return _dated(periods, dates, unit)
    places = _count(periods, unit) or _count(periods[::-1], unit)[::-1]
    if not places:
        raise Unreadable(
            "The periods are not in order, or one is named twice.",
            "Put them oldest first or newest first, with the year in each name.",
        )
    return _timeline(periods, places, unit, DAYS[unit]), places


def regular_unit(dates: Sequence[dt.date]) -> str | None:
    """The month, quarter, year or whole number of weeks that lies between these dates, if one does."""
    distinct = sorted(set(dates))
    gaps = [(later - earlier).days for earlier, later in pairwise(distinct)]
    months = [date.year * 12 + date.month for date in distinct]
    same_day = len({date.day for date in distinct}) == 1
    if gaps and min(gaps) >= 28 and (same_day or all((date + dt.timedelta(4)).day <= 4 for date in distinct)):
        step = math.gcd(*(later - earlier for earlier, later in pairwise(months)))
        return "year" if step % 12 == 0 else "quarter" if step % 3 == 0 else "month"
    step = math.gcd(*gaps)
    return None if not step or step % 7 else "week" if step == 7 else f"{step // 7} week"


def _dated(
    periods: Sequence[Period], dates: Sequence[dt.date], unit: str | None
) -> tuple[Timeline, list[int]]:
    first = min(dates)
    unit = unit or regular_unit(dates) or _likely_unit(sorted(set(dates)))
    if unit in MONTHS_IN:
        first = first.replace(day=1)
        places = [
            ((date.year - first.year) * 12 + date.month - first.month) // MONTHS_IN[unit] for date in dates
        ]
        length = DAYS[unit]
    else:
        length = DAYS.get(unit) or 7.0 * int(unit.split()[0])
        places = [int((date - first).days // length) for date in dates]
    return replace(_timeline(periods, places, unit, length), first_day=first), places


def _likely_unit(dates: Sequence[dt.date]) -> str:
    """For dates that are nearly regular, such as working days, or week starts that a holiday moved."""
    gaps = sorted((later - earlier).days for earlier, later in pairwise(dates))
    if gaps and gaps[len(gaps) // 2] == 1:
        return "day"
    raise Unreadable("The dates are not a day, a week or a month apart.", f"Check them. Or: {PERIOD_REMEDY}")


def _timeline(periods: Sequence[Period], places: Sequence[int], unit: str, length: float) -> Timeline:
    if max(places) >= MOST_PERIODS:
        raise Unreadable(
            f"The history spans over {MOST_PERIODS:,} periods.", "Check its first and last date."
        )
    labels = {place: period.label for place, period in zip(places, periods, strict=True)}
    return Timeline((max(places) + 1) * length, unit=unit, period=length, labels=labels)


def _first_day(period: Period, unit: str) -> dt.date:
    if unit == "year":
        return dt.date(period.number if period.number > 1900 else 0, 1, 1)
    if period.year is None or unit == "day":
        raise ValueError(period)
    if unit == "week":
        return dt.date.fromisocalendar(period.year, period.number, 1)
    return dt.date(period.year, (period.number - 1) * MONTHS_IN[unit] + 1, 1)


def _is_ordered(dates: list[dt.date]) -> bool:
    return sorted(dates) in (dates, dates[::-1])


def _is_run(periods: Sequence[Period], unit: str) -> bool:
    """Whether each number follows the last, whatever the years say."""
    return any(_count(way, unit) == list(range(len(periods))) for way in (periods, periods[::-1]))


def _count(periods: Sequence[Period], unit: str) -> list[int]:
    """Places for numbers that rise, and start again only at the end of a year. Otherwise none."""
    places = [0]
    for earlier, later in pairwise(period.number for period in periods):
        if later > earlier:
            places.append(places[-1] + later - earlier)
        elif later == 1 and earlier in _IN_A_YEAR.get(unit, ()):
            places.append(places[-1] + 1)
        else:
            return []
    return places
