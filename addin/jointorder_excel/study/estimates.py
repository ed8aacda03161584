"""A history cut to the planner's window and fitted, with all that should be said about it."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import jointorder
from jointorder import ItemFit
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, cell_text
from jointorder_excel.inputs.faults import Ambiguous, Fault, InputError, Unreadable, some
from jointorder_excel.inputs.history.model import History, ItemHistory, Key
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.phrases import counted, figure, listing
from jointorder_excel.study.remarks import describe

SHORT_HISTORY = 56  # days


@dataclass(frozen=True)
class Estimate(ItemFit):
    item: ItemHistory


@dataclass(frozen=True)
class Estimates:
    """Every item's fit over the window from `start` to `end`, in days of the history's timeline."""

    history: History
    start: float
    end: float
    items: Mapping[Key, Estimate]
    checks: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def account(self) -> str:
        """What was read, in a sentence."""
        timeline = self.history.timeline
        what = f"totals by {timeline.unit}" if timeline.unit else "dated lines"
        when = timeline.between(self.start, self.end)
        return f"{self.history.source.name}: {what} of {counted(len(self.items), 'item')}, {when}."

    @property
    def document(self) -> dict[str, str | None]:
        """The same for JSON."""
        timeline = self.history.timeline
        return {
            "sheet": self.history.source.name,
            "period": timeline.unit,
            "from": timeline.label(self.start),
            "to": timeline.label(self.end - timeline.period),
        }


def estimate(history: History, settings: Settings) -> Estimates:
    """Fit every item. Raises InputError for a window that holds nothing."""
    start, end = window(history, settings)
    fitted = jointorder.fit([item.sales for item in history.items.values()], start, end)
    pairs = zip(history.items.items(), fitted.items, strict=True)
    items = {key: Estimate(**vars(own), item=item) for (key, item), own in pairs}
    checks, notes = [], _returns_notes(items)
    if parts := [fit.item.code for fit in items.values() if (fit.observed.sales.quantities % 1).any()]:
        notes.append(
            f"Parts of a unit were sold of {counted(len(parts), 'item')} ({some(parts)}). Demand keeps the "
            "fractions. Batches count the whole units that had to be opened."
        )
    if end - start < SHORT_HISTORY:
        checks.append(
            f"The history covers only {counted(round(end - start), 'day')}, so every estimate is rough."
        )
    for flag in fitted.flags:
        notes.append(f"All items together: {describe(flag, history.timeline)}.")
    checks += _poor_fit_check(items) if settings.history_fit == "plain" else []
    return Estimates(history, start, end, items, tuple(checks), tuple(notes))


def without_excluded(history: History, settings: Settings) -> History:
    """The history less the codes that the planner says are not stock."""
    codes = {
        code.strip().casefold(): code.strip() for code in re.split("[,;]", settings.history_exclude or "")
    }
    codes.pop("", None)
    if not codes:
        return history
    items = {key: item for key, item in history.items.items() if key[0] not in codes}
    if not items:
        raise setting_error("history_exclude", settings, Unreadable("No item is left.", "Exclude fewer."))
    gone = [item for key, item in history.items.items() if key not in items]
    if gone:
        history.findings.notes.append(
            f"Left out by History exclude: {some([item.code for item in gone], 20)}."
        )
    if absent := [code for key, code in codes.items() if key not in {own for own, _ in history.items}]:
        history.findings.checks.append(
            f"History exclude names {some(absent)}, which the history does not have."
        )
    empty = {item.row for item in gone}
    rows = [[] if index in empty else row for index, row in enumerate(history.item_sheet.rows)]
    return replace(history, items=items, item_sheet=replace(history.item_sheet, rows=rows))


def time_in_setting(key: str, history: History, settings: Settings) -> float:
    """When the day or period that a setting names begins. Raises InputError."""
    cell: Cell = getattr(settings, key)
    try:
        try:
            return history.timeline.start_of(cell_text(cell))
        except Unreadable as refusal:
            return history.timeline.start_of(_date(cell, key, settings, refusal))
    except Unreadable as refusal:
        raise setting_error(key, settings, refusal) from None


def setting_error(key: str, settings: Settings, refusal: Unreadable) -> InputError:
    place = SETTING[key].flag if key in settings.options else SETTING[key].label
    return InputError([Fault(place or key, "", getattr(settings, key), refusal.problem, refusal.remedy)])


def _date(cell: Cell, key: str, settings: Settings, otherwise: Unreadable) -> dt.date:
    """A month or a year alone stands for its first day, or in History to for its last."""
    text, last = cell_text(cell), key == "history_to"
    if re.fullmatch(r"(19|20)\d\d", text):
        return dt.date(int(text), 12, 31) if last else dt.date(int(text), 1, 1)
    try:
        moment = parse_date(cell, settings.date_order)
    except Unreadable as refusal:
        raise refusal if isinstance(refusal, Ambiguous) else otherwise from None
    if moment is None:
        raise otherwise
    if last and re.fullmatch(r"[^\W_]+[-/. ]+[^\W_]+", text) and moment.day == 1 and "W" not in text.upper():
        return (moment.date() + dt.timedelta(31)).replace(day=1) - dt.timedelta(1)
    return moment.date()


def window(history: History, settings: Settings) -> tuple[float, float]:
    """The days of the history that count. What is dated from Today on does not."""
    timeline = history.timeline
    start, end = 0.0, timeline.end
    if settings.history_from is not None:
        start = max(start, time_in_setting("history_from", history, settings))
    if settings.history_to is not None:
        end = min(end, time_in_setting("history_to", history, settings) + timeline.period)
    if end - start < timeline.period / 2:
        refusal = Unreadable(
            "The window holds none of the history.", f"Choose one within {timeline.between(0, timeline.end)}."
        )
        raise setting_error("history_from" if start else "history_to", settings, refusal)
    if (
        settings.today
        and timeline.first_day
        and (now := timeline.start_of(settings.today)) >= start + timeline.period
    ):
        end = min(end, now)
    return start, end


def oversized(fit: Estimate, history: History) -> Fault | None:
    """The fault of an item whose customers take more than can be planned for."""
    seen = fit.observed
    if max(seen.batch.sizes, default=seen.batch.mean) <= limits.BATCH_SIZE:
        return None
    largest = seen.sales.quantities.argmax()
    problem = (
        f"Its sale of {figure(seen.sales.quantities[largest])} units "
        f"({history.timeline.label(seen.sales.times[largest])}) needs batches above the limit of "
        f"{limits.BATCH_SIZE:,}."
    )
    return Fault(
        history.source.name, "", fit.item.code, problem, "Correct it, or count this item in larger units."
    )


def _returns_notes(items: Mapping[Key, Estimate]) -> list[str]:
    notes = []
    if netted := math.fsum(fit.returns.netted for fit in items.values()):
        notes.append(
            f"Returns and cancellations of {counted(netted, 'unit')} were taken off the sales they undo."
        )
    unmatched = sorted(
        (-fit.returns.unmatched, fit.item.code) for fit in items.values() if fit.returns.unmatched
    )
    if unmatched:
        days = next(iter(items.values())).returns.within_days
        largest = some([f"{figure(-units)} of {code}" for units, code in unmatched], 3)
        notes.append(
            f"Negative quantities larger than the item's sales in the {days:.0f} days before are "
            f"taken as write-offs and left out: {largest}."
        )
    return notes


def flag_counts(items: Mapping[Key, Estimate]) -> Counter[str]:
    """How many items have each kind of flag."""
    return Counter(kind for fit in items.values() for kind in {flag.kind for flag in fit.flags})


def _poor_fit_check(items: Mapping[Key, Estimate]) -> list[str]:
    kinds = flag_counts(items)
    names = {
        "outlier": "outliers",
        "trend": "a trend",
        "season": "a season",
        "uneven": "uneven months",
        "stopped": "no recent sales",
    }
    parts = [f"{counted(kinds[kind], 'item')} with {name}" for kind, name in names.items() if kinds[kind]]
    if not parts:
        return []
    return [
        f"Steady demand is a poor fit for {listing(parts)}. The Flags column of Fit names them. To plan on "
        "part of the history, set History from and History to (--history-from, --history-to)."
    ]
