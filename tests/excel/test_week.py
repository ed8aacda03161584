"""The example workbook, live in LibreOffice: order, change, record, and look ahead."""

import datetime as dt

import pytest

from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.workbook.buttons import LABELS
from tests.excel import week
from tests.excel.crashes import LIVE

pytestmark = LIVE


def hands(workbook):
    def press(name):
        workbook.press(LABELS[name])
        return workbook.alerts

    def put(sheet, row, column, value):
        setattr(
            workbook.sheet(sheet).getCellByPosition(column, row),
            "String" if isinstance(value, str) else "Value",
            value,
        )

    return workbook, press, put


@pytest.fixture
def example(office, example_path, monkeypatch):
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    opened = office.open(example_path)
    yield opened
    opened.close()


@pytest.mark.slow
def test_the_week_from_solve_to_outlook(example):
    week.order_change_and_record(*hands(example))

    example.cell("Item picture", "0602", "Item").String = "P-140"
    since = dt.date.today() - dt.timedelta(364)
    sold = [
        row for row in example.table("History") if row["Item"] == "P-140" and week.day(row["Date"]) >= since
    ]
    points = week.listed(example.rows("Item picture"), "Sales", "Forecast")
    shown = [point["Sales"] for point in points if isinstance(point["Sales"], float)]
    assert sum(shown[-13:]) == sum(row["Quantity"] for row in sold)


@pytest.mark.slow
def test_a_column_is_corrected_from_the_drop_down(workbook):
    week.correct_a_column(*hands(workbook))
