"""Rebuilds outlines.npz from Natural Earth's countries and lakes. See README.md beside this file."""

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely


def _unwrapped(ring: shapely.LinearRing) -> np.ndarray:
    """A ring's points with no jump at the date line."""
    points = shapely.get_coordinates(ring)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return points


def _cleaned(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = []
    for polygon in filter(None, shapely.get_parts(shape)):
        outer, *holes = map(_unwrapped, shapely.get_rings(polygon))
        if outer[:, 0].mean() < -180:
            outer += (360, 0)
        valid = shapely.make_valid(shapely.Polygon(outer, holes), method="structure", keep_collapsed=False)
        parts.extend(shapely.get_parts(shapely.set_precision(valid, 0.001)))
    return shapely.MultiPolygon([part for part in parts if not part.is_empty])


def _pack(name: str, path: str) -> dict[str, Any]:
    shapes = [_cleaned(shape) for shape in gpd.read_file(path, layer=0).geometry.dropna()]
    shapes = [shape for shape in shapes if not shape.is_empty and shape.bounds[3] > -59]  # not Antarctica
    _, points, (rings, polygons, wholes) = shapely.to_ragged_array(shapes)
    steps = np.diff(np.round(points.T * 1000).astype(np.int32), prepend=np.int32(0)).copy()
    parts = {"steps": steps, "rings": rings, "polygons": polygons, "shapes": wholes}
    return {f"{name}_{part}": array for part, array in parts.items()}


if __name__ == "__main__":
    arrays = _pack("countries", sys.argv[1]) | _pack("lakes", sys.argv[2])
    np.savez_compressed(Path(__file__).with_name("outlines.npz"), version=1, **arrays)
