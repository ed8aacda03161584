"""Every policy side by side, against ordering each item alone and against the lower bound."""

from dataclasses import dataclass

import numpy as np

from jointorder.exact.bound import lower_bound
from jointorder.plan import Plan
from jointorder.planning.solving import solve
from jointorder.problem import Problem
from jointorder.rule import POLICIES

# Policies that may follow single items already.
_WATCHING = ("can-order", "best", "independent", "urgency", "given")
# Fitted to what `urgency` saved on random suppliers. `benchmarks/policies.py` measures the error on others.
_PER_LINE_SAVED, _PER_EXPOSURE, _CROWDING, _CYCLE_STOCK = 2.0, 0.45, 0.75, 0.8


@dataclass(frozen=True)
class Comparison:
    """The plan of each policy, in the order of `POLICIES`, and a cost that no plan can beat."""

    plans: tuple[Plan, ...]
    lower_bound: float

    def saving(self, plan: Plan) -> float:
        """The share of the cost of ordering each item alone that `plan` saves. Negative if it is dearer."""
        alone = self.plans[POLICIES.index("independent")].cost
        return (alone.total - plan.cost.total) / alone.before_discounts if alone.before_discounts else 0.0

    def gap(self, plan: Plan) -> float:
        """How far the cost of `plan` is above the bound, as a share of it. 0 without a bound above 0."""
        return plan.cost.total / self.lower_bound - 1 if self.lower_bound > 0 else 0.0


def compare(problem: Problem, *, seed: int = 0) -> Comparison:
    """Solve the problem under every policy. Each plan is the one that `solve` gives with this seed."""
    return Comparison(tuple(solve(problem, policy, seed=seed) for policy in POLICIES), lower_bound(problem))


def likely_saving(plan: Plan) -> float:
    """About the share of the cost that policy `urgency` would save. It takes no solving, and is good to a
    point or two.

    Two things are saved. Items whose order lines cost more than their cycle stock can skip orders. And the
    part of the safety stock and shortages that is due to waiting for a review shrinks, the more so the fewer
    items bear it.
    """
    # Lots for a price let items skip orders already, which the estimate knows nothing of.
    if plan.policy in _WATCHING or plan.cost.discounts or not (plan.order_rate and plan.cost.total):
        return 0.0
    rows = [
        (
            item.demand,
            item.holding_cost,
            item.lead_time,
            item.batch.dispersion,
            own.cost.item_order,
            own.cost.total,
            own.order_share,
        )
        for item, own in zip(plan.problem.items, plan.items, strict=True)
        if item.demand and own.order_share
    ]
    demand, holding, lead, lump, lines, cost, share = np.transpose(rows)
    cycle, gap = 1 / plan.order_rate, plan.problem.order_interval or 0
    cycle_stock = holding * demand * cycle / 2 / (1 if plan.rule.raises_all else share)
    skipped = np.maximum(np.sqrt(lines) - np.sqrt(cycle_stock), 0) ** 2
    counted = demand * lump / (demand @ lump) * bool(plan.rule.quantity_trigger)  # how far Q follows the item
    lead = lead + gap / 2
    exposure = np.maximum(cost - lines - _CYCLE_STOCK * cycle_stock, 0)
    exposure *= 1 - np.sqrt(lead / (lead + max(cycle - gap, 0) * (1 - counted) + 1e-12 * cycle))
    bearers = exposure.sum() ** 2 / (exposure @ exposure) if exposure.any() else 1
    return (
        float(_PER_LINE_SAVED * skipped.sum() + _PER_EXPOSURE * exposure.sum() / bearers**_CROWDING)
        / plan.cost.total
    )
