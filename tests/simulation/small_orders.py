"""Small random orders with price breaks, freight and a budget, and the cheapest of all by brute force.

The costs are worked out here from their definitions in docs/research/route.md, unit by unit and with
SciPy's gamma. The time unit is the day.
"""

from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from scipy.stats import gamma

from jointorder import Calendar, Item, Problem, Rule, Stock, order, within_budget

TODAY = date(2027, 3, 1)
MOST_CYCLES = 4.5  # of demand on one line, which is beyond the highest break


class Order(NamedTuple):
    problem: Problem
    levels: list
    positions: list
    cycle: int

    @property
    def given(self):
        calendar = Calendar(TODAY, 1, TODAY - timedelta(self.cycle))
        rule = Rule.up_to(self.levels, None, self.cycle)
        return self.problem, rule, list(map(Stock, self.positions)), calendar, None, None


def random_order(rng, count):
    cycle, items, levels = int(rng.choice([7, 14, 28])), [], []
    for number in range(count):
        demand, price, lead = rng.uniform(40, 100) / cycle, rng.uniform(2, 10), int(rng.integers(3, 15))
        holding, units = (
            price * rng.uniform(0.2, 0.6) / 365,
            demand * cycle * rng.uniform(0.6, 2) * np.array([1, 2]),
        )
        breaks = zip(
            units.astype(int).tolist(), price * np.cumprod(1 - rng.uniform(0.005, 0.04, 2)), strict=True
        )
        items.append(
            Item(
                str(number),
                demand,
                lead,
                holding,
                shortage_cost=price * rng.uniform(0.1, 0.5),
                order_cost=rng.uniform(0, 2),
                pack_size=int(rng.choice([12, 18, 25])),
                unit_cost=price,
                price_breaks=tuple(breaks)[: rng.integers(3)],
            )
        )
        levels.append(round(gamma(demand * (lead + cycle)).isf(holding * cycle / items[-1].shortage_cost)))
    positions = [
        round(level - each.demand * cycle * rng.uniform(0.3, 1.1))
        for level, each in zip(levels, items, strict=True)
    ]
    usual = cycle * sum(each.demand * each.unit_cost for each in items)
    # Max wait keeps an order from waiting for free freight, which is no choice among today's lines.
    problem = Problem(items, rng.uniform(2, 10), max_wait=cycle, year=365.25)
    problem = replace(problem, freight=rng.uniform(3, 30), free_freight_from=usual * rng.uniform(0.5, 1.8))
    return Order(problem, levels, positions, cycle)


def price(item, units):
    prices = [np.where(units >= least, each, item.unit_cost) for least, each in item.price_breaks]
    return np.min([item.unit_cost + 0 * units, *prices], axis=0)


def plan_for(item, cycle):
    """The lot that the all-units rule takes, and what a unit costs later."""
    usual = max(round(item.demand * cycle), item.pack_size)
    sizes = np.array(
        [usual, *(-(-least // item.pack_size) * item.pack_size for least, _ in item.price_breaks)]
    )
    prices = np.append(price(item, usual // item.pack_size * item.pack_size), price(item, sizes[1:]))
    lines = np.maximum(sizes, usual)
    best = np.argmin(prices + item.holding_cost * lines / 2 / item.demand + item.order_cost / lines)
    extra = lines[best] - usual
    early = extra + usual / 2 * (extra > 0)
    later = prices[best] + item.holding_cost * early * (cycle + early / 2 / item.demand) / lines[best]
    reached = max([size for size in sizes[1:] if size <= usual], default=0) if extra == 0 else lines[best]
    return (reached if reached > usual - usual**0.5 else item.pack_size), min(later, prices[0])


class Lines(NamedTuple):
    """For each number of packs of one item. `cost` has the shortages, the holding and the line's own cost."""

    units: np.ndarray
    value: np.ndarray
    cost: np.ndarray
    short: np.ndarray
    overpaid: np.ndarray


def lines_of(item, level, position, cycle, is_tight):
    """With a tight budget a shortage has its stated cost, and counts less the later it comes."""
    units = np.arange(int(MOST_CYCLES * item.demand * cycle / item.pack_size) + 2) * item.pack_size
    reached, (lot, later) = position + np.arange(600) + 0.5, plan_for(item, cycle)
    need, usual = -(-(level - position) // item.pack_size) * item.pack_size, level + (item.pack_size - 1) / 2
    demand = gamma(item.demand * (item.lead_time + cycle))
    early = (reached - usual) * (reached > max(position + need, usual)) / item.demand
    if is_tight:
        times = np.linspace(7, cycle, 8)
        weights = -np.diff(1 / (1 + (times - 7) / 28), append=0)
        short = (
            item.shortage_cost * weights @ gamma(item.demand * (item.lead_time + times[:, None])).sf(reached)
        )
        held = item.holding_cost * (cycle * demand.cdf(reached) + early)
    else:
        chance = demand.sf(np.arange(level - 1, level - 1 + max(lot, item.pack_size)) + 0.5).mean()
        short = item.holding_cost * cycle / np.clip(chance, 1e-4, 0.5) * demand.sf(reached)
        held = item.holding_cost * (cycle + early)
    short, held = short.sum() - np.append(0, short.cumsum())[units], np.append(0, held.cumsum())[units]
    value = units * price(item, units)
    return Lines(units, value, short + held + item.order_cost * (units > 0), short, value - units * later)


def every_order(own, advised, is_tight):
    """For each choice of packs of all the items: what it spends, and what it loses against the advice.

    Also what the advice costs, apart from the goods.
    """
    value = loss = 0
    problem, whole = own.problem, own.problem.joint_order_cost
    for item, level, position, line in zip(problem.items, own.levels, own.positions, advised, strict=True):
        lines, at = lines_of(item, level, position, own.cycle, is_tight), line // item.pack_size
        lost = lines.cost + lines.overpaid - lines.cost[at] - lines.overpaid[at]
        if is_tight:
            lost = np.maximum(lost, np.maximum(0.1 * (lines.short - lines.short[at]), 0))
        else:  # money is no object, so the rule's own need is ordered
            lost[lines.units < level - position] = np.inf
        value, loss, whole = (
            np.add.outer(value, lines.value),
            np.add.outer(loss, lost),
            whole + lines.cost[at],
        )
    freight = problem.freight * (value > 0) * (value < problem.free_freight_from)
    paid = freight[tuple(line // item.pack_size for line, item in zip(advised, problem.items, strict=True))]
    total = loss + freight - paid - problem.joint_order_cost * (value == 0)
    return value + freight, np.maximum(total, 0.1 * loss) if is_tight else total, whole + paid


def excess(seed):
    """How much dearer our orders are than the cheapest within the budget, as a share of what they cost.

    The first share is of all that cost. The second leaves the goods out of it, and so is many times larger.
    """
    rng = np.random.default_rng([22, seed])
    orders = [random_order(rng, count) for count in [(2, 2), (3,), (4,)][seed % 3]]
    advised = [[line.units for line in order(*each.given).items] for each in orders]
    needed = within_budget([each.given for each in orders], 1e9).needed
    budget = needed * rng.uniform(0.3, 1.3)
    found, is_tight = within_budget([each.given for each in orders], budget), budget < needed
    spend = loss = whole = 0
    for each, lines in zip(orders, advised, strict=True):
        spends, losses, cost = every_order(each, lines, is_tight)
        spend, loss, whole = np.add.outer(spend, spends), np.add.outer(loss, losses), whole + cost
    ours = tuple(
        line.units * advice.order_now // item.pack_size
        for each, advice in zip(orders, found.advice, strict=True)
        for line, item in zip(advice.items, each.problem.items, strict=True)
    )
    assert spend[ours] <= budget + 1e-6
    least = loss[spend <= budget + 1e-6].min()
    gap, running = loss[ours] - least, whole + max(least, 0)
    return gap / (running + spend[ours]), gap / running
