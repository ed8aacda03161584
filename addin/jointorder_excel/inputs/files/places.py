"""Values out of a prepared package, put back where they were before its gaps were closed."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from jointorder_excel.inputs.cells import Cell


@dataclass(frozen=True)
class Places:
    """The true index of each row and column of a sheet whose gaps were closed. None: not moved."""

    rows: Sequence[int] | None = None
    columns: Sequence[int] | None = None

    def restore(self, packed: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
        """The rows at their true places. Empty ones take next to no memory."""
        if self.rows is None or not packed:
            return packed
        rows: list[Sequence[Cell]] = [()] * (self.rows[len(packed) - 1] + 1)
        for index, cells in zip(self.rows, packed, strict=False):
            places = self.columns or range(len(cells))
            filled = [(place, cell) for place, cell in zip(places, cells, strict=False) if cell != ""]
            row: list[Cell] = [""] * (filled[-1][0] + 1 if filled else 0)
            for place, cell in filled:
                row[place] = cell
            rows[index] = row
        return rows


def read_values(package: io.BytesIO) -> list[tuple[str, bool, Sequence[Sequence[Cell]]]]:
    """Each worksheet's name, whether it is hidden, and its rows from A1."""
    package.seek(0)
    with CalamineWorkbook.from_filelike(package) as book:
        package.close()  # calamine has its own copy
        return [
            (
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False),
            )
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]
