"""How a report looks: its colours, cell styles and number formats."""

from typing import Literal

from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

from jointorder_excel.views.table import TEXT_KINDS, Kind

NAVY, SLATE, INK, RULE, TINT = "1F3864", "5F6B7A", "262626", "D9DEE5", "EAF0F8"
CREAM = "FFF6CC"  # of cells to type in
# Distinct also to the colour-blind and in grey print.
SERIES_COLOURS = ("2F5597", "E69F00", "56B4E9", "009E73", "D55E00", "7F7F7F", "CC79A7", "1F3864", "B8B13B")
FONT, PICTURE_SIZE = "Calibri", 7

Role = Literal["title", "heading", "note", "header", "input header", "body", "editable", "total"]

_FONTS = {
    "title": (18, True, NAVY),
    "heading": (13, True, NAVY),
    "header": (10, True, "FFFFFF"),
    "input header": (10, True, "FFFFFF"),
    "total": (11, True, INK),
}
_FILLS = {"header": NAVY, "input header": SLATE, "total": TINT, "editable": CREAM}


class Styles:
    """Registers each style with the workbook once, and gives the number that cells refer to it by."""

    def __init__(self, sheet: Worksheet) -> None:
        self._sheet = sheet
        self._numbers: dict[tuple[Role, Kind, str], int] = {}

    def number(self, role: Role, kind: Kind = "sentence", shown_as: str = "General") -> int:
        key = (role, kind, shown_as)
        if key not in self._numbers:
            self._numbers[key] = self._register(*key)
        return self._numbers[key]

    def _register(self, role: Role, kind: Kind, shown_as: str) -> int:
        cell = Cell(self._sheet, 1, 1)
        size, bold, colour = _FONTS.get(role, (11, False, INK))
        if kind == "picture" and role == "body":
            size, colour = PICTURE_SIZE, SERIES_COLOURS[0]
        is_text = kind in TEXT_KINDS
        is_header = role in ("header", "input header")
        in_table = role not in ("title", "heading", "note")
        cell.font = Font(name=FONT, size=size, bold=bold, color=colour)
        cell.alignment = Alignment(
            horizontal="left" if is_text else "center" if is_header else "right",
            vertical="center",
            wrap_text=kind == "sentence" or is_header,
            indent=int(in_table and is_text),
        )
        cell.number_format = shown_as
        # Text stays text even after the user has edited the cell.
        cell.quotePrefix = is_text and role == "body"
        if role in _FILLS:
            cell.fill = PatternFill("solid", fgColor=_FILLS[role])
        if is_header:
            cell.border = Border(left=Side("thin", color="FFFFFF"))
        elif in_table:
            cell.border = Border(bottom=Side("thin", color=NAVY if role == "total" else RULE))
        return cell.style_id
