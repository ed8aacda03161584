"""The lines of the Order today sheet as the planner left them, in whatever order."""

import datetime as dt
import math
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, error_in, is_blank
from jointorder_excel.inputs.faults import Fault, InputError, Unreadable, file_error
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.study.measures import has_fraction
from jointorder_excel.views.draft import Article, Draft, Line, plain
from jointorder_excel.views.order_lines import END_OF_LINES
from jointorder_excel.views.workings import DELIVERY, ITEM, QUANTITY, REF, SUPPLIER, UNIT_COST


def typed_lines(sheet: Sheet, draft: Draft) -> list[Line]:
    """Those with a quantity. Raises InputError.

    An item is found as the sheet's own formulas find it, so that both agree.
    """
    headers = (SUPPLIER, ITEM, QUANTITY, DELIVERY)
    top = next((at for at, row in enumerate(sheet.rows) if set(headers) <= set(row)), None)
    if top is None:
        problem = f"Its lines are not under the headers {', '.join(headers)}."
        raise file_error(sheet.name, problem, "Put those back, or make the order again.")
    places = {
        header: list(sheet.rows[top]).index(header)
        for header in (*headers, REF, UNIT_COST)
        if header in sheet.rows[top]
    }
    by_code: dict[str, list[Article]] = {}
    for article in draft.articles:
        by_code.setdefault(_spaced(article.item).casefold(), []).append(article)
    lines, rows, faults = [], dict[int, int](), list[Fault]()
    for index in range(top + 1, _end(sheet, top, places)):
        typed = {header: sheet.cell(index, place) for header, place in places.items()}
        if is_blank(typed[QUANTITY]) or typed[QUANTITY] == 0:
            continue
        header = ITEM
        try:
            article = _article(typed, by_code.get(_spaced(typed[ITEM]).casefold(), []))
            if (twin := rows.setdefault(article.ref, index)) != index:
                raise Unreadable(
                    f"This item is also in row {sheet.first_row + twin}.", "Keep one line for it."
                )
            header = UNIT_COST
            _check_price(typed, article)
            header = QUANTITY
            quantity = _quantity(typed[QUANTITY], article)
            header = DELIVERY
            lines.append(
                Line(article, quantity, _day(typed[DELIVERY], draft.heading.today) or article.delivery)
            )
        except Unreadable as refusal:
            faults.append(refusal.at(sheet, index, places[header]))
    if faults:
        raise InputError(faults)
    return lines


def _end(sheet: Sheet, top: int, places: dict[str, int]) -> int:
    """At the line that explains them or, without that, before the next table's title."""
    for index in range(top + 1, len(sheet.rows)):
        if cell_text(sheet.cell(index, 0)).startswith(END_OF_LINES):
            return index
        if sheet.cell(index, places[SUPPLIER]) == SUPPLIER and isinstance(sheet.cell(index, 1), str):
            return index
    return len(sheet.rows)


def _spaced(cell: Cell) -> str:
    return " ".join(cell_text(cell).split())


def _article(typed: dict[str, Cell], named: Sequence[Article]) -> Article:
    supplier = _spaced(typed[SUPPLIER]).casefold()
    found = [each for each in named if supplier in ("", _spaced(each.label).casefold())]
    if len(found) > 1:
        found = [each for each in found if each.item == cell_text(typed[ITEM])] or found
        found = [each for each in found if each.ref == typed.get(REF) and supplier] or found
    if len(found) == 1:
        return found[0]
    if named:
        raise Unreadable(
            "This does not say which supplier's item it is.",
            f'Give its Supplier, such as "{named[0].label}".',
        )
    if is_blank(typed[ITEM]):
        raise Unreadable("This line has a quantity and no item.", "Type its code, or clear the quantity.")
    raise Unreadable(
        "No item that can be ordered has this code.", "Correct it, or add the item and make the order again."
    )


def _check_price(typed: dict[str, Cell], article: Article) -> None:
    """A line whose item was typed over still has the Ref and the price of the old one.

    With price breaks the cell has a formula, which whatever saved the file may not have worked out.
    """
    price, is_own = typed.get(UNIT_COST), typed.get(REF) in (None, "", article.ref)
    prices = article.unit_cost or 0, *(each for _, each in article.tiers)
    is_same = isinstance(price, int | float) and any(math.isclose(price, each) for each in prices)
    if is_own and not (is_blank(price) or is_same or error_in(price)):
        raise Unreadable(
            "A price that is typed here does not reach the purchase order.",
            "Clear it, or change it in the item table and make the order again.",
        )


def _quantity(cell: Cell, article: Article) -> float:
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell < 0:
        raise Unreadable("This is not a quantity.", "Type a number of units, or 0 to leave the line out.")
    if has_fraction(float(cell), round(1 / article.step)):
        raise Unreadable(f"The item is counted in steps of {article.step:g}.", "Round the quantity.")
    return plain(round(cell, 6))


def _day(cell: Cell, today: dt.date) -> dt.date | None:
    moment = parse_date(cell)
    if moment and moment.date() < today:
        raise Unreadable("The delivery is before the order.", "Correct the date.")
    return moment and moment.date()
