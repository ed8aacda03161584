"""What freight does to one supplier's order today, and why an order waits for more to be needed."""

from typing import NamedTuple

from jointorder import Advice
from jointorder_excel.phrases import money
from jointorder_excel.study.model import Group


class Amounts(NamedTuple):
    """Names a currency only where a supplier has another than the Home one."""

    group: Group
    home: str

    def own(self, amount: float) -> str:
        return money(amount) + f" {self.group.currency}".rstrip() * (self.group.rate != 1)

    def at_home(self, amount: float) -> str:
        return money(amount) + f" {self.home or 'in the Home currency'}" * (self.group.rate != 1)


def on_the_value(amounts: Amounts, advice: Advice, value: float | None, top_up: float) -> str:
    """Why an order has a top-up, and what it pays or saves in freight. The values are in its own currency."""
    terms, own, at_home = amounts.group.terms, amounts.own, amounts.at_home
    freight, free, said = terms.freight or 0, terms.free_freight_from or 0, []
    is_cut = any(line.left_out for line in advice.items)
    if top_up and advice.free_freight_cost is not None:
        said.append(f"Includes a top-up of {own(top_up)} for free freight from {own(free)}.")
        if not is_cut:
            cost = max(advice.free_freight_cost, 0)
            said.append(
                f"That stock costs about {at_home(cost)} to hold, and saves freight of {at_home(freight)}."
            )
    elif top_up and not amounts.group.problem.has_trucks:
        minimum = own(terms.minimum_order_value or 0)
        said.append(f"Includes a top-up of {own(top_up)} for the minimum order value of {minimum}.")
    if advice.freight and free and value is not None:
        why = "" if is_cut else ", and no top-up within the limits costs less than the freight"
        said.append(
            f"It pays freight of {at_home(freight)}: it is {own(free - value)} short of free freight{why}."
        )
    elif advice.freight:
        said.append(f"It pays freight of {at_home(freight)}.")
    return " ".join(said)


def too_small(amounts: Amounts, needed: float, topped_up: float) -> tuple[str, str]:
    """What an order that waits is worth against its goal, and why waiting is best."""
    terms, own = amounts.group.terms, amounts.own
    minimum = terms.minimum_order_value or 0
    if needed >= minimum * (1 - 1e-9):
        against = f"{own(needed)}, and freight is free from {own(terms.free_freight_from or 0)}"
        return against, "Paying it or topping the order up would cost more than waiting"
    against = f"{own(needed)}, against a minimum order value of {own(minimum)}"
    if topped_up >= minimum * (1 - 1e-9):
        return against, "Topping it up would cost more than waiting"
    return (
        against,
        "No top-up reaches that without over a year of an item, or more than keeps or may be ordered",
    )
