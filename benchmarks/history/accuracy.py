"""The forecast of a lead time and one period, beside statsforecast's models on the same items."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import jointorder
from benchmarks.history.data import History
from jointorder.arrays import Floats

_ITEMS, _ORIGINS = 200, 4  # a sample, as ETS is slow
_SMOOTHING = 0.2  # both of TSB's


def errors(history: History) -> Iterator[tuple[str, float, float]]:
    """Each method's root mean squared error over the moving average's, and its seconds for one origin."""
    from statsforecast.models import TSB, AutoETS, Theta

    pace, periods = history.pace, history.periods
    cover, year = pace.lead + 1, round(365.25 / periods.length)
    usable = np.flatnonzero(
        periods.raw[:, : history.split - pace.averaged].any(axis=1)
        & periods.recorded[:, history.split :].all(axis=1)
    )
    rows = np.random.default_rng(0).permutation(usable)[:_ITEMS].tolist()
    origins = np.linspace(history.split, periods.raw.shape[1] - cover, _ORIGINS).astype(int).tolist()
    sold = np.array([periods.raw[rows, at : at + cover].sum(axis=1) for at in origins])

    def series(origin: int) -> Iterator[Floats]:
        """From the first sale on, with periods that were not recorded interpolated."""
        for units, known in zip(periods.raw[rows, :origin], periods.recorded[rows, :origin] > 0, strict=True):
            yield np.interp(np.arange(np.argmax(units > 0), origin), np.flatnonzero(known), units[known])

    def predicted(name: str, origin: int) -> Floats:
        if name == "jointorder":
            found = jointorder.forecast([history.evidence[row] for row in rows], 0, history.day(origin))
            return found.units(range(len(rows)), np.array([history.day(origin + cover)]))[:, 0]
        if name == "moving average":
            return np.array([each[-pace.averaged :].mean() * cover for each in series(origin)])
        model: Any = {"ETS": AutoETS(year), "Theta": Theta(year), "TSB": TSB(_SMOOTHING, _SMOOTHING)}[name]
        return np.array([max(model.forecast(each, cover)["mean"].sum(), 0) for each in series(origin)])

    base = 0.0
    for name in ("moving average", "jointorder", "ETS", "Theta", "TSB"):
        with warnings.catch_warnings(action="ignore"):
            start, found = time.perf_counter(), np.array([predicted(name, origin) for origin in origins])
        error = float(np.sqrt(np.mean((found - sold) ** 2)))
        base = base or error
        yield name, error / base, (time.perf_counter() - start) / _ORIGINS
