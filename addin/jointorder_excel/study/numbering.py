"""The numbers of purchase orders. Each follows the highest so far, in that one's style."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from jointorder_excel.inputs.records.lists import LogLine
from jointorder_excel.inputs.tables.table import Table

_BEFORE_THE_FIRST = "JO-0000"  # not PO-, so that it is not taken for one of an ERP's own
_NUMBER = re.compile(r"(.*?)([0-9]{1,15})")


def serial(number: str) -> int:
    """The digits at its end."""
    return int(found[2]) if (found := _NUMBER.fullmatch(number)) else 0


def last_number(logs: Iterable[Table[LogLine]]) -> str:
    return max((line.order_number or "" for log in logs for line in log.records), key=serial, default="")


def numbers_after(last: str) -> Iterator[str]:
    found = _NUMBER.fullmatch(last) or _NUMBER.fullmatch(_BEFORE_THE_FIRST)
    assert found
    return (f"{found[1]}{number:0{len(found[2])}}" for number in count(int(found[2]) + 1))
