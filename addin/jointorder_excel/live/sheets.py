"""Finding a live workbook's sheets. A Mac refers to one by its number unless it is asked for by name."""

from contextlib import suppress

from jointorder_excel.live.link import xlwings


def all_sheets(book: xlwings.Book) -> dict[str, xlwings.Sheet]:
    """The worksheets by name. Each stays the same sheet when others are added, moved or deleted."""
    return {name: book.sheets[name] for name in [sheet.name for sheet in book.sheets]}


def find_sheet(book: xlwings.Book, name: str) -> xlwings.Sheet | None:
    names = (sheet.name for sheet in book.sheets)
    return next((book.sheets[each] for each in names if each.casefold() == name.casefold()), None)


def active_sheet(book: xlwings.Book) -> xlwings.Sheet | None:
    """None when a chart sheet is in view, whose name xlwings cannot even tell on a Mac."""
    with suppress(Exception):
        return find_sheet(book, book.sheets.active.name)
    return None


def is_visible(sheet: xlwings.Sheet) -> bool:
    """Windows answers -1, and for a very hidden sheet 2."""
    return sheet.visible in (True, -1)


def activate(sheet: xlwings.Sheet) -> None:
    """Unlike Sheet.activate, this does not fail when the planner has turned to another Excel meanwhile."""
    if not is_visible(sheet):
        sheet.visible = True
    sheet.impl.activate()
