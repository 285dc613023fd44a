"""Draws small layers and cases. Points are km east and north of a spot in Germany."""

import math

import geopandas as gpd
import pyproj
from pytest import approx
from shapely import LineString

from railsite.case import case_from_tables
from railsite.importers.tracks import TrackOptions, import_tracks
from railsite.importers.tracks.importer import lay_tracks
from railsite.importers.tracks.reading.layer import read_layer
from railsite.network import Network

CRS = "EPSG:25832"  # here true to scale within 0.05%
_TO_DEGREES = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)
# A main line from A to B, and a branch to C that leaves it halfway.
PLACES = {"A": (0, 0), "B": (20, 0), "C": (10, 12)}
MAIN, BRANCH = [(0, 0), (20, 0)], [(10, 0), (10, 12)]
SHORT_CUT = [(0, 0), (10, 12)]
TEE = approx({"A-J1": 10, "B-J1": 10, "C-J1": 12}, abs=0.03)


def metres(point):
    return 500_000 + 1000 * point[0], 5_600_000 + 1000 * point[1]


def degrees(point):
    return _TO_DEGREES.transform(*metres(point))


def frame(*lines, **columns):
    return gpd.GeoDataFrame(columns, geometry=[LineString(map(metres, line)) for line in lines], crs=CRS)


def geojson(*lines, **columns):
    return frame(*lines, **columns).to_crs(4326).to_json().encode()


def osm(*ways):
    """OpenStreetMap's XML. Each way is (points, tags); ways with a point in common share its node."""
    nodes = {point: n for n, point in enumerate(dict.fromkeys(p for way, _ in ways for p in way), 1)}
    parts = ['<node id="{}" lon="{}" lat="{}"/>'.format(n, *degrees(point)) for point, n in nodes.items()]
    for number, (way, tags) in enumerate(ways, 1):
        parts += [f'<way id="{number}">', *(f'<nd ref="{nodes[point]}"/>' for point in way)]
        parts += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *parts, "</osm>"]).encode()


def case(places=PLACES, tracks=("AB", "AC"), **tables):
    """Tracks are two letters, or those and some cells; they are 1.1 times the straight line unless told."""
    rows = []
    for (a, b), cells in ((track, {}) if isinstance(track, str) else track for track in tracks):
        rows.append({"from": a, "to": b, "km": round(1.1 * math.dist(places[a], places[b]), 2), **cells})
    stations = [
        dict(zip(("station", "lon", "lat"), (key, *degrees(at)), strict=True)) for key, at in places.items()
    ]
    sites = [{"station": key, "annual_cost": 1000} for key in places]
    return case_from_tables({"stations": stations, "tracks": rows, "sites": sites, **tables})


def line(name, stops, stock="unit"):
    ends = {"from": stops[0], "via": ">".join(stops[1:-1]), "to": stops[-1]}
    return {"line": name, **ends, "stock": stock, "planned_visits": 10}


def laid(folder, layer, on=None, **options):
    path = folder / "layer.geojson"
    path.write_text(layer.to_json(drop_id=True))
    return import_tracks(path, on or case(), TrackOptions(**options))


def from_files(files, on=None, **choices):
    options = TrackOptions(**choices)
    return lay_tracks(read_layer(files, options.layers, options.crs), on or case(), options)


def shapefile(folder, layer, name="net", without=(), **how):
    layer.to_file(folder / f"{name}.shp", **how)
    return {file.name: file.read_bytes() for file in folder.glob(f"{name}.*") if file.suffix not in without}


def km(result, pair):
    a, b = (result.case.stations.position[station] for station in pair)
    return Network(result.case).distances([a])[0, b]


def column(result, name):
    """By the ends of each track, as in A-J1."""
    ids, tracks = result.case.stations.ids, result.case.tracks
    rows = zip(tracks.start, tracks.end, getattr(tracks, name), strict=True)
    return {f"{ids[a]}-{ids[b]}": value for a, b, value in rows}


def report(result):
    return " ".join(map(str, result.report))
