"""What the lists say of the items: open orders with their dates, real lead times, and changes to the
forecast.
"""

import datetime as dt
import math
import statistics
from collections.abc import Iterator, Sequence

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import Unreadable, some
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.lists import EXAMPLE, Items, read_list, refuse_line
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.numbers import infer_decimal_mark, parse_figure
from jointorder_excel.inputs.values.units import DAYS, letters_of
from jointorder_excel.phrases import counted
from jointorder_excel.study.items import Entry, supplier_key
from jointorder_excel.study.model import ForecastChange, LeadTimes, OpenOrder

_FEWEST_RECEIPTS = 3  # for a mean and a spread
_AMOUNTS = ("percentage", "quantity", "change")
_MOST_AS_SHARE = 5  # a workbook keeps 150% as 1.5, and nobody changes a forecast by 5% or less that way


def add_open_orders(
    sheets: Sequence[Sheet], entries: Sequence[Entry], settings: Settings, findings: Findings
) -> Table | None:
    """Give each entry its "open_orders". Where the list has lines for an item, they are what is on order."""
    found, items = read_list("open_orders", sheets, settings, findings), Items.of(entries)
    table, lines = found or (None, [])
    for line in lines:
        assert table is not None
        values, rows = line.values, items.find(line)
        rows = [row for row in rows if "retired" not in row.values] or rows
        if not rows and values.get("note") == EXAMPLE:
            findings.notes.append(f"{table.sheet.name}: The example's line is not used. You can delete it.")
        elif len(rows) != 1:
            problem = (
                "This item is in more than one row of the item table."
                if rows
                else "This item is not in the item table."
            )
            remedy = (
                "Give the line its Supplier or Location." if rows else "Correct the code, or delete the line."
            )
            refuse_line(findings, settings, table.fault(line.index, "item", problem, remedy))
        elif "quantity" not in values:
            refuse_line(
                findings, settings, table.fault(line.index, "quantity", "Quantity is missing.", "Type it.")
            )
        elif values.get("due_date", dt.date.max) < values.get("order_date", dt.date.min):
            refuse_line(
                findings,
                settings,
                table.fault(
                    line.index, "due_date", "It is due before it was ordered.", "Correct one of the dates."
                ),
            )
        elif values["quantity"]:
            order = OpenOrder(values["quantity"], values.get("due_date"), values.get("order_date"))
            rows[0].values["open_orders"] = (*rows[0].values.get("open_orders", ()), order)
    unlisted = []
    for entry in entries:
        values = entry.values
        listed, typed, due = (
            values.get("open_orders", ()),
            values.get("on_order", 0),
            values.pop("due_date", None),
        )
        if typed is not BAD and typed > (on_list := sum(order.units for order in listed)):
            values["unlisted"] = typed - on_list, None if due is BAD else due
        if typed is not BAD and (listed or (due and due is not BAD and typed)):
            rest = typed - sum(order.units for order in listed)
            unlisted += [values["item"]] if rest > 0 and listed and not due else []
            values["open_orders"] = (*listed, *([OpenOrder(rest, due, None)] if rest > 0 else []))
            values["on_order"] = sum(order.units for order in values["open_orders"])
    if unlisted:
        findings.notes.append(
            f"On order is more than the open orders add up to, and the rest has no date: {some(unlisted)}."
        )
    return table


def measure_lead_times(
    sheets: Sequence[Sheet], entries: Sequence[Entry], settings: Settings, findings: Findings
) -> tuple[LeadTimes, ...]:
    """Put the receipts' mean and spread in the place of each item's: its own, or else its supplier's."""
    table, lines = read_list("receipts", sheets, settings, findings) or (None, [])
    items, unit_days = Items.of(entries if lines else ()), DAYS[settings.time_unit]
    by_supplier: dict[str, list[int]] = {supplier_key(entry.supplier): [] for entry in entries}
    spelt = {letters_of(key): key for key in by_supplier if letters_of(key)}
    by_row: dict[int, list[int]] = {}
    odd, foreign = [], 0
    for line in lines:
        assert table is not None
        ordered, received, rows = (
            line.values.get("order_date"),
            line.values.get("received_date"),
            items.find(line),
        )
        supplier = supplier_key(line.supplier)
        if supplier not in by_supplier:
            supplier = spelt.get(letters_of(supplier), supplier)
        rows = [
            row for row in rows if not (supplier and row.supplier) or supplier_key(row.supplier) == supplier
        ]
        supplier = supplier_key(rows[0].supplier) if rows else supplier
        if not (ordered and received) or received <= ordered:
            odd.append(str(table.sheet.first_row + line.index))
        elif supplier not in by_supplier or not (rows or line.supplier):
            foreign += 1
        else:
            for days in (by_supplier[supplier], *(by_row.setdefault(row.index, []) for row in rows)):
                days.append((received - ordered).days)
    if table and odd:
        findings.notes.append(
            f"{table.sheet.name}: "
            f"Left out {counted(len(odd), 'line')} not received after the order date (rows {some(odd)})."
        )
    if table and foreign:
        findings.notes.append(
            f"{table.sheet.name}: Left out {counted(foreign, 'line')} of other items and suppliers."
        )
    measured = []
    for key, days in by_supplier.items():
        own = [entry for entry in entries if supplier_key(entry.supplier) == key] if days else []
        typed = [entry.values.get("lead_time", settings.defaults.get("lead_time")) for entry in own]
        stated = (
            statistics.fmean(times) * unit_days
            if (times := [time for time in typed if isinstance(time, float)])
            else None
        )
        if days:
            measured.append(
                LeadTimes(
                    own[0].supplier,
                    stated,
                    statistics.fmean(days),
                    statistics.stdev(days) if days[1:] else 0.0,
                    len(days),
                    len(days) >= _FEWEST_RECEIPTS,
                )
            )
        for entry, time in zip(own, typed, strict=True) if len(days) >= _FEWEST_RECEIPTS else ():
            mine = by_row.get(entry.index, [])
            scale = (
                time * unit_days / stated
                if len(mine) < _FEWEST_RECEIPTS and stated and isinstance(time, float)
                else 1.0
            )
            mean, spread = (
                (statistics.fmean(mine), statistics.stdev(mine))
                if len(mine) >= _FEWEST_RECEIPTS
                else measured[-1][2:4]
            )
            entry.values["lead_time"] = mean * scale / unit_days
            entry.values.setdefault("lead_time_spread", spread * scale / unit_days)
    if measured:
        shown = [
            f"{each.supplier or 'all items'} {each.real:.0f} ± {each.spread:.0f} days"
            + (f" (stated {each.stated:.0f})" if each.stated else "")
            for each in measured
            if each.is_used
        ]
        findings.notes.append(
            f"Lead times are those of the receipts: {some(shown)}."
            if shown
            else "There are too few receipts to go by, so the stated lead times are kept."
        )
    return tuple(measured)


def add_changes(
    sheets: Sequence[Sheet], entries: Sequence[Entry], settings: Settings, findings: Findings
) -> None:
    """Give each entry its "changes". A category's quantity is shared equally among its items."""
    table, lines = read_list("forecast_changes", sheets, settings, findings) or (None, [])
    items, said = Items.of(entries if lines else ()), []
    mark = _decimal_mark(table, settings) if table else None
    for line in lines:
        assert table is not None
        values, key = line.values, "item" if "item" in line.values else "category"
        rows = [row for row in items.named(line) if "retired" not in row.values]
        first, last = values.get("first"), values.get("last")
        try:
            if key not in values:
                key = "item" if "item" in table.header.positions else key
                raise Unreadable("The line does not say what changes.", "Give an Item or a Category.")
            if not rows:
                raise Unreadable(
                    f"The item table has no such {key} that is still ordered.",
                    "Correct it, or delete the line.",
                )
            key = "last"
            if first and last and last < first:
                raise Unreadable("To is before From.", "Put the earlier date first.")
            key = next((each for each in _AMOUNTS if each in values), "percentage")
            (share, units), *others = [*_amounts(table, line, mark)] or [(-math.inf, 0.0)]
            if others or share < -1:
                raise Unreadable(
                    "A change is one percentage, from -100% up, or one quantity.", "Give one of them."
                )
            if units and not last:
                raise Unreadable("A quantity needs a last day to be spread over.", "Give To.")
        except Unreadable as refusal:
            refuse_line(findings, settings, table.fault(line.index, key, refusal.problem, refusal.remedy))
            continue
        for row in rows:
            row.values["changes"] = (
                *row.values.get("changes", ()),
                ForecastChange(first, last, 1 + share, (units or 0) / len(rows)),
            )
        amount = f"{units:+,g} units" if units else f"{share:+.0%}"
        said.append(
            f"{values.get('item') or values['category']} {amount} from "
            f"{first or 'now'}{f' to {last}' if last else ''}"
        )
    if said:
        findings.notes.append(f"The forecast is changed: {some(said)}.")


def _decimal_mark(table: Table, settings: Settings) -> str | None:
    places = [table.header.positions[key] for key in _AMOUNTS if key in table.header.positions]
    cells = (table.sheet.cell(index, place) for index in table.indexes for place in places)
    return settings.decimal_mark or infer_decimal_mark(cells, table.sheet.separator)


def _amounts(table: Table, line: Entry, mark: str | None) -> Iterator[tuple[float, float]]:
    """A share and units, for each of the line's cells that has either."""
    for key in line.values.keys() & _AMOUNTS:
        place = table.header.positions[key]
        cell, formats = table.sheet.cell(line.index, place), table.sheet.number_formats
        if (figure := parse_figure(cell, mark)) is None:
            continue
        is_share = figure.percent or "%" in ((formats and formats(place)) or {}).get(line.index, "")
        if is_share or (key != "quantity" and abs(figure.value) < 1):
            yield figure.value, 0.0
        elif key == "percentage":
            yield (
                figure.value
                / (1 if abs(figure.value) <= (1 if isinstance(cell, str) else _MOST_AS_SHARE) else 100),
                0.0,
            )
        else:
            yield 0.0, figure.value
