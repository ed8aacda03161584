"""A supplier's levels and their cost where the exact formulas do not reach: uncertain demand, lost sales,
lead times that vary, an overall target, trucks, and limits on a line or on the stock.

`engine.shortfall` models each item by itself, given when reviews come. That is accurate for a timer, for
items ordered alone, and for a Q to which each item adds little. Otherwise the model is corrected: each item's
curve is moved sideways until it agrees with a true price of the rule. That price is a simulation if the
problem needs one or the rule `watches`, and otherwise the classic price at steady demand.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv

from jointorder.arrays import Floats
from jointorder.engine import shortfall
from jointorder.engine.calendar import OrderTimes, order_day_from
from jointorder.engine.lost_sales import most_forgone
from jointorder.engine.pace import Pace
from jointorder.engine.shortfall import LEVEL, LINES_SHORT, ON_HAND, UNITS_SHORT, WAITING
from jointorder.engine.simulation import simulate
from jointorder.exact.epochs import time_to_count
from jointorder.exact.renewal import at_level, is_independent, moved_urgency
from jointorder.plan import Costs, ItemResult, Plan, every_sale_short
from jointorder.problem import Problem, classic, needs_stock
from jointorder.rule import Rule
from jointorder.search.pricing import classic_price

_TOLERANCE, _TOLERANCE_CORRECTED = 0.02, 0.06  # of the cost. The tests hold it to that against simulation
NO_PRICE = np.zeros(1)
_BANDS = 5  # of the time since a review
_QUANTILES = (np.arange(16) + 0.5) / 16  # of the time between reviews
_MUST_ORDER_SHAPE = 4.0  # of that time's gamma distribution, when the first of many items ends it
_SMALL_SHARE = 0.03  # of Q: an item with less does not move the reviews
_REFERENCE_FILL = 0.93  # the model is corrected here, unless the item has a target
_TELLING = 0.02, 0.9995  # fill rates outside this range say little about where a curve lies
_SIMULATION_EFFORT = 0.25  # of `simulate`'s, as a plan takes several runs
_ROOM_TO_ROUND = 1.02  # the least urgency of empty shelves, where no customer waits
# For a rule that `watches`: rounds of fitting the model, the shapes tried, and items up to which it is
# simulated.
_FITS, _OWN_SHARES, _MOST_SIMULATED = 2, np.array([0, 0.15, 0.3, 0.5, 0.7, 0.9]), 300
# Averaged over the units: a correction of this share of S, or a fill rate so far below the one at which it
# was made, is more than a sideways move can mend. The rule is then simulated.
_LARGE_SHIFT, _FAR_BELOW = 0.2, 0.04
_TOO_NOISY = 0.05  # a simulated fill rate with a wider interval knows less than the model


@dataclass(frozen=True)
class Found:
    """What the model says of a rule. `results` are those of `shortfall.results`."""

    results: Floats
    line_rates: Floats
    order_rate: float
    timer_share: float
    crossings: Floats


def watches(rule: Rule) -> bool:
    """Whether single items call reviews that others join. The model is at its weakest then."""
    return any(own.calls for own in rule.levels) and not is_independent(rule)


class Cover:
    """For a problem whose items all have demand."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self._seed, listed = problem, seed, problem.items
        self.items = items = np.zeros(len(listed), shortfall.MODEL)
        for name in ("demand", "lead_time", "lead_time_spread", "lost_sales", "smallest_line"):
            items[name] = [getattr(item, name) for item in listed]
        columns = (
            "batch",
            "dispersion",
            "largest",
            "uncertainty",
            "holding",
            "backorder",
            "shortage",
            "target",
        )
        rows = [
            (
                *(
                    item.batch.mean,
                    item.batch.second_moment / item.batch.mean,
                    max(item.batch.sizes, default=0),
                ),
                *(
                    item.demand_error**2,
                    item.holding_cost,
                    item.backorder_cost,
                    item.shortage_cost * item.demand,
                ),
                item.fill_rate_target or 0,
            )
            for item in listed
        ]
        for name, values in zip(columns, np.transpose(rows), strict=True):
            items[name] = values
        items["pack"], items["by_lines"] = [item.pack_size for item in listed], problem.fill_rate_by_lines
        items["stride"] = [math.gcd(item.pack_size, *(item.batch.sizes or (1,))) for item in listed]
        life = np.array([item.shelf_life or math.inf for item in listed])
        items["highest"] = np.maximum(np.floor(items["demand"] * (items["lead_time"] + life)), 1)
        self.overall = np.array([item.overall_fill_rate or 0 for item in listed])
        items["weight"] = (
            items["demand"]
            * np.where(items["by_lines"], 1 / items["batch"], problem.step)
            * (self.overall > 0)
        )
        counts = [len(item.batch.sizes) for item in listed]
        items["last_size"] = np.cumsum(counts)
        items["first_size"] = items["last_size"] - counts
        self._sizes = np.array([size for item in listed for size in item.batch.sizes], dtype=float)
        self._shares = np.array([share for item in listed for share in item.batch.shares], dtype=float)
        self._work = np.zeros((shortfall.WORK_ROWS, 2 * max(shortfall.CELLS + 8, *counts)))
        self.line_costs = np.array([item.order_cost for item in listed])
        self.short_row = LINES_SHORT if problem.fill_rate_by_lines else UNITS_SHORT
        # For a rule that `watches`: how far each item's own sales decide its reviews, and a factor on their
        # times.
        self._own, self._pace = np.full(len(listed), 1 / len(listed)), 1.0
        self._is_simulated = needs_stock(problem)
        self.is_priced_truly = self._is_simulated or not items["uncertainty"].any()
        self._steady: tuple[Plan, Floats] | None = None  # the reference, and the stock that the model misses

    def model(
        self, rule: Rule, prices: Floats = NO_PRICE, typed: bool = False, items: np.ndarray | None = None
    ) -> Found:
        """At the rule's own S if `typed`, and otherwise at the best.

        `items` with no demand are passed over.
        """
        items = (self.items if items is None else items).copy()
        top, can, every = np.array(
            [(own.order_up_to, own.can_order, own.every) for own in rule.levels], dtype=float
        ).T
        gaps, fired, timer_share = self._times_between_reviews(rule, items["uncertainty"])
        epoch, demand = float(gaps.mean()), self.items["demand"]
        items["gap"], items["level"] = np.nan_to_num(top - can, nan=1), top if typed else np.nan
        own = np.zeros(len(items))  # how far an item's own sales decide when its review comes
        if not is_independent(rule):
            own = demand / demand.sum() * fired * bool(rule.quantity_trigger)
            items["slack"] = own * demand / demand.sum() * ((rule.quantity_trigger or 1) - 1)
            if watches(rule):
                own, items["slack"] = self._own, self._own * demand * epoch
        items["exposure"], items["epoch"] = (1 - own) * every, (1 - own) * every * epoch
        ages = np.linspace(0, gaps.max() or 1e-300, _BANDS + 1)
        weights = np.clip(np.maximum(gaps, ages[1])[:, None] - ages[:-1], 0, ages[1]).sum(axis=0)
        used = (items["demand"] > 0) & ~np.isnan(can)
        chosen, results = items[used], np.zeros((len(items), len(prices), 5))
        found = results[used]
        shortfall.results(
            chosen, self._sizes, self._shares, ages, weights / weights.sum(), prices, self._work, found
        )
        results[..., UNITS_SHORT:], results[..., LEVEL], results[used], items[used] = (
            1,
            top[:, None],
            found,
            chosen,
        )
        lines = items["line_rate"] * used
        lines = np.minimum(lines, 1 / epoch) if epoch else lines
        absent = (
            np.log1p(-np.minimum(lines * epoch, 1 - 1e-12)).sum() * len(items) / (items["demand"] > 0).sum()
        )
        orders = -math.expm1(absent) / epoch if epoch else float(lines.sum())
        if rule.raises_all and fired > 0.99 and not self.problem.has_quantity_terms:
            orders = 1 / epoch if epoch else orders
        return Found(results, lines, orders, timer_share, items["crossing"])

    def _times_between_reviews(self, rule: Rule, uncertainty: Floats) -> tuple[Floats, float, float]:
        """Equally likely times, the share that sales end, and the share that the timer does."""
        problem, items, times = self.problem, self.items, OrderTimes.of(self.problem)
        if is_independent(rule):
            return times.gaps if times.days.size else np.zeros(1), 1.0, 0.0
        called = np.full(1, math.inf)
        if any(own.calls for own in rule.levels):
            review = Pace.of(
                replace(problem, order_interval=None, order_spacing=()), replace(rule, time_trigger=None)
            )
            called = (
                self._pace * review.review * gammaincinv(_MUST_ORDER_SHAPE, _QUANTILES) / _MUST_ORDER_SHAPE
            )
        elif rule.quantity_trigger:
            share = items["demand"] / items["demand"].sum()
            shape = 1 / min(share @ (items["dispersion"] / rule.quantity_trigger + share * uncertainty), 1)
            called = gammaincinv(shape, _QUANTILES)
            called *= time_to_count(problem.items, rule.quantity_trigger) / called.mean()
        timers = np.array(times.waits(rule.time_trigger or math.inf) or [rule.time_trigger or math.inf])[
            :, None
        ]
        if times.days.size and called[0] < math.inf:
            days = times.days.tolist()
            called = np.array(
                [[order_day_from(times, day + time) - day for time in called.tolist()] for day in days]
            )
        fired = float(np.mean(called <= timers))
        return np.minimum(called, timers).ravel(), fired, 1 - fired

    def costs(self, found: Found, items: np.ndarray) -> Floats:
        """As (items, prices, 4): of order lines, holding, backorders and shortages."""
        rates = np.column_stack([items["holding"], items["backorder"], items["shortage"]])[:, None]
        stock = found.results[..., [ON_HAND, WAITING, UNITS_SHORT]] * rates
        lines = np.broadcast_to((found.line_rates * self.line_costs)[:, None, None], (*stock.shape[:2], 1))
        return np.concatenate([lines, stock], axis=2)

    def with_levels(self, rule: Rule, levels: Floats) -> Rule:
        """Lost sales never take a position below 0, so the other levels and Q must be within reach."""
        moved = list(map(at_level, rule.levels, levels.astype(np.int64).tolist()))
        for index in np.flatnonzero(self.items["lost_sales"] & (levels > 0)):
            own = moved[index]
            can, must = (
                None if level is None else max(level, 0) for level in (own.can_order, own.must_order)
            )
            moved[index] = replace(own, can_order=can, must_order=must)
        quantity = rule.quantity_trigger
        if quantity and self.items["lost_sales"].all():
            quantity = min(quantity, max(int(levels.sum()), 1))
        if (
            self.items["lost_sales"].all()
            and any(own.urgency for own in moved)
            and (most := sum(own.urgency_at(0) for own in moved)) < _ROOM_TO_ROUND
        ):
            moved = [
                replace(
                    own,
                    urgency=moved_urgency(own, 0, _ROOM_TO_ROUND / most) if most else ((1, 0.0), (0, 1.0)),
                )
                if own.urgency
                else own
                for own in moved
            ]
        return Rule(tuple(moved), quantity, rule.time_trigger)

    def correct(self, rule: Rule) -> None:
        """Make the model agree with the rule's classic price at steady demand, where it may not."""
        shares = self.items["demand"] / self.items["demand"].sum() * bool(rule.quantity_trigger)
        is_accurate = is_independent(rule) or (
            shares.max() < _SMALL_SHARE and not any(own.calls for own in rule.levels)
        )
        if not watches(rule) and (
            self.is_priced_truly or (is_accurate and not self.problem.minimum_order_value)
        ):
            return
        steady = self.items.copy()
        steady["uncertainty"], steady["by_lines"], steady["highest"] = 0, False, math.inf
        steady["lost_sales"] = steady["lead_time_spread"] = 0
        steady["target"] = np.where(steady["target"] > 0, steady["target"], _REFERENCE_FILL)
        for _ in range(_FITS if watches(rule) else 1):
            rule = self.with_levels(rule, self.model(rule, items=steady).results[:, 0, LEVEL])
            plan = classic_price(classic(self.problem), rule, self._seed)
            if watches(rule):
                self._fit(plan, steady)
            self.learn(plan, steady)
            steady["shift"] = self.items["shift"]
        results = self.model(rule, typed=True, items=steady).results[:, 0]
        net = np.array([result.on_hand - result.backorders for result in plan.items])
        self._steady = plan, np.nan_to_num(net - results[:, ON_HAND] + results[:, WAITING], neginf=0.0)
        is_rough = (
            watches(rule) or shares @ np.abs(steady["shift"] / results[:, LEVEL].clip(1)) > _LARGE_SHIFT
        )
        if is_rough and len(steady) <= _MOST_SIMULATED and not self.is_priced_truly:
            self.is_priced_truly = self._is_simulated = True

    def _fit(self, plan: Plan, steady: np.ndarray) -> None:
        """Take the plan's pace, and each item's shape that gives its fill rate with the least shift."""
        steady["shift"] = self.items["shift"] = 0
        for _ in range(_FITS + 1):
            self._pace *= np.clip(
                self.model(plan.rule, typed=True, items=steady).order_rate / plan.order_rate, 0.5, 2
            )
        items, misses = steady.copy(), []
        items["target"] = np.clip([result.fill_rate for result in plan.items], *_TELLING)
        for own in _OWN_SHARES:
            self._own[:] = own
            found = self.model(plan.rule, typed=True, items=items)
            misses.append(np.abs(found.crossings - found.results[:, 0, LEVEL]))
        self._own = _OWN_SHARES[np.argmin(misses, axis=0)]

    def learn(self, plan: Plan, items: np.ndarray | None = None) -> None:
        """Move each item's curve to where it gives this plan's fill rate at this plan's S."""
        items = (self.items if items is None else items).copy()
        served, errors = np.array([(result.fill_rate, result.fill_rate_error) for result in plan.items]).T
        by_lines = np.array(plan.line_fill_rates, dtype=float)
        items["by_lines"] &= ~np.isnan(by_lines)
        served = np.where(items["by_lines"], by_lines, served)
        items["target"] = np.clip(served, *_TELLING)
        found = self.model(plan.rule, typed=True, items=items)
        tells = (items["target"] == served) & (errors < _TOO_NOISY)
        if self._is_simulated:  # a projected line serves less on purpose, and only a target calls for more S
            tells &= (most_forgone(plan.problem, plan.rule) == 0) | (self.items["target"] + self.overall > 0)
        self.items["shift"] += np.where(tells, found.crossings - found.results[:, 0, LEVEL], 0)

    def price(self, rule: Rule) -> Plan:
        """After `correct`, for a rule that orders something."""
        problem = self.problem
        if self._is_simulated:
            return simulate(problem, rule, self._seed, None, _SIMULATION_EFFORT)
        found = self.model(rule, typed=True)
        results = found.results[:, 0]
        if self.is_priced_truly:
            plan = classic_price(classic(problem), rule, self._seed)
            extra = results[:, UNITS_SHORT] - results[:, LINES_SHORT]
            lines = np.clip(extra + [result.fill_rate for result in plan.items], 0, 1).tolist()
            items = (
                replace(result, line_fill_rate=line) for result, line in zip(plan.items, lines, strict=True)
            )
            return replace(plan, problem=problem, items=tuple(items))
        if self._steady:
            plan, missed = self._steady
            below = results[:, UNITS_SHORT] - 1 + [min(own.fill_rate, _REFERENCE_FILL) for own in plan.items]
            is_far = np.average(below.clip(0), weights=self.items["demand"]) > _FAR_BELOW
            if is_far and len(below) <= _MOST_SIMULATED:
                return simulate(problem, rule, self._seed, None, _SIMULATION_EFFORT)
            results[:, ON_HAND] = np.maximum(results[:, ON_HAND] + missed * (1 - results[:, UNITS_SHORT]), 0)
            lines = plan.order_rate * np.array([result.order_share for result in plan.items])
            found = replace(found, line_rates=lines, order_rate=plan.order_rate, timer_share=plan.timer_share)
        shares = np.minimum(found.line_rates / (found.order_rate or 1), 1)
        figures = np.column_stack(
            [
                results[:, ON_HAND:UNITS_SHORT],
                1 - results[:, UNITS_SHORT],
                shares,
                0 * shares,
                1 - results[:, -1],
            ]
        )
        rows = zip(
            problem.items,
            rule.levels,
            self.costs(found, self.items)[:, 0].tolist(),
            figures.tolist(),
            strict=True,
        )
        items = (
            every_sale_short(item) if own.can_order is None else ItemResult(Costs(0.0, *costs), *row)
            for item, own, costs, row in rows
        )
        plan = Plan(problem, "given", rule, tuple(items), found.order_rate, found.timer_share, "numerical")
        if self._steady:
            return replace(plan, error=_TOLERANCE_CORRECTED * plan.cost.total, notes=self._steady[0].notes)
        return replace(plan, error=_TOLERANCE * plan.cost.total)
