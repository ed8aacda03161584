"""What the words in a column of statuses or types say of an item, or of an order line."""

import re
from enum import IntEnum
from functools import lru_cache

from jointorder_excel.inputs.values.units import words


def _any_of(phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{phrases.replace(', ', '|')})\b")


def _parts(text: str) -> list[str]:
    """The words of each of the columns that were merged into this text."""
    return [" ".join(words(part)) for part in text.split(";") if part.strip()]


class Life(IntEnum):
    """Of an item. Where several statuses disagree, the last of these wins."""

    ALIVE, UNKNOWN, DEAD = range(3)


_DEAD = _any_of(
    "discontinued?, disc, obsolete, disabled, inactive, blocked, archived, deleted, dead, eol, retired, "
    "closed, superseded, replaced, delisted, terminated, gesperrt, ausgelaufen, end of life, not active, "
    "do not, no longer, phased? out, run out"
)
_ALIVE = _any_of(
    "active, new, live, released, current, enabled, ok, normal, stocked, aktiv, published?, available, "
    "in ?stock, out ?of ?stock, low ?stock, on ?backorder"
)


@lru_cache(maxsize=1024)
def life_of(status: str) -> Life:
    lives = (
        Life.DEAD if _DEAD.search(part) else Life.ALIVE if _ALIVE.search(part) or not part else Life.UNKNOWN
        for part in _parts(status)
    )
    return max(lives, default=Life.ALIVE)


# The whole of a type must be one of these, so that "Service parts" stay stock.
_NOT_GOODS = _any_of(
    "services?, non ?(inventory|stock|stocked|inventoried), untracked, other charge, charge, discount, "
    "subtotal, payment, sales tax( group)?, labou?r, freight, shipping, fee, description( only)?, digital, "
    "gift ?(card|certificate), donation, membership, event, external, variable, category, dien, nlag, "
    ".*virtual, g per l account, resource, fixed asset, comment"
)
_KIT = _any_of("kit( per package)?, bundle, combo, group(ed)?, (inventory )?assembly, composite, set")
_TYPE_FILLER = re.compile(
    r"^item (?=group)| (?:item|product)s?$|(?<=inventory) part$| (?:item |part )?for \w+$"
)


@lru_cache(maxsize=1024)
def stock_kind(item_type: str) -> str:
    """Whether a type is a "kit" of other items, "not goods", as a service is, or else "goods"."""
    parts = [_TYPE_FILLER.sub("", part) for part in _parts(item_type)]
    if any(map(_KIT.fullmatch, parts)):
        return "kit"
    return "not goods" if any(map(_NOT_GOODS.fullmatch, parts)) else "goods"


class Progress(IntEnum):
    """Of an order line. Where several statuses disagree, the last of these wins."""

    OPEN = 0
    PARTLY = 1  # some of it may have come
    UNKNOWN = 2
    HELD = 3
    UNSENT = 4
    BILLED = 5  # which in most systems follows the goods
    COME = 6
    CLOSED = 7


# The first that is found in a status counts.
_PROGRESS = (
    (
        Progress.CLOSED,
        "cancell?ed, cancel, void(ed)?, deleted, rejected, declined, closed, expired, return(ed)?, credit, "
        "drop ?ship(ment)?, storniert, g per l account, resource, fixed asset, charge",
    ),
    (Progress.PARTLY, "part, partial(ly)?, partly, part received, locked, back ?order(ed)?, incomplete"),
    (
        Progress.UNSENT,
        "draft, parked, rfq, quot(e|ation), blanket, planned, requisition, to approve, unapproved, "
        "not (approved|sent), (pending|awaiting|waiting|in|for) (\\w+ )?approval",
    ),
    (Progress.HELD, "hold, held, blocked, suspended, stopped"),
    (
        Progress.OPEN,
        "(not|to|to be|un) ?(yet |fully )?(received?|deliver(ed)?|fulfill?ed|complete), "
        "(pending|awaiting|waiting) (for )?(receipt|delivery)",
    ),
    (
        Progress.COME,
        "received, receipted, delivered, completed?, done, finished, fulfill?ed, arrived, full, "
        "(to|pending) bill",
    ),
    (Progress.BILLED, "billed, invoiced"),
    (
        Progress.OPEN,
        "open, issued, sent, placed, ordered, order, confirmed, approved, authori[sz]ed, accepted, released, "
        "acknowledged, submitted, pending, outstanding, live, active, new, change, shipped, in transit, "
        "dispatched, in progress, processing, overdue, late, printed, purchase, item, invoice, standard, "
        "normal, goods, check in, ^o$",
    ),
)
_PROGRESS_PATTERNS = [(progress, _any_of(phrases)) for progress, phrases in _PROGRESS]


@lru_cache(maxsize=1024)
def progress_of(status: str) -> Progress:
    def of(part: str) -> Progress:
        return next((each for each, said in _PROGRESS_PATTERNS if said.search(part)), Progress.UNKNOWN)

    return max(map(of, filter(None, _parts(status))), default=Progress.OPEN)
