"""Period totals in a grid, however the periods are named and ordered."""

import datetime as dt

import pytest

from jointorder_excel.inputs.cells import Sheet
from tests.history.sheets import fit, items, refusal, said, seen, sheet

MONTH = 365.25 / 12

NAMES = [
    ("Nov-99,Dec-99,Jan-00,Feb-00", MONTH),
    ("2023-11,2023-12,2024-01,2024-02", MONTH),
    ("202311,202312,202401,202402", MONTH),
    ("11/2023,12/2023,01/2024,02/2024", MONTH),
    ("2023M11,2023M12,2024M01,2024M02", MONTH),
    ("30/11/2023,31/12/2023,31/01/2024,29/02/2024", MONTH),
    ("Sales Nov 2023,Sales Dec 2023,Sales Jan 2024,Sales Feb 2024", MONTH),
    ("November,December,January,February", MONTH),
    ("Month 1,Month 2,Month 3,Month 4", MONTH),
    ("M-4,M-3,M-2,M-1", MONTH),
    ("week 51,week 52,Week 1,Week 2", 7),
    ("W1,W2,W3,W4", 7),
    ("2023-W51,2023-W52,2024-W01,2024-W02", 7),
    ("KW 51 2023,KW 52 2023,KW 1 2024,KW 2 2024", 7),
    ("202351,202352,202401,202402", 7),
    ("2024-01-22,2024-01-29,2024-02-05,2024-02-12", 7),
    ("Q3 2023,Q4 2023,Q1 2024,Q2 2024", 3 * MONTH),
    ("2021,2022,2023,2024", 365.25),
]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("names", "days"), NAMES)
def test_periods_are_understood_in_either_order(names, days, step):
    names = names.split(",")
    text = f"SKU,{','.join(names[::step])}\nA,{','.join('5031'[::step])}"
    assert seen(fit(text)) == pytest.approx({"A": 9 / (4 * days)})
    assert seen(fit(text, history_from=names[2])) == pytest.approx({"A": 4 / (2 * days)})
    assert seen(fit(text, history_to=names[1])) == pytest.approx({"A": 5 / (2 * days)})


def test_periods_down_the_side_and_items_across():
    outcome = fit("Month,A,B,Total\nJan-24,1,4,5\nFeb-24,0,4,4\nMar-24,2,4,6\nTotal,3,12,15")
    assert seen(outcome, "units") == {"A": 3, "B": 12}
    assert "column D" in said(outcome)
    assert "row 5" in said(outcome)


def test_date_cells_under_a_title_with_an_empty_corner():
    months = [dt.datetime(2024, month, 1) for month in (1, 2, 3)]
    outcome = fit(Sheet("Pivot", [["Units sold"], [], [None, *months], [17.0, 1.0, 0.0, 2.0]]))
    assert seen(outcome) == pytest.approx({"17": 1 / MONTH})


def test_a_header_over_several_rows_with_years_costs_statistics_and_footers():
    outcome = fit(
        sheet(
            """
            SKU nr,cost price,lead time,,DEMAND HISTORY,2012,2013,2013,,
            ,per unit,,,week 51,week 52,Week 1,Week 2,,
            ,,(weeks),,,,,,,mean
            1,2.5,7,,0,4,0,0.5,,1.1
            2,3.5,16,,0,0,0,0,,#DIV/0!

            ,3.0,,,,,,,,
            """,
            "Data",
        ),
        history_from="2012-12-24",
    )
    assert seen(outcome) == pytest.approx({"1": 4.5 / 21, "2": 0})
    assert outcome.table("Items").values("Lead time") == [49, 112]
    assert [flag["kind"] for flag in items(outcome)["2"]["flags"]] == ["never sold"]
    assert "Parts of a unit" in said(outcome)
    assert "row 7" in said(outcome)


def test_subtotals_are_neither_periods_nor_items():
    outcome = fit(
        """
        Item,Jan-24,Feb-24,Mar-24,Q1 2024,Apr-24,Total
        A,1,2,3,6,4,10
        B,1,0,1,2,0,2
        Tools Total,2,2,4,8,4,12
        Total eclipse,0,1,0,1,0,1
        Grand Total,2,3,4,9,4,13
        """
    )
    assert seen(outcome, "units") == {"A": 10, "B": 2, "Total eclipse": 1}
    assert "rows 4, 6" in said(outcome)


@pytest.mark.parametrize(
    ("other", "setting", "weeks", "warning"),
    [
        ("0", None, 2, "taken as not recorded"),
        ("1", None, 4, "taken as no sales"),
        ("0", "zero", 4, ""),
        ("1", "missing", 2, ""),
    ],
)
def test_a_blank_is_not_recorded_only_where_zeros_are_written(other, setting, weeks, warning):
    outcome = fit(f"Item,W1,W2,W3,W4\nA,3,,,3\nB,1,1,{other},1", history_blanks=setting)
    assert seen(outcome)["A"] == pytest.approx(6 / (7 * weeks))
    assert warning in said(outcome)


def test_months_still_to_come_and_a_missing_column_are_not_counted():
    outcome = fit("Item,Jan-24,Feb-24,Apr-24,May-24\nA,3,,3,\nB,1,1,1,")
    assert seen(outcome)["A"] == pytest.approx(2 / MONTH)
    assert "2024-03-01, May-24" in said(outcome)


def test_repeated_codes_are_added_unless_their_suppliers_differ():
    outcome = fit("Item,Supplier,W1,W2,W3\na,X,1,0,1\nA,X,1,1,1\nB,X,1,0,0\nB,Y,0,0,7")
    assert outcome.table("Items").values("Seen: units") == [5, 1, 7]
    assert "a = A" in said(outcome)


def test_a_negative_total_comes_off_the_periods_before():
    assert seen(fit("Item,W1,W2,W3\nA,10,-4,1"), "units") == {"A": 7}


def test_numbered_periods_need_their_length():
    text = "Item,1,2,3,4\nA,1,2,3,1"
    assert "--history-period" in refusal(text)
    assert seen(fit(text, history_period="week")) == {"A": 0.25}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Item,01/02/2024,01/03/2024,01/04/2024\nA,1,2,3", "--date-order"),
        ("Item,Jan-24,Feb-24,Feb-24,Mar-24\nA,1,2,3,4", '!D1 "Feb-24": This month is named twice'),
        ("Item,W1,W3,W2,W4\nA,1,2,3,4", "not in order"),
        ("Item,W1,W2,W3\nA,1,2,3\n,5,5,5", "!A3: These sales have no item"),
        ("Item,W1,W2,W3\nA,1,2,3\nB,1,5,2,3", "!E3"),
        ('Item,W1,W2,W3\nA,"1,200",2,3', "--decimal-mark"),
    ],
)
def test_what_cannot_be_read_is_named(text, expected):
    assert expected in refusal(text)


def test_bad_cells_are_all_listed_and_can_be_skipped():
    text = "Item,W1,W2,W3\nA,1,many,3\nB,#REF!,0,2"
    assert [line.split()[0] for line in refusal(text).splitlines()] == ["sales.csv!C2", "sales.csv!B3"]
    outcome = fit(text, skip_bad_rows=True)
    assert seen(outcome) == pytest.approx({"A": 4 / 14, "B": 2 / 14})
    assert [fault.cell for fault in outcome.study.skipped] == ["C2", "B3"]
