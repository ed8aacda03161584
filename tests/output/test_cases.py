"""Small exports whose meaning is easy to miss, each with what a planner expects of it."""

import shlex

import pytest

from tests.instances import DATA

TERMS = '--holding-rate "25% per year" --fill-rate-target 95% --joint-order-cost 100'


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(DATA / "cases")

    def run(line):
        terms = "" if line.startswith("fit") else TERMS
        today = "--today 2026-03-02" if line.startswith("order") and "--today" not in line else ""
        return cli(*shlex.split(f"{line} {terms} {today} --json"))

    return run


def items(document):
    return {item["item"]: item for group in document["groups"] for item in group["items"]}


def ordered(document, key="quantity"):
    return {line["item"]: line[key] for group in document["groups"] for line in group["lines"]}


def test_a_price_is_for_its_price_unit(run):
    document = run("order price_unit.csv").json
    values, units = ordered(document, "value"), ordered(document)
    assert [values[code] / units[code] for code in ("SCREW", "NUT")] == pytest.approx([0.045, 0.03])


def test_a_count_headed_l_is_not_the_lead_time(run):
    read = {each["header"]: each["read_as"] for each in run("solve --history column_l.csv").json["columns"]}
    assert (read["Del. time"], read["L"]) == ("Lead time", None)


def test_a_file_without_a_header_keeps_its_first_item(run):
    columns = '--column "Item=A; Supplier=B; Lead time=C; Unit cost=D"'
    document = run(f'solve no_header.csv --demand "10 per week" --time-unit day {columns}').json
    assert list(items(document)) == ["P1", "P2", "P3"]


@pytest.mark.parametrize(
    ("line", "units"),
    [
        ("receipts_as_sales.csv", {"M1": 100}),
        ("shop_voided.csv", {"MUG": 5, "CAP": 1}),
        ("grouped_report.csv --history-column Item=A", {"Hinge": 10, "Latch": 5}),
        ("last_minus.csv --history-period month --history-column Item=A", {"P1": 30, "P2": 51}),
    ],
)
def test_only_sales_count(run, line, units):
    assert {code: item["seen"]["units"] for code, item in items(run(f"fit {line}").json).items()} == units


def test_days_out_of_stock_are_not_days_without_demand(run):
    assert items(run("fit stockout_days.csv").json)["A"]["demand"] == pytest.approx(1200, rel=0.03)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ('solve false_alarm.csv --order-days "2 per week"', "Name the days"),
        ("fit shop_blank_sku.csv", '--history-column "Item=Lineitem name"'),
        ('solve lead_seconds.csv --demand "10 per week" --unit-cost 10', "Lead time (seconds)=Lead Time"),
    ],
)
def test_what_is_ambiguous_is_asked(run, line, remedy):
    refused = run(line)
    assert refused.status == 2 and remedy in refused.err


def test_committed_stock_is_not_ours(run):
    assert items(run("order committed.csv").json)["A"]["position"] == 10


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("obsolete.csv", "NEW"),
        ("discontinued.csv", "NEW"),
        ("superseded.csv --history superseded_sales.csv", "A2"),
    ],
)
def test_a_dead_item_is_not_ordered(run, line, code):
    assert list(ordered(run(f"order {line}").json)) == [code]


def test_two_suppliers_get_a_warning_until_one_is_preferred(run, tmp_path):
    assert "A Preferred column chooses one" in run("order two_vendors.csv").err
    rows = (DATA / "cases" / "two_vendors.csv").read_text().splitlines()
    (tmp_path / "a.csv").write_text(
        "\n".join(map(",".join, zip(rows, ["Preferred", "", "yes"], strict=True)))
    )
    groups = run(f"order {shlex.quote(str(tmp_path / 'a.csv'))}").json["groups"]
    assert [group["supplier"] for group in groups if group["lines"]] == ["Brio"]


def test_each_location_orders_for_itself(run):
    groups = run("order warehouses.csv").json["groups"]
    assert {group["location"]: group["order_now"] for group in groups} == {"North": True, "South": False}


def test_lines_keep_to_boxes_maximums_and_kilograms(run):
    assert ordered(run("order purchase_unit.csv").json)["GLOVE"] % 144 == 0
    assert ordered(run("order max_order.csv").json) == {"A": 500}
    units = ordered(run("order kg_pack.csv").json)
    assert (units["SAFFRON"] % 0.25, units["OIL"] % 2.5) == (0, 0)


def test_stock_is_sold_within_its_shelf_life(run):
    levels = {code: item["S"] for code, item in items(run("solve shelf_life.csv").json).items()}
    assert levels["MILK"] <= 20 * (2 + 7) and levels["YOG"] <= 10 * (2 + 14)


def test_a_price_break_beside_the_item_is_taken(run):
    (line,) = run("order price_breaks.csv").json["groups"][0]["lines"]
    assert line["quantity"] >= 350 and line["value"] == 7 * line["quantity"]


def test_sleds_follow_the_season(run):
    line = 'order season_items.csv --history season.csv --lead-time "14 days" --unit-cost 10 --today'
    may, november = (run(f"{line} 2026-{day}").json for day in ("05-04", "11-02"))
    assert ordered(may) == {} and items(may)["SLED"]["S"] < 150 < 400 < ordered(november)["SLED"]


def test_the_planners_levels_are_evidence_and_may_win(run, tmp_path):
    document = run('backtest spares_min_max.csv --lead-time "2 months"').json
    levels = {item["item"]: item["S"] for item in document["groups"][0]["rules"][0]["items"]}
    assert levels["SEAL"] > 0 and levels["PUMP"] == levels["VALVE"] == 2  # one would serve 79% of customers
    assert "your Min and Max served 83.3%" in document["verdict"]
    wiser = tmp_path / "wiser.csv"
    wiser.write_text((DATA / "cases" / "spares_min_max.csv").read_text().replace("SEAL,5,1,3", "SEAL,5,3,6"))
    verdict = run(f'backtest "{wiser.as_posix()}" --lead-time "2 months"').json["verdict"]
    assert verdict.startswith("Your Min and Max won")


def test_a_late_delivery_does_not_hide_a_stockout(run):
    document = run("order far_open_order.csv").json
    item = items(document)["A"]
    assert item["at_risk"] and item["run_out_date"] == "2026-03-14" and ordered(document)["A"] > 0
    assert [each["action"] for each in item["open_orders_to_change"]] == ["bring_forward"]


@pytest.mark.parametrize("command", ["order", "outlook"])
def test_an_empty_shelf_has_run_out_today(run, tmp_path, command):
    """At one customer a month, the first to go short of an empty shelf is still some three weeks away."""
    stock = tmp_path / "stock.csv"
    stock.write_text(
        "Item,Demand (per year),Lead time (days),Unit cost,On hand,On order,Expected delivery date\n"
        "EMPTY,12,7,10,0,0,\nDUE,12,7,10,0,3,2026-03-02\nHELD,12,7,10,3,0,\nUNSOLD,0,7,10,0,0,\n"
    )
    found = items(run(f'{command} "{stock.as_posix()}" --today 2026-03-02').json)
    days = {code: item["run_out_date"] for code, item in found.items()}
    assert (days["EMPTY"], days["UNSOLD"]) == ("2026-03-02", None)
    assert days["DUE"] == days["HELD"] > "2026-06-01"


def test_an_order_lasts_through_a_closure(run):
    """The first order after it comes on 13 April, 42 days away."""
    assert 150 + ordered(run("order supplier_closed.csv").json)["A"] >= 42 * 10
    assert run("order supplier_closed.csv --today 2026-03-20").json["groups"][0]["order_date"] == "2026-04-06"


def test_containers_go_full(run):
    totals = run("order container.csv").json["groups"][0]["totals"]
    assert totals["trucks"] - 0.03 < totals["volume"] / 67 <= totals["trucks"]


def test_only_an_empty_shelf_raises_the_alarm(run):
    assert "more units short" in run("order empty_shelf.csv").json["headline"]
    assert not items(run("order false_alarm.csv").json)["A"]["at_risk"]


def test_working_days_pass_over_the_weekend(run):
    document = run("order working_days.csv --today 2026-03-06").json
    assert ordered(document, "delivery_date") == {"A": "2026-03-10", "B": "2026-03-09"}


def test_a_bad_item_is_skipped_in_a_backtest(run):
    (skipped,) = run('backtest zero_cost_backtest.csv --lead-time "30 days" --skip-bad-rows').json["skipped"]
    assert "B3" in str(skipped) and "holding_cost" not in str(skipped)


def test_name_beats_a_half_empty_description(run):
    document = run('solve name_description.csv --demand "10 per week" --lead-time "7 days"').json
    assert list(items(document)) == ["bolt", "nut", "washer"]


def test_one_columns_unit_can_be_named(run, tmp_path):
    (tmp_path / "days.csv").write_text("Item,Lead time (days)\nA,3\nB,10\n")
    more = '--demand "10 per week" --unit-cost 10'
    named = run(f'solve lead_seconds.csv {more} --column "Lead time (seconds)=Lead Time"').json
    assert named["total_cost"] == pytest.approx(
        run(f"solve {shlex.quote(str(tmp_path / 'days.csv'))} {more}").json["total_cost"]
    )


def test_a_stated_unit_is_not_doubted(run):
    assert "days" not in run("solve months_warning.csv").err
