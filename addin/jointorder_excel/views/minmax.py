"""Min and Max for an ERP: what they cost beside our own rule, and each item's."""

from collections.abc import Iterator, Sequence
from typing import Any

from jointorder import Plan
from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import counted, money, percent
from jointorder_excel.study.measures import is_measured
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import ItemFacts, SupplierPlan
from jointorder_excel.views import layouts, words
from jointorder_excel.views.document import cost_document, study_document
from jointorder_excel.views.outcome import Excerpt, Outcome
from jointorder_excel.views.plan import FILL_RATE, STOCK_VALUE, TOTAL_COST
from jointorder_excel.views.summary import overall_fill_rate, stock_value, total_cost
from jointorder_excel.views.table import Column, Table

SHEET = "Min and Max"
_COLUMNS = (
    *(Column("Item"), Column("Description", optional=True), Column("Supplier", optional=True)),
    Column("Location", optional=True),
    Column("Min", "whole", "Order when on hand + on order - backorders is at or below this. Blank: never."),
    Column("Max", "whole", "Order up to this, in whole packs."),
    *(Column("Pack size", "whole"), FILL_RATE),
    *(Column(name, "whole", "What the item table has.", optional=True) for name in ("Your Min", "Your Max")),
)


def outcome(
    study: Study, best: Sequence[Plan], ours: Sequence[Plan], theirs: Sequence[Plan | None]
) -> Outcome:
    unit, plans = study.settings.time_unit, tuple(map(SupplierPlan.of, best))
    own = list(map(SupplierPlan.of, ours))
    rules = {"These Min and Max": plans, f"Our own rule: {words.POLICY_NAMES[study.settings.policy]}": own}
    if None not in theirs:
        rules["Your Min and Max"] = [SupplierPlan.of(plan) for plan in theirs if plan]
    cost, our_cost, priced = total_cost(study, plans), total_cost(study, own), ""
    if cost is not None and our_cost is not None:
        more = f"{money(abs(cost - our_cost))} {'more' if cost > our_cost else 'less'} than our own rule"
        priced = f"cost {money(cost)} per {unit} ({words.basis(plans)}), which is {more}, and "
    notes = (
        f"These Min and Max {priced}serve {percent(overall_fill_rate(plans))} of units from stock.",
        "They are for a system that looks on each supplier's order days, or daily where there are none, and "
        "orders each item that is at or below its Min up to its Max.",
        *["They suit the coming weeks. Find them again as the season moves."] * bool(study.forecasting),
    )
    costs = Table(
        SHEET,
        (Column("Rule"), TOTAL_COST, FILL_RATE, STOCK_VALUE),
        [
            (
                name,
                total_cost(study, each),
                overall_fill_rate(each),
                stock_value(each) if study.adds_up else None,
            )
            for name, each in rules.items()
        ],
        "Min and Max for your ERP",
        notes,
        time_unit=unit,
        footnotes=tuple(words.accuracy(plans)) * study.adds_up,
    )
    items = [list(_items(study, at, plan)) for at, plan in enumerate(plans)]
    fields = [item for each in items for item in each]
    levels = Table(
        SHEET, _COLUMNS, [tuple(item[column.header] for column in _COLUMNS) for item in fields], "The levels"
    )
    groups = [_document(*each) for each in zip(plans, own, items, strict=True)]
    document = study_document(
        study, groups, total_cost=cost, our_total_cost=our_cost, fill_rate=overall_fill_rate(plans)
    )
    return Outcome(
        study.saying(_checks(study)),
        plans,
        (costs, levels),
        document,
        [notes, [Excerpt(costs)], [Excerpt(levels)], costs.footnotes],
        layouts.levels_file(fields, study.settings),
    )


def _items(study: Study, at: int, plan: SupplierPlan) -> Iterator[dict[str, Any]]:
    group = study.groups[at]
    for item, row, levels, result in zip(
        group.problem.items, group.rows, plan.rule.levels, plan.items, strict=True
    ):
        is_ordered = levels.can_order is not None and not row.retired
        yield {
            "Item": row.code,
            "Description": row.description,
            "Supplier": group.name or None,
            "Location": group.location or None,
            "Supplier item code": row.supplier_code,
            "Other code": row.other_code,
            "Unit": row.unit,
            "Min": levels.can_order if is_ordered else None,
            "Max": levels.order_up_to if is_ordered else None,
            "Pack size": ItemFacts.of(item, group.measure).pack_size,
            "step": group.measure.step if is_measured(row) else 1,
            FILL_RATE.header: result.fill_rate if item.demand else None,
            "Your Min": row.current_min,
            "Your Max": row.current_max,
        }


def _document(plan: SupplierPlan, ours: SupplierPlan, items: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return {
        "supplier": plan.supplier,
        "cost": cost_document(plan.cost),
        "basis": plan.basis,
        "error": plan.error,
        "fill_rate": plan.fill_rate,
        "stock_value": plan.stock_value,
        "our_cost": cost_document(ours.cost),
        "our_fill_rate": ours.fill_rate,
        "items": [
            {
                "item": item["Item"],
                "min": item["Min"],
                "max": item["Max"],
                "fill_rate": item[FILL_RATE.header],
            }
            for item in items
        ],
    }


def _checks(study: Study) -> Iterator[str]:
    if topped := [
        group.problem.supplier or "the supplier"
        for group in study.groups
        if group.problem.minimum_order_value or group.problem.has_trucks
    ]:
        yield (
            f"Min and Max know nothing of the minimum order value or the trucks of {some(topped)}. Their "
            "cost is that of a buyer who still fills or holds back each order, as Order today does."
        )
    if free := [group.name or "the supplier" for group in study.groups if group.problem.has_free_freight]:
        yield (
            f"Min and Max know nothing of the free freight of {some(free)}. Their cost is that of a buyer "
            "who still tops an order up where that pays, as Order today does."
        )
    if study.settings.layout.text == "erpnext":
        yield (
            "ERPNext has no Max. It orders a fixed lot of Max - Min, or the shortfall, "
            "so it serves less than this."
        )
        if lacking := sum(not row.location for row in study.rows):
            yield (
                f"ERPNext needs a warehouse for each level, and {counted(lacking, 'item')} have no Location."
            )
