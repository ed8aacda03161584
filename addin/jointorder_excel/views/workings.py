"""The formulas by which an edit to the order follows through, on the hidden sheet beside it.

They take the lines by their place: the first row under the header, the second, and so on. They look each
one's item up in the draft, and work out its value and its place on a purchase order. The order's own cells
show the results by their place too. No formula names a single line's cell, so lines may be sorted, deleted or
inserted.
"""

from collections.abc import Sequence
from typing import Any

from jointorder_excel.phrases import counted
from jointorder_excel.views.draft import A_YEAR, FAR_ABOVE, TOO_MUCH, WORKINGS, Article, Line, Purchase
from jointorder_excel.views.table import Column, Row, Table, Value, cells, computed

LINES, PLACES, SLOTS, SUMS = "typed lines", "places", "slots", "sums"
# Record order finds the lines by the first four of these headers.
SUPPLIER, ITEM, QUANTITY, DELIVERY, REF = "Supplier", "Item", "Order quantity", "Delivery", "Ref"
UNIT_COST = "Unit cost"
SPARE_LINES = 5  # empty ones to type in, on the order and on each purchase order
_INSERTED = 20  # further rows that are followed, should the planner insert some
_KEY_STEP = 10**6  # above any order's number of lines
_LEFT_OUT = "Left out."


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


def places_table(lines: Sequence[Line], has_trucks: bool) -> Table:
    counts: dict[int, int] = {}
    rows = []
    for at, line in enumerate([*lines, *[None] * (SPARE_LINES + _INSERTED)]):
        if line:
            counts[line.article.order] = counts.get(line.article.order, 0) + 1
        rows.append(_place(at, line, counts[line.article.order] if line else 0, has_trucks))
    return _table(PLACES, rows)


def _place(at: int, line: Line | None, number: int, has_trucks: bool) -> dict[str, tuple[Value, str]]:
    """Each cell's value, with the advice as it stands, and its formula."""
    item, supplier, typed, own, kept, ref, quantity, order, nth, size, flag = (
        cells(PLACES, name, at)
        for name in "item supplier typed own kept ref quantity order line size flag".split()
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
        **{
            name: (
                line and line.amount(now(field)),
                f'IF({ref}=0,"",IF(ISNUMBER({its(field)}),{quantity}*{its(field)},""))',
            )
            for name, field in (
                ("value", "unit_cost"),
                *[("weight", "weight"), ("volume", "volume")] * has_trucks,
            )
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


def headline(purchases: Sequence[Purchase], suppliers: int) -> str:
    values, lines = [each.value for each in purchases], sum(len(each.lines) for each in purchases)
    if not lines:
        return "Nothing to order today."
    worth = "" if None in values else f" worth {sum(value or 0 for value in values):,.2f}"
    whom = f" from {len(purchases):,} of {suppliers:,} suppliers" * (suppliers > 1)
    return f"Order {counted(lines, 'line')}{worth}{whom}."


def sums_table(purchases: Sequence[Purchase], suppliers: int) -> Table:
    """Its `headline` is the sentence above the order."""
    lines, orders, worth, text, flagged = (
        cells(SUMS, name, 0) for name in ("lines", "orders", "worth", "text", "flagged")
    )
    values, said = cells(PLACES, "value"), headline(purchases, suppliers)
    is_priced = f'SUMPRODUCT(({cells(PLACES, "order")}>0)*({values}=""))=0'
    whom = f'&" from "&{orders}&" of {suppliers:,} suppliers"' * (suppliers > 1)
    look = f'IF({flagged}=0,""," Look at the Check on "&{flagged}&" of the lines that you changed.")'
    row: dict[str, tuple[Value, str]] = {
        "lines": (sum(len(each.lines) for each in purchases), count_for('">0"')),
        "orders": (len(purchases), f"COUNTIF({cells(PLACES, 'line')},1)"),
        "flagged": (0, f'SUMPRODUCT(--({cells(PLACES, "flag")}<>""))'),
        "worth": ("", f'IF({is_priced}," worth "&FIXED(SUM({values}),2),"")'),
        "text": (said, f'"Order "&FIXED({lines},0)&IF({lines}=1," line"," lines")&{worth}{whom}&"."'),
        "headline": (said, f'IF({lines}=0,"Nothing to order today.",{text})&{look}'),
    }
    return _table(SUMS, [row])


def _table(key: str, rows: Sequence[dict[str, tuple[Value, str]]]) -> Table:
    columns = tuple(Column(name, "number", width=12) for name in (rows[0] if rows else ()))
    body: list[Row] = [tuple([computed(*cell) for cell in row.values()]) for row in rows]
    return Table(WORKINGS, columns, body, key=key, is_hidden=True)
