"""The search for each policy. A policy that contains another keeps that one's plan as a candidate.

Every search has a model of its own, so that a plan does not depend on what was solved before it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from jointorder.engine.calendar import OrderTimes
from jointorder.exact.epochs import Reviews
from jointorder.exact.qst.pricing import never_order
from jointorder.plan import Plan
from jointorder.problem import Problem, economic_cycle
from jointorder.rule import Rule
from jointorder.search import reshaping
from jointorder.search.group_levels import FEW, GroupModel, Settings
from jointorder.search.item_levels import FINAL_CELLS, ROUGH_CELLS
from jointorder.search.pricing import Pricing, can_run, without_order_days
from jointorder.search.qst import plans
from jointorder.search.scan import Scan
from jointorder.search.staggered import Staggered

if TYPE_CHECKING:
    from jointorder.search.tuner import Trial, Tuner

WITH_TIMER = ("qst", "periodic", "mp", "pss", "best", "urgency")
_SHORTEST_TIMER = 1 / 300  # economic cycles: reviewing more often gains nothing worth having
_LONGEST = 1000  # times the first guess at Q or T
_MANY_WEEKS = 20  # rounds of the order days: beside so long a T, their spacing makes no odds
_WIDE_INTERVAL = 0.002  # of the cost
_POLISHED, _POLISHING_RUNS = 8, 120  # items, beyond which the model leaves too little to gain; runs x items
_POLISHING_CAUTION = 0.6  # intervals: of so many moves, some would gain by luck
_STRIDES, _POLISHING_STRIDES = (0.25, 0.12, 0.05), (0.25, 0.1, 0.1, 0.04)  # logarithms of factors
_WORTH_SOLVING = 0.01  # a rival is solved in full if its rough cost is no more than this above the best
_WORTH_PRICING = 0.003  # likewise for its cost on the same customers, as shortages make that noisy
_TIMER_AND_Q_GAIN = 0.04  # the most that (Q,S,T) was seen to gain on the cheaper of its two limits
_ROUGH_EFFORT = 0.1  # of the usual. Paired trials then differ by noise of about 0.1%
_LARGE = 300  # items, from which a trial is dear and the model is good
# `best` starts from (Q, T, reluctance), as multiples of the best Q, the best T and K. With must-order levels
# to catch an early shortage, Q and T can be larger. With unit demand, Q tells all that the clock does.
_UNIT_STARTS = ((1.08, None, 1.6), (1.3, None, 1.2))
_BATCH_STARTS = ((1.08, None, 1.6), (1.5, 2.0, 1.2), (None, 1.3, 1.4))
_MUST_ORDER_ALONE = (None, None, 1.0)
_Q_LEADS, _T_LEADS = (1.15, 1.3), (2.0, 1.0)  # where `qst` on order days starts, likewise

Point = tuple[Settings, Rule]


@lru_cache(maxsize=1)
def planner(problem: Problem, seed: int, is_rough: bool) -> Planner:
    """Remembers the last supplier, so that comparing policies does not repeat what `best` starts from."""
    return Planner(problem, seed, is_rough)


class _Search:
    """A scan of Q or T on a model: roughly at first, and finely if `best` is asked for."""

    def __init__(self, cost: Callable[[float], float], scan: tuple[float, float, float], whole: bool) -> None:
        start, low, high = scan
        self._scan = Scan(lambda points: np.array([cost(float(point)) for point in points]), low, high, whole)
        self._scan.bracket(start, 1)
        self._scan.polish(1)
        self.rough, self.rough_cost = self._scan.best, self._scan.least

    def best(self, problem: Problem) -> float:
        few = len(problem.items) <= FEW
        self._scan.refine(
            12 if few else 5, few and any(item.fill_rate_target for item in problem.items), 5e-5
        )
        return self._scan.best


class Planner:
    """The plans of one supplier whose items all have demand, without packs and minimums."""

    def __init__(self, problem: Problem, seed: int, is_rough: bool) -> None:
        self.problem, self._prices = problem, Pricing(problem, seed, _ROUGH_EFFORT if is_rough else 1.0)
        self._is_rough = is_rough
        self._cycle = economic_cycle(problem.items, problem.joint_order_cost)
        self._demand = math.fsum(item.demand for item in problem.items)
        self._unit_demand = all(item.batch.is_unit for item in problem.items)
        self._nothing_shared = len(problem.items) == 1 or not problem.joint_order_cost
        self._times, self._interval = OrderTimes.of(problem), problem.order_interval
        self._is_uneven = len(set(problem.order_spacing)) > 1
        wait = problem.max_wait
        self._longest_timer = reshaping.moved_timer(problem, wait, 0) if wait else None
        self._priced = lru_cache(maxsize=None)(partial(self._prices.plan, optimising=True))

    def plan(self, policy: str) -> Plan:
        plan: Plan = getattr(self, f"_{policy.replace('-', '_')}")
        if any(item.backorder_cost or item.fill_rate_target for item in self.problem.items):
            return plan
        idle = never_order(self.problem, policy)
        if plan.order_rate and plan.cost.total < idle.cost.total:
            return plan
        timer = self.problem.max_wait if policy in WITH_TIMER else None
        return replace(idle, rule=replace(idle.rule, time_trigger=timer and plan.rule.time_trigger))

    # On the timer alone

    def _timer_search(self, cost: Callable[[float], float], shortest: float, unit: float | None) -> _Search:
        """T in whole multiples of `unit`, if there is one. `shortest` is in economic cycles."""
        longest = min(self.problem.max_wait or math.inf, max(_LONGEST * self._cycle, unit or 0))
        if not unit:
            return _Search(cost, (self._cycle, min(shortest * self._cycle, longest), longest), whole=False)
        return _Search(
            lambda n: cost(n * unit), (self._cycle / unit, 1, max(1, longest / unit + 1e-9) // 1), True
        )

    def _at_real_spacing(self, rule: Rule) -> Plan:
        """A timer rule that was made for even order days, with T and S fitted to the real ones."""
        if not (self._is_uneven and rule.time_trigger and can_run(self.problem, rule)):
            return self._priced(rule)
        rule = replace(rule, time_trigger=reshaping.moved_timer(self.problem, rule.time_trigger, 0))
        if rule.time_trigger and rule.time_trigger > _MANY_WEEKS * self._times.period:
            return self._priced(rule)
        return self._priced(self._tuned([(Settings(time=rule.time_trigger), rule)], 6)[1].rule)

    @cached_property
    def _even_periodic(self) -> Plan:
        return plans.optimise(self.problem, "periodic")

    @cached_property
    def _periodic(self) -> Plan:
        plan = self._even_periodic
        return (
            self._at_real_spacing(plan.rule) if without_order_days(self.problem, plan.rule) is None else plan
        )

    @cached_property
    def _mp_search(self) -> tuple[Staggered, _Search, float | None]:
        """Turns can be told from the date only if reviews are evenly spaced, so T is whole weeks."""
        staggered, unit = Staggered(GroupModel(self.problem)), self._interval and self._times.period
        return staggered, self._timer_search(staggered.cost, 10 * _SHORTEST_TIMER, unit), unit

    @cached_property
    def _mp(self) -> Plan:
        staggered, search, unit = self._mp_search
        if (unit or 0) > (self.problem.max_wait or math.inf) * (1 + 1e-9):
            return self._periodic
        return _cheapest(
            self._priced(staggered.rule(search.best(self.problem) * (unit or 1))), self._periodic
        )

    @cached_property
    def _pss_search(self) -> _Search:
        group = GroupModel(self.problem)
        return self._timer_search(
            lambda time: group.cost(Settings(time=time)), _SHORTEST_TIMER, self._interval
        )

    @cached_property
    def _pss(self) -> Plan:
        time = self._pss_search.best(self.problem) * (self._interval or 1)
        rule = GroupModel(self.problem, FINAL_CELLS).rule(Settings(time=time))
        return _cheapest(self._at_real_spacing(rule), self._periodic)

    # Each item alone

    def _alone(self, group: GroupModel, members: Sequence[int], thorough: bool) -> tuple[Rule, list[float]]:
        """Each item's best (s,S) and its cost, when it bears the whole joint order cost."""
        joint = self.problem.joint_order_cost
        reviews = Reviews(self.problem.items, self._cycle, time=self._interval) if self._interval else None
        models = (group.models[index] for index in members)
        choices = [
            model.choose(reviews, model.item.order_cost + joint, thorough=thorough) for model in models
        ]
        rule = Rule(tuple(replace(each.levels, must_order=each.levels.can_order) for each in choices))
        return rule, [each.cost + joint * each.line_rate for each in choices]

    @cached_property
    def _independent(self) -> Plan:
        group = GroupModel(self.problem, ROUGH_CELLS if self._is_rough else FINAL_CELLS)
        rule = self._alone(group, range(len(self.problem.items)), thorough=not self._is_rough)[0]
        if self._is_uneven and can_run(self.problem, rule):
            rule = self._tuner.trial(rule).rule
        return self._priced(rule)

    # With Q or must-order levels

    @cached_property
    def _tuner(self) -> Tuner:
        from jointorder.search.tuner import Tuner

        usual = Rule.up_to(
            [1] * len(self.problem.items), None, min(self._cycle, self.problem.max_wait or math.inf)
        )
        return Tuner(self._prices, usual)

    def _tuned(
        self, starts: Sequence[Point], budget: int, group: GroupModel | None = None
    ) -> tuple[Point, Trial]:
        """Q and T move by themselves. A new reluctance takes new levels from the group's model."""

        def quantity(point: Point, step: float) -> Point | None:
            moved = point[0].quantity and reshaping.moved_quantity(point[0].quantity, step)
            return (
                (replace(point[0], quantity=moved), replace(point[1], quantity_trigger=moved))
                if moved
                else None
            )

        def time(point: Point, step: float) -> Point | None:
            moved = point[0].time and reshaping.moved_timer(self.problem, point[0].time, step)
            return (replace(point[0], time=moved), replace(point[1], time_trigger=moved)) if moved else None

        def reluctance(point: Point, step: float) -> Point | None:
            if not (group and point[0].reluctance) or abs(step) < _STRIDES[1]:
                return None
            return modelled(
                replace(point[0], reluctance=float(f"{point[0].reluctance * math.exp(2 * step):.6g}"))
            )

        modelled = lru_cache(maxsize=None)(lambda settings: self._point(group, settings) if group else None)
        is_large = len(self.problem.items) >= _LARGE
        moves = (quantity, time) if is_large else (quantity, time, reluctance)
        strides = _STRIDES[:1] if self._is_rough else _STRIDES
        return self._tuner.climb(starts, itemgetter(1), moves, strides, budget // 3 if is_large else budget)

    @staticmethod
    def _point(group: GroupModel, settings: Settings) -> Point:
        return settings, group.rule(settings, thorough=False)

    def _polished(self, trial: Trial, effort: float = 1.0) -> Trial:
        """Move one item's depths at a time, the dearest item first."""
        items = self.problem.items
        if len(items) > _POLISHED:
            return trial
        order = np.argsort(
            [-item.holding_cost * item.demand * item.batch.mean for item in items], kind="stable"
        )
        moves = [
            partial(reshaping.moved_level, index=index, must=must)
            for index in order
            for must in (True, False)
        ]
        budget = effort * _POLISHING_RUNS / max(len(items), 4)
        return self._tuner.climb(
            [trial.rule], lambda rule: rule, moves, _POLISHING_STRIDES, budget, _POLISHING_CAUTION
        )[1]

    @cached_property
    def _instant_qs(self) -> Plan:
        return plans.optimise(replace(self.problem, order_interval=None, order_spacing=()), "qs")

    def _counted(self, units: float) -> int:
        """The Q whose orders have about so many units, given the wait for an order day."""
        return max(round(units - self._demand * (self._interval or 0) / 2), 1)

    @cached_property
    def _qs_trial(self) -> Trial:
        """On order days. S starts from the periodic plan, whose orders are about as far apart."""
        levels = [own.order_up_to for own in self._even_periodic.rule.levels]
        instant = None if self._is_rough else self._instant_qs.rule.quantity_trigger
        units = instant or (self._even_periodic.time_between_orders or self._cycle) * self._demand
        quantities = {
            self._counted(units),
            self._counted(units + self._demand * (self._interval or 0) / 3),
            1,
        }
        return self._tuned([(Settings(q), Rule.up_to(levels, q)) for q in sorted(quantities)], 12)[1]

    @cached_property
    def _qs(self) -> Plan:
        return self._priced(self._qs_trial.rule) if self._interval else self._instant_qs

    @cached_property
    def _qst(self) -> Plan:
        if not self._interval:
            return plans.optimise(self.problem, "qst")
        plain, timer = self._qs_trial.rule, self._periodic.rule.time_trigger or self._cycle
        quantity, longest = plain.quantity_trigger or 1, self._longest_timer
        pairs = [(quantity, longest)]
        for more, longer in (_Q_LEADS, _T_LEADS):
            pairs.append((math.ceil(more * quantity), reshaping.moved_timer(self.problem, longer * timer, 0)))
        starts = [(Settings(*pair), Rule(plain.levels, *pair)) for pair in pairs]
        tuned, simple = self._tuned(starts, 12)[1], self._tuner.trial(starts[0][1])
        plan = self._priced((tuned if tuned.beats(simple, 1.0) else simple).rule)
        return (
            _cheapest(self._periodic, plan)
            if plan.rule.quantity_trigger == 1
            else _cheapest(plan, self._periodic)
        )

    @cached_property
    def _qss_search(self) -> _Search:
        group, start = GroupModel(self.problem, waits=True), max(self._cycle * self._demand, 1)
        least = 1 + round(self._demand * (self._interval or 0) / 2)
        return _Search(
            lambda q: group.cost(Settings(int(q))), (start, least, _LONGEST * max(start, least)), True
        )

    @cached_property
    def _qss_rule(self) -> Rule:
        settings = Settings(self._counted(self._qss_search.best(self.problem)))
        if self._unit_demand and len(self.problem.items) > _POLISHED / 2 and not self._interval:
            return GroupModel(self.problem, FINAL_CELLS).rule(settings)
        tuned = self._tuned([self._point(GroupModel(self.problem, waits=True), settings)], 8)[1]
        return self._polished(tuned, 0.5).rule

    @cached_property
    def _qss(self) -> Plan:
        alone = self._independent
        watching = Rule(tuple(replace(own, must_order=None) for own in alone.rule.levels), 1)
        rivals = [self._qs, replace(alone, rule=watching)]
        if self._nothing_shared:
            return _cheapest(*rivals[::-1])
        return _cheapest(self._priced(self._qss_rule), *rivals)

    @cached_property
    def _can_order_trial(self) -> Trial:
        """Its cost is infinite if no item is worth an order of its own."""
        group = GroupModel(self.problem, waits=True)
        tuned = self._tuned([self._point(group, Settings(reluctance=1.0))], 8, group)[1]
        return self._polished(tuned) if math.isfinite(tuned.cost) else tuned

    @cached_property
    def _can_order(self) -> Plan:
        if self._nothing_shared or math.isinf(self._can_order_trial.cost):
            return self._independent
        return _cheapest(self._priced(self._can_order_trial.rule), self._independent)

    @cached_property
    def _best(self) -> Plan:
        def alone() -> Plan:
            return replace(
                self._independent, rule=replace(self._independent.rule, time_trigger=self._longest_timer)
            )

        if self._nothing_shared:  # only a fill rate target can make another rule beat ordering alone
            return _cheapest(alone(), self._pss, self._mp, self._qst)
        group = GroupModel(self.problem, waits=True)
        listed = self._starts()
        if len(self.problem.items) >= _LARGE:
            listed = [min(listed, key=group.cost)]
        starts = [self._point(group, settings) for settings in listed]
        tuned = self._polished(self._tuned(starts, 12, group)[1])
        plan = self._priced(tuned.rule) if math.isfinite(tuned.cost) else alone()
        limit, whole = plan.cost.total * (1 + _WORTH_SOLVING), GroupModel(self.problem)
        limits = [self._even_periodic.cost.total, self._instant_qs.cost.total]
        # On order days, items that are ordered alone share the days and so the joint order cost.
        on_their_own = float(whole.weights @ self._alone(whole, whole.sample, False)[1]) * (
            not self._interval
        )
        rough: list[tuple[float, Callable[[], Plan]]] = [
            (on_their_own, alone),
            (self._pss_search.rough_cost, lambda: self._pss),
            (self._mp_search[1].rough_cost if self._mp_may_win(limit) else math.inf, lambda: self._mp),
            (min(limits) * (1 - _TIMER_AND_Q_GAIN), lambda: self._qst),
        ]
        rivals = [solve() for cost, solve in rough if not cost > limit]
        if not self.problem.max_wait and len(self.problem.items) <= FEW:
            near, close = tuned.cost * (1 + _WORTH_SOLVING), tuned.cost * (1 + _WORTH_PRICING)
            if not self._qss_search.rough_cost > limit and self._tuner.trial(self._qss_rule).cost <= close:
                rivals.append(self._qss)
            if self._tuner.trial(starts[-1][1]).cost <= near and self._can_order_trial.cost <= close:
                rivals.append(self._can_order)
        best = _cheapest(plan, *rivals)
        if simple := [rival for rival in rivals if rival.basis != "simulated"]:
            # A gain that is lost in a wide interval is not worth a rule that is harder to run.
            gain = _cheapest(*simple).cost.total - best.cost.total
            if best.error > max(_WIDE_INTERVAL * best.cost.total, 2 * gain):
                return _cheapest(*simple)
        return best

    @cached_property
    def _urgency(self) -> Plan:
        from jointorder.search import urgency

        def restated(plan: Plan) -> Plan:
            rule = replace(plan.rule, time_trigger=self._longest_timer)
            return replace(plan, rule=urgency.restated(rule))

        if self._nothing_shared:
            return restated(self._independent)
        start = min(
            (self._tuner.trial(plan.rule) for plan in (self._even_periodic, self._instant_qs)),
            key=lambda trial: trial.cost,
        )
        if any(item.order_cost for item in self.problem.items) or math.isinf(start.cost):
            group = GroupModel(self.problem, waits=True)
            shapes = [self._point(group, self._starts()[0])[1]]
            if self._unit_demand and len(self.problem.items) <= FEW:
                shapes.append(self._qss_rule)
            start = min(map(self._tuner.trial, shapes), key=lambda trial: trial.cost)
        tuned = urgency.tuned(self._tuner, start, self._longest_timer) if math.isfinite(start.cost) else start
        if math.isinf(tuned.cost):
            return restated(self._independent)
        rivals = [self._independent] if len(self.problem.items) <= _POLISHED else []
        if len(self.problem.items) <= FEW and not (self.problem.max_wait or self._interval):
            # At any instant one item's level may tell nearly all. The best curves are then steep.
            steep = self._can_order_trial
            if steep.beats(tuned):
                tuned = min(tuned, urgency.tuned(self._tuner, steep, None), key=lambda trial: trial.cost)
            if steep.cost <= tuned.cost * (1 + _WORTH_PRICING):
                rivals.append(self._can_order)
        return _cheapest(self._priced(tuned.rule), *map(restated, rivals))

    def _mp_may_win(self, limit: float) -> bool:
        """Taking turns does what can-order levels do, but blindly. It wins only by lining the orders up."""
        return self._pss_search.rough_cost < limit * (1 + _TIMER_AND_Q_GAIN)

    def _starts(self) -> list[Settings]:
        longest = self._longest_timer
        if (longest or math.inf) < self._cycle / 3:  # so short a timer leaves Q no role
            return [Settings(None, longest, 1.0)]
        # Without must-order levels a rule may review very often just to stand in for them.
        units = max(self._qss_search.rough, self._cycle * self._demand / 3)
        time = max(self._pss_search.rough * (self._interval or 1), self._cycle / 2)
        return [
            Settings(
                self._counted(more * units) if more else None,
                reshaping.moved_timer(self.problem, longer * time, 0) if longer else longest,
                reluctance,
            )
            for more, longer, reluctance in (
                *(_UNIT_STARTS if self._unit_demand else _BATCH_STARTS),
                _MUST_ORDER_ALONE,
            )
        ]


def _cheapest(first: Plan, *others: Plan) -> Plan:
    """`first`, unless another is cheaper. One lucky simulation must not decide, so a simulated plan has
    to be cheaper by more than the interval of `first`."""
    least = first.cost.total - first.error
    rivals = [plan for plan in others if plan.basis != "simulated" or plan.cost.total < least]
    return replace(min([first, *rivals], key=lambda plan: plan.cost.total), optional_timer=None)
