"""What reading gives: a Problem for each supplier, and what else the rows held."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

from jointorder import Calendar, Levels, Problem, Rule
from jointorder_excel.inputs.faults import Fault, InputError
from jointorder_excel.inputs.findings import ColumnUse
from jointorder_excel.inputs.records.items import ItemRecord, SupplierRecord, SupplierTerms
from jointorder_excel.inputs.records.lists import LogLine, OrderLine, StockLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.price_breaks import price_at
from jointorder_excel.inputs.values.prospects import Earlier
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.ahead import Forecasting
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.set_aside import Oddity

if TYPE_CHECKING:  # it is slow to import
    from jointorder import Sales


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


class InKit(NamedTuple):
    """A kit's row, and the units of an item in one of it."""

    kit: "ItemRow"
    units: float


class LeadTimes(NamedTuple):
    """One supplier's, in days."""

    supplier: str
    stated: float | None
    real: float
    spread: float
    receipts: int
    is_used: bool


class ItemRow(ItemRecord):
    """An item's row, in the time unit and with defaults filled in, and what the other tables say of it.

    Attributes:
        is_stock: it is no service, kit or the like. Only such rows are in a group.
        retired: why it is never ordered, if that is so.
        heir: the row of the item that has taken its place.
        may_sell: a forecast may give it demand, so it needs its costs whatever is typed.
        bought_in, in_one_bought: its purchase unit and the stock units in one, where they are known.
        unlisted: what is On order beyond the lines of the open orders.
        earlier: its Forecast ahead, if that still counts.
        typed_demand: the Demand that was typed beside a history. `as_typed` is that if a forecast moved it.
        oddities: what was set aside of its history.
        sales: its history with that of the items that it replaces, in the planner's units.
        is_uncounted: there is a Stock list, and it does not give the item's stock.
        listed: its lines among the open orders, whatever has become of them.
        logged: its lines in the order log. `unseen` are those that count as on order by the log alone.
        cut: what the planner took off its line of the supplier's last order.
        is_kit: the Kits list gives its parts. `kits` are those that the item is in, through kits of kits.
    """

    is_stock: bool = True
    retired: str = ""
    heir: int | None = None
    may_sell: bool = False
    bought_in: str | None = None
    in_one_bought: float | None = None
    open_orders: tuple[OpenOrder, ...] = ()
    unlisted: OpenOrder | None = None
    changes: tuple[ForecastChange, ...] = ()
    promotions: tuple[Promoted, ...] = ()
    earlier: Earlier | None = None
    typed_demand: float | None = None
    as_typed: float | None = None
    oddities: tuple[Oddity, ...] = ()
    sales: "Sales | None" = None
    is_uncounted: bool = False
    listed: tuple[OrderLine, ...] = ()
    logged: tuple[LogLine, ...] = ()
    unseen: tuple[LogLine, ...] = ()
    cut: float = 0.0
    is_kit: bool = False
    kits: tuple[InKit, ...] = ()

    @property
    def code(self) -> str:
        return self.item or ""

    @property
    def planned(self) -> tuple[object, ...]:
        """The forecast changes and the promotions of the item and of its kits."""
        rows = self, *(each.kit for each in self.kits)
        return tuple(each for row in rows for each in (*row.changes, *row.promotions))

    @property
    def rate(self) -> float:
        """What one unit of the item's currency counts for in the Home currency."""
        return self.exchange_rate or 1.0

    def price_of(self, quantity: float) -> float | None:
        """In the supplier's currency, for each unit on a line of this quantity."""
        return price_at(self.unit_cost, self.price_breaks, quantity)

    @property
    def home_cost(self) -> float | None:
        """The Unit cost in the Home currency."""
        return self.unit_cost and self.unit_cost * self.rate

    @property
    def usable(self) -> float | None:
        """What is on hand and can be sold, if On hand is given. Below 0, customers are waiting."""
        return self.on_hand and self.on_hand - min(self.unusable or 0, max(self.on_hand, 0))


@dataclass(frozen=True)
class Group:
    """One supplier, at one location.

    Attributes:
        rows: in the order of the problem's items.
        measure: turns the planner's quantities into those of the problem, and back.
        supplier_row: its row on the Suppliers sheet.
        rule: the typed levels, or None with the reasons in `rule_faults`.
        has_levels: whether any S is typed. `given` are each row's levels, where they are complete.
        name, location: which the problem's supplier joins in one label.
        has_working_days: nothing is ordered or delivered at weekends.
    """

    problem: Problem
    rows: tuple[ItemRow, ...]
    terms: SupplierTerms
    measure: Measure
    supplier_row: int | None
    rule: Rule | None
    rule_faults: tuple[Fault, ...]
    has_levels: bool
    name: str
    location: str
    has_working_days: bool
    given: tuple[Levels | None, ...]

    @property
    def currency(self) -> str:
        return self.rows[0].currency or ""

    @property
    def rate(self) -> float:
        return self.rows[0].rate

    def calendar(self, today: dt.date, time_unit: str, last_order: dt.date | None = None) -> Calendar:
        weekdays = self.terms.order_days.weekdays if self.terms.order_days else ()
        closed = self.terms.closed or ()
        return Calendar(today, DAYS[time_unit], last_order, weekdays, closed, self.has_working_days)


@dataclass(frozen=True)
class Study:
    """Everything that was read. Groups are in the order of their first items.

    Attributes:
        checks: what the planner must see above the result.
        notes: how the input was read, where there is little doubt.
        skipped: why each row was left out by Skip bad rows.
        doubts: the cells that the checks and notes are about.
        not_stock: the rows of services, kits and the like, and an item's further bins.
        stock_columns: the keys of the stock figures that the item table or the Stock list has.
        logs: the order log, on a sheet and in a file. `newly_seen` are its orders that need no longer count.
        forecasting: where the demand came from, if not from the item table alone.
        missing_rate: where an Exchange rate is lacking, so that the suppliers' money cannot be added up.
    """

    settings: Settings
    groups: tuple[Group, ...]
    checks: tuple[str, ...]
    notes: tuple[str, ...]
    skipped: tuple[Fault, ...]
    doubts: tuple[Fault, ...]
    items: Table[ItemRow]
    suppliers: Table[SupplierRecord] | None
    columns: tuple[ColumnUse, ...]
    has_open_orders: bool
    lead_times: tuple[LeadTimes, ...]
    not_stock: tuple[ItemRow, ...]
    stock_columns: frozenset[str]
    stock_list: Table[StockLine] | None
    logs: tuple[Table[LogLine], ...]
    newly_seen: tuple[str, ...] = ()
    forecasting: Forecasting | None = None
    missing_rate: Fault | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.checks, *self.notes

    @property
    def rows(self) -> list[ItemRow]:
        return [row for group in self.groups for row in group.rows]

    @property
    def adds_up(self) -> bool:
        """Whether a total of money over all the suppliers means anything."""
        return self.missing_rate is None or len(self.groups) == 1

    def saying(self, checks: Iterable[str] = (), notes: Iterable[str] = ()) -> Self:
        """The study with these added."""
        return replace(
            self, checks=tuple(dict.fromkeys((*self.checks, *checks))), notes=(*self.notes, *notes)
        )

    def rules(self) -> tuple[Rule, ...]:
        """Each group's typed levels. Raises InputError unless all are complete."""
        faults = dict.fromkeys(fault for group in self.groups for fault in group.rule_faults)
        if faults:
            raise InputError(faults)
        return tuple(group.rule for group in self.groups if group.rule)
