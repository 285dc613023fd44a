"""A figure as it is typed into a box, and as a box shows it."""

import re

from railsite.case.checking.cells import written_number
from railsite.case.reading.raw import BadCell
from railsite.case.schema import Column
from railsite.errors import InputError, InputProblem

_PER = re.compile(r"(?:\s+(?:a|per)\s+|\s*/\s*)(year|km)$", re.IGNORECASE)
_TAKE = {"year": ("upkeep", "road_hours", "km_per_unit"), "km": ("per_km",)}


def figure_text(value: float | None, *, percent: bool = False) -> str:
    return "" if value is None else f"{100 * value:.10g}%" if percent else f"{value:,.12g}"


def read_figure(text: str, name: str = "", *, percent: bool = False) -> float | None:
    """As in a column whose name ends like this one, with its unit. In a box for a percentage, 4 is 4%."""
    if not (text := text.strip()):
        return None
    # The boxes show typical values as "€1 million a year" or "4 years", and people copy that.
    if (per := _PER.search(text)) and name.endswith(_TAKE[per[1].lower()]):
        text = text[: per.start()] or text
    if name.endswith("_years"):
        text = re.sub(r"(?<=\d)\s*years?$", "", text)
    # 10,000 is read as the boxes write it. 10.000 and 1,125m could be either, and are refused.
    is_scaled = name.endswith(("capital", "upkeep", "cost")) and text[-1].isalpha()
    mark = "." if ("," in text) != is_scaled else None
    column = Column(name, "number", "", blank=float("nan"))
    try:
        return written_number(f"{text.removesuffix('%')}%" if percent else text, column, lambda: mark)
    except BadCell as error:
        raise InputError(InputProblem(*error.args)) from None
