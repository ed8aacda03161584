"""The rule that many planners use now: order up to mean x H + z x sd x √H.

The mean and sd are those of the last 13 weeks or 12 longer periods. It orders as often as our plan did, and H
is the lead time and that interval. It is replayed for z from 0 to 8, and then at the z that gives our fill
rate.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.periods import WEEK, Periods
from jointorder.planning.replays import Replay, Run, Score, scores
from jointorder.rule import Rule
from jointorder.search.reshaping import moved_timer

_WEEKS, _LONGER_PERIODS = 13, 12
_SAFETY_FACTORS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


class MovingAverage:
    def __init__(self) -> None:
        self._figures: list[tuple[Floats, Floats, np.ndarray, float]] = []

    def note(self, periods: Periods, until: float) -> None:
        """Take the figures for the levels that hold until this day. Periods not recorded are passed over."""
        count = _LONGER_PERIODS if periods.length > WEEK else round(_WEEKS * WEEK / periods.length)
        units, known = periods.raw[:, -count:], periods.recorded[:, -count:]
        mean = units.sum(axis=1) / np.maximum(known.sum(axis=1), 1e-9)
        variance = ((units - mean[:, None] * known) ** 2).sum(axis=1) / np.maximum(known.sum(axis=1) - 1, 1)
        self._figures.append((mean / periods.length, variance / periods.length, periods.has_sold, until))

    def at_fill_rate(
        self, runs: Sequence[Run], suppliers: Sequence[tuple[Sequence[int], float, Replay]], fill_rate: float
    ) -> tuple[list[Replay], tuple[Score, ...]]:
        """`suppliers` are each one's rows, days in a time unit, and replay under our plan."""

        def replays(z: float) -> list[Replay]:
            return [self._replay(replace(run), z, *each) for run, each in zip(runs, suppliers, strict=True)]

        curve = tuple(scores(replays(z))[1] for z in _SAFETY_FACTORS)
        return replays(
            float(np.interp(fill_rate, [score.fill_rate for score in curve], _SAFETY_FACTORS))
        ), curve

    def _replay(self, run: Run, z: float, rows: Sequence[int], unit_days: float, ours: Replay) -> Replay:
        problem = ours.achieved.problem
        interval = (ours.promised or ours.achieved).time_between_orders or WEEK / unit_days
        interval = moved_timer(problem, max(interval, 1 / unit_days), 0)
        covers = (interval + np.array([item.lead_time for item in problem.items])) * unit_days
        for number, (mean, variance, has_sold, until) in enumerate(self._figures):
            levels = np.round(mean[list(rows)] * covers + z * np.sqrt(variance[list(rows)] * covers)).astype(
                np.int64
            )
            if not number:
                run.start(problem, Rule.up_to([0] * len(rows), None, interval), levels)
            run.run(until / unit_days, levels, has_sold[list(rows)])
        return run.replay()
