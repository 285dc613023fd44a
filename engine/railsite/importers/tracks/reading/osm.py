"""OpenStreetMap's tags, in an extract or in a layer that was exported from one."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from contextlib import suppress

import pandas as pd

from railsite.arrays import Bools
from railsite.importers.tracks.reading.formats.features import as_columns
from railsite.money import count
from railsite.wording import listed

RAILWAYS = ("rail", "narrow_gauge")
_OUT_OF_USE = ("disused", "abandoned", "razed", "dismantled", "construction", "proposed")
_OTHER_KINDS = ("tram", "subway", "light_rail", "monorail", "funicular", "miniature", "preserved", "platform")
_KINDS = {*RAILWAYS, *_OUT_OF_USE, *_OTHER_KINDS}
_HERITAGE = {"usage": "tourism", "railway:preserved": "yes"}
TAGS = ("railway", "electrified", "voltage", "gauge", "service", *_HERITAGE, *_OUT_OF_USE)  # in use here
# Tags that say nothing on whether a train can pass; nor do those with a colon, such as name:de.
_DESCRIPTIVE = (
    *("bridge", "tunnel", "layer", "level", "cutting", "embankment", "covered", "maxspeed", "highspeed"),
    *("frequency", "tracks", "passenger_lines", "oneway", "operator", "owner", "ref", "name", "old_name"),
    *("alt_name", "source", "note", "fixme", "description", "wikidata", "wikipedia", "start_date", "z_order"),
    *("workrules", "incline", "lit", "ballast", "code", "osm_type", "reversed", "check_date", "axle_load"),
)
_SHAPEFILE_NAME = 10  # letters
_SHAPEFILE_CELL = 254  # bytes
_PACKED = re.compile(r"""\{\s*["']|"[^"]*"\s*=>""")
_PAIR = re.compile(r"""(["'])((?:(?!\1)[^\\]|\\.)*)\1\s*(?:=>|:)\s*(["'])((?:(?!\3)[^\\]|\\.)*)\3""")
_LIST = re.compile(r"\[[^\[\]{}]*\]")


def with_tags(table: pd.DataFrame, doubts: list[str]) -> pd.DataFrame:
    """A column for each tag, under its own name, however the export packed, cut or renamed them."""
    for column in list(table.columns):
        if _PACKED.match(next(filter(None, table[column]), "")):
            table = _unpacked(table, column, doubts)
    for column in table.columns:
        lists = {cell: _items(cell) for cell in table[column].unique() if _LIST.fullmatch(cell)}
        table[column] = [lists.get(cell, cell) for cell in table[column]] if lists else table[column]
        if column in ("voltage", "gauge") and (mixed := [one for one in lists.values() if ";" in one]):
            doubts.append(
                f"Some lines have a list as their {column}, such as {mixed[0]}, and suit a fleet with any of "
                "it. If it changes along the line, export the layer again without merging its lines."
            )
    for tag in TAGS:
        if tag not in table and (found := [name for name in table.columns if _is_named(name, [tag])]):
            table[tag] = table[found[0]]
    if "railway" not in table and (found := [name for name in table.columns if _holds_kinds(table[name])]):
        table["railway"] = table[found[0]]
        if found[0] != "fclass" and (others := sorted(set(table["railway"]) - _KINDS)):
            doubts.append(
                f"The column {found[0]} was read as OpenStreetMap's railway tag, in which these are no "
                f"railway: {listed(one or '(blank)' for one in others)}. Filter on it to take them."
            )
    return table


def describes(column: str) -> bool:
    if column.removesuffix(":railway") in _OUT_OF_USE:
        return False
    return ":" in column or column.startswith(("@", "railway_")) or _is_named(column, _DESCRIPTIVE)


def _is_named(column: str, tags: Collection[str]) -> bool:
    """Also in capitals, after a prefix such as tags., or cut to a Shapefile's ten letters."""
    name = re.sub(r"^(tags?|osm)[._:/]", "", column.casefold()).replace(":", "_")
    length = len(name) if len(column) == _SHAPEFILE_NAME else None
    return any(name == tag.replace(":", "_")[:length] for tag in tags)


def _unpacked(table: pd.DataFrame, column: str, doubts: list[str]) -> pd.DataFrame:
    tags = {cell: _pairs(cell) for cell in table[column].unique()}
    if max(len(cell.encode(errors="replace")) for cell in tags) <= _SHAPEFILE_CELL + 1:
        full = [cell for cell in tags if len(cell.encode(errors="replace")) >= _SHAPEFILE_CELL - 2]
        if cut := table[column].isin(full).sum():
            doubts.append(
                f"The column {column} is cut off at {_SHAPEFILE_CELL} characters on {count(cut, 'line')}, "
                "which may have lost their voltage, their gauge or the tag that makes them a railway. "
                "Export the layer as a GeoPackage."
            )
    columns = as_columns([tags[cell] for cell in table[column]], TAGS)
    found = pd.DataFrame(columns, table.index, dtype=object).fillna("")
    table = table.drop(columns=column)
    for name in found.columns.intersection(table.columns):
        table[name] = table[name].where(table[name] != "", found.pop(name))
    return table.join(found)


def _pairs(cell: str) -> dict[str, str]:
    """From JSON, a Python dict or PostgreSQL's hstore; of one that is cut off, the whole pairs."""
    with suppress(ValueError, AttributeError, RecursionError):
        return {key: "" if value is None else str(value) for key, value in json.loads(cell).items()}
    return {pair[2]: pair[4] for pair in _PAIR.finditer(cell)}


def _items(cell: str) -> str:
    items = (item.strip(" '\"") for item in re.findall(r"""\s*("[^"]*"|'[^']*'|[^,]+)""", cell[1:-1]))
    return ";".join(item for item in items if item not in ("", "nan", "null", "None"))


def _holds_kinds(cells: pd.Series) -> bool:
    """As `fclass` in Geofabrik's Shapefiles, and `type` in others."""
    values = set(cells.unique()) - {""}
    return "rail" in values and 2 * len(values & _KINDS) > len(values)


def is_tagged(table: pd.DataFrame) -> bool:
    return bool(has(table, "railway", _KINDS).any())


def has(table: pd.DataFrame, tag: str, values: Collection[str]) -> Bools:
    """Whether the tag is one of `values`, or lists one."""
    cells = table[tag] if tag in table else pd.Series("", table.index)
    found = [cell for cell in cells.unique() if any(one.strip() in values for one in cell.lower().split(";"))]
    return cells.isin(found).to_numpy(copy=True)


def left_out(table: pd.DataFrame, filtered: Collection[str]) -> pd.Series:
    """Why each line is no railway in use; empty if it is one. The `filtered` tags are left to the user."""
    reasons, railway = pd.Series("", table.index, dtype=object), table["railway"]
    for tag, value in (_HERITAGE | dict.fromkeys(_OUT_OF_USE, "yes")).items():
        if tag not in filtered:
            reasons[has(table, tag, [value]) & (railway != tag).to_numpy()] = f"{tag}={value}"
    if "railway" not in filtered:
        is_other = ~has(table, "railway", RAILWAYS) | has(table, "railway", _OUT_OF_USE)
        reasons = reasons.mask(is_other, railway.replace("", "no railway tag"))
    return reasons


def is_minor(table: pd.DataFrame) -> Bools:
    """Yards, sidings and works railways, which a passing train avoids."""
    is_siding = has(table, "service", ("yard", "siding", "spur"))
    return is_siding | has(table, "usage", ("industrial", "military", "test"))
