"""A figure as it is typed into a box, and as a box shows it."""

import re

from railsite.case.checking.cells import written_number
from railsite.case.reading.raw import BadCell
from railsite.case.schema import Column
from railsite.errors import InputError, InputProblem

_ANY_NUMBER = Column("figure", "number", "", blank=float("nan"))
_MULTIPLES = {"k": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_MULTIPLE = re.compile(rf"(.*\d)\s*({'|'.join(_MULTIPLES)})", re.IGNORECASE)


def figure_text(value: float | None, *, percent: bool = False) -> str:
    return "" if value is None else f"{100 * value:.10g}%" if percent else f"{value:,.12g}"


def read_figure(text: str, *, percent: bool = False) -> float | None:
    """Takes 8m, 8,000,000 and 1,5. In a box for a percentage, 4 is 4%."""
    text, multiple = text.strip(), 1.0
    if not text:
        return None
    if percent:
        text, multiple = text.removesuffix("%"), 0.01
    elif short := _MULTIPLE.fullmatch(text):
        text, multiple = short[1], _MULTIPLES[short[2].lower()]
    # 10,000 and 1.125m are read as the boxes write them. 10.000 and 1,125m could be either, and are refused.
    mark = "." if ("," in text) == (multiple == 1) else None
    try:
        return float(f"{written_number(text, _ANY_NUMBER, lambda: mark) * multiple:.12g}")
    except BadCell as error:
        raise InputError(InputProblem(*error.args)) from None
