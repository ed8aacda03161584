"""The rule that many planners use now: order up to mean x H + z x sd x √H.

It orders as often as our plan did, and H is the lead time and that interval. The mean and sd are those of a
window of recent periods. A planner would pick the window that suits their sales, so each usual one is
replayed at the z that gives our fill rate, and the one that needs the least stock is the rival.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.flags import MONTH
from jointorder.demand.periods import WEEK, Periods
from jointorder.planning.replays import Replay, Run, Score, scores
from jointorder.rule import Rule
from jointorder.search.reshaping import moved_timer

# The days in each window, by its name. The second kind is for a history of periods longer than a week.
_IN_WEEKS = {f"{count} weeks": count * WEEK for count in (8, 13, 26, 52)}
_IN_MONTHS = {f"{count} months": count * MONTH for count in (6, 12, 24)}
_FEWEST_PERIODS = 2  # for a standard deviation
_CHARTED_FACTORS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# Eight replays find z among these, and one step adds about a tenth of a point to a fill rate of 95%.
_SEARCHED_FACTORS = np.linspace(0, _CHARTED_FACTORS[-1], 256).tolist()

Rhythm = tuple[Sequence[int], float, Replay]  # a supplier's rows, days in a time unit, and our plan's replay


class MovingAverage:
    def __init__(self) -> None:
        self._figures: dict[str, list[tuple[Floats, Floats, np.ndarray, float]]] = {}

    def note(self, periods: Periods, until: float) -> None:
        """Take the figures for the levels that hold until this day. Periods not recorded are passed over."""
        for window, days in (_IN_MONTHS if periods.length > WEEK else _IN_WEEKS).items():
            count = max(round(days / periods.length), _FEWEST_PERIODS)
            units, known = periods.raw[:, -count:], periods.recorded[:, -count:]
            mean = units.sum(axis=1) / np.maximum(known.sum(axis=1), 1e-9)
            squares = ((units - mean[:, None] * known) ** 2).sum(axis=1)
            variance = squares / np.maximum(known.sum(axis=1) - 1, 1)
            figures = mean / periods.length, variance / periods.length, periods.has_sold, until
            self._figures.setdefault(window, []).append(figures)

    def best(
        self, runs: Sequence[Run], suppliers: Sequence[Rhythm], fill_rate: float
    ) -> tuple[str, list[Replay], tuple[Score, ...]]:
        """The best window's name, its replays at this fill rate, and what it achieves as z grows.

        If no window reaches the fill rate, the best is the one that comes nearest.
        """

        def replays(window: str, z: float) -> list[Replay]:
            pairs = zip(runs, suppliers, strict=True)
            return [self._replay(replace(run), window, z, *each) for run, each in pairs]

        def reaches(window: str, z: float) -> bool:
            return scores(replays(window, z))[1].fill_rate >= fill_rate

        def rank(window: str) -> tuple[float, float]:
            score = scores(found[window])[1]
            return max(fill_rate - score.fill_rate, 0), score.stock

        found = {}
        for window in self._figures:
            at = bisect_left(_SEARCHED_FACTORS[:-1], True, key=partial(reaches, window))
            found[window] = replays(window, _SEARCHED_FACTORS[at])
        best = min(found, key=rank)
        return best, found[best], tuple(scores(replays(best, z))[1] for z in _CHARTED_FACTORS)

    def _replay(
        self, run: Run, window: str, z: float, rows: Sequence[int], unit_days: float, ours: Replay
    ) -> Replay:
        problem = ours.achieved.problem
        interval = (ours.promised or ours.achieved).time_between_orders or WEEK / unit_days
        interval = moved_timer(problem, max(interval, 1 / unit_days), 0)
        covers = (interval + np.array([item.lead_time for item in problem.items])) * unit_days
        for number, (mean, variance, has_sold, until) in enumerate(self._figures[window]):
            levels = np.round(mean[list(rows)] * covers + z * np.sqrt(variance[list(rows)] * covers)).astype(
                np.int64
            )
            if not number:
                run.start(problem, Rule.up_to([0] * len(rows), None, interval), levels)
            run.run(until / unit_days, levels, has_sold[list(rows)], problem, interval)
        return run.replay()
