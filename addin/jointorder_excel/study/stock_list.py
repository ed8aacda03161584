"""The Stock list: today's stock from an export of its own, in place of the item table's."""

from collections.abc import Sequence

from jointorder_excel.inputs.faults import file_error, quoted, some
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.records.lists import StockLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.packaging import are_same, pieces_in
from jointorder_excel.study import catalogue
from jointorder_excel.study.codes import Items, name_key
from jointorder_excel.study.model import ItemRow


def add_stock(table: Table[StockLine], items: Items, _: Settings) -> Table[StockLine]:
    """Give each row the figures that the list has. One that it lacks keeps its own, and `is_uncounted`."""
    replaced = {*catalogue.settle_stock(table), *table.columns} & {*catalogue.STOCK_FIGURES, "due_date"}
    name, findings = table.sheet.name, table.findings
    by_row, new = _lines_by_row(table, items)
    if not (by_row or table.refused):
        problem = f'It has the stock of none of the items, such as "{items.rows[0].code}".'
        raise file_error(name, problem, "Export it again, with the same codes as the item table.")
    twice, repeated = [], []
    for row in items.with_kits:
        places: dict[str, list[StockLine]] = {}
        for line in by_row.get(row.row, ()):
            places.setdefault(name_key(line.location), []).append(StockLine(**vars(line)))
        for lines in places.values():
            twice += [row.code] * (len({line.bin for line in lines}) < len(lines))
            repeated += [row.code] * catalogue.add_up(lines)
        if totals := [lines[0] for lines in places.values()]:
            catalogue.add_up(totals, may_repeat=False)
        row.is_uncounted = not totals or totals[0].on_hand is None
        for key in () if row.is_uncounted else replaced:
            setattr(row, key, getattr(totals[0], key))
    locations = {line.location for row in items.rows if not row.location for line in by_row.get(row.row, ())}
    if len(named := sorted(filter(None, locations))) > 1:
        findings.notes.append(f"{name}: The stock of {len(named):,} locations is added up: {some(named)}.")
    findings.checks += [
        *of_items(f"{name}: New, and not planned", new, "To plan one, add it to the item table."),
        *of_items(f"{name}: On several lines, which are added up", twice, "If they are copies, keep one."),
        *catalogue.counted_once(repeated),
    ]
    for key in (key for key in catalogue.STOCK_FIGURES if key not in replaced):
        findings.checks += of_items(
            f"{name} has no {COLUMN[key].name}, so that of the item table counts",
            [row.code for row in items.rows if getattr(row, key) and not row.is_uncounted],
            "Clear it if it is out of date.",
        )
    return table


def _lines_by_row(table: Table[StockLine], items: Items) -> tuple[dict[int, list[StockLine]], list[str]]:
    """By the number of each item's row, and the names of what the item table does not have."""
    by_row: dict[int, list[StockLine]] = {}
    new = []
    for line in table.records:
        rows = items.find(line)
        if line.location:
            rows = [row for row in rows if name_key(row.location) in ("", name_key(line.location))]
        if line.item is None and line.on_hand:
            table.refuse(line, "item", "Item is missing.", "Type its code, or delete the row.")
        elif not rows:
            table.refused.pop(line.row, None)  # nothing else on such a line matters
            found = items.of_code(line.item)
            if line.item and all(row.is_stock for row in found):
                new.append(f"{line.item} at {line.location}" if found else line.item)
        elif len({row.location for row in rows}) > 1:
            problem = "The item table has this item at several locations."
            table.refuse(line, "item", problem, "Give the line its Location.")
        elif line.row not in table.refused and _has_the_items_unit(table, line, rows):
            for row in rows:
                by_row.setdefault(row.row, []).append(line)
    return by_row, list(dict.fromkeys(new))


def _has_the_items_unit(table: Table[StockLine], line: StockLine, rows: Sequence[ItemRow]) -> bool:
    unit = rows[0].unit
    if (
        not (unit and line.unit)
        or are_same(unit, line.unit)
        or pieces_in(unit) == (pieces_in(line.unit) or 0)
    ):
        return True
    remedy = "Export the stock in that unit, or correct the item's Unit."
    table.refuse(line, "unit", f"The item is counted in {quoted(unit)}.", remedy)
    return False
