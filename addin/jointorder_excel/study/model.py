"""What reading gives: a Problem for each supplier, and what else the rows held."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from jointorder import Calendar, Problem, Rule
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import Fault, InputError, fault_at
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.column_uses import ColumnUse
from jointorder_excel.inputs.values.dates import OrderDays
from jointorder_excel.inputs.values.units import DAYS

if TYPE_CHECKING:
    from jointorder_excel.study.forecasting import Forecasting


@dataclass(frozen=True)
class Layout:
    """Where a table is. Rows and columns are numbered as on the sheet, from 1.

    Attributes:
        header_row: the last row of the header.
        columns: by column key.
        units: by column key, the time unit that the header states.
    """

    sheet: Sheet
    header_row: int
    columns: Mapping[str, int]
    units: Mapping[str, str]

    def fault(self, row: int, key: str, problem: str, remedy: str) -> Fault:
        """A fault of one row's cell in this column, or of its first cell if there is no such column."""
        column = self.columns.get(key, min(self.columns.values()))
        sheet = self.sheet
        return fault_at(sheet, row - sheet.first_row, column - sheet.first_column, problem, remedy)


class OpenOrder(NamedTuple):
    units: float
    due: dt.date | None
    ordered: dt.date | None


class ForecastChange(NamedTuple):
    first: dt.date | None
    last: dt.date | None
    factor: float
    units: float


class Promoted(NamedTuple):
    first: dt.date
    last: dt.date
    discount: float | None


class LeadTimes(NamedTuple):
    """One supplier's, in days."""

    supplier: str
    stated: float | None
    real: float
    spread: float
    receipts: int
    is_used: bool


@dataclass(frozen=True, slots=True)
class ItemRow:
    """An item's row on the sheet, and its values by column key: in the time unit, with defaults filled in."""

    row: int
    values: Mapping[str, Any]

    @property
    def description(self) -> str:
        return self.values.get("description", "")

    @property
    def on_hand(self) -> int | None:
        """None if it is not given. Below 0, customers are waiting for that many units."""
        return self.values.get("on_hand")

    @property
    def on_order(self) -> int:
        return self.values.get("on_order", 0)

    @property
    def backorders(self) -> int:
        return self.values.get("backorders", 0)


@dataclass(frozen=True)
class Group:
    """One supplier.

    Attributes:
        rows: in the order of the problem's items.
        values: the supplier's own values by column key.
        supplier_row: its row on the Suppliers sheet.
        rule: the typed levels, or None with the reasons in `rule_faults`.
        has_levels: whether any S is typed.
        name, location: which the problem's supplier joins in one label.
    """

    problem: Problem
    rows: tuple[ItemRow, ...]
    values: Mapping[str, Any]
    supplier_row: int | None = None
    rule: Rule | None = None
    rule_faults: tuple[Fault, ...] = ()
    has_levels: bool = False
    name: str = ""
    location: str = ""

    @property
    def order_days(self) -> OrderDays | None:
        return self.values.get("order_days")

    @property
    def last_order_date(self) -> dt.date | None:
        return self.values.get("last_order_date")

    def calendar(self, today: dt.date, time_unit: str, last_order: dt.date | None = None) -> Calendar:
        weekdays = self.order_days.weekdays if self.order_days else ()
        works = self.values.get("working_days", False)
        return Calendar(today, DAYS[time_unit], last_order, weekdays, self.values.get("closed", ()), works)


@dataclass(frozen=True)
class Study:
    """Everything that was read. Groups are in the order of their first items.

    Attributes:
        skipped: why each row was left out by Skip bad rows.
        doubts: the cells that the warnings are about.
        forecasting: where the demand came from, if not from the item table alone.
        checks: what the planner must see above the result.
    """

    settings: Settings
    groups: tuple[Group, ...]
    warnings: tuple[str, ...]
    skipped: tuple[Fault, ...]
    doubts: tuple[Fault, ...]
    items: Layout
    suppliers: Layout | None = None
    columns: tuple[ColumnUse, ...] = ()
    open_orders: Layout | None = None
    lead_times: tuple[LeadTimes, ...] = ()
    forecasting: Forecasting | None = None
    checks: tuple[str, ...] = ()

    def rules(self) -> tuple[Rule, ...]:
        """Each group's typed levels. Raises InputError unless all are complete."""
        faults = dict.fromkeys(fault for group in self.groups for fault in group.rule_faults)
        if faults:
            raise InputError(faults)
        return tuple(group.rule for group in self.groups if group.rule)
