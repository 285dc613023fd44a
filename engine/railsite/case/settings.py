"""The settings of a case: their defaults, ranges and meanings."""

from __future__ import annotations

import csv
import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from railsite.errors import InputError, InputProblem

DEFAULT_SIZES = (1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1.0, 4 / 3)
_LONGEST_CURRENCY = 8
_RANGES = ("upgrade_factor", "open_markup", "close_factor", "interchange_budget")


def _number(default: float | None, meaning: str, highest: float = 1e9) -> Any:
    return field(default=default, metadata={"meaning": meaning, "highest": highest})


@dataclass(frozen=True)
class Settings:
    planned_cost_per_km: float = _number(20.0, "Cost per km of empty running to a planned visit")
    unplanned_cost_per_km: float = _number(60.0, "Cost per km of empty running or towing after a failure")
    interchange_cost: float = _number(100.0, "Cost of one interchange between two lines")
    unplanned_workload: float = _number(0.25, "Depot work of an unplanned visit; a planned one is 1", 100)
    unplanned_frequency: float = _number(1.0, "Multiplies every line's unplanned visits", 1000)
    scale_economy: float = _number(0.21, "The larger, the more a big depot saves per visit (C)", 1000)
    sizes: tuple[float, ...] = field(
        default=DEFAULT_SIZES, metadata={"meaning": "Allowed depot sizes, as shares of today's workload"}
    )
    depot_cost_factor: float = _number(1.0, "Multiplies every depot's annual cost", 1000)
    stock_types: float | None = _number(None, "Merge each class of stock into at most this many types", 1000)
    interchange_budget: float | None = _number(
        None, "One interchange budget for every scenario, as a share of today's workload", 1000
    )

    visits_decrease: float = _number(0.325, "Sampling: the largest fall in a line's visits", 1)
    visits_increase: float = _number(0.75, "Sampling: the largest rise in a line's visits", 100)
    stock_swap_share: float = _number(0.2, "Sampling: the largest share of lines that swap stock", 1)
    upgrade_factor_min: float = _number(1.0, "Sampling: lowest price of a later upgrade, against now", 100)
    upgrade_factor_max: float = _number(2.0, "Sampling: highest price of a later upgrade, against now", 100)
    open_markup_min: float = _number(1.0, "Sampling: lowest price of opening later, against upgrading", 100)
    open_markup_max: float = _number(1.5, "Sampling: highest price of opening later, against upgrading", 100)
    close_factor_min: float = _number(0.0, "Sampling: lowest share of its cost that closing a depot saves", 1)
    close_factor_max: float = _number(
        1.0, "Sampling: highest share of its cost that closing a depot saves", 1
    )
    interchange_budget_min: float = _number(
        0.25, "Sampling: lowest interchange budget, share of workload", 1000
    )
    interchange_budget_max: float = _number(
        1.0, "Sampling: highest interchange budget, share of workload", 1000
    )

    late_allocation_markup: float = _number(0.5, "Outages: surcharge on allocating a customer late", 1000)
    reallocation_markup: float = _number(0.5, "Outages: surcharge on moving a customer to another site", 1000)
    late_opening_markup: float = _number(1.0, "Outages: surcharge on opening a site late", 1000)
    lost_site_markup: float = _number(0.1, "Outages: surcharge for a site that is opened and then lost", 1000)

    reference_workload: float | None = _number(
        None, "Visits a year of which sizes and budgets are shares; blank follows today's lines", 1e15
    )
    max_depots: float | None = _number(
        None, "The most depots open at once, now and later; blank is any number", 100_000
    )
    equipment_cost_factor: float = _number(1.0, "Multiplies every price of equipment", 1000)
    scenario_plans: tuple[str, ...] = field(
        default=(),
        metadata={"meaning": "Sampling: line plans to draw from, separated by >; blank is all"},
    )
    currency: str = field(default="", metadata={"meaning": "The currency's symbol or code, such as € or CHF"})

    def changed(self, changes: Mapping[str, object]) -> Settings:
        """A copy with `changes` parsed and checked. Each problem names its setting as the column."""
        values: dict[str, Any] = {}
        problems = []
        for name, value in changes.items():
            try:
                values[name] = _parse(name, value)
            except ValueError as error:
                problems.append(InputProblem(str(error), table="settings", column=name))
        result = replace(self, **values)
        for name in _RANGES:
            low, high = getattr(result, f"{name}_min"), getattr(result, f"{name}_max")
            if low > high:
                message = f"{name}_min ({low:g}) is above {name}_max ({high:g})."
                problems.append(InputProblem(message, "Swap them.", "settings", column=f"{name}_min"))
        if problems:
            raise InputError(problems)
        return result

    def check_plans(self, plans: Sequence[str]) -> None:
        """Raises InputError if `scenario_plans` names a line plan that is not among the case's `plans`."""
        if unknown := [plan for plan in self.scenario_plans if plan not in plans]:
            message = f"There is no line plan {unknown[0][:60]!r} for scenario_plans."
            listed = " > ".join(plans[:8]) + (" > ..." if len(plans) > 8 else "")
            remedy = f"Choose from these, separated by >: {listed}." if plans else "Leave it blank."
            raise InputError(InputProblem(message, remedy, "settings", column="scenario_plans"))

    def as_text(self) -> dict[str, str]:
        """Every setting as the settings table writes it; `changed` reads this back exactly."""
        values = {name: getattr(self, name) for name in SETTING_MEANINGS}
        text = {
            name: "" if value is None else repr(value).removesuffix(".0") for name, value in values.items()
        }
        return text | {
            "sizes": " ".join(map(format_share, self.sizes)),
            "scenario_plans": ">".join(map(_plan_text, self.scenario_plans)),
            "currency": self.currency,
        }


_FIELDS = {setting.name: setting for setting in fields(Settings)}
SETTING_MEANINGS: dict[str, str] = {name: setting.metadata["meaning"] for name, setting in _FIELDS.items()}
NUMERIC_SETTINGS = tuple(name for name, setting in _FIELDS.items() if "highest" in setting.metadata)


def highest_value(name: str) -> float:
    """The largest value that a numeric setting takes."""
    return float(_FIELDS[name].metadata["highest"])


def format_share(share: float) -> str:
    """A size as a fraction (1/3) where that is exact."""
    fraction = Fraction(share).limit_denominator(1000)
    return str(fraction) if float(fraction) == share else repr(share)


def _parse(name: str, value: object) -> Any:
    if name not in _FIELDS:
        close = difflib.get_close_matches(name, _FIELDS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The settings are: {', '.join(_FIELDS)}."
        raise ValueError(f"There is no setting {name!r}. {hint}")
    if name == "sizes":
        return _parse_sizes(value)
    if name == "scenario_plans":
        return _parse_plans(value)
    if name == "currency":
        return _parse_currency(value)
    if _FIELDS[name].default is None and value in (None, ""):
        return None
    number, highest = _to_number(value), _FIELDS[name].metadata["highest"]
    if name in ("stock_types", "max_depots") and not (1 <= number <= highest and number.is_integer()):
        raise ValueError(f"{name} cannot be {value!r}. Give a whole number of at least 1.")
    if name == "reference_workload" and number == 0:
        raise ValueError(f"{name} cannot be {value!r}. Give more than zero, or leave it blank for today's.")
    if not 0 <= number <= highest:
        raise ValueError(f"{name} cannot be {value!r}. Give a number from 0 to {highest:,.0f}.")
    return number


def _plan_text(plan: str) -> str:
    """In quotes, as in a CSV file, if the name holds the separator."""
    return '"{}"'.format(plan.replace('"', '""')) if ">" in plan or plan.startswith('"') else plan


def _parse_plans(value: object) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        text = " ".join(("" if value is None else str(value)).split())[: csv.field_size_limit()]
        value = next(csv.reader([text], delimiter=">", skipinitialspace=True))
    return tuple(dict.fromkeys(filter(None, (str(plan).strip() for plan in value))))


def _parse_currency(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    is_sign = all(c in " ./" or unicodedata.category(c).startswith(("L", "M", "Sc")) for c in text)
    if not is_sign or "¤" in text or len(text) > _LONGEST_CURRENCY:
        raise ValueError(
            f"currency cannot be {text[:60]!r}. "
            f"Give a symbol or code of at most {_LONGEST_CURRENCY} letters, such as €, CHF or zł."
        )
    return text


def _parse_sizes(value: object) -> tuple[float, ...]:
    if isinstance(value, str):
        # A comma between two digits could be a decimal comma, so only "1/6,1/3" is split there.
        value = re.sub(r"(/\d+),|,\s|;", r"\1 ", value).split()
    items = list(value) if isinstance(value, Iterable) else [value]
    shares = [_to_number(item) for item in items]
    if not 1 <= len(shares) <= 50 or not all(1e-6 <= share <= 1000 for share in shares):
        raise ValueError(
            f"sizes cannot be {' '.join(map(str, items))!r}. "
            "Give 1 to 50 positive shares of today's workload, separated by spaces: 1/6 1/3 0.5."
        )
    return tuple(sorted(set(shares)))


def _to_number(value: Any) -> float:
    try:
        if isinstance(value, str) and "/" in value:
            above, below = value.split("/")
            return float(above) / float(below)
        return float(value)
    except (TypeError, ValueError, ArithmeticError):
        return math.nan
