"""The backtest's levels under a 95% target, replayed by whole periods. Arrays are (items, periods)."""

from typing import NamedTuple

import numpy as np

from benchmarks.history.data import History
from benchmarks.history.replay import Outcome, up_to
from jointorder.arrays import Floats
from jointorder.demand.periods import cumulative

_SEASONED = 182  # days of history, from which a level is set against what the item has sold


class Replayed(NamedTuple):
    """Attributes:
    had_sold: whether the item had sold when the last order that could serve the period was planned.
    stopped: whether that plan had chosen not to buy up to the target.
    over_records: each level of a seasoned item, over the most that it had sold in a lead time and a period.
    """

    sales: Floats
    outcome: Outcome
    had_sold: np.ndarray
    stopped: np.ndarray
    over_records: Floats

    @classmethod
    def of(cls, history: History, target: str) -> "Replayed":
        items = history.backtest(**{target: "95%"})["groups"][0]["rules"][0]["items"]
        levels, stopped = (np.array([item[key] for item in items]) for key in ("levels", "stopped"))
        pace, split, totals = history.pace, history.split, cumulative(history.periods.raw)
        plans = (np.arange(pace.replayed) - pace.lead).clip(0) // pace.hold
        ratios, cover = [], pace.lead + 1
        for number, own in enumerate(levels.T):
            before = totals[:, : split + number * pace.hold + 1]
            is_seasoned = before[:, -round(_SEASONED / history.periods.length)] > 0
            ratios.append(
                own[is_seasoned] / (before[:, cover:] - before[:, :-cover]).max(axis=1)[is_seasoned]
            )
        sales = history.periods.raw[:, split:]
        had_sold = totals[:, split + plans * pace.hold] > 0
        return cls(sales, up_to(sales, levels, pace), had_sold, stopped[:, plans], np.concatenate(ratios))
