"""The Dutch networks against public station coordinates and track lengths."""

import csv
import json
import math
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from railsite_data import network_folder

pytestmark = pytest.mark.parametrize("network", ["netherlands", "northern-netherlands"])


def table(network, name):
    return list(csv.DictReader((network_folder(network) / f"{name}.csv").read_text("utf-8").splitlines()))


def shortest_km(tracks):
    index = {station: i for i, station in enumerate({end for a, b, _ in tracks for end in (a, b)})}
    lengths = np.zeros((len(index), len(index)))
    for a, b, km in tracks:
        lengths[index[a], index[b]] = km
    distances = shortest_path(lengths, directed=False)
    return lambda a, b: float(distances[index[a], index[b]])


def bundled_tracks(network):
    return [(row["from"], row["to"], float(row["km"])) for row in table(network, "tracks")]


@pytest.fixture
def real_km(shared):
    rows = json.loads((shared / "data" / "nl" / "track-lengths.json").read_text("utf-8"))
    return shortest_km([(r["fromStation"].upper(), r["toStation"].upper(), r["distance"] / 10) for r in rows])


def test_stations_lie_within_2_km_of_the_real_ones(network, shared):
    text = (shared / "data" / "nl" / "stations-2023-09.csv").read_text("utf-8")
    real = {row["code"]: row for row in csv.DictReader(text.splitlines())}

    def error_km(station):
        lat, lon = float(station["lat"]), float(station["lon"])
        north = lat - float(real[station["station"]]["geo_lat"])
        east = (lon - float(real[station["station"]]["geo_lng"])) * math.cos(math.radians(lat))
        return 111.2 * math.hypot(north, east)

    assert [row["name"] for row in table(network, "stations") if error_km(row) > 2] == []


def test_tracks_are_within_10_percent_of_their_real_length(network, real_km):
    tracks = [(a, b, km, real_km(a, b)) for a, b, km in bundled_tracks(network)]
    assert [(a, b, km, real) for a, b, km, real in tracks if abs(km - real) > 0.1 * real] == []


def test_every_distance_is_within_10_percent_so_no_link_is_missing(network, real_km):
    our_km = shortest_km(bundled_tracks(network))
    stations = [row["station"] for row in table(network, "stations")]
    pairs = [(a, b, our_km(a, b), real_km(a, b)) for a, b in combinations(stations, 2)]
    assert [(a, b, km, real) for a, b, km, real in pairs if abs(km - real) > 0.1 * real] == []
