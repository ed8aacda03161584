"""The line that shows when results are older than their inputs.

It is made of plain formulas, so it also works with macros off, notices inputs that are themselves formulas,
and leaves Undo alone. On the hidden sheet each input row is joined into a text with characters c_1..c_n,

    h = (sum of c_i * ((i + 17)^3 mod 65521))^2 mod 999983,

and a fingerprint is the sum of h over the rows. The sum ignores sorting, and the square tells which row a
value is in. A result's line compares the fingerprints that it depends on with their values at the time.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from jointorder_excel.inputs.cells import Sheet, cell_text, column_letter, error_in
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.settings.declared import SETTING
from jointorder_excel.live import blocks
from jointorder_excel.live.blocks import LONGEST_FORMULA, Formula
from jointorder_excel.live.editing import HIDDEN_SHEET, Edit
from jointorder_excel.live.values import values
from jointorder_excel.workbook.wording import STALE

# The first three are the roles of the input columns.
Part = Literal["input", "result", "stock", "history"]
_PARTS: tuple[Part, ...] = ("input", "result", "stock", "history")
_SUM_ROW, _LAST_ROW = 2, 1_048_576
_DAILY = "today last_order_date stock open_orders order_log our_address layout budget".split()
_DAILY_SETTINGS = {SETTING[key].label.casefold() for key in _DAILY}
_SETTINGS_WIDTH, _LONGEST_SETTING = 6, 60
_HEADLINE_COLUMN = 10
_JOIN = '&"|"&'
# With the decimal mark made alike, a workbook stays current when it is mailed abroad.
_TEXT = '=SUBSTITUTE({},",",".")'

Terms = Sequence[str]  # the expressions that are joined into one row's text


@dataclass(frozen=True)
class Watched:
    """A table of inputs. `columns` maps the keys of input columns to their places, `key` among them."""

    sheet: Sheet
    key: str
    columns: Mapping[str, int]
    header_row: int


def watch_tables(
    edit: Edit, tables: Iterable[Watched], settings: Sheet | None, of_stock: Iterable[Sheet | None]
) -> None:
    """Point the fingerprints at the tables as they now stand. `of_stock` are lists, such as open orders."""
    texts: dict[Part, list[Terms]] = {
        "input": [],
        "result": [],
        "stock": [_digest(sheet) for sheet in of_stock if sheet],
    }
    for table in tables:
        for part, lines in texts.items():
            lines += _table_texts(table, part)
    for part, text in _settings_texts(settings) if settings else ():
        texts[part].append(text)
    for part, lines in texts.items():
        _write(edit, part, lines)


def watch_history(edit: Edit, sheets: Iterable[Sheet | None]) -> None:
    """The sales, and the lists that bear on the plan."""
    _write(edit, "history", [_digest(sheet) for sheet in sheets if sheet])


def _digest(sheet: Sheet) -> Terms:
    """A list is too long to follow row by row: its count and its sum stand for it."""
    cells = f"{_prefix(sheet)}$A:${column_letter(max(map(len, sheet.rows)) + 1)}"
    return [f"COUNTA({cells})", f'ROUND(SUMIF({cells},"<1E+300"),3)']


def current(edit: Edit, parts: Sequence[Part]) -> str:
    """A condition, for a formula, that holds for as long as these parts stay as they are now."""
    edit.book.app.calculate()
    sums = values(blocks.block(edit.hidden_sheet(), _SUM_ROW, 1, 1, 2 * len(_PARTS)))[0]
    cells = [f"'{HIDDEN_SHEET}'!${column_letter(_hash_column(part))}${_SUM_ROW}" for part in parts]
    total = sum(int(float(cell_text(sums[_hash_column(part) - 1]) or 0)) for part in parts)
    return f"IFERROR({'+'.join(cells)}={total},FALSE)"


def status(condition: str, button: str, fresh: str = '""') -> Formula:
    return Formula(f'=IF({condition},{fresh},"{STALE} Press {button}.")')


def status_with_headline(edit: Edit, condition: str, button: str, headline: str) -> Formula:
    """The headline is kept in a cell of its own, as it would make the formula too long."""
    edit.put(edit.hidden_sheet(), 1, _HEADLINE_COLUMN, [[headline]])
    return status(condition, button, f"'{HIDDEN_SHEET}'!${column_letter(_HEADLINE_COLUMN)}$1")


def _hash_column(part: Part) -> int:
    return 2 * _PARTS.index(part) + 2


def _prefix(sheet: Sheet) -> str:
    return "'" + sheet.name.replace("'", "''") + "'!"


def _references(sheet: Sheet, row: int, columns: Iterable[int]) -> Terms:
    prefix, references = _prefix(sheet), []
    for column in columns:
        reference = f"{prefix}{column_letter(column)}{row}"
        references.append(
            f'IFERROR({reference},"")' if error_in(sheet.cell(row - 1, column - 1)) else reference
        )
    return references


def _table_texts(table: Watched, part: Part) -> list[Terms]:
    keys = [key for key in COLUMN if key in table.columns and key != table.key and COLUMN[key].role == part]
    columns = [
        table.columns[key] for key in (table.key, *keys) if key in table.columns and key != "description"
    ]
    if not keys:
        return []
    texts = [
        _references(table.sheet, row, columns)
        for row in range(table.header_row + 1, len(table.sheet.rows) + 1)
    ]
    letter = column_letter(columns[0])
    return [*texts, [f"COUNTA({_prefix(table.sheet)}{letter}{table.header_row}:{letter}{_LAST_ROW})"]]


def _settings_texts(sheet: Sheet) -> Iterator[tuple[Part, Terms]]:
    for index in range(len(sheet.rows)):
        texts = [cell_text(sheet.cell(index, column)) for column in range(_SETTINGS_WIDTH)]
        labels = [column for column, text in enumerate(texts, 1) if 0 < len(text) <= _LONGEST_SETTING]
        if labels:
            is_daily = texts[labels[0] - 1].casefold() in _DAILY_SETTINGS
            yield "stock" if is_daily else "input", _references(sheet, index + 1, (labels[0], labels[0] + 1))
    yield "input", [f"COUNTA({_prefix(sheet)}A1:A{_LAST_ROW})"]


def _in_steps(terms: Terms, letter: str, top: int) -> list[Formula]:
    """Formulas that join the terms, each short enough for a Mac and each going on from the one before.

    The last gives the text. The others are for the cells of this column from the row `top` on.
    """
    steps: list[Formula] = []
    joined = terms[0]
    for term in terms[1:]:
        if len(_TEXT.format(joined + _JOIN + term)) > LONGEST_FORMULA:
            steps.append(Formula(f"={joined}"))
            joined = f"{letter}{top + len(steps) - 1}"
        joined += _JOIN + term
    return [*steps, Formula(_TEXT.format(joined))]


def _write(edit: Edit, part: Part, texts: Sequence[Terms]) -> None:
    """Each text with its hash beside it and their sum above. Steps and older rows lie further down."""
    column = _hash_column(part)
    text_letter, hash_letter = column_letter(column - 1), column_letter(column)
    total = f"=SUM({hash_letter}{_SUM_ROW + 1}:{hash_letter}{_SUM_ROW + len(texts)})" if texts else "=0"
    rows = [[part, Formula(total)]]
    below, steps = _SUM_ROW + len(texts) + 1, list[Formula]()
    for row, terms in enumerate(texts, _SUM_ROW + 1):
        *earlier, text = _in_steps(terms, text_letter, below + len(steps))
        steps += earlier
        cell = f"{text_letter}{row}"
        places = f"ROW($Z$1:INDEX($Z:$Z,LEN({cell})))"
        weighed = f"SUMPRODUCT(UNICODE(MID({cell},{places},1))*MOD(({places}+17)^3,65521))"
        hashed = f'IF(SUBSTITUTE({cell},"|","")="",0,MOD(MOD({weighed},999983)^2,999983))'
        rows.append([text, Formula(f"=IFERROR({hashed},1)")])
    edit.put(edit.hidden_sheet(), _SUM_ROW, column - 1, [*rows, *([step, None] for step in steps)])
