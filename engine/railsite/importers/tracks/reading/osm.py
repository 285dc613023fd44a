"""OpenStreetMap's tags, in an extract or in a layer that was exported from one."""

from __future__ import annotations

import re

import pandas as pd

from railsite.arrays import Bools
from railsite.case.words import NO_WIRES

RAILWAYS = ("rail", "narrow_gauge")
_TAGS = ("railway", "usage", "service", "electrified", "voltage", "gauge", "highspeed", "operator", "ref")
_OUT_OF_USE = ("disused", "abandoned", "razed")
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def with_tags(table: pd.DataFrame) -> pd.DataFrame:
    """A column for each tag that matters here or is common, out of GDAL's `other_tags`."""
    if "fclass" in table and "railway" not in table and table["fclass"].eq("rail").any():
        table = table.rename(columns={"fclass": "railway"})  # as in Geofabrik's Shapefiles
    if "other_tags" not in table:
        return table
    tags = [dict(_TAG.findall(text)) for text in table["other_tags"]]
    common = pd.Series([key for row in tags for key in row], dtype=object).value_counts().index[:60]
    names = [name for name in dict.fromkeys((*_TAGS, *_OUT_OF_USE, *common)) if name not in table]
    columns = pd.DataFrame({name: [row.get(name, "") for row in tags] for name in names}, table.index)
    table = table.drop(columns=["other_tags", "z_order"], errors="ignore").join(columns)
    return table.loc[:, table.ne("").any()]


def is_tagged(table: pd.DataFrame) -> bool:
    kinds = (*RAILWAYS, *_OUT_OF_USE, "tram", "subway", "light_rail")
    return "railway" in table and bool(table["railway"].isin(kinds).any())


def in_use(table: pd.DataFrame) -> Bools:
    """Railways proper: no trams, metros, platforms, or lines that are closed or only planned."""
    closed = table.reindex(columns=list(_OUT_OF_USE)).eq("yes").any(axis="columns")
    return (table["railway"].isin(RAILWAYS) & ~closed).to_numpy()


def is_minor(table: pd.DataFrame) -> Bools:
    """Yards, sidings and works railways, which a passing train avoids."""
    minor = _tag(table, "service").isin(("yard", "siding", "spur"))
    return (minor | _tag(table, "usage").isin(("industrial", "military", "test"))).to_numpy()


def power(table: pd.DataFrame) -> pd.Series:
    """Wires of an unknown voltage are blank, which suits every fleet."""
    return _tag(table, "voltage").mask(_tag(table, "electrified").eq("no"), NO_WIRES)


def _tag(table: pd.DataFrame, name: str) -> pd.Series:
    return table[name] if name in table else pd.Series("", table.index)
