"""Headers that are passed over, or taken loosely, where the planner may expect otherwise."""

import difflib
import re

from jointorder_excel.inputs.cells import Sheet, cell_text, is_blank
from jointorder_excel.inputs.columns.headers import LOOSE, header_words
from jointorder_excel.inputs.faults import Fault, fault_at
from jointorder_excel.inputs.records.items import Column
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.values.units import letters_of, take_units, words

_OUR_RESULTS = re.compile(
    r"(Seen: |As typed|Expected (fill|line fill|stock|backorders|time between|order size|error of|trucks)"
    r"|Cost of (joint orders|order lines|holding|backorders|shortages|this item)|Chance in an order|Total "
    r"cost \(per"
    r"|T if you want one|No plan can cost|Share fired|Margin of error|(Basis|Rule|Flags)$|Up to date|⚠)"
)
_MISSPELT = 0.87  # difflib's likeness
_ROWS_LOOKED_AT = 1000
_EASILY_MISTAKEN = {
    "fill_rate_target": "the fill rate achieved so far",
    "order_cost": "the cost of a whole order, which is Joint order cost",
}


def is_our_result(header: str) -> bool:
    return bool(_OUR_RESULTS.match(header))


def header_doubts(sheet: Sheet, header: Header, columns: tuple[Column, ...]) -> list[Fault]:
    """Headers that are misspelt, that may change the answer, or that have two likely meanings."""
    absent = {
        letters_of(column.name): column.name
        for column in columns
        if column.key not in header.positions and column.role == "input" and len(column.name) > 5
    }
    hinted = {word: column.name for column in columns for word in column.hints.split()}
    rows = range(header.last_row + 1, min(header.last_row + _ROWS_LOOKED_AT, len(sheet.rows)))
    doubts = []
    for place, text in header.others.items():
        said = take_units(header_words(text.partition("(")[0][:60]))[1]
        joined = "".join(take_units(words(text.partition("(")[0][:60]))[1])
        if is_our_result(text):
            continue
        if len(joined) > 5 and (close := difflib.get_close_matches(joined, absent, 1, _MISSPELT)):
            problem = f"This column is not used, although it looks like {absent[close[0]]}."
            remedy = (
                "If it is, move it to the items." if joined == close[0] else "If it is, correct its header."
            )
            doubts.append(fault_at(sheet, header.row, place, problem, remedy))
        elif (name := next((hinted[word] for word in said if word in hinted), "")) and not all(
            is_blank(sheet.cell(row, place)) for row in rows
        ):
            problem = f'"{text[:40]}" is not used, although it may change the answer.'
            doubts.append(
                fault_at(sheet, header.row, place, problem, f"If it is {name} or the like, head it so.")
            )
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
