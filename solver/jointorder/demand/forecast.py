"""The demand to plan for, for each item and date.

A forecast has three parts: a rate for each period, the batches of real customers, and the error of the rate.
Whatever spread the model finds beyond the batches' is put down to that error, so Q and the number of orders
stay those of real customers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import gammaincinv

from jointorder.arrays import Floats
from jointorder.demand.model import fit_model
from jointorder.demand.observed import SHORTEST_GAP, UNLIKELY_GAP, line_batches, listed, observe
from jointorder.demand.periods import WEEK, Periods, without_freaks
from jointorder.demand.sales import YEAR, Sales, net_of_returns
from jointorder.demand.season import cumulative, seasons
from jointorder.problem import BatchSizes, Problem, economic_cycle

# The variance of a rate over its square. Beyond it a target asks for stock without end.
MOST_UNCERTAINTY = 1.5
_YEARS_AHEAD = 2.2  # of periods. Later ones repeat the last year
_FADED, _STOPPED = 0.2, 1.0  # of its own average, and customers a year: an item below both has stopped
_CHANCE_LUMPINESS = 2.0  # standard errors by which totals must vary too much for single units
_TYPED_CUSTOMERS, _LITTLE_HISTORY = 2.0, 6.0  # customers that a typed Demand is worth, and that end it
_DAYS_A_CUSTOMER = 14.0  # however many buy, a short history is worth no more than this
_GUESS_ERROR = 0.7  # of a rate that rests on no sales of the item's own
_GUESSED_SIZES = 6  # of a batch that rests on the Max alone
_USUALLY_SOLD = 0.8  # of a category's items. Otherwise an item without sales is taken as dead, not as new
_CYCLES = np.geomspace(0.05, 4, 40)  # times the economic cycle

Basis = Literal["sales", "stopped", "typed", "sales and typed", "maximum", "category", "none"]


class Change(NamedTuple):
    """What the planner knows between two days: demand times `factor`, plus `units` spread over the time."""

    start: float
    end: float
    factor: float = 1.0
    units: float = 0.0


@dataclass(frozen=True)
class Evidence:
    """What is known of one item. Times are in days, on the clock of the sales.

    Attributes:
        demand: typed, in units a day. It counts until the item has some sales of its own.
        maximum: the planner's present Max.
        cover: the lead time and an order cycle, roughly. The spread is fitted for the items' median.
    """

    sales: Sales | None = None
    category: str = ""
    demand: float | None = None
    maximum: int | None = None
    changes: tuple[Change, ...] = ()
    cover: float | None = None


@dataclass(frozen=True, eq=False)
class Forecast:
    """For a list of items, from day `end` on.

    Attributes:
        rates: units a day, as (items, periods), before any changes.
        spreads: variance over mean of the units sold in a time is `spreads[0] + spreads[1] x mean`.
        bases: what each rests on. With "typed" and "none" the item keeps the demand that it has.
        hold: the days for which levels are to last.
    """

    evidence: Sequence[Evidence]
    periods: Periods
    end: float
    hold: float
    rates: Floats
    spreads: Floats
    batches: Sequence[BatchSizes]
    bases: Sequence[Basis]

    def units(self, rows: Sequence[int], days: Floats) -> Floats:
        """The units expected from `end` to each day. `days` has one row for all, or one for each."""
        rates, length = self.rates[list(rows)], self.periods.length
        days = np.broadcast_to(np.maximum(days, self.end), (len(rates), days.shape[-1]))
        totals = cumulative(rates) * length

        def to(time: Floats, some: slice) -> Floats:
            years = np.maximum(np.ceil((time - self.end - length * rates.shape[1]) / YEAR), 0)
            place = np.clip((time - self.end - years * YEAR) / length, 0, rates.shape[1] - 1e-9)
            whole = place.astype(np.int64)
            found = np.take_along_axis(totals[some], whole, 1) + (
                place - whole
            ) * length * np.take_along_axis(rates[some], whole, 1)
            return found + years * YEAR * rates[some, -round(YEAR / length) :].mean(axis=1, keepdims=True)

        units = to(days, slice(None))
        for at, changes in enumerate(self.evidence[row].changes for row in rows):
            if changes:
                edges = np.unique(
                    np.maximum(
                        [self.end, *days[at], *(day for each in changes for day in each[:2])], self.end
                    )
                )
                pieces = np.diff(to(edges[None], slice(at, at + 1))[0])
                within = [(edges[:-1] >= each.start) & (edges[1:] <= each.end) for each in changes]
                pieces *= np.prod(
                    [np.where(inside, each.factor, 1) for each, inside in zip(changes, within, strict=True)],
                    axis=0,
                )
                for each, inside in zip(changes, within, strict=True):
                    pieces += inside * np.diff(edges) * each.units / (each.end - each.start)
                units[at] = np.interp(days[at], edges, np.append(0, np.maximum(pieces, 0).cumsum()))
        return units

    def band(self, rows: Sequence[int], days: Floats, share: float) -> tuple[Floats, Floats, Floats]:
        """Between each of these days and the next: the mean, and the range that holds `share` of outcomes."""
        mean = np.diff(self.units(rows, days), axis=1)
        scale = self.spreads[0, list(rows), None] + self.spreads[1, list(rows), None] * mean
        low, high = (
            gammaincinv(np.maximum(mean / scale, 1e-9), (1 + side * share) / 2) * scale for side in (-1, 1)
        )
        return mean, np.floor(low), np.ceil(high.round(6))

    def problem(self, problem: Problem, rows: Sequence[int], day: float, unit_days: float) -> Problem:
        """The problem with the demand that orders from `day` must cover: a lead time and a cycle."""
        items = list(problem.items)
        for at, (rate, batch, error) in enumerate(self.demand(problem, rows, day, unit_days)):
            items[at] = replace(items[at], demand=rate, batch=batch, demand_error=error)
        return replace(problem, items=tuple(items))

    def demand(
        self, problem: Problem, rows: Sequence[int], day: float, unit_days: float
    ) -> list[tuple[float, BatchSizes, float]]:
        """Each item's units per time unit, batches and error."""
        lead = np.array([item.lead_time for item in problem.items])[:, None] * unit_days
        cover = lead + self._cycle(problem, rows, day, lead, unit_days)
        starts = day + np.linspace(0, max(self.hold - self.periods.length, 0), 4)
        means = self.units(rows, starts + cover) - self.units(rows, starts)
        mean = means.mean(axis=1)
        lumpiness, drift = self.spreads[:, list(rows)]
        extra = (1 + drift) * (1 + means.var(axis=1) / np.maximum(mean**2, 1e-300)) - 1
        found = []
        for at, (item, row) in enumerate(zip(problem.items, rows, strict=True)):
            batch, rate = self.batches[row], float(f"{mean[at] / cover[at, 0] * unit_days:.12g}")
            if self.bases[row] in ("typed", "none"):
                found.append((rate, item.batch, item.demand_error))
                continue
            beyond = (lumpiness[at] - batch.dispersion) / max(mean[at], 1e-300)
            error = (
                math.sqrt(min(max(extra[at] + beyond, 0), MOST_UNCERTAINTY)) if drift[at] and rate else 0.0
            )
            found.append((rate, batch, round(error, 4)))
        return found

    def _cycle(
        self, problem: Problem, rows: Sequence[int], day: float, lead: Floats, unit_days: float
    ) -> float:
        """The days that an order should last: those with the least cost a day (Silver and Meal, 1973)."""
        holding = np.array([item.holding_cost for item in problem.items])
        yearly = np.diff(self.units(rows, np.array([day, day + YEAR])))[:, 0] * unit_days / YEAR
        costed = [
            replace(item, demand=rate, batch=self.batches[row], shortage_cost=1.0)
            for item, row, rate in zip(problem.items, rows, yearly.tolist(), strict=True)
            if rate and item.holding_cost
        ]
        if not costed:
            return YEAR / 12
        times = economic_cycle(costed, problem.joint_order_cost) * unit_days * _CYCLES
        pieces = np.diff(holding @ self.units(rows, day + lead + np.append(0, times)))
        fixed = holding @ yearly / unit_days * (times[0] / _CYCLES[0]) ** 2 / 2
        costs = (fixed + np.cumsum(pieces * (times + np.append(0, times[:-1])) / 2)) / times
        cycle = min(
            times[np.argmax(np.append(np.diff(costs) > 0, True))], (problem.max_wait or math.inf) * unit_days
        )
        return float(max(cycle, (problem.order_interval or 0) * unit_days, 1))


def forecast(
    evidence: Sequence[Evidence],
    start: float,
    end: float,
    *,
    today: float | None = None,
    hold: float = 0.0,
    plain: bool = False,
) -> Forecast:
    """Forecast from the sales between two days, for levels that last `hold` days from `today`.

    Nothing from `end` on is looked at, not even a return. `plain` takes the sales at face value.
    """
    nothing = Sales(np.zeros(0), np.zeros(0), np.zeros((0, 2)))
    history = [
        net_of_returns((each.sales or nothing).between(-math.inf, end))[0].between(start, end)
        for each in evidence
    ]
    periods = Periods.of(history, start, end)
    length, count = periods.length, math.ceil(_YEARS_AHEAD * YEAR / periods.length)
    rates, spreads = (
        np.zeros((len(evidence), count)),
        np.array([np.ones(len(evidence)), np.zeros(len(evidence))]),
    )
    batches, sold = [BatchSizes()] * len(evidence), np.flatnonzero(periods.has_sold)
    bases: list[Basis] = ["sales" if any_sold else "none" for any_sold in periods.has_sold]
    if plain or not sold.size:
        for row in sold.tolist():
            seen = observe(history[row])
            rates[row], batches[row], spreads[0, row] = (seen.demand, seen.batch, seen.batch.dispersion)
        indexes = np.ones_like(rates)
    else:
        own = replace(
            periods, units=periods.units[sold], raw=periods.raw[sold], recorded=periods.recorded[sold]
        )
        known = np.where(
            own.units.cumsum(axis=1) > 0,
            np.where(own.units > 0, np.maximum(own.recorded, 0.1), own.recorded),
            0,
        )
        covers = [cover for row in sold.tolist() if (cover := evidence[row].cover)] or [4 * WEEK]
        wait = round(max((end if today is None else today) - end, 0) / length)
        fitted = fit_model(
            own,
            known,
            seasons(
                own.units,
                known,
                [evidence[row].category for row in sold.tolist()],
                YEAR / length,
                known.shape[1] + count,
            ),
            YEAR / length,
            round(float(np.median(covers)) / length),
            range(wait, wait + max(round(hold / length), 1)),
        )
        level, indexes = fitted.level, np.ones_like(rates)
        if fitted.is_steady:  # the time before the first sale counts too, unless it is too long for chance
            before = (own.recorded * (known == 0) * fitted.index[:, :-count]).sum(axis=1)
            time = own.units.sum(axis=1) / level
            is_late = (time / (time + before)) ** np.count_nonzero(own.units, axis=1) < UNLIKELY_GAP
            level = level * time / (time + before * ~(is_late & (before * length >= SHORTEST_GAP)))
        indexes[sold] = fitted.index[:, -count:]
        rates[sold], spreads[:, sold] = (
            level[:, None] * indexes[sold] / length,
            (1 + fitted.excess, fitted.drift),
        )
        noise = _CHANCE_LUMPINESS * np.sqrt(3 / np.count_nonzero(known, axis=1))
        lumpiness = np.where(fitted.lumpiness > 1 + noise, np.minimum(fitted.lumpiness, 1 + fitted.excess), 1)
        is_flat = fitted.is_steady and (fitted.index == 1).all()
        for row, ratio in zip(sold.tolist(), lumpiness.tolist(), strict=True):
            batches[row] = _batch(history[row], ratio, is_flat)
            spreads[0, row] = batches[row].dispersion if fitted.is_steady else spreads[0, row]
        faded = level < _FADED * own.units.sum(axis=1) / known.sum(axis=1)
        for row in sold[faded & (level * YEAR / length < _STOPPED * (1 + fitted.excess / 2))]:
            rates[row], bases[row] = 0, "stopped"
    _add_other_evidence(evidence, periods, plain, indexes, rates, spreads, batches, bases)
    return Forecast(evidence, periods, end, hold, rates, spreads, batches, bases)


def _batch(sales: Sales, lumpiness: float, is_flat: bool) -> BatchSizes:
    """Lines show the batches.

    So do totals that neither drift nor swing, and otherwise their lumpiness does.
    """
    if sales.totals and not is_flat:
        return BatchSizes.geometric(round((lumpiness + 1) / 2, 3))
    sales = replace(sales, quantities=without_freaks(sales.quantities, sales.times))
    return observe(sales).batch if sales.totals else line_batches(sales)


def _add_other_evidence(
    evidence: Sequence[Evidence],
    periods: Periods,
    plain: bool,
    indexes: Floats,
    rates: Floats,
    spreads: Floats,
    batches: list[BatchSizes],
    bases: list[Basis],
) -> None:
    """For items with few sales or none, change the last four in place."""
    has_sold, days = periods.has_sold, periods.recorded.sum(axis=1) * periods.length
    members: dict[str, list[int]] = {}
    for row, each in enumerate(evidence):
        members.setdefault(each.category, []).append(row)
    usual = {
        name: (
            np.median((rates[rows] / indexes[rows])[has_sold[rows], 0]),
            indexes[rows][has_sold[rows]].mean(axis=0),
            has_sold[rows].mean(),
        )
        for name, rows in members.items()
        if name and has_sold[rows].any()
    }
    for row, each in enumerate(evidence):
        level, season, share_sold = usual.get(each.category, (0.0, 1.0, 0.0))
        if not has_sold[row] and each.demand is not None:
            rates[row], bases[row] = each.demand * season, "typed"
        elif plain:
            continue
        elif has_sold[row] and each.demand:
            time = periods.recorded[row, periods.units[row].cumsum() > 0].sum() * periods.length
            customers = min(periods.units[row].sum() / spreads[0, row], time / _DAYS_A_CUSTOMER)
            if customers < _LITTLE_HISTORY and time < YEAR / 2 and bases[row] == "sales":
                worth = _TYPED_CUSTOMERS * (1 - customers / _LITTLE_HISTORY)
                seen = rates[row, 0] / indexes[row, 0]
                rates[row] *= (each.demand / seen) ** (worth / (worth + customers))
                bases[row] = "sales and typed"
        elif each.maximum and not rates[row].any():
            # As if one customer, for any quantity up to the Max, came just before the records.
            batch = batches[row] = listed(
                np.linspace(1, each.maximum, _GUESSED_SIZES).round(), np.ones(_GUESSED_SIZES)
            )
            rates[row], bases[row] = batch.mean / (YEAR + 2 * days[row]) * season, "maximum"
            spreads[:, row] = batch.dispersion, _GUESS_ERROR**2
        elif not days[row] and level and share_sold >= _USUALLY_SOLD:
            rates[row], bases[row], spreads[1, row] = level * season, "category", _GUESS_ERROR**2
