"""The report, from the command line."""

import math

import openpyxl
import pytest

from jointorder_excel.inputs.columns.headers import meaning_of
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.outputs.report import write_report
from jointorder_excel.study.building import read_study
from jointorder_excel.views.outcome import Brief, Outcome
from jointorder_excel.views.plan import ITEM_RESULTS, SUPPLIER_RESULTS
from tests.instances import DATA


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def chart_titles(book):
    return [chart.title.tx.rich.p[0].r[0].t for sheet in book for chart in sheet._charts]


def text_of(sheet):
    return " ".join(str(value) for row in sheet.values for value in row if value is not None)


def given(record):
    return {key: getattr(record, key) for key in record.columns}


def test_no_result_is_taken_for_an_input():
    headings = {column.heading("year") for column in (*ITEM_RESULTS, *SUPPLIER_RESULTS)}
    assert {heading for heading in headings if meaning_of(heading, ITEMS)} == {
        "Q",
        "T (years)",
        "S",
        "Can order",
        "Must order",
        "Every",
        "Urgency",
    }


def test_the_summary_has_the_rule_the_advice_and_the_charts(cli):
    assert cli("solve", DATA / "twelve_items.csv", "-o", "report.xlsx").status == 0
    book = openpyxl.load_workbook("report.xlsx")
    assert book.sheetnames[:6] == ["Summary", "Suppliers", "Items", "Settings", "Assumptions", "Warnings"]
    for phrase in ("When 276 units", "No timer is best", "No plan can cost less than"):
        assert phrase in text_of(book["Summary"])
    assert chart_titles(book) == ["Cost parts", "Cost against Q", "Cost against T"]


def test_a_fill_rate_target_adds_a_rising_chart_of_cost_against_service(cli, small):
    assert cli("solve", small, "--fill-rate-target", "95%", "-o", "report.xlsx").status == 0
    book = openpyxl.load_workbook("report.xlsx")
    charts = dict(zip(chart_titles(book), (chart for sheet in book for chart in sheet._charts), strict=True))
    curve = charts["Acme: cost against service"].series[0]
    costs = [float(point.v) for point in curve.yVal.numRef.numCache.pt]
    assert costs[0] < costs[len(costs) // 2] < costs[-1]


def test_the_costs_add_up_and_codes_stay_text(cli, small):
    groups = cli("solve", small, "-o", "report.xlsx", "--json").json["groups"]
    book = openpyxl.load_workbook("report.xlsx")
    items = records(book["Items"])
    assert [row["Item"] for row in items] == ["=1+1", "0017", "90.750", "idle"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    for supplier, group in zip(records(book["Suppliers"]), groups, strict=True):
        own = [row for row in items if row["Supplier"] == supplier["Supplier"]]
        parts = [value for header, value in supplier.items() if header.startswith("Cost of ")]
        lines = [
            supplier["Cost of joint orders (per year)"],
            *(row["Cost of this item (per year)"] for row in own),
        ]
        assert supplier["Total cost (per year)"] == group["cost"]["total"]
        assert math.fsum(parts) == pytest.approx(group["cost"]["total"]) == math.fsum(lines)
        stock = math.fsum(row["Unit cost"] * row["Expected stock on hand"] for row in own)
        assert supplier["Expected stock value"] == pytest.approx(stock)


@pytest.mark.parametrize(
    "options",
    [
        ["-o", "out.xlsx"],
        ["-o", "out.csv"],
        ["-o", "out.xlsx", "--time-unit", "week", "--policy", "periodic"],
        ["-o", "out.xlsx", "--policy", "pss", "--seed", "7"],
        ["-o", "out.xlsx", "--order-days", "Tuesdays"],
    ],
)
def test_what_is_written_reads_back_to_the_same_numbers(cli, small, options):
    first = cli("solve", small, "--json", *options).json
    again, priced = (cli(command, options[1], "--json").json for command in ("solve", "evaluate"))
    assert (again["groups"], again["time_unit"], again["warnings"]) == (
        first["groups"],
        first["time_unit"],
        [],
    )
    for solved, given in zip(first["groups"], priced["groups"], strict=True):
        assert (given["Q"], given["T"]) == (solved["Q"], solved["T"])
        margin = 1e-9 * solved["cost"]["total"] + 2 * solved["error"]
        assert given["cost"]["total"] == pytest.approx(solved["cost"]["total"], abs=margin)


def test_every_kind_of_input_reads_back_unchanged(small):
    options = {
        "time_unit": "month",
        "pack_size": "4",
        "minimum_order": "6",
        "minimum_order_value": "300",
        "fill_rate_target": "97%",
        "batch_mean": "1.5",
        "order_days": "Tuesdays, every 2 weeks",
        "last_order_date": "2025-03-04",
    }
    study = read_study(read_sheets(small), options)
    write_report(Outcome(study, (), (), {}, Brief()), small.with_name("report.xlsx"))
    again = read_study(read_sheets(small.with_name("report.xlsx")))
    assert [(group.problem, given(group.terms)) for group in again.groups] == [
        (group.problem, given(group.terms)) for group in study.groups
    ]


def test_skipped_rows_are_listed_everywhere(cli, small):
    small.write_text(small.read_text() + "free,Acme,1,5,0,25%,90,0,,40,\n")
    run = cli("solve", small, "--skip-bad-rows", "--json", "-o", "report.xlsx")
    (skipped,) = run.json["skipped"]
    assert skipped["cell"].endswith("6") and skipped["cell"] in run.err
    assert skipped["problem"] in text_of(openpyxl.load_workbook("report.xlsx")["Skipped rows"])


def test_only_the_costliest_suppliers_get_curves_and_the_report_says_so(cli, tmp_path):
    rows = "".join(f"A,S{n},{n},0.1,2,30,20\n" for n in range(1, 13))
    (tmp_path / "many.csv").write_text(
        f"Item,Supplier,Demand,Lead time,Holding cost,Backorder cost,Joint order cost\n{rows}"
    )
    assert cli("solve", "many.csv", "-o", "report.xlsx").status == 0
    book = openpyxl.load_workbook("report.xlsx")
    assert {title.split(":")[0] for title in chart_titles(book) if ":" in title} == {"S10", "S11", "S12"}
    assert "only the 3 costliest" in text_of(book["Charts"])
    assert "2 others" in text_of(book["Summary"])
    assert len(records(book["Suppliers"])) == 12


def test_the_sensitivity_report_has_charts_and_holds_its_inputs(cli, small):
    small.write_text("".join(line for line in small.read_text().splitlines(True) if "Bolt" not in line))
    assert cli("sensitivity", small, "-o", "report.xlsx").status == 0
    assert len(openpyxl.load_workbook("report.xlsx")["Sensitivity"]._charts) >= 2
    assert (
        cli("solve", "report.xlsx", "--json").json["groups"] == cli("solve", small, "--json").json["groups"]
    )


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ("A,0,1,2,30,0,20", "there is no demand"),
        ("A,1,1,900,0,0.01,500", "Order nothing from this supplier"),
        ("A,5,0,2,30,0,0", "When 1 unit (Q) has been demanded"),
        ("A,20,0.1,0.0000001,0.00001,0,0.000001", "order every item"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "sensitivity"])
def test_a_supplier_at_the_edge_still_gets_a_report(cli, tmp_path, command, row, phrase):
    header = "Item,Demand,Lead time,Holding cost,Backorder cost,Shortage cost,Joint order cost"
    (tmp_path / "edge.csv").write_text(f"{header}\n{row}\n")
    (group,) = cli(command, "edge.csv", "-o", "report.xlsx", "--json").json["groups"]
    (again,) = cli("solve", "report.xlsx", "--json").json["groups"]
    assert phrase in again["rule"] and again["cost"] == group["cost"]


def test_a_report_is_never_written_over_its_input(cli, small):
    before = small.read_bytes()
    small.with_name("link.xlsx").symlink_to(small)
    for target in (small.name, "link.xlsx"):
        run = cli("solve", small, "-o", target)
        assert run.status == 2 and "is an input" in run.err
    assert small.read_bytes() == before
