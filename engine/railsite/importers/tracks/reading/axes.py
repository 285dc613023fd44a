"""Which axis comes first in a layer that does not say: the stations tell."""

from dataclasses import replace

import numpy as np
import shapely

from railsite.case.geometry import KM_PER_DEGREE
from railsite.case.model import Case
from railsite.importers.tracks.reading.layer import Layer


def facing(layer: Layer, case: Case, reach: float) -> Layer:
    """The layer as read, unless far more stations lie on it with its axes swapped."""
    if not layer.swapped:
        return layer
    stations = shapely.points(case.stations.lon, case.stations.lat)

    def served(lines: np.ndarray) -> int:
        placed = lines[np.isfinite(shapely.bounds(lines)).all(axis=1)]
        near = shapely.STRtree(placed).query(stations, "dwithin", 2 * reach / 1000 / KM_PER_DEGREE)
        return len(np.unique(near[0]))

    if (
        2 * (count := served(layer.lines)) >= len(stations)
        or served(lines := layer.swapped()) <= 2 * count + 1
    ):
        return layer
    note = "The layer gives its coordinates in the other order, as the stations show, and was read so."
    return replace(layer, lines=lines, notes=(*layer.notes, note))
