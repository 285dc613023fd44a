"""A result as GeoJSON in WGS 84. The property `layer` tells the kinds of feature apart."""

import json
import math
from typing import Any

import numpy as np

from railsite.case import Case
from railsite.case.caveats import case_caveats
from railsite.case.railway.assumed import assumed
from railsite.export.handover import Handover
from railsite.network.courses import Courses
from railsite.results import Feature


def geojson_bytes(handover: Handover) -> bytes:
    import geopandas as gpd
    import pandas as pd
    from shapely import LineString, Point

    case = handover.result.case
    stations = case.stations
    courses, tracks = Courses(case), case.tracks
    drawn = [
        (feature, courses.along([stations.position[station] for station in feature.stations]))
        for feature in handover.result.features()
        if feature.stations
    ]
    drawn += [(_track(case, track), courses.of_track(track)) for track in range(len(tracks.km))]
    shapes, properties = [], []
    for feature, points in drawn:
        first = feature.stations[0]
        if len(feature.stations) == 1:
            shapes.append(Point(points[0]))
            where = {"station": first, "name": stations.names[stations.position[first]]}
        else:
            shapes.append(LineString(points))
            where = {"from": first, "to": feature.stations[-1]}
        own = {key: _plain(value) for key, value in feature.properties.items()}
        properties.append({"layer": feature.layer, **where, **own})
    # As objects, whole numbers stay whole where other layers leave their column empty.
    frame = gpd.GeoDataFrame(pd.DataFrame(properties, dtype=object), geometry=shapes, crs="EPSG:4326")
    collection = frame.to_geo_dict(na="drop", drop_id=True)
    remarks = {"assumed": list(map(str, assumed(case))), "warnings": list(case_caveats(case))}
    return json.dumps(
        collection | {key: said for key, said in remarks.items() if said}, allow_nan=False
    ).encode()


def _track(case: Case, track: int) -> Feature:
    ids, tracks = case.stations.ids, case.tracks
    words = {"power": tracks.power[track] or None, "gauge": tracks.gauge[track] or None}
    ends = ids[tracks.start[track]], ids[tracks.end[track]]
    return Feature("network", ends, {"km": tracks.km[track], **words})


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
