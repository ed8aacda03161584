"""The shapes in which shops, accounts packages and stock systems export their sales."""

import pytest

from tests.history.sheets import fit, refusal, said, seen

SALES = [(1, 2), (2, 3), (6, 1), (10, 4)]  # day of January and units: one a day over ten days


def export(header, line, *more):
    return "\n".join([header, *(line.format(day=day, units=units) for day, units in SALES), *more])


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Name,Created at,Lineitem quantity,Lineitem sku", "#{day},2024-01-{day:02} 09:00 -0500,{units},A"),
        ("purchase-date,sku,quantity", "2024-01-{day:02}T10:00:00+00:00,A,{units}"),
        ("InvoiceDate,InventoryItemCode,Quantity", "{day} Jan 2024,A,{units}"),
        ("Transaction date,Product/Service,Qty", "{day} Jan 2024,A,{units}"),
        ("Year,Month,Day,SKU,Units", "2024,1,{day},A,{units}"),
        ("Year,Month,Day,SKU,Units", "2024,January,{day},A,{units}"),
    ],
)
def test_usual_headers(header, line):
    assert seen(fit(export(header, line))) == pytest.approx({"A": 1})


def test_an_unknown_item_header_is_named_as_the_fault():
    text = export("Date,Widget,Qty", "{day:02}/02/2024,A,{units}", "28/02/2024,A,1")
    assert "no Item column" in refusal(text) and '--history-column "Item=Widget"' in refusal(text)


def test_codes_that_count_up_under_a_sure_header_are_the_items():
    rows = "\n".join(f"{code},1,{code},0,2" for code in range(1, 7))
    assert list(seen(fit(f"SKU nr,products,Jan-24,Feb-24,Mar-24\n{rows}"))) == list("123456")


def test_in_a_ledger_sales_are_negative_and_deliveries_are_left_out():
    outcome = fit(export("Date,Item,Quantity", "2024-01-{day},A,-{units}", "2024-01-03,A,100"))
    assert seen(outcome) == pytest.approx({"A": 1})
    assert "stock ledger" in said(outcome) and "as stock received: row 6" in said(outcome)


def test_in_a_ledger_a_positive_sale_is_a_return():
    more = ("2024-01-03,Purchase,A,100", "2024-01-07,Sale,A,3", "2024-01-08,Negative Adjmt.,A,-50")
    text = export("Posting Date,Entry Type,Item No.,Quantity", "2024-01-{day},Sale,A,-{units}", *more)
    assert seen(fit(text)) == pytest.approx({"A": 0.7})


def test_a_grid_of_negative_issues():
    outcome = fit("Item,Jan 24,Feb 24,Mar 24\nA,-2,-3,-4", time_unit="month")
    assert seen(outcome) == pytest.approx({"A": 3})


@pytest.mark.parametrize("months", ["Jan 24,,Feb 24,,Mar 24,", "Jan 24,Jan 24,Feb 24,Feb 24,Mar 24,Mar 24"])
def test_of_value_and_quantity_under_each_month_the_quantity_is_read(months):
    text = f"Item,{months},Total,\n{',Value,Qty' * 4}\nA,40,2,60,3,80,4,180,9"
    assert seen(fit(text, time_unit="month")) == pytest.approx({"A": 3})


def test_money_is_not_taken_for_units():
    assert refusal(export("Date,Item,Sales", "2024-01-{day},A,${units}")).count("is money") == 1
    assert "If it is money" in said(fit(export("Date,Item,Sales", "2024-01-{day},A,{units}.99")))


def test_mixed_units_of_measure_are_named():
    text = export("Date,Item,Qty,UoM", "2024-01-{day},A,{units},ea", "2024-01-03,B,1,CASE")
    assert "measure" not in said(fit(text))
    assert "A (CASE, EA)" in said(fit(text.replace(",B,", ",A,")))


def test_overlapping_exports_get_a_warning():
    text = export("Invoice,Date,Item,Qty", "{day},2024-01-{day},A,{units}")
    assert "4 of 8 lines repeat" in said(fit(f"{text}\n{text}"))


def test_codes_that_lost_their_zeros_are_named():
    text = export("Date,Item,Qty", "2024-01-{day},0017,{units}", "2024-01-03,17,1")
    assert "different items: 0017 and 17" in said(fit(text))
