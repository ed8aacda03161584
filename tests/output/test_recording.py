"""Order, edit and record without macros, and the files that come of it."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest

from tests.shop import ITEMS, KITA, NORDA, OPEN_ORDER_COLUMNS, Shop, read_csv

MONDAY = Path("monday.xlsx")


@pytest.fixture
def shop(tmp_path):
    return Shop(tmp_path)


def order(cli, shop, with_history=True, **columns):
    shop.export()
    return cli("order", shop.item_table(**columns), *shop.options(with_history), "-o", MONDAY, "--json").json


def quantities(document):
    orders = document.get("orders") or document["groups"]
    return {line["item"]: line["quantity"] for each in orders for line in each["lines"]}


def items(document):
    return {item["item"]: item for group in document["groups"] for item in group["items"]}


def said(document, text):
    return any(text in check for check in document["checks"])


def edit(**changes):
    """Each is an item's code and its quantity. A code that has no line goes on an empty one."""
    book = openpyxl.load_workbook(MONDAY)
    rows = list(book["Order today"].rows)
    top = next(at for at, row in enumerate(rows) if "Order quantity" in [cell.value for cell in row])
    place = [cell.value for cell in rows[top]].index("Order quantity")
    for code, quantity in changes.items():
        row = next(row for row in rows[top + 1 :] if row[1].value in (code, None))
        row[1].value, row[1].data_type, row[place].value = code, "s", quantity
    book.save(MONDAY)
    return row[place].coordinate


def test_edits_reach_every_file_and_the_input_is_left_as_it_was(cli, shop):
    advised = quantities(order(cli, shop, Supplier_item_code={"0017": "=V1"}))
    edit(**{"0017": 61, "L-300": 0, "SLOW": 5})
    saved = MONDAY.read_bytes()
    done = cli("record", MONDAY, "--json", "--our-address", "Door Shop", "--home-currency", "EUR").json
    wanted = {code: units for code, units in (advised | {"0017": 61, "SLOW": 5}).items() if code != "L-300"}
    assert quantities(done) == wanted and MONDAY.read_bytes() == saved
    assert done["checks"] == ["JO-0001, 0017: Not whole packs of 6."]
    assert sorted(path.name for path in Path("Orders").iterdir()) == [
        *("JO-0001 Norda AB.xlsx", "JO-0001 to JO-0002 lines.csv"),
        *("JO-0002 Kita Söhne GmbH.xlsx", "Order log.csv"),
    ]
    lines = read_csv(Path("Orders/JO-0001 to JO-0002 lines.csv"))
    assert {row["Item"]: int(row["Quantity"]) for row in lines} == {
        code.replace("=", "'="): units for code, units in wanted.items()
    }
    log = {row["Item"].lstrip("'"): row for row in read_csv(Path("Orders/Order log.csv"))}
    assert {code: (int(row["Advised"]), int(row["Placed"])) for code, row in log.items()} == {
        code: (advised.get(code, 0), wanted.get(code, 0)) for code in ITEMS
    }
    cells = [cell for row in openpyxl.load_workbook("Orders/JO-0001 Norda AB.xlsx").active for cell in row]
    assert {"=V1", "=1+1"} <= {cell.value for cell in cells} and "f" not in {cell.data_type for cell in cells}
    assert sum(units * ITEMS[code][2] for code, units in wanted.items() if ITEMS[code][0] == NORDA) in [
        cell.value for cell in cells
    ]

    before = {path: path.read_bytes() for path in Path("Orders").iterdir()}
    again = cli("record", MONDAY)
    assert again.status == 2 and "recorded already" in again.err
    assert {path: path.read_bytes() for path in Path("Orders").iterdir()} == before
    assert not quantities(order(cli, shop))


@pytest.mark.parametrize(
    ("change", "said"),
    [({"0017": "lots"}, "not a quantity"), ({"0017": -6}, "not a quantity"), ({"0017": 1.5}, "steps of 1")],
)
def test_a_bad_quantity_is_named_by_its_cell_and_nothing_is_recorded(cli, shop, change, said):
    order(cli, shop, with_history=False)
    cell = edit(**change)
    run = cli("record", MONDAY)
    assert run.status == 2 and f"Order today!{cell}" in run.err and said in run.err
    assert not Path("Orders").exists()


def test_a_slip_of_three_zeros_is_warned_of(cli, shop):
    advised = quantities(order(cli, shop, with_history=False))
    edit(**{"0017": 1000 * advised["0017"], "H*1": 3 * advised["H*1"]})
    assert cli("record", MONDAY, "--json").json["checks"] == [
        "JO-0001, 0017: This makes over a year of stock."
    ]


def test_a_price_that_is_typed_over_is_refused_and_not_ignored(cli, shop):
    order(cli, shop, with_history=False)
    book = openpyxl.load_workbook(MONDAY)
    header = next(cell for row in book["Order today"].rows for cell in row if cell.value == "Unit cost")
    (price := header.offset(row=1)).value += 1
    book.save(MONDAY)
    assert f"Order today!{price.coordinate}" in cli("record", MONDAY).err and not Path("Orders").exists()


def test_a_log_in_another_weeks_folder_is_said_not_to_be_read(cli, shop):
    order(cli, shop, with_history=False)
    Path("week 1").mkdir()
    cli("record", MONDAY.rename(Path("week 1", MONDAY)))
    assert said(order(cli, shop, with_history=False), "Order log.csv is not read")


def test_an_item_that_is_not_known_is_refused(cli, shop):
    order(cli, shop, with_history=False)
    edit(Nope=3)
    assert "No item that can be ordered has this code" in cli("record", MONDAY).err


def recorded_in(cli, shop, layout):
    advised = quantities(order(cli, shop, with_history=False))
    files = cli("record", MONDAY, "--layout", layout, "--json").json["files"]
    return advised, [read_csv(Path(name)) for name in files if name.endswith(".csv")]


@pytest.mark.parametrize(
    ("layout", "own", "quantity"),
    [
        ("odoo", ("partner_id", "id", "date_order", "name"), "order_line/product_qty"),
        ("erpnext", ("Supplier", "Date", "Required By", "ID"), "Quantity (Items)"),
    ],
)
def test_an_orders_later_lines_leave_its_own_cells_blank(cli, shop, layout, own, quantity):
    advised, (rows,) = recorded_in(cli, shop, layout)
    assert [row[own[0]] for row in rows] == [NORDA, "", "", KITA, ""]
    assert all(bool(row[name]) == bool(row[own[0]]) for row in rows for name in own)
    assert [int(row[quantity]) for row in rows] == list(advised.values())


def test_shopify_gets_a_file_for_each_order(cli, shop):
    _, files = recorded_in(cli, shop, "shopify")
    assert [[row["SKU"] for row in rows] for rows in files] == [["0017", "H*1", "'=1+1"], ["L-200", "L-300"]]
    assert list(files[0][0]) == ["SKU", "Barcode", "Supplier SKU", "Quantity", "Cost", "Tax"]


def test_the_planners_own_headers(cli, shop):
    advised, (rows,) = recorded_in(cli, shop, 'Order number=Ref; Item=Code; Quantity=Qty; "Main"=Site')
    assert rows[-1] == {"Ref": "JO-0002", "Code": "L-300", "Qty": str(advised["L-300"]), "Site": "Main"}


@pytest.mark.parametrize(
    ("columns", "with_history"),
    [
        pytest.param(OPEN_ORDER_COLUMNS, True, id="with dates", marks=pytest.mark.slow),
        pytest.param(("Item", "Quantity", "Received"), True, id="without dates", marks=pytest.mark.slow),
        pytest.param((), True, id="On order alone", marks=pytest.mark.slow),
        pytest.param(("Item", "Quantity", "Received", "Due date"), False, id="no history"),
        pytest.param((), False, id="On order alone and no history"),
    ],
)
def test_a_placed_order_counts_until_the_erp_shows_it_and_never_twice(cli, tmp_path, columns, with_history):
    """Norda's orders are entered at once. Kita's second is entered after it has come, and its fourth late."""
    shop = Shop(tmp_path, columns)
    for week in range(6):
        found = order(cli, shop, with_history)
        assert {code: item["on_order"] for code, item in items(found).items()} == shop.on_order(), week
        for line in shop.orders:
            line.is_entered |= week == 4
        for each in cli("record", MONDAY, "--json").json["orders"]:
            lines = shop.place(
                quantities({"orders": [each]}), each["supplier"] == NORDA or week not in (1, 3)
            )
        shop.live(7)
        if week == 2:
            shop.receive(lines[0], 20)
    assert len({line.number for line in shop.orders}) == 12


def test_an_order_that_never_shows_is_asked_about_and_at_last_given_up(cli, shop):
    placed = quantities(order(cli, shop, with_history=False))
    cli("record", MONDAY)
    shop.today += dt.timedelta(21)
    found = order(cli, shop, with_history=False)
    assert items(found)["L-200"]["on_order"] == placed["L-200"]
    assert any("not yet in your open orders or stock: JO-0001" in check for check in found["checks"])
    shop.today += dt.timedelta(21)
    assert items(order(cli, shop, with_history=False))["L-200"]["on_order"] == 0


def test_a_line_that_the_erp_lacks_is_named(cli, shop):
    placed = quantities(order(cli, shop))
    cli("record", MONDAY)
    shop.place({code: units for code, units in placed.items() if code != "H*1"})
    shop.live(7)
    found = order(cli, shop)
    assert items(found)["H*1"]["on_order"] == 0 and said(found, "do not count as on order: H*1 on JO-0001.")


def test_a_logged_line_whose_item_is_not_known_is_named(cli, shop):
    order(cli, shop, with_history=False)
    log = Path(cli("record", MONDAY, "--json").json["log"])
    log.write_bytes(log.read_bytes().replace(b"L-200", b"L-2OO"))
    assert said(order(cli, shop, with_history=False), '"L-2OO": No item has this code')


def test_an_order_that_came_short_and_was_closed_counts_no_more(cli, shop):
    placed = quantities(order(cli, shop))
    cli("record", MONDAY)
    shop.place({code: round(0.4 * units) for code, units in placed.items()})
    shop.live(14)
    assert {item["on_order"] for item in items(order(cli, shop)).values()} == {0}


@pytest.mark.parametrize(("units", "restarts"), [(6, False), (600, True)])
def test_a_rush_order_of_a_few_units_does_not_put_off_the_next_order(cli, shop, units, restarts):
    last = shop.today - dt.timedelta(7)
    levels = {"S": dict.fromkeys(ITEMS, 900), "T": "2 weeks", "Last_order_date": last}
    shop.stock = dict.fromkeys(ITEMS, 800)
    assert not quantities(order(cli, shop, with_history=False, **levels))
    edit(**{"0017": units})
    assert quantities(cli("record", MONDAY, "--json").json) == {"0017": units}
    shop.live(7)
    assert order(cli, shop, with_history=False, **levels)["groups"][0]["order_now"] != restarts


def test_a_line_that_was_cut_does_not_set_off_another_order(cli, shop):
    """The cut alone is over Q, and a week's sales are well under it."""
    levels = {"S": dict.fromkeys(ITEMS, 300) | {"H*1": 1440, "SLOW": 90}, "Q": 500}
    assert quantities(order(cli, shop, **levels))["H*1"] > 1200
    edit(**{"H*1": 240})
    for each in cli("record", MONDAY, "--json").json["orders"]:
        shop.place(quantities({"orders": [each]}))
    ordered = shop.today
    shop.live(7)
    sold = sum(units for day, code, units in shop.sales if day >= ordered and ITEMS[code][0] == NORDA)
    for with_history in (True, False):
        norda = order(cli, shop, with_history, **levels)["groups"][0]
        assert not norda["order_now"] and norda["count_towards_Q"] == pytest.approx(
            sold, abs=0 if with_history else 40
        )
        assert (f"{sold} units have sold" in norda["reason"]) == with_history
