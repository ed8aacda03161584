"""Numbers and lists as a sentence has them."""

import math
from collections.abc import Sequence


def decimals(size: float) -> int:
    """Two decimals, or as many as show three digits of a small figure."""
    return 2 if not 0 < abs(size) < 0.1 else min(2 - math.floor(math.log10(abs(size))), 12)


def money(amount: float) -> str:
    return f"{amount:,.{decimals(amount)}f}"


def figure(number: float) -> str:
    """About three digits, without trailing zeros or an exponent."""
    if abs(number) >= 99.5 or number == 0:
        return f"{number:,.0f}"
    return f"{number:.{2 - math.floor(math.log10(abs(number)))}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """One decimal, and more where that would round up to a perfect 100%."""
    return f"{share:.3%}" if 0.9995 <= share < 1 else f"{share:z.1%}"


def counted(number: float, noun: str) -> str:
    """As in "1 item", "1,200 items" and "2.5 weeks"."""
    text = f"{number:,}" if isinstance(number, int) else figure(number)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def amount(units: float) -> str:
    """A quantity in full, which for goods sold by measure may have a fraction."""
    return f"{units:,.3f}".rstrip("0").rstrip(".")


def listing(parts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)
