"""Reads files with GDAL, in a process that has only their own driver, no network and one folder.

GDAL picks a driver by a file's content, and some drivers open whatever file or address a file names.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from railsite.importers.tracks.reading.formats.features import Features, line_through

COMMAND = [sys.executable, "-P", str(Path(__file__).with_name("gdal_process.py"))]
_LONGEST_S = 900
# No keys, proxies or settings of GDAL are handed down.
_INHERITED = (
    *("PATH", "SYSTEMROOT", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "GDAL_DATA", "PROJ_DATA"),
    *("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "HOME", "APPDATA"),
)
_NO_PROXY_AT_ALL = "nowhere://nowhere"  # curl gives up on this scheme before it looks up or calls anything
_SETTINGS = {
    "GDAL_CONFIG_FILE": os.devnull,
    "GDAL_DRIVER_PATH": "disable",  # plug-ins
    "GDAL_HTTP_PROXY": _NO_PROXY_AT_ALL,
    "GDAL_HTTPS_PROXY": _NO_PROXY_AT_ALL,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    # A GeoPackage is a database, whose virtual tables could be other files.
    "SPATIALITE_LOAD": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "OGR_SQLITE_PRAGMA": "temp_store=MEMORY",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_ATTRIBUTES_TO_OGR_FIELDS": "YES",  # INSPIRE gives a line's status as an attribute
    "OPENBLAS_NUM_THREADS": "1",
}


class GdalError(Exception):
    """GDAL could not read the file, or broke down on it."""


def list_layers(path: Path, driver: str) -> list[list[str]]:
    """The name and the kind of shape of each."""
    return list(_ask(path, [driver])[0]["layers"])


def read(path: Path, driver: str, **how: str | None) -> Features:
    """`how` is for pyogrio."""
    answer, data = _ask(path, [driver], how)
    drawn = [data[start:end] or None for start, end in pairwise(accumulate(answer["sizes"], initial=0))]
    shapes = shapely.from_wkb(np.array(drawn, dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        shapes[row] = line_through(_parts(drawn[row] or b""))
    return Features(list(shapes), answer["columns"], answer["crs"] or "")


def _parts(wkb: bytes) -> list[Any]:
    """The points of a MultiLineString that shapely refuses, as it does for one part of a single point."""
    parts, place = [], 9
    while wkb.startswith(b"\x01\x05\x00\x00\x00") and place < len(wkb):
        points = int.from_bytes(wkb[place + 5 : place + 9], "little")
        parts.append(np.frombuffer(wkb, "<f8", 2 * points, place + 9).reshape(-1, 2))
        place += 9 + 16 * points
    return parts


def _ask(path: Path, drivers: list[str], how: dict[str, Any] | None = None) -> tuple[dict[str, Any], bytes]:
    import pyogrio

    environment = {name: os.environ[name] for name in _INHERITED if name in os.environ} | _SETTINGS
    environment["GDAL_SKIP"] = ",".join(set(pyogrio.list_drivers()) - set(drivers))
    try:
        done = subprocess.run(
            COMMAND,
            input=json.dumps({"drivers": drivers, "name": path.name, "how": how}).encode(),
            capture_output=True,
            cwd=path.parent,
            env=environment,
            timeout=_LONGEST_S,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise GdalError(getattr(error, "stderr", "")) from error
    answer, _, data = done.stdout.partition(b"\n")
    return json.loads(answer), data
