"""Reads the lines of a GIS layer into longitude and latitude, with their attributes as text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from railsite.case.describe import counted
from railsite.case.reading.encoding import decode, guess_code_page, unicode_encoding
from railsite.case.reading.files import Source
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.notes import listed
from railsite.importers.tracks.reading import gdal, osm
from railsite.importers.tracks.reading.files import Dataset, datasets

MOST_LINES = 1_000_000
MOST_POINTS = 10_000_000
_STEP_M = 1000  # a longer straight stretch would bend when it is projected
_RAIL_NAME = re.compile(r"(?i)(?<!t)rail|track|spoor|gleis|bahn|strecke|voie|ferr|kolej|rautatie")
_STATE_SYSTEM = "Name it by its code (--crs EPSG:28992, say), or export the layer again with it."


@dataclass(frozen=True, eq=False)
class Layer:
    lines: np.ndarray  # of shapely LineStrings
    table: pd.DataFrame  # a row per line; blanks are empty text
    notes: tuple[str, ...]


def line_layers(source: Source) -> list[str]:
    """The names of the layers that may hold lines."""
    with datasets(source) as found:
        return list(_candidates(found))


def read_layer(source: Source, names: Sequence[str] = (), crs: str = "") -> Layer:
    notes: list[str] = []
    with datasets(source) as found:
        candidates = _candidates(found)
        parts = [_read(name, *candidates[name], crs, notes) for name in _chosen(candidates, names, notes)]
    lines = np.concatenate([lines for lines, _ in parts])
    _check_size(len(lines), MOST_LINES, "lines")
    table = pd.concat([table for _, table in parts], ignore_index=True).fillna("")
    return Layer(lines, table, tuple(notes))


def _damaged(dataset: Dataset) -> InputError:
    message = f"{quoted(dataset.name)} is damaged, or not a real {PurePath(dataset.name).suffix} file."
    return InputError(InputProblem(message, "Download or export it again."))


def _candidates(found: list[Dataset]) -> dict[str, tuple[Dataset, str]]:
    candidates: dict[str, tuple[Dataset, str]] = {}
    try:
        names = [dataset.path.name for dataset in found]
        listing = gdal.list_layers(found[0].path.parent, names, {dataset.driver for dataset in found})
    except gdal.GdalError as error:
        raise _damaged(found[0]) from error
    for dataset in found:
        if (layers := listing[dataset.path.name]) is None:
            raise _damaged(dataset)
        if dataset.driver == "OSM":
            layers = [("lines", "Line")]
        for layer, kind in layers:
            if kind and not re.search("Point|Polygon|Surface", kind):
                name = layer if dataset.driver == "GPKG" else PurePath(dataset.name).stem
                while name in candidates:
                    name += "+"
                candidates[name] = dataset, layer
    if not candidates:
        raise _no_lines(listed((dataset.name for dataset in found), 4))
    return candidates


def _no_lines(name: str) -> InputError:
    return InputError(InputProblem(f"{quoted(name)} has no lines.", "Give the layer that draws the tracks."))


def _chosen(candidates: dict[str, Any], names: Sequence[str], notes: list[str]) -> list[str]:
    remedy = f"Choose one or more (--layer) of: {listed(candidates, 30)}."
    known = {name.casefold(): name for name in candidates} | {name: name for name in candidates}
    for name in names:
        if name not in known and name.casefold() not in known:
            raise InputError(InputProblem(f"There is no line layer {quoted(name)}.", remedy))
    if names or len(candidates) == 1:
        return list(dict.fromkeys(known.get(name) or known[name.casefold()] for name in names or candidates))
    likely = [name for name in candidates if _RAIL_NAME.search(name)]
    if len(likely) != 1:
        raise InputError(InputProblem(f"There are {len(candidates)} line layers.", remedy))
    others = listed(name for name in candidates if name not in likely)
    notes.append(f"The layer {likely[0]} was taken for its name. Left out: {others}.")
    return likely


def _read(
    name: str, dataset: Dataset, layer: str, crs: str, notes: list[str]
) -> tuple[np.ndarray, pd.DataFrame]:
    try:
        try:
            shapes, columns, stated = _features(dataset, layer)
        except gdal.GdalError:
            if dataset.path.suffix != ".shp":
                raise
            dataset = replace(dataset, lacks_code_page=True)  # the one that it names is wrong
            shapes, columns, stated = _features(dataset, layer)
    except gdal.GdalError as error:
        raise _damaged(dataset) from error
    lines, rows = _single_lines(shapely.from_wkb(np.array(shapes, dtype=object), on_invalid="ignore"))
    if not len(lines):
        raise _no_lines(name)
    _check_size(len(lines), MOST_LINES, "lines")
    if unusable := len(shapes) - len(np.unique(rows)):
        notes.append(f"Left out of {name}, as empty, damaged or not a line: {counted(unusable, 'shape')}.")
    table = pd.DataFrame({name: _texts(pd.Series(cells, dtype=object)) for name, cells in columns.items()})
    table = table.reindex(range(len(shapes)))
    if dataset.lacks_code_page:
        table = _decoded(table, notes)
    lines = _in_degrees(lines, _system(crs or stated) if crs or stated else None, name)
    return lines, osm.with_tags(table).iloc[rows]


def _features(dataset: Dataset, layer: str) -> Any:
    # An editor's file has its nodes in any order.
    unsorted = {"USE_CUSTOM_INDEXING": "NO"} if dataset.path.suffix == ".osm" else {}
    return gdal.read(
        dataset.path.parent,
        dataset.path.name,
        dataset.driver,
        layer=layer,
        where="railway IS NOT NULL" if dataset.driver == "OSM" else None,
        encoding="ISO-8859-1" if dataset.lacks_code_page else None,
        **unsorted,
    )


def _single_lines(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every line in the shapes, and the row that it came from."""
    rows = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, parent = shapely.get_parts(shapes, return_index=True)
        rows = rows[parent]
    length = shapely.length(shapes)
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    usable = is_line & (length > 0) & np.isfinite(length)
    return shapes[usable], rows[usable]


def _texts(values: pd.Series) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, list | np.ndarray):
            return ";".join(map(text, value))
        return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip(" ")

    return [text(value) if given else "" for value, given in zip(values, values.notna(), strict=True)]


def _decoded(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table was read a byte to a letter."""
    cells = {*table.columns, *table.to_numpy().ravel()}
    raw = {cell: cell.encode("latin-1", "replace") for cell in sorted(cells) if not cell.isascii()}
    if not raw:
        return table
    sample = b" ".join(raw.values())
    if not (encoding := unicode_encoding(sample)):
        encoding = guess_code_page(sample)
        notes.append(f"The Shapefile names no usable code page, so its text was read as {encoding}.")
    right = {cell: decode(data, encoding) for cell, data in raw.items()}
    return table.map(lambda cell: right.get(cell, cell)).rename(columns=right)


def _system(text: str) -> pyproj.CRS:
    """A definition may name files of PROJ's own, but without slashes no path and no address."""
    pathless = text.replace("/", "-").replace("\\", "-")
    try:
        return pyproj.CRS.from_user_input(int(text) if text.strip().isdecimal() else pathless)
    except pyproj.exceptions.CRSError:
        raise InputError(f"{quoted(text)} is no coordinate system. Give a code such as EPSG:28992.") from None


def _in_degrees(lines: np.ndarray, crs: pyproj.CRS | None, name: str) -> np.ndarray:
    if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        raise InputError(InputProblem(f"{quoted(name)} states no coordinate system.", _STATE_SYSTEM))
    misfit = f"The coordinates of {quoted(name)} do not fit its coordinate system, {crs.name}."
    if crs.is_geographic and np.median(np.abs(shapely.bounds(lines))) > 400:
        raise InputError(InputProblem(misfit, _STATE_SYSTEM))
    metres_per_unit = crs.axis_info[0].unit_conversion_factor * (6_371_000 if crs.is_geographic else 1)
    step = _STEP_M / metres_per_unit
    _check_size(shapely.get_num_coordinates(lines).sum(), MOST_POINTS, "points")
    if shapely.length(lines).sum() / step > MOST_POINTS:
        raise InputError(InputProblem(misfit, _STATE_SYSTEM))
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        message = f"The coordinate system of {quoted(name)}, {crs.name}, cannot be converted."
        raise InputError(InputProblem(message, _STATE_SYSTEM)) from None
    return shapely.transform(shapely.segmentize(lines, step), transformer.transform, interleaved=False)


def _check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        message = f"The layer has {size:,} {what}; the limit is {limit:,}."
        raise InputError(InputProblem(message, "Cut it down to your railway in a GIS program."))
