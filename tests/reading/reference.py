"""The reference tables of the manual. Run `python -m tests.reading.reference` to write them again."""

import re
from pathlib import Path

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.columns.column import phrases
from jointorder_excel.inputs.records.items import COLUMN, SupplierTerms
from jointorder_excel.inputs.records.lists import OrderLine
from jointorder_excel.inputs.settings.declared import SETTING, SETTINGS

PAGES = [Path(__file__).parents[2] / "docs" / name for name in ("input.md", "exports.md")]
EXAMPLES = 2  # of a column's other headers. The Columns sheet shows how any header was read


def table(head, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def listed(*lists):
    return [text for _, text in phrases(";".join(lists))]


def columns(declared, with_defaults=True):
    return table(
        ["Column", "Meaning", "Also headed"],
        (
            [
                f"**{column.name}**"
                + (f" ({column.symbol})" if column.symbol not in ("", column.name) else ""),
                column.help
                + (f" `{SETTING[column.key].flag}`" if with_defaults and column.key in SETTING else ""),
                ", ".join([*listed(column.also), *listed(column.loosely, column.doubtfully)][:EXAMPLES]),
            ]
            for column in declared
        ),
    )


def settings():
    return table(
        ["Setting", "Meaning"],
        (
            [
                f"**{setting.label}**" + f" `{setting.flag}`" * bool(setting.flag),
                f"{setting.help} {choices(setting)}".strip(),
            ]
            for setting in SETTINGS
            if not (setting.column or setting.help.startswith("Likewise"))
        ),
    )


def choices(setting):
    named = ", ".join(f"**{each}**" if each == setting.default else each for each in setting.choices)
    return named and f"Choices: {named}."


def sizes():
    rows = {
        "File": f"{limits.FILE_BYTES // 10**6} MB",
        "Workbook, unpacked": f"{limits.UNPACKED_BYTES // 10**6:,} MB, of which "
        f"{limits.DATA_BYTES // 10**6} MB in rows that hold something",
        "Rows, columns and cells of a file": f"{limits.ROWS:,}, {limits.COLUMNS:,} and {limits.CELLS:,}",
        "Items": f"{limits.ITEMS:,}",
        "Demand of one item": f"{limits.DEMAND_PER_YEAR:,.0f} units a year",
        "Batch size or mean": f"{limits.BATCH_SIZE:,}",
        "Lead time, Max wait, T": f"{limits.YEARS} years",
        "A cost": f"{limits.MONEY:g}",
        "Stock, levels, packs and minimums": f"{limits.UNITS:g} units",
        "The smallest demand, time or cost other than 0": f"{limits.SMALLEST:g}",
    }
    return table(["What", "Limit"], rows.items())


def refreshed(page):
    """The page with each table between its marks written from the declarations."""
    tables = {
        "items": columns(each for key, each in COLUMN.items() if key not in SupplierTerms.columns),
        "suppliers": columns(SupplierTerms.columns.values()),
        "open orders": columns(OrderLine.columns.values(), with_defaults=False),
        "settings": settings(),
        "limits": sizes(),
    }
    for name, text in tables.items():
        if found := re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", page, re.DOTALL):
            page = f"{page[: found.start(1)]}\n{text}\n{page[found.end(1) :]}"
    return page


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
