"""The Receipts list: how long deliveries really took."""

import statistics
from collections.abc import Sequence

from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.records.lists import Receipt
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.units import DAYS, letters_of
from jointorder_excel.phrases import counted
from jointorder_excel.study.codes import Items, name_key
from jointorder_excel.study.model import ItemRow, LeadTimes

_FEWEST_RECEIPTS = 3  # for a mean and a spread


def measure_lead_times(table: Table[Receipt], items: Items, settings: Settings) -> tuple[LeadTimes, ...]:
    """Put the receipts' mean and spread in the place of each item's: its own, or else its supplier's."""
    by_supplier, by_row = _days_taken(table, items)
    measured = [
        _measure([row for row in items.rows if name_key(row.supplier) == key], days, by_row, settings)
        for key, days in by_supplier.items()
        if days
    ]
    shown = [
        f"{each.supplier or 'all items'} {each.real:.0f} ± {each.spread:.0f} days"
        + (f" (stated {each.stated:.0f})" if each.stated else "")
        for each in measured
        if each.is_used
    ]
    if shown:
        table.findings.notes.append(f"Lead times are those of the receipts: {some(shown)}.")
    elif table.records:
        table.findings.checks.append(
            "There are too few receipts to go by, so the stated lead times are kept."
        )
    return tuple(measured)


def _days_taken(table: Table[Receipt], items: Items) -> tuple[dict[str, list[int]], dict[int, list[int]]]:
    """By the key of each supplier, and by each item's row."""
    by_supplier: dict[str, list[int]] = {name_key(row.supplier): [] for row in items.rows}
    spelt = {letters_of(key): key for key in by_supplier if letters_of(key)}
    by_row: dict[int, list[int]] = {}
    odd, foreign = [], 0
    for line in table.sound():
        supplier = name_key(line.supplier)
        if supplier not in by_supplier:
            supplier = spelt.get(letters_of(supplier), supplier)
        rows = [
            row
            for row in items.find(line)
            if not (supplier and row.supplier) or name_key(row.supplier) == supplier
        ]
        supplier = name_key(rows[0].supplier) if rows else supplier
        if not (line.order_date and line.received_date) or line.received_date <= line.order_date:
            odd.append(str(line.row))
        elif supplier not in by_supplier or not (rows or line.supplier):
            foreign += 1
        else:
            for days in (by_supplier[supplier], *(by_row.setdefault(row.row, []) for row in rows)):
                days.append((line.received_date - line.order_date).days)
    notes, name = table.findings.notes, table.sheet.name
    if odd:
        notes.append(
            f"{name}: Left out {counted(len(odd), 'line')} not received after the order date (rows "
            f"{some(odd)})."
        )
    if foreign:
        notes.append(f"{name}: Left out {counted(foreign, 'line')} of other items and suppliers.")
    return by_supplier, by_row


def _measure(
    rows: Sequence[ItemRow], days: Sequence[int], by_row: dict[int, list[int]], settings: Settings
) -> LeadTimes:
    """One supplier's. An item with few receipts of its own keeps its place among the stated lead times."""
    unit_days = DAYS[settings.time_unit]
    typed = [row.lead_time if row.has("lead_time") else settings.defaults.lead_time for row in rows]
    times = [time for time in typed if time is not None]
    stated = statistics.fmean(times) * unit_days if times else None
    real, spread = statistics.fmean(days), statistics.stdev(days) if days[1:] else 0.0
    is_used = len(days) >= _FEWEST_RECEIPTS
    for row, time in zip(rows, typed, strict=True) if is_used else ():
        own, scale = (
            by_row.get(row.row, []),
            time * unit_days / stated if stated and time is not None else 1.0,
        )
        mean, deviation = real * scale, spread * scale
        if len(own) >= _FEWEST_RECEIPTS:
            mean, deviation = statistics.fmean(own), statistics.stdev(own)
        row.lead_time = mean / unit_days
        if not row.has("lead_time_spread"):
            row.lead_time_spread = deviation / unit_days
    return LeadTimes(rows[0].supplier or "", stated, real, spread, len(days), is_used)
