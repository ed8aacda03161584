"""An item's row to the solver's Item: defaults, and the checks that span several cells."""

from jointorder import BatchSizes, Item, ProblemError
from jointorder_excel.inputs.columns.plausibility import holding_mix_up
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.records.items import COLUMN, SupplierTerms, in_our_words
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.tables.column_report import missing_column
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.prospects import parse_prospect
from jointorder_excel.inputs.values.units import DAYS, convert
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import ItemRow

_PENALTIES = ("backorder_cost", "shortage_cost", "fill_rate_target", "overall_fill_rate")
_AS_TYPED = (
    *(*_PENALTIES, "order_cost", "minimum_order", "maximum_order", "shelf_life", "lost_sales"),
    *("lead_time_spread", "demand_error", "weight", "volume"),
)
_HOLDING = ("holding_cost", "unit_cost", "holding_rate")
_IF_ABSENT = {
    "demand": "Add it, or estimate it from past sales with --history.",
    "holding_cost": "Add it, or Unit cost and Holding rate. For all items, give --holding-cost, or "
    "--unit-cost and --holding-rate.",
    "shortage_cost": "Lost sales need it, or a fill rate target: Backorder cost does not apply to them. "
    "For all "
    "items, give --shortage-cost or --fill-rate-target.",
    "backorder_cost": "With no penalty for shortage no stock would be kept. Add Backorder cost, "
    "Shortage cost or Fill rate target, or give one for all items, such as --fill-rate-target 95%.",
}
_ONE_AT_A_TIME = BatchSizes()
_OWN_INPUTS = frozenset(key for key, each in COLUMN.items() if each.role != "result")


class ItemBuilder:
    """Without `needs_costs`, as when only the demand is asked for, an item may lack what a plan needs."""

    def __init__(self, items: Table[ItemRow], settings: Settings, needs_costs: bool) -> None:
        self.items, self.settings, self.needs_costs = items, settings, needs_costs
        own = (key for key in COLUMN if key not in SupplierTerms.columns)
        self.defaults = list(filter(settings.defaults.has, own))
        self.defaults_used: set[str] = set()
        self.told_absent: set[str] = set()

    def build(self, row: ItemRow, measure: Measure) -> Item | None:
        """Fill the row's blanks from the defaults and check it. None if it, or the table, has a fault."""
        self._fill(row)
        if not row.has("demand"):
            self._lacks(row, "demand", "Demand is missing.", "Type the units per time unit, or 0.")
        live = (row.demand != 0 or row.may_sell) and self.needs_costs
        if live and not row.has("lead_time"):
            self._lacks(row, "lead_time", "Lead time is missing.", "Type it, or 0 for none.")
        holding = self._holding_cost(row, live)
        if live:
            self._check_penalties(row)
        batch = self._batch(row)
        self._read_earlier_forecast(row)
        if row.unread & _OWN_INPUTS or self.told_absent or row.item is None or row.row in self.items.refused:
            return None
        fields = {key: value for key in _AS_TYPED if (value := getattr(row, key))} | {
            "name": row.item,
            "demand": (row.demand or 0.0) * self.needs_costs,
            "lead_time": row.lead_time or 0.0,
            "holding_cost": holding,
            "batch": batch,
            "pack_size": row.pack_size or 1,
            "unit_cost": row.home_cost,
            "price_breaks": tuple((units, price * row.rate) for units, price in row.price_breaks or ()),
            "holding_follows_price": bool(row.price_breaks) and row.holding_cost is None,
        }
        try:
            return measure.item(row, fields, convert(1, "span", self.settings.time_unit, "week"))
        except ProblemError as error:
            self.items.refuse(row, "item", in_our_words(error), "")
            return None

    def check_options(self) -> None:
        """Once all are built, say which options found no blank to fill."""
        for key in sorted(self.settings.options.intersection(self.defaults) - self.defaults_used):
            self.items.findings.checks.append(
                f"{SETTING[key].flag} changes nothing: it fills blanks, "
                f"and no item is without its {COLUMN[key].name}."
            )

    def _fill(self, row: ItemRow) -> None:
        """An item's own price and batch sizes come before a default Holding cost and Batch mean."""
        if not self.defaults:
            return
        defaults, has_price, has_rate = self.settings.defaults, row.has("unit_cost"), row.has("holding_rate")
        passed_over = {
            "holding_cost": (has_price and (has_rate or defaults.has("holding_rate")))
            or (has_rate and defaults.has("unit_cost")),
            "holding_rate": row.has("holding_cost"),
            "batch_mean": row.has("batch_sizes"),
        }
        self.defaults_used.update(
            key for key in self.defaults if not passed_over.get(key) and row.fill(key, defaults)
        )

    def _check_penalties(self, row: ItemRow) -> None:
        given = [key for key in _PENALTIES if getattr(row, key) or key in row.unread]
        if not given:
            key = next((key for key in _PENALTIES if key in self.items.columns), _PENALTIES[0])
            remedy = "Give a Backorder cost, a Shortage cost or a Fill rate target above 0."
            self._lacks(
                row, key, "Running out of this item costs nothing, so no stock would be kept.", remedy
            )
        elif row.lost_sales and given == ["backorder_cost"]:
            problem = (
                "Customers do not wait for this item, so Backorder cost does not apply, and a lost sale is "
                "free."
            )
            self._lacks(row, "shortage_cost", problem, "Give a Shortage cost or a Fill rate target.")

    def _holding_cost(self, row: ItemRow, live: bool) -> float:
        direct, price, rate, columns = row.holding_cost, row.home_cost, row.holding_rate, self.items.columns
        if not row.unread.isdisjoint(_HOLDING):
            return 0.0
        if direct and price and (doubt := holding_mix_up(direct, price, self.settings.time_unit)):
            self.items.check(row, "holding_cost", *doubt)
        cost = direct if direct is not None else (price or 0.0) * (rate or 0.0)
        if cost or not live:
            return cost
        if direct is None and (price is not None or rate is not None):
            key = "unit_cost" if rate or (price == 0 and rate is None) else "holding_rate"
            if key not in columns and getattr(row, key) is None and "holding_cost" in columns:
                key = "holding_cost"
        else:
            key = next((key for key in _HOLDING if key in columns), "holding_cost")
        state = "0" if getattr(row, key) == 0 else "missing"
        self._lacks(
            row,
            key,
            f"{COLUMN[key].name} is {state}, so stock would be free and no level is best.",
            "Give a Holding cost above 0, or a Unit cost and a Holding rate.",
        )
        return 0.0

    def _batch(self, row: ItemRow) -> BatchSizes:
        listed, mean = row.batch_sizes, row.batch_mean
        if listed is None:
            return _ONE_AT_A_TIME if mean is None else BatchSizes.geometric(max(mean, 1))
        if mean is not None and mean != 1 and abs(mean / listed.mean - 1) > 0.01:
            problem = "Batch mean is not used, because it is not the mean of this item's Batch sizes."
            self.items.check(row, "batch_mean", problem, "Clear one of them.")
        return listed

    def _read_earlier_forecast(self, row: ItemRow) -> None:
        if row.prospect and row.demand is not None:
            try:
                row.earlier = parse_prospect(row.prospect, row.demand, 7 / DAYS[self.settings.time_unit])
            except Unreadable as refusal:
                self.items.refuse(row, "prospect", refusal.problem, refusal.remedy)

    def _lacks(self, row: ItemRow, key: str, problem: str, remedy: str) -> None:
        """Refuse the row, or, where the whole column is absent, the table, once."""
        if key in self.items.columns or row.has(key):
            self.items.refuse(row, key, problem, remedy)
        elif key not in self.told_absent:
            self.told_absent.add(key)
            remedy = _IF_ABSENT.get(key, f"Add it, or give one value for all items with {SETTING[key].flag}.")
            self.items.findings.faults.append(missing_column(self.items.header, [key], remedy))
