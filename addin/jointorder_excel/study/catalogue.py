"""What an ERP's item table says beyond one row for each live item, in our units: dead and replaced items,
locations, several suppliers, prices per 100 and purchase units. Each step changes the entries' values.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from jointorder import BatchSizes
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.checks import YES_NO
from jointorder_excel.inputs.values.units import words
from jointorder_excel.phrases import counted
from jointorder_excel.study.items import Entry, supplier_key

RETIRED = "retired"  # the key of an entry's reason for never being ordered
_DEAD = frozenset(
    "discontinued discontinue disc obsolete disabled inactive blocked archived deleted dead eol "
    "retired closed superseded replaced delisted terminated gesperrt ausgelaufen".split()
)
_DEAD_PHRASES = ("end of life", "not active", "do not", "no longer", "phase out", "phased out", "run out")
_ALIVE = frozenset(
    {"active", "new", "live", "released", "current", "enabled", "ok", "normal", "stocked", "aktiv"}
)
_BATCH_KEYS = ("batch_mean", "batch_sizes")
_FEWEST_BINS = 5  # locations, each with an item or two of its own, before they are taken for shelves


def _name(entry: Entry) -> str:
    return str(entry.values.get("item"))


def _note(findings: Findings, text: str, entries: Sequence[Entry]) -> None:
    if entries:
        findings.notes.append(
            f"{text}: {counted(len(entries), 'item')} ({some([_name(each) for each in entries])})."
        )


def drop_bins(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """A Location that is nearly every item's own is a place on a shelf, and orders nothing."""
    places = {entry.values.get("location") for entry in entries} - {None}
    is_repeated = len({(_name(entry), entry.supplier) for entry in entries}) < len(entries)
    if len(places) >= max(_FEWEST_BINS, len(entries) / 3) and not is_repeated:
        findings.notes.append(
            f"{table.sheet.name}: The locations look like shelves, so they do not order apart."
        )
        for entry in entries:
            entry.values.pop("location", None)


def convert_units(table: Table, entries: Sequence[Entry], findings: Findings) -> None:
    """Afterwards every price and quantity is for one stock unit."""
    boxed = []
    is_net = words(table.header.texts.get(table.header.positions.get("on_hand", -1), "")) == ("available",)
    for entry in entries:
        values = entry.values
        if BAD in values.values():
            continue
        if is_net:
            values.pop("committed", None)
        if (per := values.pop("price_unit", 0)) and values.get("unit_cost"):
            values["unit_cost"] /= per
        factor, bought_in = values.pop("conversion", 0), values.pop("purchase_unit", "")
        if factor and factor != 1:
            for key, usual in (("pack_size", 1), ("minimum_order", 0), ("maximum_order", 0)):
                size = values.get(key, usual)
                if size and (size < factor or not math.isclose(size / factor, round(size / factor))):
                    values[key] = (
                        round(size * factor) if float(size * factor).is_integer() else round(size * factor, 9)
                    )
                    boxed += [entry] if size != usual else []
        elif (
            not factor
            and bought_in
            and words(bought_in) != words(values.get("unit", bought_in))
            and "pack_size" not in values
        ):
            problem = "The item is bought and stocked in different units, and the order is in the stock unit."
            findings.doubts.append(
                table.fault(entry.index, "purchase_unit", problem, "Give a Conversion factor.")
            )
    text = (
        "Pack size, Minimum order and Maximum order are taken as purchase units, and Unit cost as for one "
        "stock unit"
    )
    _note(findings, text, list({entry.index: entry for entry in boxed}.values()))


def retire(
    table: Table, entries: Sequence[Entry], findings: Findings, shares_history: Callable[[str], bool]
) -> None:
    """Give the rows that are never ordered a reason under `RETIRED`, and no demand."""
    for entry in entries:
        values = entry.values
        said = words(status) if isinstance(status := values.get("status"), str) else ()
        is_dead = not _DEAD.isdisjoint(said) or any(phrase in " ".join(said) for phrase in _DEAD_PHRASES)
        if is_dead or values.get("discontinued") is True or values.get("active") is False:
            values[RETIRED] = "discontinued"
        elif said and _ALIVE.isdisjoint(said):
            problem = "This status is not known, so the item is planned."
            findings.doubts.append(
                table.fault(entry.index, "status", problem, 'If it is dead, write "discontinued".')
            )
    _note(
        findings,
        "Marked as discontinued, and so never ordered",
        [each for each in entries if RETIRED in each.values],
    )
    by_code: dict[tuple[str, object], list[Entry]] = {}
    for entry in entries:
        by_code.setdefault((_name(entry).casefold(), entry.values.get("location")), []).append(entry)
    _choose_suppliers(table, [rows for rows in by_code.values() if len(rows) > 1], findings, shares_history)
    _hand_over(table, entries, by_code, findings)
    for entry in entries:
        if RETIRED in entry.values:
            entry.values["demand"] = 0.0


def _choose_suppliers(
    table: Table, shared: Sequence[list[Entry]], findings: Findings, shares_history: Callable[[str], bool]
) -> None:
    both, guessed = [], []
    for listed in shared:
        rows = [entry for entry in listed if RETIRED not in entry.values]
        if len({supplier_key(entry.supplier) for entry in rows}) < 2:
            continue
        said = [supplier_key(str(entry.values.get("preferred", ""))) for entry in rows]
        chosen = [
            entry
            for entry, text in zip(rows, said, strict=True)
            if YES_NO.get(text) or text in ("preferred", "primary") or supplier_key(entry.supplier) in said
        ]
        if len(chosen) > 1:
            problem = "More than one of this item's suppliers is preferred."
            findings.refuse_row(
                chosen[1].index, table.fault(chosen[1].index, "preferred", problem, "Keep one.")
            )
        elif not chosen and shares_history(_name(rows[0])):
            chosen = rows[:1]
            guessed += chosen
        for entry in rows if chosen else ():
            if entry is chosen[0]:
                entry.values["preferred"] = "yes"
            else:
                entry.values[RETIRED] = "bought elsewhere"
        both += [] if chosen else rows[:1]
    remedy = "A Preferred column chooses one"
    _note(findings, f"Under several suppliers, and planned in full for each. {remedy}", both)
    _note(findings, f"Under several suppliers with one history, and bought from the first. {remedy}", guessed)


def _hand_over(
    table: Table, entries: Sequence[Entry], by_code: dict[tuple[str, object], list[Entry]], findings: Findings
) -> None:
    """Note the last successor's row under "heir". One with no Demand of its own takes the old items'."""
    predecessors: dict[int, list[Entry]] = {}
    replaced = [entry for entry in entries if isinstance(entry.values.get("replaced_by"), str)]
    for entry in replaced:
        heir, seen = entry, set[int]()
        while isinstance(code := heir.values.get("replaced_by"), str) and heir.index not in seen:
            seen.add(heir.index)
            rows = by_code.get((code.casefold(), entry.values.get("location")), [heir])
            heir = min(rows, key=lambda row: RETIRED in row.values)
        if heir.index in seen:
            problem = "The successor is not in the item table, or the successors lead back to this item."
            findings.refuse_row(
                entry.index, table.fault(entry.index, "replaced_by", problem, "Correct the code.")
            )
            continue
        entry.values |= {RETIRED: "replaced", "heir": table.sheet.first_row + heir.index}
        if entry.values.get("demand"):
            # Each supplier that the successor is bought from is planned in full.
            for row in [row for row in rows if RETIRED not in row.values] or [heir]:
                predecessors.setdefault(row.index, []).append(entry)
    heirs = [entry for entry in entries if entry.index in predecessors]
    _note(
        findings,
        "A successor's own Demand counts, and that of the items it replaces is not added to it",
        [heir for heir in heirs if heir.values.get("demand")],
    )
    for heir in heirs:
        if not heir.values.get("demand"):
            heir.values |= _inherited(heir, predecessors[heir.index])
            if heir.values["demand"] is BAD:
                problem = "This item takes the demand of one that it replaces, whose row has a fault."
                findings.refuse_row(
                    heir.index, table.fault(heir.index, "demand", problem, "Correct that row.")
                )
    _note(
        findings,
        "Replaced, so that the successor has its history and stock",
        [each for each in replaced if "heir" in each.values],
    )


def _inherited(heir: Entry, predecessors: Sequence[Entry]) -> dict[str, Any]:
    """The sum of their demand and, unless the successor has its own, their customers' batches."""
    # An item that is listed under several suppliers has its whole demand in each row. The preferred
    # one counts, or else the first.
    ranked = sorted(predecessors, key=lambda entry: entry.values.get("preferred") != "yes")
    old = list({_name(entry).casefold(): entry.values for entry in reversed(ranked)}.values())
    if any(values.get(key) is BAD for values in old for key in ("demand", *_BATCH_KEYS)):
        return {"demand": BAD}
    demand = math.fsum(values["demand"] for values in old)
    batches = [{key: values[key] for key in _BATCH_KEYS if key in values} for values in old]
    if any(key in heir.values for key in _BATCH_KEYS):
        return {"demand": demand}
    if all(batch == batches[0] for batch in batches):
        return {"demand": demand, **batches[0]}
    # Unlike batches become the geometric one that keeps the variance of their sum. With a mean batch of
    # m, that variance is (2m - 1) times the demand.
    variance = 0.0
    for values in old:
        sizes = values.get("batch_sizes") or BatchSizes.geometric(max(values.get("batch_mean", 1), 1))
        variance += values["demand"] * sizes.dispersion
    return {"demand": demand, "batch_mean": (variance / demand + 1) / 2}
