"""From the evidence to a forecast: clean the sales, learn the lifts and seasons, and fit the model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand import cleaning
from jointorder.demand.cleaning import SetAside
from jointorder.demand.evidence import Evidence
from jointorder.demand.forecast import Forecast
from jointorder.demand.guesses import Estimate, with_guesses
from jointorder.demand.model import Past, fit_model
from jointorder.demand.observed import SHORTEST_GAP, UNLIKELY_GAP, line_batches, observe
from jointorder.demand.periods import WEEK, Periods
from jointorder.demand.promotions import Lifts, learn_lifts
from jointorder.demand.running import Sums
from jointorder.demand.sales import YEAR, Sales, net_of_returns
from jointorder.demand.season import seasons
from jointorder.problem import BatchSizes

_YEARS_AHEAD = 2.2  # of periods. Later ones repeat the last year
_USUAL_COVER = 4 * WEEK  # for an item that does not give its own
_FADED, _STOPPED = 0.2, 1.0  # of its own average, and customers a year: an item below both has stopped
_NO_SEASON = 0.1  # an index that stays this near 1 adds too little spread to be mistaken for batches
_CHANCE_LUMPINESS = 2.0  # standard errors by which totals must vary too much for single units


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
    flat = np.ones(math.ceil(_YEARS_AHEAD * YEAR / periods.length))
    estimates = [Estimate(0.0, flat)] * len(evidence)
    sold, lifts, set_aside = np.flatnonzero(periods.has_sold).tolist(), None, list[SetAside]()
    if plain:
        for row, seen in ((row, observe(history[row])) for row in sold):
            estimates[row] = Estimate(seen.demand, flat, seen.batch, seen.batch.dispersion, basis="sales")
    else:
        periods, known, lifts, set_aside = _cleaned(evidence, periods)
        if sold:
            past = Past(
                periods.units[sold],
                known[sold],
                periods.raw[sold],
                lifts.index[sold],
                lifts.uncertainty[sold],
                np.array([max((evidence[row].cover or _USUAL_COVER) / periods.length, 1) for row in sold]),
                max(round(hold / periods.length), 1),
                YEAR / periods.length,
            )
            wait = max((end if today is None else today) - end, 0) / periods.length
            for each in set_aside:
                history[each.row] = history[each.row].without(np.array([each.start, each.end]))
            found = _modelled(past, sold, evidence, history, periods, len(flat), wait)
            for row, estimate in zip(sold, found.estimates, strict=True):
                estimates[row] = estimate
            lifts = replace(lifts, uncertainty=lifts.uncertainty * found.lift_weight)
            set_aside += found.collapses
    estimates = with_guesses(estimates, evidence, periods, plain)
    return Forecast(
        evidence,
        periods,
        end,
        hold,
        np.array([each.level * each.season for each in estimates]).reshape(-1, len(flat)),
        np.array([[each.lumpiness for each in estimates], [each.drift for each in estimates]]),
        [each.batch for each in estimates],
        [each.basis for each in estimates],
        sorted(set_aside),
        lifts,
        plain,
    )


def _cleaned(evidence: Sequence[Evidence], periods: Periods) -> tuple[Periods, Floats, Lifts, list[SetAside]]:
    """The periods without the bursts, the share of each that tells of demand, the lifts, and what went.

    A gap must not lower the level that promotions are set against, and a promotion is no burst.
    """
    may_clean, is_sold_out = (
        np.array([(not each.as_is, each.is_sold_out) for each in evidence], bool).reshape(-1, 2).T
    )
    known, length, rows = periods.known, periods.length, np.arange(len(evidence))
    gaps = cleaning.gaps(periods.raw, known, length, is_sold_out)
    gaps = gaps.where(may_clean[gaps.rows])
    known = known * ~gaps.mask(known.shape)
    lifts = learn_lifts(evidence, periods, known)
    plain = periods.raw / lifts.index
    bursts = cleaning.bursts(plain, known, length)
    bursts = bursts.where(may_clean[bursts.rows])
    # One giant period is cut down. A longer burst is unknown, and so is what follows it until the next sale
    # if it was the item's first.
    in_burst, is_giant = bursts.mask(known.shape), bursts.after - bursts.first == 1
    units = periods.raw * ~in_burst
    giants = bursts.rows[is_giant], bursts.first[is_giant]
    units[giants] = cleaning.beside_largest(plain[giants[0]], length)[1] * lifts.index[giants]
    known = known * (~in_burst | (units > 0)) * (units.cumsum(axis=1) > 0)
    listed = gaps.listed("gap", periods, rows) + bursts.listed("burst", periods, rows)
    return replace(periods, units=units), known, lifts, listed


class _Modelled(NamedTuple):
    estimates: list[Estimate]
    collapses: list[SetAside]
    lift_weight: float


def _modelled(
    past: Past,
    rows: list[int],
    evidence: Sequence[Evidence],
    history: Sequence[Sales],
    periods: Periods,
    ahead: int,
    wait: float,
) -> _Modelled:
    """The items in these rows, which have sold, for so many periods ahead."""
    (items, count), length = past.known.shape, periods.length
    categories = [evidence[row].category for row in rows]
    fitted = fit_model(
        past, seasons(past.units / past.lifts, past.known, categories, past.year, count + ahead)
    )
    index = fitted.season.full
    exposure = past.known * past.lifts * index[:, :count]
    collapses = cleaning.collapses(past.units, past.known, past.lifts * index[:, :count], length)
    collapses = collapses.where(np.array([not evidence[row].as_is for row in rows])[collapses.rows])
    has_collapsed = np.isin(np.arange(items), collapses.rows)
    counts = collapses.mask(exposure.shape) | ~has_collapsed[:, None]
    now = Sums.after(past.units * counts, exposure * counts, np.arange(items), np.full(items, count - 1))
    level, excess, drift, lift_weight = fitted.figures(now, past, wait)
    is_steady = fitted.mix is None
    if is_steady:  # the time before the first sale counts too, unless it is too long for chance
        is_before = (past.raw.cumsum(axis=1) == 0) & ~has_collapsed[:, None]
        before, time = (
            (periods.recorded[rows] * is_before * index[:, :count]).sum(axis=1),
            exposure.sum(axis=1),
        )
        is_late = (time / (time + before)) ** np.count_nonzero(past.units, axis=1) < UNLIKELY_GAP
        level = level * time / (time + before * ~(is_late & (before * length >= SHORTEST_GAP)))

    has_faded = level < _FADED * past.units.sum(axis=1) / past.known.sum(axis=1)
    has_faded &= level * past.year < _STOPPED * (1 + excess / 2)
    has_ended = has_collapsed & ~(past.units * counts)[:, -round(past.year / 2) :].any(axis=1)
    noise = _CHANCE_LUMPINESS * np.sqrt(3 / np.count_nonzero(past.known * counts, axis=1))
    lumpiness = np.where(now.lumpiness > 1 + noise, np.minimum(now.lumpiness, 1 + excess), 1).tolist()
    is_flat = is_steady & (np.abs(index - 1).max(axis=1) < _NO_SEASON) & (past.lifts == 1).all(axis=1)
    starts = periods.edges[counts.argmax(axis=1)]
    estimates = []
    for at, row in enumerate(rows):
        sales = history[row].between(starts[at], math.inf) if not has_ended[at] else history[row]
        batch = _batch(sales, lumpiness[at], is_flat[at])
        spread = batch.dispersion if is_steady else 1 + excess[at]
        estimate = Estimate(level[at] / length, index[at, count:], batch, spread, drift[at], "sales")
        if has_faded[at] or has_ended[at]:
            estimate = estimate._replace(level=0.0, basis="stopped", has_collapsed=bool(has_collapsed[at]))
        estimates.append(estimate)
    own = replace(periods, raw=past.raw)
    return _Modelled(estimates, collapses.listed("collapse", own, np.array(rows)), lift_weight)


def _batch(sales: Sales, lumpiness: float, is_flat: bool) -> BatchSizes:
    """Lines show the batches. So do totals that neither drift nor swing. Otherwise their lumpiness does."""
    if not sales.totals:
        return line_batches(sales)
    return observe(sales).batch if is_flat else BatchSizes.geometric(round((lumpiness + 1) / 2, 3))
