"""Where prices make the cost dip as the order cycle grows, and what a plan says of its choice about freight.

The search for a cycle only walks downhill, so it is told where else to start.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from jointorder.breaks import margins
from jointorder.demand.sales import YEAR
from jointorder.freight import NEARLY_FREE, free_cycle
from jointorder.problem import economic_cycle
from jointorder.route.model import Model

_FREE, _PAID = "free", "paid"
_LEADING = 0.25  # of the spend. The lot of an item with less does not set the supplier's cycle
_ABOVE_MARGIN = 1.25  # times the margin of the lot, as that of the larger line is a little wider
_ABOVE_FREE = 1.05  # as with a minimum order value, a usual order needs some room above the value to reach


def dip_cycles(model: Model) -> dict[str, float]:
    """The cycles of leading items' lots, the one that earns free freight, and the best with freight paid."""
    problem, demand, (lots, discounts, _) = model.problem, model.items["demand"], model.lots
    spend = demand * (model.costs["unit_cost"] - discounts)
    is_leading = (lots > model.items["smallest_line"]) & (spend >= _LEADING * spend.sum())
    lines = lots + np.ceil(_ABOVE_MARGIN * margins(problem, model.rule, lots.astype(float)))
    cycles = {f"lot {at}": float(lines[at] / demand[at]) for at in is_leading.nonzero()[0]}
    if problem.has_free_freight:
        cycles[_PAID] = economic_cycle(problem.items, problem.joint_order_cost + problem.freight)
        if (free := free_cycle(problem, problem.items)) < math.inf:
            free, step = max(free, problem.freight_below / float(spend.sum())), problem.order_interval
            cycles[_FREE] = math.ceil(free / step) * step if step else _ABOVE_FREE * free
    return cycles


def on_freight(chosen: Model, rivals: Mapping[str, tuple[Model, float]]) -> Iterator[str]:
    """`rivals` has the model at each of `dip_cycles`, and how much more that costs than the chosen one."""
    problem = chosen.problem
    if not (problem.has_free_freight and chosen.cycle):
        return

    def is_free(model: Model) -> bool:
        spend = model.items["demand"] @ (model.costs["unit_cost"] - model.lots.discounts)
        return bool(spend * model.cycle >= NEARLY_FREE * problem.freight_below)

    def span(model: Model) -> str:
        return f"{model.cycle * YEAR / problem.year:,.0f} days" if problem.year else f"{model.cycle:.3g}"

    rival, more = rivals.get(_PAID if is_free(chosen) else _FREE, (chosen, 0.0))
    amount = f"{more * problem.year:,.2f} a year" if problem.year else f"{more:,.2f} per time unit"
    if is_free(rival) == is_free(chosen):
        yield (
            "A usual order is large enough for free freight."
            if is_free(chosen)
            else "The plan pays freight, as no order cycle within a year and the terms would make it free."
        )
    elif is_free(chosen):
        yield (
            f"The plan orders about every {span(chosen)}, so that freight is free. "
            f"Paying it and ordering every {span(rival)} would cost about {amount} more."
        )
    else:
        yield (
            f"The plan pays freight, and orders about every {span(chosen)}. "
            f"Ordering every {span(rival)}, so that it is free, would cost about {amount} more."
        )
