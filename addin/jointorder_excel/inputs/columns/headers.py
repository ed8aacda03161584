"""What one header cell means: its column, its time unit, and whether its numbers are percentages.

A header is looked up first as it is spelt, and then by what its words are about, in any order.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from jointorder_excel.inputs.columns.column import NUMERIC, Column, TableKind, phrases
from jointorder_excel.inputs.columns.tiers import Tier
from jointorder_excel.inputs.columns.vocabulary import OTHER_THINGS, concepts, header_words, lexicon
from jointorder_excel.inputs.values import currencies
from jointorder_excel.inputs.values.units import letters_of, take_units, words

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_GREEK = {"ρ": "rho", "π": "pi"}
_PIECES = "unit|units|item|piece|pieces|pc|pcs|each|ea"
_FILLER = re.compile(
    rf"\b(?:(?:per|in) (?:{_PIECES}|order|line)(?: short)?|units|pieces|pcs|each|ea|quantity|average|mean"
    rf"|optional|required|not editable|(?:in )?(?:{'|'.join(sorted(currencies.NAMES))}"
    r"|kg|lbs?|m 3|cbm))\b"
)
_SCALES = re.compile(
    r"\b(?:0{3}s?|10{2,}|k|m|mio|thousands?|millions?|hundreds?|dozens?|cents?|pence|keur|kusd|teur"
    r"|cases?|box|boxes|packs?|pallets?|cartons?)\b"
)
_PERCENT = frozenset({"%", "percent", "pct", "percentage"})
_ASKING = ("is", "has")
_IN_ANY_BRACKETS = ("current", "items", "base")
_BESIDE_ANY = {
    "count": "quantity stock total current location in on",
    "flag": "flag",
    "mark": "flag indicator",
}
_OUR_RESULTS = re.compile(
    r"Seen: |As typed|Expected (fill|line fill|stock|backorders|time between|order size|error of|trucks)"
    r"|Cost of (joint orders|order lines|holding|backorders|shortages|this item|freight)|Chance in an order"
    r"|Total cost \(per|T if you want one|No plan can cost|Share fired|Margin of error|(Basis|Rule|Flags)$"
    r"|Up to date|⚠|Discounts from breaks"
)


class Sureness(IntEnum):
    """How surely a header means its column."""

    NAME = 0  # it is the column's own name
    ALIAS = 1  # it is spelt as one of the column's other headers
    WORDS = 2  # it has the words of one of those
    GUESS = 3
    DOUBTFUL = 4  # a guess that raises a check
    PARTIAL = 5  # likewise, from a part of the header


class Rank(NamedTuple):
    """The lower, the better. `preference` counts the semicolons before the header in its declaration."""

    sureness: Sureness = Sureness.NAME
    preference: int = 0
    extra_words: int = 0


@dataclass(frozen=True)
class Meaning:
    """A header that names a column.

    Attributes:
        unit: the time unit that it states.
        refusal: why its numbers cannot be used as they stand.
        unknown: words in its brackets that were passed over.
        is_confirmed: the cells under it are codes that another table has, so a guess needs no check.
        tier: which price break it is about, if its header says.
    """

    column: Column
    rank: Rank
    unit: str | None = None
    percent: bool = False
    refusal: str = ""
    unknown: str = ""
    is_confirmed: bool = False
    tier: Tier | None = None

    @property
    def sureness(self) -> Sureness:
        return self.rank.sureness


Match = tuple[Column, Rank]


class _Index:
    """The declared headers of one kind of table, by their letters and by their concepts."""

    def __init__(self, kind: TableKind[Any]) -> None:
        self.by_letters: dict[str, dict[Column, Rank]] = {}
        self.bags: list[tuple[frozenset[str], frozenset[str], Column, Rank]] = []
        self.parts: list[tuple[frozenset[str], Column]] = []
        texts = [kind.beside, *_BESIDE_ANY.values()]
        for column in kind.columns.values():
            usual = _BESIDE_ANY.get("count" if column.counts else column.kind, "")
            extra = concepts(header_words(f"{kind.beside} {column.beside} {usual}"))
            for rank, text in _declared(column):
                said = header_words(text)
                for letters in ("".join(said), letters_of(text)):
                    self.by_letters.setdefault(letters, {}).setdefault(column, rank)
                if len(text) > 1 and not column.is_literal:
                    allowed = frozenset() if rank.sureness is Sureness.DOUBTFUL else extra
                    self.bags.append((concepts(said), allowed, column, rank))
                texts.append(text)
            self.parts += [(concepts(header_words(text)), column) for _, text in phrases(column.within)]
            texts.append(column.beside)
        self.known = lexicon(texts)

    def as_spelt(self, said: Sequence[str]) -> list[Match]:
        return list(self.by_letters.get("".join(said), {}).items())

    def by_words(self, said: Sequence[str]) -> list[Match]:
        """The columns that explain every word, and of those the ones whose header explains the most."""
        bag, found = concepts(said, self.known), dict[Column, Rank]()
        fitting = [entry for entry in self.bags if entry[0] <= bag and bag - entry[0] <= entry[1]]
        if said and said[0] in _ASKING:  # "Is sales item" is no Demand
            fitting = [entry for entry in fitting if entry[2].kind not in NUMERIC]
        if ("per", "unit") in pairwise(said):  # which is no Unit
            fitting = [entry for entry in fitting if entry[2].kind in NUMERIC]
        most = max((len(own) for own, *_ in fitting), default=0)
        for own, _, column, (sureness, preference, _) in fitting:
            if column.key == "item" and own == {"item"}:  # "Products" says no more than "Product" does
                sureness = max(sureness, Sureness.GUESS)
            if len(own) == most > 0:
                found.setdefault(column, Rank(max(sureness, Sureness.WORDS), preference, len(bag - own)))
        return list(found.items())

    def in_part(self, said: Sequence[str]) -> list[Match]:
        """A header such as "Current quantity Leeds", unless its other words make it something else."""
        bag = concepts(said, self.known) if "per" not in said else frozenset()
        found = (column for own, column in self.parts if own < bag and _NOT_IN_PART.isdisjoint(bag - own))
        return [(column, Rank(Sureness.PARTIAL)) for column in dict.fromkeys(found)]


_NOT_IN_PART = OTHER_THINGS | concepts(
    header_words("purchase received return cancelled due expiry expected supplier customer in balance on")
)
_index = lru_cache(maxsize=None)(_Index)


def _declared(column: Column) -> Iterator[tuple[Rank, str]]:
    lists = {
        Sureness.NAME: column.name,
        Sureness.ALIAS: column.also,
        Sureness.GUESS: column.loosely,
        Sureness.DOUBTFUL: column.doubtfully,
    }
    return ((Rank(sureness, at), text) for sureness, listed in lists.items() for at, text in phrases(listed))


def is_our_result(header: str) -> bool:
    return bool(_OUR_RESULTS.match(header))


def header_concepts(header: str, kind: TableKind[Any]) -> frozenset[str]:
    return concepts(header_words(header[:_LONGEST]), _index(kind).known)


def meaning_of(header: str, kind: TableKind[Any]) -> Meaning | None:
    """The likeliest meaning of a header, before the cells under it and the other headers are seen."""
    meanings = (each for each in meanings_of(header, kind) if each.column.key in kind.record.columns)
    return min(meanings, key=lambda meaning: meaning.rank, default=None)


@lru_cache(maxsize=4096)
def meanings_of(header: str, kind: TableKind[Any]) -> tuple[Meaning, ...]:
    """Each column of this kind of table that the header may mean."""
    if len(header) > _LONGEST or is_our_result(header):
        return ()
    meanings = (_qualified(kind, *match, *more) for match, *more in _matches(header, kind))
    return tuple(filter(None, meanings))


def _matches(header: str, kind: TableKind[Any]) -> list[tuple[Match, Sequence[str], Sequence[str]]]:
    """Each match, with the words that qualify it and the time units that stand outside brackets."""
    index, outside = _index(kind), _BRACKETS.sub(" ", header).strip()
    bracketed = header_words(" ".join(_BRACKETS.findall(header)))
    if match := _by_symbol(outside, kind):
        return [(match, bracketed, ())]
    said = header_words(outside)
    units, timeless = take_units(said)
    signs = tuple(word for word in timeless if word in _PERCENT or word in currencies.NAMES)
    unsigned = tuple(word for word in timeless if word not in signs)
    readings: list[tuple[Sequence[str], Sequence[str], Sequence[str]]] = [
        (said, bracketed, ()),
        (unsigned, bracketed + signs, units),
        (_without_filler(unsigned), bracketed + signs, units),
    ]
    if "base" in bracketed and (found := index.as_spelt(said + bracketed)):
        return [(match, (), ()) for match in found]
    for look_up in (index.as_spelt, index.by_words, index.in_part):
        for core, extra, named in readings:
            has_lost_filler = len(core) < len(unsigned)
            found = [
                each for each in look_up(core) if not has_lost_filler or _allows_filler(each[0], unsigned)
            ]
            if found:
                return [(match, extra, named) for match in found]
    return []


def _by_symbol(text: str, kind: TableKind[Any]) -> Match | None:
    """A header such as "K" or "Joint order cost K"."""
    before, _, last = text.rpartition(" ")
    for column in kind.columns.values():
        if column.symbol and _GREEK.get(last, last) == column.symbol:
            if not before:
                return column, Rank(Sureness.NAME if last == column.name else Sureness.GUESS)
            said, index = header_words(before), _index(kind)
            if rank := dict(index.as_spelt(said) or index.by_words(said)).get(column):
                return column, rank
    return None


def _allows_filler(column: Column, said: Sequence[str]) -> bool:
    """Whether it is still that column: "Average demand" is Demand, "Average stock" is not On hand."""
    text = " ".join(said)
    if re.search("per (order|line)", text) and "order" not in words(column.name):
        return False
    if column.kind not in NUMERIC or column.role == "result":
        return False
    return column.role == "input" or not re.search("average|mean", text)


def named_meaning(kind: TableKind[Any], column: Column, header: str, stated: str | None = None) -> Meaning:
    """The meaning of a header that the user has said is `column`: only its unit is read, unless `stated`."""
    said = header_words(header[:_LONGEST])
    if stated and column.time:
        return Meaning(column, Rank(), stated)
    for known in meanings_of(header, kind):
        if known.column is column and not known.refusal:
            return Meaning(column, Rank(), known.unit, known.percent)
    units = take_units([word for word in said if len(word) > 1 or word.isdecimal()])[0] if column.time else []
    return Meaning(column, Rank(), units[0] if len(units) == 1 else None, not _PERCENT.isdisjoint(said))


def named_column(name: str, kind: TableKind[Any]) -> Column | None:
    """The column that the left side of "Lead time (days)=B" names."""
    said = words(name.partition("(")[0])
    return next((each for each in kind.columns.values() if said in (words(each.name), words(each.key))), None)


def reads_as_unit(text: str) -> bool:
    """Whether a cell under a header says what its column is counted in, as "(weeks)" or "€ per unit" do."""
    said = header_words(text[:_LONGEST])
    marked = text.startswith(("(", "[")) or "per" in said or not _PERCENT.isdisjoint(said)
    return marked or bool(take_units(said)[0] or _SCALES.search(" ".join(said))) or not _without_filler(said)


def _qualified(
    kind: TableKind[Any], column: Column, rank: Rank, extra: Sequence[str], units: Sequence[str]
) -> Meaning | None:
    """The column, given the `extra` words in its header's brackets and the `units` named outside them."""
    percent, money = not _PERCENT.isdisjoint(extra), not currencies.NAMES.isdisjoint(extra)
    if column.kind not in NUMERIC:
        return None if units or percent or money else Meaning(column, rank)
    if percent and column.key == "holding_cost":
        column = kind.columns["holding_rate"]
    elif money and column.key == "minimum_order":
        column = kind.columns["minimum_order_value"]
    symbol = column.symbol.casefold()
    more, rest = take_units(
        [
            word
            for before, word in zip(["", *extra], extra, strict=False)
            if word not in _PERCENT and (_GREEK.get(word, word) != symbol or before == "per")
        ]
    )
    units = list(dict.fromkeys([*units, *more]))
    unknown = " ".join(word for word in _without_filler(rest) if word not in _IN_ANY_BRACKETS)
    is_own_name = column in dict(_index(kind).as_spelt(rest))
    if column.role == "result" or column.key.endswith(("weight", "volume")) or is_own_name:
        unknown = ""

    refusal = ""
    misfits = {
        "is not given per time unit": units and not column.time,
        "is not a percentage": percent and column.kind != "share",
        "is counted in units, not in money": money and (column.kind == "whole" or column.key == "demand"),
    }
    if misfit := next((text for text, found in misfits.items() if found), None):
        if rank.sureness is not Sureness.NAME or column.role != "input":
            return None  # such as "Stock (days)" or "Sales (EUR)": another thing altogether
        refusal = f"{column.name} {misfit}."
    elif column.counts and not {"value", "val", "amount"}.isdisjoint(rest):
        return None
    elif len(units) > 1:
        refusal = "The header names two time units."
    elif _SCALES.search(unknown):
        refusal = f'{column.name} is read in single units and whole money, not in "{unknown}".'
    elif unknown and not units and (column.time == "span" or (column.time and "per" in unknown.split())):
        refusal = f'"{unknown}" is not a time unit that is known.'
    rank = rank._replace(extra_words=rank.extra_words + bool(unknown or "base" in rest))
    return Meaning(column, rank, units[0] if units else None, percent, refusal, unknown)


def _without_filler(said: Sequence[str]) -> tuple[str, ...]:
    rest = _FILLER.sub(" ", " ".join(said)).split()
    return () if rest in (["unit"], ["in"], ["per"]) else tuple(rest)
