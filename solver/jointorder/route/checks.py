"""What a planner must be told first: the targets that are missed, and the terms that cannot all hold."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from jointorder.plan import Plan
from jointorder.problem import Item, Problem, in_papers_setting
from jointorder.rule import Levels, Rule
from jointorder.terms import (
    highest_level,
    is_overloaded,
    ordered_items,
    outlasts_shelf_life,
    shortest_cycle,
    shortest_interval,
    target_limits,
)

_ROUNDING = 0.0005  # of a fill rate: a smaller miss would not show in the percentages
_NAMES_SHOWN = 3


def named(texts: Sequence[str]) -> str:
    """The first few of a list, and how many more there are."""
    more = len(texts) - _NAMES_SHOWN
    return ", ".join(texts[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _units(problem: Problem, count: float) -> str:
    units = count * problem.step
    return f"{units:,.0f}" if units >= 10 else f"{units:.2g}"


def conflicts(problem: Problem, rule: Rule) -> Iterator[str]:
    """The terms that cannot all hold for the items that the rule orders, and what is done about each."""
    selling = ordered_items(problem, rule)
    shortest = shortest_cycle(problem, selling)
    if selling and shortest == math.inf:
        most = math.fsum(item.largest_line * item.price_of(item.largest_line) for item in selling)
        yield (
            "The Minimum order value and the Maximum orders cannot both hold: the largest possible order is "
            f"worth {most:,.2f}, and the minimum is {problem.minimum_order_value:,.2f}. Orders keep to the "
            "Maximum orders. Change one of the two."
        )
    elif selling and shortest:
        yield from _with_the_minimum(problem, selling, shortest)
    wasted = [item for item in selling if outlasts_shelf_life(item)]
    if packed := [_waste(problem, item) for item in wasted if item.smallest_line > 1]:
        yield (
            "The smallest order (Minimum order and Pack size) and the Shelf life cannot both hold for "
            f"{named(packed)}. Safety stock adds to that. The plan's figures leave out what is thrown "
            "away, and the shortages that follow. Ask for a smaller order."
        )
    if single := [item.name for item in wasted if item.smallest_line == 1]:
        yield (
            f"Less than one unit sells within the Shelf life of {named(single)}, so much of any stock "
            "will be thrown away. The plan's figures leave that out."
        )
    gap = shortest_interval(problem)
    if starved := [item for item in selling if item.demand * gap * (1 + 1e-9) >= item.largest_line]:
        outcome = (
            "The rest is lost."
            if all(item.lost_sales for item in starved)
            else "Customers will wait longer and longer, and no long-run cost can be promised for that."
        )
        yield (
            f"The Maximum order and {_spacing_term(problem)} cannot both hold for "
            f"{named([item.name for item in starved])}: sales between two orders take all that may be "
            f"ordered, or more. {outcome} Raise the Maximum order."
        )
    gap = problem.order_interval or 0
    if stale := [item.name for item in selling if (item.shelf_life or math.inf) < gap]:
        yield (
            f"The Shelf life and the Order days cannot both hold for {named(stale)}: a delivery does "
            "not keep until the next. The plan buys only what sells in time."
        )


def _with_the_minimum(problem: Problem, selling: list[Item], shortest: float) -> Iterator[str]:
    if problem.max_wait and shortest > problem.max_wait * (1 + 1e-9):
        yield (
            "The Minimum order value and Max wait cannot both hold: sales take "
            f"{shortest / problem.max_wait:,.2f} times Max wait to reach the minimum. Orders keep to the "
            "minimum, and so are further apart than Max wait."
        )
    if stale := [item.name for item in selling if (item.shelf_life or math.inf) < shortest]:
        yield (
            f"The Minimum order value and the Shelf life cannot both hold for {named(stale)}: sales take "
            "longer to reach the minimum than a delivery keeps. Orders keep to the minimum, so "
            "these items will run out or be thrown away."
        )
    if problem.year and shortest > problem.year:
        yield (
            f"The Minimum order value is {shortest / problem.year:,.1f} years' sales of what is ordered, "
            "so every order is stock for that long. Check the value, or ask for a lower one."
        )


def _waste(problem: Problem, item: Item) -> str:
    wasted = item.smallest_line - item.demand * (item.shelf_life or 0)
    share = f"{_units(problem, wasted)} of every {_units(problem, item.smallest_line)}"
    return f"{item.name} (about {share} will be thrown away)"


def _spacing_term(problem: Problem) -> str:
    """The term that keeps orders furthest apart."""
    is_order_days = shortest_interval(problem) == problem.order_interval
    return "the Order days" if is_order_days else "the Minimum order value"


def misses_a_target(plan: Plan) -> bool:
    """Whether it misses one that it did not choose to."""
    misses = *missed_targets(plan), *missed_overall_target([plan])
    return any(not is_chosen(miss) for miss in misses)


def is_chosen(miss: str) -> bool:
    """Whether this check tells of stock that the plan chose not to buy."""
    return miss.endswith((_LIES, _BEYOND_RECORD, _INSIST))


def stops_short(plan: Plan) -> np.ndarray:
    """Which items have no demand, or miss a target because the plan chose not to buy more."""
    rows = zip(plan.problem.items, plan.rule.levels, judged_rates(plan), strict=True)
    return np.array(
        [
            not item.demand
            or (
                rate + _ROUNDING < item.aim(item.fill_rate_target or item.overall_fill_rate)
                and own.order_up_to >= min(target_limits(item, own))
            )
            for item, own, rate in rows
        ]
    )


def missed_targets(plan: Plan, only_held_back: bool = False, prices_it: bool = False) -> Iterator[str]:
    """Each item that misses its own target, grouped by what is in the way.

    With `only_held_back`, an item is left out unless a term is in its way. With `prices_it`, a miss that the
    planner may overrule comes with its price.
    """
    problem, missed = plan.problem, dict[str, list[tuple[float, str, int]]]()
    # These fill rates are a simulation's as it came out, and not a promise that was made from it.
    allows_for_noise = plan.policy == "given" or in_papers_setting(problem)
    rows = zip(problem.items, plan.rule.levels, plan.items, judged_rates(plan), strict=True)
    for at, (item, own, result, rate) in enumerate(rows):
        target = item.aim(item.fill_rate_target)
        if rate + max(result.fill_rate_error * allows_for_noise, _ROUNDING) < target:
            why = _obstacle(problem, item, own)
            missed.setdefault(why, []).append(
                (rate - target, f"{item.name} ({rate:.1%} for {_aim(target, item.fill_rate_target)})", at)
            )
    for why, items in missed.items():
        if why or not only_held_back:
            if why in (_LIES, _BEYOND_RECORD) and prices_it:
                why += _price_of_insisting(plan, [at for *_, at in items])
            why = why or _UNSETTLED * (plan.policy != "given")
            names = named([text for _, text, _ in sorted(items)])
            yield f"Below the fill rate target: {names}. {why}".strip()


def _aim(aim: float, target: float | None) -> str:
    return f"{aim:.1%}" + " at this time of year" * (abs(aim - (target or 0)) > _ROUNDING)


def _price_of_insisting(plan: Plan, places: Sequence[int]) -> str:
    """What it takes to raise these items to their targets, in a sentence that follows the reason not to."""
    from jointorder.route.model import levels_of, model_of

    items, model = [plan.problem.items[at] for at in places], model_of(plan)
    aims = np.maximum(model.items["target"], model.costs["overall"])
    more = np.maximum(np.ceil(model.level_for(1 - aims)) - levels_of(plan.rule), 1)[places]
    value = more @ np.array([item.unit_cost for item in items], dtype=float)
    yearly = more @ [item.holding_cost for item in items] * (plan.problem.year or math.nan)
    figures = [
        f"{_units(plan.problem, more.sum())} more in stock",
        *[f"worth {value:,.2f}"] * (not math.isnan(value)),
        *[f"at {yearly:,.2f} a year to hold"] * (not math.isnan(yearly)),
    ]
    return f" Once any stock above S has sold, meeting the target takes about {', '.join(figures)}. {_INSIST}"


def too_late(problem: Problem) -> Iterator[str]:
    if late := [item.name for item in problem.items if item.prospect and item.prospect.is_too_late]:
        yield (
            f"The season of {named(late)} will be over before an order can arrive, so it can no longer be "
            "helped by ordering. The plan leaves it out, and buys for the time after it."
        )


def missed_overall_target(plans: Sequence[Plan]) -> Iterator[str]:
    """The overall target of these suppliers together, if they miss it."""
    rows = [
        (plan.problem, item, own, plan.problem.weight_in_target(item), rate)
        for plan in plans
        for item, own, rate in zip(plan.problem.items, plan.rule.levels, judged_rates(plan), strict=True)
        if item.overall_fill_rate and item.demand
    ]
    whole = math.fsum(weight for *_, weight, _ in rows) or 1
    reached = math.fsum(weight * rate for *_, weight, rate in rows) / whole
    target = math.fsum(weight * item.aim(item.overall_fill_rate) for _, item, _, weight, _ in rows) / whole
    if reached + _ROUNDING >= target:
        return
    held_back: dict[str, list[str]] = {}
    explained = 0.0  # the part of the miss that is down to them
    for problem, item, own, weight, rate in sorted(rows, key=lambda row: row[3] * (row[4] - 1)):
        if rate < target and (why := _obstacle(problem, item, own)):
            held_back.setdefault(why, []).append(f"{item.name} ({rate:.1%})")
            explained += weight * (1 - rate) / whole
    if explained < target - reached:
        held_back = {}
    reasons = [f"It is held back by {named(items)}. {why}" for why, items in held_back.items()]
    if {_LIES, _BEYOND_RECORD} & held_back.keys():
        reasons.append(_INSIST)
    if not reasons and plans[0].policy != "given":
        reasons = [_UNSETTLED]
    aim = _aim(
        target, math.fsum(weight * (item.overall_fill_rate or 0) for _, item, _, weight, _ in rows) / whole
    )
    yield " ".join([f"Below the overall fill rate target: {reached:.1%} for {aim}.", *reasons])


_LIES = "More stock would probably still lie a year after it comes."
_BEYOND_RECORD = "More stock would be over twice the most that has ever sold in such a time."
_INSIST = "To insist on an item, write yes under Always stock."
_UNSETTLED = (
    "No single term rules that out, but the search ended after its last round of raising the levels. "
    "Raise S yourself and evaluate it, or try another policy."
)


def judged_rates(plan: Plan) -> list[float]:
    """Each item's fill rate as its targets count it."""
    by_lines = plan.line_fill_rates if plan.problem.fill_rate_by_lines else [None] * len(plan.items)
    return [
        own.fill_rate if lines is None else lines for own, lines in zip(plan.items, by_lines, strict=True)
    ]


def _obstacle(problem: Problem, item: Item, own: Levels) -> str:
    """The term that keeps the item from more stock, in a sentence. It is empty if there is none."""
    if item.maximum_order and is_overloaded(item, shortest_interval(problem)):
        return (
            f"With {_spacing_term(problem)}, the Maximum order is too small to keep up when demand is high."
        )
    if own.order_up_to >= highest_level(item):
        return "More stock would outlast the Shelf life."
    by_lying, by_record = target_limits(item, own)
    return _LIES if own.order_up_to >= by_lying else _BEYOND_RECORD if own.order_up_to >= by_record else ""
