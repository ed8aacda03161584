"""What the forecast did not take at face value, in a planner's words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jointorder import Sales, SetAside
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.phrases import counted
from jointorder_excel.study.measures import Measure

_NAMED = 10  # items in one warning. Fit lists them all
OVERRULE = "To count an item's sales as they are, write yes in an item column headed History as is."
MEANINGS = {
    "gap": "Taken as a stockout, not as no demand",
    "burst": "Taken as a one-off, as it is far above the item's other sales",
    "collapse": "Sales have fallen so far that only the time since then counts",
    "free": "Left out as a one-off at price 0",
}


class Oddity(NamedTuple):
    """Something in an item's history, in the planner's units. `end` is its last day on the timeline."""

    item: str
    kind: str
    when: str
    end: float
    units: float
    usual: float | None = None

    @property
    def figures(self) -> str:
        rate = " for {:,.0f} at the rate before" if self.kind == "collapse" else " for the usual {:,.0f}"
        usual = "" if self.usual is None else rate.format(self.usual)
        return f"{self.when}, {counted(round(self.units), 'unit')}{usual}"


def of_forecast(item: str, found: SetAside, timeline: Timeline, measure: Measure) -> Oddity:
    when = _when(timeline, max(found.start, 0), found.end - timeline.period)
    return Oddity(item, found.kind, when, found.end, measure.units(found.units), measure.units(found.usual))


def of_free_lines(item: str, lines: Sales, timeline: Timeline) -> Oddity:
    when = _when(timeline, lines.times[0], lines.times[-1])
    return Oddity(item, "free", when, lines.times[-1], float(abs(lines.quantities).sum()))


def _when(timeline: Timeline, first: float, last: float) -> str:
    return " to ".join(dict.fromkeys((timeline.label(first), timeline.label(max(last, first)))))


def sentences(oddities: Sequence[Oddity]) -> Iterator[str]:
    """One for each kind. The latest are named first, as they move today's order most."""
    for kind, meaning in MEANINGS.items():
        latest = sorted((each for each in oddities if each.kind == kind), key=lambda each: -each.end)
        if named := [f"{each.item} ({each.figures})" for each in latest]:
            yield (f"{meaning}: {some(named, _NAMED)}. " + OVERRULE)
