"""What a backtest comes to: who won, what our plan would have saved, and why it served as it did."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jointorder import Score
from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import listing, money, percent
from jointorder_excel.study.results import SupplierReplay

RULES = {
    "plan": "Our plan",
    "independent": "Each item alone",
    "min_max": "Your Min and Max",
    "moving_average": "Moving average",
}
WORRYING_GAP = 0.02

_IN_A_SENTENCE = {
    "independent": "ordering each item alone",
    "min_max": "your Min and Max",
    "moving_average": "a moving average of {window}",
}
_SAME_SERVICE = 0.005  # fill rates this close


def who_won(achieved: Mapping[str, Score], average_of: str | None) -> str:
    """A rule wins with no worse service on less stock."""
    ours, rivals = (
        achieved["plan"],
        [key for key in ("min_max", "moving_average") if key in achieved] or ["independent"],
    )

    def beats(one: Score, other: Score) -> bool:
        gain = one.fill_rate - other.fill_rate
        if abs(gain) <= _SAME_SERVICE or (gain > 0) == (one.stock <= other.stock):
            return one.stock < other.stock
        return False

    def figures(key: str) -> str:
        score = achieved[key]
        return (
            f"{_IN_A_SENTENCE[key].format(window=average_of)} served {percent(score.fill_rate)} on "
            f"{score.stock / (ours.stock or 1):.0%} of our stock"
        )

    winners = sorted(
        (key for key in rivals if beats(achieved[key], ours)), key=lambda key: achieved[key].stock
    )
    lead = (
        f"{RULES[winners[0]]} won"
        if winners
        else "Our plan won"
        if all(beats(ours, achieved[key]) for key in rivals)
        else "No rule had both the best service and the least stock"
    )
    served = f"our plan served {percent(ours.fill_rate)} of units from stock"
    return f"{lead}: {listing([served, *map(figures, rivals)])}."


class Saving(NamedTuple):
    """Our plan at a rival's service, and that rival, over so many time units."""

    rule: str
    ours: Score
    theirs: Score
    length: float

    @property
    def money(self) -> float:
        return (self.theirs.cost.total - self.ours.cost.total) * self.length

    @property
    def freed(self) -> float | None:
        """The value of the stock that our plan does without."""
        ours, theirs = self.ours.stock_value, self.theirs.stock_value
        return None if ours is None or theirs is None else theirs - ours

    def sentence(self, window: str | None) -> str:
        ours, theirs, share = self.ours.fill_rate, self.theirs.fill_rate, self.money / self.length
        service = (
            f"At equal service ({percent(theirs)})"
            if abs(ours - theirs) <= _SAME_SERVICE
            else f"At the nearest service that it can give ({percent(ours)} for {percent(theirs)})"
        )
        amount = f"{money(abs(self.money))} ({abs(share) / (self.theirs.cost.before_discounts or 1):.0%})"
        outcome = f"saved {amount} against" if self.money >= 0 else f"cost {amount} more than"
        stock = (
            f", with {money(abs(self.freed))} {'less' if self.freed > 0 else 'more'} in stock"
            if self.freed
            else ""
        )
        rival = _IN_A_SENTENCE[self.rule].format(window=window)
        return f"{service}, our plan would have {outcome} {rival} over the time replayed{stock}."

    @property
    def document(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "saved": self.money,
            "saved_per_time_unit": self.money / self.length,
            "stock_value_freed": self.freed,
            "fill_rate": self.theirs.fill_rate,
            "our_fill_rate": self.ours.fill_rate,
        }


def reasons(
    replays: Sequence[SupplierReplay], promised: Score | None, achieved: Score, length: float
) -> list[str]:
    """Why our plan's fill rate is what it is."""
    items = [
        (item, units, units * (1 - item.fill_rate))
        for replay in replays
        for item, units in zip(replay.achieved.items, replay.units, strict=True)
    ]
    demanded, short = math.fsum(row[1] for row in items), math.fsum(row[2] for row in items)
    new = demanded - math.fsum(replay.known[0] for replay in replays)
    findings = []
    if new > 1e-9 * demanded:
        findings.append(
            f"Items that had not yet sold when their levels were set took {percent(new / demanded)} of the "
            "units. "
            f"On the other items our plan served {percent(achieved.planned_fill_rate)} from stock."
        )
    if expected := length * math.fsum(item.demand for item, *_ in items):
        ratio = (demanded - new) / expected
        findings.append(f"The items planned for sold {ratio:.0%} of their forecast.")
    if promised and (gap := promised.fill_rate - achieved.fill_rate) > WORRYING_GAP:
        worst = [row for row in sorted(items, key=lambda row: -row[2])[:5] if row[2]]
        findings.append(
            f"Our plan fell {100 * gap:.1f} points short of its promise. "
            f"{math.fsum(row[2] for row in worst) / short:.0%} of the units short were of "
            f"{some([item.name for item, *_ in worst])}. Fit shows their flags."
        )
    return findings
