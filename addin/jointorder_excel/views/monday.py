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
from jointorder_excel.views.budget import Spending
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.document import study_document
from jointorder_excel.views.draft import draft_tables
from jointorder_excel.views.inputs import lead_times_table
from jointorder_excel.views.line_figures import RECENT_WEEKS
from jointorder_excel.views.order_item import MEASURES, OrderItem, total
from jointorder_excel.views.order_words import SupplierOrder
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.table import Column, ComputedText, Table, cells
from jointorder_excel.views.words import long_date

_MOST_SUPPLIERS_SHOWN, _MOST_LINES_SHOWN = 12, 20
_NAMING = (Column("Supplier"), Column("Item"))


def outcome(study: Study, orders: Sequence[SupplierOrder], source: str, spending: Spending | None) -> Outcome:
    """`source` says where the levels come from."""
    today, ordering = study.settings.day, [order for order in orders if order.lines]
    draft, advised = order_lines.drafted(study, orders)
    on_sheet = order_lines.checked_first(advised)
    lines = [each.line for each in on_sheet]
    purchases = draft.purchases(lines)
    said, risks = workings.headline(purchases, len(orders)), _risks(orders)
    about = list(
        filter(
            None, (spending and spending.sentence, risks, _holds(orders), order_checks.ages(study), source)
        )
    )
    title = f"What to order on {long_date(today)}"
    notes = ComputedText(said, cells(workings.SUMS, "headline", 0)), " ".join(about)
    first = Table(ORDER, (), [], title, notes)
    if ordering:
        missing = _missing_measures([line for order in ordering for line in order.lines])
        totals = order_lines.totals_table(ordering, draft)
        first = replace(totals, title=title, notes=notes, footnotes=missing)
    alarms = [*(spending.tables() if spending else ()), _running_out(orders), _to_put_off(orders)]
    alarms = [table for table in alarms if table.rows]
    rest = [table for table in (_waiting(orders), lead_times_table(study, ORDER)) if table.rows]
    tiers = workings.tiers_table(draft)
    tables = (
        *(first, order_lines.lines_table(on_sheet, draft), *alarms, *rest),
        *purchase_orders.drafts(purchases, draft, study.settings),
        order_tables.stock_table(orders),
        *draft_tables(draft),
        workings.sums_table(purchases, draft),
        workings.places_table(lines, any(order.load for order in ordering), bool(tiers.rows)),
        workings.slots_table(purchases, lines),
        *(table for table in (tiers, workings.bills_table(purchases, draft)) if table.rows),
    )
    values = [each.home_value for each in purchases]
    document = study_document(
        study,
        [order_tables.document(order, study.adds_up) for order in orders],
        today=today,
        headline=f"{said} {risks}".strip(),
        home_currency=study.settings.home_currency,
        total_value=round(sum(each or 0 for each in values), 8)
        if study.adds_up and None not in values
        else None,
        budget=spending and spending.document,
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
    waiting = [(order, line) for order, line in risky if not (order.lines or order.advice.waits_for_budget)]
    if short := round(sum(order.short_by_waiting(line) for order, line in waiting)):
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
        (order.label, line.item.name, line.flag or "Overdue", line.runs_out, _remedy(order, line))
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
    elif advice.left_out:
        steps.append("The Budget leaves it out today.")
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
        (order.label, line.item.name, _rescheduled(each))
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
        (order.label, order.advice.order_date, order.reason)
        for order in order_tables.soonest_first(orders)
        if not order.lines
    ]
    return Table(
        ORDER,
        (_NAMING[0], Column("Next order", "date"), Column("Why", "sentence")),
        rows,
        "Suppliers that can wait",
    )


def _in_brief(order: SupplierOrder, is_mixed: bool) -> Table:
    """Lines with a check come first, so that they are among those shown."""
    value = f"Value ({order.group.currency})" if order.group.currency and is_mixed else "Value"
    columns = (
        *(Column("Item"), Column("Order quantity", "whole"), Column(value, "money", optional=True)),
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


def _prices(order: SupplierOrder) -> Table:
    """Of the lines whose items have price breaks."""
    columns = (
        *(Column("Item"), Column("Unit cost", "price"), Column("For price", "whole", optional=True)),
        *(Column("Break saves", "money"), Column("Next price", optional=True)),
    )
    rows = [
        (
            line.item.name,
            line.price,
            line.advice.for_break or None,
            line.pricing.saved,
            line.pricing.next_price or None,
        )
        for line in order.lines
        if line.row.price_breaks
    ]
    return Table(ORDER, columns, rows)


def _brief(orders: Sequence[SupplierOrder], headline: str) -> Brief:
    parts: Brief = [[headline]]
    is_mixed = any(order_tables.currencies_of(orders).values())
    shown = order_tables.soonest_first(orders)[:_MOST_SUPPLIERS_SHOWN]
    for order in shown:
        verdict = "order today" if order.advice.order_now else "wait"
        lead = f"Supplier {order.supplier}: {verdict}" if order.supplier else verdict.capitalize()
        text: list[str | Excerpt] = [f"{lead}. {order.reason}"]
        if order.lines:
            text.append(Excerpt(_in_brief(order, is_mixed)))
            pairs = zip(order.items, order.checks, strict=True)
            checked = [
                f"Check {line.item.name}: {' '.join(own)}" for line, own in pairs if own and line.ordered
            ]
            text += checked[:_MOST_LINES_SHOWN]
            text += [Excerpt(_prices(order))] * any(line.row.price_breaks for line in order.lines)
        parts.append(text)
    if more := len(orders) - len(shown):
        parts.append([f"... and {counted(more, 'more supplier')}. Use -o or --json to see all."])
    return parts
