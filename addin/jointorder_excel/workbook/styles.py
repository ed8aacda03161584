"""How the template's cells look, and what they accept."""

import datetime as dt
from typing import Any

import xlsxwriter

from jointorder_excel.inputs.columns.column import NEVER, Column
from jointorder_excel.outputs.report.styles import NAVY, RULE, SLATE, TINT

_LINES = {"border": 1, "border_color": f"#{RULE}"}
_HEADER = {**_LINES, "bold": True, "font_size": 10, "text_wrap": True, "align": "center", "valign": "top"}
_ROLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 18, "font_color": f"#{NAVY}", "valign": "vcenter"},
    "advice": {"font_color": f"#{SLATE}", "valign": "vcenter"},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "status": {"bold": True, "font_color": "#2E6B34", "valign": "vcenter"},
    "input band": {"bold": True, "font_color": "#5C4400", "bg_color": "#F2CC60"},
    "result band": {"bold": True, "font_color": "#FFFFFF", "bg_color": f"#{NAVY}"},
    "input header": {**_HEADER, "bg_color": "#FBE9B0"},
    "result header": {**_HEADER, "bg_color": "#C9D7EE"},
    "input": {**_LINES, "bg_color": "#FFFCEB"},
    "result": {**_LINES, "bg_color": f"#{TINT}"},
    "level": {**_LINES, "bg_color": f"#{TINT}", "bold": True},
}
STALE_LOOK = {"font_color": "#C00000"}
INPUT_FORMATS = {
    "text": "@",
    "code": "@",
    "batches": "@",
    "days": "@",
    "dates": "@",
    "share": "0.0%",
    "date": "yyyy-mm-dd",
}
RESULT_FORMATS = {"whole": "#,##0", "number": "#,##0.000", "money": "#,##0.00", "share": "0.0%"}


class Styles:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book

    def __call__(self, role: str, number_format: str = "General", **more: Any) -> Any:
        return self._book.add_format({**_ROLES[role], "num_format": number_format, **more})


def validation(column: Column, first_cell: str) -> dict[str, Any] | None:
    """What Excel lets the planner type in a column, from the limits that the reader applies."""
    title = {"error_title": column.name, "error_message": column.help[:200]}
    if column.kind == "date":
        return {"validate": "date", "criteria": ">=", "value": dt.date(1990, 1, 1), **title}
    if column.kind not in ("number", "whole", "share"):
        return None
    least = f"above {column.least:g}" if column.positive else f"of {column.least:g} or more"
    # As kilograms need not be.
    is_whole = column.kind == "whole" and not (column.counts and column.role != "result")
    wanted = "a whole number" if is_whole else "a number"
    title["error_message"] = f"Give {wanted}{'' if column.least < 0 else ' ' + least}. {column.help}"[:255]
    if column.key == "can_order":
        formula = f'=IF(ISNUMBER({first_cell}),{first_cell}=INT({first_cell}),{first_cell}="{NEVER}")'
        return {"validate": "custom", "value": formula, **title}
    if column.most == 1:
        title["error_message"] = f"Give a percentage below 100%. {column.help}"[:255]
        return {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 0.999999, **title}
    kind = "integer" if is_whole else "decimal"
    return {"validate": kind, "criteria": ">" if column.positive else ">=", "value": column.least, **title}
