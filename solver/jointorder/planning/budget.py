"""Today's orders, over all the suppliers, within the cash there is.

Each line may keep any whole packs of what is advised, and each order may wait. The choice loses the least
worth (`appraisal`), with the minimums kept and the freight paid out of the same money.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.errors import ProblemError
from jointorder.planning.advice import Advice
from jointorder.planning.appraisal import Appraisal, typical_holding
from jointorder.planning.calendar import Calendar
from jointorder.planning.knapsack import joined
from jointorder.planning.morning import Morning
from jointorder.planning.ordering import advice_for, decide
from jointorder.planning.supply import Stock
from jointorder.problem import Problem
from jointorder.rule import Rule
from jointorder.terms import ROUNDING

# The arguments of `order`.
Given = tuple[Problem, Rule, Sequence[Stock | None], Calendar, int | None, Floats | None]

_MORE = 1.1, 1.25, 1.5  # times the budget, for which the shortages are worked out too


@dataclass(frozen=True)
class Budgeted:
    """Attributes:
    advice: each supplier's, within the budget.
    needed: what the orders that are due would take without one, with their freight.
    shortages: for this budget and some larger ones, the amount and how many more units go short than with
        all that is needed. It is empty if nothing is left out.
    """

    advice: tuple[Advice, ...]
    needed: float
    shortages: tuple[tuple[float, float], ...]


def within_budget(suppliers: Sequence[Given], budget: float) -> Budgeted:
    """What to order today from each supplier, given the arguments of `order` for each.

    If the orders that are due leave some of a tight budget, it goes to suppliers whose last order seems to
    have been cut, as far as that is worth an order.
    """
    if not 0 <= budget < math.inf:
        raise ProblemError(f"The budget is {budget}. Give a finite amount, 0 or more.")
    mornings = [Morning(*given, always_ranks=True) for given in suppliers]
    decisions = list(map(decide, mornings))
    orders = list(map(Appraisal, mornings, decisions))
    due = {at: order for at, order in enumerate(orders) if order.is_due}
    needed, shortages = math.fsum(order.spend for order in due.values()), []
    if needed > budget * (1 + ROUNDING):
        amounts = [budget, *(times * budget for times in _MORE if budget < times * budget < needed)]
        chosen = _chosen(list(due.values()), amounts)
        for amount, each in zip(amounts, chosen, strict=True):
            pairs = zip(due.values(), each, strict=True)
            shortages.append((amount, math.fsum(own.short(lines).sum() * own.step for own, lines in pairs)))
        for (at, order), lines in zip(due.items(), chosen[0], strict=True):
            decisions[at] = order.keeping(lines)
    elif budget < math.fsum(order.usual_value for order in orders):
        behind = {at: order for at, order in enumerate(orders) if order.is_behind}
        (kept,) = _chosen(list(behind.values()), [max(budget - needed, 0.0)]) if behind else [[]]
        for (at, order), lines in zip(behind.items(), kept, strict=True):
            decisions[at] = order.keeping(lines) if lines.any() else decisions[at]
    return Budgeted(tuple(map(advice_for, mornings, decisions)), needed, tuple(shortages))


def _chosen(orders: Sequence[Appraisal], amounts: Sequence[float]) -> list[list[Ints]]:
    """For each amount, the lines of each order."""
    edges = [amount * (1 + ROUNDING) + 1e-300 for amount in amounts]
    whole = math.fsum(order.spend for order in orders) or 1.0
    typical = typical_holding(orders)
    menus = [order.menu(whole, edges, typical) for order in orders]
    menu = joined(menus, [order.spend / whole for order in orders], edges[-1], edges)
    ends = np.cumsum([len(order.rows) for order in orders[:-1]], dtype=int)
    return [np.split(menu.best_within(edge), ends) for edge in edges]
