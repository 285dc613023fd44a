"""A result as GeoJSON in WGS 84. The property `layer` tells the kinds of feature apart."""

import math
from typing import Any

import numpy as np

from railsite.case import Case
from railsite.export.handover import Handover
from railsite.results import Feature


def geojson_bytes(handover: Handover) -> bytes:
    import geopandas as gpd
    import pandas as pd
    from shapely import LineString, Point

    case = handover.result.case
    stations = case.stations
    shapes, properties = [], []
    for feature in (*handover.result.features(), *_tracks(case)):
        if not feature.stations:
            continue
        places = [stations.position[station] for station in feature.stations]
        points = [(stations.lon[place], stations.lat[place]) for place in places]
        if len(places) == 1:
            shapes.append(Point(points[0]))
            where = {"station": feature.stations[0], "name": stations.names[places[0]]}
        else:
            shapes.append(LineString(points))
            where = {"from": feature.stations[0], "to": feature.stations[-1]}
        own = {key: _plain(value) for key, value in feature.properties.items()}
        properties.append({"layer": feature.layer, **where, **own})
    # As objects, whole numbers stay whole where other layers leave their column empty.
    frame = gpd.GeoDataFrame(pd.DataFrame(properties, dtype=object), geometry=shapes, crs="EPSG:4326")
    return str(frame.to_json(na="drop", drop_id=True, allow_nan=False)).encode()


def _tracks(case: Case) -> list[Feature]:
    ids, tracks = case.stations.ids, case.tracks
    return [
        Feature("network", (ids[start], ids[end]), {"km": km})
        for start, end, km in zip(tracks.start, tracks.end, tracks.km, strict=True)
    ]


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
