"""KML, with the attributes in its data, its folders, or the table of its descriptions."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import DEGREES, Features, as_columns, line_through
from railsite.importers.tracks.reading.formats.text import whole_text
from railsite.importers.tracks.reading.osm import TAGS
from railsite.money import count

_TABLE_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>")
_MARKUP = re.compile(r"(?i)<(?!/?t[rdh]\b)[^<>]*>")
_UNDECLARED = re.compile(r"""\sxsi:schemaLocation=("[^"]*"|'[^']*')""")  # ArcGIS omits its namespace
_COMMA = re.compile(r" ?, ?")


def read_kml(file: File) -> Features:
    root = fromstring(_UNDECLARED.sub("", whole_text(file)))
    marks = list(_placemarks(root, ()))
    doubts = []
    if links := len(root.findall(".//{*}NetworkLink")):
        doubts.append(f"Links to other files or addresses are not followed: {count(links, 'link')}.")
    # Any of the folders around a line may be the one that says "planned", except those around all.
    levels = zip(*(folders[:-1] for _, folders in marks), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    rows = [_attributes(mark, folders[shared:]) for mark, folders in marks]
    return Features([_shape(mark) for mark, _ in marks], as_columns(rows, TAGS), DEGREES, doubts=doubts)


def _placemarks(parent: Element, folders: tuple[str, ...]) -> Iterator[tuple[Element, tuple[str, ...]]]:
    for child in parent:
        kind = child.tag.rpartition("}")[2]
        if kind == "Placemark":
            yield child, folders
        elif kind in ("Document", "Folder"):
            yield from _placemarks(child, (*folders, child.findtext("{*}name") or ""))


def _shape(mark: Element) -> Any:
    texts = (" ".join((one.text or "").split()) for one in mark.iterfind(".//{*}LineString/{*}coordinates"))
    parts = [[point.split(",") for point in _COMMA.sub(",", text).split()] for text in texts]
    for track in mark.iterfind(".//{*}Track"):
        parts.append([(point.text or "").split() for point in track.iterfind("{*}coord")])
    return line_through(parts)


def _attributes(mark: Element, folders: tuple[str, ...]) -> dict[str, Any]:
    description = _MARKUP.sub(" ", mark.findtext("{*}description") or "")
    cells = _TABLE_ROW.findall(description)
    given: dict[str, Any] = {html.unescape(name).strip(): html.unescape(value) for name, value in cells}
    given |= {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind(".//{*}Data")}
    given |= {one.get("name", ""): one.text for one in mark.iterfind(".//{*}SimpleData")}
    # A map drawn in Google Earth tells its planned lines apart by folder, style or remark.
    style = (mark.findtext("{*}styleUrl") or "").rpartition("#")[2]
    own = {"name": mark.findtext("{*}name"), "style": style, "description": "" if cells else description}
    own |= {
        f"folder{depth if depth > 1 else ''}": name for depth, name in enumerate(filter(None, folders), 1)
    }
    return {name: value for name, value in (own | given).items() if value}
