"""Tells a file's format. One that is not read is still known by name, to say so."""

from __future__ import annotations

import re
from contextlib import suppress
from enum import Enum
from xml.parsers import expat

from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.text import text_pieces
from railsite.importers.tracks.reading.formats.wkt_table import LINE

FORMATS = (
    "a Shapefile, GeoPackage, File Geodatabase, FlatGeobuf, GeoJSON, Esri JSON, GML, KML or KMZ file, "
    "CSV with WKT, or OpenStreetMap's PBF, XML or JSON"
)


class Kind(Enum):
    """Of one layer in several formats, the first is taken: the later ones lose names, types or precision."""

    GEOPACKAGE = "gpkg"
    GEODATABASE = "gdb"
    FLATGEOBUF = "fgb"
    OSM_PBF = "pbf"
    OSM_XML = "osm"
    JSON = "json"
    SHAPEFILE = "shp"
    GML = "gml"
    KML = "kml"
    CSV = "csv"


_BY_SUFFIX: dict[str, Kind | str] = {
    **{f".{kind.value}": kind for kind in Kind if kind not in (Kind.JSON, Kind.CSV, Kind.GEODATABASE)},
    **dict.fromkeys((".geojson", ".geojsonl", ".geojsons", ".geojsonseq"), Kind.JSON),
    ".gdbtable": Kind.GEODATABASE,
    ".kmz": Kind.KML,
    **dict.fromkeys((".railml", ".railmlx"), "railML"),
    **dict.fromkeys((".tab", ".mif"), "MapInfo"),
    **dict.fromkeys((".dxf", ".dwg"), "AutoCAD"),
    **dict.fromkeys((".parquet", ".geoparquet"), "GeoParquet"),
    **dict.fromkeys((".mbtiles", ".pmtiles", ".mvt"), "map tiles"),
    **dict.fromkeys((".qgz", ".qgs", ".qlr", ".lyr", ".lyrx", ".mxd", ".aprx"), "a GIS project"),
    **dict.fromkeys((".xtf", ".itf"), "INTERLIS"),
    **dict.fromkeys((".sqlite", ".spatialite", ".geodatabase"), "SpatiaLite or SQLite"),
    **dict.fromkeys((".ttl", ".rdf"), "RDF"),
    **{".dgn": "MicroStation", ".mdb": "Personal Geodatabase", ".gpx": "GPX", ".topojson": "TopoJSON"},
    **{".vrt": "GDAL's VRT", ".o5m": "o5m", ".ifc": "IFC", ".sos": "SOSI", ".e00": "ArcInfo E00"},
    **{".graphml": "GraphML", ".opl": "OPL", ".osc": "OsmChange", ".svg": "SVG"},
}
_BY_ROOT: dict[str, Kind | str] = {
    **{"osm": Kind.OSM_XML, "kml": Kind.KML, "railml": "railML", "publicationdelivery": "NeTEx"},
    **{"gpx": "GPX", "ogrvrtdatasource": "GDAL's VRT", "landxml": "LandXML", "transfer": "INTERLIS"},
    **{"osmchange": "OsmChange", "rinfdata": "RINF XML", "rdf": "RDF"},
}
_TEXT_SUFFIXES = ("", ".json", ".jsonl", ".ndjson", ".geojson", ".xml", ".osm", ".gml", ".kml", ".wkt")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def kind_of(file: File) -> Kind | str | None:
    """The name of a format that is not read; None for a file that is no layer, such as a description."""
    suffix = file.path.suffix.lower()
    if suffix not in _TEXT_SUFFIXES + _TABLE_SUFFIXES:
        return _BY_SUFFIX.get(suffix)
    start = next(text_pieces(file)).lstrip()
    if start.startswith("<"):
        root = _root(start)
        is_gml = "http://www.opengis.net/gml" in start and not root.endswith(("schema", "metadata"))
        return _BY_ROOT.get(root, Kind.GML if is_gml else _BY_SUFFIX.get(suffix))
    if start.startswith(("{", "[", "\x1e")):
        if re.search(r'"type"\s*:\s*"Topology"|"arcs"\s*:', start):
            return "TopoJSON"
        if re.search(r'"(coordinates|features|elements)"\s*:', start):
            return Kind.JSON
    return Kind.CSV if LINE.search(start) and "json" not in suffix else _BY_SUFFIX.get(suffix)


def _root(start: str) -> str:
    names: list[str] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, _: names.append(name)
    with suppress(expat.ExpatError):
        parser.Parse(start)
    return names[0].rpartition(":")[2].lower() if names else ""
