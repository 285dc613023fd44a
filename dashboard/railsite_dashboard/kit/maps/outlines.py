"""Land, lakes and borders around a network, cut from the bundled Natural Earth outlines."""

from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Bounds = tuple[float, float, float, float]  # west, south, east, north

# A country is the network's own, and drawn lighter, when it holds this share of the stations.
_HOME_SHARE = 0.1


@cache
def _world(layer: str) -> shapely.STRtree:
    with (files("railsite_data") / "outlines" / "outlines.npz").open("rb") as file, np.load(file) as arrays:
        points = np.ascontiguousarray(arrays[f"{layer}_steps"].cumsum(axis=1).T / 1000)
        offsets = tuple(arrays[f"{layer}_{part}"] for part in ("rings", "polygons", "shapes"))
    return shapely.STRtree(shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets))


def _cut(layer: str, window: Bounds) -> NDArray[np.object_]:
    world = _world(layer)
    shapes = shapely.clip_by_rect(world.geometries[np.sort(world.query(shapely.box(*window)))], *window)
    return np.asarray(shapes[~shapely.is_empty(shapes)])


def _rings(shape: shapely.Geometry, tolerance: float) -> list[list[list[float]]]:
    """A shape's rings as Leaflet takes them: latitude first."""
    polygons = [part for part in shapely.get_parts(shape.simplify(tolerance)) if part.area > 9 * tolerance**2]
    rings = shapely.get_rings(polygons) if polygons else []
    return [shapely.get_coordinates(ring)[:, ::-1].round(3).tolist() for ring in rings]


@lru_cache(maxsize=16)
def backdrop(stations: tuple[tuple[float, float], ...]) -> dict[str, Any]:
    """What lies around these (lon, lat) points, far enough out to fill a wide or a tall frame."""
    points = shapely.points(stations)
    west, south, east, north = map(float, shapely.total_bounds(points))
    stretch = 1 / max(np.cos(np.radians((south + north) / 2)), 0.1)
    span = float(max(north - south, (east - west) / stretch, 0.2))
    across, up = float(2.5 * span * stretch), 1.3 * span
    window = (max(west - across, -200), max(south - up, -85), min(east + across, 200), min(north + up, 85))
    tolerance = span / 1200
    land: dict[str, list[Any]] = {"home": [], "abroad": []}
    for country in _cut("countries", window):
        is_home = shapely.intersects(country, points).mean() >= _HOME_SHARE
        if rings := _rings(country, tolerance if is_home else 2 * tolerance):
            land["home" if is_home else "abroad"].append(rings)
    lakes = [rings for lake in _cut("lakes", window) if (rings := _rings(lake, tolerance))]
    return {**land, "lakes": lakes, "window": [[window[1], window[0]], [window[3], window[2]]]}
