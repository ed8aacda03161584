"""Price breaks, freight, currencies and a budget on the command line, from the order to its files."""

import csv
import shlex

import openpyxl
import pytest

TERMS = '--lead-time "14 days" --holding-rate "25% per year" --fill-rate-target 95% --joint-order-cost 50'
ITEMS = """Item,Supplier,Demand (per week),Unit cost,On hand,On order,Price breaks,Currency,Exchange rate
HINGE,Norda,50,4,20,0,600 at 3.80; 5000 at 3.75,EUR,
LATCH,Norda,30,6,10,0,,EUR,
KNOB,Kita,50,640,20,0,,JPY,0.00625
"""
FREE_FREIGHT = """Item,Supplier,Demand (per week),Unit cost,On hand,On order,Free shipping threshold
HINGE,Norda,50,4,20,0,3500
LATCH,Norda,30,6,10,0,3500
"""


@pytest.fixture
def run(cli, tmp_path):
    (tmp_path / "items.csv").write_text(ITEMS)
    (tmp_path / "no_rate.csv").write_text(ITEMS.replace("0.00625", ""))
    (tmp_path / "free_freight.csv").write_text(FREE_FREIGHT)
    return lambda line: cli(*shlex.split(f"{line} {TERMS} --today 2026-03-02"))


def lines(document):
    return {line["item"]: line for group in document["groups"] for line in group["lines"]}


def test_a_line_says_its_price_what_it_saved_and_what_the_next_needs(run):
    hinge = lines(run("order items.csv --json").json)["HINGE"]
    units = hinge["quantity"]
    assert 600 <= units < 800 and (hinge["unit_cost"], hinge["value"]) == (3.8, pytest.approx(3.8 * units))
    assert hinge["saved"] == pytest.approx(0.2 * units)
    assert hinge["next_break"] == {"from_quantity": 5000, "more": 5000 - units, "unit_cost": 3.75}
    assert f"{5000 - units} more for 3.75" in run("order items.csv").out


def test_the_breakdown_has_discounts_and_freight_only_where_there_are_any(run):
    cost = run("solve items.csv --freight 20 --json").json["groups"][0]["cost"]
    assert cost["discounts"] == pytest.approx(-0.2 * 50 * 365.25 / 7, rel=0.03) and cost["freight"] > 0
    assert cost.pop("total") == pytest.approx(sum(cost.values()))
    shown, plain = run("solve items.csv --freight 20").out, run("solve free_freight.csv").out
    assert "Discounts" in shown and "\nFreight " in shown
    assert "Discounts" not in plain and "\nFreight " not in plain


def test_an_order_just_short_of_free_freight_is_topped_up_and_says_so(run):
    (group,) = run("order free_freight.csv --json").json["groups"]
    assert group["totals"]["value"] < 3500
    assert "no Freight to save" in run("order free_freight.csv").out.replace("\n", " ")
    (group,) = run("order free_freight.csv --freight 150 --json").json["groups"]
    assert group["totals"]["value"] >= 3500 and group["totals"]["freight"] == 0
    (group,) = run("order free_freight.csv --freight 150 --free-freight-from 3700 --t 0.16 --json").json[
        "groups"
    ]
    assert group["totals"]["value"] >= 3700


def test_each_order_is_in_its_own_currency_and_the_total_in_the_home_one(run):
    document = run("order items.csv --json").json
    norda, kita = document["groups"]
    assert (norda["currency"], kita["currency"]) == ("EUR", "JPY")
    assert kita["totals"]["value"] == 640 * kita["totals"]["units"]
    assert document["total_value"] == pytest.approx(norda["totals"]["value"] + 4 * kita["totals"]["units"])
    assert f"worth {document['total_value']:,.2f}" in document["headline"]
    assert not any("Exchange" in check for check in document["checks"])


def test_at_the_right_rate_the_same_item_gets_the_same_plan(run, tmp_path):
    text = "Item,Supplier,Demand (per week),Unit cost,On hand,On order,Currency,Exchange rate,"
    text += "Minimum order value\n"
    (tmp_path / "both.csv").write_text(
        text + "HINGE,Norda,50,4,20,0,EUR,,3000\nKNOB,Kita,50,640,20,0,JPY,0.00625,480000\n"
    )
    euros, yen = run("solve both.csv --json").json["groups"]
    assert euros["items"][0]["S"] == yen["items"][0]["S"] > 750
    assert euros["cost"] == pytest.approx(yen["cost"])


def test_without_a_rate_the_orders_come_and_nothing_is_added_up(run):
    document = run("order no_rate.csv --home-currency EUR --json").json
    assert (
        len(lines(document)) == 3 and document["total_value"] is None and "worth" not in document["headline"]
    )
    assert any(
        check.startswith("no_rate.csv!I4: There are amounts in EUR and JPY") for check in document["checks"]
    )
    assert run("solve no_rate.csv --json").json["total_cost"] is None
    assert run("outlook no_rate.csv --json").json["total_spend"] is None
    assert run("minmax no_rate.csv --json").json["total_cost"] is None
    assert "Share" not in run("solve no_rate.csv").out
    for line in ("order no_rate.csv --budget 5000", "owner no_rate.csv"):
        done = run(f"{line} --home-currency EUR")
        assert done.status != 0 and "no_rate.csv!I4" in done.err


@pytest.mark.parametrize("task", ["solve", "order", "sensitivity", "outlook"])
def test_and_the_reports_are_written(run, tmp_path, task):
    assert run(f"{task} no_rate.csv -o report.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx").worksheets[0]
    assert "no total adds them up" in str([cell.value for cell in sheet["A"]])


@pytest.mark.parametrize(
    ("old", "new", "flags", "message"),
    [
        ("0.00625", "0", "", "items.csv!I4"),
        ("0,,EUR,", "0,,USD,", "", 'items.csv!H3 "USD": The Currency of supplier Norda is EUR in row 2'),
        ("", "", "--home-currency jpy", "JPY is the Home currency, so its Exchange rate is 1"),
        ("", "", "--budget -5", '--budget "-5": Budget is negative'),
        ("", "", "--budget 80%", "not an amount"),
        ("", "", "--budget $500 --home-currency EUR", "not in the Home currency"),
        ("30,6,", "30,,", "--budget 500 --holding-cost 1", "items.csv!D3: A Budget needs the Unit cost"),
        ("", "", "--freight -1", "Freight is negative"),
    ],
)
def test_bad_terms_name_their_cell(run, tmp_path, old, new, flags, message):
    (tmp_path / "items.csv").write_text(ITEMS.replace(old, new) if old else ITEMS)
    done = run(f"order items.csv {flags}")
    assert done.status != 0 and message in " ".join(done.err.split())


def test_a_budget_holds_over_all_suppliers_and_says_what_it_leaves_out(run):
    free, cut = run("order items.csv --json").json, run("order items.csv --budget 4000 --json").json
    budget, ordered = cut["budget"], {item: line["quantity"] for item, line in lines(cut).items()}
    assert free["budget"] is None and budget["needed"] == pytest.approx(free["total_value"])
    assert 3950 < cut["total_value"] == budget["spent"] <= 4000
    left = {each["item"]: each["quantity"] for each in budget["left_out"]}
    assert {item: ordered.get(item, 0) + left.get(item, 0) for item in lines(free)} == {
        item: line["quantity"] for item, line in lines(free).items()
    }
    shortages = [budget["units_short"], *(each["units_short"] for each in budget["more_money"])]
    assert shortages == sorted(shortages, reverse=True) and shortages[0] > shortages[-1] == 0
    shown = run("order items.csv --budget 4000").out
    assert "What the Budget leaves out" in shown and "What more money would buy" in shown
    assert "udget" not in run("order items.csv").out
    assert run("order items.csv --budget 0 --json").json["headline"].startswith("Nothing to order")


def test_the_outlook_starts_from_the_budgets_order_at_the_prices_paid(run):
    for flags in ("", "--budget 6000"):
        today, ahead = (run(f"{task} items.csv {flags} --json").json for task in ("order", "outlook"))
        assert sum(group["weeks"][0]["spend"] for group in ahead["groups"]) == pytest.approx(
            today["total_value"]
        )
    assert ahead["discounts"] > 0


def test_a_report_reads_back_with_all_its_terms(run, cli):
    first = run(
        "order items.csv --freight 20 --free-freight-from 9000 --budget 4000 -o monday.xlsx --json"
    ).json
    again = cli("order", "monday.xlsx", "--today", "2026-03-02", "--json").json
    assert lines(again) == lines(first) and again["budget"] == first["budget"]


def test_a_typed_quantity_gets_its_own_price_on_the_purchase_order(run, cli, tmp_path):
    run("order items.csv --budget 9000 -o monday.xlsx")
    book = openpyxl.load_workbook(tmp_path / "monday.xlsx", data_only=True)
    (hinge,) = (
        row for row in book["Order today"].iter_rows() if row[1].value == "HINGE" and row[2].data_type == "n"
    )
    hinge[2].value = 5000
    book.save(tmp_path / "monday.xlsx")
    done = cli("record", "monday.xlsx", "--json").json
    assert any("over the Budget" in check for check in done["checks"])
    with (tmp_path / "Orders" / "Order log.csv").open(encoding="utf-8-sig") as file:
        prices = {row["Item"]: float(row["Unit cost"]) for row in csv.DictReader(file)}
    assert prices == {"HINGE": 3.75, "LATCH": 6, "KNOB": 640}


def test_min_and_max_reach_the_breaks_whose_discounts_they_count(run, tmp_path):
    head = "Item,Demand (per week),Unit cost,Price breaks,Min,Max\n"
    (tmp_path / "erp.csv").write_text(f"{head}D,20,20,200 at 15,40,90\nE,2,50,900 at 49,4,12\n")
    (group,) = run("minmax erp.csv --json").json["groups"]
    assert [200 <= item["max"] - item["min"] < 260 for item in group["items"]] == [True, False]
    assert group["cost"]["discounts"] == pytest.approx(-5 * 20 * 365.25 / 7, rel=0.02)
    theirs = next(row for row in run("minmax erp.csv").out.splitlines() if row.startswith("Your Min and Max"))
    assert "-" not in theirs
