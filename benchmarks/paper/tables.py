"""Markdown tables of our figures beside the paper's, and the checks on the test bed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from statistics import fmean

from benchmarks.markdown import table
from benchmarks.paper.settings import COLUMNS, TEST_BED_POLICIES, Figures, Setting

Results = list[tuple[Setting, Figures]]

# The paper's Tables 4 and 5 for the policies that we have: how much dearer the column is than the row,
# first over the settings where the row wins (with their number), then over all of them.
_PAIRED = ("qst", "qss", "can-order", "pss", "qs", "mp")
_PRINTED_WINS = (
    ("", "1.43 (115)", "1.85 (47)", "1.63 (111)", "4.05 (139)", "4.94 (138)"),
    ("0.94 (24)", "", "3.57 (17)", "0.57 (117)", "2.97 (139)", "3.80 (139)"),
    ("0.85 (8)", "1.01 (38)", "", "0.83 (34)", "3.39 (46)", "5.67 (44)"),
    ("0.85 (28)", "2.48 (22)", "2.66 (21)", "", "3.25 (125)", "3.70 (139)"),
    ("(0)", "(0)", "3.36 (9)", "0.59 (14)", "", "2.38 (91)"),
    ("0.20 (1)", "(0)", "2.91 (11)", "(0)", "2.03 (48)", ""),
)
_PRINTED_MEANS = (
    ("", "1.03", "1.46", "1.13", "4.05", "4.90"),
    ("-1.00", "", "0.32", "0.12", "2.97", "3.80"),
    ("-1.41", "-0.25", "", "-0.27", "2.29", "3.96"),
    ("-1.10", "-0.10", "0.31", "", "2.87", "3.70"),
    ("-3.81", "-2.83", "-2.12", "-2.73", "", "0.86"),
    ("-4.59", "-3.62", "-3.94", "-3.50", "-0.77", ""),
)


def _above(cost: float, other: float) -> float:
    return 100 * (cost / other - 1)


def _spread(percents: Iterable[float]) -> list[str]:
    listed = list(percents)
    return [str(len(listed)), *(f"{each(listed):+.3f}%" for each in (min, fmean, max))]


def full_table(results: Results) -> str:
    """One of the paper's tables, row by row, with each printed figure in brackets."""
    names = [name for name in (*TEST_BED_POLICIES, "printed rule", "bound") if name in results[0][1]]
    rows = []
    for setting, ours in results:
        cells = [
            f"{ours[name]:.2f}" + (f" [{setting.printed[name]:.2f}]" if name in setting.printed else "")
            for name in names
        ]
        levels = f"{ours['Q']:.0f}, {ours['S']:.0f}"
        if rule := setting.printed_rule:
            levels += f" [{rule.quantity_trigger}, {rule.levels[0].order_up_to}]"
        rows.append([setting.label, levels, *cells])
    return table(["setting", "Q, first S", *names], rows)


def pairwise(test_bed: Results, wins_only: bool) -> str:
    """Table 4 if `wins_only`, otherwise Table 5."""
    rows = []
    for row, printed in zip(_PAIRED, _PRINTED_WINS if wins_only else _PRINTED_MEANS, strict=True):
        cells = [f"`{row}`"]
        for column, theirs in zip(_PAIRED, printed, strict=True):
            percents = [_above(ours[column], ours[row]) for _, ours in test_bed]
            wins = [percent for percent in percents if percent > 1e-6]
            over_wins = f"{fmean(wins):.2f} ({len(wins)})" if wins else "(0)"
            mine = over_wins if wins_only else f"{fmean(percents):.2f}"
            cells.append(f"{mine} [{theirs}]" if theirs else "")
        rows.append(cells)
    return table(["", *(f"`{name}`" for name in _PAIRED)], rows)


def summary(results: Results) -> str:
    """For each table, the mean of our costs with the mean of the printed ones in brackets."""
    rows = []
    for number in sorted({setting.table for setting, _ in results}):
        own = [(setting, ours) for setting, ours in results if setting.table == number]
        cells = [str(number), str(len(own))]
        for policy in ("qst", *COLUMNS):
            pairs = [(ours[policy], each.printed[policy]) for each, ours in own if policy in each.printed]
            means = [fmean(side) for side in zip(*pairs, strict=True)]
            cells.append(f"{means[0]:,.1f} [{means[1]:,.1f}]" if pairs else "")
        cells.append(str(sum(each.printed["qst"] < ours["bound"] for each, ours in own)))
        rows.append(cells)
    names = [f"`{policy}`" for policy in ("qst", *COLUMNS)]
    return table(["table", "rows", *names, "printed (Q,S,T) below the bound"], rows)


def gaps(test_bed: Results) -> str:
    rows = [
        [f"`{policy}`", *_spread(_above(ours[policy], ours["bound"]) for _, ours in test_bed)[1:]]
        for policy in TEST_BED_POLICIES
    ]
    return table(["above the bound", "least", "mean", "most"], rows)


def _rival(setting: Setting) -> float:
    """The cheapest published cost. The paper's (Q,S,T) figures are left out, as no rule reaches them."""
    return min(cost for policy, cost in setting.printed.items() if policy != "qst")


def _checks(test_bed: Results) -> Iterator[tuple[str, list[float], bool]]:
    for policy, most in (("pss", 0.2), ("qss", 0.2), ("can-order", 0.3)):
        found = [
            _above(ours[policy], each.printed[policy]) for each, ours in test_bed if policy in each.printed
        ]
        if found:
            yield f"`{policy}` against the published cost", found, max(found) <= most
    for policy, simpler in (("best", TEST_BED_POLICIES[:-2]), ("urgency", ("best",))):
        found = [_above(ours[policy], _rival(each)) for each, ours in test_bed]
        yield (
            f"`{policy}` against the cheapest published rival",
            found,
            max(found) <= 0.2 and fmean(found) < 0,
        )
        found = [
            _above(ours[policy] - ours[f"{policy} error"], min(ours[name] for name in simpler))
            for _, ours in test_bed
        ]
        against = "`best`" if policy == "urgency" else "the policies before it"
        yield f"`{policy}` less its interval, against {against}", found, max(found) <= 1e-9
    found = [_above(min(ours[name] for name in TEST_BED_POLICIES), ours["bound"]) for _, ours in test_bed]
    yield "our cheapest cost against our bound", found, min(found) >= 0
    found = [_above(ours["bound"], each.reference["bound"]) for each, ours in test_bed]
    yield "our bound against the reference bound", found, min(found) >= -0.05
    found = [_above(ours["qs"], each.reference["qs"]) for each, ours in test_bed]
    yield "`qs` against the reference cost", found, max(map(abs, found)) <= 1e-4


def checks(test_bed: Results) -> tuple[str, bool]:
    """The table of comparisons, and whether all are within their limits."""
    results = list(_checks(test_bed))
    rows = [[name + " (OFF)" * (not is_met), *_spread(found)] for name, found, is_met in results]
    below = sum(min(ours["best"], ours["urgency"]) < _rival(each) for each, ours in test_bed)
    count = f"The cheaper of `best` and `urgency` is below the cheapest published rival on {below} settings."
    text = table(["comparison", "settings", "least", "mean", "most"], rows)
    return f"{text}\n\n{count}", all(is_met for *_, is_met in results)
