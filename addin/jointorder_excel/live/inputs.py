"""What a button reads: the planner's sheets, and the choices that being inside Excel makes for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jointorder_excel.inputs.cells import Sheet, cell_text, sheet_named
from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.faults import InputError, fault_at
from jointorder_excel.inputs.files.named import log_in, relative_files
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.lists import ORDER_LOG
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import SETTINGS_NAMES, Settings
from jointorder_excel.inputs.settings.reading import read_settings
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.live import blocks, pages
from jointorder_excel.live.editing import HIDDEN_SHEET, EditError
from jointorder_excel.live.folders import local_folder
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.memory import Memory, recall
from jointorder_excel.live.sheets import active_sheet, all_sheets, is_visible
from jointorder_excel.outputs.saving import is_there
from jointorder_excel.views import columns

_ITEM_TABLE_KEYS = {"item", "demand", "lead_time"}


@dataclass(frozen=True)
class Inputs:
    """`sheets` are for the task. `as_read` are the same before any Q and T were made to agree."""

    sheets: Sequence[Sheet]
    as_read: Sequence[blocks.LiveRows]
    overrides: dict[str, str]
    settings: Settings
    memory: Memory

    @property
    def history(self) -> Sheet | None:
        named = self.settings.history_sheet
        return sheet_named(self.sheets, [named.casefold()] if named else HISTORY.sheets)

    def sheet_of(self, kind: TableKind[Any]) -> Sheet | None:
        """The sheet that holds this list, unless a setting names a file for it."""
        named = self.settings.files.get(kind.key)
        return sheet_named(self.sheets, [named.casefold()] if named else kind.sheets)

    def have_changed(self) -> bool:
        """On a Mac the planner can go on sorting and typing while the task runs."""
        return any(rows.has_changed() for rows in self.as_read)


def read_inputs(book: xlwings.Book) -> Inputs:
    book.app.calculate()
    own = [
        sheet
        for sheet in all_sheets(book).values()
        if sheet.name != HIDDEN_SHEET and not pages.is_page(sheet)
    ]
    rows = [blocks.LiveRows(sheet) for sheet in own]
    sheets = [
        Sheet(
            sheet.name,
            cells,
            hidden=not is_visible(sheet),
            merged=cells.merged,
            number_formats=cells.number_formats,
        )
        for sheet, cells in zip(own, rows, strict=True)
    ]
    # The one of our sheets that is also an input.
    if (page := pages.find_page(book, columns.SHEET)[0]) is not None:
        sheets.insert(0, Sheet(columns.SHEET, blocks.LiveRows(page)))
    try:
        settings = read_settings(sheets)
    except InputError:
        settings = Settings()  # The task meets the same faults, and lists them with those of the tables.
    overrides = {}
    # Of several item tables, the one that the planner is looking at is meant.
    in_view = active_sheet(book)
    if in_view is not None and (active := sheet_named(sheets, [in_view.name.casefold()])):
        header = find_header(active, ITEMS, settings)
        if header and header.positions.keys() >= _ITEM_TABLE_KEYS:
            overrides["sheet"] = active.name
    return Inputs(sheets, rows, overrides | _files(book, sheets, settings), settings, recall(book))


def _files(book: xlwings.Book, sheets: Sequence[Sheet], settings: Settings) -> dict[str, str]:
    """The files that the settings name from the workbook's folder, and any log there, by their full paths."""
    named = relative_files(sheets, settings)
    if folder := local_folder(book):
        has_log = ORDER_LOG.key not in settings.files and is_there(log_in(folder))
        return {key: str(folder / name) for key, name in named.items()} | (
            {ORDER_LOG.key: str(log_in(folder))} if has_log else {}
        )
    if not named:
        return {}
    sheet = sheet_named(sheets, SETTINGS_NAMES)
    assert sheet
    problem = "This workbook is unsaved or in the cloud, and its folder on this computer was not found."
    faults = (
        fault_at(sheet, index, place, problem, "Type the file's full path.")
        for index, row in enumerate(sheet.rows)
        for place, cell in enumerate(row)
        if cell_text(cell) in named.values()
    )
    raise EditError("\n\n".join(map(str, faults)) or problem)
