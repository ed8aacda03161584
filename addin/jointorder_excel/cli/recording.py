"""`jointorder record`: Record order without macros, from an edited order sheet that it never writes to."""

import csv
import io
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from jointorder_excel.cli.statuses import SUCCESS
from jointorder_excel.cli.targets import is_folder
from jointorder_excel.inputs.cells import Sheet, cell_text, is_empty
from jointorder_excel.inputs.faults import InputError, file_error
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.files.named import ORDERS_FOLDER, located, log_in, matches
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.lists import ORDER_LOG
from jointorder_excel.inputs.settings.reading import read_settings
from jointorder_excel.inputs.tables.appending import Additions
from jointorder_excel.outputs import order_files
from jointorder_excel.outputs.json_text import to_json
from jointorder_excel.outputs.saving import SaveError, csv_field, write_text
from jointorder_excel.outputs.terminal import as_text, printable
from jointorder_excel.study.order_log import read_logs
from jointorder_excel.tasks.record import NOTHING, Recorded, log_additions, recorded
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.draft import WORKINGS, Draft, read_draft

_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")


def record(source: Path, output: str | None, overrides: Mapping[str, Any], as_json: bool) -> int:
    if output is not None and not is_folder(output):
        raise SaveError(f"{output} is one file. Give -o a folder for the purchase orders.")
    sheets = read_sheets(source)
    sheet, draft = _order_in(sheets, source)
    settings = read_settings(sheets, located(sheets, overrides, source.parent))
    named = settings.files.get(ORDER_LOG.key, str(log_in(source.parent)))
    path, findings = (matches(named) or [Path(named)])[-1], Findings()
    logs = read_logs(sheets, replace(settings, files={ORDER_LOG.key: str(path)}), findings)
    if faults := [
        *findings.faults,
        *(fault for log in logs for own in log.refused.values() for fault in own),
    ]:
        raise InputError(faults)
    in_file = next((log for log in logs if log.sheet.separator), None)
    if (
        path.suffix.lower() != ".csv"
        or "*" in path.name
        or (not in_file and matches(str(path)) and not is_empty(read_sheets(path)[0]))
    ):
        raise SaveError(
            f"{path} is not an order log that can be added to. Give --order-log a CSV file's name."
        )
    folder = source.parent / ORDERS_FOLDER if output is None else Path(output)
    done = recorded(sheet, draft, logs, order_files.names_in(folder))
    if not done.purchases:
        print(to_json({"orders": [], "files": [], "log": None, "checks": []}) if as_json else NOTHING)
        return SUCCESS
    additions = log_additions(in_file, done.log, draft.heading.seen.split(";"), draft.heading.today)
    with order_files.written(done.purchases, settings, folder) as paths:
        write_text(_log_text(in_file.sheet if in_file else None, additions), path, [source])
    for check in done.checks:
        print(printable(f"warning: {check}"), file=sys.stderr)
    found = (
        f"`jointorder order` reads it if {ORDERS_FOLDER} is beside its input or its -o. "
        "Otherwise give it --order-log."
    )
    said = [done.sentence, f"They are logged in {path}. {found}"]
    print(to_json(_document(done, paths, path)) if as_json else as_text([said]))
    for each in paths:
        print(printable(f"Wrote {each}"), file=sys.stderr)
    return SUCCESS


def _order_in(sheets: list[Sheet], source: Path) -> tuple[Sheet, Draft]:
    """Where the planner has a sheet of either name, ours comes later and has a number after it."""
    order, workings = (
        next((each for each in reversed(sheets) if re.fullmatch(rf"{name}( \d+)?", each.name)), None)
        for name in (ORDER, WORKINGS)
    )
    if not (order and workings and (draft := read_draft(workings))):
        problem = f"It lacks the sheet {ORDER}, or the hidden sheet {WORKINGS} as that was written."
        raise file_error(source.name, problem, "Make it with: jointorder order ITEMS -o ORDER.xlsx")
    return order, draft


def _log_text(old: Sheet | None, additions: Additions) -> str:
    """All that the file has, as it is written there, with the new cells."""
    rows = [list(map(str, row)) for row in old.rows] if old else []
    has_commas = any(_DECIMAL_COMMA.fullmatch(cell) for row in rows for cell in row) and bool(
        old and old.separator != ","
    )
    width = max([*additions.cells, *map(len, rows)])
    rows += [[] for _ in range(len(rows), max(max(column) for column in additions.cells.values()))]
    for row in rows:
        row += [""] * (width - len(row))
    for place, column in additions.cells.items():
        for number, value in column.items():
            text = cell_text(csv_field(value))  # type: ignore[arg-type]
            rows[number - 1][place - 1] = (
                text.replace(".", ",") if has_commas and isinstance(value, float) else text
            )
    content = io.StringIO()
    csv.writer(content, delimiter=(old and old.separator) or ",").writerows(rows)
    return content.getvalue()


def _document(done: Recorded, paths: list[Path], log: Path) -> dict[str, Any]:
    orders = [
        {
            "number": purchase.number,
            "supplier": purchase.vendor.name,
            "location": purchase.vendor.location or None,
            "order_date": purchase.day,
            "value": purchase.value,
            "lines": [
                {"item": article.item, "advised": article.advised, "quantity": quantity, "delivery_date": due}
                for article, quantity, due in purchase.lines
            ],
        }
        for purchase in done.purchases
    ]
    return {"orders": orders, "files": list(map(str, paths)), "log": str(log), "checks": done.checks}
