"""The modified periodic policy `mp`: a timer T, and each item raised to S at every n-th review.

Given T, an item's own cost depends only on n·T. Each n divides 5,040, so that the pattern of turns
repeats soon enough to count its empty reviews exactly.
"""

import bisect
import math

from jointorder.exact.epochs import Reviews
from jointorder.exact.renewal import timer_order_rate
from jointorder.rule import Levels, Rule
from jointorder.search.group_levels import GroupModel
from jointorder.search.item_levels import ItemChoice

_TURNS = [turn for turn in range(1, 5041) if 5040 % turn == 0]


class Staggered:
    """The best n and S of every item, for any T."""

    def __init__(self, group: GroupModel) -> None:
        self.group = group
        self._intervals: dict[int, float] = {}

    def cost(self, time: float) -> float:
        """The cost rate at the best n and S, from the group's sample."""
        group = self.group
        turns, choices = zip(*(self._best(index, time) for index in group.sample), strict=True)
        rates = [
            -math.expm1(-weight * group.problem.items[index].arrival_rate * turn * time) / (turn * time)
            for index, weight, turn in zip(group.sample, group.weights, turns, strict=True)
        ]
        lines = [rate * bool(choice.line_rate) for rate, choice in zip(rates, choices, strict=True)]
        orders = timer_order_rate(time, list(turns), lines) or 0.0
        return group.problem.joint_order_cost * orders + float(
            group.weights @ [each.cost for each in choices]
        )

    def rule(self, time: float) -> Rule:
        best = [self._best(index, time) for index in range(len(self.group.models))]
        levels = [
            Levels(choice.levels.order_up_to, choice.levels.can_order, every=turn if choice.line_rate else 1)
            for turn, choice in best
        ]
        return Rule(tuple(levels), time_trigger=time)

    def _best(self, index: int, time: float) -> tuple[int, ItemChoice]:
        """Walk downhill in n from the interval that the item had last, and compare with n = 1."""
        model = self.group.models[index]
        item, tried = model.item, dict[int, ItemChoice]()

        def cost(place: int) -> float:
            if place not in tried:
                reviews = Reviews([item], time, time=_TURNS[place] * time)
                tried[place] = model.choose(reviews, item.order_cost, join_always=True)
            return tried[place].cost

        steady = math.sqrt(2 * item.order_cost / (item.holding_cost * item.demand))
        place = min(bisect.bisect(_TURNS, self._intervals.get(index, steady) / time), len(_TURNS)) - 1
        place = max(place, 0)
        if cost(0) <= cost(place) and place > 2:  # lumpy demand: every review, though few have a line
            place = 0
        for move in (1, -1):
            while 0 <= place + move < len(_TURNS) and cost(place + move) < cost(place):
                place += move
        place = min(sorted(tried), key=cost)
        if place:
            self._intervals[index] = _TURNS[place] * time
        model.forget()
        return _TURNS[place], tried[place]
