"""KML, with the attributes in its data, its folders, or the table of its descriptions."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from railsite.case.describe import counted
from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import DEGREES, Features, as_columns, line_through
from railsite.importers.tracks.reading.formats.text import whole_text
from railsite.importers.tracks.reading.osm import TAGS

_TABLE_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>")
_COMMA = re.compile(r" ?, ?")


def read_kml(file: File) -> Features:
    root = fromstring(whole_text(file))
    marks = list(_placemarks(root, ""))
    doubts = []
    if links := len(root.findall(".//{*}NetworkLink")):
        doubts.append(f"Links to other files or addresses are not followed: {counted(links, 'link')}.")
    rows = [_attributes(mark, folder) for mark, folder in marks]
    return Features([_shape(mark) for mark, _ in marks], as_columns(rows, TAGS), DEGREES, doubts=doubts)


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        kind = child.tag.rpartition("}")[2]
        if kind == "Placemark":
            yield child, folder
        elif kind in ("Document", "Folder"):
            yield from _placemarks(child, child.findtext("{*}name") or folder)


def _shape(mark: Element) -> Any:
    texts = (" ".join((one.text or "").split()) for one in mark.iterfind(".//{*}LineString/{*}coordinates"))
    parts = [[point.split(",") for point in _COMMA.sub(",", text).split()] for text in texts]
    for track in mark.iterfind(".//{*}Track"):
        parts.append([(point.text or "").split() for point in track.iterfind("{*}coord")])
    return line_through(parts)


def _attributes(mark: Element, folder: str) -> dict[str, Any]:
    cells = _TABLE_ROW.findall(mark.findtext("{*}description") or "")
    given: dict[str, Any] = {html.unescape(name).strip(): html.unescape(value) for name, value in cells}
    given |= {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind(".//{*}Data")}
    given |= {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
    # A map drawn in Google Earth tells its planned lines apart by folder or by style.
    style = (mark.findtext("{*}styleUrl") or "").rpartition("#")[2]
    own = {"name": mark.findtext("{*}name"), "folder": folder, "style": "" if given else style}
    return {name: value for name, value in (own | given).items() if value}
