"""Values that are allowed, but more often come from a mix-up of units than from a real item."""

from jointorder_excel.inputs.values.units import convert

WATCHED = ("lead_time", "max_wait", "fill_rate_target", "holding_rate")
LONGEST_LEAD_TIME = 2  # years
_LONG_YEARS = {"lead_time": ("Lead time", LONGEST_LEAD_TIME), "max_wait": ("Max wait", 5)}
_LOW_FILL_RATE = 0.3
_HOLDING_RATES = (0.01, 1.5)  # per year


def mix_up(key: str, value: float, time_unit: str, has_unit: bool = False) -> tuple[str, str] | None:
    """The doubt and its remedy, if this value of a WATCHED column is unlikely."""
    if key in _LONG_YEARS:
        name, years = _LONG_YEARS[key]
        if convert(value, "span", time_unit, "year") > years:
            remedy = "Check it." if has_unit else f'If days or weeks are meant, say so: "{name} (days)".'
            return f"{name} is more than {years} years.", remedy
    elif key == "fill_rate_target" and value < _LOW_FILL_RATE:
        return f"Fill rate target is below {_LOW_FILL_RATE:.0%}.", "For 95%, type 95% or 0.95."
    elif key == "holding_rate":
        low, high = _HOLDING_RATES
        if not low <= convert(value, "rate", time_unit, "year") <= high:
            side = (
                f"below {low:.0%}" if convert(value, "rate", time_unit, "year") < low else f"above {high:.0%}"
            )
            return f"Holding rate is {side} a year.", 'Check its unit: "25% per year" is usual.'
    return None


def holding_mix_up(holding_cost: float, unit_cost: float, time_unit: str) -> tuple[str, str] | None:
    """The doubt and its remedy, if keeping a unit for a year costs far more than buying it."""
    if convert(holding_cost, "rate", time_unit, "year") > _HOLDING_RATES[1] * unit_cost > 0:
        return "Holding a unit for a year costs more than buying it.", "Check the unit of Holding cost."
    return None
