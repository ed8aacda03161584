"""The one rule of which every policy is a special case.

Look at the supplier's items when Q units have been demanded since the last look, when T has passed,
when an item's position is at or below its must-order level, or when the items' urgency adds up to 100%.
Raise every item that is at or below its can-order level to S. Position = on hand + on order - backorders.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from jointorder.errors import ProblemError
from jointorder.problem import Problem

QST_FAMILY = ("qst", "qs", "periodic")
POLICIES = (*QST_FAMILY, "mp", "pss", "qss", "can-order", "best", "independent", "urgency")


@dataclass(frozen=True)
class Levels:
    """One item's part of a rule.

    Attributes:
        order_up_to: the position that an order raises the item to (S).
        can_order: the item joins an order at or below this position. None: it is never ordered.
        must_order: the item causes a look at or below this position. None: it never does.
        every: the item may be ordered only at every n-th look (the `mp` policy).
        urgency: (position, share) from the highest position down. The share is 0 at and above the first,
            linear between them, and goes on with the last slope.
    """

    order_up_to: int
    can_order: int | None
    must_order: int | None = None
    every: int = 1
    urgency: tuple[tuple[float, float], ...] | None = None

    def __post_init__(self) -> None:
        if any(level % 1 for level in (self.order_up_to, self.can_order, self.must_order) if level):
            raise ProblemError("Give the order-up-to, can-order and must-order levels as whole numbers.")
        if self.can_order is not None and self.can_order >= self.order_up_to:
            raise ProblemError("The can-order level must be below the order-up-to level.")
        if self.must_order is not None and (self.can_order is None or self.must_order > self.can_order):
            raise ProblemError("The must-order level may not be above the can-order level.")
        if self.every < 1 or self.every % 1 or (self.every > 1 and self.must_order is not None):
            raise ProblemError("`every` is a whole number, 1 or more, and 1 beside a must-order level.")
        if self.urgency is not None:
            object.__setattr__(self, "urgency", points := tuple(map(tuple, self.urgency)))
            rises = all(high > low and less <= more for (high, less), (low, more) in pairwise(points))
            if not (
                points
                and rises
                and points[0][1] == 0 < points[-1][1]
                and math.isfinite(sum(map(sum, points)))
            ):
                raise ProblemError(
                    "Urgency must be 0% at its highest position, and rise as the position falls."
                )
            if self.can_order is None or self.every > 1:
                raise ProblemError(
                    "An item with an urgency must be free to join any order. Clear one of them."
                )

    @property
    def calls(self) -> bool:
        """Whether the item's own position can bring on a look."""
        return self.must_order is not None or self.urgency is not None

    def urgency_at(self, position: float) -> float:
        points = self.urgency
        if not points or position >= points[0][0]:
            return 0.0
        (high, less), (low, more) = next(
            (pair for pair in pairwise(points) if pair[1][0] <= position), points[-2:]
        )
        return less + (more - less) * (high - position) / (high - low)


@dataclass(frozen=True)
class Rule:
    """When to look and what to order. `levels` follows the order of the problem's items.

    Attributes:
        quantity_trigger: Q, or None if it is not used.
        time_trigger: T, or None if it is not used.
    """

    levels: tuple[Levels, ...]
    quantity_trigger: int | None = None
    time_trigger: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(self.levels))
        if self.quantity_trigger is not None and (self.quantity_trigger < 1 or self.quantity_trigger % 1):
            raise ProblemError(f"Q is {self.quantity_trigger}. Give a whole number, 1 or more.")
        if self.time_trigger is not None and not 0 < self.time_trigger < math.inf:
            raise ProblemError(f"T is {self.time_trigger}. Give a time above 0, or no T.")

    @classmethod
    def up_to(
        cls,
        order_up_to: Iterable[int],
        quantity_trigger: int | None = None,
        time_trigger: float | None = None,
    ) -> Rule:
        """A (Q,S,T) rule: every look raises every item to its level."""
        return cls(tuple(Levels(level, level - 1) for level in order_up_to), quantity_trigger, time_trigger)

    @cached_property
    def raises_all(self) -> bool:
        """Whether every look raises every item to its level, as in (Q,S,T) and its limits."""
        return all(
            item.can_order == item.order_up_to - 1 and not item.calls and item.every == 1
            for item in self.levels
        )

    def check_fits(self, problem: Problem) -> None:
        """Raise ProblemError unless the rule has levels for exactly the problem's items."""
        if len(self.levels) != len(problem.items):
            raise ProblemError(f"The rule has {len(self.levels)} levels for {len(problem.items)} items.")
