"""What one header cell means: its column, its time unit, and whether its numbers are percentages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from jointorder_excel.inputs.records.items import COLUMN, COLUMNS, NUMERIC, Column
from jointorder_excel.inputs.values.numbers import CURRENCY_CODES
from jointorder_excel.inputs.values.units import letters_of, take_units, words

NAME, ALIAS, LOOSE = range(3)  # how surely a header means its column

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SHORT = {
    "qty": "quantity",
    "minimum": "min",
    "maximum": "max",
    "avg": "average",
    "costs": "cost",
    "num": "no",
}
_GREEK = {"ρ": "rho", "π": "pi"}
_PIECES = "unit|units|item|piece|pieces|pc|pcs|each|ea"
_FILLER = re.compile(
    rf"\b(?:(?:per|in) (?:{_PIECES}|order|line)(?: short)?|units|pieces|pcs|each|ea|quantity|average|mean"
    rf"|optional|required|(?:in )?(?:{'|'.join(sorted(CURRENCY_CODES))}|kg|lbs?|m 3|cbm))\b"
)
_SCALES = re.compile(
    r"\b(?:0{3}s?|10{2,}|k|m|mio|thousands?|millions?|hundreds?|dozens?|cents?|pence|keur|kusd|teur"
    r"|cases?|box|boxes|packs?|pallets?|cartons?)\b"
)
_PERCENT = frozenset({"%", "percent", "pct", "percentage"})


@dataclass(frozen=True)
class Meaning:
    """A header that names a column.

    Attributes:
        rank: NAME, ALIAS or LOOSE.
        unit: the time unit that it states.
        refusal: why its numbers cannot be used as they stand.
        unknown: words in its brackets that were passed over.
    """

    column: Column
    rank: int
    unit: str | None = None
    percent: bool = False
    refusal: str = ""
    unknown: str = ""


def column_of(header: str) -> Column | None:
    """The input column that a header names, if any."""
    meaning = meaning_of(header, COLUMNS)
    return None if meaning is None else meaning.column


@lru_cache(maxsize=4096)
def meaning_of(header: str, columns: tuple[Column, ...]) -> Meaning | None:
    """Match a header with one of `columns`, whatever its case, spacing, word order and units."""
    if len(header) > _LONGEST:
        return None
    outside = _BRACKETS.sub(" ", header).strip()
    bracketed = header_words(" ".join(_BRACKETS.findall(header)))
    before, _, last = outside.rpartition(" ")
    for column in columns:
        if column.symbol and _GREEK.get(last, last) == column.symbol:  # "K" or "Joint order cost K"
            found = (
                _look_up(header_words(before), columns)
                if before
                else (column, NAME if last == column.name else LOOSE)
            )
            if found and found[0] is column:
                return _qualified(*found, bracketed)
    said = header_words(outside)
    if found := _look_up(said, columns):
        return _qualified(*found, bracketed)
    units, timeless = take_units(said)
    unsigned = tuple(word for word in timeless if word not in _PERCENT and word not in CURRENCY_CODES)
    signs = tuple(word for word in timeless if word not in unsigned)
    found = _look_up(unsigned, columns)
    if not found and (found := _look_up(_without_filler(unsigned), columns)):
        found = found if _allows_filler(found[0], unsigned) else None
    return _qualified(*found, bracketed + signs, units) if found else None


def _look_up(said: Sequence[str], columns: tuple[Column, ...]) -> tuple[Column, int] | None:
    names = _names(columns)
    shuffled = names.get(" ".join(sorted(said))) if len(said) > 1 else None
    return names.get("".join(said)) or (shuffled and (shuffled[0], LOOSE))


def _allows_filler(column: Column, said: Sequence[str]) -> bool:
    """Whether it is still that column: "Average demand" is Demand, "Average stock" is not On hand."""
    text = " ".join(said)
    if re.search("per (order|line)", text) and "order" not in words(column.name):
        return False
    if column.kind not in NUMERIC or column.role == "result":
        return False
    return column.role == "input" or not re.search("average|mean", text)


def named_meaning(column: Column, header: str, stated: str | None = None) -> Meaning:
    """The meaning of a header that the user has said is `column`: only its unit is read, unless `stated`."""
    said = header_words(header[:_LONGEST])
    if stated and column.time:
        return Meaning(column, NAME, stated)
    units = take_units([word for word in said if len(word) > 1 or word.isdecimal()])[0] if column.time else []
    known = meaning_of(header, (column,))
    if known and not known.refusal:
        return Meaning(column, NAME, known.unit, known.percent)
    return Meaning(column, NAME, units[0] if len(units) == 1 else None, not _PERCENT.isdisjoint(said))


def reads_as_unit(text: str) -> bool:
    """Whether a cell under a header says what its column is counted in, as "(weeks)" or "€ per unit" do."""
    said = header_words(text[:_LONGEST])
    marked = text.startswith(("(", "[")) or "per" in said or not _PERCENT.isdisjoint(said)
    return marked or bool(take_units(said)[0] or _SCALES.search(" ".join(said))) or not _without_filler(said)


def _qualified(column: Column, rank: int, extra: Sequence[str], units: Sequence[str] = ()) -> Meaning | None:
    """The column, given the `extra` words in its header's brackets and the `units` named outside them."""
    percent, money = not _PERCENT.isdisjoint(extra), not CURRENCY_CODES.isdisjoint(extra)
    if column.kind not in NUMERIC:
        return None if units or percent or money else Meaning(column, rank)
    if percent and column.key == "holding_cost":
        column = COLUMN["holding_rate"]
    elif money and column.key == "minimum_order":
        column = COLUMN["minimum_order_value"]
    symbol = column.symbol.casefold()
    more, rest = take_units(
        [
            word
            for before, word in zip(["", *extra], extra, strict=False)
            if word not in _PERCENT and (_GREEK.get(word, word) != symbol or before == "per")
        ]
    )
    units = list(dict.fromkeys([*units, *more]))
    unknown = " ".join(_without_filler(rest))
    if (
        column.role == "result"
        or column.key.endswith(("weight", "volume"))
        or _names((column,)).get("".join(rest))
    ):
        unknown = ""

    refusal = ""
    misfits = {
        "is not given per time unit": units and not column.time,
        "is not a percentage": percent and column.kind != "share",
        "is counted in units, not in money": money and (column.kind == "whole" or column.key == "demand"),
    }
    if misfit := next((text for text, found in misfits.items() if found), None):
        if rank != NAME or column.role != "input":
            return None  # such as "Stock (days)" or "Sales (EUR)": another thing altogether
        refusal = f"{column.name} {misfit}."
    elif len(units) > 1:
        refusal = "The header names two time units."
    elif _SCALES.search(unknown):
        refusal = f'{column.name} is read in single units and whole money, not in "{unknown}".'
    elif unknown and not units and (column.time == "span" or (column.time and "per" in unknown.split())):
        refusal = f'"{unknown}" is not a time unit that is known.'
    return Meaning(column, rank, units[0] if units else None, percent, refusal, unknown)


def header_words(text: str) -> tuple[str, ...]:
    return tuple(_SHORT.get(word, word) for word in words(re.sub("[$£¥€₹]", " usd ", text)))


def _without_filler(said: Sequence[str]) -> tuple[str, ...]:
    rest = _FILLER.sub(" ", " ".join(said)).split()
    return () if rest in (["unit"], ["in"], ["per"]) else tuple(rest)


@lru_cache(maxsize=128)
def _names(columns: tuple[Column, ...]) -> dict[str, tuple[Column, int]]:
    """Each name twice: run together ("leadtime") and with its words in alphabetical order."""
    names: dict[str, tuple[Column, int]] = {}
    for rank in (NAME, ALIAS, LOOSE):
        for column in columns:
            for text in ((column.name,), column.aliases, column.loose_aliases)[rank]:
                said = header_words(text)
                for key in ("".join(said), letters_of(text), " ".join(sorted(said))):
                    names.setdefault(key, (column, rank))
    return names
