"""Plans as JSON. The keys are a promise to scripts: add to them, never change one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from jointorder import Costs, Plan
from jointorder_excel.views.table import finite

if TYPE_CHECKING:
    from jointorder_excel.inputs.tables.study import Study


def study_document(study: Study, groups: Sequence[dict[str, Any]], **more: Any) -> dict[str, Any]:
    """The outer object, around one entry for each supplier."""
    return {
        "time_unit": study.settings.time_unit,
        "warnings": list(study.warnings),
        "groups": list(groups),
        "skipped": [asdict(fault) for fault in study.skipped],
        **more,
    }


def cost_document(cost: Costs) -> dict[str, float]:
    return {"total": cost.total, **vars(cost)}


def plan_document(plan: Plan, lower_bound: float | None = None, **more: Any) -> dict[str, Any]:
    """One supplier's rule, costs and operating characteristics."""
    items = [
        {
            "item": item.name,
            "S": levels.order_up_to,
            "can_order": levels.can_order,
            "must_order": levels.must_order,
            "fill_rate": result.fill_rate,
            "fill_rate_error": result.fill_rate_error,
            "every": levels.every,
            "cost": cost_document(result.cost),
            "on_hand": result.on_hand,
            "backorders": finite(result.backorders),
            "order_share": result.order_share,
            "stock_value": None if item.unit_cost is None else item.unit_cost * result.on_hand,
        }
        for item, levels, result in zip(plan.problem.items, plan.rule.levels, plan.items, strict=True)
    ]
    cost = plan.cost
    return {
        "supplier": plan.problem.supplier,
        "policy": plan.policy,
        "Q": plan.rule.quantity_trigger,
        "T": plan.rule.time_trigger,
        "basis": plan.basis,
        "error": plan.error,
        "interval": [cost.total - plan.error, cost.total + plan.error] if plan.basis == "simulated" else None,
        "lower_bound": lower_bound,
        "cost": cost_document(cost),
        "fill_rate": plan.fill_rate,
        "order_rate": plan.order_rate,
        "time_between_orders": plan.time_between_orders,
        "order_size": plan.order_size,
        "timer_share": plan.timer_share,
        "optional_timer": plan.optional_timer,
        "stock_value": plan.stock_value,
        "notes": list(plan.notes),
        **more,
        "items": items,
    }
