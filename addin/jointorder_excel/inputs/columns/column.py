"""How a table is declared: a Record with a `column` for each field, and a TableKind that names it.

The reader, the options, the Columns sheet, the template and the reference all follow from these.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell
from jointorder_excel.inputs.values.batches import format_batch_sizes
from jointorder_excel.inputs.values.checks import Check
from jointorder_excel.inputs.values.price_breaks import format_breaks
from jointorder_excel.inputs.values.ranges import format_date_ranges
from jointorder_excel.inputs.values.units import Dimension, unit_label
from jointorder_excel.inputs.values.urgency import format_urgency

Kind = Literal[
    "text",
    "code",
    "number",
    "whole",
    "share",
    "batches",
    "days",
    "date",
    "flag",
    "mark",
    "dates",
    "urgency",
    "breaks",
]
NUMERIC = ("number", "whole", "share")
NEVER = "never"  # the Can order of an item that is never ordered


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. In a list of headers, those before a semicolon are preferred to those after it.

    Attributes:
        kind: a "code" is text by which tables are joined. A "mark" is yes unless it is blank or says no.
        also: other headers that mean the same.
        loosely: headers that mean it when no better one is there and the cells fit.
        doubtfully: likewise, but such a guess raises a check. `mistaken_for` is what else it may be.
        within: words that mean it within a longer header, as a guess that raises a check.
        beside: words that a header may add to any of these without changing its meaning.
        hints: words for which an unread header raises a check, if the table lacks this column.
        fits: whether some cells could be of this column. Without it, that follows from the kind.
        is_wary: even under its own name the cells must fit, as that name also has other meanings.
        is_literal: its headers count only as they are spelt, as the order of their words matters.
        is_tiered: there may be one for each price break. Its values go to `Table.tiers`, not to the records.
        merge: makes one value of a row's values in several columns. Without it, one column is chosen.
        key: the record's field.
        role: "result" columns are written by solving, and read only when the levels are priced.
        time: whether the value is per time unit ("rate") or a length of time ("span").
        least, most: the range of a number. `positive` also refuses 0.
        has_default: whether a setting can fill its blanks.
        counts: it is a number of units, which for goods sold by measure may have a fraction.
        since: the first format version in which a header of this name counts by itself.
    """

    name: str
    kind: Kind
    help: str
    also: str = ""
    loosely: str = ""
    doubtfully: str = ""
    mistaken_for: str = "something else"
    within: str = ""
    beside: str = ""
    hints: str = ""
    fits: Check | None = None
    is_wary: bool = False
    is_literal: bool = False
    is_tiered: bool = False
    merge: Callable[[list[Any]], Any] | None = None
    key: str = ""
    role: Literal["input", "stock", "result"] = "input"
    symbol: str = ""
    time: Dimension | None = None
    least: float = 0.0
    most: float = limits.MONEY
    positive: bool = False
    has_default: bool = False
    counts: bool = False
    since: int = 1

    def header(self, time_unit: str) -> str:
        """The header with its unit, such as "Demand (per year)"."""
        return f"{self.name} ({unit_label(self.time, time_unit)})" if self.time else self.name

    def to_cell(self, value: Any) -> Cell:
        """What to write in a cell so that it reads back as this value."""
        return value if value is None else _WRITERS.get(self.kind, lambda same: same)(value)


_WRITERS: dict[str, Callable[[Any], Cell]] = {
    "batches": format_batch_sizes,
    "days": str,
    "flag": lambda value: "yes" if value else "no",
    "dates": format_date_ranges,
    "urgency": format_urgency,
    "breaks": format_breaks,
}


def column(name: str, kind: Kind, help: str, also: str = "", loosely: str = "", **more: Any) -> Any:
    """Declare a field of a Record. Its annotation gives the type of the value."""
    return Column(name, kind, help, also, loosely, **more)


def like(other: Column, also: str = "", loosely: str = "", **changes: Any) -> Any:
    """Declare a field as another table's column, with more headers that rank below its own."""
    also, loosely = f"{other.also}; {also}".strip("; "), f"{other.loosely}; {loosely}".strip("; ")
    return replace(other, also=also, loosely=loosely, **changes)


def phrases(headers: str) -> list[tuple[int, str]]:
    """Each header of such a list, after the number of semicolons before it."""
    groups = enumerate(headers.split(";"))
    return [(place, text.strip()) for place, group in groups for text in group.split(",") if text.strip()]


def joined(texts: list[str]) -> str:
    """The `merge` of columns of words."""
    return "; ".join(dict.fromkeys(texts))


class Record:
    """One row of a table. Each field that is declared by `column` is None where the cell is blank.

    Attributes:
        row: its number on the sheet.
        unread: the fields whose cells were refused. They are None too, but nothing more is said of them.
    """

    columns: ClassVar[dict[str, Column]] = {}
    row: int = 0
    unread: frozenset[str] = frozenset()

    def __init_subclass__(cls) -> None:
        own = {key: replace(each, key=key) for key, each in vars(cls).items() if isinstance(each, Column)}
        cls.columns = own | {key: each for key, each in cls.columns.items() if key not in own}
        for key in own:
            setattr(cls, key, None)

    def __init__(self, **values: Any) -> None:
        self.__dict__ = values

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"

    def has(self, key: str) -> bool:
        """Whether something was given for this field, whether or not it could be read."""
        return getattr(self, key) is not None or key in self.unread

    def fill(self, key: str, source: "Record") -> bool:
        """Take the field from `source` if this record has nothing for it. Gives whether it was taken."""
        if self.has(key) or not source.has(key):
            return False
        setattr(self, key, getattr(source, key))
        if key in source.unread:
            self.unread |= {key}
        return True

    def copy(self) -> Self:
        return copy.copy(self)


AnyRecord = TypeVar("AnyRecord", bound=Record)
IGNORE = Column("Ignore", "text", "A column that is not used, and of which nothing is said.", key="ignore")


@dataclass(frozen=True, eq=False)
class TableKind(Generic[AnyRecord]):
    """One kind of table. The record's first column is the one that names a row.

    Attributes:
        key: names it on the Columns sheet and in its settings.
        sheets: the names, in lower case, of a sheet that holds it.
        needs: the columns that it must have. Of those that are joined by "|", one is enough.
        help: of the setting that names its file, in the `section` of the settings. Without it there is none.
        beside: words that any of its headers may add without changing its meaning.
        passed_over: headers that are known to mean none of its columns, although they look like one.
        shared: the column that names an order or a product, and then those that stand on its first line only.
        watch: if it has the first of these columns, an unread column of quantities or statuses raises a
            check, whose remedy suggests the others.
        since: the first format version in which a sheet of its name counts by itself.
        last_shown: the column with which it ends on our own sheets. Those after it are for exports.
    """

    key: str
    label: str
    record: type[AnyRecord]
    sheets: tuple[str, ...]
    needs: str = ""
    help: str = ""
    section: str = "order"
    beside: str = ""
    passed_over: str = ""
    shared: tuple[str, ...] = ()
    watch: tuple[str, ...] = ()
    since: int = 1
    last_shown: str = ""

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The record's, and last the one for headers that are not to be used."""
        return self.record.columns | {IGNORE.key: replace(IGNORE, also=self.passed_over)}

    @property
    def on_our_sheet(self) -> list[Column]:
        keys = list(self.record.columns)
        return [self.columns[key] for key in keys[: keys.index(self.last_shown or keys[-1]) + 1]]

    @property
    def first(self) -> Column:
        return next(iter(self.columns.values()))
