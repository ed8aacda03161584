"""The demand to plan for, for each item and date. `forecasting` makes it.

A forecast has three parts: a rate for each period, the batches of real customers, and the error of the rate.
Whatever spread the model finds beyond the batches' is put down to that error, so Q and the number of orders
stay those of real customers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import gammaincinv

from jointorder.arrays import Floats
from jointorder.demand.cleaning import SetAside
from jointorder.demand.evidence import Change, Evidence
from jointorder.demand.periods import WEEK, Periods, cumulative
from jointorder.demand.promotions import Lifts
from jointorder.demand.sales import YEAR
from jointorder.freight import joint_cost_with_freight
from jointorder.lying import with_yearly_targets
from jointorder.problem import BatchSizes, Item, Problem, economic_cycle
from jointorder.prospect import WEEKS_AHEAD, Prospect

# The variance of a rate over its square. Beyond it a target asks for stock without end.
MOST_UNCERTAINTY = 1.5
# Once an item has sold for half a year, the error of its forecast is at most this share of the most that it
# has ever sold in such a time. The catalogue's errors alone would stock tame items for the jumps of others.
_SHARE_OF_RECORD = 0.35
# A target asks for no more than the first of these times that most, unless a season makes the forecast itself
# higher, and then for no more than the second. A buyer would not sign for more.
_RECORDS, _RECORDS_IN_SEASON = 2.0, 3.5
# Nobody waits for Christmas goods until January. So demand in the lead time counts for no more than so many
# times the rate after delivery, which is taken over so many days at least, to look past a holiday.
_SEASON_ENDS, _OUT_OF_SEASON = 3.0, 56
_TOO_LATE = 0.25  # of the demand to be covered: when more is left out for that, the planner is told
_OTHER_CYCLE = (
    2.0  # times. The cycle is only roughly known, so a nearer one leaves an earlier forecast as it is
)
_CYCLES = np.geomspace(0.05, 4, 40)  # times the economic cycle

Basis = Literal["sales", "stopped", "typed", "sales and typed", "maximum", "always", "category", "none"]


@dataclass(frozen=True, eq=False)
class Forecast:
    """For a list of items, from day `end` on.

    Attributes:
        rates: units a day, as (items, periods), before any changes and promotions.
        spreads: variance over mean of the units sold in a time is `spreads[0] + spreads[1] x mean`.
        bases: what each rests on. With "typed" and "none" the item keeps the demand that it has.
        hold: the days for which levels are to last.
        set_aside: what in the history was not taken at face value.
        lifts: what promotions do to sales.
        is_plain: whether all sales were taken at face value, as steady demand.
    """

    evidence: Sequence[Evidence]
    periods: Periods
    end: float
    hold: float
    rates: Floats
    spreads: Floats
    batches: Sequence[BatchSizes]
    bases: Sequence[Basis]
    set_aside: Sequence[SetAside] = ()
    lifts: Lifts | None = None
    is_plain: bool = False

    def units(self, rows: Sequence[int], days: Floats, *, promoted: bool = True) -> Floats:
        """The units expected from `end` to each day. `days` has one row for all, or one for each."""
        rates = self.rates[list(rows)]
        days = np.broadcast_to(np.maximum(days, self.end), (len(rates), days.shape[-1]))
        units = self._unchanged(rates, days)
        for at, row in enumerate(rows):
            lifts = self.lifts.planned[row] if self.lifts and promoted else ()
            if changes := (*self.evidence[row].changes, *lifts):
                units[at] = self._changed(rates[at], changes, days[at])
        return units

    def _unchanged(self, rates: Floats, days: Floats) -> Floats:
        """Days beyond the last period repeat the last year."""
        length = self.periods.length
        years = np.maximum(np.ceil((days - self.end - length * rates.shape[1]) / YEAR), 0)
        place = np.clip((days - self.end - years * YEAR) / length, 0, rates.shape[1] - 1e-9)
        whole = place.astype(np.int64)
        before, rate = (np.take_along_axis(each, whole, 1) for each in (cumulative(rates), rates))
        last_year = YEAR * rates[:, -round(YEAR / length) :].mean(axis=1, keepdims=True)
        return np.asarray(length * (before + (place - whole) * rate) + years * last_year)

    def _changed(self, rates: Floats, changes: Sequence[Change], days: Floats) -> Floats:
        starts, ends, factors, extras = np.transpose(changes)[..., None]
        edges = np.unique(np.concatenate([[self.end], days, starts[:, 0], ends[:, 0]]).clip(self.end))
        is_inside = (edges[:-1] >= starts) & (edges[1:] <= ends)
        pieces = np.diff(self._unchanged(rates[None], edges[None])[0])
        pieces *= np.where(is_inside, factors, 1).prod(axis=0)
        pieces += (is_inside * np.diff(edges) * extras / np.maximum(ends - starts, 1e-300)).sum(axis=0)
        return np.interp(days, edges, np.append(0, np.maximum(pieces, 0).cumsum()))

    def _lift_doubt(self, rows: Sequence[int], days: Floats, until: Floats) -> Floats:
        """What promotions add to `spreads[1]`, between each of the days and its `until`."""
        if not (self.lifts and any(self.lifts.planned[row] for row in rows)):
            return np.zeros((len(rows), days.shape[-1]))
        lifted, plain = (
            self.units(rows, until, promoted=each) - self.units(rows, days, promoted=each)
            for each in (True, False)
        )
        return np.asarray(
            ((lifted - plain) / lifted.clip(1e-300)) ** 2 * self.lifts.uncertainty[list(rows), None]
        )

    def band(self, rows: Sequence[int], days: Floats, share: float) -> tuple[Floats, Floats, Floats]:
        """Between each of these days and the next: the mean, and the range that holds `share` of outcomes."""
        mean = np.diff(self.units(rows, days), axis=1)
        drift = self.spreads[1, list(rows), None] + self._lift_doubt(rows, days[..., :-1], days[..., 1:])
        scale = self.spreads[0, list(rows), None] + drift * mean
        low, high = (
            gammaincinv(np.maximum(mean / scale, 1e-9), (1 + side * share) / 2) * scale for side in (-1, 1)
        )
        return mean, np.floor(low), np.ceil(high.round(6))

    def problem(self, problem: Problem, rows: Sequence[int], day: float, unit_days: float) -> Problem:
        """The problem with the demand that orders from `day` must cover, and what is expected after that."""
        cycle = self._cycle(problem, rows, day, unit_days)
        return replace(problem, items=self._items(problem, rows, day, unit_days, cycle))

    def prospects(
        self, problem: Problem, rows: Sequence[int], day: float, unit_days: float
    ) -> list[Prospect | None]:
        """Those that `problem` would give the items. Like `demand`, this needs no costs."""
        cycle = self._cycle(problem, rows, day, unit_days)
        costed = (replace(item, holding_cost=1.0, shortage_cost=1.0) for item in problem.items)
        items = self._items(replace(problem, items=tuple(costed)), rows, day, unit_days, cycle)
        return [item.prospect for item in items]

    def _items(
        self, problem: Problem, rows: Sequence[int], day: float, unit_days: float, cycle: float
    ) -> tuple[Item, ...]:
        demand = self._demand(problem, rows, day, unit_days, cycle)
        delay, week = max(self.hold - self.periods.length, 0) / 2, WEEK / unit_days
        today, day = day, day + delay
        weekly = np.diff(self.units(rows, day + WEEK * np.arange(WEEKS_AHEAD + 1.0))).clip(0)
        lead = np.array([item.lead_time for item in problem.items]) * unit_days
        is_late = self._past_helping(rows, np.array([day]), lead[:, None], cycle)[:, 0] > _TOO_LATE
        most = self._most(rows, day, lead + cycle, np.array([each[0] for each in demand]) / unit_days)
        items = []
        for at, (item, row, (rate, batch, error)) in enumerate(zip(problem.items, rows, demand, strict=True)):
            basis, evidence, shape = self.bases[row], self.evidence[row], weekly[at] / (rate * week or 1)
            is_given = self.is_plain or basis in ("typed", "none")
            prospect = Prospect(
                week,
                Prospect.pack(shape),
                round(cycle / WEEK, 2),
                round(error**2 if is_given else min(float(self.spreads[1, row]), error**2), 5),
                may_stop=not is_given,
                kept=math.inf if is_given else evidence.maximum or 0,
                most=float(most[at]),
                is_too_late=bool(is_late[at]),
                lead=round(float(lead[at]) / WEEK, 2),
                delay=round(delay / WEEK, 2),
            )
            if evidence.prospect:
                daily, prospect = _carried_on(evidence.prospect, evidence, today, rate / unit_days, prospect)
                rate, is_given = float(f"{daily * unit_days:.12g}"), not prospect.may_stop
            # Steady demand that is taken as given needs none, and nor does an item to be held regardless.
            is_steady = is_given and np.allclose(prospect.shape, 1)
            is_needless = evidence.always_stock or basis == "maximum" or is_steady
            own = prospect if rate and not is_needless else None
            items.append(replace(item, demand=rate, batch=batch, demand_error=error, prospect=own))
        return with_yearly_targets(items)

    def _most(self, rows: Sequence[int], day: float, cover: Floats, rates: Floats) -> Floats:
        """The highest levels that past sales can justify, at these rates a day over their covers."""
        span = max(day, self.end) + np.outer(cover, [0, 1])
        unchanged = np.diff(self._unchanged(self.rates[list(rows)], span))[:, 0]
        # What is planned is not in the past sales.
        records = self._records(rows, cover) * np.maximum(rates * cover / unchanged.clip(1e-9), 1)
        return np.floor(np.clip(rates * cover, _RECORDS * records, _RECORDS_IN_SEASON * records))

    def demand(
        self, problem: Problem, rows: Sequence[int], day: float, unit_days: float
    ) -> list[tuple[float, BatchSizes, float]]:
        """Each item's units per time unit, batches and error, over a lead time and a cycle from `day`."""
        return self._demand(problem, rows, day, unit_days, self._cycle(problem, rows, day, unit_days))

    def _demand(
        self, problem: Problem, rows: Sequence[int], day: float, unit_days: float, cycle: float
    ) -> list[tuple[float, BatchSizes, float]]:
        lead = np.array([item.lead_time for item in problem.items])[:, None] * unit_days
        starts, cover = day + np.linspace(0, max(self.hold - self.periods.length, 0), 4), lead + cycle
        means = self.units(rows, starts + cover) - self.units(rows, starts)
        means *= 1 - self._past_helping(rows, starts, lead, cycle)
        mean, (lumpiness, drift) = means.mean(axis=1).clip(0), self.spreads[:, list(rows)]
        some = np.maximum(mean, 1e-150)
        beyond = (lumpiness - [self.batches[row].dispersion for row in rows]) / some
        most = _SHARE_OF_RECORD * np.maximum(self._records(rows, cover[:, 0]), mean) / some
        of_level = np.minimum(drift + beyond, most.clip(max=math.sqrt(MOST_UNCERTAINTY)) ** 2)
        of_lifts = self._lift_doubt(rows, starts, starts + cover).mean(axis=1)
        uncertainty = of_level + of_lifts + (1 + drift) * means.var(axis=1) / some**2
        found = []
        for at, (item, row) in enumerate(zip(problem.items, rows, strict=True)):
            batch, rate = self.batches[row], float(f"{mean[at] / cover[at, 0] * unit_days:.12g}")
            if self.bases[row] in ("typed", "none"):
                batch, variance = item.batch, item.demand_error**2 + of_lifts[at]
                found.append((rate, batch, round(variance**0.5, 4) if of_lifts[at] else item.demand_error))
            else:
                variance = min(max(uncertainty[at], 0), MOST_UNCERTAINTY) if drift[at] and rate else 0.0
                found.append((rate, batch, round(math.sqrt(variance), 4)))
        return found

    def _past_helping(self, rows: Sequence[int], days: Floats, lead: Floats, cycle: float) -> Floats:
        """The share of the demand that orders on these days cover which belongs to a season they miss."""
        rates, days = self.rates[list(rows)], np.maximum(days, self.end) + 0 * lead
        after = max(cycle, _OUT_OF_SEASON)
        ordered, arrived, covered, later = (
            self._unchanged(rates, days + time) for time in (0, lead, lead + cycle, lead + after)
        )
        rate = np.maximum((covered - arrived) / cycle, (later - arrived) / after)
        return np.asarray(
            (arrived - ordered - _SEASON_ENDS * rate * lead).clip(0) / (covered - ordered + 1e-300)
        )

    def _records(self, rows: Sequence[int], days: Floats) -> Floats:
        """The most that each item has sold in so many days. Infinite in its first half year of sales."""
        totals, length = cumulative(self.periods.units[list(rows)]), self.periods.length
        spans = np.round(days / length).clip(1, totals.shape[1] - 1).astype(np.int64)
        firsts = (np.arange(totals.shape[1]) - spans[:, None]).clip(0)
        most = (totals - np.take_along_axis(totals, firsts, 1)).max(axis=1) * days / (spans * length)
        is_seasoned = np.count_nonzero(totals, axis=1) * length >= YEAR / 2 - 1
        return np.where(is_seasoned & [self.bases[row] == "sales" for row in rows], most, math.inf)

    def _cycle(self, problem: Problem, rows: Sequence[int], day: float, unit_days: float) -> float:
        """The days that an order should last: those with the least cost a day (Silver and Meal, 1973)."""
        lead = np.array([item.lead_time for item in problem.items])[:, None] * unit_days
        holding = np.array([item.holding_cost for item in problem.items])
        yearly = np.diff(self.units(rows, np.array([day, day + YEAR])))[:, 0] * unit_days / YEAR
        costed = [
            replace(item, demand=rate, batch=self.batches[row], shortage_cost=1.0)
            for item, row, rate in zip(problem.items, rows, yearly.tolist(), strict=True)
            if rate and item.holding_cost
        ]
        if not costed:
            return YEAR / 12
        times = economic_cycle(costed, joint_cost_with_freight(problem, costed)) * unit_days * _CYCLES
        pieces = np.diff(holding @ self.units(rows, day + lead + np.append(0, times)))
        fixed = holding @ yearly / unit_days * (times[0] / _CYCLES[0]) ** 2 / 2
        costs = (fixed + np.cumsum(pieces * (times + np.append(0, times[:-1])) / 2)) / times
        cycle = min(
            times[np.argmax(np.append(np.diff(costs) > 0, True))], (problem.max_wait or math.inf) * unit_days
        )
        return float(max(cycle, (problem.order_interval or 0) * unit_days, 1))


def _carried_on(
    earlier: Prospect, evidence: Evidence, day: float, rate: float, now: Prospect
) -> tuple[float, Prospect]:
    """The units a day and the prospect of an item that has an earlier forecast in place of a history.

    `rate` and `now` are what that forecast's weeks make of this day and these terms. In the week that it was
    made, and under the same terms, it stands as it was, so that a saved plan reads back the same.
    """
    kept, typed = (evidence.maximum or 0) if earlier.may_stop else math.inf, evidence.demand or rate
    has_same_terms = now.lead == earlier.lead and 1 / _OTHER_CYCLE < now.cycle / earlier.cycle < _OTHER_CYCLE
    if has_same_terms and abs(day - evidence.prospect_day) < WEEK and not evidence.changes:
        return typed, replace(earlier, kept=kept)
    longer = (now.lead + now.cycle) / (earlier.lead + earlier.cycle)
    most = np.floor(earlier.most * max(1, longer, longer * rate / typed))
    return rate, replace(now, drift=earlier.drift, may_stop=earlier.may_stop, kept=kept, most=float(most))
