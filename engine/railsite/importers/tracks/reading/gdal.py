"""Reads files with GDAL, in a process that has only the drivers asked for, no network and one folder.

GDAL picks a driver by a file's content, and some drivers open whatever file or address a file names.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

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
    "OSM_MAX_TMPFILE_SIZE": "4000",  # in memory, as nothing can be written
    "OPENBLAS_NUM_THREADS": "1",
}


class GdalError(Exception):
    """GDAL could not read the file, or broke down on it."""


def list_layers(folder: Path, names: Sequence[str], drivers: Collection[str]) -> dict[str, Any]:
    """For each file, the names and kinds of shape of its layers; None if it cannot be opened."""
    return _ask(folder, drivers, list=names)[0]


def read(folder: Path, name: str, driver: str, **how: Any) -> tuple[list[bytes], dict[str, list[Any]], str]:
    """A layer's shapes as WKB, its columns and its coordinate system. `how` is for pyogrio."""
    answer, data = _ask(folder, [driver], read=name, how=how)
    shapes = [data[start:end] for start, end in pairwise(accumulate(answer["sizes"], initial=0))]
    return shapes, answer["columns"], answer["crs"] or ""


def _ask(folder: Path, drivers: Collection[str], **job: Any) -> tuple[dict[str, Any], bytes]:
    import pyogrio

    environment = {name: os.environ[name] for name in _INHERITED if name in os.environ} | _SETTINGS
    environment["GDAL_SKIP"] = ",".join(set(pyogrio.list_drivers()) - set(drivers))
    try:
        done = subprocess.run(
            COMMAND,
            input=json.dumps({"drivers": list(drivers), **job}).encode(),
            capture_output=True,
            cwd=folder,
            env=environment,
            timeout=_LONGEST_S,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise GdalError(getattr(error, "stderr", "")) from error
    answer, _, data = done.stdout.partition(b"\n")
    return json.loads(answer), data
