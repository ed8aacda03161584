"""The Promotions list: when each item was promoted, and when it will be."""

from collections.abc import Sequence

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.lists import Items, read_list, refuse_line
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.study.items import Entry
from jointorder_excel.study.model import Promoted


def add_promotions(
    sheets: Sequence[Sheet], entries: Sequence[Entry], settings: Settings, findings: Findings
) -> None:
    """Give each entry its "promotions". Old ones name items that are gone, so those are only left out."""
    if not (found := read_list("promotions", sheets, settings, findings)):
        return
    (table, lines), items, unknown = found, Items.of(entries), []
    for line in lines:
        values, places = line.values, table.header.positions
        if fault := _fault(line, "item" if "item" in places else "category"):
            refuse_line(findings, settings, table.fault(line.index, *fault))
        elif rows := items.named(line):
            for row in rows:
                promoted = Promoted(values["first"], values["last"], values.get("discount"))
                row.values.setdefault("promotions", []).append(promoted)
        else:
            unknown.append(values.get("item") or values["category"])
    if unknown:
        findings.notes.append(
            f"{table.sheet.name}: Left out the promotions of items and categories that are not in the item "
            f"table: {some(list(dict.fromkeys(unknown)))}."
        )


def _fault(line: Entry, naming: str) -> tuple[str, str, str] | None:
    """The column, the problem and the remedy, if the line cannot be used."""
    values = line.values
    if not {"item", "category"} & values.keys():
        return naming, "The line does not say what is promoted.", "Give an Item or a Category."
    for key in ("first", "last"):
        if key not in values:
            return key, f"The promotion has no {key} day.", "Type it."
    if values["last"] < values["first"]:
        return "last", "To is before From.", "Put the earlier date first."
    return None
