"""The year of Mondays with price breaks and freight, and with too little cash: docs/research/real-sales.md.

Run `python -m benchmarks.history.prices DATA`, with the folder that `benchmarks.history` takes.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.history.mondays import SEEDS, Business, Ordering, retail
from benchmarks.markdown import table
from jointorder import warm_up
from jointorder.arrays import Floats
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.tasks.pool import map_jobs

_DISCOUNTS = np.array([0.03, 0.06])
# Weeks of an item's demand: the first break lies between these, and the second at 2.5 times the first.
_FEWEST_WEEKS, _MOST_WEEKS = 2.0, 26.0
_FREE_FROM, _FREIGHT = 1.5, 0.03  # times a usual order's value, and of the value from which freight is free
_CASH = 0.8  # of the usual weekly spend, which is the value of the sales before the year


@dataclass
class Terms:
    """Each item's two breaks, and each supplier's freight and the value from which that is free."""

    business: Business
    breaks: Floats
    free_from: Floats

    @classmethod
    def drawn(cls, business: Business, seed: int) -> "Terms":
        rng = np.random.default_rng(seed)
        weeks = np.exp(rng.uniform(np.log(_FEWEST_WEEKS), np.log(_MOST_WEEKS), len(business.rates)))
        packs = np.ceil(np.outer(business.rates * weeks / business.packs, [1, 2.5])) + np.array([1, 2])
        usual = np.bincount(business.suppliers, business.rates * business.costs * business.cycles)
        return cls(business, packs * business.packs[:, None], np.round(_FREE_FROM * usual).astype(float))

    def values(self, units: Floats) -> Floats:
        return np.asarray(
            units * self.business.costs * (1 - (_DISCOUNTS * (units[:, None] >= self.breaks)).max(axis=1))
        )

    def sheets(self) -> list[Sheet]:
        prices = (
            [f"p{at}", units, round(self.business.costs[at] * (1 - share), 6)]
            for at, own in enumerate(self.breaks.tolist())
            for units, share in zip(own, _DISCOUNTS.tolist(), strict=True)
        )
        freight = ([f"s{at}", _FREIGHT * value, value] for at, value in enumerate(self.free_from.tolist()))
        return [
            Sheet("Price breaks", [["Item", "From quantity", "Unit cost"], *prices]),
            Sheet("Suppliers", [["Supplier", "Freight", "Free freight from"], *freight]),
        ]

    def cost(self, order: Ordering) -> float:
        """The year's, with the freight and less the discounts."""
        business, extra = self.business, []

        def billed(week: int, stock: Floats, due: Floats) -> Floats:
            units = order(week, stock, due)
            values = np.bincount(business.suppliers, self.values(units))
            freight = _FREIGHT * self.free_from @ ((values > 0) & (values < self.free_from - 1e-6))
            extra.append(freight + values.sum() - units @ business.costs)
            return units

        return business.cost(billed) + float(sum(extra))

    def always(self, order: Ordering, tier: int) -> Ordering:
        """Raise each line to this break, and then all of an order's lines alike until its freight is free."""
        business = self.business

        def raised(week: int, stock: Floats, due: Floats) -> Floats:
            units = order(week, stock, due)
            units = np.maximum(units, self.breaks[:, tier] * (units > 0))
            values = np.bincount(business.suppliers, self.values(units))
            while (is_short := (values > 0) & (values < self.free_from)).any():
                factors = np.where(is_short, self.free_from / values.clip(1e-9), 1)[business.suppliers]
                units = np.ceil(units * factors / business.packs - 1e-9) * business.packs
                values = np.bincount(business.suppliers, self.values(units))
            return units

        return raised


def _with_terms(job: tuple[Path, int, str]) -> float:
    folder, seed, way = job
    business = Business.drawn(retail(folder), seed)
    terms = Terms.drawn(business, seed)
    order = business.jointorder(False, terms.sheets() if way == "ours" else [])
    return terms.cost(
        terms.always(order, ("first", "second").index(way)) if way in ("first", "second") else order
    )


def _with_little_cash(job: tuple[Path, int, str]) -> tuple[float, float, float]:
    """The units and the value of the lost sales, and what was spent."""
    folder, seed, way = job
    business, spent = Business.drawn(retail(folder), seed), list[float]()
    budget = _CASH * float(business.rates @ business.costs)
    advise = business.jointorder(False, options={"budget": budget} if way == "ours" else {})

    def order(week: int, stock: Floats, due: Floats) -> Floats:
        before = business.last_orders.copy()
        units = advise(week, stock, due)
        if way != "ours" and way != "no limit" and units @ business.costs > budget:
            units = np.floor(units * budget / (units @ business.costs) / business.packs) * business.packs
            # An order that was cut stays due, so that it is made up from next week's money.
            business.last_orders[:] = before if way == "alike, and stays due" else business.last_orders
        spent.append(float(units @ business.costs))
        return units

    business.cost(order)
    return float(business.lost.sum()), float(business.lost @ business.costs), sum(spent)


def main(folder: Path) -> None:
    warm_up()
    ways = {"ours": "Ours", "ignored": "Ignoring them", "first": "Always 3%", "second": "Always 6%"}
    costs = np.reshape(
        map_jobs(_with_terms, [(folder, seed, way) for way in ways for seed in SEEDS]), (len(ways), -1)
    )
    print(
        table(
            ["a year's cost", *map(str, SEEDS)],
            (
                [name, *(f"{each:,.0f}" for each in row)]
                for name, row in zip(ways.values(), costs, strict=True)
            ),
        )
    )
    cuts = "ours", "alike", "alike, and stays due", "no limit"
    lost = np.reshape(
        map_jobs(_with_little_cash, [(folder, seed, way) for way in cuts for seed in SEEDS]),
        (len(cuts), -1, 3),
    )
    rows = (
        [way, *("{:,.0f} units, worth {:,.0f}; spent {:,.0f}".format(*each) for each in own)]
        for way, own in zip(cuts, lost, strict=True)
    )
    print(table(["lost sales", *map(str, SEEDS)], rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
