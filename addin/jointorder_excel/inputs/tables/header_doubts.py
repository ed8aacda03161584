"""Headers that are passed over, or taken loosely, where the planner may expect otherwise."""

import difflib
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Sheet, cell_text
from jointorder_excel.inputs.faults import Fault, fault_at
from jointorder_excel.inputs.tables.columns import COLUMNS
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.tables.headers import LOOSE
from jointorder_excel.inputs.values.units import take_units, words

_OUR_RESULTS = ("seen", "expected", "costof", "plan")
_RETIRED = ("discontinued", "obsolete", "inactive")
_TRUE = ("1", "-1", "true", "yes", "y", "x")
_EASILY_MISTAKEN = {
    "fill_rate_target": "the fill rate achieved so far",
    "order_cost": "the cost of a whole order, which is Joint order cost",
}


def header_doubts(sheet: Sheet, header: Header, indexes: Sequence[int]) -> list[Fault]:
    """Misspelt headers, headers with two likely meanings, and items marked as discontinued."""
    absent = {
        "".join(words(column.name)): column.name
        for column in COLUMNS
        if column.key not in header.positions and column.role == "input" and len(column.name) > 5
    }
    doubts = []
    for place, text in header.others.items():
        said = "".join(take_units(words(text.partition("(")[0][:60]))[1])
        if said in _RETIRED:
            problem = "This item is marked as no longer sold, but is planned like the rest."
            marked = [index for index in indexes if cell_text(sheet.cell(index, place)).lower() in _TRUE]
            doubts += [fault_at(sheet, index, place, problem, "Set its Demand to 0.") for index in marked]
        elif len(said) > 5 and not said.startswith(_OUR_RESULTS):
            for close in difflib.get_close_matches(said, absent, 1, 0.87):
                problem = f"This column is not used, although it looks like {absent[close]}."
                remedy = (
                    "If it is, move it to the items." if said == close else "If it is, correct its header."
                )
                doubts.append(fault_at(sheet, header.row, place, problem, remedy))
    for key, rival in _EASILY_MISTAKEN.items():
        meaning = header.meanings.get(key)
        if meaning and meaning.rank == LOOSE:
            problem = f"This column is read as {meaning.column.name}."
            doubts.append(
                fault_at(sheet, header.row, header.positions[key], problem, f"Rename it if it is {rival}.")
            )
    lone = header.positions.get("must_order") if "order_up_to" not in header.positions else None
    if lone is not None and cell_text(sheet.cell(header.row, lone)) == "s":
        problem = "A small s is the Must order level, and there is no S column."
        doubts.append(fault_at(sheet, header.row, lone, problem, "If S is meant, head it S."))
    return doubts
