"""Joint replenishment: when to order from a supplier, and how much.

Describe a supplier as a `Problem`, and `solve` it for a `Plan`. The names in `__all__` are the public
interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jointorder.errors import ProblemError
from jointorder.exact.bound import lower_bound
from jointorder.plan import Costs, ItemResult, Plan
from jointorder.planning.calendar import Calendar
from jointorder.planning.comparison import Comparison, compare, likely_saving
from jointorder.planning.curves import CostCurves, ServicePoint, cost_curves, service_curve
from jointorder.planning.sensitivity import Sensitivity, SensitivityCase, sensitivity
from jointorder.planning.solving import evaluate, simulate, solve, warm_up
from jointorder.problem import MOST_BREAKS, BatchSizes, Item, Problem
from jointorder.prospect import Prospect
from jointorder.rule import POLICIES, Levels, Rule

if TYPE_CHECKING:
    from jointorder.demand.cleaning import SetAside
    from jointorder.demand.evidence import Change, Evidence, Promotion
    from jointorder.demand.fitting import Fit, ItemFit, fit
    from jointorder.demand.flags import Flag
    from jointorder.demand.forecast import Forecast
    from jointorder.demand.forecasting import forecast
    from jointorder.demand.sales import Sales
    from jointorder.planning.advice import Advice, ItemAdvice
    from jointorder.planning.backtesting import Backtest, Supplier, Window, backtest
    from jointorder.planning.budget import Budgeted, within_budget
    from jointorder.planning.catalogue import StockPoint, later_rules, relevelled, share_target, stock_curve
    from jointorder.planning.ordering import order
    from jointorder.planning.outlook import Outlook, outlook
    from jointorder.planning.replays import Replay, Score, scores
    from jointorder.planning.supply import Rescheduling, Stock

# fmt: off
__all__ = [  # noqa: RUF022
    "Problem", "Item", "BatchSizes", "MOST_BREAKS", "ProblemError", "POLICIES", "Rule", "Levels",
    "Plan", "Costs", "ItemResult", "solve", "evaluate", "simulate", "lower_bound", "warm_up",
    "compare", "Comparison", "likely_saving", "sensitivity", "Sensitivity", "SensitivityCase",
    "cost_curves", "CostCurves", "service_curve", "ServicePoint",
    "order", "Stock", "Calendar", "Advice", "ItemAdvice", "Rescheduling", "outlook", "Outlook",
    "within_budget", "Budgeted",
    "fit", "Sales", "Fit", "ItemFit", "Flag", "forecast", "Forecast", "Evidence", "Change",
    "Promotion", "SetAside", "Prospect",
    "share_target", "stock_curve", "StockPoint", "later_rules", "relevelled",
    "backtest", "Backtest", "Supplier", "Window", "Replay", "scores", "Score",
]
# fmt: on
_ON_DEMAND = (
    "demand.fitting",
    "demand.evidence",
    "demand.forecasting",
    "planning.advice",
    "planning.ordering",
    "planning.outlook",
    "planning.budget",
    "planning.catalogue",
    "planning.backtesting",
)


def __getattr__(name: str) -> Any:
    """What a plain `solve` does not need is imported when it is first asked for."""
    for module in _ON_DEMAND if name in __all__ else ():
        if found := getattr(import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
