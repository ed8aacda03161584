"""What the macros remember between runs: JSON on the hidden sheet, so that it travels with the workbook."""

import json
from dataclasses import asdict, dataclass, field

from jointorder_excel.live import blocks
from jointorder_excel.live.editing import HIDDEN_SHEET, Edit
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.sheets import find_sheet
from jointorder_excel.live.values import values

_COLUMN, _CELLS, _CELL_LENGTH = 12, 100, 8000


@dataclass
class Memory:
    """
    Attributes:
        task: the task whose results stand beside the items.
        triggers: each supplier's Q and T, as last written.
        marked: the sheets on which Check data left marks.
        unrecorded: the date of the Order today sheet, until Record order has taken its lines.
    """

    task: str = "solve"
    triggers: dict[str, dict[str, float | None]] = field(default_factory=dict)
    marked: list[str] = field(default_factory=list)
    unrecorded: str = ""


def recall(book: xlwings.Book) -> Memory:
    sheet = find_sheet(book, HIDDEN_SHEET)
    rows = [] if sheet is None else values(blocks.block(sheet, 1, _COLUMN, _CELLS))
    try:
        return Memory(**json.loads("".join(str(row[0] or "") for row in rows)))
    except (ValueError, TypeError):
        return Memory()


def remember(edit: Edit, memory: Memory) -> None:
    text = json.dumps(asdict(memory))
    starts = range(0, _CELLS * _CELL_LENGTH, _CELL_LENGTH)
    edit.put(edit.hidden_sheet(), 1, _COLUMN, [[text[start : start + _CELL_LENGTH]] for start in starts])
