"""OpenStreetMap's own formats, whose nodes and ways may come in any order."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any
from xml.parsers import expat

import numpy as np

from railsite.case.reading import limits
from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import DEGREES, Features, as_columns, line_through
from railsite.importers.tracks.reading.formats.text import text_pieces
from railsite.importers.tracks.reading.osm import TAGS
from railsite.money import count

Point = tuple[float, float]
_LARGE_PBF = 100 * limits.MB


@dataclass
class _Way:
    tags: dict[str, Any] = field(default_factory=dict)
    nodes: list[int | Point | None] = field(default_factory=list)  # by id, or by place where that is given


class _Extract:
    def __init__(self) -> None:
        self.ways: dict[object, _Way] = {}
        self.others: set[object] = set()  # the ids of ways that are no railway
        self.members: set[object] = set()  # of relations, which give no tags of their ways
        self.deleted = 0
        self.has_remark = False  # Overpass adds one when it runs out of time or memory
        self._ids, self._places = array("q"), array("d")

    def add_node(self, key: int, lon: float, lat: float) -> None:
        self._ids.append(key)
        self._places.extend((lon, lat))

    def add_way(self, key: object, way: _Way) -> None:
        key = key or object()
        if "railway" in way.tags:
            self.ways[key] = way
        else:
            self.others.add(key)

    def features(self) -> Features:
        ids, ways = np.asarray(self._ids), list(self.ways.values())
        used = np.isin(ids, [node for way in ways for node in way.nodes if isinstance(node, int)])
        found = np.asarray(self._places).reshape(-1, 2)[used]
        places: dict[Any, Any] = dict(zip(ids[used].tolist(), found.tolist(), strict=True))
        shapes, incomplete = [], 0
        for way in ways:
            points = [node if isinstance(node, tuple) else places.get(node) for node in way.nodes]
            incomplete += None in points or not points
            shapes.append(line_through([list(run) for is_known, run in groupby(points, bool) if is_known]))
        notes, doubts = [], []
        if others := len(self.others - self.ways.keys()):
            notes.append(f"Left out, as they have no railway tag: {count(others, 'way')}.")
        if self.members and not self.ways:
            doubts.append("It has only routes. Export their ways too (in Overpass: way(r); out geom).")
        if self.deleted:
            notes.append(f"Left out, as deleted in an editor: {count(self.deleted, 'way')}.")
        if self.has_remark:
            doubts.append("Overpass ended this file with a remark, so lines may be missing. Query it again.")
        if incomplete:
            doubts.append(
                f"The file lacks some or all nodes of {count(incomplete, 'railway way')}, which are left "
                "out where they do. Export it with complete ways (in Overpass: out geom)."
            )
        return Features(shapes, as_columns([way.tags for way in ways], TAGS), DEGREES, notes, doubts)


def read_xml(file: File) -> Features:
    extract, parser = _Extract(), expat.ParserCreate()
    way, head = _Way(), dict[str, str]()

    def is_deleted(given: dict[str, str]) -> bool:
        return given.get("action") == "delete" or given.get("visible") == "false"

    def start(name: str, given: dict[str, str]) -> None:
        nonlocal way, head
        if name == "node" and "lat" in given and not is_deleted(given):
            extract.add_node(int(given["id"]), float(given["lon"]), float(given["lat"]))
        elif name == "way":
            way, head = _Way(), given
        elif name == "nd" and head:
            place = (float(given["lon"]), float(given["lat"])) if "lat" in given else None
            way.nodes.append(place or int(given.get("ref", 0)))
        elif name == "tag" and head:
            way.tags[given["k"]] = given["v"]
        elif name == "member" and given.get("type") == "way":
            extract.members.add(given.get("ref"))
        elif name == "remark":
            extract.has_remark = True

    def end(name: str) -> None:
        nonlocal head
        if name == "way":
            if is_deleted(head):
                extract.deleted += 1
            else:
                extract.add_way(head.get("id"), way)
            head = {}

    parser.StartElementHandler, parser.EndElementHandler = start, end
    for piece in text_pieces(file):
        parser.Parse(piece)
    parser.Parse("", True)
    return extract.features()


def read_elements(elements: list[dict[str, Any]], has_remark: bool) -> Features:
    """Of Overpass JSON."""
    extract = _Extract()
    extract.has_remark = has_remark
    for element in elements:
        if element.get("type") == "node" and "lat" in element:
            extract.add_node(int(element["id"]), float(element["lon"]), float(element["lat"]))
        elif element.get("type") == "way":
            places = [point and (point["lon"], point["lat"]) for point in element.get("geometry", ())]
            extract.add_way(
                element.get("id"), _Way(element.get("tags", {}), places or element.get("nodes", []))
            )
        extract.members |= {one.get("ref") for one in element.get("members", ()) if one.get("type") == "way"}
    return extract.features()


def read_pbf(file: File) -> Features:
    """The ways first, so that only their nodes need keeping."""
    import osmium

    extract, data = _Extract(), osmium.io.FileBuffer(file.read(), "pbf")
    way: Any
    for way in osmium.FileProcessor(data, osmium.osm.WAY):
        if not way.visible:
            extract.deleted += 1
        elif "railway" in way.tags:
            nodes = [(node.lon, node.lat) if node.location.valid() else node.ref for node in way.nodes]
            extract.add_way(way.id, _Way(dict(way.tags), nodes))
        else:
            extract.others.add(way.id)
    needed = {node for one in extract.ways.values() for node in one.nodes if isinstance(node, int)}
    every_node = osmium.FileProcessor(data, osmium.osm.NODE)
    # osmium's filter is quicker, but takes a bit for every id in the world, and no negative ones.
    if file.size > _LARGE_PBF and min(needed, default=0) >= 0:
        every_node = every_node.with_filter(osmium.filter.IdFilter(needed))
    node: Any
    for node in every_node:
        if node.id in needed and node.location.valid():
            extract.add_node(node.id, node.lon, node.lat)
    return extract.features()
