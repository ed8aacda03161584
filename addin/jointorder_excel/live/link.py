"""The one import of xlwings, and the calls that it does not make alike on Windows and on a Mac."""

from contextlib import suppress
from typing import Any

from jointorder_excel.live import remove_exit_hooks
from jointorder_excel.workbook.wording import ADDIN_NAME

try:
    import xlwings  # noqa: TID251
finally:
    remove_exit_hooks()

__all__ = ["xlwings"]


def on_mac(part: xlwings.Sheet | xlwings.Book) -> bool:
    return type(part.impl).__module__ == "xlwings._xlmac"


def count_filled(sheet: xlwings.Sheet, cells: str) -> Any:
    """Unlike Find and End, COUNTA also sees rows that a filter hides."""
    if on_mac(sheet):
        place = _quoted(f"[{sheet.book.name}]{sheet.name}")
        return sheet.book.app.api.evaluate(name=f"COUNTA({place}!{cells})")
    return sheet.api.Evaluate(f"COUNTA({cells})")


def is_1904(sheet: xlwings.Sheet) -> bool:
    """Whether the workbook counts its dates from 1904."""
    return bool(sheet.book.api.date_1904.get() if on_mac(sheet) else sheet.book.api.Date1904)


def path_or_url(book: xlwings.Book) -> str:
    """`book.fullname`, but without its guess at the local copy of a workbook in the cloud."""
    name = str(book.api.full_name.get() if on_mac(book) else book.api.FullName)
    return name if "://" in name else book.fullname


def run_vba(macro: str, sheet: xlwings.Sheet, *arguments: str) -> None:
    """Run a Sub of JointOrderServices.bas, in the add-in if that is open and otherwise in the workbook.

    Without a workbook's name, Excel may pick the copy in a workbook whose macros are off. With the name of
    a workbook that is not open, it would look for a file to open.
    """
    book = sheet.book
    homes = [book.name]
    with suppress(KeyError):
        homes.insert(0, book.app.books[ADDIN_NAME].name)
    # The bare name is left for an add-in that was renamed.
    *first, last = [*(f"{_quoted(home)}!{macro}" for home in homes), macro]
    for name in first:
        with suppress(Exception):
            book.app.macro(name)(book.name, sheet.name, *arguments)
            return
    book.app.macro(last)(book.name, sheet.name, *arguments)


def _quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"
