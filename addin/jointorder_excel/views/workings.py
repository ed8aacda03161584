"""The formulas by which an edit to the order follows through, on the hidden sheet beside it.

They take the lines by their place: the first row under the header, the second, and so on. They look each
one's item up in the draft, and work out its value and its place on a purchase order. The order's own cells
show the results by their place too. No formula names a single line's cell, so lines may be sorted, deleted or
inserted.
"""

from collections.abc import Sequence
from typing import Any

from jointorder_excel.phrases import counted
from jointorder_excel.views.draft import A_YEAR, FAR_ABOVE, TOO_MUCH, WORKINGS, Article, Draft, Line, Purchase
from jointorder_excel.views.table import Column, Row, Table, Value, cells, computed

LINES, PLACES, SLOTS, SUMS, TIERS, BILLS = "typed lines", "places", "slots", "sums", "tiers", "bills"
# Record order finds the lines by the first four of these headers.
SUPPLIER, ITEM, QUANTITY, DELIVERY, REF = "Supplier", "Item", "Order quantity", "Delivery", "Ref"
UNIT_COST = "Unit cost"
SPARE_LINES = 5  # empty ones to type in, on the order and on each purchase order
_INSERTED = 20  # further rows that are followed, should the planner insert some
_KEY_STEP = 10**6  # above any order's number of lines
_LEFT_OUT, _FREIGHT = "Left out.", "freight"


def of_article(field: str, ref: str) -> str:
    return f"INDEX({cells('Article', field)},{ref})"


def by_place(header: str, value: Value) -> Value:
    """For a cell on any of the order's lines: this figure of the line that stands there."""
    place = f"ROW()-ROW({cells(LINES, ITEM, -1)})"
    return computed(value, f'IFERROR(INDEX({cells(PLACES, header)},{place}),"")')


def weeks_of_cover(article: Article, quantity: float) -> float | None:
    if article.position is None or not article.weekly:
        return None
    return (article.position + quantity) / article.weekly


def tiers_table(draft: Draft) -> Table:
    """The prices of the items that have breaks, each item's together and from a quantity of 0."""
    rows = [
        (article.ref, *tier)
        for article in draft.articles
        if article.breaks
        for tier in ((0, article.unit_cost), *article.tiers)
    ]
    columns = tuple(Column(name, "number", width=12) for name in ("of", "from", "each") if rows)
    return Table(WORKINGS, columns, [*rows, (0, 0, 0)] if rows else [], key=TIERS, is_hidden=True)


def _prices(at: int, line: Line | None, has_breaks: bool) -> dict[str, tuple[Value, str]]:
    """A line's price and, if any item has breaks, what its own has saved and what the next would need."""
    ref, quantity, first, tier, price = (
        cells(PLACES, name, at) for name in "ref quantity first tier price".split()
    )
    full, now = of_article("unit_cost", ref), line and line.article.pricing(line.quantity)
    plain = f'IF({ref}=0,"",IF(ISNUMBER({full}),{full},""))'
    if not has_breaks:
        return {"price": (now and now.price, plain)}
    owners, starts, prices = (cells(TIERS, name) for name in ("of", "from", "each"))
    own = f"INDEX({starts},{first}):INDEX({starts},{first}+COUNTIF({owners},{ref})-1)"
    following = f'ROUND(INDEX({starts},{tier}+1)-{quantity},6)&" more for "&INDEX({prices},{tier}+1)'
    return {
        "first": (None, f"IF({ref}=0,0,IFERROR(MATCH({ref},{owners},0),0))"),
        "tier": (None, f"IF({first}=0,0,{first}-1+MATCH({quantity},{own},1))"),
        "price": (now and now.price, f"IF({tier}>0,INDEX({prices},{tier}),{plain})"),
        "saved": (now and (now.saved or None), f'IF({tier}>{first},{quantity}*({full}-{price}),"")'),
        "next": (
            now and now.next_price,
            f'IF({tier}=0,"",IF(INDEX({owners},{tier}+1)={ref},{following},""))',
        ),
    }


def places_table(lines: Sequence[Line], has_trucks: bool, has_breaks: bool) -> Table:
    counts: dict[int, int] = {}
    rows = []
    for at, line in enumerate([*lines, *[None] * (SPARE_LINES + _INSERTED)]):
        if line:
            counts[line.article.order] = counts.get(line.article.order, 0) + 1
        number = counts[line.article.order] if line else 0
        rows.append(_place(at, line, number, has_trucks) | _prices(at, line, has_breaks))
    return _table(PLACES, rows)


def _place(at: int, line: Line | None, number: int, has_trucks: bool) -> dict[str, tuple[Value, str]]:
    """Each cell's value, with the advice as it stands, and its formula."""
    item, supplier, typed, own, kept, ref, quantity, order, nth, size, flag, price = (
        cells(PLACES, name, at)
        for name in "item supplier typed own kept ref quantity order line size flag price".split()
    )

    def typed_under(header: str) -> str:
        return f"INDEX({cells(LINES, header, '*')},{at + 2})"

    def its(field: str) -> str:
        return of_article(field, ref)

    article, units = line and line.article, line.quantity if line else 0

    def now(field: str, otherwise: Value = 0) -> Any:
        return getattr(article, field) if article else otherwise

    is_same = f"AND(EXACT({of_article('item', own)},{item}),EXACT({of_article('label', own)},{supplier}))"
    named = (
        f'({cells("Article", "item")}={item})*(({supplier}="")+({cells("Article", "label")}={supplier})>0)'
    )
    found = f"IF(SUMPRODUCT({named})=1,SUMPRODUCT({named}*{cells('Article', 'ref')}),0)"
    packs, due = f"{quantity}/{its('pack')}", f"N({typed_under(DELIVERY)})"
    flagged = article.flag(units) if article else ""
    is_too_much = f"AND({quantity}>{FAR_ABOVE}*{its('advised')},N({cells(PLACES, 'cover', at)})>{A_YEAR})"
    return {
        "item": (now("item", ""), f'IFERROR(TRIM({typed_under(ITEM)}),"")'),
        "supplier": (now("label", ""), f'IFERROR(TRIM({typed_under(SUPPLIER)}),"")'),
        "typed": (units, f"IFERROR({typed_under(QUANTITY)},0)"),
        "own": (now("ref"), f"IFERROR(N({typed_under(REF)}),0)"),
        "kept": (now("ref"), f"IFERROR(IF({own}>0,IF({is_same},{own},0),0),0)"),
        "ref": (now("ref"), f'IF({kept}>0,{kept},IF({item}="",0,{found}))'),
        "quantity": (units, f"IF({ref}>0,MAX(N({typed}),0),0)"),
        "order": (now("order"), f"IF({quantity}>0,{its('order')},0)"),
        "line": (number, f"IF({order}>0,COUNTIF({cells(PLACES, 'order', 0)}:{order},{order}),0)"),
        "key": (now("order") * _KEY_STEP + number, f"{order}*{_KEY_STEP}+{nth}"),
        "value": (line and line.value, f'IF({price}="","",{quantity}*{price})'),
        **{
            name: (
                line and line.amount(now(name)),
                f'IF({ref}=0,"",IF(ISNUMBER({its(name)}),{quantity}*{its(name)},""))',
            )
            for name in ("weight", "volume") * has_trucks
        },
        "due": (line and line.due, f'IF({ref}=0,"",IF({due}>0,{due},{its("delivery")}))'),
        "cover": (
            article and weeks_of_cover(article, units),
            f'IF({ref}=0,"",IFERROR(({its("position")}+{quantity})/{its("weekly")},""))',
        ),
        "size": (
            flagged * (not flagged.startswith("Not")),
            f'IF({quantity}=0,"",IF({quantity}<{its("least")},"Below the minimum order of '
            f'"&{its("least")}&".",'
            f'IF({quantity}>MAX({its("most")},{quantity}*(N({its("most")})=0)),"Above the maximum '
            'order.",'
            f"{cells(PLACES, 'slip', at)})))",
        ),
        "slip": (TOO_MUCH * (flagged == TOO_MUCH), f'IF({quantity}=0,"",IF({is_too_much},"{TOO_MUCH}",""))'),
        "packs": (
            flagged,
            f'IF({quantity}=0,"",IF({size}<>"",{size},IF(ABS({packs}-ROUND({packs},0))>1E-6,'
            f'"Not whole packs of "&{its("pack")}&".","")))',
        ),
        "flag": (
            flagged,
            f'IF({ref}=0,IF({item}="",IF({typed}=0,"","Which item?"),"Not found: check Item and Supplier."),'
            f'IF({quantity}<>{typed},"This is not a quantity.",{cells(PLACES, "packs", at)}))',
        ),
        "check": (
            f"{flagged} {now('check', '')}".strip(),
            f'IF({ref}=0,{flag},IF(AND({quantity}=0,{flag}=""),"{_LEFT_OUT}",TRIM({flag}&" '
            f'"&{its("check")})))',
        ),
        "description": (now("description", ""), f'IF({ref}=0,"",{its("description")}&"")'),
    }


def slots_table(purchases: Sequence[Purchase], lines: Sequence[Line]) -> Table:
    """For each row of each purchase order in turn: the place of the line that it shows, and its item."""
    places = {line.article.ref: at for at, line in enumerate(lines, 1)}
    rows: list[dict[str, tuple[Value, str]]] = []
    for purchase in purchases:
        for number, line in enumerate([*purchase.lines, *[None] * SPARE_LINES], 1):
            key, at = purchase.vendor.order * _KEY_STEP + number, cells(SLOTS, "place", len(rows))
            ref = line.article.ref if line else 0
            rows.append(
                {
                    "place": (places.get(ref, 0), f"IFERROR(MATCH({key},{cells(PLACES, 'key')},0),0)"),
                    "ref": (ref, f"IF({at}>0,INDEX({cells(PLACES, 'ref')},{at}),0)"),
                }
            )
    return _table(SLOTS, rows)


def sum_for(order: int | str, header: str) -> str:
    """Over the lines of this order, or of those that meet this criterion."""
    return f"SUMIF({cells(PLACES, 'order')},{order},{cells(PLACES, header)})"


def count_for(order: int | str) -> str:
    return f"COUNTIF({cells(PLACES, 'order')},{order})"


def has_bills(draft: Draft) -> bool:
    """Whether the orders cost anything but the sum of their lines' values."""
    return any(vendor.rate != 1 or vendor.freight for vendor in draft.vendors)


def bills_table(purchases: Sequence[Purchase], draft: Draft) -> Table:
    """For each supplier: its order's value in the Home currency, and the freight that it pays."""
    placed = {each.vendor.order: each for each in purchases}
    rows: list[dict[str, tuple[Value, str]]] = []
    for vendor in draft.vendors if has_bills(draft) else ():
        value, now = sum_for(vendor.order, "value"), placed.get(vendor.order)
        is_small = "" if vendor.free_from is None else f"*({value}<{vendor.free_from * (1 - 1e-9)!r})"
        rows.append(
            {
                "home": (now.home_value if now else 0, f"{value}*{vendor.rate or 0!r}"),
                "freight": (
                    now.freight if now else 0,
                    f"{vendor.freight!r}*({count_for(vendor.order)}>0){is_small}",
                ),
            }
        )
    return _table(BILLS, rows)


def headline(purchases: Sequence[Purchase], suppliers: int) -> str:
    values, lines = [each.home_value for each in purchases], sum(len(each.lines) for each in purchases)
    if not lines:
        return "Nothing to order today."
    worth = "" if None in values else f" worth {sum(value or 0 for value in values):,.2f}"
    whom = f" from {len(purchases):,} of {suppliers:,} suppliers" * (suppliers > 1)
    return f"Order {counted(lines, 'line')}{worth}{whom}."


def sums_table(purchases: Sequence[Purchase], draft: Draft) -> Table:
    """Its `headline` is the sentence above the order."""
    lines, orders, worth, text, flagged, over = (
        cells(SUMS, name, 0) for name in ("lines", "orders", "worth", "text", "flagged", "over")
    )
    suppliers, budget = len(draft.vendors), draft.heading.budget
    values, said = cells(PLACES, "value"), headline(purchases, suppliers)
    is_priced = f'SUMPRODUCT(({cells(PLACES, "order")}>0)*({values}=""))=0'
    is_priced = is_priced if all(vendor.rate for vendor in draft.vendors) else "FALSE"
    whole = f"SUM({cells(BILLS, 'home') if has_bills(draft) else values})"
    excess = f"{whole}{f'+SUM({cells(BILLS, _FREIGHT)})' * has_bills(draft)}-{budget!r}"
    beyond = f'IF({excess}>0.005," That is "&FIXED({excess},2)&" over the Budget.","")'
    whom = f'&" from "&{orders}&" of {suppliers:,} suppliers"' * (suppliers > 1)
    look = f'IF({flagged}=0,""," Look at the Check on "&{flagged}&" of the lines that you changed.")'
    row: dict[str, tuple[Value, str]] = {
        "lines": (sum(len(each.lines) for each in purchases), count_for('">0"')),
        "orders": (len(purchases), f"COUNTIF({cells(PLACES, 'line')},1)"),
        "flagged": (0, f'SUMPRODUCT(--({cells(PLACES, "flag")}<>""))'),
        "worth": ("", f'IF({is_priced}," worth "&FIXED({whole},2),"")'),
        "over": ("", '""' if budget is None else beyond),
        "text": (said, f'"Order "&FIXED({lines},0)&IF({lines}=1," line"," lines")&{worth}{whom}&"."'),
        "headline": (said, f'IF({lines}=0,"Nothing to order today.",{text})&{over}&{look}'),
    }
    return _table(SUMS, [row])


def _table(key: str, rows: Sequence[dict[str, tuple[Value, str]]]) -> Table:
    columns = tuple(Column(name, "number", width=12) for name in (rows[0] if rows else ()))
    body: list[Row] = [tuple([computed(*cell) for cell in row.values()]) for row in rows]
    return Table(WORKINGS, columns, body, key=key, is_hidden=True)
