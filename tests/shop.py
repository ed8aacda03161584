"""A small made-up business with an ERP that knows the truth, and saves its three exports each Monday."""

import csv
import datetime as dt
import os
from dataclasses import dataclass

import numpy as np

FIRST_MONDAY = dt.date(2026, 3, 2)
NORDA, KITA = "Norda AB", "Kita/Söhne: GmbH"
# Each with its supplier, units a day, unit cost and pack size.
ITEMS = {
    "0017": (NORDA, 12, 9.5, 6),
    "H*1": (NORDA, 20, 4.25, 12),
    "=1+1": (NORDA, 6, 30, 1),
    "L-200": (KITA, 15, 12, 10),
    "L-300": (KITA, 9, 18, 1),
    "SLOW": (KITA, 0.5, 7, 1),
}
LEAD_DAYS = 10
OPEN_ORDER_COLUMNS = ("PO", "Item", "Quantity", "Received", "Order date", "Due date")


@dataclass
class OrderLine:
    number: str
    item: str
    quantity: float
    ordered: dt.date
    due: dt.date
    received: float = 0
    is_entered: bool = True


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


class Shop:
    def __init__(self, folder, columns=OPEN_ORDER_COLUMNS, seed=0):
        """Without `columns` the open orders are only a figure in the stock export."""
        self.folder, self.columns, self._rng = folder, columns, np.random.default_rng(seed)
        self.today, self.sales, self.orders = FIRST_MONDAY - dt.timedelta(420), [], []
        self.stock = dict.fromkeys(ITEMS, 0)
        self.live(420)
        self.stock = {code: round(11 * daily) for code, (_, daily, *_) in ITEMS.items()} | {"SLOW": 90}

    def live(self, days):
        """Each day sells, and then takes in the lines that are due by the next morning."""
        for _ in range(days):
            for code, (_, daily, *_) in ITEMS.items():
                if units := int(self._rng.poisson(daily)):
                    self.sales.append((self.today, code, units))
                    self.stock[code] -= units
            self.today += dt.timedelta(1)
            for line in (line for line in self.orders if line.due == self.today):
                self.receive(line, line.quantity - line.received)

    def receive(self, line, units):
        line.received += units
        self.stock[line.item] += units

    def place(self, quantities, is_entered=True):
        """One order, under a number of the ERP's own."""
        due, number = self.today + dt.timedelta(LEAD_DAYS), f"P{len(self.orders) + 100}"
        lines = [
            OrderLine(number, code, units, self.today, due, 0, is_entered)
            for code, units in quantities.items()
        ]
        self.orders += lines
        return lines

    def on_order(self, entered_only=False):
        lines = [line for line in self.orders if line.is_entered or not entered_only]
        return {
            code: sum(line.quantity - line.received for line in lines if line.item == code) for code in ITEMS
        }

    def export(self):
        known = self.on_order(entered_only=True)
        stock = [
            ["SKU", "Qty on hand", "On order"],
            *([code, self.stock[code], known[code]] for code in ITEMS),
        ]
        lines = [
            dict(
                zip(
                    OPEN_ORDER_COLUMNS,
                    (line.number, line.item, line.quantity, line.received, line.ordered, line.due),
                    strict=True,
                )
            )
            for line in self.orders
            if line.is_entered and line.received < line.quantity
        ]
        tables = {
            "stock": [row[:2] for row in stock] if self.columns else stock,
            "open": [self.columns, *([line[name] for name in self.columns] for line in lines)],
            "sales": [("Date", "Item", "Quantity"), *self.sales],
        }
        for name, rows in tables.items():
            path = write_csv(self.folder / f"{name} {self.today}.csv", rows)
            saved = dt.datetime.combine(self.today, dt.time(8)).timestamp()
            os.utime(path, (saved, saved))

    def item_table(self, **more):
        """With `more` columns, each as a value for all the items or as values by code."""
        header = ["Item", "Supplier", "Demand (per day)", "Unit cost", "Pack size"]
        rows = [
            [code, *facts, *(own.get(code) if isinstance(own, dict) else own for own in more.values())]
            for code, facts in ITEMS.items()
        ]
        return write_csv(
            self.folder / "items.csv", [[*header, *(name.replace("_", " ") for name in more)], *rows]
        )

    def options(self, with_history=True):
        """For the command line. The joint order cost is so low that each supplier orders every Monday."""
        return [
            *("--stock", self.folder / "stock*.csv", "--today", self.today, "--order-days", "Mondays"),
            *(("--open-orders", self.folder / "open*.csv") if self.columns else ()),
            *(("--history", self.folder / "sales*.csv") if with_history else ()),
            *(
                "--lead-time",
                f"{LEAD_DAYS} days",
                "--holding-rate",
                "25% per year",
                "--fill-rate-target",
                "95%",
            ),
            *("--joint-order-cost", 4),
        ]
