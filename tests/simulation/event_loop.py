"""The one rule as a plain event loop: slow, and written to be checked by eye.

It knows packs and minimum orders. `test_order_lines` checks top-ups and trucks against brute force.
"""

import heapq
import itertools
import math

CUSTOMER, REVIEW, DELIVERY = range(3)  # the order of events at the same instant


def order_days(problem):
    """From time 0, for ever."""
    gaps = problem.order_spacing or (1,)
    scale = problem.order_interval * len(gaps) / sum(gaps)
    return (scale * day for day in itertools.accumulate(itertools.cycle(gaps), initial=0))


def timer_end(problem, started, timer):
    if timer is None:
        return math.inf
    if not problem.order_interval:
        return started + timer
    near = itertools.takewhile(
        lambda day: day < started + timer + 9 * problem.order_interval, order_days(problem)
    )
    return min((day for day in near if day > started), key=lambda day: abs(day - started - timer))


def line(item, need):
    units = 0
    while units < need or units < item.minimum_order:
        units += item.pack_size
    return units


def urgency(points, position):
    if not points or position >= points[0][0]:
        return 0
    (high, less), (low, more) = next(
        (pair for pair in itertools.pairwise(points) if pair[1][0] <= position), points[-2:]
    )
    return less + (more - less) * (high - position) / (high - low)


def run_events(problem, rule, customers, horizon, warm_up=0.0, lost=False):
    """Rates by item (on hand, backorders, units short, lines), then orders and timer orders."""
    items, levels = problem.items, rule.levels
    net = [level.order_up_to for level in levels]
    position = list(net)
    on_hand, backorders, short, lines = ([0.0] * len(items) for _ in range(4))
    orders = timer_orders = reviews = counted = now = 0
    called = False
    events = [(time, CUSTOMER, rank, i, units) for rank, (time, i, units) in enumerate(customers)]
    events.append((timer_end(problem, 0, rule.time_trigger), REVIEW, reviews, 0, 0))
    heapq.heapify(events)
    while now < horizon:
        time, kind, tag, i, units = heapq.heappop(events)
        elapsed = max(min(time, horizon) - max(now, warm_up), 0)
        for j, stock in enumerate(net):
            on_hand[j] += max(stock, 0) * elapsed
            backorders[j] += max(-stock, 0) * elapsed
        now = time
        measured = warm_up <= now < horizon
        if now == math.inf:
            break
        if kind == DELIVERY:
            net[i] += units
            continue
        if kind == CUSTOMER:
            missing = max(units - max(net[i], 0), 0)
            short[i] += measured * missing
            counted += units
            units -= missing * lost
            net[i] -= units
            position[i] -= units
            urgent = levels[i].must_order is not None and position[i] <= levels[i].must_order
            urgent |= (
                sum(urgency(own.urgency, at) for own, at in zip(levels, position, strict=True)) >= 1 - 1e-9
            )
            if not urgent and counted < (rule.quantity_trigger or math.inf):
                continue
            called = True
            if problem.order_interval:
                heapq.heappush(
                    events, (next(day for day in order_days(problem) if day >= now), REVIEW, reviews, 0, 0)
                )
                continue
        elif tag != reviews:  # a later review has taken its place
            continue
        reviews += 1
        due = [
            own.can_order is not None and at <= own.can_order and reviews % own.every == 0
            for own, at in zip(levels, position, strict=True)
        ]
        order = [
            line(item, own.order_up_to - at) * low
            for item, own, at, low in zip(items, levels, position, due, strict=True)
        ]
        for j, units in enumerate(order):
            if units:
                position[j] += units
                heapq.heappush(events, (now + items[j].lead_time, DELIVERY, reviews, j, units))
                lines[j] += measured
        orders += any(due) and measured
        timer_orders += any(due) and measured and not called
        counted, called = 0, False
        heapq.heappush(events, (timer_end(problem, now, rule.time_trigger), REVIEW, reviews, 0, 0))
    span = horizon - warm_up
    by_item = [[total / span for total in totals] for totals in (on_hand, backorders, short, lines)]
    return by_item, orders / span, timer_orders / span
