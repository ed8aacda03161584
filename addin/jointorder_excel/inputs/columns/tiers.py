"""Price breaks as columns: numbered pairs such as "Break 1 quantity" and "Break 1 price", or a column for
each quantity, such as "Price from 100", "500+" and "100-499".
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from jointorder import MOST_BREAKS
from jointorder_excel.inputs.columns.vocabulary import header_words

FROM, TO, PRICE, DISCOUNT = "break_from", "break_to", "break_price", "break_discount"

_ROLES = {  # the first that a header has a word of
    TO: {"max", "to", "upto"},
    DISCOUNT: {"discount", "disc", "off", "rebate"},
    FROM: {"quantity", "units", "min", "moq", "threshold", "from"},
    PRICE: {"price", "cost", "rate"},
}
_BUYING = frozenset({"break", "breaks", "cost", "purchase", "buy", "buying", "supplier", "vendor"})
_FILLER = frozenset("tier level scale unit net each ea pcs per at for or more up and usd % volume".split())
_WORDS = _BUYING.union(_FILLER, *_ROLES.values())
_NUMBER = r"(\d{1,3}(?:[,. ']\d{3})+|\d+)"
_RANGE = re.compile(rf"{_NUMBER} ?(?:-|–|to) ?{_NUMBER}", re.IGNORECASE)
_ONWARD = re.compile(
    rf"(?:@|>=|≥|\bat|\bfrom)[ _]?{_NUMBER}|{_NUMBER} ?(?:units? |pcs )?(?:\+|or more|and up)", re.I
)


class Tier(NamedTuple):
    """What a header says of its column.

    Attributes:
        number: pairs it with the other columns of its break. `units` is the break's quantity instead.
        is_sure: its words are about buying. Other such columns may hold selling prices, or stock by age.
    """

    key: str
    number: int = 0
    units: float | None = None
    is_sure: bool = True


def tiers_among(texts: Mapping[int, str]) -> dict[int, Tier]:
    """By place, those of the headers that make up whole breaks."""
    found = {place: tier for place, text in texts.items() if (tier := _tier(text))}
    numbered: dict[int, dict[int, Tier]] = {}
    for place, tier in found.items():
        if tier.units is None:
            numbered.setdefault(tier.number, {})[place] = tier
    tiers = {place: tier for place, tier in found.items() if tier.units is not None}
    are_quantities = max(numbered, default=0) > MOST_BREAKS  # as in "Price 10" and "Price 100"
    for number, own in numbered.items():
        if len(own) == 2 and {tier.key for tier in own.values()} == {PRICE}:  # "Price break 1" and "Price 1"
            own |= {
                at: tier._replace(key=FROM) for at, tier in own.items() if "break" in header_words(texts[at])
            }
        keys = sorted(tier.key for tier in own.values())
        if FROM in keys and {PRICE, DISCOUNT} & {*keys} and len({*keys}) == len(keys):
            is_sure = any(tier.is_sure for tier in own.values())
            tiers |= {at: tier._replace(is_sure=is_sure) for at, tier in own.items()}
        elif are_quantities and keys in ([PRICE], [DISCOUNT]):
            tiers |= {at: tier._replace(number=0, units=number, is_sure=False) for at, tier in own.items()}
    return tiers


def _tier(text: str) -> Tier | None:
    if not re.search(r"\d", text):
        return None
    found = _RANGE.search(text) or _ONWARD.search(text)
    said = header_words(f"{text[: found.start()]} {text[found.end() :]}" if found else text)
    numbers, words = (
        [word for word in said if word.isdecimal()],
        {word for word in said if not word.isdecimal()},
    )
    if not words <= _WORDS or len(numbers) != (not found):
        return None
    key, is_sure = next((key for key, own in _ROLES.items() if words & own), None), bool(words & _BUYING)
    if not found:
        return Tier(key or FROM, int(numbers[0]), None, is_sure) if key or words else None
    low, *high = (int(re.sub(r"\D", "", each)) for each in found.groups() if each)
    if high and (high[0] <= low or (not words and 1900 < low < 2100 and high[0] < 2100)):
        return None  # a month, or two years
    if key in (FROM, TO) and not words & _ROLES[PRICE]:
        return None
    return Tier(DISCOUNT if key == DISCOUNT else PRICE, 0, low, is_sure)
