"""The reasons for whatever a planner may find surprising in a plan."""

import math
from collections.abc import Iterator
from dataclasses import replace

from jointorder.engine.calendar import OrderTimes
from jointorder.plan import Plan
from jointorder.problem import Item, in_papers_setting, is_steady
from jointorder.route.checks import conflicts, missed_overall_target, missed_targets, named, too_late
from jointorder.terms import ranks_packs

_WITHOUT_TIMER = ("qs", "qss", "can-order", "independent")


def explained(plan: Plan) -> Plan:
    """The plan with its checks, which also head its notes, and with these notes added to its own."""
    checks = (
        *plan.checks,
        *missed_targets(plan, prices_it=True),
        *missed_overall_target([plan]),
        *conflicts(plan.problem, plan.rule),
        *too_late(plan.problem),
    )
    plan = replace(plan, checks=tuple(dict.fromkeys(checks)))
    notes = [*checks, *_on_triggers(plan), *_on_items(plan), *plan.notes]
    return replace(plan, notes=tuple(dict.fromkeys(notes)))


def cost_of_packs(start: Plan, plan: Plan) -> Iterator[str]:
    """What packs and minimums changed, if they are all that `start` leaves out of the plan's problem."""
    problem = plan.problem
    if problem.has_price_breaks or problem.freight or not (is_steady(problem) and start.order_rate):
        return
    before, rule, added = start.rule, plan.rule, plan.cost.total - start.cost.total
    if added > plan.error + start.error:
        yield f"Packs and minimums add about {added / start.cost.total:.1%} to the cost of this plan."
    if (rule.quantity_trigger, rule.time_trigger) != (before.quantity_trigger, before.time_trigger):
        yield "The triggers were moved to suit the packs and minimums."
    pairs = zip(before.levels, rule.levels, strict=True)
    if dropped := sum(new.can_order is None and old.can_order is not None for old, new in pairs):
        yield f"Items no longer worth stocking in such quantities: {dropped:,}. They are never ordered."


def _named(items: list[Item]) -> str:
    return named([item.name for item in items])


def _on_triggers(plan: Plan) -> Iterator[str]:
    problem, timer = plan.problem, plan.rule.time_trigger
    live = [item for item in problem.items if item.demand]
    if not live:
        return
    longest = max(OrderTimes.of(problem).waits(timer), default=timer) if timer else math.inf
    if problem.max_wait and longest > problem.max_wait * (1 + 1e-9):
        if plan.policy == "given":
            yield "This rule can wait longer than Max wait. Give a timer (T) within it."
        elif timer:
            yield "The longest gap between order days is more than Max wait."
    if plan.policy == "given":
        return
    if not plan.order_rate:
        yield (
            "Nothing from this supplier is worth stocking: any plan that orders costs more than paying the "
            "shortage cost on every sale. If customers must get their goods, give a backorder cost or a fill "
            "rate target."
        )
        return
    if len(live) == 1:
        yield "Only one item has demand, so it carries the whole joint order cost."
    if problem.joint_order_cost == problem.freight == 0:
        yield (
            "The joint order cost is 0, so ordering items together saves nothing. "
            "Policy independent lets each item be ordered when it needs to be."
        )
    if problem.max_wait and plan.policy in _WITHOUT_TIMER:
        yield f"Policy {plan.policy} has no timer, so it does not keep to Max wait."
    elif problem.max_wait and timer and math.isclose(timer, problem.max_wait) and not plan.checks:
        yield "The timer (T) is at Max wait: a longer wait would cost no more."
    if problem.max_wait and timer and not plan.rule.raises_all and plan.order_rate * problem.max_wait < 0.99:
        yield (
            "The items are looked at within Max wait, but a look that finds nothing to order places no "
            "order, so orders are further apart than Max wait. If the supplier must get one that often, use "
            "policy qst."
        )
    if plan.policy == "qst" and not problem.order_interval and in_papers_setting(problem):
        if plan.rule.quantity_trigger is None:
            yield "No quantity trigger (Q) lowers the cost, so the timer (T) alone decides."
        elif plan.rule.quantity_trigger == 1:
            yield "Ordering after every sale is cheapest, so a timer makes no difference."
        elif timer is None and all(item.batch.is_unit and not item.fill_rate_target for item in live):
            yield "Every customer takes one unit, so a timer could only place an order before it is due."


def _on_items(plan: Plan) -> Iterator[str]:
    rows = list(zip(plan.problem.items, plan.rule.levels, plan.items, strict=True))
    live = [item for item in plan.problem.items if item.demand]
    if plan.policy == "given":
        return
    if idle := [item for item in plan.problem.items if not item.demand]:
        yield f"No demand, so no stock (S = 0): {_named(idle)}."
    if not plan.order_rate:
        return
    unstocked = [(item, own) for item, own, _ in rows if item.demand and own.order_up_to <= 0]
    if idle := [item for item, _ in unstocked if item.prospect and item.has_target]:
        yield f"Not stocked for now (S = 0), as a unit would lie too long: {_named(idle)}."
        unstocked = [(item, own) for item, own in unstocked if not (item.prospect and item.has_target)]
    if aims := [
        f"{item.name} ({item.aim(target):.1%})"
        for item in sorted(live, key=lambda item: -item.prospect.shortage_share if item.prospect else 0)
        if (target := item.fill_rate_target or item.overall_fill_rate) and item.aim(target) != target
    ]:
        yield (
            "A target is for the year. The plan serves more when stock sells soon, and less when it would "
            f"lie. At this time of year it aims for: {named(aims)}."
        )
    if to_order := [item for item, own in unstocked if own.can_order is not None and not item.lost_sales]:
        yield (
            f"Not worth stocking (S = 0): {_named(to_order)}. Holding a unit costs more than the shortages "
            "it would prevent, so only what customers are waiting for is ordered"
            + (", or what fills up an order." if ranks_packs(plan.problem) else ".")
        )
    if dropped := [item for item, own in unstocked if own.can_order is None or item.lost_sales]:
        yield f"Never ordered: {_named(dropped)}. Missing every sale is the cheaper way."
    if instant := [item for item in live if item.lead_time == 0]:
        yield f"Lead time 0, so stock has only to last from one order to the next: {_named(instant)}."
    fastest = max(live, key=lambda item: item.demand)
    if (
        plan.rule.quantity_trigger
        and 0.99 * sum(item.demand for item in live) < fastest.demand
        and len(live) > 1
    ):
        yield f"{fastest.name} is over 99% of the units sold: it sets the pace and the others join in."
