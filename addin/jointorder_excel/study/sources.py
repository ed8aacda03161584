"""Where today's stock, open orders and sales come from, and how old they are."""

import datetime as dt
from typing import NamedTuple

from jointorder_excel.inputs.files.named import matches
from jointorder_excel.inputs.records import lists
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.study.model import Study


class Source(NamedTuple):
    """A file, `saved` so many days ago, or a sheet. `until` is the last day of a history."""

    key: str
    label: str
    name: str
    saved: dt.date | None
    age: int | None
    until: dt.date | None


def sources_of(study: Study) -> list[Source]:
    """Those that are files, and a Stock sheet or a history wherever it is."""
    settings, coming, found = study.settings, study.forecasting, []
    until = coming.timeline.day_at(coming.window[1] - 1) if coming and coming.window else None
    for kind, label in ((lists.STOCK_LIST, "Stock"), (lists.OPEN_ORDERS, "Open orders"), (HISTORY, "Sales")):
        last = until if kind is HISTORY else None
        if kind.key in settings.files and (paths := matches(settings.files[kind.key])):
            saved = dt.date.fromtimestamp(paths[-1].stat().st_mtime)
            # A Today that is typed may be a day long gone or yet to come, and then the clock tells more.
            now = min((day for day in (settings.day, dt.date.today()) if day >= saved), default=saved)
            found.append(Source(kind.key, label, paths[-1].name, saved, (now - saved).days, last))
        elif kind is lists.STOCK_LIST and study.stock_list:
            found.append(
                Source(kind.key, label, f"the sheet {study.stock_list.sheet.name}", None, None, None)
            )
        elif last:
            found.append(Source(kind.key, label, "", None, None, last))
    return found
