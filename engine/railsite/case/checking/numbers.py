"""Numbers as people write them: 1234.5, 1 234,5, 1.234,5, 1'234.5, € 1,234.50 25%, 22,4 km or €8m."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from string import ascii_letters

from railsite.case.schema import Column

_CURRENCY = r"(?:[€$£¥]|EUR|USD|GBP|CHF)"
_DECORATION = re.compile(rf"^'|^{_CURRENCY}\s*|\s*{_CURRENCY}$|(?<=^-){_CURRENCY}")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACED_GROUP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
# The end of a column's name, and the units that its numbers may carry, each with what it multiplies by.
_UNITS = {
    r"(^|_)km$(?<!per_km)|km_per_unit": {"km": 1},
    r"_hours$": dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1),
    r"_days$": dict.fromkeys(("d", "day", "days"), 1),
    r"^minutes$": dict.fromkeys(("min", "minutes"), 1),
    r"(capital|upkeep|cost)$": {"k": 10**3, "bn": 10**9}
    | dict.fromkeys(("m", "mn", "mln", "mio", "million"), 10**6),
}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?"
    )
    for mark, group in (".,", ",.")
}


def readings(text: str, column: Column) -> dict[str, float]:
    """What `text` is worth under each decimal mark ('.' or ',') with which it could have been written."""
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    text = _SPACED_GROUP.sub("", _DECORATION.sub("", text.strip().replace("−", "-")))
    text, factor = _without_unit(text, column.name)
    values = {}
    for mark, group in (".,", ",."):
        if len(text) < 400 and _WRITTEN_WITH[mark].fullmatch(text):
            plain = text.replace(group, "").replace(mark, ".")
            values[mark] = float(plain if factor == 1 else Decimal(plain) * factor)
    # A latitude of 52,123 is not fifty-two thousand.
    possible = {mark: value for mark, value in values.items() if abs(value) <= column.highest}
    return possible if len(possible) == 1 and len(values) == 2 else values


def _without_unit(text: str, column: str) -> tuple[str, Decimal | int]:
    if text.endswith("%"):
        return text[:-1].rstrip(), Decimal("0.01")
    if text[-1:].isalpha():
        number = text.rstrip(ascii_letters)
        for pattern, units in _UNITS.items():
            if (unit := text[len(number) :].lower()) in units and re.search(pattern, column):
                return number.rstrip(), units[unit]
    return text, 1


def marks_shown(cells: Iterable[object], column: Column) -> set[str]:
    """The decimal marks that some cell proves to be in use."""
    marks: set[str] = set()
    for cell in set(cells):
        if isinstance(cell, str) and ("," in cell or "." in cell):
            values = readings(cell, column)
            if len(values) == 1:
                marks.update(values)
    return marks


def is_ambiguous(values: dict[str, float]) -> bool:
    return len(set(values.values())) > 1


def plain(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(value).removesuffix(".0") if math.isfinite(value) else str(value)
