"""One table's codes as another table spells them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property

from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.study.model import ItemRow

OTHER_NAMES = ("other_code", "description")  # the columns by which another table may also name an item
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")


def name_key(name: str | None) -> str:
    """The same for names that differ only in case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name or "").casefold().split())


def _shorter(code: str) -> set[str]:
    """Odoo writes "[H-100] Hinge", and QuickBooks "Hardware:H-100"."""
    found = _CODE_AND_NAME.fullmatch(code)
    return set(found.groups()) if found else {code.rpartition(":")[2].strip()} - {code, ""}


class Codes:
    """Codes to look others up in, whatever their case."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._codes = {code.casefold() for code in codes if code}

    @cached_property
    def _by_other_spelling(self) -> dict[str, set[str]]:
        others: dict[str, set[str]] = {}
        for code in self._codes:
            for spelling in (f"0{code.lstrip('0')}", unicodedata.normalize("NFC", code), *_shorter(code)):
                others.setdefault(spelling, set()).add(code)
        return others

    def find(self, text: str) -> str:
        """This code in lower case or, failing that, the one other that it may stand for, if any."""
        code, others = text.casefold(), self._by_other_spelling
        if code in self._codes or not code:
            return code
        composed = unicodedata.normalize("NFC", code)  # a Mac may write é as e and an accent
        found = others.get(f"0{code.lstrip('0')}") or others.get(composed) or _shorter(code) & self._codes
        return min(found) if len(found) == 1 else ""


class Items:
    """The rows of the item table, as the lines of a list name them."""

    def __init__(self, rows: Sequence[ItemRow], not_stock: Sequence[ItemRow]) -> None:
        self.rows, self._not_stock = rows, not_stock
        self.with_kits = [*rows, *(row for row in not_stock if row.is_kit)]

    def _by(self, key: str) -> dict[str, list[ItemRow]]:
        rows: dict[str, list[ItemRow]] = {}
        for row in (*self.rows, *self._not_stock):
            rows.setdefault((getattr(row, key) or "").casefold(), []).append(row)
        return rows

    @cached_property
    def _lookups(self) -> list[tuple[Codes, dict[str, list[ItemRow]]]]:
        """A line is matched by an item's code, or else by another code or a name that only one item has."""
        unique = (
            {name: rows for name, rows in self._by(key).items() if len({row.code for row in rows}) == 1}
            for key in OTHER_NAMES
        )
        return [(Codes(rows), rows) for rows in (self._by("item"), *unique)]

    def of_code(self, code: str | None) -> list[ItemRow]:
        """Rows that are not stock are among them."""
        return next((rows[found] for codes, rows in self._lookups if (found := codes.find(code or ""))), [])

    @property
    def known(self) -> Known:
        return {"item": self.of_code, "supplier": lambda name: name_key(name) in self._suppliers}

    @cached_property
    def _suppliers(self) -> set[str]:
        return {name_key(row.supplier) for row in self.rows}

    @cached_property
    def _by_category(self) -> dict[str, list[ItemRow]]:
        rows: dict[str, list[ItemRow]] = {}
        for row in self.with_kits:
            rows.setdefault(name_key(row.category), []).append(row)
        return rows

    def find(self, line: Record) -> list[ItemRow]:
        """The rows of the line's item, at any supplier and location named, or else of its category."""
        if (code := getattr(line, "item", None)) is None:
            category = getattr(line, "category", None)
            return self._by_category.get(name_key(category), []) if category else []
        rows = [row for row in self.of_code(code) if row.is_stock or row.is_kit]
        for key in ("supplier", "location"):
            wanted = name_key(getattr(line, key, None))
            rows = [row for row in rows if name_key(getattr(row, key)) == wanted] or rows
        return rows
