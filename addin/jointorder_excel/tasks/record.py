"""Record order: the edited lines become numbered purchase orders, and lines of the order log.

It is no task like the others, as it starts from the order's own sheet and plans nothing.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import file_error, some
from jointorder_excel.inputs.records.lists import ORDER_LOG, LogLine
from jointorder_excel.inputs.tables.appending import Additions
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.phrases import counted, money
from jointorder_excel.study.numbering import last_number, numbers_after, serial
from jointorder_excel.views.draft import Draft, Purchase
from jointorder_excel.views.typed_lines import typed_lines

NOTHING = "There is nothing to record: no line has a quantity."


class Recorded(NamedTuple):
    """`log` also has the lines that were advised and not placed."""

    purchases: list[Purchase]
    log: list[LogLine]
    checks: list[str]

    @property
    def sentence(self) -> str:
        lines, numbers = (
            sum(len(each.lines) for each in self.purchases),
            [each.number for each in self.purchases],
        )
        named = numbers[0] if len(numbers) == 1 else f"{numbers[0]} to {numbers[-1]}"
        return f"Recorded {counted(lines, 'line')} from {counted(len(numbers), 'supplier')} as {named}."


def recorded(sheet: Sheet, draft: Draft, logs: Sequence[Table[LogLine]], files: Sequence[str]) -> Recorded:
    """`files` are the names in the folder of orders, whose numbers are taken too. Raises InputError."""
    last = last_number(logs)
    if serial(last) > serial(draft.heading.last_number):
        raise file_error(
            sheet.name,
            f"The log has {last}, which this sheet does not allow for. So it is recorded already, "
            "or out of date.",
            "Make the order again, with that log.",
        )
    last = max(last, draft.heading.last_number, key=serial)
    style = next(numbers_after(last)).rstrip("0123456789")
    taken = [
        name.partition(" ")[0].removesuffix(".xlsx") for name in files if name.startswith(style) and style
    ]
    numbers = numbers_after(max([last, *taken], key=serial))
    purchases = [each._replace(number=next(numbers)) for each in draft.purchases(typed_lines(sheet, draft))]
    return Recorded(purchases, list(_log(draft, purchases)), list(_checks(draft, purchases)))


def _log(draft: Draft, purchases: Sequence[Purchase]) -> Iterator[LogLine]:
    numbers = {each.vendor.order: each.number for each in purchases}
    placed = {line.article.ref: line for each in purchases for line in each.lines}
    for article in draft.articles:
        line, vendor = placed.get(article.ref), draft.vendors[article.order - 1]
        if line or article.advised:
            yield LogLine(
                item=article.item,
                advised=article.advised,
                placed=line.quantity if line else 0,
                order_number=numbers.get(article.order),
                order_date=draft.heading.today,
                due_date=line and line.due,
                supplier=vendor.name or None,
                location=vendor.location or None,
                unit_cost=line.price if line else article.unit_cost,
                position=article.position,
            )


def _checks(draft: Draft, purchases: Sequence[Purchase]) -> Iterator[str]:
    for purchase in purchases:
        for article, quantity, _ in purchase.lines:
            if flag := article.flag(quantity):
                yield f"{purchase.number}, {article.item}: {flag}"
        if purchase.value is not None and purchase.value < purchase.vendor.minimum_value * (1 - 1e-9):
            yield (
                f"{purchase.number} is below the minimum order value of "
                f"{money(purchase.vendor.minimum_value)}."
            )
        if (
            purchase.freight
            and purchase.vendor.free_from
            and any(line.article.advised != line.quantity for line in purchase.lines)
        ):
            lacking = money(purchase.vendor.free_from - (purchase.value or 0))
            yield f"{purchase.number} is {lacking} short of free freight, and pays {money(purchase.freight)}."
    spend, budget = sum((each.home_value or 0) + each.freight for each in purchases), draft.heading.budget
    if budget is not None and spend > budget + 0.005:
        yield f"The orders take {money(spend)}, which is {money(spend - budget)} over the Budget."
    left = {each.order for each in draft.articles if each.advised} - {each.vendor.order for each in purchases}
    if left:
        yield (
            f"Nothing was ordered from {some([draft.vendors[at - 1].label for at in sorted(left)])}, so "
            "that order will be advised again. Hold until keeps an item off."
        )


def log_additions(
    log: Table[LogLine] | None, lines: Sequence[LogLine], seen: Sequence[str], today: dt.date
) -> Additions:
    """The cells that add these lines to the log, and mark its orders of these numbers as seen today."""
    additions = Additions(log.header if log else None)
    columns = [
        each
        for each in ORDER_LOG.on_our_sheet
        if each.key != "location" or any(line.location for line in lines)
    ]
    additions.append(columns, lines)
    for line in log.records if log else ():
        if line.placed and not line.seen and line.order_number in seen:
            additions.put(ORDER_LOG.columns["seen"], line.row, today)
    return additions
