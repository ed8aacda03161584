"""Fresh exports in, and a line that says why. The expected figures are the made-up shop's own."""

import datetime as dt
import os
from pathlib import Path

import pytest

from tests.output.test_recording import items, quantities, said
from tests.shop import ITEMS, Shop, read_csv, write_csv

DAY = dt.timedelta(1)


@pytest.fixture
def shop(tmp_path):
    (shop := Shop(tmp_path)).export()
    return shop


@pytest.fixture
def order(cli, shop):
    def run(*options, with_history=False, table=None, **columns):
        return cli(
            "order", table or shop.item_table(**columns), *shop.options(with_history), *options, "--json"
        )

    return run


def test_each_lines_figures_are_those_of_the_sales_and_add_up(order, shop):
    found = order(with_history=True).json
    until = shop.today + 17 * DAY  # next Monday's order, and ten days for it to come

    def sold(code, first, end):
        return sum(units for day, each, units in shop.sales if each == code and first <= day < end)

    for code, quantity in quantities(found).items():
        item, (_, daily, _, pack) = items(found)[code], ITEMS[code]
        assert (item["on_hand"], item["on_order"], item["lasts_until"]) == (shop.stock[code], 0, str(until))
        assert item["sold_recently"] == sold(code, shop.today - 91 * DAY, shop.today)
        assert item["sold_last_year"] == sold(code, shop.today - 364 * DAY, until - 364 * DAY)
        assert item["forecast"] == pytest.approx(17 * daily, rel=0.15)
        assert 0 <= quantity - (item["forecast"] + item["safety_stock"] - item["on_hand"]) < pack
        assert item["weeks_of_cover"] == pytest.approx(
            (item["on_hand"] + quantity) / (item["forecast"] * 7 / 17), rel=0.01
        )
        assert item["checks"] == []


def test_a_wildcard_takes_the_newest_file_and_an_old_one_is_said(order, shop):
    for name, days in (("stock zzz.csv", 9), ("STOCK (2).csv", 6)):
        path = write_csv(Path(name), [("Item", "On hand"), *((code, days) for code in ITEMS)])
        os.utime(path, (saved := dt.datetime.combine(shop.today - days * DAY, dt.time(8)).timestamp(), saved))
    assert items(order().json)["0017"]["on_hand"] == shop.stock["0017"]
    Path(f"stock {shop.today}.csv").unlink()
    found = order().json
    assert items(found)["0017"]["on_hand"] == 6 and said(found, "STOCK (2).csv is 6 days old")
    assert "No file has such a name" in order("--stock", "shelf*.csv").err


def test_the_stock_file_wins_and_says_which_items_are_new_or_missing(order):
    rows = [("0017", "A", 10, 1), ("0017", "B", 5, 2), ("h*1", "A", 7, 0), ("NEW", "A", 3, 0)]
    write_csv(Path("shelf.csv"), [("SKU", "Location", "On hand", "Committed"), *rows])
    found = order("--stock", "shelf.csv", On_hand={"0017": 999, "L-200": 20}, Backorders={"H*1": 2}).json
    assert {code: item["position"] for code, item in items(found).items()} == {
        **dict.fromkeys(ITEMS),
        "0017": 12,
        "H*1": 5,
        "L-200": 20,
    }
    assert set(quantities(found)) == {"0017", "H*1", "L-200"}
    assert said(found, "shelf.csv has no Backorders, so that of the item table counts: 1 item (H*1)")
    for text in (
        "not planned: 1 item (NEW)",
        "not ordered: 3 items (=1+1, L-300",
        "item table: 1 item (L-200)",
    ):
        assert said(found, text), found["checks"]


def test_hold_until_keeps_an_item_off_before_that_day(cli, order, shop):
    holds = {"0017": shop.today + DAY, "H*1": shop.today}
    assert set(quantities(order(Hold_until=holds).json)) == set(ITEMS) - {"0017", "SLOW"}
    assert "On hold: 0017." in " ".join(cli("order", "items.csv", *shop.options(False)).out.split())


def test_stale_levels_are_planned_again_and_typed_ones_are_kept(cli, order, shop):
    assert cli("solve", shop.item_table(), *shop.options(False), "-o", "levels.csv").status == 0
    rows, path = read_csv(Path("levels.csv")), Path("levels.csv")
    solved = {row["Item"]: int(row["S"]) for row in rows}
    assert {group["levels_from"] for group in order(table=path).json["groups"]} == {"file"}
    demand = next(header for header in rows[0] if header.startswith("Demand ("))
    for row in rows[:2]:
        row[demand] = 2 * float(row[demand])
    rows[1]["S"] = solved["H*1"] + 12
    write_csv(path, [list(rows[0]), *(row.values() for row in rows)])
    found = items(order(table=path).json)
    assert found["0017"]["S"] > 1.8 * solved["0017"] and found["H*1"]["S"] == solved["H*1"] + 12


def test_an_order_on_its_way_dates_the_last_order(order, shop):
    ordered = shop.today
    shop.place({"0017": 600})
    shop.live(7)
    shop.export()
    norda, kita = order(S=dict.fromkeys(ITEMS, 900), T="2 weeks").json["groups"]
    assert (norda["last_order_date"], kita["last_order_date"]) == (str(ordered), None)
    assert "It is 7 days since" in norda["reason"] and "stock suggests about" in kita["reason"]


def test_lines_that_were_exported_twice_are_said(order, shop):
    shop.orders += shop.place({"0017": 60})
    shop.sales += [line for line in shop.sales if line[0] >= shop.today - 14 * DAY]
    shop.export()
    found = order(with_history=True).json
    assert said(found, "repeats row 2") and said(found, "lines stands twice")


def test_a_code_is_found_however_its_accent_is_stored(order):
    write_csv(Path("shelf.csv"), [("Item", "On hand"), ("Cafe\u0301", 7)])
    rows = [("Item", "Demand", "Lead time", "Holding cost", "Backorder cost"), ("Caf\u00e9", 50, 0.1, 1, 9)]
    table = write_csv(Path("one.csv"), rows)
    found = order("--stock", "shelf.csv", "--joint-order-cost", "5", table=table).json
    assert items(found)["Caf\u00e9"]["on_hand"] == 7


def test_a_closure_is_in_the_forecast_and_does_not_eat_the_safety_stock(order):
    usual, closed = (
        items(order(**terms).json)["H*1"] for terms in ({}, {"Closed": "2026-03-14 to 2026-04-05"})
    )
    assert closed["forecast"] > 2 * usual["forecast"] and closed["safety_stock"] >= usual["safety_stock"]
    assert not said(closed, "Safety stock")


def delivery(document):
    return dt.date.fromisoformat(document["groups"][0]["lines"][0]["delivery_date"])


@pytest.mark.parametrize(
    ("columns", "days"),
    [
        ({}, 10),
        ({"Closed": "2026-03-04 to 2026-03-10"}, 17),
        ({"Closed": "2026-03-04 to 2026-03-05"}, 14),  # twelve days on is a Saturday
        ({"Closed": "2026-04-01 to 2026-04-10"}, 10),
        ({"Lead_time": "13 days"}, 14),
    ],
)
def test_closed_days_lengthen_a_lead_time_and_nothing_comes_at_a_weekend(order, shop, columns, days):
    assert delivery(order(**columns).json) == shop.today + days * DAY


@pytest.mark.parametrize(("closes", "is_last"), [("2026-03-11", True), ("2026-03-18", False)])
def test_the_last_chance_is_said_only_of_the_last_order_day_before_a_closure(order, shop, closes, is_last):
    """On a Tuesday, with T far off, so that only the closure calls for next Monday's order."""
    shop.live(1)
    levels = {"S": {code: round(24 * daily) for code, (_, daily, *_) in ITEMS.items()}, "T": "10 weeks"}
    shop.stock = levels["S"]
    shop.export()
    found = order(Closed=f"{closes} to 2026-05-20", Last_order_date=shop.today - DAY, **levels).json
    group = found["groups"][0]
    assert group["order_date"] == "2026-03-09" and "close" in group["reason"]
    assert ("last chance" in group["reason"]) == is_last
