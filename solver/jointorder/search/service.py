"""The best plan where `cover` applies: the classic plan's shape, its order cycle refitted, and then every S.

An overall target is met by one price for being short, the same for every item of every supplier (a Lagrange
multiplier). Each item takes its cheapest S at that price, and the price is the lowest that meets the target.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.pace import Pace
from jointorder.engine.shortfall import LEVEL, ON_HAND, UNITS_SHORT
from jointorder.errors import ProblemError
from jointorder.exact.renewal import is_independent
from jointorder.plan import Plan
from jointorder.problem import Problem, classic, economic_cycle
from jointorder.rule import QST_FAMILY, Levels, Rule
from jointorder.search.cover import NO_PRICE, Cover, watches
from jointorder.search.reshaping import moved_timer, stretched, within

LARGE = 300  # items, from which Q and T do alike, and the cycle is fitted on a sample of about so many
_PRICES = 32  # in a ladder. Two ladders find the price to about 2%
_PRICE_RANGE = 0.01, 1e4  # times the cost of holding a unit for an order cycle
# With so few items one jump matters, so levels are picked from a wide ladder.
_FEW, _WIDE, _BINS = 40, 12, 2000
_STRIDES, _MOST_STEPS = (0.3, 0.12), 8  # logarithms of factors on the cycle
_CLEAR_GAIN = 0.002  # of the cost
_BUMP = 0.01  # of the cost. If one unit in stock costs more, whole levels make dips that a descent would miss
_LOT_FACTORS = 1.0, 0.3, 0.6, 1.4  # times the lot of steady demand, which comes first so that it wins a tie
_ROUNDS = 4  # of pricing the levels truly and correcting the model
_CLOSE = 0.03  # of the shortage that an overall target allows: leaving less unused is not worth another round
_MARGIN = 0.5  # intervals of a simulated fill rate by which the levels aim above its target
_ROOM = 0.8  # of a maximum order that an average line may take, so that a busy spell can be made up
_SAFETY, _MOST_SAFETY = 2.0, 2 / 3  # standard deviations of demand, and at most this share of a shelf life
_ABOVE_MINIMUM = 1.2  # times the minimum order value, so that few orders need a top-up


def first_rule(problem: Problem, policy: str) -> Rule | None:
    """For a large supplier under a simple policy, a shape that needs no classic search."""
    items, joint = problem.items, problem.joint_order_cost
    if len(items) < LARGE or policy not in (*QST_FAMILY, "independent"):
        return None
    if policy == "independent":  # the economic order quantity, less the undershoot
        sizes = (
            math.sqrt(2 * (joint + item.order_cost) * item.demand / item.holding_cost)
            - (item.demand * (problem.order_interval or 0) + item.batch.second_moment / item.batch.mean - 1)
            / 2
            for item in items
        )
        return Rule(tuple(Levels(max(round(size), 1), 0, 0) for size in sizes))
    spend = math.fsum(item.demand * (item.unit_cost or 0) for item in items)
    cycle = max(economic_cycle(items, joint), _ABOVE_MINIMUM * problem.minimum_order_value / (spend or 1))
    if policy == "qs":
        return Rule.up_to([1] * len(items), max(round(cycle * math.fsum(item.demand for item in items)), 1))
    return Rule.up_to([1] * len(items), None, moved_timer(problem, cycle, 0))


def refitted(cover: Cover, rule: Rule) -> Rule:
    """The rule with its best order cycle.

    Uncertain demand shortens that, as the error grows with the time.
    """
    problem, items = cover.problem, cover.items.copy()
    rule = within_limits(cover, rule)
    if is_independent(rule) and not rule.quantity_trigger:
        return rule if cover.overall.any() or len(items) >= LARGE else _with_best_lots(cover, rule)
    if watches(rule):  # its cycle changes as a timer's would
        free = replace(problem, order_interval=None, order_spacing=(), max_wait=None)
        timer = Rule.up_to([1] * len(items), None, Pace.of(problem, rule).review)
        steady, ours = (refitted(Cover(each), timer).time_trigger or 1 for each in (classic(free), free))
        return within_limits(cover, stretched(problem, rule, ours / steady, timer.time_trigger or 1))
    stride = len(items) // LARGE + 1
    ranks = np.argsort(np.argsort(items["holding"] * items["demand"], kind="stable"))
    items["demand"] *= ranks % stride == stride // 2
    cycle, prices = Pace.of(problem, rule).review, NO_PRICE
    if cover.overall.any():
        ladder = price_ladder([cover], [rule])
        short = (
            items["weight"]
            * (items["demand"] > 0)
            @ cover.model(rule, ladder, items=items).results[..., cover.short_row]
        )
        prices = ladder[[min(int(np.searchsorted(-short, -_allowed([cover]) / stride)), len(ladder) - 1)]]

    @cache  # whole Q and order days make many stretches the same rule
    def cost(tried: Rule) -> float:
        found = cover.model(tried, prices, items=items)
        each = (
            cover.costs(found, items).sum(axis=(1, 2))
            + prices * items["weight"] * found.results[:, 0, cover.short_row]
        )
        return float(stride * each[items["demand"] > 0].sum()) + problem.joint_order_cost * found.order_rate

    best, stretch = rule, 0.0
    is_bumpy = items["holding"].max() > _BUMP * cost(rule)
    for step in (sign * size for size in _STRIDES for sign in (-1, 1)):
        steps = _MOST_STEPS if step > 0 or not problem.minimum_order_value else 0
        for further in (stretch + step * np.arange(1, steps + 1)).tolist():
            tried = within_limits(cover, stretched(problem, rule, math.exp(further), cycle))
            if tried == best or cost(tried) < cost(best) * (1 - _CLEAR_GAIN):
                best, stretch = tried, further
            elif not is_bumpy:
                break
    return best


def _with_best_lots(cover: Cover, rule: Rule) -> Rule:
    """Items that are ordered alone, each with its cheapest distance from s to S."""
    problem = cover.problem
    tried = [within_limits(cover, stretched(problem, rule, factor, 0)) for factor in _LOT_FACTORS]
    costs = [
        cover.costs(found, cover.items).sum(axis=(1, 2)) + problem.joint_order_cost * found.line_rates
        for found in map(cover.model, tried)
    ]
    return replace(
        rule, levels=tuple(tried[pick].levels[at] for at, pick in enumerate(np.argmin(costs, axis=0)))
    )


def within_limits(cover: Cover, rule: Rule) -> Rule:
    """No item goes longer between lines than its maximum order, its shelf life and one truck allow."""
    problem, items = cover.problem, cover.items
    most = np.array([item.maximum_order or math.inf for item in problem.items]) / items["demand"]
    for item in (problem.items[at] for at in np.flatnonzero(most <= (problem.order_interval or 0))):
        raise ProblemError(
            f"Item {item.name} sells more between order days than its maximum_order. Raise that."
        ).of_item(item.name)
    life = np.array([item.shelf_life or math.inf for item in problem.items])
    time = items["lead_time"] + np.nan_to_num(life, posinf=0)
    safety = _SAFETY * np.sqrt(time * (items["dispersion"] / items["demand"] + time * items["uncertainty"]))
    load = (
        (items["demand"] @ [problem.load(item) for item in problem.items]).max() if problem.has_trucks else 0
    )
    longest = np.minimum(
        _ROOM * most, life - np.minimum(safety, _MOST_SAFETY * np.nan_to_num(life, posinf=0))
    )
    return within(problem, rule, np.minimum(longest, 1 / (load or 1e-300)).tolist())


def price_ladder(covers: Sequence[Cover], rules: Sequence[Rule]) -> Floats:
    held = [
        cover.items["holding"]
        * np.where(cover.items["by_lines"], cover.items["batch"], 1)
        * Pace.of(cover.problem, rule).cycle
        for cover, rule in zip(covers, rules, strict=True)
    ]
    slowest = max(
        (cover.items["holding"] * cover.items["batch"] ** 2 / cover.items["demand"]).max() for cover in covers
    )
    low, high = min(map(np.min, held)) * _PRICE_RANGE[0], max(slowest, *map(np.max, held)) * _PRICE_RANGE[1]
    return np.append(0, np.geomspace(low, high, _PRICES - 1))


def _allowed(covers: Sequence[Cover]) -> float:
    """The units or lines per time unit that may go short."""
    return math.fsum(float(cover.items["weight"] @ (1 - cover.overall)) for cover in covers)


def best_levels(covers: Sequence[Cover], rules: Sequence[Rule], allowed: float | None = None) -> list[Rule]:
    """The rules with the cheapest S that meet every target, by the model."""
    pairs, allowed = list(zip(covers, rules, strict=True)), _allowed(covers) if allowed is None else allowed
    if not any(cover.overall.any() for cover in covers):
        return [cover.with_levels(rule, cover.model(rule).results[:, 0, LEVEL]) for cover, rule in pairs]
    ladder, weights = price_ladder(covers, rules), np.concatenate([cover.items["weight"] for cover in covers])
    is_small = len(weights) <= _FEW
    for _ in range(2):
        found = [cover.model(rule, ladder) for cover, rule in pairs]
        results = np.concatenate([each.results[..., [LEVEL, covers[0].short_row]] for each in found])
        short = weights[:, None] * results[..., 1]
        enough = int(np.clip(np.searchsorted(-short.sum(axis=0), -allowed), 1, len(ladder) - 1))
        low, high = ladder[enough - 1 : enough + 1]
        ladder = (
            np.geomspace(high / _WIDE, high * _WIDE, 4 * _PRICES)
            if is_small
            else np.linspace(low, high, _PRICES)
        )
    # Of the items that change between the last two prices, only as many rise as it takes.
    gains = short[:, enough - 1] - short[:, enough]
    chosen = enough - (np.cumsum(gains) - gains >= short[:, enough - 1].sum() - allowed)
    if is_small and allowed > 0:
        costs = np.concatenate(
            [cover.costs(each, cover.items).sum(axis=2) for cover, each in zip(covers, found, strict=True)]
        )
        chosen = _knapsack(costs, short / allowed, chosen)
    levels = results[np.arange(len(chosen)), chosen, 0]
    parts = np.split(levels, np.cumsum([len(cover.items) for cover in covers]))
    return [cover.with_levels(rule, part) for (cover, rule), part in zip(pairs, parts, strict=False)]


def _knapsack(costs: Floats, shares: Floats, fallback: Ints) -> Ints:
    """Each row's column, such that the shares add up to 1 at most at the least cost.

    By dynamic programming.
    """
    sizes, least, picks = np.ceil(shares * _BINS).astype(np.int64), np.zeros(_BINS + 1), []
    for cost, size in zip(costs, sizes, strict=True):
        columns = np.unique(size, return_index=True)[1]
        left = np.arange(_BINS + 1) - size[columns, None]
        totals = np.where(left >= 0, least[np.maximum(left, 0)], math.inf) + cost[columns, None]
        picks.append(columns[totals.argmin(axis=0)])
        least = totals.min(axis=0)
    if not least[-1] < costs[np.arange(len(costs)), fallback].sum():
        return fallback
    chosen, room = fallback.copy(), _BINS
    for row in reversed(range(len(costs))):
        chosen[row] = picks[row][room]
        room -= sizes[row, chosen[row]]
    return chosen


def settled(covers: Sequence[Cover], rules: Sequence[Rule]) -> list[Plan]:
    """The plans with these shapes. Where there is a true price, the model learns from it until it is met."""
    for cover, rule in zip(covers, rules, strict=True):
        cover.correct(rule)
    targets, allowed = [cover.items["target"].copy() for cover in covers], _allowed(covers)
    plans: list[Plan] = []
    aim, met = allowed, []
    for number in range(2 * _ROUNDS):
        leveled = best_levels(covers, rules, aim)
        plans = [
            plans[at] if plans and plans[at].rule == rule else cover.price(rule)
            for at, (cover, rule) in enumerate(zip(covers, leveled, strict=True))
        ]
        short, is_met = 0.0, True
        for cover, plan, target in zip(covers, plans, targets, strict=True):
            by_units, errors = np.array(
                [(result.fill_rate, result.fill_rate_error) for result in plan.items]
            ).T
            served = (
                np.array(plan.line_fill_rates, dtype=float) if plan.problem.fill_rate_by_lines else by_units
            )
            short += float(cover.items["weight"] @ (1 - served))
            is_capped = np.array([own.order_up_to for own in plan.rule.levels]) >= cover.items["highest"]
            is_met &= bool((is_capped | (served + errors * (number >= _ROUNDS - 1) >= target)).all())
            if cover.is_priced_truly:
                cover.learn(plan)
                cover.items["target"] = target + np.minimum(_MARGIN * errors, (1 - target) / 4) * (target > 0)
        if is_met and short <= allowed * (1 + 1e-9):
            met.append(plans)
        is_close = (met and met[-1] is plans and short >= allowed * (1 - _CLOSE)) or number >= _ROUNDS - 1
        if met and (not any(each.is_priced_truly for each in covers) or (number and is_close)):
            break
        aim -= max(short - allowed, 0) * number / 2
    return min(met or [plans], key=lambda each: math.fsum(plan.cost.total for plan in each))


def frontier(covers: Sequence[Cover], rules: Sequence[Rule]) -> Floats:
    """For a ladder of prices: the fill rates by units and by lines, and the stock in units and in value."""
    ladder, totals = price_ladder(covers, rules), np.zeros((6, 2 * _PRICES))
    ladder = np.geomspace(ladder[1], ladder[-1], 2 * _PRICES)
    for cover, rule in zip(covers, rules, strict=True):
        items = cover.items.copy()
        units, lines = items["demand"], items["demand"] / items["batch"]
        items["weight"] = np.where(items["by_lines"], lines, units)
        items["backorder"] = items["shortage"] = 0
        items["target"] *= cover.overall > 0
        results = cover.model(rule, ladder, items=items).results
        values = np.array([item.unit_cost for item in cover.problem.items], dtype=float)
        totals[:2] += units @ results[..., UNITS_SHORT], lines @ results[..., -1]
        totals[2:4] += results[..., ON_HAND].sum(axis=0), values @ results[..., ON_HAND]
        totals[4:] += [[units.sum()], [lines.sum()]]
    return np.vstack([1 - totals[:2] / totals[4:], totals[2:4]]).T


def carried(plan: Plan, problem: Problem) -> Rule:
    """The plan's rule at other demand, by the square root law, with its S still to be set."""
    ratios = [
        new.demand / old.demand if old.demand else 1.0
        for old, new in zip(plan.problem.items, problem.items, strict=True)
    ]
    old, new = (math.fsum(item.demand for item in each.items) for each in (plan.problem, problem))
    rule, ratio = plan.rule, new / old
    quantity, timer = (
        rule.quantity_trigger,
        rule.time_trigger and moved_timer(problem, rule.time_trigger / ratio**0.5, 0),
    )
    more = ratio * timer / rule.time_trigger if timer and rule.time_trigger else ratio**0.5
    levels = []
    for own, change in zip(rule.levels, ratios, strict=True):
        can, must = (
            None if level is None else -max(round((own.order_up_to - level - 1) * change**0.5), 0) - 1
            for level in (own.can_order, own.must_order)
        )
        urgency = own.urgency and tuple(
            (round((at - own.order_up_to) * max(more * change / ratio, 0.1), 2), share)
            for at, share in own.urgency
        )
        levels.append(Levels(0, can, must, own.every, urgency))
    return replace(
        rule,
        levels=tuple(levels),
        quantity_trigger=quantity and max(round(quantity * more), 1),
        time_trigger=timer,
    )
