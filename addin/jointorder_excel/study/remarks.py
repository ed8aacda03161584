"""What a history shows, in a planner's words."""

import math
from collections.abc import Iterable

from jointorder import Flag
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.history.model import ItemHistory
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.values.units import words
from jointorder_excel.phrases import counted, figure

_CHARGES = frozenset(
    "postage post discount manual freight carriage shipping delivery handling bank charge charges fee fees "
    "commission adjustment and".split()
)


def describe(flag: Flag, timeline: Timeline) -> str:
    """A flag as a phrase that starts with its kind."""
    when, date = timeline.label(flag.time), timeline.date(flag.time)
    month = f"{date:%B}" if date else f"the time around {when}"
    dated_month = f"{month} {date.year}" if date else month
    if flag.kind == "trend":
        if flag.size in (0, math.inf):
            return f"trend, all sales in the {'second' if flag.size else 'first'} half"
        change = f"{figure(flag.size)} times" if flag.size >= 2 else f"{abs(flag.size - 1):.0%}"
        side = "" if flag.size >= 2 else " above" if flag.size > 1 else " below"
        return f"trend, second half {change}{side} the first"
    return {
        "never sold": "never sold",
        "few sales": f"few sales, only {counted(round(flag.size), 'time')}",
        "late start": f"late start, first sold {when}",
        "stopped": f"stopped, last sold {when}",
        "outlier": f"outlier, {counted(flag.size, 'unit')} {'in' if timeline.unit else 'on'} {when}",
        "season": f"season, {month} is {flag.size:.1f} times the average",
        "uneven": f"uneven months, {dated_month} was {flag.size:.1f} times the average",
    }[flag.kind]


def look_like_charges(planned: Iterable[ItemHistory]) -> list[str]:
    """Invoice lines hold charges as well as goods. They are named, and left for the planner to exclude."""
    charges = [item for item in planned if (said := words(item.description)) and _CHARGES.issuperset(said)]
    if not charges:
        return []
    named = some([f"{item.code} ({item.description})" for item in charges])
    codes = ",".join(item.code for item in charges)
    return [
        f"These look like charges, not stock: {named}. "
        f'To leave them out, set History exclude (--history-exclude "{codes}").'
    ]
