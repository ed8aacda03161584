"""Today's lines with quantities that the planner may change, and the totals and purchase orders that follow
them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.views.order_words import MEASURES, SupplierOrder, long_date, total
from jointorder_excel.views.table import Column, Computed, Row, Table, Value, cells

MONDAY, PURCHASE_ORDERS = "Order today", "Purchase orders"
# Record order finds them by these.
SUPPLIER, ITEM, QUANTITY, DELIVERY = ("Supplier", "Item", "Order quantity", "Delivery")
_TYPED = "typed lines"


def name_of(order: SupplierOrder) -> str:
    return order.supplier or "All items"


def lines_table(orders: Sequence[SupplierOrder]) -> Table:
    """Weights and volumes are shown where a truck makes them matter."""
    columns = (
        *(Column(SUPPLIER), Column(ITEM), Column("Description", optional=True)),
        Column(QUANTITY, "whole", "Type over it to order more or less. The totals follow.", is_editable=True),
        *(
            Column("Pack size", "whole", optional=True),
            Column("Value", "money", optional=True),
            Column(DELIVERY, "date"),
        ),
        *(Column(name, "number", optional=True) for name in ("Weight", "Volume")),
    )
    rows: list[Row] = []
    for order, line in ((each, line) for each in orders for line in each.lines):
        quantity, problem = cells(_TYPED, QUANTITY, len(rows)), order.group.problem
        value, weight, volume = (
            Computed(line.amount(measure) or 0, f"{quantity}*{line.each(measure) or 0!r}") if shown else None
            for measure, shown in zip(
                MEASURES,
                (line.item.unit_cost is not None, problem.truck_weight, problem.truck_volume),
                strict=True,
            )
        )
        pack = line.item.pack_size if line.item.is_packed else None
        rows.append(
            (
                name_of(order),
                line.item.name,
                line.row.description or None,
                line.advice.units,
                pack,
                value,
                line.advice.delivery,
                weight,
                volume,
            )
        )
    return Table(
        MONDAY,
        columns,
        rows,
        "The lines",
        ("Change any yellow quantity, send the purchase orders, and press Record order.",),
        key=_TYPED,
    )


def totals_table(orders: Sequence[SupplierOrder]) -> Table:
    columns = (
        *(
            Column(SUPPLIER),
            Column("Lines", "whole"),
            Column("Units", "whole"),
            Column("Value", "money", optional=True),
        ),
        Column(
            "Short of the minimum",
            "money",
            "What the order lacks of the supplier's minimum order value.",
            optional=True,
        ),
        *(
            Column("Trucks", "whole", optional=True),
            Column("Last truck", "share", "How full it is.", optional=True),
            Column("Why", "sentence"),
        ),
    )
    rows: list[Row] = []
    for at, order in enumerate(orders):
        problem, own = (
            order.group.problem,
            f"--EXACT({cells(_TYPED, SUPPLIER)},{cells('totals', SUPPLIER, at)})",
        )
        sums = {
            header: f"SUMPRODUCT({own},{cells(_TYPED, header)})"
            for header in (QUANTITY, "Value", "Weight", "Volume")
        }
        value, least = total(order.lines, "value"), problem.minimum_order_value
        trucks: list[Value] = [None, None]
        if order.load is not None and order.trucks:
            holds = (("Weight", problem.truck_weight), ("Volume", problem.truck_volume))
            load, count = (
                f"MAX({','.join(f'{sums[name]}/{most!r}' for name, most in holds if most)})",
                cells("totals", "Trucks", at),
            )
            trucks = [
                Computed(order.trucks, f"MAX(ROUNDUP({load}-1E-9,0),1)"),
                Computed(order.load - order.trucks + 1, f"{load}-{count}+1"),
            ]
        rows.append(
            (
                name_of(order),
                Computed(len(order.lines), f"SUMPRODUCT({own},--({cells(_TYPED, QUANTITY)}>0))"),
                Computed(round(sum(line.advice.units for line in order.lines), 6), sums[QUANTITY]),
                None if value is None else Computed(value, sums["Value"]),
                Computed(max(least - value, 0), f"MAX({least!r}-{cells('totals', 'Value', at)},0)")
                if least and value is not None
                else None,
                *trucks,
                order.reason,
            )
        )
    table = Table(MONDAY, columns, rows, key="totals")
    return with_total(table, ("Lines", "Units", "Value")) if len(rows) > 1 else table


def with_total(table: Table, headers: Sequence[str]) -> Table:
    def summed(header: str) -> Value:
        values: list[Any] = table.values(header)
        return (
            Computed(round(sum(values), 9), f"SUM({cells(table.key, header)})")
            if header in headers and None not in values
            else None
        )

    return replace(table, total=("Total", *(summed(column.header) for column in table.columns[1:])))


def purchase_orders(orders: Sequence[SupplierOrder]) -> list[Table]:
    """One for each supplier, on a page of its own.

    If the lines were sorted since, a quantity shows an error.
    """
    columns = (
        Column(ITEM),
        Column("Description"),
        Column("Quantity", "whole"),
        Column("Unit"),
        Column("Unit cost", "money"),
        Column("Value", "money"),
        Column("Deliver by", "date"),
    )
    tables, first = [], 0
    for number, order in enumerate(orders):
        key, rows = f"purchase order {number}", []
        for at, line in enumerate(order.lines):
            same = f"EXACT({cells(_TYPED, ITEM, first + at)},{cells(key, ITEM, at)})"
            quantity = Computed(line.advice.units, f"IF({same},{cells(_TYPED, QUANTITY, first + at)},NA())")
            value = line.amount("value")
            value = (
                None
                if value is None
                else Computed(value, f"{cells(key, 'Quantity', at)}*{cells(key, 'Unit cost', at)}")
            )
            rows.append(
                (
                    line.item.name,
                    line.row.description or None,
                    quantity,
                    line.row.unit,
                    line.item.unit_cost,
                    value,
                    line.advice.delivery,
                )
            )
        notes = (
            f"Ordered on {long_date(order.calendar.today)}.",
            *[f"Deliver to {order.group.location}."] * bool(order.group.location),
        )
        title = f"Purchase order to {order.group.name}" if order.group.name else "Purchase order"
        tables.append(
            with_total(
                Table(PURCHASE_ORDERS, columns, rows, title, notes, key=key, new_page=True),
                ("Quantity", "Value"),
            )
        )
        first += len(rows)
    return tables or [Table(PURCHASE_ORDERS, (), [], PURCHASE_ORDERS, ("There is nothing to order today.",))]
