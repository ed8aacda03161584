"""From the totals of several stretches of time to a plan with intervals.

With totals Y_r over independent stretches of length W_r, a rate is g = sum(Y) / sum(W), and its 95% interval
is Student's t on the residuals Y_r - g * W_r. Shortages are rare and large, so the residuals are skewed: the
interval is widened by the Cornish-Fisher term for that.

Where the stretches between them cover the range of an uncertain rate evenly, what that rate explains is not
noise. Each residual is then measured from the line through those at the neighbouring rates (Gasser, Sroka and
Jennen-Steinmetz, 1986).
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from jointorder.arrays import Floats
from jointorder.plan import Costs, ItemResult, Plan
from jointorder.problem import Problem
from jointorder.rule import Rule

Stretch = tuple[float, Floats, Floats]  # its length, and what `State.take_totals` gave for it


def summary(
    problem: Problem, rule: Rule, stretches: Sequence[Stretch], factors: Floats | None = None
) -> Plan:
    """The averages. With one stretch there are no intervals.

    `factors` are the items' rates over their forecasts, as (items, stretches), if they differ.
    """
    lengths, totals, counts = (np.stack(column, axis=-1) for column in zip(*stretches, strict=True))
    on_hand, backorders, demanded, short, unseen, lines, customers, disappointed, bought, saved = totals
    time, (orders, timer_orders, _, trucks, freighted) = float(lengths.sum()), counts.sum(axis=1).tolist()
    prices = [(i.order_cost, i.holding_cost, i.backorder_cost, i.shortage_cost) for i in problem.items]
    units = np.maximum(demanded.sum(axis=1), 1)
    all_short = short * (1 + unseen.sum(axis=1) / units)[:, None]
    costs = np.array(prices).T[:, :, None] * [lines, on_hand, backorders, all_short]
    discounts = saved.sum(axis=1) / np.maximum(bought.sum(axis=1), 1)
    if bought.any():
        # A discount counts when its unit sells, so that a large lot at the end of a run does not flatter it.
        is_lost = np.array([item.lost_sales for item in problem.items])[:, None]
        costs[1] -= (discounts * [item.holding_per_price for item in problem.items])[:, None] * on_hand
        costs = np.vstack([costs, [-discounts[:, None] * (demanded + unseen - all_short * is_lost)]])
    columns = (
        on_hand.sum(axis=1) / time,
        backorders.sum(axis=1) / time,
        1 - short.sum(axis=1) / units,
        lines.sum(axis=1) / max(orders, 1),
        _half_width(_residuals(short, demanded, factors)),
        1 - disappointed.sum(axis=1) / np.maximum(customers.sum(axis=1), 1),
    )
    known = np.where(bought.any(axis=1), discounts, None)
    rows = zip(
        (costs.sum(axis=2).T / time).tolist(), np.column_stack([*columns, known]).tolist(), strict=True
    )
    paid = problem.joint_order_cost * counts[3 if problem.has_trucks else 0] + problem.freight * counts[4]
    noise = _residuals(costs.sum(axis=0), lengths, factors).sum(axis=0)
    if bought.any():  # the mean discounts are unsure too
        noise -= bought.sum(axis=1) / time @ _residuals(saved, bought, factors)
    return Plan(
        problem,
        "given",
        rule,
        tuple(ItemResult(Costs(0.0, *parts), *figures) for parts, figures in rows),
        order_rate=orders / time,
        timer_share=timer_orders / max(orders, 1),
        basis="simulated",
        error=float(_half_width(noise + _residuals(paid, lengths))),
        truck_rate=trucks / time if problem.has_trucks else None,
        freight_share=freighted / max(orders, 1),
    )


def mean_error(batch_means: Floats) -> Floats:
    """Half the 95% interval of their mean, with the batches along the last axis."""
    return _half_width(_residuals(batch_means, np.ones(batch_means.shape[-1])))


def _residuals(totals: Floats, weights: Floats, factors: Floats | None = None) -> Floats:
    """What chance added to sum(totals) / sum(weights) in each stretch, with those along the last axis."""
    weight = weights.sum(axis=-1, keepdims=True)
    weight = np.where(weight > 0, weight, 1)
    residuals: Floats = (totals - totals.sum(axis=-1, keepdims=True) / weight * weights) / weight
    if factors is None:
        return residuals
    order = np.argsort(factors, axis=-1, kind="stable")
    rates, values = (np.take_along_axis(each, order, -1) for each in (factors, residuals))
    count = rates.shape[-1]
    before, after = np.r_[2, : count - 1], np.r_[1:count, count - 3]  # an end takes the next two
    width = rates[:, after] - rates[:, before]
    part = (rates - rates[:, before]) / np.where(width, width, 1)
    off = values - (1 - part) * values[:, before] - part * values[:, after]
    off = np.where(width, off / np.sqrt(1 + part**2 + (1 - part) ** 2), values)
    np.put_along_axis(residuals, order, off, -1)
    return residuals


def _half_width(residuals: Floats) -> Floats:
    """Half the 95% interval of the sum of these residuals."""
    count = residuals.shape[-1]
    if count == 1:
        return np.zeros(residuals.shape[:-1])
    deviation, t = residuals.std(axis=-1, ddof=1), stdtrit(count - 1, 0.975)
    skewness = np.mean((residuals / np.where(deviation > 0, deviation, 1)[..., None]) ** 3, axis=-1)
    return deviation * (t * math.sqrt(count) + np.abs(skewness) * (2 * t**2 + 1) / 6)
