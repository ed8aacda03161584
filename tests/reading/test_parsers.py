"""One cell at a time: numbers, dates, order days, batch sizes, units and headers."""

import datetime as dt

import pytest

from jointorder_excel.inputs.cells import CellError, cell_text, column_letter, column_number
from jointorder_excel.inputs.columns.column import phrases
from jointorder_excel.inputs.columns.headers import meaning_of, meanings_of
from jointorder_excel.inputs.faults import Ambiguous, Unreadable
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.inputs.values.batches import parse_batch_sizes
from jointorder_excel.inputs.values.dates import OrderDays, infer_date_order, parse_date, parse_order_days
from jointorder_excel.inputs.values.numbers import infer_decimal_mark, parse_number
from jointorder_excel.inputs.values.units import TIME_UNITS, convert

# fmt: off
NUMBERS = {
    "12": 12, " 12 ": 12, "+12": 12, "0.5": 0.5, "0,5": 0.5, ".5": 0.5, "5.": 5, "0,125": 0.125, "007": 7,
    "1,234.5": 1234.5, "1.234,5": 1234.5, "1 234,5": 1234.5, "1\xa0234": 1234, "1\u202f234,5": 1234.5,
    "1'234.5": 1234.5, "1’234": 1234, "1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567,
    "1234,567": 1234.567, "$1,234.50": 1234.5, "1.234,50 €": 1234.5, "EUR 12": 12, "12kr.": 12,
    "R$ 3,50": 3.5,
    "CHF 12.-": 12, "12,-": 12, "$ -": 0, "-$5": -5, "$-5": -5, "($5.00)": -5, "5-": -5, "−5": -5,
    "95%": 0.95, "99,5 %": 0.995, "99.999%": 0.99999, "1E3": 1000, "1,5e-3": 0.0015, "1.234E+03": 1234,
    "'12": 12, "１２": 12,
}
DATES = [
    "2024-03-31", "2024/3/31", "20240331", "31/03/2024", "3/31/2024", "31.03.24", "31-Mar-24", "31MAR2024",
    "March 31, 2024", "Sunday, 31st of March 2024", "31. März 2024", "31 mars 2024", "2024 Mar 31", "45382",
    "2024-03-31T00:00:00Z", "2024-03-31 00:00:00.000+02:00", "3/31/2024 12:00 AM", "2024-W13-7",
    "2024年3月31日", "Sun Mar 31 00:00:00 2024", 45382.0, 20240331, dt.date(2024, 3, 31),
]
HEADERS = {
    "SKU": "item", "sku nr": "item", "Part #": "item", "productID": "item", "STOCKCODE": "item",
    "Vendor": "supplier", "MOQ": "minimum_order", "Min. order qty": "minimum_order", "lead_time": "lead_time",
    "LeadTime": "lead_time", "Lead\ntime *": "lead_time", "Annual demand": "demand",
    "unitsInStock": "on_hand", "UNITSONORDER": "on_order", "Qty on hand": "on_hand",
    "Optional timer (years)": None, "Average stock": None, "Item qty": None,
    "Holding cost (%)": "holding_rate",
    "Back-order cost": "backorder_cost", "Order up to (S)": "order_up_to", "K": "joint_order_cost",
    "k": "order_cost", "ρ": "backorder_cost", "Order days": "order_days", "Price (€)": "unit_cost",
    "Stock (days)": None, "Cost of holding (per year)": None, "Expected fill rate": None,
    "quantityPerUnit": None, "products per unit": None, "Total cost": None, "Sales value": None,
    "Sales (EUR)": None, "Sales $": None, "Stock (EUR)": None, "Supplier item name": None, "": None,
}
# fmt: on


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_numbers_with_one_reading_need_no_decimal_mark(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "cell",
    [
        *("abc", "1,23,4", "1.2.3", "12 34", "1-2", "1/2", "--5", "(-5)", "1_000", "inf", "1e999", "5²", "½"),
        *("12 apples", "1:30", "1$2", "#DIV/0!", CellError("#REF!"), True, dt.date(2024, 1, 2), 10**400),
    ],
)
def test_what_is_not_a_number_is_refused(cell):
    with pytest.raises(Unreadable):
        parse_number(cell, ".")


@pytest.mark.parametrize(
    "cell", [None, "", " \xa0", "NULL", "#N/A", CellError("#N/A"), "n/a", "-", float("nan")]
)
def test_marks_for_no_value_are_blank(cell):
    assert parse_number(cell) is None


def test_the_decimal_mark_settles_the_one_form_with_two_readings():
    assert [parse_number("1,234", mark) for mark in ".,"] == [1234, 1.234]
    with pytest.raises(Ambiguous, match="--decimal-mark"):
        parse_number("1,234")
    with pytest.raises(Unreadable, match="decimal mark here is a point"):
        parse_number("0,5", ".")


@pytest.mark.parametrize(
    ("cells", "separator", "mark"),
    [
        (["1,234", "0.5"], ";", "."),
        (["1.234", "0,5"], ",", ","),
        (["1.234", "1.234.567"], None, ","),
        (["1.234"], ",", "."),
        (["1.234"], ";", None),
        (["1,234"], ",", None),
        (["0.5", "0,5"], ";", None),
    ],
)
def test_the_decimal_mark_is_inferred_only_from_proof(cells, separator, mark):
    assert infer_decimal_mark(cells, separator) == mark


@pytest.mark.parametrize("cell", DATES)
def test_spellings_of_one_date(cell):
    assert parse_date(cell) == dt.datetime(2024, 3, 31)


def test_months_and_times():
    assert parse_date("Jan-98") == parse_date("1998-01") == parse_date("01/1998") == dt.datetime(1998, 1, 1)
    assert parse_date("12/1/2010 8:45 pm", "mdy") == dt.datetime(2010, 12, 1, 20, 45)


def test_the_date_order_settles_a_date_with_two_readings():
    assert [parse_date("03/04/2024", order).month for order in ("dmy", "mdy")] == [4, 3]
    with pytest.raises(Ambiguous, match="--date-order"):
        parse_date("03/04/2024")
    assert infer_date_order(["03/04/2024", "13/04/2024 10:00"]) == "dmy"
    assert infer_date_order(["03/04/2024", "4/13/24"]) == "mdy"
    assert infer_date_order(["03/04/2024", "2024-04-13"]) is None
    assert infer_date_order(["13/04/2024", "04/13/2024"]) is None


@pytest.mark.parametrize(
    "cell", ["31/02/2024", "soon", "12", 3.5, "2024-13-01", "1/2", "2024-01-01 25:00", True]
)
def test_what_is_not_a_date_is_refused(cell):
    with pytest.raises(Unreadable):
        parse_date(cell, "dmy")


@pytest.mark.parametrize(
    ("text", "weekdays", "days"),
    [
        ("Tuesdays", (1,), 7),
        ("Tuesdays, every one or more weeks", (1,), 7),
        ("tue every 2 weeks", (1,), 14),
        ("every other Tuesday", (1,), 14),
        ("Mon/Thu", (0, 3), 3.5),
        ("Mon-Fri", (0, 1, 2, 3, 4), 1.4),
        ("Tuesday - weekly", (1,), 7),
        ("weekly", (), 7),
        ("every 10 days", (), 10),
        ("monthly", (), 30.4375),
    ],
)
def test_order_days(text, weekdays, days):
    assert (
        parse_order_days(text)
        == OrderDays(weekdays, days)
        == parse_order_days(str(OrderDays(weekdays, days)))
    )


@pytest.mark.parametrize(
    "cell", ["not Tuesdays", "first Tuesday monthly", "2", 7, "every", "Tue every 3 days"]
)
def test_order_days_that_are_not_understood_are_refused(cell):
    with pytest.raises(Unreadable):
        parse_order_days(cell)


@pytest.mark.parametrize(
    "text",
    [
        "1:70%; 6:20%; 12:10%",
        "1:0.7,6:0.2,12:0.1",
        "12=10 6=20 1=70",
        "1:0,7; 6:0,2; 12:0,1;",
        "1:70,6:20,12:10",
    ],
)
def test_batch_sizes(text):
    batch = parse_batch_sizes(text)
    assert (batch.sizes, batch.shares) == ((1, 6, 12), pytest.approx((0.7, 0.2, 0.1)))


@pytest.mark.parametrize(
    "cell",
    ["1:70%; 6:20%", "0:100%", "1:50%; 1:50%", "1.5:100%", "1:-1", "2000000:100%", 2.5, dt.time(1, 30)],
)
def test_bad_batch_sizes_are_refused(cell):
    with pytest.raises(Unreadable):
        parse_batch_sizes(cell)


def test_a_year_is_365_and_a_quarter_days_and_12_months():
    assert convert(1, "span", "year", "day") == 365.25
    assert convert(1, "rate", "month", "year") == 12
    assert convert(8, "rate", "4 week", "week") == 2


@pytest.mark.parametrize(("header", "key"), HEADERS.items())
def test_headers(header, key):
    meaning = meaning_of(header, ITEMS)
    assert (meaning and meaning.column.key) == key


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Demand (per week)", "week"),
        ("Demand/wk", "week"),
        ("Demand (units per month)", "month"),
        ("Demand p.a.", "year"),
        ("Sales last 6 months", "6 month"),
        ("lead_time_days", "day"),
        ("Lead time [working days]", "working day"),
        ("Lead time (h)", "hour"),
        ("Holding cost (h)", None),
        ("Holding cost (€/unit/year)", "year"),
        ("Holding cost h (per month)", "month"),
        ("Holding rate % p.a.", "year"),
    ],
)
def test_units_in_headers(header, unit):
    meaning = meaning_of(header, ITEMS)
    assert (meaning.unit, meaning.refusal, meaning.unknown) == (unit, "", "")


@pytest.mark.parametrize(
    "header",
    ["Demand (000s)", "Demand (per shift)", "Lead time (sprints)", "Unit cost (per 100)", "Unit cost (cents)",
     "Shortage cost (per year)", "Demand (days per week)", "Demand (EUR)"],
)  # fmt: skip
def test_headers_that_would_change_the_scale_are_refused(header):
    assert meaning_of(header, ITEMS).refusal


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_every_declared_name_means_its_own_column(kind):
    for column in kind.record.columns.values():
        for _, text in phrases(f"{column.name}; {column.also}; {column.loosely}; {column.doubtfully}"):
            for spelt in (text, text.upper()):
                assert column in [each.column for each in meanings_of(spelt, kind)], spelt
        for unit in TIME_UNITS:
            meaning = meaning_of(column.header(unit), kind)
            assert (meaning.column, meaning.unit) == (column, unit if column.time else None)


def test_cell_names_and_texts():
    assert [column_letter(n) for n in (1, 26, 27, 16384)] == ["A", "Z", "AA", "XFD"]
    assert column_number("xfd") == 16384
    assert [cell_text(c) for c in (17.0, 4006381333931.0, 0.1, " a\xa0")] == [
        "17",
        "4006381333931",
        "0.1",
        "a",
    ]
