"""Payment terms, as suppliers write them: "30 days", "Net 30", "2/10 net 30", "30 EOM" or "Prepaid"."""

import datetime as dt
import re
from typing import NamedTuple

_IN_ADVANCE = re.compile(r"pre-? ?pa|advance|pro ?-?forma|with order|\bc[iw][ao]\b|up ?front")
_AT_ONCE = re.compile(r"\bcod\b|on (delivery|receipt)|upon (delivery|receipt)|immediate|^cash$")
_DISCOUNT = re.compile(
    r"\d+([.,]\d+)? ?(% ?/?|/) ?\d+( ?days?)?,? *(?=n)"
)  # for paying early, which is not assumed
_END_OF_MONTH = re.compile(r"\beom\b|end of (the )?month|month[ -]end")
_TIME = re.compile(r"(?:net|n/?)? ?(\d{1,3}) ?(?:(d|w|m)(?:ays?|eeks?|onths?)?)?(?: net)?")
_DAYS = {"d": 1, "w": 7, "m": 30}


class PaymentTerms(NamedTuple):
    """So many days after the delivery, or after the end of its month. Or else with the order."""

    days: int = 0
    from_month_end: bool = False
    in_advance: bool = False

    def due(self, delivered: dt.date) -> dt.date:
        if self.from_month_end:
            delivered = (delivered.replace(day=1) + dt.timedelta(31)).replace(day=1) - dt.timedelta(1)
        return delivered + dt.timedelta(self.days)


def parse_payment_terms(text: str) -> PaymentTerms | None:
    """None for terms that are not understood, such as a deposit with the rest to follow."""
    text = _DISCOUNT.sub("", " ".join(text.casefold().split()))
    if not re.search(r"\d", text.replace("100%", "")):
        if _IN_ADVANCE.search(text) or _AT_ONCE.search(text):
            return PaymentTerms(in_advance=bool(_IN_ADVANCE.search(text)))
        return PaymentTerms(0, True) if _END_OF_MONTH.fullmatch(text) else None
    rest = re.sub(r"\b(after|from|within)\b|[,+]", " ", _END_OF_MONTH.sub(" ", text))
    found = _TIME.fullmatch(" ".join(rest.split()))
    return found and PaymentTerms(int(found[1]) * _DAYS[found[2] or "d"], bool(_END_OF_MONTH.search(text)))
