"""The words of headers: their abbreviations, their synonyms, and those that are run together."""

import re
from collections.abc import Collection, Iterable, Sequence

from jointorder_excel.inputs.values.currencies import with_one_code
from jointorder_excel.inputs.values.units import words


def _spellings(text: str) -> dict[str, str]:
    """From "word: its other forms; ..." to the word for each form."""
    entries = (entry.split(":") for entry in text.split(";"))
    return {form: word.strip() for word, forms in entries for form in forms.split()}


_ABBREVIATIONS = _spellings(
    "quantity: qty qtty qnty quant; min: minimum; max: maximum; average: avg; cost: costs; "
    "no: num nbr nr number; purchase: purch pur; purchase order: po pos; sales order: so; order: ord; "
    "transaction: txn trans tran trx; description: desc descr dscription; unit of measure: uom um; "
    "received: rcvd recd recvd recv rec; delivery: deliv dlv; delivered: delvd; date: dt; code: cd; "
    "warehouse: whse whs; location: loc; plant: plnt; material: matl; vendor: vend; supplier: supp suppl; "
    "preferred: pref; document: doc; allocated: alloc; available: avail; balance: bal; standard: std; "
    "remaining: rem; return: rtn; issued: iss; currency: curr ccy; weight: wt; point: pt; level: lvl; "
    "group: grp; stock: stk; conversion: conv; amount: amt; reference: ref; cancelled: canceled"
)
_SYNONYMS = _spellings(
    "supplier: vendor; item: product part article material variant variation; code: no id; "
    "stock: inventory; quantity: units pieces pcs; backorder: backordered; return: returned; "
    "issue: issued; purchase: purchasing; category: categories"
)
_FILLER = frozenset({"of", "the", "per", "is", "be"})
# Words that make a column of figures or states something else than units of stock or an order's status.
OTHER_THINGS = frozenset(
    "msrp rrp group price cost value amount rate tax vat discount margin profit revenue money usd % "
    "percent total subtotal "
    "weight gram grams kg length width height depth size volume date time day week month year age "
    "code barcode upc ean gtin isbn mpn hsn sac account phone zip line position sequence priority "
    "min max low safety reorder eoq target alert opening new last previous forecast forecasted projected "
    "sold billed bill invoice invoiced billing payment paid financial".split()
)
_SPACED = {  # as exports write them, and as one word
    r"^(order|invoice)[ _]lines?(_ids)?/": "",
    r"(?<=\w)['’](?=\w)": "",
    r"\bu/m\b|uom": " uom ",
    r"\b([ps])[./] ?o\b": r"\1o",
    r"back[-_ ]order|\bb/o\b": "backorder",
    r"\bo/s\b": "outstanding",
}
_SHORTEST_RUN = 5  # letters. A shorter word is not taken apart


def header_words(text: str) -> tuple[str, ...]:
    """The words of a header, with abbreviations written out and any currency as "usd"."""
    text = with_one_code(text)
    for spaced, together in _SPACED.items():
        text = re.sub(spaced, together, text, flags=re.IGNORECASE)
    return _written_out(words(text))


def _written_out(said: Iterable[str]) -> tuple[str, ...]:
    return tuple(part for word in said for part in _ABBREVIATIONS.get(word, word).split())


def lexicon(texts: Iterable[str]) -> frozenset[str]:
    """The words that are known, given the texts of a table's declaration."""
    declared = (word for text in texts for word in header_words(text))
    return frozenset({*declared, *_ABBREVIATIONS, *_SYNONYMS, *_SYNONYMS.values(), *_FILLER, *OTHER_THINGS})


def concepts(said: Sequence[str], known: Collection[str] = ()) -> frozenset[str]:
    """What some `header_words` are about, whatever their order, number and choice of synonyms."""
    apart = _written_out(part for word in said for part in _taken_apart(word, known))
    singular = (word if word in _SYNONYMS else _singular(word) for word in apart)
    return frozenset(_SYNONYMS.get(word, word) for word in singular) - _FILLER


def _singular(word: str) -> str:
    return word[:-1] if re.fullmatch(r"\w{2,}[^su]s", word) else word


def _taken_apart(word: str, known: Collection[str]) -> list[str]:
    """The fewest known words that make up this one, as in QTYONHAND, or else the word itself."""
    if len(word) < _SHORTEST_RUN or word in known or _singular(word) in known:
        return [word]
    best: dict[int, list[str]] = {0: []}
    for end in range(2, len(word) + 1):
        ways = [
            [*parts, word[at:end]] for at, parts in best.items() if end - at > 1 and word[at:end] in known
        ]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(word), [word])
