"""An item table's rows to Items: defaults, fitted demand, and the checks that span several cells."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from jointorder import BatchSizes
from jointorder_excel.inputs.columns.plausibility import holding_mix_up
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.prospects import parse_prospect
from jointorder_excel.inputs.values.units import DAYS

HasSold = Callable[..., bool]  # of an item's code. With True after it: whatever its supplier

_PENALTIES = ("backorder_cost", "shortage_cost", "fill_rate_target", "overall_fill_rate")
_AS_TYPED = (
    *(*_PENALTIES, "order_cost", "minimum_order", "maximum_order", "shelf_life", "lost_sales"),
    *("lead_time_spread", "demand_error", "weight", "volume"),
)
_HOLDING = ("holding_cost", "unit_cost", "holding_rate")
_IF_ABSENT = {
    "demand": "Add it, or estimate it from past sales with --history.",
    "holding_cost": "Add it, or Unit cost and Holding rate. For all items, give --holding-cost, or "
    "--unit-cost and --holding-rate.",
    "shortage_cost": "Lost sales need it, or a fill rate target: Backorder cost does not apply to them. "
    "For all "
    "items, give --shortage-cost or --fill-rate-target.",
    "backorder_cost": "With no penalty for shortage no stock would be kept. Add Backorder cost, "
    "Shortage cost or Fill rate target, or give one for all items, such as --fill-rate-target 95%.",
}
_ONE_AT_A_TIME = BatchSizes()


@dataclass(slots=True)
class Entry:
    """One row of the item table. `fields` are None if the row has a fault.

    `may_sell`: a forecast may give it demand, so it needs its costs whatever is typed.
    """

    index: int
    values: dict[str, Any]
    fields: dict[str, Any] | None = None
    may_sell: bool = False

    @property
    def supplier(self) -> str:
        name = self.values.get("supplier", "")
        return "" if name is BAD else name

    @property
    def location(self) -> str:
        name = self.values.get("location", "")
        return "" if name is BAD else name


def supplier_key(name: str) -> str:
    """The same for names that differ only in case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def read_entries(table: Table) -> list[Entry]:
    """Every data row, in order."""
    return [Entry(index, values) for index, values in zip(table.indexes, table.records(), strict=True)]


def build_items(
    table: Table, entries: list[Entry], settings: Settings, findings: Findings, needs_costs: bool
) -> None:
    """Fill each entry's blanks from the defaults, check it, and give it the `fields` of its Item."""
    builder = _Builder(table, settings, findings)
    for entry in entries:
        builder.build(entry, needs_costs)
    for key in sorted(builder.defaults.keys() & settings.options - builder.defaults_used):
        name, flag = COLUMN[key].name, SETTING[key].flag
        findings.notes.append(f"{flag} changes nothing: it fills blanks, and no item is without its {name}.")


def check_names(table: Table, entries: list[Entry], findings: Findings) -> None:
    """Every row has a code, once for its supplier, and a supplier if any row has one."""
    if "item" not in table.values:
        findings.faults.append(table.missing_column("Item", "Add one with each item's code."))
        return
    has_suppliers = any(entry.supplier for entry in entries)
    seen: dict[tuple[str, str], Entry] = {}
    exact: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        code = entry.values.get("item")
        if has_suppliers and "supplier" not in entry.values:
            fault = table.fault(entry.index, "supplier", "Supplier is missing.", "Type it on every row.")
            findings.refuse_row(entry.index, fault)
            entry.values["supplier"] = BAD
        if code is None:
            fault = table.fault(entry.index, "item", "Item is missing.", "Type its code, or delete the row.")
            findings.refuse_row(entry.index, fault)
        if code is None or code is BAD:
            continue
        supplier = supplier_key(f"{entry.supplier}, {entry.location}")
        twin = exact.setdefault((supplier, code), entry)
        alike = seen.setdefault((supplier, code.casefold()), entry)
        if twin is not entry:
            problem = f"This item is also in row {table.sheet.first_row + twin.index}."
            remedy = "Keep one row for each item of a supplier, or add a Location column."
            findings.refuse_row(entry.index, table.fault(entry.index, "item", problem, remedy))
        elif alike is not entry:
            problem = "This code differs from an earlier one only in case. They are planned as two items."
            findings.doubts.append(
                table.fault(entry.index, "item", problem, "If they are one, keep one row.")
            )


class _Builder:
    def __init__(self, table: Table, settings: Settings, findings: Findings) -> None:
        self.table, self.time_unit, self.findings = table, settings.time_unit, findings
        self.defaults = {
            key: value for key, value in settings.defaults.items() if COLUMN[key].scope == "item"
        }
        self.defaults_used: set[str] = set()
        self.told_absent: set[str] = set()

    def build(self, entry: Entry, needs_costs: bool) -> None:
        values = entry.values
        if self.defaults:
            self.fill(values)
        demand = values.get("demand")
        if demand is None:
            self.lacks(entry, "demand", "Demand is missing.", "Type the units per time unit, or 0.")
        live = (demand != 0 or entry.may_sell) and needs_costs
        if live and "lead_time" not in values:
            self.lacks(entry, "lead_time", "Lead time is missing.", "Type it, or 0 for none.")
        holding = self.holding_cost(entry, live)
        if live and not any(map(values.get, _PENALTIES)):
            key = next((key for key in _PENALTIES if key in self.table.values), _PENALTIES[0])
            remedy = "Give a Backorder cost, a Shortage cost or a Fill rate target above 0."
            self.lacks(
                entry, key, "Running out of this item costs nothing, so no stock would be kept.", remedy
            )
        elif live and values.get("lost_sales") is True and not any(map(values.get, _PENALTIES[1:])):
            problem = (
                "Customers do not wait for this item, so Backorder cost does not apply, and a lost sale is "
                "free."
            )
            self.lacks(entry, "shortage_cost", problem, "Give a Shortage cost or a Fill rate target.")
        batch = self.batch(entry)
        self.read_earlier_forecast(entry)
        unread = self.findings.faults and any(value is BAD for value in values.values())
        if unread or self.told_absent or "item" not in values or entry.index in self.findings.row_faults:
            return
        entry.fields = {key: values[key] for key in _AS_TYPED if values.get(key)} | {
            "name": values["item"],
            "demand": values["demand"] * needs_costs,
            "lead_time": values.get("lead_time", 0.0),
            "holding_cost": holding,
            "batch": batch,
            "pack_size": values.get("pack_size") or 1,
            "unit_cost": values.get("unit_cost"),
        }

    def fill(self, values: dict[str, Any]) -> None:
        """An item's own price and batch sizes come before a default Holding cost and Batch mean."""
        own_holding = "unit_cost" in values and ("holding_rate" in values or "holding_rate" in self.defaults)
        own_holding = own_holding or ("holding_rate" in values and "unit_cost" in self.defaults)
        passed_over = {
            "holding_cost": own_holding,
            "holding_rate": "holding_cost" in values,
            "batch_mean": "batch_sizes" in values,
        }
        for key, default in self.defaults.items():
            if key not in values and not passed_over.get(key):
                values[key] = default
                self.defaults_used.add(key)

    def holding_cost(self, entry: Entry, live: bool) -> float:
        direct, price, rate = map(entry.values.get, _HOLDING)
        if BAD in (direct, price, rate):
            return 0.0
        if direct and price and (doubt := holding_mix_up(direct, price, self.time_unit)):
            self.findings.doubts.append(self.table.fault(entry.index, "holding_cost", *doubt))
        cost = direct if direct is not None else (price or 0.0) * (rate or 0.0)
        if cost or not live:
            return cost
        if direct is None and (price is not None or rate is not None):
            key, value = (
                ("unit_cost", price) if rate or (price == 0 and rate is None) else ("holding_rate", rate)
            )
            if key not in self.table.values and value is None and "holding_cost" in self.table.values:
                key = "holding_cost"
        else:
            key = next((key for key in _HOLDING if key in self.table.values), "holding_cost")
        state = "0" if entry.values.get(key) == 0 else "missing"
        self.lacks(
            entry,
            key,
            f"{COLUMN[key].name} is {state}, so stock would be free and no level is best.",
            "Give a Holding cost above 0, or a Unit cost and a Holding rate.",
        )
        return 0.0

    def batch(self, entry: Entry) -> BatchSizes:
        listed, mean = entry.values.get("batch_sizes"), entry.values.get("batch_mean")
        if listed is None or listed is BAD:
            return _ONE_AT_A_TIME if mean is None or mean is BAD else BatchSizes.geometric(max(mean, 1))
        if mean is not None and mean is not BAD and mean != 1 and abs(mean / listed.mean - 1) > 0.01:
            problem = "Batch mean is not used, because it is not the mean of this item's Batch sizes."
            self.findings.doubts.append(
                self.table.fault(entry.index, "batch_mean", problem, "Clear one of them.")
            )
        return listed

    def read_earlier_forecast(self, entry: Entry) -> None:
        text, demand = entry.values.get("prospect"), entry.values.get("demand")
        if not isinstance(text, str) or demand in (None, BAD):
            return
        try:
            if earlier := parse_prospect(text, entry.values["demand"], 7 / DAYS[self.time_unit]):
                entry.values["earlier"] = earlier
        except Unreadable as refusal:
            fault = self.table.fault(entry.index, "prospect", refusal.problem, refusal.remedy)
            self.findings.refuse_row(entry.index, fault)

    def lacks(self, entry: Entry, key: str, problem: str, remedy: str) -> None:
        """Refuse the row, or, where the whole column is absent, the table, once."""
        if key in self.table.values or key in entry.values:
            self.findings.refuse_row(entry.index, self.table.fault(entry.index, key, problem, remedy))
        elif key not in self.told_absent:
            self.told_absent.add(key)
            remedy = _IF_ABSENT.get(key, f"Add it, or give one value for all items with {SETTING[key].flag}.")
            self.findings.faults.append(self.table.missing_column(COLUMN[key].name, remedy))
