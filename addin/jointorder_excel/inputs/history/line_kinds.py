"""Which lines are sales, which undo one, and which are other movements of stock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Fault, InputError, quoted, some
from jointorder_excel.inputs.history.ledgers import ISSUES, are_issues
from jointorder_excel.inputs.history.model import Floats, Reading
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.checks import parse_mark
from jointorder_excel.inputs.values.units import words

# UNDONE is the sale's own line, marked afterwards. The last wins.
UNKNOWN, SALE, RETURN, UNDONE, OTHER = range(5)
_WORDS = {
    OTHER: "cancelled canceled cancel void voided rejected deleted storniert purchase receipt received "
    "adjustment adjmt transfer reconciliation output scrap quote quotation estimate draft failed expired "
    "inventory count",
    UNDONE: "returned refunded",
    RETURN: "return returns credit refund cancellation rma retoure gutschrift",
    SALE: "sale sales issue issued consumption shipment invoice delivery",
}
_USUAL = frozenset(
    "paid complete completed shipped delivered done fulfilled open closed invoiced posted confirmed "
    "partially pending processing authorized authorised overdue payment sent approved awaiting item order "
    "hold deliver bill billed".split()
)
_OTHER_MOVEMENTS = (
    "bill",
    "check",
    "stock entry",
    "g per l account",
    "resource",
    "fixed asset",
    "charge item",
)
# SAP's movement types for goods issued to customers or used up. The next number up reverses each.
_SAP_ISSUES = (201, 221, 231, 241, 251, 261, 281, 291, 543, 601, 633)
_SAP_RETURNS = (*(number + 1 for number in _SAP_ISSUES), 651, 653, 655, 657)
# By whose codes they are: the form of all of them, those of a sale, and those of a return.
_CODES = {
    "SAP's": (r"\d{3}", set(map(str, _SAP_ISSUES)), set(map(str, _SAP_RETURNS))),
    "Sage's": ("G[IOR]|[AMD][IO]|WO", {"GO"}, {"GR"}),
    "a stock book's": ("S[LR]|P[UR]", {"SL"}, {"SR"}),
}
_MOST_VALUES = 20  # in a remedy
_CHOOSE = 'To choose, set History sales (--history-sales "{}={}").'


@dataclass
class Kinds:
    """`rows` are indexes into the sheet's."""

    reading: Reading
    header: Header
    rows: np.ndarray

    def of_lines(self, orders: np.ndarray) -> np.ndarray:
        """Each line's kind. Those that are left out are noted. `orders` number their orders, from 1."""
        chosen, kinds = self._chosen(), np.zeros(len(self.rows), dtype=np.int64)
        places = {
            self.header.positions[key]: key
            for key in ("status", "movement", "cancelled")
            if key in self.header.positions
        }
        for place, key in (places | dict.fromkeys(chosen, "chosen")).items():
            cells, which = self.reading.distinct(place, self.rows)
            filled = np.flatnonzero(
                ~np.array([is_missing(cell) for cell in cells], dtype=bool)[which] & (orders > 0)
            )
            said = np.full(orders.max(initial=0) + 1, -1)
            # What stands on an order's first line alone holds for all.
            said[orders[filled[::-1]]] = which[filled[::-1]]
            is_blank = np.array([is_missing(cell) for cell in cells], dtype=bool)[which]
            which = np.where(is_blank & (said[orders] >= 0), said[orders], which)
            own = self._of_values(place, key, cells, chosen.get(place))
            for at in np.flatnonzero(own >= UNDONE):
                reason = "as cancelled" if key == "cancelled" else f"as marked {quoted(cells[at]) or 'blank'}"
                self.reading.leave_out(reason, *self.rows[(which == at) & (kinds < UNDONE)].tolist())
            kinds = np.maximum(kinds, own[which])
        return kinds

    def _chosen(self) -> dict[int, set[tuple[str, ...]]]:
        """The column and the values that History sales names."""
        if not (typed := self.reading.settings.history_sales):
            return {}
        name, _, values = typed.rpartition("=")
        places = [place for place, text in self.header.texts.items() if name and words(text) == words(name)]
        places += [
            place
            for place, meaning in self.header.read.items()
            if meaning.column.key in ("movement", "status")
            and (not name or words(name) == words(meaning.column.name))
        ]
        wanted = {words(value) for value in re.split("[,;]", values) if value.strip()}
        for place in places:
            if wanted & {words(cell_text(cell)) for cell in self.reading.distinct(place, self.rows)[0]}:
                return {place: wanted}
        problem = f"{self.reading.sheet.name} has no such column with any of these values."
        raise InputError(
            [Fault("History sales", "", typed, problem, 'Give its header and values: "Type=Sale,Issue".')]
        )

    def _of_values(
        self, place: int, key: str, cells: Sequence[Cell], chosen: set[tuple[str, ...]] | None
    ) -> np.ndarray:
        texts, name = (
            ["" if is_missing(cell) else cell_text(cell) for cell in cells],
            self.header.texts.get(place, ""),
        )
        if key == "cancelled":
            return np.array([OTHER if parse_mark(cell) else UNKNOWN for cell in cells], dtype=np.int64)
        if chosen:
            kinds = [SALE if words(text) in chosen else OTHER for text in texts]
            return np.array(
                [
                    RETURN if kind == SALE == _kind(text) - 1 else kind
                    for kind, text in zip(kinds, texts, strict=True)
                ]
            )
        is_sap = all(re.fullmatch(r"(\d{3})?", text) for text in texts)
        for whose, (form, sales, returns) in _CODES.items() if key == "movement" else ():
            if all(re.fullmatch(form, text) for text in texts if text) and not sales.isdisjoint(texts):
                said = f"{quoted(name)} is read as {whose} codes, so only goods issued and returned count."
                self.reading.note(
                    f"{said} {_CHOOSE.format(name, ','.join(sorted((sales | returns) & set(texts))))}"
                )
                return np.array(
                    [SALE if text in sales else RETURN if text in returns else OTHER for text in texts]
                )
        kinds = [_kind(text, key) for text in texts]
        unknown = [
            quoted(text)
            for text, kind in zip(texts, kinds, strict=True)
            if text and not kind and _USUAL.isdisjoint(words(text))
        ]
        if len(unknown) > 1 and key == "movement" and is_sap:
            problem = f"It is not known which of {some(unknown)} are sales."
            raise InputError(
                [
                    Fault(
                        self.reading.sheet.name,
                        self.reading.sheet.address(self.header.row, place),
                        name,
                        problem,
                        f"{_CHOOSE.format(name, next(filter(None, texts)))} List the values that are sales.",
                    )
                ]
            )
        if unknown and len(set(texts) - {""}) > 1:
            counting = [text for text, kind in zip(texts, kinds, strict=True) if text and kind <= RETURN]
            remedy = _CHOOSE.format(name, ",".join(counting[:_MOST_VALUES]))
            self.reading.check(f"Lines whose {quoted(name)} is {some(unknown)} count as sales. {remedy}")
        return np.array(kinds, dtype=np.int64)

    def signed(self, quantities: Floats, kinds: np.ndarray) -> Floats:
        """Sales positive and returns negative, whichever way the file has them. NaN for what is neither."""
        unknown, sales = quantities[kinds == UNKNOWN], quantities[kinds == SALE]
        is_ledger = are_issues(np.append(unknown, sales)) or (sales.size > 0 and (sales < 0).all())
        if is_ledger:
            self.reading.note(ISSUES)
        received = is_ledger & (kinds == UNKNOWN) & (quantities > 0)
        self.reading.leave_out("as stock received", *self.rows[received].tolist())
        signed = np.where(kinds == RETURN, -np.abs(quantities), -quantities if is_ledger else quantities)
        return np.where(received | (kinds == OTHER) | ((kinds == UNDONE) & (signed > 0)), np.nan, signed)


def _kind(text: str, key: str = "") -> int:
    said = set(words(text))
    if key == "movement" and " ".join(words(text)) in _OTHER_MOVEMENTS:
        return OTHER
    if said == {"sales", "receipt"}:
        return SALE
    if "partially" in said or said >= {"sales", "receipt"}:
        return UNKNOWN
    return next((kind for kind, known in _WORDS.items() if not said.isdisjoint(known.split())), UNKNOWN)
