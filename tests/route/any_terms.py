"""Random suppliers that mix every term, and what must hold for each. The time unit is the year."""

import math
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from jointorder import POLICIES, BatchSizes, Calendar, Item, Problem, Stock, order, solve
from jointorder.engine.customers import Demand
from jointorder.engine.simulation import simulate
from jointorder.engine.state import State

WEEK = 7 / 365.25
MONDAY = date(2027, 3, 1)
ORDER_DAYS = [(), (), (0,), (0, 3), (0, 1, 2, 3, 4)]
POINT = 0.01
# Each tolerance is a 95% interval, and a run of thousands makes tens of thousands of comparisons.
INTERVALS = 1.75


def spread(rng, low, high):
    return float(np.exp(rng.uniform(math.log(low), math.log(high))))


def random_item(rng, number, has):
    """`has` says which features this supplier's items may have, and how many of them do."""

    def drawn(feature):
        return rng.random() < has[feature]

    demand, price = spread(rng, 4, 2000), spread(rng, 1, 100)
    holding, lead = price * rng.uniform(0.1, 0.4), spread(rng, 2, 60) / 365.25
    batch = BatchSizes()
    if drawn("batches"):
        listed = BatchSizes.listed({1: 0.6, int(rng.integers(2, 7)): 0.3, int(rng.integers(8, 25)): 0.1})
        batch = listed if rng.random() < 0.5 else BatchSizes.geometric(rng.uniform(1.5, 6))
    pack = int(rng.choice([4, 6, 12, 24, 50])) if drawn("packs") else 1
    least = round(demand * spread(rng, 0.01, 0.4)) if drawn("minimums") else 0
    most = max(round(demand * spread(rng, 0.02, 0.6)), least + pack) if drawn("maximums") else None
    is_lost, is_costed = drawn("lost sales"), drawn("costs") and not has["overall"]
    target = float(rng.choice([0.8, 0.9, 0.95, 0.98]))
    return Item(
        f"P{number}",
        demand,
        lead,
        holding,
        backorder_cost=holding * rng.uniform(4, 30) if is_costed and not is_lost else 0,
        shortage_cost=price * rng.uniform(0.3, 1) if is_costed and is_lost else 0,
        order_cost=rng.uniform(0, 15) if drawn("line costs") else 0,
        batch=batch,
        fill_rate_target=None if is_costed or (has["overall"] and rng.random() < 0.8) else target,
        overall_fill_rate=has["overall"] or None,
        pack_size=pack,
        minimum_order=least,
        maximum_order=most,
        unit_cost=price,
        lost_sales=is_lost,
        demand_error=rng.uniform(0, 0.7) if drawn("errors") else 0,
        lead_time_spread=lead * rng.uniform(0.1, 0.5) if drawn("late deliveries") else 0,
        shelf_life=spread(rng, 20, 400) / 365.25 if drawn("shelf lives") else None,
        weight=spread(rng, 0.1, 10),
    )


def with_prices(problem, rng):
    """Price breaks from a few days' to a year's demand, freight, or both."""
    share, kind = rng.choice([0.3, 1]), rng.choice(["breaks", "freight", "both"])

    def breaks(item):
        units = np.unique(np.ceil(item.demand * np.exp(rng.uniform(-4.5, 0, rng.integers(1, 4))))) + 1
        prices = item.unit_cost * np.cumprod(1 - rng.uniform(0.01, 0.08, len(units)))
        return tuple(zip(map(int, units), prices.tolist(), strict=True))

    if kind != "freight":
        items = [
            replace(item, price_breaks=breaks(item), holding_follows_price=bool(at % 2))
            if rng.random() < share
            else item
            for at, item in enumerate(problem.items)
        ]
        problem = replace(problem, items=items)
    if kind == "breaks":
        return problem
    spend = sum(item.demand * item.unit_cost for item in problem.items)
    free = spend * spread(rng, 0.01, 0.6) if rng.random() < 0.85 else None
    return replace(problem, freight=spread(rng, 10, 300), free_freight_from=free)


def random_supplier(seed, most_items=300, has_prices=False):
    """A problem, a policy and the weekdays on which orders go out."""
    rng = np.random.default_rng([18, seed])
    features = (
        "batches",
        "packs",
        "minimums",
        "lost sales",
        "costs",
        "line costs",
        "errors",
        "late deliveries",
    )
    has = {feature: rng.choice([0, 0, 0.5, 1]) for feature in features}
    has |= {feature: rng.choice([0, 0, 0.15, 0.6]) for feature in ("maximums", "shelf lives")}
    has["overall"] = float(rng.choice([0, 0, 0, 0.9, 0.97]))
    count = round(math.exp(rng.random() ** 1.5 * math.log(most_items)))
    items = [random_item(rng, number, has) for number in range(count)]
    spend = sum(item.demand * item.unit_cost for item in items)
    truck = sum(item.demand * item.weight for item in items) * spread(rng, 0.01, 0.3)
    truck = max(truck, *(item.smallest_line * item.weight for item in items))
    weekdays = ORDER_DAYS[rng.integers(len(ORDER_DAYS))]
    problem = Problem(
        items,
        joint_order_cost=spread(rng, 10, 400),
        max_wait=WEEK * rng.integers(1, 9) if rng.random() < 0.2 else None,
        minimum_order_value=spend * spread(rng, 0.01, 0.5) if rng.random() < 0.4 else 0,
        order_interval=WEEK / len(weekdays) if weekdays else None,
        order_spacing=tuple(np.diff([*weekdays, 7]).tolist()) if len(weekdays) > 1 else (),
        truck_weight=truck if rng.random() < 0.3 else None,
        fill_rate_by_lines=rng.random() < 0.15,
        year=1.0,
    )
    if has_prices:
        problem = with_prices(problem, rng)
    return problem, POLICIES[seed % len(POLICIES)], weekdays


@dataclass
class Findings:
    """`faults` must stay empty. The rest is for reporting."""

    faults: list = field(default_factory=list)
    targets: int = 0
    excused: int = 0
    orders: int = 0
    cost_gap: float = 0.0
    tolerance: float = 0.0


def check_supplier(seed, most_items=300, has_prices=False):
    problem, policy, weekdays = random_supplier(seed, most_items, has_prices)
    plan, found = solve(problem, policy), Findings()
    if plan.order_rate:
        rng = np.random.default_rng(seed)
        for order_made in (*orders_in_a_run(plan, rng), *orders_today(plan, weekdays, rng)):
            found.orders += 1
            found.faults += broken_terms(plan, *order_made)
        run = simulate(problem, plan.rule, rng, effort=0.25)
        found.faults += broken_promises(plan, run)
        check_targets(plan, run, found)
        size = run.cost.before_discounts - run.cost.discounts
        found.cost_gap, found.tolerance = (plan.cost.total - run.cost.total) / size, plan.error / size
    return found


def orders_in_a_run(plan, rng, count=12):
    """The lines, top-ups and positions before of the first orders on random customers."""
    state, end = State(plan.problem, plan.rule), 2 * count / plan.order_rate
    customers = Demand(plan.problem.items, end / 2000).draw(0, end, rng)
    for _ in range(count):
        before = state.items["position"].copy()
        (_, _, demanded, short, *_), (orders, *_) = state.advance(end, customers, state.now).take_totals()
        before -= (demanded - short * state.items["lost_sales"]).astype(int)
        if orders:
            lines = state.items["position"] - before
            yield lines, state.items["top_up"] * (lines > 0), before


def orders_today(plan, weekdays, rng):
    """The same from `order`, for shelves from bare to overstocked."""
    levels = np.array([own.order_up_to for own in plan.rule.levels])
    calendar = Calendar(
        MONDAY, 365.25, MONDAY - timedelta(7 * math.ceil(1 / plan.order_rate / WEEK)), weekdays
    )
    for fullness in (0, 0.7, 1.5):
        held = np.round(levels * fullness * rng.random(len(levels))).astype(int)
        advice = order(plan.problem, plan.rule, list(map(Stock, held.tolist())), calendar)
        if advice.order_now:
            yield *np.transpose([(line.units, line.top_up) for line in advice.items]), held


def said(plan, *words):
    return any(all(word in check for word in words) for check in plan.checks)


def price_paid(item, units):
    return min([item.unit_cost, *(price for least, price in item.price_breaks if units >= least)])


def broken_terms(plan, lines, top_ups, before):
    problem, faults = plan.problem, []
    for item, units in zip(problem.items, lines.tolist(), strict=True):
        if units and (
            units % item.pack_size or not item.minimum_order <= units <= (item.maximum_order or units)
        ):
            faults.append(f"{item.name}: a line of {units}")
    pairs = zip(problem.items, lines.tolist(), strict=True)
    prices, demand = np.transpose([(price_paid(item, units), item.demand) for item, units in pairs])
    if lines @ prices < problem.minimum_order_value * (1 - 1e-6) and not said(plan, "largest possible order"):
        faults.append(f"an order worth {lines @ prices:.0f}")
    if ((top_ups > 0) & (before + lines > demand)).any() and reachable_within_a_year(plan):
        faults.append("a top-up to over a year's stock")
    return faults


def reachable_within_a_year(plan):
    """Whether whole lines of no more than sells in a year, and keeps, can reach the minimum order value."""
    value = 0
    for item, own in zip(plan.problem.items, plan.rule.levels, strict=True):
        time = min(1, item.lead_time + (item.shelf_life or 1))
        units = min(item.demand * time, item.maximum_order or math.inf) // item.pack_size * item.pack_size
        value += units * price_paid(item, units) * (units >= item.minimum_order and own.can_order is not None)
    return value >= plan.problem.minimum_order_value


def rates_of(plan):
    by_units = [result.fill_rate for result in plan.items]
    by_lines = plan.line_fill_rates if plan.problem.fill_rate_by_lines else by_units
    return np.array(
        [units if lines is None else lines for units, lines in zip(by_units, by_lines, strict=True)]
    )


def errors_of(plan):
    return np.array([result.fill_rate_error for result in plan.items])


def broken_promises(plan, run):
    if said(plan, "no long-run cost can be promised"):
        return []
    faults = []
    if abs(plan.cost.total - run.cost.total) > INTERVALS * (plan.error + run.error) + 1e-9:
        faults.append(
            f"cost {plan.cost.total:.1f} ± {plan.error:.1f}, and {run.cost.total:.1f} ± {run.error:.1f}"
        )
    allowed = INTERVALS * (errors_of(plan) + errors_of(run)) + 1e-9
    rows = zip(plan.problem.items, plan.items, run.items, allowed, strict=True)
    return faults + [
        f"{item.name}: promised {ours.fill_rate:.3f} and served {seen.fill_rate:.3f}, with {room:.3f} allowed"
        for item, ours, seen, room in rows
        if abs(ours.fill_rate - seen.fill_rate) > room
    ]


def check_targets(plan, run, found):
    """A target is met within a point, or the plan says that it is not and names a term which the item has."""
    problem, promised, served = plan.problem, rates_of(plan), rates_of(run)
    noise, is_overall = INTERVALS * errors_of(run), bool(problem.items[0].overall_fill_rate)
    for item, ours, seen, room in zip(problem.items, promised, served, noise, strict=True):
        found.targets += bool(item.fill_rate_target)
        if min(ours, seen + room) < (item.fill_rate_target or 0) - POINT:
            is_excused = ours < item.fill_rate_target and is_in_the_way(
                plan, item, "Below the fill rate target"
            )
            found.excused += is_excused
            found.faults += [f"{item.name}: {ours:.3f} and {seen:.3f} for {item.fill_rate_target}"] * (
                not is_excused
            )
    if is_overall:
        weights = np.array(
            [item.arrival_rate if problem.fill_rate_by_lines else item.demand for item in problem.items]
        )
        weights /= weights.sum()
        reached = min(weights @ promised, weights @ served + np.linalg.norm(weights * noise))
        found.targets += 1
        if reached < problem.items[0].overall_fill_rate - POINT:
            is_excused = any(is_in_the_way(plan, item, "Below the overall") for item in problem.items)
            found.excused += is_excused
            found.faults += [f"overall {weights @ promised:.3f} and {weights @ served:.3f}"] * (
                not is_excused
            )


def is_in_the_way(plan, item, opening):
    """Whether the plan blames a term of this item, which a bound of our own confirms."""
    return bool(
        (item.shelf_life and said(plan, opening, "Shelf life") and outlasts(plan, item))
        or (item.maximum_order and said(plan, opening, "Maximum order") and falls_behind(plan, item))
    )


def outlasts(plan, item):
    """One unit more of S could take the position above what sells in the lead time and the shelf life."""
    level = plan.rule.levels[plan.problem.items.index(item)].order_up_to
    return level + item.smallest_line > item.demand * (item.lead_time + item.shelf_life)


def falls_behind(plan, item):
    """At the shortest interval, much of the shortage allowed is demand beyond the item's maximum order."""
    problem, rng = plan.problem, np.random.default_rng(0)
    spend = sum(each.demand * each.unit_cost for each in problem.items)
    interval = max(problem.order_interval or 0, problem.minimum_order_value / spend)
    interval = max(interval, 1 / plan.order_rate if problem.minimum_order_value else 0)
    rates = (
        rng.gamma(item.demand_error**-2, item.demand_error**2, 20_000) if item.demand_error else np.ones(1)
    )
    most = item.maximum_order // item.pack_size * item.pack_size
    beyond = rates @ (rates * item.demand * interval > 0.8 * most) / rates.sum()
    return beyond > (1 - (item.fill_rate_target or item.overall_fill_rate)) / 2


def with_error(problem, error):
    return replace(problem, items=[replace(item, demand_error=error) for item in problem.items])


def with_targets(problem):
    items = (
        replace(item, fill_rate_target=0.95, backorder_cost=0, shortage_cost=0) for item in problem.items
    )
    return replace(problem, items=tuple(items))
