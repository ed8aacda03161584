"""Today's order as Record order needs it: every supplier and every item that could go on it, with the advice.

It is kept on a hidden sheet beside the order, where the sheet's formulas look it up too. So the files that
are written agree with what the planner saw, whatever has become of the inputs since.
"""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, get_type_hints

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.inputs.values.price_breaks import Breaks, parse_breaks, price_at
from jointorder_excel.views.table import Column, Table

WORKINGS = "Order workings"
FAR_ABOVE, A_YEAR = 2, 52  # times the advice, and weeks of cover: a typed line that is above both is flagged
TOO_MUCH = "This makes over a year of stock."
Part = TypeVar("Part", "Heading", "Vendor", "Article")


class Heading(NamedTuple):
    """`last_number` is the highest in the log, and `seen` has its orders that need no longer count."""

    today: dt.date
    last_number: str
    seen: str
    budget: float | None


class Vendor(NamedTuple):
    """A supplier at one location. `label` is what the sheet calls it, and `order` counts from 1.

    `freight` is in the Home currency, and other amounts in its own. `rate` is None if totals lack one.
    """

    order: int
    label: str
    name: str
    location: str
    address: str
    payment_terms: str
    currency: str
    minimum_value: float
    rate: float | None
    freight: float
    free_from: float | None


class Article(NamedTuple):
    """An item, in the planner's units. `ref` counts from 1, and `weekly` is the forecast for a week."""

    ref: int
    order: int
    label: str
    item: str
    supplier_code: str
    other_code: str
    description: str
    unit: str
    unit_cost: float | None
    weight: float | None
    volume: float | None
    step: float
    pack: float
    case: float | None
    least: float
    most: float | None
    advised: float
    top_up: float
    delivery: dt.date | None
    position: float | None
    weekly: float
    check: str
    breaks: str

    def pricing(self, quantity: float) -> "Pricing":
        return Pricing.of(self.unit_cost, self.tiers, quantity)

    @property
    def tiers(self) -> Breaks:
        return _parsed(self.breaks) if self.breaks else ()

    def flag(self, quantity: float) -> str:
        """Which of the supplier's terms a line of this quantity breaks, or that it looks like a slip."""
        packs = quantity / self.pack
        if quantity < self.least:
            return f"Below the minimum order of {self.least:.15g}."
        if self.most and quantity > self.most:
            return f"Above the maximum order of {self.most:.15g}."
        if quantity > FAR_ABOVE * self.advised and (self.position or 0) + quantity > A_YEAR * self.weekly > 0:
            return TOO_MUCH
        return f"Not whole packs of {self.pack:.15g}." * (abs(packs - round(packs)) > 1e-6)


@lru_cache(maxsize=20_000)
def _parsed(breaks: str) -> Breaks:
    """A line's price is asked for a dozen times, and parsing each time would outlast the rest of its row."""
    return parse_breaks(breaks, ".") or ()


class Pricing(NamedTuple):
    """Of one line: its price, what a break has `saved` against the Unit cost, and the next break."""

    price: float | None
    saved: float
    following: tuple[float, float] | None
    quantity: float

    @classmethod
    def of(cls, unit_cost: float | None, breaks: Breaks, quantity: float) -> "Pricing":
        price = price_at(unit_cost, breaks, quantity)
        saved = float(f"{((unit_cost or 0) - (price or 0)) * quantity:.10g}")
        return cls(price, saved, next((each for each in breaks if each[0] > quantity), None), quantity)

    @property
    def next_price(self) -> str:
        """As in "40 more for 3.5"."""
        units, price = self.following or (0, 0)
        return f"{round(units - self.quantity, 6):.15g} more for {price:.15g}" * bool(units)


class Draft(NamedTuple):
    heading: Heading
    vendors: Sequence[Vendor]
    articles: Sequence[Article]

    def purchases(self, lines: Iterable["Line"]) -> list["Purchase"]:
        """These lines by supplier, still without numbers."""
        by_order: dict[int, list[Line]] = {}
        for line in lines:
            by_order.setdefault(line.article.order, []).append(line)
        return [
            Purchase("", self.heading.today, self.vendors[at - 1], by_order[at]) for at in sorted(by_order)
        ]


class Line(NamedTuple):
    article: Article
    quantity: float
    due: dt.date | None

    def amount(self, each: float | None) -> float | None:
        """Its value, weight or volume, without binary noise such as 0.30000000000000004."""
        return None if each is None else float(f"{each * self.quantity:.14g}")

    @property
    def price(self) -> float | None:
        return price_at(self.article.unit_cost, self.article.tiers, self.quantity)

    @property
    def value(self) -> float | None:
        return self.amount(self.price)

    @property
    def packs(self) -> float:
        return plain(round(self.quantity / self.article.pack, 6))


class Purchase(NamedTuple):
    number: str
    day: dt.date
    vendor: Vendor
    lines: Sequence[Line]

    @property
    def value(self) -> float | None:
        """None unless every line has one: a part of a total would pass for the whole."""
        values = [line.value for line in self.lines]
        return None if None in values else float(f"{math.fsum(value or 0 for value in values):.14g}")

    @property
    def freight(self) -> float:
        is_free = self.vendor.free_from is not None and (self.value or 0) >= self.vendor.free_from * (
            1 - 1e-9
        )
        return 0.0 if is_free else self.vendor.freight

    @property
    def home_value(self) -> float | None:
        return None if self.value is None or self.vendor.rate is None else self.value * self.vendor.rate


def plain(number: float) -> float:
    """12 for 12.0, as a file for an ERP should have it."""
    return int(number) if number % 1 == 0 else number


def draft_tables(draft: Draft) -> list[Table]:
    """Formulas know each by the name of its kind, and its columns by those of the fields."""
    parts = ((Heading, [draft.heading]), (Vendor, draft.vendors), (Article, draft.articles))
    return [
        Table(
            WORKINGS,
            tuple(
                Column(name, "date" if name in ("today", "delivery") else "sentence", width=12)
                for name in kind._fields
            ),
            [tuple(None if value == "" else value for value in row) for row in rows],
            key=kind.__name__,
            is_hidden=True,
        )
        for kind, rows in parts
    ]


def draft_in(tables: Iterable[Table]) -> Draft:
    """From the tables that `draft_tables` gave, among others."""
    own = (table for table in tables if table.key in ("Heading", "Vendor", "Article"))
    draft = read_draft(Sheet(WORKINGS, [row for table in own for row in (table.headings, *table.rows, ())]))
    assert draft
    return draft


def read_draft(sheet: Sheet) -> Draft | None:
    """None if the sheet is not as it was written."""
    try:
        draft = Draft(_read(Heading, sheet)[0], _read(Vendor, sheet), _read(Article, sheet))
    except (ValueError, TypeError, IndexError):
        return None
    is_whole = all(
        [each[0] for each in part] == list(range(1, len(part) + 1))
        for part in (draft.vendors, draft.articles)
    )
    return (
        draft if is_whole and all(0 < each.order <= len(draft.vendors) for each in draft.articles) else None
    )


def _read(kind: type[Part], sheet: Sheet) -> list[Part]:
    hints, found = list(get_type_hints(kind).values()), []
    top = [tuple(row[: len(hints)]) for row in sheet.rows].index(kind._fields)
    for index in range(top + 1, len(sheet.rows)):
        if is_blank(sheet.cell(index, 0)):
            break
        found.append(kind(*(_value(sheet.cell(index, at), hint) for at, hint in enumerate(hints))))
    return found


def _value(cell: Cell, hint: Any) -> Any:
    if hint is str:
        return cell_text(cell)
    if is_blank(cell) and hint not in (int, float, dt.date):
        return None
    if hint in (dt.date, dt.date | None):
        return (moment := parse_date(cell)) and moment.date()
    return plain(float(cell_text(cell)))
