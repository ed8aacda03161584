"""The reasons to look twice at a line of today's order."""

from __future__ import annotations

from collections.abc import Iterator

from jointorder_excel.phrases import amount, counted
from jointorder_excel.views.line_figures import RECENT_WEEKS
from jointorder_excel.views.order_item import OrderItem

_MANY_WEEKS = 52  # of cover. A buyer wants to know why a line holds more
_ABOVE_SALES = 2.0  # times both the recent rate and last year's, at which a forecast is remarked on
_ABOVE_USUAL = 4.0  # times the usual line
_LEFT_OUT = 0.1  # of the forecast. An ordinary target leaves up to so much of a long cycle unserved
_FEW_CUSTOMERS = 3  # a difference of no more than what they take is chance


def line_checks(line: OrderItem, is_priced: bool) -> Iterator[str]:
    """`is_priced` says that other items of the supplier have a Unit cost."""
    row = line.row
    if row.retired:
        return
    if row.is_uncounted:
        yield "The stock file has no figure for it, so " + (
            "it is not ordered." if row.on_hand is None else "its stock is as typed."
        )
    if (row.on_hand or 0) < 0:
        yield "On hand is below 0, which counts as customers waiting."
    if overdue := sum(each.units for each in line.late if each.action == "chase"):
        yield f"{amount(overdue)} on order are overdue, and still count."
    if line.ordered:
        yield from _on_the_quantity(line)
        if is_priced and line.item.unit_cost is None:
            yield "It has no Unit cost."
    for oddity in (each for each in row.oddities if each.kind == "collapse"):
        yield f"Sales have fallen: {oddity.figures}."


def _on_the_quantity(line: OrderItem) -> Iterator[str]:
    figures, item, units = line.figures, line.item, line.ordered
    chance, recent, forecast = _FEW_CUSTOMERS * item.dispersion, figures.sold_recently, figures.forecast or 0
    if line.row.cut:
        yield f"You cut its last line by {amount(line.row.cut)}."
    if recent is not None and figures.days:
        sold = max(recent * figures.days / (7 * RECENT_WEEKS), figures.sold_last_year or 0)
        if line.row.sales is None:
            yield "It has no sales in the history."
        elif figures.first_sale and figures.first_sale < 7 * RECENT_WEEKS:
            yield f"It is new: it first sold {counted(round(figures.first_sale), 'day')} ago."
        elif forecast > _ABOVE_SALES * sold + chance:
            planned = ", and counts what you planned" * bool(line.row.planned)
            also = " and last year's" * (figures.sold_last_year is not None)
            yield f"The forecast is far above recent sales{also}{planned}."
        elif line.stock.position + units > max(recent * _MANY_WEEKS / RECENT_WEEKS, chance):
            yield f"Only {amount(recent)} sold in the last {RECENT_WEEKS} weeks."
    if -(line.safety_stock or 0) - line.advice.for_break > max(_LEFT_OUT * forecast, chance):
        yield "Safety stock is below 0: the plan does not buy for all of the forecast."
    cover = line.weeks_of_cover
    if (
        cover
        and cover > max(_MANY_WEEKS, 2 * (figures.days or 0) / 7)
        and line.stock.position + units > chance
    ):
        causes = {
            "the top-up": line.advice.top_up,
            "a price break": line.advice.for_break,
            "packs and minimums": line.for_packs,
            "safety stock": line.safety_stock,
        }
        cause = max(causes, key=lambda name: causes[name] or 0)
        yield f"The stock will last {counted(round(cover), 'week')}, most of all for {cause}."
    elif units > _ABOVE_USUAL * max(line.advice.usual, item.smallest_line) + chance:
        yield f"This is {units / max(line.advice.usual, item.smallest_line):.0f} times the usual line."
