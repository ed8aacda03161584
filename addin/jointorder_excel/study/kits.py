"""Kits: sold as one, and bought as their parts. The parts take over a kit's demand and stock."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from jointorder_excel.inputs.faults import Fault
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.lists import KitLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.catalogue import STOCK_FIGURES, codes
from jointorder_excel.study.codes import Items, name_key
from jointorder_excel.study.model import InKit, ItemRow
from jointorder_excel.study.retiring import is_dead, merged_batch_mean

_PASSED_ON = frozenset({"demand", "batch_mean", "batch_sizes", *STOCK_FIGURES})


class Kit(NamedTuple):
    """One row of a kit, and the units in it of each item that is no kit, by the item's row."""

    row: ItemRow
    parts: list[tuple[ItemRow, float]]


def read_kits(table: Table[KitLine], items: Items, _: Settings) -> list[Kit]:
    """A kit that the item table lacks gets a row of its own at each location, numbered below 0."""
    contents = _contents(table, items)
    kits: list[Kit] = []
    flat: dict[str, dict[str, float]] = {}
    for key, lines in contents.items():
        parts = [
            (row, units)
            for code, units in _flattened(key, contents, flat, [], table, items).items()
            for row in items.of_code(code)
        ]
        rows = items.of_code(lines[0].kit) or [
            ItemRow(item=lines[0].kit, location=place, row=-len(kits) - at, is_stock=False)
            for at, place in enumerate(dict.fromkeys(row.location for row, _ in parts), 1)
        ]
        for row in {name_key(row.location): row for row in reversed(rows)}.values():
            here = [part for part in parts if name_key(part[0].location) == name_key(row.location)]
            kits.append(Kit(row, here or parts * (len({part.location for part, _ in parts}) == 1)))
            kits += [Kit(twin, []) for twin in rows if twin is not row and twin.location == row.location]
    for kit in kits:
        kit.row.is_kit = True
    return kits


def _key(code: str | None, items: Items) -> str:
    return name_key(next((row.code for row in items.of_code(code)), code))


def _contents(table: Table[KitLine], items: Items) -> dict[str, list[KitLine]]:
    """Each kit's lines. A report names the kit on its first line alone."""
    contents: dict[str, list[KitLine]] = {}
    kit = None
    for line in table.records:
        kit = line.kit = line.kit or kit
        if line.unread or not (line.item or line.quantity):
            continue
        if not (line.kit and line.item):
            key = "item" if line.kit else "kit"
            table.refuse(line, key, f"{key.capitalize()} is missing.", "Type its code, or delete the line.")
        elif line.quantity is None and "quantity" in table.columns:
            table.refuse(line, "quantity", "Quantity is missing.", "Type the units in one kit.")
        else:
            contents.setdefault(_key(line.kit, items), []).append(line)
    for line in (line for lines in contents.values() for line in lines):
        if not (items.of_code(line.item) or _key(line.item, items) in contents):
            problem = "This part is not in the item table, so nothing is ordered for it."
            table.check(line, "item", problem, "Check its code.")
    return contents


def _flattened(
    key: str,
    contents: dict[str, list[KitLine]],
    flat: dict[str, dict[str, float]],
    path: list[str],
    table: Table[KitLine],
    items: Items,
) -> dict[str, float]:
    """The units of each item in a kit, through the kits in it. `path` are the kits that lead to this one."""
    if key not in flat:
        units: dict[str, float] = {}
        path = [*path, key]
        for line in contents[key]:
            inner = _key(line.item, items)
            if inner in path:
                circle = " holds ".join(
                    contents[each][0].kit or "" for each in (*path[path.index(inner) :], inner)
                )
                fault = table.fault(
                    line.row, "item", f"Kits form a circle: {circle}.", "Delete one of those lines."
                )
                table.findings.faults.append(fault)  # no row can be skipped in its place
                continue
            held = (
                _flattened(inner, contents, flat, path, table, items) if inner in contents else {inner: 1.0}
            )
            for code, each in held.items():
                units[code] = units.get(code, 0) + each * (line.quantity or 1)
        flat[key] = units
    return flat[key]


def pass_on(kits: Sequence[Kit], items: Table[ItemRow], has_sold: Callable[[ItemRow], bool]) -> None:
    """Give each part its `kits`, their stock and their waiting customers, and their typed demand.

    Where there are sales of the part or of any of its kits, the forecast adds the demand up instead.
    """
    rows, findings, blocked = {row.row: row for row in items.records}, items.findings, []
    live = [kit for kit in kits if kit.parts and not is_dead(kit.row)]
    for kit in live:
        for part, units in kit.parts:
            heirs = [rows[part.heir]] if part.heir in rows else [part] * (part.row in rows)
            for row in heirs:
                blocked += [f"{row.code} in {kit.row.code}"] * (row.retired == "discontinued")
                row.kits += (InKit(kit.row, units),) * (not row.retired)
    for row in (row for row in items.records if row.kits):
        _add_stock(row)
        if not any(map(has_sold, (row, *(each.kit for each in row.kits)))):
            _add_demand(row)
    on_order = [kit.row for kit in live if kit.row.on_order or kit.row.open_orders]
    findings.notes += of_items(
        "Kits are never ordered. Their sales and stock count as those of their parts",
        codes([kit.row for kit in live]),
    )
    findings.checks += of_items("Discontinued, and so not ordered for its kit", blocked)
    findings.checks += of_items(
        "Kits on order do not count as their parts",
        codes(on_order),
        "If the parts will come, list them as on order.",
    )


def faults_of(kits: Sequence[Kit], items: Table[ItemRow]) -> list[Fault]:
    """Those in the cells of kits' rows that their parts depend on."""
    places = {
        items.fault(kit.row.row, key, "", "").cell for kit in kits for key in kit.row.unread & _PASSED_ON
    }
    return [fault for faults in items.refused.values() for fault in faults if fault.cell in places]


def _add_stock(row: ItemRow) -> None:
    def in_kits(figure: Callable[[ItemRow], float | None]) -> float:
        return round(math.fsum((figure(kit) or 0) * units for kit, units in row.kits), 6)

    if row.on_hand is not None and (held := in_kits(lambda kit: max(kit.usable or 0, 0))):
        row.on_hand += held
    if waiting := in_kits(lambda kit: (kit.backorders or 0) - min(kit.usable or 0, 0)):
        row.backorders = (row.backorders or 0) + waiting
    if promised := in_kits(lambda kit: kit.committed):
        row.committed = (row.committed or 0) + promised


def _add_demand(row: ItemRow) -> None:
    sources = [(kit, units) for kit, units in row.kits if kit.demand]
    if sources and not row.unread:
        mean = merged_batch_mean([(row, 1.0), *sources])
        row.demand = (row.demand or 0) + math.fsum((kit.demand or 0) * units for kit, units in sources)
        row.batch_sizes, row.batch_mean = None, mean if mean > 1 else row.batch_mean
