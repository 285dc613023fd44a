"""Which of a layer's lines count, which of its columns are read, and which are not."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from railsite.arrays import Bools
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem
from railsite.importers.tracks.options import Filter, TrackOptions
from railsite.importers.tracks.reading import osm
from railsite.importers.tracks.reading.layer import Layer
from railsite.importers.tracks.reading.systems import gauge_of, power_of
from railsite.money import count
from railsite.wording import listed

_MOST_KINDS = 30  # a column with more values holds names or numbers
_FEW_KINDS = 6  # so few are kinds even if each has one line
_LABEL = re.compile(r"(?i)(.*[_@ :])?([fo]?id|objectid|globalid|name|len(g|gth)?)")


@dataclass(frozen=True, eq=False)
class Rails:
    """The lines that trains may use."""

    lines: np.ndarray
    power: list[str]
    gauge: list[str]
    is_minor: Bools
    unused: pd.DataFrame  # the columns with few values that nothing was read from; fewest values first
    tags: pd.DataFrame  # OpenStreetMap's own words for the kind of line
    notes: list[str]
    doubts: list[str]


def choose_rails(layer: Layer, options: TrackOptions) -> Rails:
    table, notes, doubts = layer.table, list(layer.notes), list(layer.doubts)
    filters, is_osm = options.filters, osm.is_tagged(table)
    kept, picked_by = np.ones(len(table), dtype=bool), [one.column for one in filters if not one.excludes]
    if is_osm:
        reasons = osm.left_out(table, _with_copies(table, picked_by))
        kept = (reasons == "").to_numpy(copy=True)
        if not kept.all():
            kinds = listed((f"{kind} {n:,}" for kind, n in reasons[~kept].value_counts().items()), 8)
            notes.append(f"Left out by their OpenStreetMap tags: {count((~kept).sum(), 'line')} ({kinds}).")
    for one in filters:
        kept &= _passes(table, one)
    if not kept.any():
        remedy = "Change the filter." if filters else "To take light rail, filter on railway=light_rail."
        message = " ".join(["None of the layer's lines is left to make tracks of.", *notes[-1:], *doubts])
        raise InputError(InputProblem(message, remedy))
    if filters:
        conditions = " and ".join(map(str, filters))
        notes.append(f"Taken: the {kept.sum():,} of the layer's {len(kept):,} lines where {conditions}.")

    taken = table[kept]
    power = _sources(taken, options.power_column, ["voltage", "electrified"], ["power"], is_osm)
    gauge = _sources(taken, options.gauge_column, ["gauge"], ["gauge"], is_osm)
    for what, columns in (("Power", power), ("Gauge", gauge)):
        notes += [f"{what} is read from: {', '.join(columns)}."] * bool(columns)
    tags = [
        tag for tag in osm.TAGS if is_osm and tag in table and tag not in ("voltage", "electrified", "gauge")
    ]
    used = _with_copies(table, [*power, *gauge, *tags, *picked_by])
    unused = [name for name in table.columns if name not in used and not (is_osm and osm.describes(name))]
    return Rails(
        layer.lines[kept],
        power_of(taken, power, doubts),
        gauge_of(taken, gauge, doubts),
        osm.is_minor(taken),
        _with_few_values(taken[unused]),
        taken[[tag for tag in tags if tag != "service"]],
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


def _with_copies(table: pd.DataFrame, names: list[str]) -> set[str]:
    """The columns named, and those that say the same, as a tag does with the column that it came from."""
    named = [table[_column(table, name)] for name in names]
    return {column for column in table.columns if any(map(table[column].equals, named))}


def _passes(table: pd.DataFrame, condition: Filter) -> Bools:
    column = _column(table, condition.column)
    values = column_values(table, column)
    items = {value: set(map(_folded, (value, *value.split(";")))) for value in values}
    known = set().union(*items.values())
    wanted: set[str] = set()
    for value in map(_folded, condition.values):
        wanted |= {value} if value in known else set(map(_folded, value.split(",")))
    if missing := sorted(wanted - known):
        remedy = f"Its values are: {listed((value or '(blank)' for value in values), 20)}."
        raise InputError(InputProblem(f"No line has {quoted(missing[0])} under {quoted(column)}.", remedy))
    return table[column].isin([v for v in values if items[v] & wanted]).to_numpy() != condition.excludes


def _sources(
    table: pd.DataFrame, named: str | None, tags: list[str], own: list[str], is_osm: bool
) -> list[str]:
    """The columns to read: the user's choice, else one with railsite's `own` name, or OpenStreetMap's."""
    if named is not None:
        chosen = [_column(table, named)] if named else []
        return chosen + ["electrified"] * (chosen == ["voltage"] and "electrified" in table)
    tagged = [tag for tag in tags if tag in table and table[tag].ne("").any()]
    plain = [name for name in table.columns if _folded(name) in own and table[name].ne("").any()][:1]
    return (tagged or plain) if is_osm else (plain or tagged)


def _with_few_values(table: pd.DataFrame) -> pd.DataFrame:
    """One value is few too: it may be that the whole layer is planned."""
    counts = table.nunique().sort_values(kind="stable")
    few = [
        name
        for name, distinct in counts.items()
        if distinct <= min(_MOST_KINDS, max(_FEW_KINDS, len(table) / 2))
        and table[name].ne("").any()
        and not (distinct == len(table) and _LABEL.fullmatch(str(name)))
    ]
    return table[few]
