"""Times and rules in a planner's words."""

import math
from collections.abc import Sequence
from datetime import date

from jointorder_excel.inputs.values.dates import WEEKDAYS, OrderDays
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted, listing, money
from jointorder_excel.study.results import SupplierPlan

_WHOLE_DAYS = 10  # from here a fraction of a day changes the time by 5% at most
POLICY_NAMES = {
    "qst": "Quantity or timer (Q,S,T)",
    "qs": "Quantity only (Q,S)",
    "periodic": "Timer only (R,T)",
    "mp": "Timer, slow items less often (MP)",
    "pss": "Timer, low items only P(s,S)",
    "qss": "Quantity, low items only Q(s,S)",
    "can-order": "Can-order (s,c,S)",
    "best": "All triggers together",
    "independent": "Each item alone (s,S)",
    "urgency": "When urgency adds up to 100%",
    "given": "Your levels",
}
POLICY_USES = {
    "qst": "Take it if you want one count to watch, and exact costs at once.",
    "urgency": "Take it for the least cost, above all with order days, if you press Order today before "
    "each order.",
    "periodic": "Take it if orders must go out at fixed times.",
    "independent": "Take it if your ERP can hold only a Min and a Max.",
}


def duration(time: float, time_unit: str) -> str:
    """A length of time in days, which are easier to picture than 0.239 years."""
    days = time * DAYS[time_unit]
    if time_unit == "hour" or days < 1:
        return counted(days * 24, "hour")
    return counted(round(days) if days >= _WHOLE_DAYS else days, "day")


def long_date(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day.isoformat()}"


def short_date(day: date) -> str:
    """As in "5 Jan 27", for the axis of a chart."""
    return f"{day.day} {day:%b %y}"


def supplier_name(plan: SupplierPlan) -> str:
    return plan.supplier or "All items"


def rule_sentence(plan: SupplierPlan, time_unit: str, order_days: OrderDays | None = None) -> str:
    """The supplier's rule in one sentence."""
    rule = plan.rule
    if not any(item.demand for item in plan.items):
        return "Order nothing: there is no demand."
    triggers = _triggers(plan, time_unit, order_days)
    if not (triggers and plan.order_rate):
        return "Order nothing from this supplier."
    ordered = [levels for levels in rule.levels if levels.can_order is not None]
    live = [levels for item, levels in zip(plan.items, rule.levels, strict=True) if item.demand]
    problem = plan.solved.problem
    is_rounded = problem.minimum_order_value or any(
        item.smallest_line > 1 for item in problem.items if item.demand
    )
    goals = ["a price break"] * problem.has_price_breaks + ["free freight"] * problem.has_free_freight
    terms = ", rounded up to packs and minimums" if is_rounded else ""
    terms += f", and on to {' or '.join(goals)} where that pays" if goals else ""
    terms += ", filling the last truck or leaving it" if plan.solved.problem.has_trucks else ""
    timed = rule.quantity_trigger is not None or rule.time_trigger is not None
    days = (
        f"On order days ({order_days}), "
        if order_days and (rule.quantity_trigger or any(own.calls for own in live))
        else ""
    )
    if not timed and all(levels.must_order == levels.can_order for levels in live):
        if days:
            return f"{days}order every item that has fallen to its must-order level up to its level S{terms}."
        return f"When an item falls to its must-order level, order that item alone up to its level S{terms}."
    everything = all(levels.joins_any for levels in ordered)
    what = "every item" if everything else "every item that is at or below its can-order level"
    if any(levels.every > 1 for levels in ordered):
        what += " whose turn it is (see Every)"
    when = days + ", or ".join(triggers) + (", whichever comes first" if len(triggers) > 1 else "")
    return f"{when[0].upper()}{when[1:]}, order {what} up to its level S{terms}."


def _triggers(plan: SupplierPlan, time_unit: str, order_days: OrderDays | None) -> list[str]:
    rule = plan.rule
    # A look that finds nothing low enough orders nothing, and restarts the count and the timer all the same.
    last = (
        "order"
        if all(own.joins_any and own.every == 1 and own.must_order is None for own in rule.levels)
        else "review"
    )
    triggers = []
    if rule.quantity_trigger is not None:
        units = counted(rule.quantity_trigger, "unit")
        have = "has" if rule.quantity_trigger == 1 else "have"
        triggers.append(f"when {units} (Q) {have} been demanded since the last {last}")
    if rule.time_trigger is not None:
        wait = duration(rule.time_trigger, time_unit)
        days = _on_order_days(rule.time_trigger * DAYS[time_unit], order_days)
        alone = not any(levels.calls for levels in rule.levels)
        triggers.append(f"{wait} after it" if triggers else days if days and alone else f"every {wait}")
    if any(levels.must_order is not None for levels in rule.levels):
        triggers.append("when an item falls to its must-order level")
    if any(levels.urgency for levels in rule.levels):
        triggers.append("when the items' urgency adds up to 100%")
    return triggers


def _on_order_days(timer_days: float, order_days: OrderDays | None) -> str:
    """As in "on Tuesdays, every 3 weeks". Nothing if the timer does not fall on named order days."""
    if not (order_days and order_days.weekdays):
        return ""
    names, turns = listing([f"{WEEKDAYS[day]}s" for day in order_days.weekdays]), len(order_days.weekdays)
    cycles = timer_days / (order_days.interval_days * turns)
    gaps = order_days.gaps
    skips_none = all(timer_days <= gap + gaps[(at + 1) % turns] / 2 for at, gap in enumerate(gaps))
    if skips_none or (turns == 1 and math.isclose(cycles, round(cycles))):
        weeks = round((1 if skips_none else cycles) * order_days.interval_days * turns / 7)
        return f"on {names}, every {counted(weeks, 'week').removeprefix('1 ')}"
    return f"on the order day ({names}) that is nearest to {counted(timer_days, 'day')} after the last"


def timer_advice(plan: SupplierPlan, time_unit: str) -> str:
    """What to say when the cheapest rule has no timer. Otherwise nothing."""
    if plan.rule.time_trigger is not None or plan.optional_timer is None:
        return ""
    wait = duration(plan.optional_timer, time_unit)
    return f"No timer is best. If you want one, T = {wait} is the shortest that costs at most 0.1% more."


def basis(plans: Sequence[SupplierPlan]) -> str:
    """How the plans' total cost was found: the roughest way among them."""
    return next(
        each
        for each in ("simulated", "numerical", "exact")
        if each == "exact" or any(plan.basis == each for plan in plans)
    )


def accuracy(plans: Sequence[SupplierPlan]) -> list[str]:
    """A footnote on how far off that total may be, unless it is exact. Errors are added: the cautious way."""
    error = money(math.fsum(plan.error for plan in plans))
    said = {
        "simulated": [f"The cost is simulated, with a 95% interval of +/- {error}."],
        "numerical": [f"The cost is numerical, with a tolerance of {error}."],
    }
    return said.get(basis(plans), [])
