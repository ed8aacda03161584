"""The rows that are never ordered: dead items, replaced ones, and those bought from another supplier."""

import math
from collections.abc import Callable, Sequence

from jointorder import BatchSizes
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.checks import YES_NO
from jointorder_excel.inputs.values.statuses import Life, life_of
from jointorder_excel.study.catalogue import codes
from jointorder_excel.study.codes import name_key
from jointorder_excel.study.model import ItemRow

BOUGHT_ELSEWHERE = "bought elsewhere"
_BATCH_KEYS = ("batch_mean", "batch_sizes")

_ByCode = dict[tuple[str, str | None], list[ItemRow]]  # by code and location


def retire(items: Table[ItemRow], shares_history: Callable[[ItemRow], bool]) -> None:
    """Give those rows their reason under `retired`, and no demand."""
    by_code: _ByCode = {}
    for row in items.records:
        if is_dead(row):
            row.retired = "discontinued"
        elif row.status and life_of(row.status) is Life.UNKNOWN:
            problem = "This status is not known, so the item is planned."
            items.check(row, "status", problem, 'If it is dead, write "discontinued".', life_of)
        by_code.setdefault((row.code.casefold(), row.location), []).append(row)
    dead = [row for row in items.records if row.retired]
    items.findings.notes += of_items("Marked as discontinued, and so never ordered", codes(dead))
    _choose_suppliers(items, [rows for rows in by_code.values() if len(rows) > 1], shares_history)
    _hand_over(items, by_code)
    for row in items.records:
        if row.retired:
            row.demand = 0.0


def is_dead(row: ItemRow) -> bool:
    """A kit is never bought, so it says nothing that one cannot be."""
    is_inactive = row.active is False and not row.is_kit
    return bool((row.status and life_of(row.status) is Life.DEAD) or row.discontinued or is_inactive)


def _choose_suppliers(
    items: Table[ItemRow], shared: Sequence[list[ItemRow]], shares_history: Callable[[ItemRow], bool]
) -> None:
    both, guessed = [], []
    for listed in shared:
        rows = [row for row in listed if not row.retired]
        if len({name_key(row.supplier) for row in rows}) < 2:
            continue
        said = [name_key(row.preferred) for row in rows]
        chosen = [
            row
            for row, text in zip(rows, said, strict=True)
            if YES_NO.get(text) or text in ("preferred", "primary") or name_key(row.supplier) in said
        ]
        if len(chosen) > 1:
            items.refuse(
                chosen[1], "preferred", "More than one of this item's suppliers is preferred.", "Keep one."
            )
        elif not chosen and shares_history(rows[0]):
            chosen = rows[:1]
            guessed += chosen
        for row in rows if chosen else ():
            if row is chosen[0]:
                row.preferred = "yes"
            else:
                row.retired = BOUGHT_ELSEWHERE
        both += [] if chosen else rows[:1]
    for text, rows in (
        (", and planned in full for each", both),
        (" with one history, and bought from the first", guessed),
    ):
        items.findings.checks += of_items(
            f"Under several suppliers{text}", codes(rows), "A Preferred column chooses one."
        )


def _hand_over(items: Table[ItemRow], by_code: _ByCode) -> None:
    """Give each replaced row its last successor as `heir`. One with no Demand of its own takes the old
    items'.
    """
    predecessors: dict[int, list[ItemRow]] = {}
    replaced = [row for row in items.records if row.replaced_by]
    for old in replaced:
        heir, seen = old, set[int]()
        while heir.replaced_by and heir.row not in seen:
            seen.add(heir.row)
            rows = by_code.get((heir.replaced_by.casefold(), old.location), [heir])
            heir = min(rows, key=lambda row: bool(row.retired))
        if heir.row in seen:
            problem = "The successor is not in the item table, or the successors lead back to this item."
            items.refuse(old, "replaced_by", problem, "Correct the code.")
            continue
        old.retired, old.heir = "replaced", heir.row
        if old.demand or "demand" in old.unread:
            # Each supplier that the successor is bought from is planned in full.
            for row in [row for row in rows if not row.retired] or [heir]:
                predecessors.setdefault(row.row, []).append(old)
    heirs = [row for row in items.records if row.row in predecessors and "demand" not in row.unread]
    text = "A successor's own Demand counts, and that of the items it replaces is not added to it"
    items.findings.checks += of_items(text, codes([heir for heir in heirs if heir.demand]))
    for heir in (heir for heir in heirs if not heir.demand):
        _inherit(items, heir, predecessors[heir.row])
    text = "Replaced, so that the successor has its history and stock"
    items.findings.notes += of_items(text, codes([row for row in replaced if row.heir]))


def _inherit(items: Table[ItemRow], heir: ItemRow, predecessors: Sequence[ItemRow]) -> None:
    """The sum of their demand and, unless the successor has its own, their customers' batches."""
    # An item that is listed under several suppliers has its whole demand in each row. The preferred
    # one counts, or else the first.
    ranked = sorted(predecessors, key=lambda row: row.preferred != "yes")
    old = list({row.code.casefold(): row for row in reversed(ranked)}.values())
    if any(row.unread & {"demand", *_BATCH_KEYS} for row in old):
        heir.unread |= {"demand"}
        problem = "This item takes the demand of one that it replaces, whose row has a fault."
        items.refuse(heir, "demand", problem, "Correct that row.")
        return
    heir.demand = math.fsum(row.demand or 0 for row in old)
    if any(map(heir.has, _BATCH_KEYS)):
        return
    if len({(row.batch_mean, row.batch_sizes) for row in old}) == 1:
        heir.batch_mean, heir.batch_sizes = old[0].batch_mean, old[0].batch_sizes
        return
    heir.batch_mean = merged_batch_mean([(row, 1.0) for row in old])


def merged_batch_mean(sources: Sequence[tuple[ItemRow, float]]) -> float:
    """Of the geometric batch that keeps the variance of these rows' demand, each taken so many times.

    With a mean batch of m, that variance is (2m - 1) times the demand.
    """
    variance = math.fsum(
        (row.demand or 0) * times**2 * (row.batch_sizes or BatchSizes(max(row.batch_mean or 1, 1))).dispersion
        for row, times in sources
    )
    return (variance / math.fsum((row.demand or 0) * times for row, times in sources) + 1) / 2
