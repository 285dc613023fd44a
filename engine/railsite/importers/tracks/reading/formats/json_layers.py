"""GeoJSON, whole or a feature a line; Esri JSON; and Overpass JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import (
    DEGREES,
    Features,
    arc,
    as_columns,
    line_through,
)
from railsite.importers.tracks.reading.formats.openstreetmap import read_elements
from railsite.importers.tracks.reading.formats.text import whole_text
from railsite.importers.tracks.reading.osm import TAGS
from railsite.money import count

_BETWEEN = re.compile(r"[\s\x1e]*")
_ESRI_LINE = {"paths", "curvePaths", "spatialReference", "hasZ", "hasM"}
_CODE = re.compile(r"(?i)\b(EPSG|ESRI|IGNF)\b[^,]*[:/#](\w+)\s*(,crs:|$)")  # also a URN or an address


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
            f"The server cut this download off after {count(len(features), 'shape')}, so lines are "
            "missing. Download the whole layer as a file."
        )
    own = next((shape for shape in shapes if isinstance(shape, dict) and "shape" in shape), {})
    shapes = [shape.get("shape") if isinstance(shape, dict) else shape for shape in shapes]
    shapes = [shape if isinstance(shape, shapely.Geometry) else None for shape in shapes]
    return Features(shapes, as_columns(rows, TAGS), _system(own | top), doubts=doubts)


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
        shape = line_through(list(map(_esri_points, paths)))
        return item | {"shape": shape} if "spatialReference" in item else shape
    return item


def _esri_points(path: list[Any]) -> list[Any]:
    points: list[Any] = []
    for step in path:
        if not isinstance(step, dict):
            points.append(step)
        elif "c" in step:
            points += arc(points[-1], *step["c"][::-1])
        elif "b" in step:  # a cubic Bézier curve
            end, *handles = (point[:2] for point in step["b"])
            t = np.linspace(0, 1, 17)[1:, None]
            weights = (1, 3, 3, 1) * t ** np.arange(4) * (1 - t) ** np.arange(4)[::-1]
            points += (weights @ [points[-1][:2], *handles, end]).tolist()
        else:  # an arc around a centre; an ellipse's is taken for a circle's
            end, centre, _, is_clockwise = step["a"][:4]
            start, stop, middle = (complex(*point[:2]) for point in (points[-1], end, centre))
            side = (stop - start) * (1j if is_clockwise else -1j)
            halfway = middle + abs(start - middle) * side / (abs(side) or 1)
            points += arc(points[-1], (halfway.real, halfway.imag), end)
    return points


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
        text = str(esri.get("wkt") or esri.get("wkt2") or "")
        return f"{'ESRI' if 32767 < int(code) < 900_000 else 'EPSG'}:{code}" if code else text
    stated = _attributes(top["crs"]) if isinstance(top.get("crs"), dict) else {"name": top.get("crs")}
    name = str(stated.get("name") or stated.get("urn") or stated.get("code") or stated.get("href") or "")
    if code := _CODE.search(name):
        return f"{code[1].upper()}:{code[2]}"
    return DEGREES if not name or "href" in stated or "CRS84" in name.upper() else name
