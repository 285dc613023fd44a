"""From a layer's coordinate system to longitude and latitude."""

import json
import re

import numpy as np
import pyproj
import shapely

from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem

_STEP_M = 1000  # a longer straight stretch would bend when it is projected
_MOST_STEPS = 10_000_000
_STATE_SYSTEM = "Name it by its code (--crs EPSG:28992, say), or export the layer again with it."


def in_degrees(lines: np.ndarray, system: str, name: str) -> np.ndarray:
    crs = _parsed(system) if system else None
    if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        raise InputError(InputProblem(f"{quoted(name)} states no coordinate system.", _STATE_SYSTEM))
    step = _STEP_M / (crs.axis_info[0].unit_conversion_factor * (6_371_000 if crs.is_geographic else 1))
    is_too_far = crs.is_geographic and np.median(np.abs(shapely.bounds(lines))) > 400
    if is_too_far or shapely.length(lines).sum() / step > _MOST_STEPS:
        message = f"The coordinates of {quoted(name)} do not fit its coordinate system, {crs.name}."
        raise InputError(InputProblem(message, _STATE_SYSTEM))
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        message = f"The coordinate system of {quoted(name)}, {crs.name}, cannot be converted."
        raise InputError(InputProblem(message, _STATE_SYSTEM)) from None
    return shapely.transform(shapely.segmentize(lines, step), transformer.transform, interleaved=False)


def _parsed(text: str) -> pyproj.CRS:
    """A definition may name files of PROJ's own, but without slashes no path and no address."""
    try:
        if text.strip().isdecimal():
            return pyproj.CRS.from_epsg(int(text))
        if code := re.fullmatch(r"https?://www\.opengis\.net/def/crs/(\w+)/[\d.]+/(\w+)", text.strip()):
            return pyproj.CRS.from_authority(code[1], code[2])
        if text.lstrip().startswith("{"):  # JSON could spell a slash in other ways
            text = json.dumps(json.loads(text), ensure_ascii=False)
        return pyproj.CRS.from_user_input(text.replace("/", "-").replace("\\", "-"))
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"{quoted(text)} is no coordinate system. Give a code such as EPSG:28992.") from None
