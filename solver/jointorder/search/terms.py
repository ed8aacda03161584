"""Fitting a plan to packs, minimum orders and a supplier's minimum order value.

The optimisers ignore these terms. The tuner starts from their rule, and tries lines rounded to the nearest
pack rather than up, and longer or shorter order cycles. The first shape stays unless another clearly wins.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from jointorder.plan import Plan
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule
from jointorder.search.pricing import Pricing
from jointorder.search.reshaping import nearest_packs, stretched
from jointorder.search.tuner import Trial, Tuner

_EFFORT = 1.2e5  # events in a trial: the shapes differ by far more than its noise
_FEWEST_LINES = 20  # S is not moved on the evidence of fewer orders of the item
_CLEAR_WIN = 0.004  # of the cost
_MOST_TRIALS = 10
_STRIDE, _FINE_STRIDE = math.log(1.4), math.log(1.15)  # the second only where a minimum value bites
_MANY_TOP_UPS = 0.05  # of the orders
_JUST_PAST = 1.1  # times the cycle at which orders reach the minimum unaided
_WORTH_DROPPING = 0.98  # of an item's cost, which is known only roughly


def adapt(start: Plan, problem: Problem, seed: int) -> Plan:
    """Tune a plan that was made without the problem's terms, and give its true cost with them."""
    prices = Pricing(problem, seed)
    tuner = Tuner(prices, start.rule, _EFFORT, _FEWEST_LINES)
    first = tuner.trial(start.rule)
    base = min(first, tuner.trial(nearest_packs(problem, first.rule)), key=lambda trial: trial.cost)
    assert base.measured is not None
    orders, _, topped_up = base.measured.depths.counts.sum(axis=0)
    starts, strides = [0.0], [_STRIDE]
    if topped_up > _MANY_TOP_UPS * orders:  # which have already stretched the cycle
        starts.append(math.log(_JUST_PAST * start.order_rate / base.measured.orders.mean()))
        strides.append(_FINE_STRIDE)
    best = tuner.climb(
        starts,
        lambda stretch: stretched(problem, base.rule, math.exp(stretch), 1 / start.order_rate),
        [lambda stretch, step: round(stretch + step, 9)],
        strides,
        _MOST_TRIALS,
        caution=1.0,
    )[1]
    best = best if best.cost < first.cost * (1 - _CLEAR_WIN) else first
    plan = prices.plan(_without_losses(tuner, best), optimising=True)
    return replace(plan, notes=(*_notes(start, plan), *plan.notes))


def _without_losses(tuner: Tuner, trial: Trial) -> Rule:
    """Stop stocking what now costs more than missing all its sales, where that is allowed."""
    items, rule = tuner.problem.items, trial.rule
    lost = [math.inf if i.backorder_cost or i.fill_rate_target else i.shortage_cost * i.demand for i in items]
    if sum(lost) < trial.cost:
        return Rule((Levels(0, None),) * len(items))
    if tuner.problem.minimum_order_value or trial.measured is None:  # every item helps the others to reach it
        return rule
    dropped = lost < _WORTH_DROPPING * trial.measured.item_costs(tuner.level_costs).mean(axis=0)
    levels = tuple(Levels(0, None) if gone else own for gone, own in zip(dropped, rule.levels, strict=True))
    return Rule(levels) if dropped.all() else replace(rule, levels=levels)


def _notes(start: Plan, plan: Plan) -> Iterator[str]:
    before, rule = start.rule, plan.rule
    added = plan.cost.total - start.cost.total
    if added > plan.error + start.error:
        yield f"Packs and minimums add about {added / start.cost.total:.1%} to the cost of this plan."
    if not plan.order_rate:
        yield "With these packs and minimums, missing every sale costs less than ordering."
        return
    if (rule.quantity_trigger, rule.time_trigger) != (before.quantity_trigger, before.time_trigger):
        yield "The triggers were moved to suit the packs and minimums."
    pairs = zip(before.levels, rule.levels, strict=True)
    if dropped := sum(new.can_order is None and old.can_order is not None for old, new in pairs):
        yield f"Items no longer worth stocking in such quantities: {dropped:,}. They are never ordered."
