"""Four Mondays through the real buttons in LibreOffice, against an ERP that knows the truth."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest

from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.workbook.examples import starter
from jointorder_excel.workbook.template import workbook_bytes
from tests.excel.checks import is_stale
from tests.excel.crashes import LIVE
from tests.excel.week import day, listed
from tests.shop import ITEMS, KITA, LEAD_DAYS, NORDA, Shop, read_csv

pytestmark = [*LIVE, pytest.mark.slow]
SHEET = "Order today"
RIBBON = {"Order today": "order", "Record order": "record"}


class Buyer:
    """Sets the workbook up once. After that only Today is typed, which stands in for the computer's clock."""

    def __init__(self, office, shop):
        self.office, self.shop, self.folder = office, shop, shop.folder
        terms = {"lead_time": LEAD_DAYS, "holding_rate": 0.25, "fill_rate_target": 0.95}
        items = [
            {
                "item": code,
                "supplier": supplier,
                "unit_cost": cost,
                "pack_size": pack,
                "supplier_code": f"V{at}",
                **terms,
            }
            for at, (code, (supplier, _, cost, pack)) in enumerate(ITEMS.items())
        ]
        suppliers = [
            {"supplier": name, "joint_order_cost": 4, "order_days": "Mondays", "address": "1 Quay; Port"}
            for name in (NORDA, KITA)
        ]
        example = replace(starter(shop.today), items=items, suppliers=suppliers, sales=(), open_orders=())
        (self.folder / "plan.xlsm").write_bytes(workbook_bytes(example, with_macros=True))
        self.book = office.open(self.folder / "plan.xlsm")
        self.press = self.book.press
        settings = {"Stock": "stock*.csv", "Open orders": "open*.csv", "History": "sales*.csv"}
        for label, value in (
            settings | {"Our address": "Door Shop; 2 High St", "Home currency": "EUR"}
        ).items():
            self.book.setting(label).String = value

    def order(self):
        self.shop.export()
        self.book.setting("Today").String = str(self.shop.today)
        self.press("Order today")
        assert self.book.alerts == [] and not is_stale(self.book, SHEET)
        stock = self.book.table("Stock check")
        assert {row["Item"]: row["On order"] for row in stock} == self.shop.on_order()
        assert {row["Item"]: row["On hand"] for row in stock} == self.shop.stock

    def rows(self):
        """Those of the lines, with the empty ones."""
        rows = self.book.rows(SHEET)
        top = next(at for at, row in enumerate(rows) if "Order quantity" in row)
        end = next(at for at, row in enumerate(rows) if str(row[0]).startswith("Advised = "))
        return [{**dict(zip(rows[top], rows[at], strict=True)), "row": at} for at in range(top + 1, end - 1)]

    def line(self, code):
        return next(row for row in self.rows() if row["Item"] == code)

    def type(self, line, header, value):
        cell = self.book.sheet(SHEET).getCellByPosition(list(line).index(header), line["row"])
        setattr(cell, "String" if isinstance(value, str) else "Value", value)

    def quantities(self):
        return {row["Item"]: row["Order quantity"] for row in self.rows() if row["Order quantity"]}

    def record(self, wanted):
        """The headline, the drafts, the files and the log all have these quantities."""
        value = sum(units * ITEMS[code][2] for code, units in wanted.items())
        assert self.quantities() == wanted
        assert f"Order {len(wanted)} lines worth {value:,.2f} from 2 of 2 suppliers." in self.book.text(SHEET)
        assert {row["Item"]: row["Value"] for row in self.rows() if row["Order quantity"]} == {
            code: units * ITEMS[code][2] for code, units in wanted.items()
        }
        assert on_purchase_orders(self.book.rows("Purchase orders")) == wanted
        before = set(self.folder.glob("Orders/*"))
        self.press("Record order")
        assert self.book.alerts[0].startswith(f"Recorded {len(wanted)} lines from 2 suppliers")
        files = set(self.folder.glob("Orders/*")) - before
        (table,), sent = [path for path in files if path.suffix == ".csv"], {}
        assert {row["Item"].lstrip("'"): float(row["Quantity"]) for row in read_csv(table)} == wanted
        for path in files - {table}:
            rows = list(openpyxl.load_workbook(path).active.values)
            own, text = on_purchase_orders(rows), "\n".join(str(row[0]) for row in rows)
            assert len({ITEMS[code][0] for code in own}) == 1
            assert all(
                part in text for part in (path.name[:7], "1 Quay, Port", "Door Shop, 2 High St", "EUR")
            )
            sent |= own
        assert sent == wanted == on_purchase_orders(self.book.rows("Purchase orders"))
        assert {code: row["Placed"] for code, row in self.logged().items() if row["Placed"]} == wanted

    def logged(self):
        return {
            row["Item"]: row
            for row in self.book.table("Order log")
            if day(row["Order date"]) == self.shop.today
        }

    def restart(self, addin):
        """LibreOffice loses the sheet's buttons in saving, so the ribbon's take over."""
        saved = self.book.save_as(self.folder / "saved.xlsx")
        self.book.close()
        self.office.stop()
        self.book = self.office.open(saved, macros=self.office.open(addin))
        self.press = lambda label: self.book.press_ribbon(RIBBON[label])


def on_purchase_orders(rows):
    found, place = {}, None
    for row in rows:
        if "Quantity" in row:
            place = row.index("Quantity")
        elif place and row[0] in ITEMS:
            found[row[0]] = row[place]
    return found


def by_supplier(quantities):
    return [
        {code: units for code, units in quantities.items() if ITEMS[code][0] == name}
        for name in (NORDA, KITA)
    ]


def test_four_mondays(office, built, tmp_path, monkeypatch):
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    shop = Shop(tmp_path)
    buyer = Buyer(office, shop)

    # The first: a line is raised to a broken pack, one is dropped, one is added, and all are sorted.
    buyer.order()
    advised = buyer.quantities()
    assert set(advised) == set(ITEMS) - {"SLOW"} and "stock 2026-03-02.csv, saved today" in buyer.book.text(
        SHEET
    )
    for row in (buyer.line(code) for code in advised):
        parts = (
            row["Forecast"] + row["Safety stock"] - row["On hand"] - row["On order"] + (row["For packs"] or 0)
        )
        assert parts == pytest.approx(row["Order quantity"])
    wanted = advised | {"0017": advised["0017"] + 1, "SLOW": 5}
    del wanted["L-300"]
    buyer.type(buyer.line("0017"), "Order quantity", 60_000)
    assert buyer.line("0017")["Check"] == "This makes over a year of stock."
    buyer.type(buyer.line("0017"), "Order quantity", wanted["0017"])
    buyer.type(buyer.line("L-300"), "Order quantity", 0)
    empty = buyer.line(None)
    buyer.type(empty, "Item", "slow")
    buyer.type(empty, "Order quantity", 5)
    assert buyer.line("slow")["Value"] == 35
    buyer.type(empty, "Item", "SLOW")
    rows = buyer.rows()
    buyer.book.sort(SHEET, rows[0]["row"], rows[-1]["row"], list(rows[0]).index("Value"), ascending=False)
    assert [row["Item"] for row in buyer.rows()] != [row["Item"] for row in rows]
    assert (buyer.line("0017")["Check"], buyer.line("L-300")["Check"]) == (
        "Not whole packs of 6.",
        "Left out.",
    )
    buyer.record(wanted)
    assert (buyer.logged()["L-300"]["Advised"], buyer.logged()["L-300"]["Placed"]) == (advised["L-300"], 0)
    assert sorted(path.name for path in tmp_path.glob("Orders/*.xlsx")) == [
        "JO-0001 Norda AB.xlsx",
        "JO-0002 Kita Söhne GmbH.xlsx",
    ]
    norda, kita = by_supplier(wanted)
    first, late = shop.place(norda), shop.place(kita, is_entered=False)

    # The second: one order is in the ERP, and partly delivered, and the other is not. A row is deleted.
    shop.live(7)
    shop.receive(first[0], 30)
    buyer.order()
    assert "not yet in your open orders or stock: JO-0002." in buyer.book.text(SHEET)
    assert "You cut its last line" in buyer.line("L-300")["Check"]
    wanted = buyer.quantities()
    buyer.book.sheet(SHEET).Rows.removeByIndex(buyer.line("H*1")["row"], 1)
    del wanted["H*1"]
    buyer.record(wanted)
    for order in by_supplier(wanted):
        shop.place(order)
    for line in late:
        line.is_entered = True

    # The third, after a restart: the first orders have come, and no export has ever listed the late one.
    buyer.restart(built / "jointorder.xlam")
    shop.live(7)
    buyer.book.cell("Items", "L-200", "S").Value = 500
    buyer.order()
    assert "not yet in" not in buyer.book.text(SHEET)
    wanted = buyer.quantities()
    buyer.record(wanted)
    buyer.press("Record order")
    assert "recorded already" in buyer.book.alerts[0]
    for order in by_supplier(wanted):
        shop.place(order)

    # The fourth: the supplier has become slower, so the levels are planned again, but for the typed one.
    shop.live(7)
    before = buyer.book.cell("Items", "L-300", "S").Value
    buyer.book.cell("Items", "L-300", "Lead time (days)").Value = 20
    buyer.order()
    assert "as the inputs have changed. Yours are kept for L-200." in " ".join(buyer.book.text(SHEET).split())
    assert buyer.book.cell("Items", "L-200", "S").Value == 500 and not is_stale(buyer.book, "Items")
    assert buyer.book.cell("Items", "L-300", "S").Value > before + 60
    # Twenty days on is a Sunday.
    assert day(buyer.line("L-300")["Delivery"]) == shop.today + dt.timedelta(21)
    buyer.record(buyer.quantities())
    numbers = {row["Order number"] for row in listed(buyer.book.rows("Order log"), "Placed")}
    assert numbers == {f"JO-000{number}" for number in range(1, 9)}
    buyer.book.close()
    buyer.book.macros.close()
