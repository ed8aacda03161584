"""When the orders of an outlook are paid for, on each supplier's payment terms."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from jointorder import Outlook
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.values.payment import PaymentTerms, parse_payment_terms
from jointorder_excel.study.model import Study
from jointorder_excel.study.morning import Today
from jointorder_excel.study.results import outlook_in_units


class Cash(NamedTuple):
    """By the first day of each month that the outlook covers to its end, and all that is paid `later`."""

    months: dict[dt.date, float]
    later: float


def cash_of(study: Study, given: Sequence[Today], found: Sequence[Outlook]) -> Cash:
    """For what is on order and what will be. A week's deliveries are taken to come evenly over its days."""
    today, weeks = study.settings.day, len(found[0].orders)
    days = [today + dt.timedelta(day) for day in range(7 * weeks)]
    end, owed = (today + dt.timedelta(7 * weeks)).replace(day=1), 0.0
    months = dict.fromkeys((day.replace(day=1) for day in days if day < end), 0.0)
    for group, morning, outlook in zip(study.groups, given, found, strict=True):
        terms = parse_payment_terms(group.terms.payment_terms or "") or PaymentTerms()
        outlook = outlook_in_units(outlook, group.measure)
        bought = outlook.bought.sum(axis=0)
        prices = [row.home_cost or 0 for row in group.rows] - outlook.discounts.sum(axis=0) / bought.clip(
            1e-9
        )
        # Freight is paid with the goods, so it is spread over them.
        prices *= 1 + outlook.freight.sum() / (bought @ prices or 1)
        on_order = [
            group.measure.units(own.on_order) if own and not terms.in_advance else 0 for own in morning.stock
        ]
        owed += float((bought + on_order) @ prices)
        weekly = (outlook.bought if terms.in_advance else outlook.delivered) @ prices
        daily = np.repeat(weekly / 7, 7)
        if terms.in_advance:  # the first week's is nearly all today's order
            daily[:7] = weekly[0], *[0] * 6
        for day, amount in zip(days, daily.tolist(), strict=True):
            if (due := terms.due(day)) < end:
                months[due.replace(day=1)] += amount
    return Cash(months, max(owed - sum(months.values()), 0))


def terms_checks(study: Study) -> Iterator[str]:
    odd = [
        f"{group.name or 'the supplier'} ({quoted(text)})"
        for group in study.groups
        if (text := group.terms.payment_terms) and not parse_payment_terms(text)
    ]
    if odd:
        yield (
            f"The Payment terms of {some(list(dict.fromkeys(odd)))} are not understood, "
            "so cash takes them as payment "
            'on delivery. Write "30 days", "30 days end of month" or "Prepaid".'
        )
