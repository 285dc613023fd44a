"""Reading a study's values as a user types them, and as the paper spells them."""

import difflib
import math
import re

from railsite.case import Case
from railsite.case.settings import (
    DEFAULT_SIZES,
    NUMERIC_SETTINGS,
    SETTING_MEANINGS,
    Settings,
    format_share,
    highest_value,
)
from railsite.case.typical import TYPICAL
from railsite.depots.options import MOST_SCENARIOS
from railsite.errors import InputError

Value = float | str

NINE_SIZES = " ".join(map(format_share, DEFAULT_SIZES))
AS_GIVEN = "as given"

# The numeric settings that the depot model reads, but for the yardstick that sizes are measured by.
SWEEP_SETTINGS = tuple(
    name
    for name, meaning in SETTING_MEANINGS.items()
    if name in NUMERIC_SETTINGS and not meaning.startswith("Outages") and name != "reference_workload"
)


def sweep_settings(case: Case) -> tuple[str, ...]:
    return tuple(filter(case.settings.applies, SWEEP_SETTINGS))


class UsualValues(tuple[Value, ...]):
    """A kind's own values, which can still be told from the same ones when they are asked for."""


def suggest(name: str, choices: tuple[str, ...]) -> str:
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose one of: {', '.join(choices)}."


def read_number(given: object, lowest: float, highest: float, *, whole: bool = False) -> float:
    """A number or a fraction. Whole numbers come back as int, so that 1 and 1.0 are one value."""
    above, slash, below = str(given).partition("/")
    try:
        number = float(above) / (float(below) if slash else 1)
    except (ValueError, ArithmeticError):
        number = math.nan
    if not lowest <= number <= highest or (whole and not number.is_integer()):
        raise InputError(
            f"A value cannot be {given!r}. Give {'whole ' if whole else ''}numbers from {lowest:,.0f} to "
            f"{highest:,.0f}, separated by spaces{'' if whole else ', with a point for decimals'}."
        )
    return int(number) if number.is_integer() else number


def read_setting(name: str, given: object) -> float:
    """A railway's own figures may carry their unit, as in the settings table: 8m, or 4%."""
    if name in TYPICAL and not Settings().applies(name) and str(given).strip():
        try:
            given = getattr(Settings.in_terms(True).changed({name: given}), name)
        except InputError as error:
            raise InputError(error.problems[0].message) from None
    counts = name in ("stock_types", "max_depots")
    return read_number(given, int(counts), highest_value(name), whole=counts)


def read_scenario_count(given: object) -> float:
    return read_number(given, 1, MOST_SCENARIOS, whole=True)


def read_budget(given: object) -> float:
    """A share of today's workload: 0.25, or 0.25M."""
    return read_setting("interchange_budget", _without_m(str(given)))


def read_stock_types(given: object) -> Value:
    """The most types per class: 3, or intercity and regional types as in 3-3."""
    if pair := re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", str(given)):
        return "-".join(str(read_setting("stock_types", count)) for count in pair.groups())
    return read_setting("stock_types", given)


def most_stock_types(value: Value) -> int:
    return max(map(int, str(value).split("-")))


def read_size_set(given: object) -> str:
    """Shares of today's workload, separated by spaces or commas."""
    text = " ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    try:
        sizes = Settings().changed({"sizes": _without_m(text).replace(",", " ")}).sizes
    except InputError:
        raise InputError(
            f"A set of sizes cannot be {text!r}. Give 1 to 50 positive shares of today's workload, "
            'such as 1/6,1/3 or "1/6 1/3".'
        ) from None
    return " ".join(map(format_share, sizes))


def _without_m(text: str) -> str:
    return re.sub(r"\bM\b", "1", re.sub(r"(?<=\d) ?M\b", "", text))


def label_number(value: Value) -> str:
    return f"{value:,.10g}"


def label_setting(name: str, value: Value, symbol: str = "") -> str:
    """With its unit, for a railway's own figures. `symbol` is the currency's."""
    if name not in TYPICAL or Settings().applies(name):
        return label_number(value)
    return TYPICAL[name].shown(float(value)).replace("€", symbol)


def label_size_set(value: Value) -> str:
    return "All nine sizes" if value == NINE_SIZES else str(value).replace(" ", ", ")
