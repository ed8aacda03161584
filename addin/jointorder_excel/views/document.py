"""Plans as JSON. The keys are a promise to scripts: add to them, never change one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from jointorder import Costs
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.table import finite

if TYPE_CHECKING:
    from jointorder_excel.study.model import Study


def study_document(study: Study, groups: Sequence[dict[str, Any]], **more: Any) -> dict[str, Any]:
    """The outer object, around one entry for each supplier."""
    return {
        "time_unit": study.settings.time_unit,
        "warnings": list(study.warnings),
        "groups": list(groups),
        "skipped": [asdict(fault) for fault in study.skipped],
        "columns": [
            {
                "sheet": use.sheet,
                "column": use.letter,
                "header": use.header,
                "read_as": use.name or None,
                "unit": use.unit or None,
            }
            for use in study.columns
        ],
        "lead_times": [
            {
                "supplier": each.supplier,
                "stated_days": each.stated,
                "real_days": each.real,
                "spread_days": each.spread,
                "receipts": each.receipts,
            }
            for each in study.lead_times
        ],
        **more,
    }


def line_fill_rate(plans: Sequence[SupplierPlan]) -> float | None:
    """The share of all customers who are served in full. None where it was not worked out."""
    pairs = [(item.arrival_rate, item.line_fill_rate) for plan in plans for item in plan.items if item.demand]
    if not pairs or any(rate is None for _, rate in pairs):
        return None
    return sum(lines * (rate or 0) for lines, rate in pairs) / sum(lines for lines, _ in pairs)


def cost_document(cost: Costs) -> dict[str, float]:
    return {"total": cost.total, **vars(cost)}


def plan_document(plan: SupplierPlan, lower_bound: float | None = None, **more: Any) -> dict[str, Any]:
    """One supplier's rule, costs and operating characteristics."""
    items = [
        {
            "item": item.name,
            "S": levels.order_up_to,
            "can_order": levels.can_order,
            "must_order": levels.must_order,
            "urgency": levels.urgency,
            "fill_rate": item.fill_rate,
            "line_fill_rate": item.line_fill_rate,
            "fill_rate_error": item.fill_rate_error,
            "every": levels.every,
            "cost": cost_document(item.cost),
            "on_hand": item.on_hand,
            "backorders": finite(item.backorders),
            "order_share": item.order_share,
            "stock_value": item.stock_value,
        }
        for item, levels in zip(plan.items, plan.rule.levels, strict=True)
    ]
    cost = plan.cost
    return {
        "supplier": plan.supplier,
        "policy": plan.policy,
        "Q": plan.rule.quantity_trigger,
        "T": plan.rule.time_trigger,
        "basis": plan.basis,
        "error": plan.error,
        "interval": [cost.total - plan.error, cost.total + plan.error] if plan.basis == "simulated" else None,
        "lower_bound": lower_bound,
        "cost": cost_document(cost),
        "fill_rate": plan.fill_rate,
        "line_fill_rate": line_fill_rate([plan]),
        "order_rate": plan.order_rate,
        "truck_rate": plan.truck_rate,
        "time_between_orders": plan.time_between_orders,
        "order_size": plan.order_size,
        "timer_share": plan.timer_share,
        "optional_timer": plan.optional_timer,
        "stock_value": plan.stock_value,
        "notes": list(plan.notes),
        **more,
        "items": items,
    }
