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

from railsite.case.checking.numbers import is_ambiguous, readings
from railsite.case.schema import MOST_ROADS, RAILWAY_TABLES, Column, tables_in
from railsite.case.terms import PAPER_FIGURES, PAPER_SETTINGS, wrong_setting
from railsite.case.typical import TYPICAL
from railsite.errors import InputError, InputProblem

DEFAULT_SIZES = (1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1.0, 4 / 3)
_LONGEST_CURRENCY = 8
_RANGES = ("upgrade_factor", "open_markup", "close_factor", "interchange_budget")
_LONGEST_CAVEAT = 1000
_WHOLE = ("stock_types", "max_depots", "max_roads", "min_roads", "life_years", "build_years")
_SAMPLING_ON_A_RAILWAY = {"visits_decrease": 0.1, "visits_increase": 0.1, "stock_swap_share": 0.0}


def _number(default: float | None, meaning: str, highest: float = 1e9, lowest: float = 0) -> Any:
    return field(default=default, metadata={"meaning": meaning, "highest": highest, "lowest": lowest})


def _railway(default: float | None, meaning: str, highest: float = 1e12, lowest: float = 0) -> Any:
    metadata = {"meaning": meaning, "highest": highest, "lowest": lowest, "railway": True}
    return field(default=default, metadata=metadata)


def _for_blanks(name: str, default: float | None = None) -> Any:
    """The setting that stands in for the blank cells of the column with its name."""
    column = next(t.columns[name] for t in RAILWAY_TABLES.values() if name in t.columns)
    meaning = f"For blank cells: {column.meaning[0].lower()}{column.meaning[1:].partition(';')[0]}"
    return _railway(_typical(name) if name in TYPICAL else default, meaning, column.highest, column.lowest)


def _typical(name: str) -> float | None:
    return None if (value := TYPICAL[name].value) is None else float(value)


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
    stock_types: float | None = _number(
        None, "Merge each class of stock into at most this many types", 1000, 1
    )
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
        None, "The most depots open at once, now and later; blank is any number", 100_000, 1
    )
    equipment_cost_factor: float = _number(1.0, "Multiplies every price of equipment", 1000)
    scenario_plans: tuple[str, ...] = field(
        default=(),
        metadata={"meaning": "Sampling: line plans to draw from, separated by >; blank is all"},
    )
    currency: str = field(default="", metadata={"meaning": "The currency's symbol or code, such as € or CHF"})
    caveat: str = field(default="", metadata={"meaning": "A warning that goes with every result of the case"})

    km_per_unit: float = _for_blanks("km_per_unit")
    visit_km: float = _for_blanks("visit_km")
    visit_days: float | None = _for_blanks("visit_days")
    visit_hours: float = _for_blanks("visit_hours")
    failure_km: float = _for_blanks("failure_km")
    repair_hours: float = _for_blanks("repair_hours")
    equipment_capital: float = _for_blanks("equipment_capital", 0.0)
    max_roads: float | None = _for_blanks("max_roads")
    road_hours: float = _for_blanks("road_hours")
    site_capital: float = _for_blanks("site_capital")
    road_capital: float = _for_blanks("road_capital")
    site_upkeep: float = _for_blanks("site_upkeep")
    road_upkeep: float = _for_blanks("road_upkeep")
    closing_cost: float = _for_blanks("closing_cost")
    discount_rate: float = _railway(_typical("discount_rate"), "Real discount rate, as 0.04 or 4%", 0.5)
    life_years: float = _railway(_typical("life_years"), "Years over which capital is written off", 200, 1)
    build_years: float = _railway(_typical("build_years"), "Years from a decision to the opening", 50)
    min_roads: float = _railway(1.0, "The fewest roads of a new depot", MOST_ROADS, 1)
    site_cost_factor: float = _railway(
        1.0, "Multiplies a depot's own capital and upkeep, not its roads'", 1000
    )
    capital_factor: float = _railway(1.0, "Multiplies the capital of every depot and road", 1000)
    upkeep_factor: float = _railway(1.0, "Multiplies the upkeep of every depot and road", 1000)
    road_hours_factor: float = _railway(1.0, "Multiplies the usable hours of every road", 100, 0.01)
    planned_frequency: float = _railway(1.0, "Multiplies every line's planned visits", 1000, 0.001)

    railway_terms: bool = False
    given: frozenset[str] = frozenset()  # the settings with a typical value that were set, and so not assumed

    @classmethod
    def in_terms(cls, railway_terms: bool) -> Settings:
        """Every setting at its default."""
        if not railway_terms:
            return cls()
        typical: dict[str, Any] = {name: _typical(name) for name in TYPICAL} | _SAMPLING_ON_A_RAILWAY
        return cls(**typical, railway_terms=True)

    def defaults(self) -> Settings:
        return self.in_terms(self.railway_terms)

    def applies(self, name: str) -> bool:
        if name not in _FIELDS:
            return False
        return name not in PAPER_SETTINGS if self.railway_terms else "railway" not in _FIELDS[name].metadata

    @property
    def names(self) -> tuple[str, ...]:
        """The settings that apply in these terms."""
        return tuple(filter(self.applies, _FIELDS))

    @property
    def meanings(self) -> dict[str, str]:
        """Of the settings that apply, in the words of these terms."""
        yardstick = "planned visits" if self.railway_terms else "workload"
        return {name: SETTING_MEANINGS[name].replace("workload", yardstick) for name in self.names}

    def is_typical(self, name: str) -> bool:
        return self.railway_terms and name in TYPICAL and name not in self.given

    def changed(self, changes: Mapping[str, object]) -> Settings:
        """A copy with `changes` parsed and checked. Each problem names its setting as the column."""
        values: dict[str, Any] = {}
        problems, given = [], set(self.given)
        for name, value in changes.items():
            try:
                self._check_name(name)
                if self.railway_terms and (value is None or (isinstance(value, str) and not value.strip())):
                    values[name] = getattr(self.defaults(), name)
                    given.discard(name)
                else:
                    values[name] = _parse(name, value)
                    given |= {name} & TYPICAL.keys() if self.railway_terms else set()
            except ValueError as error:
                problems.append(InputProblem(str(error), table="settings", column=name))
        result = replace(self, **values, given=frozenset(given))
        for name in _RANGES:
            low, high = getattr(result, f"{name}_min"), getattr(result, f"{name}_max")
            if low > high:
                message = f"{name}_min ({low:g}) is above {name}_max ({high:g})."
                problems.append(InputProblem(message, "Swap them.", "settings", column=f"{name}_min"))
        if problems:
            raise InputError(problems)
        return result

    def require(self, name: str) -> None:
        """Raises InputError unless these terms have the setting."""
        try:
            self._check_name(name)
        except ValueError as error:
            raise InputError(InputProblem(str(error), table="settings", column=name)) from None

    def _check_name(self, name: str) -> None:
        if self.applies(name):
            return
        if name in _FIELDS or (self.railway_terms and name in PAPER_FIGURES):
            raise ValueError(" ".join(wrong_setting(name)))
        tables = tables_in(self.railway_terms)
        if table := next((table for table in tables if name in tables[table].columns), None):
            raise ValueError(f"There is no setting {name!r}. It is a column of the {table} table.")
        close = difflib.get_close_matches(name, self.names, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The settings are: {', '.join(self.names)}."
        raise ValueError(f"There is no setting {name!r}. {hint}")

    def check_plans(self, plans: Sequence[str]) -> None:
        """Raises InputError if `scenario_plans` names a line plan that is not among the case's `plans`."""
        if unknown := [plan for plan in self.scenario_plans if plan not in plans]:
            message = f"There is no line plan {unknown[0][:60]!r} for scenario_plans."
            listed = " > ".join(plans[:8]) + (" > ..." if len(plans) > 8 else "")
            remedy = f"Choose from these, separated by >: {listed}." if plans else "Leave it blank."
            raise InputError(InputProblem(message, remedy, "settings", column="scenario_plans"))

    def as_text(self, typical: bool = False) -> dict[str, str]:
        """The settings that apply, as the settings table writes them; `changed` reads this back exactly.

        One that is left to its typical value is blank, unless `typical` asks for that value.
        """
        values = {n: None if self.is_typical(n) and not typical else getattr(self, n) for n in self.names}
        values["scenario_plans"] = ">".join(map(plan_text, self.scenario_plans))
        if "sizes" in values:
            values["sizes"] = " ".join(map(format_share, self.sizes))
        return {
            name: value if isinstance(value, str) else "" if value is None else repr(value).removesuffix(".0")
            for name, value in values.items()
        }


_FIELDS = {setting.name: setting for setting in fields(Settings) if setting.metadata}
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
    if name == "caveat":
        return " ".join(("" if value is None else str(value)).split())[:_LONGEST_CAVEAT]
    if name == "sizes":
        return _parse_sizes(value)
    if name == "scenario_plans":
        return parse_plans(value)
    if name == "currency":
        return _parse_currency(value)
    if _FIELDS[name].default is None and value in (None, ""):
        return None
    number, lowest, highest = _to_number(value, name), _FIELDS[name].metadata["lowest"], highest_value(name)
    if isinstance(value, str) and re.fullmatch(r"\s*[1-9]\d{0,2},\d{3}\s*", value):
        raise ValueError(
            f"{name} cannot be {value!r}: the comma could be a decimal one. Write {value.replace(',', '')}."
        )
    span = f"from {lowest:g} to {highest:,.15g}"
    if name in _WHOLE and not (lowest <= number <= highest and number.is_integer()):
        raise ValueError(
            f"{name} cannot be {value!r}. Give a whole number of at least {lowest:g}, up to {highest:,.0f}."
        )
    if name == "reference_workload" and number == 0:
        raise ValueError(f"{name} cannot be {value!r}. Give more than zero, or leave it blank for today's.")
    if name == "discount_rate" and highest < number <= 100 * highest:
        raise ValueError(f"{name} cannot be {value!r}. Write {number:g}% or {number / 100:g}, {span}.")
    if not lowest <= number <= highest:
        raise ValueError(f"{name} cannot be {value!r}. Give a number {span}.")
    return number


def plan_text(plan: str) -> str:
    """In quotes, as in a CSV file, if the name holds the separator."""
    return '"{}"'.format(plan.replace('"', '""')) if ">" in plan or plan.startswith('"') else plan


def parse_plans(value: object) -> tuple[str, ...]:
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


def _to_number(value: Any, name: str = "") -> float:
    try:
        if isinstance(value, str) and "/" in value:
            above, below = value.split("/")
            return float(above) / float(below)
        if name and isinstance(value, str) and (read := readings(value, Column(name, "number", ""))):
            return math.nan if "," in value and is_ambiguous(read) else next(iter(read.values()))
        return float(value)
    except (TypeError, ValueError, ArithmeticError):
        return math.nan
