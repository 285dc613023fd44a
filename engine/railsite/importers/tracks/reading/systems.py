"""The power and gauge of each of a layer's lines, and what was unclear about them."""

from __future__ import annotations

import re
from collections.abc import Callable

import pandas as pd

from railsite.case.reading.raw import quoted
from railsite.case.words import NO_WIRES, Cell, read_gauge, read_power
from railsite.importers.tracks.reading import osm
from railsite.wording import listed

NARROW = "narrow"  # the gauge of a line that is only known to be narrow
_WIRED = {"1", "y", "t", "j", "contact_line", "rail", "4th_rail", "ground-level_power_supply"}
_UNWIRED = {"0", "n", "f", "no"}
_CODE = re.compile(r"\d\d?")
_ROUND_CODE = re.compile(r"\d000|999\d")  # in German surveys, gauge 1000 is standard gauge
_MOST_DOUBTS = 5


def power_of(table: pd.DataFrame, columns: list[str], doubts: list[str]) -> list[str]:
    """`columns` has the one that gives the voltage first, and may have a second that says yes or no."""
    words = [""] * len(table)
    for column in columns:
        found = _power_words(table[column], doubts)
        words = [new if new == NO_WIRES else old or new for old, new in zip(words, found, strict=True)]
    return words


def gauge_of(table: pd.DataFrame, columns: list[str], doubts: list[str]) -> list[str]:
    words = _words(table[columns[0]], read_gauge, {}, doubts) if columns else [""] * len(table)
    is_narrow = osm.has(table, "railway", ["narrow_gauge"])
    return [word or NARROW * bool(narrow) for word, narrow in zip(words, is_narrow, strict=True)]


def _power_words(cells: pd.Series, doubts: list[str]) -> list[str]:
    known = {}
    for value in cells.unique():
        items = set(value.casefold().split(";"))
        if items <= _WIRED | _UNWIRED | {"yes"}:  # a list is of stretches that were merged
            known[value] = NO_WIRES if items & _UNWIRED else ""
    numbers = set(filter(_CODE.fullmatch, cells.unique())) - {"0"}
    if numbers > {"1"}:  # then 1 is no yes
        del known["1"]
    elif numbers == {"3"}:
        doubts.append(f"The 3 under {cells.name} has no unit. It was taken as 3kV, but may be a class code.")
    return _words(cells, read_power, known, doubts)


def _words(
    cells: pd.Series, read: Callable[[str], Cell], known: dict[str, str], doubts: list[str]
) -> list[str]:
    found = {value: read(value[:200]) for value in cells.unique() if value and value not in known}
    # One number that is no voltage or width shows that its neighbours, such as 3, are codes too.
    code = _ROUND_CODE if all(map(_ROUND_CODE.fullmatch, found)) and "2000" in found else _CODE
    if any(cell.doubt for value, cell in found.items() if code.fullmatch(value) and value != "0"):
        codes = sorted(filter(code.fullmatch, cells.unique()), key=int)
        doubts.append(
            f"The column {cells.name} seems to hold codes ({listed(codes)}). They were not read, so those "
            "lines count as blank. Write out what they stand for, with its unit, or choose another column."
        )
        known = known | dict.fromkeys(codes, "")
    unclear = {value: cell for value, cell in found.items() if cell.doubt and value not in known}
    # Yes and unknown leave the case's own power and gauge in place, so they are no cause for doubt.
    unclear = {value: cell for value, cell in unclear.items() if not cell.is_vague}
    if unclear:
        text = " ".join(cell.doubt for cell in list(unclear.values())[:_MOST_DOUBTS])
        others = listed(map(quoted, list(unclear)[_MOST_DOUBTS:]))
        doubts.append(f"Under {cells.name}: {text}" + f" Also unclear: {others}." * bool(others))
    words = {value: cell.words for value, cell in found.items()} | known
    return [words.get(value, "") for value in cells]
