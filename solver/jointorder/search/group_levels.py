"""Levels for a whole supplier from a few shared parameters: Q, T and the price of causing a review.

Each item answers the reviews that it expects, and the items are taken to reach their must-order levels
independently, so the chance of no review by a given time is a product over the items. A few rounds make
the two consistent. An item that would often be alone on an order also bears that share of the joint
cost. The resulting cost is exact for a timer alone, and otherwise a guide for the search.

On order days, an order waits about half a gap after Q or a must-order level is reached. The model takes that
wait as more lead time, and then takes what sells during it off Q and off the depths.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.calendar import OrderTimes
from jointorder.exact.compound import deviation
from jointorder.exact.epochs import Reviews
from jointorder.problem import Item, Problem, economic_cycle
from jointorder.rule import Levels, Rule
from jointorder.search.item_levels import ROUGH_CELLS, SEARCH_CELLS, ItemChoice, ItemModel

FEW = 20  # items: up to here whole levels make the cost uneven in Q and T
_LARGEST, _SAMPLED = 70, 50  # items that are all in a large group's sample, and that stand for the rest
_ROUNDS = 4, 1, 6  # of making the items agree: from a guess, from the last settings, and at most
_SETTLED = 0.03  # change in the chance of an empty review


@dataclass(frozen=True)
class Settings:
    """What the items share. `reluctance` is the multiple of K charged for causing a review, or None."""

    quantity: int | None = None
    time: float | None = None
    reluctance: float | None = None


@dataclass(frozen=True)
class _Outlook:
    """The sample's choices, with the log chance of no must-order by slice and of an empty review."""

    reviews: Reviews
    choices: list[ItemChoice]
    log_quiet: Floats
    log_empty: float
    cost: float


class GroupModel:
    """A supplier whose items all have demand. A large one is searched on a weighted sample of them."""

    def __init__(self, problem: Problem, cells: int | None = None, waits: bool = False) -> None:
        """`waits`: the rules have a Q or must-order levels, whose orders wait for any order days."""
        gaps = OrderTimes.of(problem).gaps
        self._wait = float(gaps @ gaps / gaps.sum() / 2) if waits and gaps.size else 0.0
        if self._wait:
            later = (replace(item, lead_time=item.lead_time + self._wait) for item in problem.items)
            problem = replace(problem, items=tuple(later))
        self.problem, self._sold_waiting = problem, self._wait * sum(item.demand for item in problem.items)
        self.cycle = economic_cycle(problem.items, problem.joint_order_cost)
        cells = cells or (SEARCH_CELLS if len(problem.items) <= FEW else ROUGH_CELLS)
        self.models = [ItemModel(item, cells) for item in problem.items]
        self.sample, self.weights = self._draw_sample()
        self._quiet: tuple[Floats, Floats] | None = None

    def _draw_sample(self) -> tuple[list[int], Floats]:
        """The items that matter most, and evenly spaced ones to stand for the others."""
        items = self.problem.items
        if len(items) <= _LARGEST + _SAMPLED:
            return list(range(len(items))), np.ones(len(items))
        sizes = np.array([i.holding_cost * (deviation(i, self.cycle) + i.demand * self.cycle) for i in items])
        order = np.argsort(-sizes, kind="stable")
        strata = np.array_split(order[_LARGEST:], _SAMPLED)
        sample = [*order[:_LARGEST], *(stratum[len(stratum) // 2] for stratum in strata)]
        return [int(index) for index in sample], np.array([1.0] * _LARGEST + [len(each) for each in strata])

    def cost(self, settings: Settings) -> float:
        """The model's cost rate at the best levels, with Q as it would be without order days."""
        return self._outlook(settings, thorough=False).cost

    def rule(self, settings: Settings, thorough: bool = True) -> Rule:
        """The best levels for every item."""
        quantity = settings.quantity and settings.quantity + round(self._sold_waiting)
        given, settings = settings, replace(settings, quantity=quantity)
        outlook = self._outlook(settings, thorough)
        choices = dict(zip(self.sample, outlook.choices, strict=True))
        for index, model in enumerate(self.models):
            if index not in choices:
                choices[index] = self._choose(
                    model, outlook.reviews, settings, outlook.log_quiet, outlook.log_empty, thorough
                )
                model.forget()
        levels = (self._on_order_days(choices[at].levels, item) for at, item in enumerate(self.problem.items))
        return Rule(tuple(levels), given.quantity, given.time)

    def _on_order_days(self, own: Levels, item: Item) -> Levels:
        if not self._wait or own.can_order is None:
            return own
        sold = round(item.demand * self._wait)
        top, can = own.order_up_to - sold, own.can_order - sold
        must = None if own.must_order is None else min(own.must_order, top - 1)
        return Levels(top, can if must is None else max(can, must), must)

    def _choose(
        self,
        model: ItemModel,
        reviews: Reviews,
        settings: Settings,
        log_quiet: Floats,
        log_empty: float,
        thorough: bool,
    ) -> ItemChoice:
        joint = self.problem.joint_order_cost
        return model.choose(
            reviews,
            model.item.order_cost + joint * math.exp(log_empty),
            others_quiet=np.exp(log_quiet),
            trigger_cost=None if settings.reluctance is None else settings.reluctance * joint,
            thorough=thorough,
        )

    def _first_quiet(self, reviews: Reviews, settings: Settings) -> tuple[Floats, int]:
        """Each item's log chance of not yet having caused a review, to start from, and the rounds to run."""
        if settings.reluctance is None:
            return np.zeros((len(self.sample), len(reviews.middles))), 1
        if self._quiet is None:
            guess = -((reviews.middles / self.cycle) ** 2) / self.weights.sum()
            return np.tile(guess, (len(self.sample), 1)), _ROUNDS[0]
        times, known = self._quiet
        longer = np.maximum(reviews.middles / times[-1], 1)
        return np.array([np.interp(reviews.middles, times, row) for row in known]) * longer, _ROUNDS[1]

    def _outlook(self, settings: Settings, thorough: bool) -> _Outlook:
        joint, weights = self.problem.joint_order_cost, self.weights
        must_orders = settings.reluctance is not None
        reviews = Reviews(self.problem.items, self.cycle, settings.quantity, settings.time, must_orders)
        own_quiet, rounds = self._first_quiet(reviews, settings)
        others_empty = np.full(len(self.sample), -np.inf)
        for number in range(1, _ROUNDS[2] + 1):
            others_quiet = weights @ own_quiet - own_quiet
            choices = [
                self._choose(self.models[index], reviews, settings, quiet, empty, thorough)
                for index, quiet, empty in zip(self.sample, others_quiet, others_empty, strict=True)
            ]
            fresh = np.array(
                [np.log(np.clip(each.quiet * np.ones_like(reviews.widths), 1e-9, 1)) for each in choices]
            )
            own_quiet = np.logaddexp(own_quiet, fresh) - math.log(2)
            quiet = np.exp(weights @ fresh)
            epoch = float((quiet * reviews.pending) @ reviews.widths)
            if reviews.binomial and reviews.quantity:
                epoch = reviews.quantity / reviews.counted[1]
            scheduled = max(1e-12, 1 + float(np.diff(quiet, prepend=1) @ reviews.pending))
            absent = np.log(np.clip([1 - each.line_rate * epoch for each in choices], 1e-12, 1))
            log_empty = float(weights @ absent) + math.log(scheduled)
            moved = np.abs(np.exp(log_empty - absent) - np.exp(others_empty)).max()
            others_empty = log_empty - absent
            if number >= rounds and moved < _SETTLED:
                break
        if must_orders:
            self._quiet = reviews.middles, own_quiet
        cost = float(weights @ [each.cost for each in choices]) - joint * math.expm1(log_empty) / epoch
        return _Outlook(reviews, choices, weights @ own_quiet, log_empty, cost)
