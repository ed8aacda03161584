"""Tables and charts in a workbook, read back by two libraries that had no part in writing the rows."""

import io
from datetime import date, datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from jointorder_excel.outputs.report.book import workbook_bytes
from jointorder_excel.views.table import Chart, Column, Series, Table

TEXTS = ["=1+1", "0017", "90.750", "#N/A", "<a> & 'b'", " padded ", "two\nlines", "日本語 🚚", "1E5", "TRUE"]


def opened(*tables):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(tables)))


def test_text_stays_text():
    sheet = opened(Table("Items", (Column("Item"),), [(text,) for text in TEXTS]))["Items"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(text, "s") for text in TEXTS]


def test_characters_that_xml_cannot_hold_come_back():
    texts = ["bell\x07", "_x0041_", "a\rb"]
    content = workbook_bytes([Table("Items", (Column("Item"),), [(text,) for text in texts])])
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Items").to_python()
    assert [row[0] for row in rows[1:]] == texts


def test_numbers_keep_every_digit_and_dates_are_dates():
    columns = (Column("A", "number"), Column("B", "whole"), Column("C", "date"), Column("D", "money"))
    sheet = opened(Table("T", columns, [(0.1 + 0.2, 10**12, date(2025, 3, 4), float("inf"))]))["T"]
    assert [cell.value for cell in sheet[2]] == [0.30000000000000004, 10**12, datetime(2025, 3, 4), None]


def test_a_long_table_has_a_frozen_header_formats_widths_and_print_titles():
    columns = (Column("Item"), Column("Cost", "money", unit="rate"), Column("Fill", "share"))
    rows = [(f"Part {n}", 123456789.0 + n, 0.95) for n in range(60)]
    sheet = opened(Table("Items", columns, rows, time_unit="week"))["Items"]
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.auto_filter.ref) == ("A2", "$1:$1", "A1:C61")
    assert sheet["B1"].value == "Cost (per week)"
    assert (sheet["B2"].number_format, sheet["C2"].number_format) == ("#,##0.00", "0.0%")
    assert sheet.column_dimensions["B"].width > len("123,456,789.00")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


@pytest.mark.parametrize(("rows", "are_above"), [(3, False), (100, True)])
def test_charts_are_native_and_point_at_their_own_figures(rows, are_above):
    bars = Chart("Bars", "stacked", ["a", "b"], (Series("one", [1, 2]), Series("two", [3, 4])))
    line = Chart("Line", "scatter", [1, 2, 3], (Series("cost", [9, 7, 8]), Series("here", [7.5], [2.5])))
    book = opened(Table("Plan", (Column("N", "whole"),), [(n,) for n in range(rows)], charts=(bars, line)))

    def cells(reference):
        name, area = reference.f.split("!")
        return [cell.value for row in book[name.strip("'")][area] for cell in row]

    first, second = book["Plan"]._charts
    header = next(cell.row for cell in book["Plan"]["A"] if cell.value == "N")
    assert (first.anchor.to.row < header) is are_above
    assert [(cells(s.cat.strRef), cells(s.val.numRef)) for s in first.series] == [
        (["a", "b"], [1, 2]),
        (["a", "b"], [3, 4]),
    ]
    assert [(cells(s.xVal.numRef), cells(s.yVal.numRef)) for s in second.series] == [
        ([1, 2, 3], [9, 7, 8]),
        ([2.5], [7.5]),
    ]
