"""A result's table as a planner reads it: headings with units, and numbers shown rounded."""

from typing import Any

from railsite.depots.terms import Terms
from railsite.workbook import Number, plain_columns

_SHARES = ("share", "probability", "utilisation", "gap", "facility_share")
_OWN_HEADINGS = {
    "lower_bound": "No plan is below (¤ a year)",
    "worth": "Worth (¤ of present value)",
    "worth_at_least": "Worth at least (¤ of present value)",
}
_MONEY_A_YEAR = ("_cost", "cost_change", "extra_cost_", "saving_", "value_of_")


def readable(table: Any, terms: Terms) -> dict[str, list[Any]]:
    """Every cell keeps its value."""
    return {_heading(name, terms): _rounded(name, cells) for name, cells in plain_columns(table).items()}


def _heading(name: str, terms: Terms) -> str:
    plain = name[:1].upper() + name[1:].replace("_", " ")
    unit = " (¤ a year)" * any(part in name for part in _MONEY_A_YEAR)
    heading = {**terms.headings, **_OWN_HEADINGS}.get(name, plain + unit)
    return heading.replace("¤", terms.symbol.strip() or "money")


def _rounded(name: str, cells: list[Any]) -> list[Any]:
    numbers = [cell for cell in cells if isinstance(cell, float)]
    largest = max(map(abs, numbers), default=0)
    if name == "value" or (name not in _SHARES and largest < 10_000 and all(map(float.is_integer, numbers))):
        return cells  # as it was typed, or a count or a year
    shown = "0.00%" if name in _SHARES else "#,##0" if largest >= 100 else "0.00"
    return [Number(cell, shown) if isinstance(cell, float) else cell for cell in cells]
