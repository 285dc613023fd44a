"""Numbers as people write them: 1234.5, 1 234,5, 1.234,5, 1'234.5, € 1,234.50 or 25%."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from railsite.case.schema import Column

_CURRENCY = r"(?:[€$£¥]|EUR|USD|GBP|CHF)"
_DECORATION = re.compile(rf"^'|^{_CURRENCY}\s*|\s*{_CURRENCY}$|(?<=^-){_CURRENCY}")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACED_GROUP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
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
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    values = {}
    for mark, group in (".,", ",."):
        if len(text) < 400 and _WRITTEN_WITH[mark].fullmatch(text):
            plain = text.replace(group, "").replace(mark, ".")
            values[mark] = float(Decimal(plain) / 100) if percent else float(plain)
    # A latitude of 52,123 is not fifty-two thousand.
    possible = {mark: value for mark, value in values.items() if abs(value) <= column.highest}
    return possible if len(possible) == 1 and len(values) == 2 else values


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
