"""Which of a layer's lines count, and the power and gauge of each."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from railsite.arrays import Bools
from railsite.case.describe import counted
from railsite.case.reading.raw import quoted
from railsite.case.words import NO_WIRES, gauge_words, power_words
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.notes import listed
from railsite.importers.tracks.options import Filter, TrackOptions
from railsite.importers.tracks.reading import osm
from railsite.importers.tracks.reading.layer import Layer

_UNKNOWN = re.compile(r"(?i)unknown|n/?a|null|nan|yes|true|[-?]+|-\d+")
# A column of yes and no says whether there are wires, but not their voltage.
_WIRED, _UNWIRED = r"(?i)^(1|y|t|ja|oui|s[ií])$", r"(?i)^(false|n|f|nein|nee|non)$"
_CLOSED = re.compile(
    r"(?i)\b(closed|disused|abandon|dismantl|ferm[eé]|stillgelegt|cerrad|dismess|opgebroken|buiten dienst)"
)
_KINDS_OF_LINE = 30  # a column with more values holds names or numbers


@dataclass(frozen=True, eq=False)
class Rails:
    """The lines that trains may use."""

    lines: np.ndarray
    power: list[str]
    gauge: list[str]
    is_minor: Bools
    notes: list[str]
    doubts: list[str]


def choose_rails(layer: Layer, options: TrackOptions) -> Rails:
    table, notes, doubts = layer.table, list(layer.notes), []
    filters = options.filters
    kept = np.ones(len(table), dtype=bool)
    is_osm = osm.is_tagged(table)
    if is_osm and not any(one.column.casefold() == "railway" and not one.excludes for one in filters):
        kept = osm.in_use(table).copy()
        if not kept.all():
            kinds = listed(table["railway"][~kept].replace("", "other").value_counts().index, 6)
            notes.append(f"Left out by their OpenStreetMap tags: {counted((~kept).sum(), 'line')} ({kinds}).")
    for one in filters:
        kept &= _passes(table, one)
    if not kept.any():
        remedy = "Change the filter." if filters else "To take light rail, filter on railway=light_rail."
        raise InputError(InputProblem("None of the layer's lines is left to make tracks of.", remedy))
    if filters:
        conditions = " and ".join(map(str, filters))
        notes.append(f"Taken: the {kept.sum():,} of the layer's {len(kept):,} lines where {conditions}.")
    elif not is_osm:
        doubts += _closed_lines(table)
    table = table[kept]
    power = _source(table, options.power_column, "power", osm.power(table) if is_osm else None, notes)
    power = power.replace({_WIRED: "", _UNWIRED: NO_WIRES}, regex=True)
    gauge = _source(table, options.gauge_column, "gauge", None, notes)
    return Rails(
        layer.lines[kept],
        _words(power, power_words, rf"\d+k?V|{NO_WIRES}", doubts),
        _words(gauge, gauge_words, r"\d{3,4}", doubts),
        osm.is_minor(table) if is_osm else np.zeros(len(table), dtype=bool),
        notes,
        doubts,
    )


def column_values(table: pd.DataFrame, column: str) -> list[str]:
    """The most frequent first."""
    return list(table[column].value_counts().index)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip(" '\"")


def _column(table: pd.DataFrame, name: str) -> str:
    for column in sorted(table.columns, key=lambda column: column != name):
        if _folded(column) == _folded(name):
            return str(column)
    remedy = f"Its columns are: {listed(table.columns, 40)}." if len(table.columns) else "It has none."
    raise InputError(InputProblem(f"The layer has no column {quoted(name)}.", remedy))


def _passes(table: pd.DataFrame, condition: Filter) -> Bools:
    column = _column(table, condition.column)
    values = column_values(table, column)
    known = set(map(_folded, values))
    wanted: set[str] = set()
    for value in map(_folded, condition.values):
        wanted |= {value} if value in known else set(map(_folded, value.split(",")))
    if missing := sorted(wanted - known):
        remedy = f"Its values are: {listed((value or '(blank)' for value in values), 20)}."
        raise InputError(InputProblem(f"No line has {quoted(missing[0])} under {quoted(column)}.", remedy))
    return table[column].isin([v for v in values if _folded(v) in wanted]).to_numpy() != condition.excludes


def _closed_lines(table: pd.DataFrame) -> list[str]:
    found = {}
    for column in table.columns:
        values = column_values(table, column)
        if len(values) <= _KINDS_OF_LINE and any(map(_CLOSED.search, values)):
            found[f"{column} ({listed(filter(None, values), 6)})"] = sum(map(len, values))
    if not found:
        return []
    briefest = min(found, key=found.__getitem__)
    return [f"The layer seems to include closed lines, and all were taken. Filter on {briefest}."]


def _source(
    table: pd.DataFrame, named: str | None, what: str, tagged: pd.Series | None, notes: list[str]
) -> pd.Series:
    if named is None and tagged is not None and tagged.ne("").any():
        notes.append("Power is read from the tags electrified and voltage.")
        return tagged.rename("voltage")
    if named is None:
        named = next((column for column in table.columns if _folded(column) == what), "")
    if not named:
        return pd.Series("", table.index)
    notes.append(f"{what.capitalize()} is read from the column {_column(table, named)}.")
    return table[_column(table, named)]


def _words(values: pd.Series, spell: Callable[[str], str], usual: str, doubts: list[str]) -> list[str]:
    words = {value: "" if _UNKNOWN.fullmatch(value) else spell(value[:100]) for value in values.unique()}
    odd = [value for value, text in words.items() if not all(re.fullmatch(usual, w) for w in text.split())]
    if odd:
        doubts.append(
            f"Some values of {values.name} are no voltage or width, and suit only fleets that name the same "
            f"words: {listed(map(quoted, odd), 6)}."
        )
    return [words[value] for value in values]
