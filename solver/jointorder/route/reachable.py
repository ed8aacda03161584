"""Keeping a rule's triggers within reach after its levels have moved, so that an order always comes."""

from dataclasses import replace

from jointorder.engine.pace import can_order_anything
from jointorder.exact.renewal import moved_urgency
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule
from jointorder.terms import ordered_items

_ROOM_TO_ROUND = 1.02  # the least urgency of empty shelves, where no customer waits


def reachable(problem: Problem, rule: Rule) -> Rule:
    """The rule, changed as little as it takes for empty shelves to bring an order."""
    levels = _urgent_when_empty(problem, _within_reach(problem, rule, list(rule.levels)))
    return with_a_trigger(problem, replace(rule, levels=tuple(levels)))


def with_a_trigger(problem: Problem, rule: Rule) -> Rule:
    """If all the items that called the orders are dropped or have stopped selling, the rest call theirs."""
    if can_order_anything(problem, rule) or not ordered_items(problem, rule):
        return rule
    return replace(rule, levels=tuple(replace(own, must_order=own.can_order, every=1) for own in rule.levels))


def _within_reach(problem: Problem, rule: Rule, levels: list[Levels]) -> list[Levels]:
    """Lost sales never take a position below 0, so a can-order level below that is raised to it.

    A must-order level below 0 is dropped, as raising it would have every empty shelf call an order. It is
    raised only for an item that is ordered alone, or if nothing else could call one.
    """
    found = list(levels)
    lost = [at for at, item in enumerate(problem.items) if item.lost_sales and levels[at].order_up_to > 0]
    below = [at for at in lost if (levels[at].must_order or 0) < 0]
    for at in lost:
        own = levels[at]
        must, is_below = own.must_order, (own.must_order or 0) < 0
        if is_below:
            must = 0 if must == own.can_order else None
        if is_below or (own.can_order or 0) < 0:
            found[at] = replace(own, can_order=max(own.can_order or 0, 0), must_order=must)
    if below and not (rule.quantity_trigger or rule.time_trigger or any(own.calls for own in found)):
        nearest = max(
            below,
            key=lambda at: levels[at].order_up_to / (levels[at].order_up_to - (levels[at].must_order or 0)),
        )
        found[nearest] = replace(found[nearest], must_order=0)
    return found


def _urgent_when_empty(problem: Problem, levels: list[Levels]) -> list[Levels]:
    """Where no customer waits, raise the urgencies if need be so that empty shelves bring an order."""
    urgent = [(item, own) for item, own in zip(problem.items, levels, strict=True) if own.urgency]
    if not urgent or not all(item.lost_sales for item, _ in urgent):
        return levels
    if (most := sum(own.urgency_at(0) for _, own in urgent)) >= _ROOM_TO_ROUND:
        return levels
    return [
        replace(own, urgency=moved_urgency(own, 0, _ROOM_TO_ROUND / most) if most else ((1, 0.0), (0, 1.0)))
        if own.urgency
        else own
        for own in levels
    ]
