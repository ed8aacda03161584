"""Reading the order log: what was advised and what was placed, line by line."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.files.named import matches
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.lists import ORDER_LOG, LogLine
from jointorder_excel.inputs.settings.declared import FORMAT_VERSION, Settings
from jointorder_excel.inputs.tables.finding import read_list
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.codes import Items


def read_logs(sheets: Sequence[Sheet], settings: Settings, findings: Findings) -> tuple[Table[LogLine], ...]:
    """The buttons log on a sheet, in a workbook of any age. The command line logs in a file."""
    places = [replace(settings, files={}, format_version=FORMAT_VERSION)]
    places += [settings] * bool(ORDER_LOG.key in settings.files and matches(settings.files[ORDER_LOG.key]))
    return tuple(filter(None, (read_list(ORDER_LOG, sheets, each, findings, {}) for each in places)))


def add_log(table: Table[LogLine], items: Items, settings: Settings) -> None:
    """Give each row its `logged` lines up to Today. Old ones of items that are gone do not matter."""
    for line in table.sound():
        rows = items.find(line)
        rows = [row for row in rows if not row.retired] or rows
        if rows and line.order_date is None:
            table.refuse(line, "order_date", "Order date is missing.", "Type it, or delete the line.")
        elif rows and line.order_date and line.order_date <= settings.day:
            rows[0].logged += (line,)
        elif not rows and line.placed and not line.seen and (line.due_date or dt.date.min) >= settings.day:
            table.check(
                line, "item", "No item has this code, so its line is not on order.", "Check the code."
            )
    # A line that is skipped would be ordered again.
    table.findings.faults += [fault for faults in table.refused.values() for fault in faults]
