"""An item's prospect as the text of a cell, so that a table which a forecast wrote gives the same plan."""

import math

import numpy as np

from jointorder import Prospect
from jointorder_excel.inputs.faults import Unreadable

_FIGURES = ("cycle", "drift", "may_stop", "kept", "most", "is_too_late", "limit", "shortage_share")
_SAME_DEMAND = 0.005  # as a share. The Demand may have been saved as it was shown


def format_prospect(prospect: Prospect, demand: float) -> str:
    """Each figure by name, and then the weeks ahead as multiples of the demand, less repeats at the end."""
    shape = prospect.shape
    weeks = shape[: np.append(0, np.flatnonzero(np.diff(shape)) + 1).max() + 1]
    figures = (f"{name} {float(getattr(prospect, name)):.12g}" for name in _FIGURES)
    ahead = " ".join(f"{each:.3g}" for each in weeks)
    return "; ".join([f"weekly {demand * prospect.week:.6g}", *figures, f"ahead {ahead}"])


def parse_prospect(text: str, demand: float, week: float) -> Prospect | None:
    """None if the planner has typed another Demand since. `week` is in the time unit. Raises Unreadable."""
    try:
        parts = {name: list(map(float, values)) for name, *values in map(str.split, text.split(";"))}
        (weekly,), ahead = parts["weekly"], np.array(parts["ahead"])
        cycle, drift, may_stop, kept, most, is_late, limit, share = (parts[name][0] for name in _FIGURES)
        is_sound = all(each >= 0 for values in parts.values() for each in values)
        if not (is_sound and cycle > 0 and ahead.size and math.isfinite(ahead.sum() + cycle + drift + share)):
            raise ValueError(text)
    except (ValueError, KeyError, IndexError):
        raise Unreadable("This is not as a forecast wrote it.", "Clear the cell.") from None
    if not math.isclose(weekly, demand * week, rel_tol=_SAME_DEMAND):
        return None
    return Prospect(
        week, Prospect.pack(ahead), cycle, drift, bool(may_stop), kept, most, bool(is_late), limit, share
    )
