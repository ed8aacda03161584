"""Units of measure as exports spell them: each, box, "Case of 24", kg."""

from functools import lru_cache

from jointorder_excel.inputs.values.units import words

_SPELLINGS = {
    "each": "ea pc pcs pce piece pieces no nos unit units un item items st stk stuck",
    "box": "boxes bx",
    "case": "cases cs",
    "carton": "cartons ctn ct",
    "pack": "packs pk pkg pck packet",
    "pair": "pairs pr",
    "dozen": "dozens dz doz",
    "roll": "rolls rl",
    "set": "sets",
    "kg": "kgs kilo kilogram kilograms",
    "t": "ton tonne",
    "lb": "lbs",
    "l": "ltr litre litres liter liters",
    "m": "mtr metre metres meter meters",
}
_NAME_OF = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_MEASURES = frozenset({"kg", "t", "lb", "l", "gal", "m", "sqm", "ft", "yd"})
PACKAGING = frozenset({"box", "case", "carton", "pack", "pallet", "dozen"})
_PIECES_IN = {"each": 1, "pair": 2, "dozen": 12, "gross": 144}


@lru_cache(maxsize=256)
def _parsed(unit: str | None) -> tuple[str, tuple[str, ...]]:
    """The unit's name and the figures beside it. What QuickBooks adds in brackets is its short form."""
    said = words(unit or "")
    names = [_NAME_OF.get(word, word) for word in said if word.isalpha()]
    return next(iter(names), ""), tuple(word for word in said if word[0].isdecimal())


def are_same(one: str | None, other: str | None) -> bool:
    return bool(one and other) and _parsed(one) == _parsed(other)


def is_packaging(unit: str) -> bool:
    """Whether it is a box, a case or the like, which holds several pieces."""
    return _parsed(unit)[0] in PACKAGING


def is_a_measure(unit: str | None) -> bool:
    """Whether it is a weight, a length or the like, of which a part can be sold. A "25 kg" bag is not."""
    name, figures = _parsed(unit)
    return name in _MEASURES and (not figures or (name == "m" and words(unit or "")[0] == "m"))


def pieces_in(unit: str | None) -> int | None:
    """How many single pieces the unit's own name says that it holds."""
    name, figures = _parsed(unit)
    has_measure = not _MEASURES.isdisjoint(_NAME_OF.get(word, word) for word in words(unit or ""))
    if len(figures) == 1 and figures[0].isdecimal() and not has_measure:
        return int(figures[0]) or None
    return None if figures else _PIECES_IN.get(name)
