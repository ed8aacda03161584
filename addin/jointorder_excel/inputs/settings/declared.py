"""Every setting, declared once: its label on the Settings sheet, its flag, its parser and its help."""

import codecs
import datetime as dt
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from jointorder import POLICIES
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, cell_text
from jointorder_excel.inputs.columns.column import Column, TableKind
from jointorder_excel.inputs.faults import Fault, Unreadable
from jointorder_excel.inputs.records.items import COLUMN, ITEMS, ItemRecord
from jointorder_excel.inputs.records.kinds import IN_FILES, KINDS
from jointorder_excel.inputs.settings.layouts import SYSTEMS, Layout, parse_layout
from jointorder_excel.inputs.values.checks import YES_NO
from jointorder_excel.inputs.values.currencies import CURRENCY, are_one
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.inputs.values.numbers import parse_figure, parse_number
from jointorder_excel.inputs.values.units import TIME_UNITS, days_in, letters_of, take_units, words

# Older versions lack some columns, settings and sheets, and read as they are. In them a newer name may mean
# something else, so it counts only once a setting names it.
FORMAT_VERSION = 3
SETTINGS_NAMES, COLUMNS_NAMES = ("settings",), ("columns",)  # of their sheets, in lower case
NOT = "not "  # before a column's name, as a choice on the Columns sheet


class Naming(NamedTuple):
    """The planner's word that the column `name` is under this header or letter. With none it is off."""

    name: str
    header: str


@dataclass(frozen=True)
class Settings:
    """The settings of one run, from the Settings sheet and the options.

    Attributes:
        files: the file that holds a table, by the key of its kind.
        namings: likewise, the header or letter to use for some of its columns.
        defaults: in `time_unit`, the value for a blank cell or an absent column.
        options: the keys that were given as options. A supplier's value among them replaces the table's.
        choices: what the planner chose on the Columns sheet, by table and then header.
        refused: faults that a later step found. Skip bad rows leaves their rows out.
        replan_every: in days.
    """

    time_unit: str = "year"
    policy: str = "qst"
    seed: int = 0
    decimal_mark: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    today: dt.date | None = None
    history_sheet: str | None = None
    history_from: Cell = None
    history_to: Cell = None
    history_period: str | None = None
    history_blanks: str | None = None
    history_exclude: str | None = None
    history_fit: str = "forecast"
    backtest_split: Cell = None
    history_sales: str | None = None
    replan_every: float | None = None
    fill_rate_counts: str = "units"
    layout: Layout = field(default_factory=Layout)
    our_address: str | None = None
    home_currency: str | None = None
    budget: float | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    namings: Mapping[str, tuple[Naming, ...]] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION
    defaults: ItemRecord = field(default_factory=ItemRecord)
    options: frozenset[str] = frozenset()
    choices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    refused: tuple[Fault, ...] = ()

    @property
    def day(self) -> dt.date:
        """The day to plan and order for."""
        return self.today or dt.date.today()

    def chosen(self, kind: TableKind[Any]) -> list[Naming]:
        """The choices on the Columns sheet for this kind of table. "not Status" turns that column off."""
        choices = self.choices.get(kind.key, {}).items()
        return [Naming(name.removeprefix(NOT), header * (NOT not in name)) for header, name in choices]


Parser = Callable[[Cell, Settings], Any]  # the settings above it in SETTINGS are known by then


@dataclass(frozen=True)
class Setting:
    """One setting. It has a parser, or it is the default of a `column` and is read like its cells.

    One that is about a `table` is kept under that table's key, among the `files` or the `namings`.
    """

    key: str
    label: str
    flag: str | None
    help: str
    section: str
    parse: Parser | None = None
    column: Column | None = None
    choices: tuple[str, ...] = ()
    metavar: str | None = None
    switch: bool = False
    repeat: bool = False
    table: tuple[Literal["files", "namings"], str] | None = None

    @property
    def default(self) -> Any:
        """The value when it is not given."""
        return None if self.column or self.table else getattr(Settings, self.key, None)


def _one_of(label: str, meanings: Mapping[str, Any], choices: tuple[str, ...]) -> Parser:
    def parse(cell: Cell, _: Settings) -> Any:
        text = cell_text(cell).casefold()
        for key in (text, letters_of(text)):
            if key in meanings:
                return meanings[key]
        raise Unreadable(
            f"This is not a choice for {label}.", f"Choose {', '.join(choices[:-1])} or {choices[-1]}."
        )

    return parse


def _time_unit(cell: Cell, _: Settings) -> str:
    units, rest = take_units(words(cell_text(cell)))
    if rest or len(units) != 1 or units[0] not in TIME_UNITS:
        raise Unreadable("This is not a choice for Time unit.", f"Choose one of {', '.join(TIME_UNITS)}.")
    return units[0]


def _text(cell: Cell, _: Settings) -> str:
    return cell_text(cell)


def _seed(cell: Cell, _: Settings) -> int:
    text = cell_text(cell)
    if not re.fullmatch(r"[0-9]{1,20}", text):
        raise Unreadable("Seed is not a whole number.", "Give 0 or more, such as 1.")
    return int(text)


def _format_version(cell: Cell, _: Settings) -> int:
    version = parse_number(cell, ".")
    if version is not None and version > FORMAT_VERSION:
        raise Unreadable(
            f"The workbook was written for a newer jointorder. This one reads format {FORMAT_VERSION}.",
            "Update jointorder.",
        )
    if version not in range(1, FORMAT_VERSION + 1):
        raise Unreadable("This is not a format version.", f"Put back {FORMAT_VERSION}.")
    return int(version or FORMAT_VERSION)


def _encoding(cell: Cell, _: Settings) -> str:
    try:
        b"\n\0\0\0".decode(cell_text(cell))
        return codecs.lookup(cell_text(cell)).name
    except (LookupError, ValueError):
        raise Unreadable(
            "This is not an encoding.", "Give a name such as utf-8, cp1252 or shift-jis."
        ) from None


def _namings(cell: Cell, _: Settings) -> tuple[Naming, ...]:
    pairs = [entry.partition("=") for entry in re.split(r"[;\n]", cell_text(cell)) if entry.strip()]
    if not all(name.strip() and sign for name, sign, _ in pairs):
        raise Unreadable("A column is named as ours=yours.", 'Type, for example, "Demand=Units shipped".')
    return tuple(Naming(name.strip(), header.strip()) for name, _, header in pairs)


def _days(cell: Cell, _: Settings) -> float | None:
    units, rest = take_units(words(cell_text(cell)))
    if YES_NO.get(cell_text(cell).casefold()) is False or rest == ("never",):
        return None
    if rest or len(units) != 1 or days_in(units[0]) < 1:
        raise Unreadable(
            "This is not a length of time.", 'Give one with its unit, such as "4 weeks", or "never".'
        )
    return days_in(units[0])


def _date(cell: Cell, settings: Settings) -> dt.date | None:
    moment = parse_date(cell, settings.date_order)
    return moment and moment.date()


def _budget(cell: Cell, settings: Settings) -> float | None:
    if cell_text(cell).casefold() in ("no limit", "none", "no"):
        return None
    figure = parse_figure(cell, settings.decimal_mark)
    if figure is None or figure.rest or figure.percent:
        raise Unreadable("Budget is not an amount of money.", "Type one, such as 5000, or leave it blank.")
    if not 0 <= figure.value <= limits.MONEY:
        problem = "Budget is negative." if figure.value < 0 else "Budget is too large."
        raise Unreadable(problem, "Give what you can spend today, or leave it blank for no limit.")
    if (named := CURRENCY.search(cell_text(cell))) and not are_one(
        named[0], settings.home_currency or named[0]
    ):
        raise Unreadable("Budget is not in the Home currency.", f"Give it in {settings.home_currency}.")
    return figure.value


def _as_typed(cell: Cell, _: Settings) -> Cell:
    return cell


def _setting(key: str, section: str, help: str, parse: Parser, **more: Any) -> Setting:
    label = key.replace("_", " ").capitalize()
    return Setting(key, label, more.pop("flag", f"--{key.replace('_', '-')}"), help, section, parse, **more)


def _choice(key: str, section: str, help: str, meanings: Mapping[str, Any], **synonyms: Any) -> Setting:
    spelled = {letters_of(text): value for text, value in meanings.items()}
    spelled |= {value: value for value in meanings.values() if isinstance(value, str)}
    parse = _one_of(key.replace("_", " ").capitalize(), spelled | synonyms, tuple(meanings))
    return _setting(key, section, help, parse, choices=tuple(meanings))


def _default(column: Column) -> Setting:
    flag = "--" + "-".join(words(column.name))
    metavar = {"share": "PERCENT", "days": "DAYS", "date": "DATE", "dates": "DATES", "whole": "N"}.get(
        column.kind, "X"
    )
    section = "levels" if column.role == "result" else "defaults"
    if column.key in ("joint_order_cost", "max_wait", "overall_fill_rate", "lost_sales"):
        section = "plan"
    choices = ("yes", "no") if column.kind == "flag" else ()
    return Setting(column.key, column.name, flag, column.help, section, None, column, choices, metavar)


def _file(kind: TableKind[Any]) -> Setting:
    return _setting(kind.key, kind.section, kind.help, _text, metavar="FILE", table=("files", kind.key))


def _naming(kind: TableKind[Any]) -> Setting:
    key, help = f"{kind.key}_columns", f'Likewise for the {kind.label} table: "{kind.first.name}=B".'
    if kind is ITEMS:
        key, help = "columns", 'Names a column by its header or letter: "Item=B; Demand (per week)=Sold".'
    flag = "--" + key.removesuffix("s").replace("_", "-")
    more = {"flag": flag, "metavar": "NAME=HEADER", "repeat": True, "table": ("namings", kind.key)}
    return _setting(key, "reading", help, _namings, **more)


NAMING = {kind: _naming(kind) for kind in KINDS}


def naming_remedy(kind: TableKind[Any], naming: str) -> str:
    """The setting and the option that say this, as in Columns (--column "Item=B")."""
    return f'{NAMING[kind].label} ({NAMING[kind].flag} "{naming}")'


# fmt: off
SETTINGS = (
    _setting("format_version", "workbook", "The layout of this workbook. Leave it as it is.",
             _format_version, flag=None),
    _setting("time_unit", "plan", "The unit of T, of costs per time, and of every header that names none.",
             _time_unit, choices=TIME_UNITS),
    _choice("policy", "plan",
            "The kind of ordering rule. qst is the simplest to run, and urgency the cheapest, most of all "
            "on order days.", {name: name for name in POLICIES}),
    _setting("seed", "plan", "Starts the random numbers. The same seed gives the same result.", _seed,
             metavar="N"),
    _choice("decimal_mark", "reading", "Settles numbers such as 1,234. Blank: taken from the other numbers.",
            {"point": ".", "comma": ","}, dot=".", period="."),
    _choice("date_order", "reading", "Settles dates such as 03/04/2024. Blank: taken from the other dates.",
            {name: name for name in ("dmy", "mdy", "ymd")}, dayfirst="dmy", monthfirst="mdy",
            ddmmyyyy="dmy", mmddyyyy="mdy"),
    _setting("encoding", "reading", "The encoding of a text file, such as cp1250. Blank: detected.",
             _encoding, metavar="NAME"),
    _choice("separator", "reading", "What stands between the fields of a text file. Blank: detected.",
            {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}, pipe="|"),
    _setting("sheet", "reading", "The sheet that holds the items. Blank: Items, or the likeliest.",
             _text, metavar="NAME"),
    *NAMING.values(),
    _setting("skip_bad_rows", "reading", "Plan the rows that can be planned, and list the others.",
             _one_of("Skip bad rows", YES_NO, ("yes", "no")), choices=("yes", "no"), switch=True),
    *(_default(column) for column in COLUMN.values() if column.has_default),
    _default(COLUMN["quantity_trigger"]),
    _default(COLUMN["time_trigger"]),
    _choice("fill_rate_counts", "plan",
            "Whether targets count units, or order lines that are served in full.",
            {name: name for name in ("units", "lines")}, orderlines="lines"),
    _setting("today", "plan", "The day to plan and order for. Blank: the computer's date.",
             _date, metavar="DATE"),
    *map(_file, IN_FILES),
    _setting("our_address", "monday", "Your name and address, for purchase orders. Put ; between its lines.",
             _text, metavar="TEXT"),
    _setting("home_currency", "monday",
             "That of plans, totals and the Budget, and of suppliers that have no Currency.",
             _text, metavar="NAME"),
    _setting("budget", "monday", "The most that today's orders may cost together, with any Freight. "
             "Blank is no limit.", _budget, metavar="X"),
    _setting("layout", "monday", f"The system that CSV files are for: {', '.join(SYSTEMS)}. Or your own "
             'headers: "Item=SKU; Quantity=Qty".', lambda cell, _: parse_layout(cell)),
    _setting("replan_every", "history", 'How long levels last before they are planned again, such as '
             '"4 weeks". A backtest does the same.', _days, metavar="TIME"),
    _setting("history_sheet", "history", "The sheet that holds the past sales.", _text, metavar="NAME"),
    _setting("history_from", "history", "The first date, or the header of the first period, to use.",
             _as_typed, metavar="WHEN"),
    _setting("history_to", "history", "The last date, or the header of the last period, to use.",
             _as_typed, metavar="WHEN"),
    _choice("history_period", "history", "What one column or line covers, where the file does not say.",
            {name: name for name in ("day", "week", "month", "quarter", "year", "none")}),
    _choice("history_blanks", "history", "Whether a blank period had no sales or was not recorded.",
            {name: name for name in ("zero", "missing")}),
    _setting("history_exclude", "history", 'Codes in the history that are not stock, such as "POST,BANK".',
             _text, metavar="CODES"),
    _setting("history_sales", "history", 'The values of a column that mark a sale: "Movement type=261,601".',
             _text, metavar="HEADER=VALUES"),
    _choice("history_fit", "history",
            "forecast follows level and season, and allows for error. plain takes the history's own "
            "averages.", {name: name for name in ("forecast", "plain")}),
    _setting("backtest_split", "history", "Where a backtest stops fitting and starts replaying: a date, or a "
             "share such as 70%. Blank: two thirds.", _as_typed, flag="--split", metavar="WHEN"),
)
# fmt: on
SETTING = {setting.key: setting for setting in SETTINGS}
