"""One small item table, the problems that it means, and ways to save it."""

import csv
import io
import zipfile

import openpyxl
import pytest

from jointorder import BatchSizes, Item, Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.building import read_study

HEADER = ["Item", "Supplier", "Demand", "Lead time", "Holding cost", "Shortage cost", "Joint order cost"]
ROWS = [
    ["0017", "Müller", 1200, 0.25, 6, 30, 150],
    ["90.750", "Müller", 35, 0.5, 1.5, 30, 150],
    ["=1+1", "Acme", 40.5, 0, 2, 1234.5, 20],
]
TABLE = [HEADER, *ROWS]
PROBLEMS = [
    Problem(
        (Item("0017", 1200, 0.25, 6, shortage_cost=30), Item("90.750", 35, 0.5, 1.5, shortage_cost=30)),
        150,
        "Müller",
    ),
    Problem((Item("=1+1", 40.5, 0, 2, shortage_cost=1234.5, batch=BatchSizes()),), 20, "Acme"),
]
PLAIN = {
    "Item": "A",
    "Demand": 100,
    "Lead time": 0.1,
    "Holding cost": 2,
    "Shortage cost": 9,
    "Joint order cost": 50,
}


def study_of(rows, *other_sheets, **options):
    return read_study([Sheet("Items", rows), *other_sheets], options)


def study_in(path, **options):
    return read_study(read_sheets(path, options), options)


def problems(study):
    return [group.problem for group in study.groups]


def one_row(changes, without=()):
    """A table of one plain item, with some columns changed, added or taken away."""
    row = {name: value for name, value in PLAIN.items() if name not in without} | changes
    return [list(row), list(row.values())]


def one_item(changes, without=(), **options):
    return study_of(one_row(changes, without), **options).groups[0].problem.items[0]


def faults_of(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value.faults


def as_text(rows, separator=",", line_end="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end, **dialect).writerows(rows)
    return text.getvalue()


def workbook(rows=TABLE):
    """An openpyxl workbook in which the item =1+1 is text."""
    book = openpyxl.Workbook()
    book.active.title = "Items"
    for row in rows:
        book.active.append(row)
    for cell in (*book.active["A"], *book.active["B"]):
        if cell.value == "=1+1":
            cell.data_type = "s"
    return book


def saved(book, folder):
    book.save(folder / "items.xlsx")
    return folder / "items.xlsx"


def rewritten(path, change, part="xl/worksheets/sheet1.xml"):
    """Change one part of a zipped workbook in place."""
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name, data in parts.items():
            target.writestr(name, data)
    return path


def ods_row(cells):
    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    return f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"


def saved_ods(folder, rows=TABLE, after="", manifest="<manifest/>"):
    """A cell given as bytes is that XML."""
    path = folder / "items.ods"
    with zipfile.ZipFile(path, "w") as target:
        target.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        target.writestr("META-INF/manifest.xml", manifest)
        target.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="Items">'
            f"{''.join(map(ods_row, rows))}{after}"
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path
