"""The forecast of a lead time and one period, beside statsforecast's models on the same items."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import jointorder
from benchmarks.history.data import History
from jointorder.arrays import Floats

_ORIGINS = 4  # few, as ETS is slow
_SMOOTHING = 0.2  # both of TSB's


def errors(history: History) -> tuple[int, dict[str, tuple[float, float]]]:
    """The window of the moving average that errs least, and two figures for each method.

    They are its root mean squared error over that moving average's, and its seconds for one origin.
    """
    from statsforecast.models import TSB, AutoETS, Theta

    pace, periods = history.pace, history.periods
    cover, year = pace.lead + 1, round(365.25 / periods.length)
    # Items that had sold for a quarter of a year, or for a year of months, before the first origin.
    rows = np.flatnonzero(
        periods.raw[:, : history.split - pace.windows[1]].any(axis=1)
        & periods.recorded[:, history.split :].all(axis=1)
    ).tolist()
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
        model: Any = {"ETS": AutoETS(year), "Theta": Theta(year), "TSB": TSB(_SMOOTHING, _SMOOTHING)}[name]
        return np.array([max(model.forecast(each, cover)["mean"].sum(), 0) for each in series(origin)])

    def averaged(window: int, origin: int) -> Floats:
        return np.array([each[-window:].mean() * cover for each in series(origin)])

    def error(forecasts: list[Floats]) -> float:
        return float(np.sqrt(np.mean((np.array(forecasts) - sold) ** 2)))

    base, window = min((error([averaged(size, at) for at in origins]), size) for size in pace.windows)
    found = {}
    for name in ("jointorder", "ETS", "Theta", "TSB"):
        with warnings.catch_warnings(action="ignore"):
            start, forecasts = time.perf_counter(), [predicted(name, origin) for origin in origins]
        found[name] = error(forecasts) / base, (time.perf_counter() - start) / _ORIGINS
    return window, found
