"""Time units. A year is 365.25 days and 12 months.

A *span* (lead time) grows when the unit shrinks. A *rate* (demand, holding cost) is per time unit,
and shrinks with it. A unit is named by a key of DAYS, which may follow a count: "4 week".
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

Dimension = Literal["rate", "span"]

DAYS = {
    "second": 1 / 86_400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "working day": 7 / 5,
    "week": 7.0,
    "fortnight": 14.0,
    "month": 365.25 / 12,
    "quarter": 365.25 / 4,
    "year": 365.25,
}
TIME_UNITS = ("year", "quarter", "month", "week", "day", "hour")  # those that results can be given in

_SPELLINGS = {
    "second": "seconds, sec, secs",
    "minute": "minute, minutes",
    "hour": "hour, hours, hourly, hr, hrs, h",
    "day": "day, days, daily, d, calendar day, calendar days, tag, tage, tagen, jour, jours, dia, dias",
    "working day": "working day, working days, business day, business days, work day, work days, "
    "workday, workdays, wd, arbeitstage, werktage",
    "week": "week, weeks, weekly, wk, wks, w, woche, wochen, semaine, semaines, semana, semanas",
    "fortnight": "fortnight, fortnights, fortnightly",
    "month": "month, months, monthly, mo, mos, mth, mths, mnth, monat, monate, mois, mes, meses",
    "quarter": "quarter, quarters, quarterly, qtr, qtrs",
    "year": "year, years, yearly, annual, annually, annum, yr, yrs, y, pa, p a, jahr, jahre, an, ans",
}
_UNIT_OF = {tuple(text.split()): unit for unit, texts in _SPELLINGS.items() for text in texts.split(", ")}
_LEAD_INS = frozenset({"per", "in", "a", "each", "every", "pro", "par", "last", "past", "next"})
_WORD = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[%/#]")
_CAMEL_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def words(text: str) -> tuple[str, ...]:
    """Lower-case words without accents or punctuation: "unitsOnOrder" and "Units_on order" agree."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    found = _WORD.findall(_CAMEL_JOINT.sub(" ", plain).casefold())
    return tuple({"/": "per", "#": "no"}.get(word, word) for word in found)


def letters_of(text: str) -> str:
    """The words run together: the same for texts that differ in case, spacing, punctuation or accents."""
    return "".join(words(text))


def days_in(unit: str) -> float:
    """The length of a unit in days."""
    if unit in DAYS:
        return DAYS[unit]
    count, name = unit.split(" ", 1)
    return int(count) * DAYS[name]


def convert(value: float, dimension: Dimension | None, source: str, target: str) -> float:
    """A rate or a span, from one time unit to another."""
    if dimension is None or source == target:
        return value
    if dimension == "span":
        source, target = target, source
    return value * days_in(target) / days_in(source)


def unit_label(dimension: Dimension, unit: str) -> str:
    """How a header states its unit: "per week" or "weeks"."""
    if dimension == "span":
        return f"{unit}s"
    return f"per {unit}" if unit in DAYS else f"per {unit}s"


def take_units(said: Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """Split words into the time units that they name and the other words."""
    units: list[str] = []
    rest: list[str] = []
    at = 0
    while at < len(said):
        length = next((n for n in (2, 1) if tuple(said[at : at + n]) in _UNIT_OF), 0)
        if not length:
            rest.append(said[at])
            at += 1
            continue
        unit = _UNIT_OF[tuple(said[at : at + length])]
        if rest and re.fullmatch(r"[1-9][0-9]{0,2}", rest[-1]):
            count = rest.pop()
            unit = unit if count == "1" else f"{count} {unit}"
        while rest and rest[-1] in _LEAD_INS:
            rest.pop()
        if unit not in units:
            units.append(unit)
        at += length
    return units, tuple(rest)


def in_working_days(text: str) -> bool:
    return any(unit.endswith("working day") for unit in take_units(words(text))[0])
