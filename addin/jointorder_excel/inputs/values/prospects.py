"""An item's prospect as the text of a cell, so that a fitted table can be planned without its history."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from jointorder import Prospect
from jointorder_excel.inputs.faults import Unreadable

_FIGURES = ("lead", "cycle", "delay", "drift", "most", "may_stop", "is_too_late")
_SAME_DEMAND = 0.005  # as a share. The Demand may have been saved as it was shown


class Earlier(NamedTuple):
    """What a forecast expected, and on which day, if its history had dates."""

    prospect: Prospect
    day: dt.date | None


def format_prospect(prospect: Prospect, demand: float, day: dt.date | None) -> str:
    """Each figure by name, and then the weeks ahead as multiples of the demand, less repeats at the end."""
    shape = prospect.shape
    weeks = shape[: np.append(0, np.flatnonzero(np.diff(shape)) + 1).max() + 1]
    figures = (f"{name} {float(getattr(prospect, name)):.12g}" for name in _FIGURES)
    ahead = " ".join(f"{each:.3g}" for each in weeks)
    return "; ".join(
        [*[f"made {day}"] * bool(day), f"weekly {demand * prospect.week:.6g}", *figures, f"ahead {ahead}"]
    )


def parse_prospect(text: str, demand: float, week: float) -> Earlier | None:
    """None if the planner has typed another Demand since. `week` is in the time unit. Raises Unreadable."""
    try:
        texts = {name: values for name, *values in map(str.split, text.split(";"))}
        day = dt.date.fromisoformat(texts.pop("made")[0]) if "made" in texts else None
        parts = {name: list(map(float, values)) for name, values in texts.items()}
        (weekly,), ahead = parts["weekly"], np.array(parts["ahead"])
        lead, cycle, delay, drift, most, may_stop, is_late = (parts[name][0] for name in _FIGURES)
        is_sound = all(each >= 0 for values in parts.values() for each in values)
        if not (
            is_sound and cycle and ahead.size and math.isfinite(ahead.sum() + lead + cycle + delay + drift)
        ):
            raise ValueError(text)
    except (ValueError, KeyError, IndexError):
        raise Unreadable("This is not as a forecast wrote it.", "Clear the cell.") from None
    if not (demand and math.isclose(weekly, demand * week, rel_tol=_SAME_DEMAND)):
        return None
    prospect = Prospect(
        week,
        Prospect.pack(ahead),
        cycle,
        drift,
        bool(may_stop),
        most=most,
        is_too_late=bool(is_late),
        lead=lead,
        delay=delay,
    )
    return Earlier(prospect, day)
