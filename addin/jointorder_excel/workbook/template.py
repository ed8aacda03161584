"""The template's sheets. Their columns, settings, help and checks all come from the reader's declarations."""

import datetime as dt
import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from jointorder_excel.inputs.columns.column import Column
from jointorder_excel.inputs.records import lists
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.settings.declared import SETTINGS, Setting, Settings
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.inputs import ITEMS, SETTINGS_SHEET, SUPPLIERS
from jointorder_excel.views.plan import ITEM_RESULTS, SUPPLIER_RESULTS
from jointorder_excel.views.table import Column as ResultColumn
from jointorder_excel.views.words import POLICY_NAMES, POLICY_USES
from jointorder_excel.workbook.buttons import BUTTONS
from jointorder_excel.workbook.examples import Example, Record
from jointorder_excel.workbook.styles import INPUT_FORMATS, RESULT_FORMATS, STALE_LOOK, Styles, validation
from jointorder_excel.workbook.wording import NOT_SOLVED, PAGE_MARK, STALE

Band = tuple[str, Sequence[Column | ResultColumn]]

_TITLE_ROW, _BUTTON_ROW, _STATUS_ROW, _BAND_ROW, _HEADER_ROW = range(5)
_LAST_ROW = 1_048_575
_WIDTHS = {
    "Item": 14,
    "Description": 17,
    "Supplier": 14,
    "Batch sizes": 20,
    "Order days": 14,
    "Rule": 110,
    "Closed": 26,
    "Address": 40,
    "Payment terms": 14,
}
_WIDTHS |= {"Backorder cost": 11, "Backorders": 11, "Minimum order": 11, "Minimum order value": 11}
_WIDTHS |= {"Last order date": 11, "Q": 7, "S": 7, "T": 8, "Every": 7, "Can order": 7, "Must order": 7}
_BUTTON_WIDTH, _BUTTON_STEP = 98, 103  # in pixels: the first one fits the frozen column
_BESIDE_THE_TITLE = 520  # pixels, which the longest title of an order leaves free
_OTHER_BUTTONS = ("solve", "outlook", "owner", "minmax", "report", "compare", "sensitivity")
_STEPS = (
    "To see how it works, press Order today now: the workbook holds an example.",
    "",
    "Once: put your items on Items and your suppliers on Suppliers, and name your exports on Settings.",
    "",
    "Each Monday:",
    "1. Save your system's exports of stock, open orders and sales beside this workbook.",
    "2. Press Order today, and check the lines.",
    "3. Press Record order. It numbers the orders, and saves the files to send.",
)
_SECTIONS = {
    "monday": "Your exports, and the purchase orders",
    "plan": "The plan",
    "defaults": "Defaults for blank cells",
    "order": "Deliveries",
    "history": "Sales history",
    "reading": "Reading",
    "workbook": "This workbook",
}
_ONLY_FOR_TEXT_FILES = ("encoding", "separator")
_MORE = "Optional"  # a band that is folded away, until its + is clicked
_FOLDED_SECTIONS = ("defaults", "order", "history", "reading")
_PRESET = {"replan_every": "4 weeks"}
_SALES = (
    Column("Date", "date", "The day of the sale.", key="date"),
    replace(COLUMN["item"], help="The item's code, as on the Items sheet."),
    Column("Quantity", "number", "Units sold on that line. A return is negative.", key="quantity"),
)
_LISTS: dict[Any, tuple[str, Sequence[str]]] = {  # those that have a sheet, with its advice and buttons
    lists.OPEN_ORDERS: (
        "What is ordered and has not come yet. Delete a line when its goods arrive.",
        ("order",),
    ),
    lists.CHANGES: ("What you know and the history does not, such as a customer won or lost.", ()),
    lists.PROMOTIONS: ("Past promotions teach the lift, and planned ones get it.", ()),
    lists.PRICE_BREAKS: ("Lower prices for larger lines. Each holds for the whole line.", ()),
    lists.KITS: ("What is sold as one and bought as its parts. One line for each part.", ()),
}
_NO_MACROS = (
    "Save, then drop this file on the jointorder helper or run jointorder solve. Or use the add-in's tab."
)


def _inputs(keys: str) -> list[Column]:
    return [COLUMN[key] for key in keys.split()]


def _usual(results: Sequence[Any]) -> list[Any]:
    """Solve adds a rare one when it has something to put there."""
    return [column for column in results if not column.is_rare]


_ITEM_BANDS: tuple[Band, ...] = (
    ("You fill in", _inputs("item description supplier demand lead_time")),
    ("Cost of stock: the first two, or the third", _inputs("unit_cost holding_rate holding_cost")),
    ("Running out: at least one of these", _inputs("backorder_cost shortage_cost fill_rate_target")),
    ("If it applies", _inputs("order_cost batch_mean")),
    ("Results. Type over Q, T or S to price your own", _usual(ITEM_RESULTS)),
    ("For Order today", _inputs("on_hand on_order backorders weight volume")),
    ("If it applies", _inputs("pack_size minimum_order batch_sizes")),
    ("For Backtest", _inputs("current_min current_max")),
    (
        _MORE,
        _inputs(
            "category status replaced_by committed unusable due_date lost_sales lead_time_spread "
            "maximum_order "
            "shelf_life location preferred unit always_stock as_is hold_until supplier_code "
            "price_breaks solved"
        ),
    ),
)
_SUPPLIER_BANDS: tuple[Band, ...] = (
    ("You fill in", _inputs("supplier joint_order_cost")),
    ("If it applies", _inputs("max_wait minimum_order_value order_days")),
    ("For Order today", _inputs("last_order_date units_since_order")),
    ("Results", _usual(SUPPLIER_RESULTS)),
    ("For purchase orders", _inputs("address payment_terms")),
    (_MORE, _inputs("closed truck_weight truck_volume freight free_freight_from currency exchange_rate")),
)


def workbook_bytes(example: Example, with_macros: bool) -> bytes:
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        # A fixed date makes the file the same every time.
        book.set_properties({"title": "jointorder plan", "created": dt.datetime(2026, 1, 1)})
        book.set_size(2400, 1400)
        writer = _Writer(book, with_macros)
        if example.about:
            writer.about(example)
        if with_macros:
            writer.order_today()
        item_buttons = ("order", "solve", "check", "evaluate")
        writer.table(
            writer.page(ITEMS, example.title, example.advice, item_buttons), _ITEM_BANDS, example.items
        )
        advice = "One row for each supplier named on the Items sheet. Its items are ordered together."
        sheet = writer.page(SUPPLIERS, SUPPLIERS, advice, _OTHER_BUTTONS)
        writer.table(sheet, _SUPPLIER_BANDS, example.suppliers)
        writer.settings()
        advice = (
            "Optional. Sales pasted here give the demand. Right-click a tab and choose Unhide for "
            "Promotions, Price breaks, Kits and more."
        )
        writer.lines(
            writer.page("History", "History", advice, ("fit", "backtest")),
            _SALES,
            [dict(zip(("date", "item", "quantity"), sale, strict=True)) for sale in example.sales],
        )
        for kind, (advice, buttons) in _LISTS.items():
            sheet = writer.page(kind.label, kind.label, f"Optional. {advice}", buttons)
            writer.lines(sheet, kind.on_our_sheet, example.open_orders if kind is lists.OPEN_ORDERS else ())
            if kind is not lists.OPEN_ORDERS:
                sheet.hide()
        if with_macros:
            _add_macros(book)
    return _with_fixed_buttons(content) if with_macros else content.getvalue()


def _with_fixed_buttons(content: io.BytesIO) -> bytes:
    """XlsxWriter ties a button to the cells under it, whose widths change with each order.

    In a drawing, these two elements say that it does not move or size with them.
    """
    button, fixed = b'<x:ClientData ObjectType="Button">', io.BytesIO()
    with ZipFile(content) as parts, ZipFile(fixed, "w") as package:
        for part in parts.infolist():
            package.writestr(
                part, parts.read(part).replace(button, button + b"<x:MoveWithCells/><x:SizeWithCells/>")
            )
    return fixed.getvalue()


def _add_macros(book: xlsxwriter.Workbook) -> None:
    from jointorder_excel.workbook import vba

    code_names = [f"Sheet{number}" for number in range(1, len(book.worksheets()) + 1)]
    book.set_vba_name("ThisWorkbook")
    for sheet, code_name in zip(book.worksheets(), code_names, strict=True):
        sheet.set_vba_name(code_name)
    book.add_vba_project(io.BytesIO(vba.project(code_names, addin=False)), is_stream=True)


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook, with_macros: bool) -> None:
        self.book, self.with_macros, self.style = book, with_macros, Styles(book)

    def page(self, name: str, title: str, advice: str, buttons: Sequence[str]) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        # A row's own format hides that of the columns, which is meant for the table below.
        for row, height in ((_TITLE_ROW, 30), (_BUTTON_ROW, 30 if buttons else 6), (_STATUS_ROW, 21)):
            sheet.set_row(row, height, self.style("advice"))
        sheet.write_rich_string(
            _TITLE_ROW,
            0,
            self.style("title"),
            f"{title}   ",
            self.style("advice"),
            advice,
            self.style("advice"),
        )
        if buttons and not self.with_macros:
            sheet.write(_BUTTON_ROW, 0, _NO_MACROS, self.style("advice"))
        if self.with_macros:
            self._buttons(sheet, _BUTTON_ROW, buttons, left=2, top=4, height=32)
        return sheet

    def _buttons(self, sheet: Any, row: int, names: Sequence[str], left: int, top: int, height: int) -> None:
        for number, button in enumerate(each for each in BUTTONS if each.name in names):
            place = {
                "x_offset": left + number * _BUTTON_STEP,
                "y_offset": top,
                "width": _BUTTON_WIDTH,
                "height": height,
            }
            sheet.insert_button(row, 0, {"macro": button.macro, "caption": button.label, **place})

    def order_today(self) -> None:
        """The sheet that Order today fills, with its buttons on the right of the title."""
        sheet = self.book.add_worksheet(ORDER)
        sheet.hide_gridlines(2)
        sheet.set_row(0, 24)
        sheet.write(0, 0, ORDER, self.style("title"))
        sheet.write(1, 0, f"{PAGE_MARK}. The order will take the place of this text.", self.style("advice"))
        for row, step in enumerate(_STEPS, 3):
            sheet.write(row, 0, step, self.style("advice", font_size=12))
        self._buttons(sheet, 0, ("order", "record", "solve"), left=_BESIDE_THE_TITLE, top=1, height=29)

    def table(self, sheet: Any, bands: Sequence[Band], records: Sequence[Record]) -> None:
        sheet.write(_STATUS_ROW, 0, f"{NOT_SOLVED} Solve fills in the blue columns.", self.style("status"))
        stale = {"type": "text", "criteria": "begins with", "value": STALE[0]}
        sheet.conditional_format(
            _STATUS_ROW, 0, _STATUS_ROW, 0, {**stale, "format": self.book.add_format(STALE_LOOK)}
        )
        sheet.set_row(_BAND_ROW, 17, self.style("advice"))
        sheet.set_row(_HEADER_ROW, 58, self.style("advice"))
        place = 0
        for label, columns in bands:
            role = "input" if isinstance(columns[0], Column) else "result"
            edge = self.style(f"{role} band", left=2, left_color="#FFFFFF", font_size=10)
            sheet.write_row(_BAND_ROW, place, [None] * len(columns), self.style(f"{role} band"))
            sheet.write(_BAND_ROW, place, label, edge)
            for column in columns:
                if isinstance(column, Column):
                    self._input_column(
                        sheet, place, column, [record.get(column.key) for record in records], label == _MORE
                    )
                else:
                    self._result_column(sheet, place, column)
                place += 1
        sheet.set_column(place, place, None, None, {"collapsed": True})
        sheet.write(
            _BAND_ROW, place, "Click the + above for more columns", self.style("advice", font_size=10)
        )
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(records), place - 1)
        sheet.freeze_panes(_HEADER_ROW + 1, 1)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.repeat_columns(0)

    def _header(self, sheet: Any, place: int, text: str, help: str, role: str) -> None:
        sheet.write_string(_HEADER_ROW, place, text, self.style(f"{role} header"))
        sheet.write_comment(
            _HEADER_ROW, place, help, {"width": 280, "height": 100, "font_size": 9, "author": "jointorder"}
        )

    def _check(self, sheet: Any, place: int, column: Column | None) -> None:
        if column and (rule := validation(column, xl_rowcol_to_cell(_HEADER_ROW + 1, place))):
            sheet.data_validation(_HEADER_ROW + 1, place, _LAST_ROW, place, rule)

    def _input_column(
        self, sheet: Any, place: int, column: Column, values: Sequence[Any], is_folded: bool
    ) -> None:
        look = self.style("input", INPUT_FORMATS.get(column.kind, "General"))
        sheet.set_column(
            place,
            place,
            _WIDTHS.get(column.name, 11 if is_folded else 9.5),
            look,
            {"level": int(is_folded), "hidden": is_folded},
        )
        header = column.header("day" if column.time == "span" else Settings.time_unit)
        help = f"{column.name} ({column.symbol}): {column.help}" if column.symbol else column.help
        if column.time:
            help += " You may change the unit in the header."
        self._header(sheet, place, header, help, "input")
        self._check(sheet, place, column)
        for row, value in enumerate(values, _HEADER_ROW + 1):
            sheet.write(row, place, value, look)
        if column.key == "item":
            letter = xl_col_to_name(place)
            sheet.ignore_errors({"number_stored_as_text": f"{letter}1:{letter}{_LAST_ROW + 1}"})

    def _result_column(self, sheet: Any, place: int, column: ResultColumn) -> None:
        level = next((each for each in COLUMN.values() if each.name == column.header), None)
        shown_as = "0.0" if column.unit == "time" else RESULT_FORMATS.get(column.kind, "General")
        look = self.style("level" if level else "result", shown_as)
        sheet.set_column(place, place, _WIDTHS.get(column.header, 11.5), look)
        self._header(
            sheet,
            place,
            column.heading("day" if column.unit == "time" else Settings.time_unit),
            column.help,
            "result",
        )
        self._check(sheet, place, level)

    def settings(self) -> None:
        advice = (
            'A blank takes the usual value. A value may name its unit, as in "2 weeks" or "25% per year".'
        )
        sheet = self.page(SETTINGS_SHEET, SETTINGS_SHEET, advice, ())
        sheet.set_column(0, 0, 22)
        sheet.set_column(1, 1, 34)
        sheet.set_column(2, 2, 105)
        sheet.fit_to_pages(1, 0)
        sheet.outline_settings(symbols_below=False)
        row = _STATUS_ROW
        for section, title in _SECTIONS.items():
            is_folded = section in _FOLDED_SECTIONS
            sheet.write_row(
                row,
                0,
                [title, None, "Click the + on the left to see these." if is_folded else None],
                self.style("input band"),
            )
            sheet.set_row(row, None, None, {"collapsed": is_folded})
            row += 1
            for setting in SETTINGS:
                if setting.section == section and setting.key not in _ONLY_FOR_TEXT_FILES:
                    self._setting(sheet, row, setting, is_folded)
                    row += 1
            row += 1

    def _setting(self, sheet: Any, row: int, setting: Setting, is_folded: bool) -> None:
        value = setting.default if setting.section in ("plan", "workbook") else _PRESET.get(setting.key)
        help, choices = setting.help, list(setting.choices)
        if setting.key == "policy":
            help, choices = "The kind of ordering rule.", list(dict.fromkeys([*POLICY_USES, *choices]))
            help += "".join(
                f"\n{policy}: {POLICY_NAMES[policy]}. {use}" for policy, use in POLICY_USES.items()
            )
            help += (
                "\nThe others are the published rules that these are compared with: "
                f"{', '.join(choices[len(POLICY_USES) :])}."
            )
        sheet.write(row, 0, setting.label, self.style("paragraph"))
        sheet.write(row, 1, value, self.style("input", align="left", valign="top"))
        sheet.write(row, 2, help, self.style("advice", text_wrap=True, valign="top", indent=1))
        sheet.set_row(
            row,
            15 * sum(len(line) // 118 + 1 for line in help.splitlines()),
            None,
            {"level": int(is_folded), "hidden": is_folded},
        )
        if setting.choices:
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": choices})

    def lines(self, sheet: Any, columns: Sequence[Column], records: Sequence[Record]) -> None:
        sheet.set_row(_BAND_ROW, 4, self.style("advice"))
        sheet.set_row(_HEADER_ROW, 18, self.style("advice"))
        for place, column in enumerate(columns):
            look = self.style("input", INPUT_FORMATS.get(column.kind, "General"))
            sheet.set_column(place, place, 15, look)
            self._header(sheet, place, column.name, column.help, "input")
            for row, record in enumerate(records, _HEADER_ROW + 1):
                sheet.write(row, place, record.get(column.key), look)
        sheet.ignore_errors({"number_stored_as_text": f"A1:H{_LAST_ROW + 1}"})
        sheet.freeze_panes(_HEADER_ROW + 1, 0)

    def about(self, example: Example) -> None:
        sheet = self.page("Example", example.title, "A worked example", ())
        sheet.set_column(0, 0, 120)
        sheet.fit_to_pages(1, 0)
        for row, paragraph in enumerate(example.about, _STATUS_ROW):
            sheet.write(row, 0, paragraph, self.style("paragraph"))
            sheet.set_row(row, 15 * (len(paragraph) // 130 + 1) + 6)
