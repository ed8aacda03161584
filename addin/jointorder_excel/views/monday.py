"""The Monday sheet: what to order, then what will run out and what can be done about it, then the rest."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import amount, counted
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import OrderChange
from jointorder_excel.study.sources import sources_of
from jointorder_excel.views import layouts, order_checks, order_lines, order_tables, purchase_orders, workings
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.document import study_document
from jointorder_excel.views.draft import draft_tables
from jointorder_excel.views.inputs import lead_times_table
from jointorder_excel.views.line_figures import RECENT_WEEKS
from jointorder_excel.views.order_item import MEASURES, OrderItem, total
from jointorder_excel.views.order_lines import name_of
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.table import Column, ComputedText, Table, cells
from jointorder_excel.views.words import long_date

_MOST_SUPPLIERS_SHOWN, _MOST_LINES_SHOWN = 12, 20
_NAMING = (Column("Supplier"), Column("Item"))


def outcome(study: Study, orders: Sequence[SupplierOrder], source: str) -> Outcome:
    """`source` says where the levels come from."""
    today, ordering = study.settings.day, [order for order in orders if order.lines]
    draft, advised = order_lines.drafted(study, orders)
    on_sheet = order_lines.checked_first(advised)
    lines = [each.line for each in on_sheet]
    purchases = draft.purchases(lines)
    said, risks = workings.headline(purchases, len(orders)), _risks(orders)
    about = list(filter(None, (risks, _holds(orders), order_checks.ages(study), source)))
    title = f"What to order on {long_date(today)}"
    notes = ComputedText(said, cells(workings.SUMS, "headline", 0)), " ".join(about)
    first = Table(ORDER, (), [], title, notes)
    if ordering:
        missing = _missing_measures([line for order in ordering for line in order.lines])
        totals = order_lines.totals_table(ordering, has_others=len(ordering) < len(orders))
        first = replace(totals, title=title, notes=notes, footnotes=missing)
    alarms = [table for table in (_running_out(orders), _to_put_off(orders)) if table.rows]
    rest = [table for table in (_waiting(orders), lead_times_table(study, ORDER)) if table.rows]
    tables = (
        *(first, order_lines.lines_table(on_sheet, draft), *alarms, *rest),
        *purchase_orders.drafts(purchases, draft, study.settings),
        order_tables.stock_table(orders),
        *draft_tables(draft),
        workings.sums_table(purchases, len(orders)),
        *(
            workings.places_table(lines, any(order.load for order in ordering)),
            workings.slots_table(purchases, lines),
        ),
    )
    document = study_document(
        study,
        list(map(order_tables.document, orders)),
        today=today,
        headline=f"{said} {risks}".strip(),
        sources=[each._asdict() for each in sources_of(study)],
    )
    brief = _brief(orders, " ".join([f"{long_date(today)}.", said, *about])) + [
        [f"{table.title}:", Excerpt(table, limit=10)] for table in alarms
    ]
    files = layouts.order_files(draft.purchases(each.line for each in advised), study.settings)
    return Outcome(
        study,
        (),
        tables,
        document,
        brief,
        files[0][1],
        spills=(order_tables.decisions_table(orders), order_tables.lines_table(orders)),
        parts=tuple((purchase.vendor.label, table) for purchase, table in files if purchase),
    )


def _risks(orders: Sequence[SupplierOrder]) -> str:
    if not (risky := [(order, line) for order in orders for line in order.items if line.at_risk]):
        return ""
    text = f"{counted(len(risky), 'item')} {'is' if len(risky) == 1 else 'are'} out or about to run out."
    if short := round(sum(order.short_by_waiting(line) for order, line in risky if not order.lines)):
        text += (
            f" Waiting for the next order, as the plan does, leaves about {counted(short, 'more unit')} "
            "short than ordering at once."
        )
    return text


def _holds(orders: Sequence[SupplierOrder]) -> str:
    held = [line.item.name for order in orders for line in order.items if line.is_held]
    return f"On hold: {some(held)}." if held else ""


def _missing_measures(lines: Sequence[OrderItem]) -> tuple[str, ...]:
    missing = {m: [line.item.name for line in lines if line.amount(m) is None] for m in MEASURES}
    return tuple(
        f"A total {measure} is left blank because these items have none: {some(names)}."
        for measure, names in missing.items()
        if 0 < len(names) < len(lines)
    )


def _running_out(orders: Sequence[SupplierOrder]) -> Table:
    pairs = [(order, line) for order in orders for line in order.items if line.at_risk or line.late]
    rows = [
        (name_of(order), line.item.name, line.flag or "Overdue", line.runs_out, _remedy(order, line))
        for order, line in sorted(pairs, key=lambda pair: pair[1].runs_out or date.max)
    ]
    columns = (*_NAMING, Column("Alarm"), Column("Runs out", "date"), Column("What you can do", "sentence"))
    return Table(ORDER, columns, rows, "What will run out")


def _remedy(order: SupplierOrder, line: OrderItem) -> str:
    advice, steps = line.advice, [_rescheduled(each) for each in line.late]
    is_ordered, out = bool(order.lines and advice.units), advice.runs_out or date.max
    in_time = sum(each.units for each in line.row.open_orders if each.due and each.due <= out)
    comes_too_late = line.stock.on_order > in_time
    if is_ordered and advice.delivery and advice.delivery <= out:
        steps.insert(0, "Today's order covers it." + " Or instead:" * bool(steps))
    elif is_ordered:
        steps.append(f"Today's order comes on {advice.delivery}: ask for it sooner.")
    elif line.at_risk and not steps and comes_too_late and line.stock.position > 0:
        steps.append("Ask for what is on order sooner.")
    elif line.at_risk and line.is_stocked and (short := round(order.short_by_waiting(line))):
        early = "On today's order it" if order.lines else "An early order"
        steps.append(
            f"{early} would come on {advice.soonest} and not {advice.delivery}, and serve about "
            f"{counted(short, 'more unit')}."
        )
    elif line.at_risk and not steps:
        steps.append(
            f"The next order comes on {advice.delivery}: ask for it sooner."
            if advice.delivery
            else "It is not ordered: tell the customers."
        )
    return " ".join(steps)


def _rescheduled(line: OrderChange) -> str:
    what = f"the {amount(line.units)} due on {line.due}"
    if line.action == "chase":
        return f"Chase {what}, which are overdue."
    if line.action == "bring_forward":
        return f"Bring {what} forward to {line.needed}."
    return f"Put off {what} until {line.needed}." if line.needed else f"Cancel {what}: there is no demand."


def _to_put_off(orders: Sequence[SupplierOrder]) -> Table:
    rows = [
        (name_of(order), line.item.name, _rescheduled(each))
        for order in orders
        for line in order.items
        for each in line.advice.reschedulings
        if each.action == "put_off" and line.row.on_hand is not None
    ]
    return Table(
        ORDER, (*_NAMING, Column("What you can do", "sentence")), rows, "Open orders that are not needed yet"
    )


def _waiting(orders: Sequence[SupplierOrder]) -> Table:
    rows = [
        (name_of(order), order.advice.order_date, order.reason)
        for order in order_tables.soonest_first(orders)
        if not order.lines
    ]
    return Table(
        ORDER,
        (_NAMING[0], Column("Next order", "date"), Column("Why", "sentence")),
        rows,
        "Suppliers that can wait",
    )


def _in_brief(order: SupplierOrder) -> Table:
    """Lines with a check come first, so that they are among those shown."""
    columns = (
        *(Column("Item"), Column("Order quantity", "whole"), Column("Value", "money", optional=True)),
        *(Column(name, "whole") for name in ("On hand", "On order")),
        Column(f"Sold in {RECENT_WEEKS} weeks", "whole", optional=True),
        *(Column("Forecast", "whole"), Column("Until", "date"), Column("Safety stock", "whole")),
        *(Column("Weeks of cover", "tenths"), Column("Delivery", "date")),
    )
    rows = [
        (
            *(line.item.name, line.ordered, line.amount("value"), line.stock.on_hand, line.stock.on_order),
            *(line.figures.sold_recently, line.figures.forecast, line.advice.lasts_until, line.safety_stock),
            *(line.weeks_of_cover, line.advice.delivery),
        )
        for line, _ in sorted(zip(order.items, order.checks, strict=True), key=lambda pair: not pair[1])
        if line.ordered
    ]
    sums = "Total", sum(line.ordered for line in order.lines), total(order.lines, "value")
    return Table(ORDER, columns, rows, total=(*sums, *[None] * (len(columns) - len(sums))))


def _brief(orders: Sequence[SupplierOrder], headline: str) -> Brief:
    parts: Brief = [[headline]]
    shown = order_tables.soonest_first(orders)[:_MOST_SUPPLIERS_SHOWN]
    for order in shown:
        verdict = "order today" if order.advice.order_now else "wait"
        lead = f"Supplier {order.supplier}: {verdict}" if order.supplier else verdict.capitalize()
        text: list[str | Excerpt] = [f"{lead}. {order.reason}"]
        if order.lines:
            text.append(Excerpt(_in_brief(order)))
            pairs = zip(order.items, order.checks, strict=True)
            checked = [
                f"Check {line.item.name}: {' '.join(own)}" for line, own in pairs if own and line.ordered
            ]
            text += checked[:_MOST_LINES_SHOWN]
        parts.append(text)
    if more := len(orders) - len(shown):
        parts.append([f"... and {counted(more, 'more supplier')}. Use -o or --json to see all."])
    return parts
