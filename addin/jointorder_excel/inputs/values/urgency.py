"""An item's urgency as text: "40:0%; 25:4%; 10:30%; 0:100%"."""

import re
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Unreadable, refuse_error

Points = tuple[tuple[float, float], ...]

_POINT = re.compile(r"\s*([-−]?\d{1,15}(?:[.,]\d+)?)\s*:\s*(\d{1,9}(?:[.,]\d+)?(?:[eE]-?\d\d?)?)\s*(%?)\s*")


def parse_urgency(cell: Cell) -> Points | None:
    """From the highest position down. A share without a % sign is a fraction of 1."""
    if is_missing(cell):
        return None
    refuse_error(cell)
    points = []
    for part in re.split(r"[;|\n]|,\s|(?<=%),", cell_text(cell).strip("; ")):
        if not (found := _POINT.fullmatch(part)):
            raise Unreadable(
                "This urgency is not understood.", "Type positions and shares: 40:0%; 10:30%; 0:100%."
            )
        position, share = (text.replace(",", ".").replace("−", "-") for text in found.group(1, 2))
        points.append((float(position), float(f"{float(share) / (100 if found[3] else 1):.12g}")))
    return tuple(sorted(points, reverse=True))


def format_urgency(points: Sequence[tuple[float, float]]) -> str:
    return "; ".join(f"{position:.15g}:{share * 100:.10g}%" for position, share in points)
