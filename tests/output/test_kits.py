"""Kits give the orders that a planner would get by writing their demand and stock on their parts."""

import datetime as dt
import shlex

import pytest

TODAY = dt.date(2026, 3, 2)
TERMS = shlex.split(
    f'--lead-time "14 days" --holding-rate "25% per year" --fill-rate-target 95% --joint-order-cost 50 '
    f"--today {TODAY} --time-unit week --json"
)
KITS = "Kit,Item,Quantity\nSET,HINGE,2\nSET,BAG,3\nBAG,SCREW,4\n"
ITEMS = "Item,Unit cost,On hand,On order\nHINGE,4,20,0\nSCREW,0.1,100,0\n"
WEEKS = [TODAY - dt.timedelta(7 * ago) for ago in range(40, 0, -1)]


@pytest.fixture
def run(cli, tmp_path):
    def run(command, items, **lists):
        flags = []
        for name, text in {"items": items, **lists}.items():
            (tmp_path / f"{name}.csv").write_text(text)
            flags += [f"--{name.replace('_', '-')}", f"{name}.csv"]
        return cli(command, *flags[1:], *TERMS)

    return run


def by_item(done, key):
    return {item["item"]: item[key] for group in done.json["groups"] for item in group["items"]}


def history(**sales):
    lines = (f"{week},{code},{units(at)}\n" for at, week in enumerate(WEEKS) for code, units in sales.items())
    return "Date,Item,Quantity\n" + "".join(lines)


def kit_sales(at):
    return 8 + at % 5


def test_typed_demand_stock_and_waiting_customers_pass_through_kits_of_kits(run):
    head = "Item,Demand,Unit cost,On hand,On order,Backorders,Batch sizes\n"
    items = f"{head}HINGE,0,4,20,0,1,\nSCREW,,0.1,100,0,0,\nSET,5,,3,0,2,\nBAG,0,,10,0,0,\n"
    found = run("order", items, kits=KITS)
    assert by_item(found, "position") == {"HINGE": 20 - 1 + 2 * (3 - 2), "SCREW": 100 + 12 * (3 - 2) + 4 * 10}
    by_hand = run("order", f"{head}HINGE,10,4,26,0,5,2\nSCREW,60,0.1,176,0,24,12\n")
    assert by_item(found, "S") == pytest.approx(by_item(by_hand, "S"), rel=0.03)


@pytest.mark.parametrize("more", ["", "SET,,0,0\n"], ids=["only in the list", "in the item table"])
def test_sales_are_the_parts_own(run, more):
    found = run(
        "order", ITEMS + more, kits=KITS, history=history(SET=kit_sales, HINGE=lambda at: 30 - at % 7)
    )
    sales = history(HINGE=lambda at: 30 - at % 7 + 2 * kit_sales(at), SCREW=lambda at: 12 * kit_sales(at))
    by_hand = run("order", ITEMS, history=sales)
    for key in ("S", "quantity", "sold_recently"):
        assert by_item(found, key) == by_item(by_hand, key)


def test_the_stock_file_has_kits_too(run):
    stock = "Item,On hand\nHINGE,20\nSCREW,100\nSET,5\n"
    found = run("order", ITEMS, kits=KITS, stock=stock, history=history(SET=kit_sales))
    assert by_item(found, "on_hand") == {"HINGE": 30, "SCREW": 160} and "SET" not in str(found.json["checks"])


def test_a_promotion_lifts_the_kits_share_alone(run):
    """It triples the kit, which is a sixth of the hinges and all of the screws."""
    sales = history(SET=lambda at: 30 if at in (10, 20, 30) else 10, HINGE=lambda at: 100)
    past = "Item,From,To\n" + "".join(
        f"SET,{WEEKS[at]},{WEEKS[at] + dt.timedelta(6)}\n" for at in (10, 20, 30)
    )
    plain, promoted = (
        by_item(run("fit", ITEMS, kits=KITS, history=sales, promotions=past + planned), "demand")
        for planned in ("", f"SET,{TODAY},{TODAY + dt.timedelta(360)}\n")
    )
    assert plain == pytest.approx({"HINGE": 120, "SCREW": 120}, rel=0.03)
    assert promoted == pytest.approx({"HINGE": 160, "SCREW": 360}, rel=0.08)


def test_so_does_a_forecast_change_and_a_new_kit_adds_its_typed_demand(run):
    items = "Item,Unit cost,Demand\nHINGE,4,\nSCREW,0.1,\nSET,,10\n"
    sales, change = history(HINGE=lambda at: 100), "Item,Percentage\nSET,+50%\n"
    found = run("fit", items, kits=KITS, history=sales, forecast_changes=change)
    assert by_item(found, "demand") == pytest.approx({"HINGE": 130, "SCREW": 180}, rel=0.02)


def test_the_backtest_replays_their_sales(run):
    found = run("backtest", ITEMS, kits=KITS, history=history(SET=lambda at: 10))
    (plan, *_) = found.json["groups"][0]["rules"]
    hinge, screw = (item["units"] for item in plan["items"])
    assert (hinge, screw) == (2 * 130, 12 * 130)


@pytest.mark.parametrize(
    "text", ["Parent item,Component,Qty per", "Item,Component SKU,Quantity", "Bundle SKU,SKU,Qty"]
)
def test_other_systems_headers(run, text):
    found = run("fit", ITEMS, kits=f"{text}\nSET,HINGE,2\n,SCREW,8\n", history=history(SET=lambda at: 10))
    assert by_item(found, "demand") == pytest.approx({"HINGE": 20, "SCREW": 80}, rel=0.02)


@pytest.mark.parametrize(
    ("kits", "message"),
    [
        (f"{KITS}BAG,SET,1\n", 'kits.csv!B5 "SET": Kits form a circle: SET holds BAG holds SET.'),
        ("Kit,Item\nHINGE,HINGE\n", "HINGE holds HINGE"),
        (f"{KITS}BAG,HINGE,0\n", "kits.csv!C5"),
        (f"{KITS}BAG,HINGE,\n", "kits.csv!C5: Quantity is missing"),
    ],
)
def test_a_bad_kit_is_an_error_that_names_it(run, kits, message):
    done = run("order", ITEMS, kits=kits, history=history(SET=kit_sales))
    assert done.status != 0 and message in done.err


def test_what_cannot_be_passed_on_is_said(run):
    items = "Item,Demand,Unit cost,On hand,On order\nHINGE,1,4,20,0\nSET,5,,0,9\n"
    checks = " ".join(run("order", items, kits=KITS).json["checks"])
    assert 'kits.csv!B4 "SCREW": This part is not in the item table' in checks and "Kits on order" in checks
