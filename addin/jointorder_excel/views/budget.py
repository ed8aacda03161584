"""What a budget leaves out of today's orders, the service that this costs, and what more money would buy."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from jointorder_excel.phrases import counted, money
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.order_item import OrderItem
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.table import Column, Table

_SHORT = Column("More units short", "round", "Expected before the next order comes, if nothing is made up.")


class Spending(NamedTuple):
    """In the Home currency. `needed` and `shortages` are those of `jointorder.Budgeted`."""

    budget: float
    needed: float
    shortages: Sequence[tuple[float, float]]
    orders: Sequence[SupplierOrder]

    @property
    def spent(self) -> float:
        return round(math.fsum(order.spend or 0 for order in self.orders), 8)

    @property
    def left_out(self) -> list[tuple[SupplierOrder, OrderItem]]:
        """The lines that were due and are cut, with those that leave most short first."""
        cut = [(order, line) for order in self.orders for line in order.items if line.advice.left_out]
        return sorted(cut, key=lambda pair: -pair[1].advice.short) if self.shortages else []

    @property
    def sentence(self) -> str:
        freight = ", with freight," * any(order.advice.freight for order in self.orders)
        said = f"The orders take {money(self.spent)}{freight} of the Budget of {money(self.budget)}."
        if not self.shortages:
            return said
        short = counted(round(self.shortages[0][1]), "more unit")
        return (
            f"{said} All that is due would take {money(self.needed)}. "
            f"What is left out leaves about {short} short."
        )

    def tables(self) -> list[Table]:
        if not self.shortages:
            return []
        columns = (
            *(
                Column("Supplier"),
                Column("Item"),
                Column("Left out", "whole"),
                Column("Still ordered", "whole"),
            ),
            Column("Value left out", "money", "In the Home currency, with any price break that is lost."),
            *(_SHORT, Column("Runs out", "date", "If nothing more is ordered.", optional=True)),
        )
        rows = [
            (
                *(order.label, line.item.name, line.advice.left_out, line.ordered),
                *(_value_left_out(line), line.advice.short, line.runs_out),
            )
            for order, line in self.left_out
        ]
        note = (
            "While a Budget is set, these are advised again once there is room and they are worth an order."
        )
        steps = [*self.shortages, (self.needed, 0.0)]
        return [
            Table(ORDER, columns, rows, "What the Budget leaves out", (note,)),
            Table(
                ORDER,
                (
                    Column("Budget", "money"),
                    Column("More money", "money"),
                    _SHORT,
                    Column("Units saved", "round"),
                ),
                [(amount, amount - self.budget, short, steps[0][1] - short) for amount, short in steps],
                "What more money would buy",
            ),
        ]

    @property
    def document(self) -> dict[str, Any]:
        return {
            "amount": self.budget,
            "spent": self.spent,
            "needed": self.needed,
            "units_short": self.shortages[0][1] if self.shortages else 0.0,
            "left_out": [
                {
                    "supplier": order.group.problem.supplier,
                    "item": line.item.name,
                    "quantity": line.advice.left_out,
                    "value": _value_left_out(line),
                    "units_short": line.advice.short,
                }
                for order, line in self.left_out
            ],
            "more_money": [
                {"amount": amount, "units_short": short}
                for amount, short in ([*self.shortages[1:], (self.needed, 0.0)] if self.shortages else ())
            ],
        }


def _value_left_out(line: OrderItem) -> float:
    kept, whole = (
        units * (line.row.price_of(units) or 0)
        for units in (line.ordered, line.ordered + line.advice.left_out)
    )
    return round((whole - kept) * line.row.rate, 8)
