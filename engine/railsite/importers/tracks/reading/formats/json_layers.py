"""GeoJSON, whole or a feature a line; Esri JSON; and Overpass JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import shapely

from railsite.case.describe import counted
from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import DEGREES, Features, as_columns, line_through
from railsite.importers.tracks.reading.formats.openstreetmap import read_elements
from railsite.importers.tracks.reading.formats.text import whole_text
from railsite.importers.tracks.reading.osm import TAGS

_BETWEEN = re.compile(r"[\s\x1e]*")
_ESRI_LINE = {"paths", "curvePaths", "spatialReference", "hasZ", "hasM"}
_CODE = re.compile(r"(?i)\b(EPSG|ESRI|IGNF)\b.*[:/#](\w+)\s*$")  # also as a URN or an address


def read_json(file: File) -> Features:
    documents = list(_documents(whole_text(file)))
    top = documents[0] if isinstance(documents[0], dict) else {}
    if "elements" in top:
        return read_elements(top["elements"], "remark" in top)
    features = [feature for document in documents for feature in _features(document)]
    rows = [_attributes(feature) for feature in features]
    shapes = [feature.get("geometry") for feature in features]
    doubts = []
    if top.get("exceededTransferLimit") or _attributes(top).get("exceededTransferLimit"):
        doubts.append(
            f"The server cut this download off after {counted(len(features), 'shape')}, so lines are "
            "missing. Download the whole layer as a file."
        )
    shapes = [shape if isinstance(shape, shapely.Geometry) else None for shape in shapes]
    return Features(shapes, as_columns(rows, TAGS), _system(top), doubts=doubts)


def json_shape(text: str) -> Any:
    """Of one GeoJSON geometry."""
    try:
        shape = json.loads(text, object_hook=_as_shape)
    except ValueError:
        return None
    return shape if isinstance(shape, shapely.Geometry) else None


def _documents(text: str) -> Iterator[Any]:
    # Each line becomes a shape as soon as it is parsed, as lists of numbers take ten times the memory.
    decoder, place = json.JSONDecoder(object_hook=_as_shape, strict=False), 0
    while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        document, place = decoder.raw_decode(text, place)
        yield document


def _as_shape(item: dict[str, Any]) -> Any:
    kind = str(item.get("type")).lower()
    if kind in ("linestring", "multilinestring") and "coordinates" in item:
        return line_through([item["coordinates"]] if kind == "linestring" else item["coordinates"])
    if kind == "geometrycollection":
        parts = item.get("geometries") or ()
        return shapely.GeometryCollection([part for part in parts if isinstance(part, shapely.Geometry)])
    if item.keys() <= _ESRI_LINE and isinstance(paths := item.get("paths") or item.get("curvePaths"), list):
        # Of Esri's arcs, the point on the way and the end are taken; of other curves, the end.
        return line_through([[point for step in path for point in _curve_points(step)] for path in paths])
    return item


def _curve_points(step: Any) -> list[Any]:
    if not isinstance(step, dict):
        return [step]
    return step["c"][::-1] if "c" in step else [curve[0] for curve in step.values()]


def _features(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, list):
        return [feature for item in document for feature in _features(item)]
    if not isinstance(document, dict):
        return [{"geometry": document}]
    return _features(document["features"]) if "features" in document else [document]


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties") or feature.get("attributes")
    return ({"id": feature["id"]} if "id" in feature else {}) | (given if isinstance(given, dict) else {})


def _system(top: dict[str, Any]) -> str:
    if esri := top.get("spatialReference"):
        code = esri.get("latestWkid") or esri.get("wkid")
        return f"{'ESRI' if int(code) > 32767 else 'EPSG'}:{code}" if code else str(esri.get("wkt", ""))
    stated = _attributes(top["crs"]) if isinstance(top.get("crs"), dict) else {"name": top.get("crs")}
    name = str(stated.get("name") or stated.get("urn") or stated.get("code") or stated.get("href") or "")
    if code := _CODE.search(name):
        return f"{code[1].upper()}:{code[2]}"
    return DEGREES if not name or "href" in stated or "CRS84" in name.upper() else name
