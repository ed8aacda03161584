"""The Promotions list: when each item was promoted, and when it will be."""

from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.records.lists import PromotionLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.codes import Items
from jointorder_excel.study.model import Promoted


def add_promotions(table: Table[PromotionLine], items: Items, _: Settings) -> None:
    """Give each row its `promotions`. Old ones name items that are gone, so those are only left out."""
    unknown = []
    for line in table.sound():
        if not (name := line.item or line.category):
            key = "item" if "item" in table.columns else "category"
            table.refuse(line, key, "The line does not say what is promoted.", "Give an Item or a Category.")
        elif line.first is None or line.last is None:
            key = "first" if line.first is None else "last"
            table.refuse(line, key, f"The promotion has no {key} day.", "Type it.")
        elif line.last < line.first:
            table.refuse(line, "last", "To is before From.", "Put the earlier date first.")
        elif rows := items.find(line):
            for row in rows:
                row.promotions += (Promoted(line.first, line.last, line.discount),)
        else:
            unknown.append(name)
    if unknown:
        table.findings.checks.append(
            f"{table.sheet.name}: Left out the promotions of items and categories that are not planned: "
            f"{some(list(dict.fromkeys(unknown)))}."
        )
