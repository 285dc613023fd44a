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

from railsite.errors import InputError, InputProblem
from railsite.importers.tracks.reading.formats.features import Features, line_through

COMMAND = [sys.executable, "-P", str(Path(__file__).with_name("gdal_process.py"))]
_READY = b"shut in\n"  # the process says so before it opens the file
_LONGEST_S = 900
# No keys, proxies or settings of GDAL are handed down.
_INHERITED = (
    *("PATH", "SYSTEMROOT", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "GDAL_DATA", "PROJ_DATA"),
    *("PROJ_LIB", "PYTHONHOME", "HOME", "APPDATA"),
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
    return Features(list(shapes), answer["columns"], answer["crs"] or "", has_loose_axes=driver == "GML")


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
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    # Drivers that the user has switched off are not listed here, but would be loaded there.
    known = {*pyogrio.list_drivers(), *_switched_off()}
    environment["GDAL_SKIP"] = ",".join(known - set(drivers))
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
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
        if _READY in (error.stdout or b""):
            raise GdalError(error.stderr) from error
        reason = (error.stderr or b"").decode(errors="replace").strip().rpartition("\n")[2]
        message = f"GDAL, which reads this format, did not start: {reason or 'it gave no reason'}."
        remedy = "Install railsite again, or export the layer as GeoJSON, which needs no GDAL."
        raise InputError(InputProblem(message, remedy)) from error
    answer, _, data = done.stdout.partition(_READY)[2].partition(b"\n")
    return json.loads(answer), data


def _switched_off() -> list[str]:
    listed, spaced = os.environ.get("OGR_SKIP", ""), os.environ.get("GDAL_SKIP", "")
    return [*listed.split(","), *spaced.split("," if "," in spaced else None)]
