"""The text of a Shapefile, whose code page is often unnamed, named in Esri's way, or wrong."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from railsite.case.reading.encoding import decode, guess_code_page, known_encoding, unicode_encoding
from railsite.errors import InputError
from railsite.importers.tracks.reading.formats import gdal
from railsite.importers.tracks.reading.formats.features import Features

DRIVER = "ESRI Shapefile"
# By the language byte of a .dbf file. Its commonest, 0x57, means whatever Windows uses there.
_CODE_PAGES = {
    **{0x01: 437, 0x02: 850, 0x03: 1252, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x50: 874},
    **{0x58: 1252, 0x59: 1252, 0x64: 852, 0x65: 866, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874},
    **{0x7D: 1255, 0x7E: 1256, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257},
}


def read_shapefile(path: Path) -> Features:
    found = gdal.read(path, DRIVER, encoding="ISO-8859-1")  # a byte to a letter
    cells = {cell for column in (found.columns, *found.columns.values()) for cell in column}
    texts = sorted(cell for cell in cells if isinstance(cell, str) and not cell.isascii())
    raw = {text: text.encode("latin-1", "replace") for text in texts}
    if not raw:
        return found
    sample, stated = b" ".join(raw.values()), _stated_code_page(path)
    if not (encoding := unicode_encoding(sample, stated) or stated):
        encoding = guess_code_page(sample)
        found.notes.append(f"The Shapefile names no usable code page, so its text was read as {encoding}.")
    right: dict[Any, Any] = {text: decode(data, encoding) for text, data in raw.items()}
    columns = {right.get(name, name): list(map(right.get, one, one)) for name, one in found.columns.items()}
    return replace(found, columns=columns)


def _stated_code_page(path: Path) -> str | None:
    """None for Unicode too, which the text itself shows, and which is often claimed wrongly."""
    name = ""
    if path.with_suffix(".cpg").exists():
        name = path.with_suffix(".cpg").read_bytes()[:100].decode("ascii", "ignore").strip()
    if not name:
        with path.with_suffix(".dbf").open("rb") as table:
            name = str(_CODE_PAGES.get(table.read(32)[29], ""))
    if number := re.fullmatch(r"(?i)(?:ANSI|OEM|ISO)?[ -]*(8859|2859)?-?(\d+)", name):
        name = f"iso8859-{number[2]}" if number[1] else f"cp{number[2]}"
    with suppress(InputError):
        if not (encoding := known_encoding(name)).startswith(("utf", "ascii")):
            return encoding
    return None
