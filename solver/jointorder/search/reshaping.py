"""Changes to the shape of a rule that keep it within its policy and the supplier's calendar."""

import math
from dataclasses import replace

import numpy as np

from jointorder.engine.calendar import OrderTimes
from jointorder.exact.renewal import moved_urgency
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule


def stretched(problem: Problem, rule: Rule, factor: float, cycle: float) -> Rule:
    """A rule that orders about `factor` times as far apart as this one, which orders every `cycle`."""
    quantity, timer = rule.quantity_trigger, rule.time_trigger
    if timer is not None:
        timer = moved_timer(problem, timer, math.log(factor))
        if quantity is None and not math.isclose(timer, rule.time_trigger or timer):
            factor = timer / (rule.time_trigger or timer)
        elif quantity is None and not any(own.calls for own in rule.levels):
            return rule
    if quantity is not None:
        # On order days a cycle can be much longer than Q alone makes it.
        units = max(quantity, cycle * math.fsum(item.demand for item in problem.items))
        quantity = max(round(quantity + units * (factor - 1)), 1)
    if factor == 1:
        return rule
    levels = []
    for item, own in zip(problem.items, rule.levels, strict=True):
        top, can, must = own.order_up_to, own.can_order, own.must_order
        more = round(item.demand * cycle * (factor - 1))  # the units that the longer cycle uses
        if can is None or not item.demand:
            levels.append(own)
        elif own.urgency:
            levels.append(replace(own, urgency=_urgency_later(own, more, factor)))
        elif must is None:  # a longer wait for a look undershoots the can-order level by more
            gap = 1 if can == top - 1 else max(top - can - more // 2, 1)
            levels.append(
                Levels(top, top - gap, None, max(round(own.every / factor), 1) if own.every > 1 else 1)
            )
        elif must == can and rule.quantity_trigger is None and rule.time_trigger is None:
            top = can + max(round((top - can) * factor), 1)
            levels.append(Levels(top, can, must))
        else:
            must = min(must - more, top - 1)
            levels.append(Levels(top, max(can, must), must))
    return Rule(tuple(levels), quantity, timer)


def _urgency_later(own: Levels, units: int, factor: float) -> tuple[tuple[float, float], ...] | None:
    """The curve so many units deeper.

    What cannot be had that way, as it starts at S, is had by scaling it.
    """
    shift = min(-units, own.order_up_to - (own.urgency or [(0, 0)])[0][0])
    return moved_urgency(own, shift, 1.0 if shift == -units != 0 else 1 / factor)


def moved_timer(problem: Problem, timer: float, step: float) -> float:
    """T times about exp(step), within Max wait. On order days it is a time from one of them to another."""
    longest, wanted = problem.max_wait or math.inf, timer * math.exp(step)
    if not problem.order_interval:
        return min(float(f"{wanted:.10g}") if step else timer, longest)
    times = OrderTimes.of(problem)
    within = np.unique(np.round((times.days[:, None] - times.days) % times.period / times.period, 9))
    near = min(wanted, longest) // times.period
    timers = (times.period * np.add.outer(np.arange(max(near - 1, 0), near + 2), within)).ravel()
    timers = timers[timers > 0]
    allowed = [each for each in timers.tolist() if max(times.waits(each)) <= longest * (1 + 1e-9)]
    beyond = [each for each in allowed if step * (each - timer) > 1e-6 * abs(step) * times.period]
    return min(beyond or allowed or [float(times.gaps.min())], key=lambda each: abs(each - wanted))


def moved_quantity(quantity: int, step: float) -> int:
    """Q times about exp(step), and changed by at least 1."""
    return max(quantity + int(math.copysign(max(1, round(quantity * abs(math.expm1(step)))), step)), 1)


def moved_level(rule: Rule, step: float, index: int, must: bool) -> Rule | None:
    """One item's must-order or can-order depth times about exp(step). It pushes the other level along."""
    own = rule.levels[index]
    if own.can_order is None or (level := own.must_order if must else own.can_order) is None:
        return None
    level = own.order_up_to - moved_quantity(own.order_up_to - level, step)
    if must:
        own = Levels(own.order_up_to, max(own.can_order, level), level)
    else:
        own = replace(
            own, can_order=level, must_order=None if own.must_order is None else min(own.must_order, level)
        )
    return replace(rule, levels=(*rule.levels[:index], own, *rule.levels[index + 1 :]))
