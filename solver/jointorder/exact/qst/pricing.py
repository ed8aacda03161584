"""The cost and operating characteristics of one (Q,S,T) rule, as precisely as they can be had."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst import batch_table
from jointorder.exact.qst.batch_table import EXACT, FINE
from jointorder.exact.qst.deficits import DeficitTable
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.lead_time import LeadTime
from jointorder.exact.qst.levels import Pricer, expected
from jointorder.exact.qst.unit_table import UnitTable, unit_reach
from jointorder.plan import Costs, ItemResult, Plan, every_sale_short
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule

NUMERICAL_TOLERANCE = 0.003  # the stated error of a numerical cost, as a share of it
NO_DEMAND = ItemResult(Costs(), on_hand=0.0, backorders=0.0, fill_rate=1.0, order_share=0.0)

_ALWAYS_EXACT_BATCH_QUANTITY = 500
_ALWAYS_EXACT_UNIT_QUANTITY = 5000
_EXACT_CELLS = 200_000  # beyond those, the work that an exact answer is worth
_EXACT_BATCH_WORK = 1_000_000


class Evaluator:
    """Chooses the method for a (Q, T), and shares the lead time tables between them."""

    def __init__(self, group: Group) -> None:
        self.group = group

    @cached_property
    def lead(self) -> LeadTime:
        """Exact for most items, and fine enough for every numerical table."""
        return LeadTime(self.group, exact=False)

    @cached_property
    def exact_lead(self) -> LeadTime:
        return self.lead if self.lead.is_exact else LeadTime(self.group, exact=True)

    def pricer(self, quantity: float, timer: float) -> Pricer:
        """It also covers shorter timers, unless there is no Q."""
        table = self._table(quantity, timer)
        return Pricer(self.exact_lead if table.is_exact else self.lead, table, widest=1 << 14)

    def _table(self, quantity: float, timer: float) -> DeficitTable:
        group = self.group
        if quantity == math.inf:
            cells = group.most_demand(group.everyone, timer, EXACT.risk).sum()
            fineness = EXACT if cells <= _EXACT_CELLS / 4 else FINE
            return batch_table.periodic_table(group, group.everyone, np.array([timer]), fineness)
        if group.is_unit:
            if (
                quantity <= _ALWAYS_EXACT_UNIT_QUANTITY
                or unit_reach(group, quantity, timer).sum() <= _EXACT_CELLS
            ):
                return UnitTable(group, quantity, timer)
        else:
            # A few items with listed batches can put a large atom right at Q, which a filter would blur.
            affordable = _EXACT_BATCH_WORK * max(1, group.has_listed_batches * 16 / group.everyone.size)
            if (
                quantity <= _ALWAYS_EXACT_BATCH_QUANTITY
                or batch_table.exact_work(group, quantity, timer) <= affordable
            ):
                return batch_table.exact_table(group, quantity, timer)
        return batch_table.panel_table(group, group.everyone, quantity, timer, FINE)


def describe(pricer: Pricer, quantity: float, timer: float, levels: Ints, policy: str) -> Plan:
    """The plan for these triggers and the live items' `levels`."""
    lead, table, group = pricer.lead, pricer.table, pricer.lead.group
    quantities, timers = np.array([quantity]), np.array([timer])
    on_hand, backorders, unserved, lines = np.zeros((4, levels.size))

    def stock(members: Ints, position: Ints) -> tuple[Floats, ...]:
        waiting, short = lead.shortfall(members, position)
        return np.where(position > 0, position - lead.mean[members, None] + waiting, 0), waiting, short

    for lattice, deficits in zip(table.lattices, table.deficits(quantities, timers), strict=True):
        members = lattice.members
        means = expected(stock, lattice, deficits, levels[members])
        on_hand[members], backorders[members], unserved[members] = (np.maximum(mean[0], 0) for mean in means)
        lines[members] = group.rate[members] * deficits.none[0]
    on_hand[levels <= 0], unserved[levels <= 0] = 0, 1
    unserved = np.minimum(unserved, 1)
    order_rate = float(pricer.order_rates(quantities, timers)[0])

    results, order_up_to = [NO_DEMAND] * len(group.problem.items), [0] * len(group.problem.items)
    costs = group.order_cost * lines, group.holding * on_hand, group.backorder * backorders
    columns = np.column_stack(
        [
            *costs,
            group.shortage * group.demand * unserved,
            on_hand,
            backorders,
            1 - unserved,
            lines / order_rate,
        ]
    )
    for index, level, row in zip(group.live, levels.tolist(), columns.tolist(), strict=True):
        results[index] = ItemResult(Costs(0.0, *row[:4]), row[4], row[5], row[6], min(row[7], 1.0))
        order_up_to[index] = level

    something_sold = -math.expm1(-group.total_rate * timer)
    timer_share = 1 - (1 - table.timer_first(quantity, timer)) / something_sold
    rule = Rule.up_to(
        order_up_to, int(quantity) if quantity < math.inf else None, timer if timer < math.inf else None
    )
    exact = table.is_exact and lead.is_exact
    total = group.problem.joint_order_cost * order_rate + float(columns[:, :4].sum())
    return Plan(
        group.problem,
        policy,
        rule,
        tuple(results),
        order_rate,
        timer_share=0.0 if quantity == 1 else min(max(timer_share, 0.0), 1.0),
        basis="exact" if exact else "numerical",
        error=0.0 if exact else NUMERICAL_TOLERANCE * total,
    )


def triggers(rule: Rule) -> tuple[float, float]:
    """Q and T as the tables take them: infinite if not used."""
    return float(rule.quantity_trigger or math.inf), float(rule.time_trigger or math.inf)


def live_levels(group: Group, rule: Rule) -> Ints:
    return np.array([rule.levels[index].order_up_to for index in group.live], dtype=np.int64)


def never_order(problem: Problem, policy: str) -> Plan:
    """Stock nothing and order nothing. It has a finite cost only if no live item has a backorder cost."""
    rule = Rule(tuple(Levels(0, None if item.demand else -1) for item in problem.items))
    return replace(unordered(problem, rule), policy=policy)


def unordered(problem: Problem, rule: Rule) -> Plan:
    """What becomes of items that this rule never orders. Stock that never sells stays on the shelf."""
    results = []
    for item, own in zip(problem.items, rule.levels, strict=True):
        held = float(max(own.order_up_to, 0))
        kept = (
            replace(NO_DEMAND, cost=Costs(holding=item.holding_cost * held), on_hand=held)
            if held
            else NO_DEMAND
        )
        results.append(every_sale_short(item) if item.demand else kept)
    return Plan(problem, "given", rule, tuple(results), 0.0, 0.0, "exact")


def price(problem: Problem, rule: Rule) -> Plan:
    """The plan for a rule that raises every item to its level at every review, and has a Q or a T."""
    group, (quantity, timer) = Group(problem), triggers(rule)
    plan = describe(
        Evaluator(group).pricer(quantity, timer), quantity, timer, live_levels(group, rule), "given"
    )
    pairs = zip(problem.items, plan.items, unordered(problem, rule).items, strict=True)
    return replace(plan, rule=rule, items=tuple(sold if item.demand else idle for item, sold, idle in pairs))
