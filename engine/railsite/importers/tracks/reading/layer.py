"""Reads the lines of a GIS layer into longitude and latitude, with their attributes as text."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import PurePath
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd
import shapely

from railsite.case.reading.files import Source
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem
from railsite.importers.tracks.reading import osm
from railsite.importers.tracks.reading.coordinates import in_degrees
from railsite.importers.tracks.reading.files import DRIVERS, Dataset, datasets
from railsite.importers.tracks.reading.formats import gdal
from railsite.importers.tracks.reading.formats.features import Features
from railsite.importers.tracks.reading.formats.kinds import Kind
from railsite.money import count
from railsite.wording import listed

MOST_LINES = 1_000_000
MOST_POINTS = 10_000_000
_RAIL_NAME = re.compile(
    r"(?i)(?<!t)rail|track|spoor|gleis|(?<!auto)bahn|strecke|voie|ferr(?!y|ies)|kolej|rautatie"
)
_WITH_NAMED_LAYERS = (Kind.GEOPACKAGE, Kind.GEODATABASE, Kind.GML)
# What the parsers raise, and what content of another shape than its format's leads to.
_MALFORMED = (
    *(gdal.GdalError, csv.Error, ExpatError, SyntaxError, RuntimeError),
    *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError),
)
Candidates = dict[str, Callable[[], Features]]


@dataclass(frozen=True, eq=False)
class Layer:
    lines: np.ndarray  # of shapely LineStrings
    table: pd.DataFrame  # a row per line; blanks are empty text
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    swapped: Callable[[], np.ndarray] | None = None  # the lines, if the other axis may have come first


def line_layers(source: Source) -> list[str]:
    """The names of the layers that may hold lines."""
    with datasets(source) as found:
        return list(_candidates(found, [], []))


def read_layer(source: Source, names: Sequence[str] = (), crs: str = "") -> Layer:
    notes, doubts = list[str](), list[str]()
    with datasets(source) as found:
        candidates = _candidates(found, notes, doubts)
        parts = [_layer(name, candidates[name](), crs) for name in _chosen(candidates, names, notes)]
    lines = np.concatenate([part.lines for part in parts])
    _check_size(len(lines), MOST_LINES, "lines")
    table = pd.concat([part.table for part in parts], ignore_index=True).fillna("")
    notes += [note for part in parts for note in part.notes]
    doubts += [doubt for part in parts for doubt in part.doubts]
    others = [part.swapped for part in parts if part.swapped]
    swapped = (lambda: np.concatenate([other() for other in others])) if len(others) == len(parts) else None
    return Layer(lines, table, tuple(notes), tuple(doubts), swapped)


@contextmanager
def _reading(dataset: Dataset) -> Iterator[None]:
    try:
        yield
    except _MALFORMED as error:
        suffix = PurePath(dataset.name).suffix or f".{dataset.kind.value}"
        message = f"{quoted(dataset.name)} is damaged, or not a real {suffix} file."
        raise InputError(InputProblem(message, "Download or export it again.")) from error


def _read(dataset: Dataset, layer: str | None) -> Features:
    with _reading(dataset):
        return dataset.read(layer)


def _candidates(found: list[Dataset], notes: list[str], doubts: list[str]) -> Candidates:
    candidates: Candidates = {}
    sources: dict[str, Dataset] = {}  # by the names that a copy in another format would have
    for dataset in found:
        stem = PurePath(dataset.name).stem
        if (first := sources.get(stem.casefold(), dataset)).kind is not dataset.kind:
            notes.append(f"Left out, as a copy of {first.name} in another format: {dataset.name}.")
            continue
        try:
            layers = _layers_in(dataset, stem, len(found) == 1, doubts)
        except InputError:
            if len(found) == 1 or PurePath(dataset.name).suffix.lower() not in (".xml", ".txt"):
                raise
            notes.append(f"Left out, as no layer can be read from it: {dataset.name}.")  # a description
            continue
        for name, read in layers.items():
            sources |= dict.fromkeys((stem.casefold(), name.casefold()), dataset)
            while name in candidates:
                name += "+"
            candidates[name] = read
    if not candidates:
        raise _no_lines(listed((dataset.name for dataset in found), 4))
    return candidates


def _layers_in(dataset: Dataset, stem: str, is_alone: bool, doubts: list[str]) -> Candidates:
    read = cache(partial(_read, dataset, None))
    if is_alone and dataset.kind not in _WITH_NAMED_LAYERS:
        return {stem: read}
    if dataset.kind not in DRIVERS:
        return {stem: read} if len(_single_lines(read().shapes)[0]) else {}
    with _reading(dataset):
        layers = gdal.list_layers(dataset.copy, DRIVERS[dataset.kind])
    names = [name for name, shape in layers if shape and not re.search("Point|Polygon|Surface", shape)]
    if dataset.kind not in _WITH_NAMED_LAYERS:
        return {stem: read} if names else {}
    if tables := [name for name, shape in layers if not shape and name != "layer_styles"]:
        doubts.append(
            f"Tables without shapes were not read: {listed(tables, 12)}. If one says which lines are in use, "
            "or gives their power or gauge, join it to the lines in a GIS program."
        )
    return {name: partial(_read, dataset, name) for name in names}


def _no_lines(name: str, reasons: Sequence[str] = ()) -> InputError:
    remedy = " ".join(reasons) or "Give the layer that draws the tracks."
    return InputError(InputProblem(f"{quoted(name)} has no lines.", remedy))


def _chosen(candidates: Candidates, names: Sequence[str], notes: list[str]) -> list[str]:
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


def _layer(name: str, features: Features, crs: str) -> Layer:
    notes, doubts, total = list(features.notes), list(features.doubts), len(features.shapes)
    lines, rows = _single_lines(features.shapes)
    if not len(lines):
        raise _no_lines(name, doubts)
    _check_size(len(lines), MOST_LINES, "lines")
    _check_size(shapely.get_num_coordinates(lines).sum(), MOST_POINTS, "points")
    if unusable := total - len(np.unique(rows)):
        notes.append(f"Left out of {name}, as empty, damaged or not a line: {count(unusable, 'shape')}.")
    texts = {column: list(map(_text, cells)) for column, cells in features.columns.items()}
    table = osm.with_tags(pd.DataFrame(texts, range(total), dtype=object), doubts).iloc[rows]
    placed = partial(in_degrees, system=crs or features.crs, name=name)
    swapped = (lambda: placed(shapely.transform(lines, np.fliplr))) if features.has_loose_axes else None
    return Layer(placed(lines), table, tuple(notes), tuple(doubts), swapped)


def _single_lines(given: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
    """Every line in the shapes, and the row that it came from."""
    shapes, rows = np.array(given, dtype=object), np.arange(len(given))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, parent = shapely.get_parts(shapes, return_index=True)
        rows = rows[parent]
    length = shapely.length(shapes)
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    usable = is_line & (length > 0) & np.isfinite(length)
    return shapes[usable], rows[usable]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str) if value else ""
    if value is None or value != value:
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        message = f"The layer has {size:,} {what}; the limit is {limit:,}."
        raise InputError(InputProblem(message, "Cut it down to your railway in a GIS program."))
