"""Today's lines with the figures that explain them, and their totals. Both follow what the planner types."""

from collections.abc import Sequence
from typing import NamedTuple

from jointorder_excel.inputs.values.price_breaks import format_breaks
from jointorder_excel.study.measures import is_measured
from jointorder_excel.study.model import Study
from jointorder_excel.study.numbering import last_number
from jointorder_excel.views import workings
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.draft import Article, Draft, Heading, Line, Pricing, Vendor
from jointorder_excel.views.line_figures import RECENT_WEEKS
from jointorder_excel.views.order_item import OrderItem, total
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.table import Column, Computed, Row, Table, Value, cells
from jointorder_excel.views.workings import DELIVERY, ITEM, QUANTITY, REF, SUPPLIER, UNIT_COST, by_place

# Record order takes the lines to end here.
END_OF_LINES = "Advised = Forecast + Safety stock - On hand - On order"
_SAVED, _NEXT = "Break saves", "Next price"
_COLUMNS = (
    Column(SUPPLIER),
    Column(ITEM, is_editable=True, choices=cells("Article", "item")),
    Column("Description", optional=True),
    Column(
        QUANTITY, "whole", "Type over it to order more or less, or 0 to leave the line out.", is_editable=True
    ),
    Column("Value", "money", optional=True),
    Column(
        "Weeks of cover",
        "tenths",
        "How long what is on hand and on order lasts with this line, at the forecast.",
    ),
    Column("Check", "sentence", "A reason to look at the line twice.", width=32),
    Column("On hand", "whole", "What can be sold, with the stock of any item that it replaces."),
    Column("On order", "whole"),
    Column("Owed", "whole", "Backorders, and stock that is committed to customers.", optional=True),
    Column(
        "Sales by 4 weeks", "picture", "Of the last year, on the item's own scale.", optional=True, width=17
    ),
    Column(f"Sold in {RECENT_WEEKS} weeks", "whole", "The last ones.", optional=True),
    Column("Same weeks last year", "whole", "What sold in the weeks of the Forecast.", optional=True),
    Column("Forecast", "whole", "From today until the day beside it."),
    Column("Until", "date", "When the next order after today's is expected to arrive."),
    Column("Safety stock", "whole", "The order-up-to level S, with what a closure adds, less the Forecast."),
    Column("Adjusted", "whole", "For a late delivery or sales that will be lost.", optional=True),
    Column("For packs", "whole", "For whole packs, and the item's minimum or maximum order.", optional=True),
    Column(
        "For price", "whole", "To reach a price break that saves more than the stock costs.", optional=True
    ),
    Column(
        "Top-up", "whole", "For the supplier's minimum order value, free freight or a truck.", optional=True
    ),
    Column("For budget", "whole", "What is needed, and has to wait for money.", optional=True),
    Column("Advised", "whole"),
    Column("Pack size", "whole", optional=True),
    Column(UNIT_COST, "price", optional=True),
    Column(
        _SAVED, "money", "What the line's price break takes off the item's full Unit cost.", optional=True
    ),
    Column(
        _NEXT, help="The further units that the next break needs, and its price.", optional=True, width=18
    ),
    Column(DELIVERY, "date", "Type over it to ask for another day.", is_editable=True),
    Column("Changed for", help="Why the line is not S less the position.", optional=True),
    Column(REF, "whole", "The item's place in the workings. Leave it as it is."),
)


class Advised(NamedTuple):
    """One line, as the draft and as the advice have it."""

    line: Line
    item: OrderItem


def drafted(study: Study, orders: Sequence[SupplierOrder]) -> tuple[Draft, list[Advised]]:
    """The suppliers that order today come first in the draft."""
    vendors, articles, lines = [], list[Article](), []
    for number, order in enumerate(sorted(orders, key=lambda order: not order.lines), 1):
        group, terms = order.group, order.group.terms
        naming = order.label, group.name, group.location, terms.address or "", terms.payment_terms or ""
        money = group.currency, terms.minimum_order_value or 0.0, group.rate if study.adds_up else None
        vendors.append(Vendor(number, *naming, *money, terms.freight or 0.0, terms.free_freight_from))
        for item, checks in zip(order.items, order.checks, strict=True):
            if not item.row.retired:
                articles.append(_article(len(articles) + 1, number, order, item, checks))
                lines += [Advised(Line(articles[-1], item.ordered, item.advice.delivery), item)] * bool(
                    item.ordered
                )
    heading = Heading(
        study.settings.day, last_number(study.logs), ";".join(study.newly_seen), study.settings.budget
    )
    return Draft(heading, vendors, articles), lines


def _article(ref: int, number: int, order: SupplierOrder, line: OrderItem, checks: Sequence[str]) -> Article:
    item, row = line.item, line.row
    return Article(
        *(ref, number, order.label, item.name),
        *(row.supplier_code or "", row.other_code or "", row.description or "", row.unit or ""),
        *(row.unit_cost, row.weight, row.volume),
        step=order.group.measure.step if is_measured(row) else 1,
        pack=item.pack_size,
        case=item.pack_size if item.is_packed and item.pack_size != 1 else None,
        least=item.minimum_order,
        most=item.maximum_order,
        advised=line.ordered,
        top_up=line.advice.top_up if line.ordered else 0,
        delivery=line.advice.delivery if line.ordered else line.advice.soonest,
        position=line.position,
        weekly=line.figures.weekly,
        check=" ".join([*[f"{line.flag}."] * line.is_held, *checks]),
        breaks=format_breaks(row.price_breaks or ()),
    )


def checked_first(lines: Sequence[Advised]) -> list[Advised]:
    """Those with a check, the dearest first, and then the others as they are."""
    return sorted(lines, key=lambda each: -(each.line.value or 0) - 1 if each.line.article.check else 0)


def lines_table(lines: Sequence[Advised], draft: Draft) -> Table:
    is_priced = any(article.unit_cost is not None for article in draft.articles)
    is_described = any(article.description for article in draft.articles)
    has_breaks = any(article.breaks for article in draft.articles)
    rows = [_row(*each, is_priced, has_breaks) for each in lines]
    spare: dict[str, Value] = {
        "Description": by_place("description", None) if is_described else None,
        "Value": by_place("value", None) if is_priced else None,
        "Weeks of cover": by_place("cover", None),
        "Check": by_place("check", None),
    }
    spare |= dict(zip((UNIT_COST, _SAVED, _NEXT), _price_cells(None), strict=True)) if has_breaks else {}
    rows += [tuple(spare.get(column.header) for column in _COLUMNS)] * workings.SPARE_LINES
    added = ("Owed", "Adjusted", "For packs", "For price", "Top-up", "For budget")
    used = [
        each.header
        for at, each in enumerate(_COLUMNS)
        if each.header in added and any(row[at] for row in rows)
    ]
    return Table(
        ORDER,
        _COLUMNS,
        rows,
        "The lines",
        (
            "Change a yellow cell, or add an item and its quantity on an empty line. "
            "Then press Record order, or save and run jointorder record.",
        ),
        footnotes=(" + ".join([END_OF_LINES, *used]) + ".",),
        key=workings.LINES,
        has_filter=True,
    )


def _price_cells(pricing: Pricing | None) -> Row:
    """With price breaks, these follow the quantity."""
    now = (pricing.price, pricing.saved or None, pricing.next_price) if pricing else (None, None, None)
    return tuple(map(by_place, ("price", "saved", "next"), now))


def _row(line: Line, item: OrderItem, is_priced: bool, has_breaks: bool) -> Row:
    article, stock, figures = line.article, item.stock, item.figures
    why = item.why if item.adjustment or item.advice.for_closure else None
    return (
        *(article.label, article.item, article.description or None, line.quantity),
        by_place("value", line.value) if is_priced else None,
        by_place("cover", item.weeks_of_cover),
        by_place("check", f"{article.flag(line.quantity)} {article.check}".strip()),
        *(stock.on_hand, stock.on_order, stock.backorders + stock.committed or None),
        *(figures.picture, figures.sold_recently, figures.sold_last_year),
        *(figures.forecast, item.advice.lasts_until, item.safety_stock),
        *(item.adjustment or None, item.for_packs or None, item.advice.for_break or None),
        *(item.advice.top_up or None, -item.advice.unmet or None, article.advised, article.case),
        *(_price_cells(article.pricing(line.quantity)) if has_breaks else (article.unit_cost, None, None)),
        *(line.due, why, article.ref),
    )


def totals_table(orders: Sequence[SupplierOrder], draft: Draft) -> Table:
    """Of the suppliers that order today. The planner may also add an item of one that waits."""
    vendors, home = draft.vendors, orders[0].amounts.home
    is_mixed, has_freight = any(each.rate != 1 for each in vendors), any(each.freight for each in vendors)
    is_converted = is_mixed and all(each.rate for each in vendors)
    columns = (
        *(Column(SUPPLIER), Column("Lines", "whole"), Column("Units", "whole")),
        Column("Value", "money", optional=True),
        Column("Currency", optional=True),
        Column("Home value", "money", "In the Home currency.", optional=True),
        Column("Freight", "money", "In the Home currency.", optional=True),
        Column(
            "Short of the minimum", "money", "What the order lacks of its minimum order value.", optional=True
        ),
        Column("Trucks", "whole", optional=True),
        Column("Last truck", "share", "How full it is.", optional=True),
        Column("Why", "sentence"),
    )
    rows: list[Row] = []
    for at, order in enumerate(orders):
        value, short = total(order.lines, "value"), None
        if (least := vendors[at].minimum_value) and value is not None:
            short = Computed(
                max(least - value, 0),
                f"MAX({least!r}-{cells('totals', 'Value', at)},0)*({cells('totals', 'Lines', at)}>0)",
            )
        currency = vendors[at].currency or home or "Home" if is_mixed else None
        bill = _bill([order], at, is_converted, has_freight)
        sums = _sums(at + 1, order.lines)
        rows.append((order.label, *sums, currency, *bill, short, *_trucks(order, at), order.reason))
    whole = None
    if len(vendors) > 1:
        *counts, worth = _sums('">0"', [line for order in orders for line in order.lines])
        bill = _bill(orders, None, is_converted, has_freight)
        whole = ("Total", *counts, None if is_mixed else worth, None, *bill, None, None, None, None)
    return Table(ORDER, columns, rows, total=whole, key="totals")


def _bill(orders: Sequence[SupplierOrder], at: int | None, is_converted: bool, has_freight: bool) -> Row:
    """The value in the Home currency and the freight, of the order at this place or of all."""
    values = [order.home_value for order in orders]
    home, freight = (f"SUM({cells(workings.BILLS, name, at)})" for name in ("home", "freight"))
    return (
        Computed(sum(value or 0 for value in values), home) if is_converted and None not in values else None,
        Computed(sum(order.advice.freight for order in orders), freight) if has_freight else None,
    )


def _sums(order: int | str, lines: Sequence[OrderItem]) -> Row:
    value = total(lines, "value")
    return (
        Computed(len(lines), workings.count_for(order)),
        Computed(round(sum(line.ordered for line in lines), 6), workings.sum_for(order, "quantity")),
        None if value is None else Computed(value, workings.sum_for(order, "value")),
    )


def _trucks(order: SupplierOrder, at: int) -> Row:
    if order.load is None or not order.trucks:
        return None, None
    holds = {"weight": order.group.problem.truck_weight, "volume": order.group.problem.truck_volume}
    shares = (f"{workings.sum_for(at + 1, name)}/{most!r}" for name, most in holds.items() if most)
    load = f"MAX({','.join(shares)})"
    return (
        Computed(order.trucks, f"MAX(ROUNDUP({load}-1E-9,0),1)"),
        Computed(order.load - order.trucks + 1, f"{load}-{cells('totals', 'Trucks', at)}+1"),
    )
