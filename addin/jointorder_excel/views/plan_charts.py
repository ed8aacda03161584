"""Charts of a plan: its cost parts, and its cost against Q, against T and against service."""

import math
from collections.abc import Sequence
from dataclasses import replace

import jointorder
from jointorder import Costs
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.plan import PART_NAMES, cost_parts, named_parts
from jointorder_excel.views.summary import SUMMARY, costliest
from jointorder_excel.views.table import Chart, Series, Table, in_unit, span_unit
from jointorder_excel.views.words import supplier_name

MOST_BARS = 10


def stacked_costs(title: str, names: Sequence[str], costs: Sequence[Costs], time_unit: str) -> Chart:
    """A bar of the parts for each name. A part that is 0 throughout is left out."""
    parts = zip(PART_NAMES, zip(*map(cost_parts, costs), strict=True), strict=True)
    series = [Series(name, [value or 0.0 for value in values]) for name, values in parts]
    used = tuple(part for part in series if any(part.values)) or tuple(series)
    return Chart(title, "stacked", names, used, y_title=f"Cost per {time_unit}")


def cost_charts(plans: Sequence[SupplierPlan], time_unit: str) -> list[Chart]:
    names, amounts, _ = zip(*named_parts(Costs.sum(plan.cost for plan in plans)), strict=True)
    charts = [Chart("Cost parts", "bars", names, (Series("Cost", amounts),), y_title=f"Cost per {time_unit}")]
    if len(plans) > 1:
        largest = [plans[position] for position in costliest(plans, MOST_BARS)]
        title = "Cost by supplier" if len(plans) <= MOST_BARS else f"The {MOST_BARS} costliest suppliers"
        labels = [supplier_name(plan)[:30] for plan in largest]
        charts.append(stacked_costs(title, labels, [plan.cost for plan in largest], time_unit))
    return charts


def curve_charts(plan: SupplierPlan, time_unit: str) -> list[Chart]:
    """How one supplier's cost moves with Q, T and the fill rate, each with the plan marked on it."""
    if not plan.cost.total or plan.is_measured:
        return []
    rule, cost, curves = plan.rule, plan.cost, jointorder.cost_curves(plan.solved)
    shown = span_unit(time_unit)
    blank = Chart("", "scatter", (), (), y_title=f"Cost per {time_unit}")
    charts = [
        _curve(
            replace(blank, title=title_for(plan, "cost against Q"), x_title="Q (units)", x_kind="whole"),
            "With the best S",
            curves.against_quantity,
            (rule.quantity_trigger, cost.total),
        ),
        _curve(
            replace(blank, title=title_for(plan, "cost against T"), x_title=f"T ({shown}s)"),
            "With the best S",
            [(in_unit(timer, time_unit, shown), total) for timer, total in curves.against_time],
            (in_unit(rule.time_trigger, time_unit, shown), cost.total),
        ),
    ]
    # The service curve solves the supplier again for each point, so it waits for a sign of interest.
    has_target = plan.has_targets and jointorder.lower_bound(plan.solved.problem) > 0
    return [chart for chart in charts if chart.x] + (service_charts(plan, time_unit) if has_target else [])


def service_charts(plan: SupplierPlan, time_unit: str) -> list[Chart]:
    """The cost of ordering and holding against the fill rate. None for a supplier with no demand."""
    cost, axis = plan.cost, f"Ordering and holding per {time_unit}"
    chart = _curve(
        Chart(title_for(plan, "cost against service"), "scatter", (), (), "Fill rate", axis, "share"),
        "(Q,S,T), one target for all"
        + (", no packs or minimums" if plan.solved.problem.has_quantity_terms else " items"),
        sorted((point.fill_rate, point.cost) for point in jointorder.service_curve(plan.solved.problem)),
        (plan.fill_rate, cost.joint_order + cost.item_order + cost.holding),
    )
    return [chart] if chart.x else []


def title_for(plan: SupplierPlan, subject: str) -> str:
    """The title of a chart about one supplier."""
    supplier = plan.supplier[:30]
    return f"{supplier}: {subject}" if supplier else subject[0].upper() + subject[1:]


def _curve(
    frame: Chart, name: str, points: Sequence[tuple[float, float]], plan: tuple[float | None, float]
) -> Chart:
    """A line through the points. A plan that does not use the trigger is a level line, not a dot."""
    points = [point for point in points if all(map(math.isfinite, point))]
    along = [x for x, _ in points]
    at, cost = plan
    if at is None:
        marked = Series(f"This plan (no {frame.x_title[0]})", [cost, cost], along[:1] + along[-1:])
    else:
        marked = Series("This plan", [cost], [at])
    return replace(frame, x=along, series=(Series(name, [y for _, y in points]), marked))


def chart_tables(
    plans: Sequence[SupplierPlan],
    charted: Sequence[SupplierPlan],
    curves: Sequence[Sequence[Chart]],
    unit: str,
) -> list[Table]:
    """The summary has the costliest supplier's curves. With several suppliers, a sheet of charts follows."""
    costs = cost_charts(plans, unit)
    notes = []
    if len(plans) > len(charted):
        notes.append(
            f"Curves take long to work out, so only the {len(charted)} costliest suppliers have them."
        )
    if not all(plan.rule.raises_all for plan in charted):
        notes.append("Curves against Q and T are drawn only for the policies qst, qs and periodic.")
    if any(plan.solved.problem.max_wait and plan.rule.raises_all for plan in charted):
        notes.append("A curve against T runs on past Max wait, to show what that limit costs.")
    if not any(curves):
        return [Table(SUMMARY, (), [], charts=tuple(costs))]
    if len(plans) == 1:
        return [Table(SUMMARY, (), [], notes=tuple(notes), charts=(*costs, *curves[0]))]
    return [
        Table(SUMMARY, (), [], charts=(*costs, *curves[0][:2])),
        Table("Charts", (), [], title="How the cost moves", notes=tuple(notes)),
        *(
            Table("Charts", (), [], title=supplier_name(plan), charts=tuple(charts))
            for plan, charts in zip(charted, curves, strict=True)
            if charts
        ),
    ]
