"""What a rule does, as arrays, and the corrections that bring the model's figures to the true ones."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.shortfall import ON_HAND, WAITING
from jointorder.plan import Plan


class Figures(NamedTuple):
    """What a rule does, per time unit.

    Attributes:
        stock: as (4, items), with the rows that `engine.shortfall` names. Lines short are NaN if not known.
        lines: each item's order lines.
        orders: the orders, and the trucks. Without trucks the two are the same.
        freight_share: the share of orders that pay freight.
        discounts: what comes off each item's units, on average. It is NaN if not known.
    """

    stock: Floats
    lines: Floats
    orders: Floats
    timer_share: float
    freight_share: float
    discounts: Floats

    @classmethod
    def of(cls, plan: Plan) -> Figures:
        rows = [(own.on_hand, own.backorders, own.fill_rate, own.order_share) for own in plan.items]
        on_hand, waiting, served, shares = np.transpose(rows)
        in_full = np.array(plan.line_fill_rates, dtype=float)
        return cls(
            np.array([on_hand, np.where(waiting < math.inf, waiting, 0), 1 - served, 1 - in_full]),
            shares * plan.order_rate,
            np.array([plan.order_rate, plan.truck_rate or plan.order_rate]),
            plan.timer_share,
            plan.freight_share,
            np.array([own.discount for own in plan.items], dtype=float),
        )


@dataclass(frozen=True)
class Corrections:
    """Attributes:
    shift: the units by which each item's curve is moved towards a higher S.
    lift: the units that are added to the S which the model finds best.
    rest: what is added to each of the figures. For lines and orders it is a factor.
    """

    shift: Floats
    lift: Floats
    rest: Figures

    @classmethod
    def none(cls, count: int) -> Corrections:
        rest = Figures(np.zeros((4, count)), np.ones(count), np.ones(2), 0, 0, np.zeros(count))
        return cls(np.zeros(count), np.zeros(count), rest)

    def of_items(self, members: Ints) -> Corrections:
        stock, lines, *_, discounts = self.rest
        rest = self.rest._replace(stock=stock[:, members], lines=lines[members], discounts=discounts[members])
        return Corrections(self.shift[members], self.lift[members], rest)

    def scaled(self, factors: Floats) -> Corrections:
        """With all that is counted in units multiplied by these factors, one for each item."""
        stock = self.rest.stock.copy()
        stock[[ON_HAND, WAITING]] *= factors
        return Corrections(self.shift * factors, self.lift * factors, self.rest._replace(stock=stock))
