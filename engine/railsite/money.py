"""Amounts as a reader takes them in: rounded, and the same wherever they are shown."""

import math
import re


def number(value: float) -> str:
    """Whole from 100 up, three significant digits below."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{float(f'{value:.3g}'):g}" if abs(value) >= 0.001 else "0"


def count(value: float, noun: str, plural: str | None = None) -> str:
    """`1 depot`, `1,200 visits`."""
    shown = number(value)
    return f"{shown} {noun if shown == '1' else plural or noun + 's'}"


def money(value: float, symbol: str = "", *, short: bool = False, like: float = 0) -> str:
    """`€14.31 million`, or `€14.31M` when `short`. Below a million every digit is shown.

    The parts of a sum are easier to compare in the unit of their total: give that as `like`.
    """
    size, unit_for = abs(value), max(abs(value), abs(like))
    if unit_for >= 99_999_500_000:
        amount = f"{size / 1e9:,.2f}" + ("bn" if short else " billion")
    elif unit_for >= 999_999.5:
        is_whole = size >= 999_995_000 or (not like and round(size) % 1_000_000 == 0)
        amount = f"{size / 1e6:,.{0 if is_whole else 2}f}" + ("M" if short else " million")
    else:
        amount = number(size)
    sign = "−" if value < 0 and re.search("[1-9]", amount) else ""
    return f"{sign}{symbol}{amount}"


def per_year(value: float, symbol: str = "") -> str:
    return f"{money(value, symbol)} a year"


def outwards(bounds: tuple[float, float]) -> tuple[float, float]:
    """A proven range, widened to three significant digits. An exact amount is rounded to a whole one."""
    low, high = bounds
    if high - low < 0.5:
        return round(high), round(high)
    unit = max(10.0 ** (math.floor(math.log10(max(-low, high))) - 2), 1)
    return math.floor(low / unit) * unit, math.ceil(high / unit) * unit
