"""Each item's level and spread, with weights that are fitted to the catalogue's own past errors.

Demand over an item's cover is negative binomial, with mean μ and variance μ (1 + e + c μ). Each of μ over
the season, e and c is a positive mix of a few figures of the item's past (`running`). The weights are the
same for all items, and are fitted by likelihood to the totals that followed past origins, over about each
item's own cover. Recent origins count more, and so do busy items. Real tails are heavier, so e and c are then
widened.

Steady demand, which is the plain mean, and no shared season are kept unless a richer model clearly wins.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.demand.likelihood import fit_weights, log_chance, mixed, widening
from jointorder.demand.periods import cumulative
from jointorder.demand.running import Sums
from jointorder.demand.season import Season

_ORIGINS, _HALF_LIFE = 20_000, 0.7  # fitted on; years, of their chance of being picked
_COVER_SCATTER = 0.4  # in logarithms. The true cover is not known yet, and the fit must see how c varies
_BUSY = 0.5  # an origin weighs its level to this power, as an error on a busy item is more units
_WILD = 3.0  # times the squared errors of the next worst item
_CLEAR_MARGIN, _MARGIN_SHARE = 4.0, 0.002  # of log-likelihood, and of it per origin
_MANY_ITEMS = 20  # from here a season of one year is believed, and one-offs are taken to recur on some item


class Past(NamedTuple):
    """What the model is fitted to. Times are in periods, and the first four are (items, periods).

    Attributes:
        units, known: the sales, and the share of each period that counts, without what was set aside.
        raw: the sales as they were.
        lifts, lift_uncertainty: the index of promotions, and each item's variance of a lift over its square.
        covers: each item's lead time and order cycle.
        hold: how long levels last.
    """

    units: Floats
    known: Floats
    raw: Floats
    lifts: Floats
    lift_uncertainty: Floats
    covers: Floats
    hold: int
    year: float


class Figures(NamedTuple):
    """By item: units a period at index 1, e, and c. `lift_weight` is the factor on a lift's uncertainty."""

    level: Floats
    excess: Floats
    drift: Floats
    lift_weight: float


class Fitted(NamedTuple):
    """The season that won, the logarithms of the weights unless demand is steady, and the widening.

    A wild item is left out of the fit for the others. `wild` has its row, and the fit that it keeps.
    """

    season: Season
    mix: Floats | None
    widening: float = 1.0
    wild: "tuple[int, Fitted] | None" = None

    def figures(self, now: Sums, past: Past, wait: float) -> Figures:
        """For orders from so many periods after the history's end. That wait adds to the spread alone."""
        if self.mix is None:
            return Figures(now.mean, now.lumpiness - 1, now.steady_drift, 1.0)
        reach = (wait + (past.hold - 1 + past.covers) / 2) / past.year
        level, excess, drift = mixed(self.mix, now.terms(past.covers, reach, 0 * reach), 1.0)
        level = np.minimum(
            level, now.highest_mean
        )  # what other items sell cannot raise it beyond its own past
        lifted = mixed(self.mix, now.terms(past.covers, reach, 0 * reach + 1), 1.0)[2] - drift
        found = Figures(level, excess * self.widening, drift * self.widening, lifted[0] * self.widening)
        if self.wild:
            row, own = self.wild[0], self.wild[1].figures(now, past, wait)
            found.level[row], found.excess[row], found.drift[row] = (
                own.level[row],
                own.excess[row],
                own.drift[row],
            )
        return found


class _Trials(NamedTuple):
    """Forecasts that could have been made: of an item, after an origin, for `spans` periods after `waits`."""

    rows: Ints
    origins: Ints
    waits: Ints
    spans: Ints

    @classmethod
    def drawn(cls, past: Past) -> "_Trials":
        count, rng = past.known.shape[1], np.random.default_rng(0)
        rows, origins = np.nonzero(past.known[:, :-1])
        longest, chances = max(count // 4, 1), 0.5 ** ((count - origins) / past.year / _HALF_LIFE)
        spans = np.round(past.covers[rows] * rng.lognormal(0, _COVER_SCATTER, len(rows))).clip(1, longest)
        waits = rng.integers(0, past.hold, len(rows)).clip(0, longest)
        is_picked = rng.random(len(rows)) * chances.sum() < chances * _ORIGINS
        trials = cls(rows, origins, waits, spans.astype(np.int64))
        trials = trials.where(is_picked & (origins + waits + spans < count))
        return trials.where(trials.ahead(past.known) > trials.spans / 2)

    def where(self, is_kept: np.ndarray) -> "_Trials":
        return _Trials(*(each[is_kept] for each in self))

    def ahead(self, values: Floats) -> Floats:
        """The totals over the times that are forecast."""
        totals, begins = cumulative(values), self.origins + 1 + self.waits
        return np.asarray(totals[self.rows, begins + self.spans] - totals[self.rows, begins])


def fit_model(past: Past, seasons: Sequence[Season]) -> Fitted:
    """`seasons` are without a shared season, and then perhaps with one."""
    trials, (items, count) = _Trials.drawn(past), past.known.shape
    if not trials.rows.size:
        return Fitted(seasons[0], None)
    sold, cover = trials.ahead(past.units), float(np.median(trials.spans))
    reach = (trials.waits + trials.spans / 2) / past.year
    promoted = 1 - trials.ahead(past.known) / trials.ahead(past.known * past.lifts)
    margin = cover * _CLEAR_MARGIN + _MARGIN_SHARE * len(sold)
    # One year cannot test a season. That many items share it is then the evidence.
    preferred = int(items >= _MANY_ITEMS and count <= 1.5 * past.year)
    tried: list[tuple[float, Fitted, list[Floats], Floats]] = []
    for number, season in enumerate(seasons):
        exposure = past.known * past.lifts * season.unseen
        then, time = Sums.after(past.units, exposure, trials.rows, trials.origins), trials.ahead(exposure)
        if not number:
            weights = (then.recent_mean * cover + 1) ** _BUSY
            weights /= weights.mean()
        cost, steady = margin * (number != preferred), time * then.mean
        extra = then.lumpiness - 1 + then.steady_drift * steady + 1e-6
        terms = then.terms(
            trials.spans.astype(float), reach, promoted**2 * past.lift_uncertainty[trials.rows]
        )
        mix, score = fit_weights(terms, time, sold, weights)
        tried.append(
            (cost - float(weights @ log_chance(sold, steady, extra)), Fitted(season, None), terms, time)
        )
        tried.append((cost + margin - score, Fitted(season, mix), terms, time))
    _, best, terms, time = min(tried, key=lambda each: each[0])
    if best.mix is None:
        return best
    mix, happened = best.mix, trials.ahead(past.raw) if items >= _MANY_ITEMS else sold
    if (row := _wild_row(mixed(mix, terms, time), sold, weights, trials.rows)) is not None:
        mix, best = (
            fit_weights(terms, time, sold, weights * (trials.rows != row))[0],
            best._replace(wild=(row, best)),
        )
    return best._replace(mix=mix, widening=widening(*mixed(mix, terms, time), happened, trials.rows))


def _wild_row(
    predicted: tuple[Floats, Floats, Floats], sold: Floats, weights: Floats, rows: Ints
) -> int | None:
    """The item, if any, that is forecast so much worse than all others that it would decide the fit."""
    mean, excess, drift = predicted
    misses = np.bincount(rows, weights * (sold - mean) ** 2 / (mean * (1 + excess + drift * mean)))
    is_wild = np.count_nonzero(misses) > 2 and misses.max() > _WILD * np.sort(misses)[-2]
    return int(misses.argmax()) if is_wild else None
