"""National layers, against published distances."""

import csv
import json

import numpy as np
import pytest

from railsite.case import case_from_tables
from railsite.importers.tracks import TrackOptions, import_tracks
from railsite.network import Network
from railsite.sources import read_case


@pytest.mark.sweep
def test_dutch_neighbours_lie_as_far_apart_as_the_tariff_list_says(shared):
    with (shared / "data/nl/stations-2023-09.csv").open(encoding="utf-8") as file:
        known = {row["code"]: row for row in csv.DictReader(file) if row["country"] == "NL"}
    listed = json.loads((shared / "data/nl/track-lengths.json").read_bytes())
    km = {
        tuple(sorted((r["fromStation"].upper(), r["toStation"].upper()))): r["distance"] / 10 for r in listed
    }
    km = {pair: length for pair, length in km.items() if set(pair) <= set(known)}
    used = sorted({code for pair in km for code in pair})
    old = case_from_tables(
        {
            "stations": [
                {"station": c, "lat": known[c]["geo_lat"], "lon": known[c]["geo_lng"]} for c in used
            ],
            "tracks": [{"from": a, "to": b, "km": length} for (a, b), length in km.items()],
            "sites": [{"station": "UT", "annual_cost": 1}],
        }
    )
    result = import_tracks(shared / "data/gis/nl-prorail.zip", old)
    tracks = old.tracks
    found = Network(result.case).distances(range(len(used)))[tracks.start, tracks.end]
    assert not any(change.kept_for for change in result.changes)
    assert found.sum() == pytest.approx(tracks.km.sum(), rel=0.01)
    assert (np.abs(found - tracks.km) <= np.maximum(0.5, 0.05 * tracks.km) + 1e-9).sum() >= 378
    assert len(result.case.stations.ids) <= 3 * len(used)


@pytest.mark.sweep
def test_french_distances_from_a_timetable_and_the_open_lines(shared):
    old = read_case(shared / "data/gtfs/fr-sncf-tgv.zip")
    options = TrackOptions(where=("mnemo=EXPLOITE",))
    new = import_tracks(shared / "data/gis/fr-sncf-reseau.zip", old, options).case
    for *ends, km in (
        ("Paris Gare de Lyon", "Lyon Part Dieu", 428),
        ("Paris Gare de Lyon", "Marseille Saint-Charles", 748),
        ("Paris Montparnasse", "Bordeaux Saint-Jean", 537),
        ("Paris Est", "Strasbourg", 440),
        ("Lille Europe", "Arras", 54),
    ):
        a, b = (next(i for i, name in enumerate(new.stations.names) if name.startswith(end)) for end in ends)
        assert Network(new).distances([a])[0, b] == pytest.approx(km, rel=0.02)
    assert len(new.stations.ids) <= 3 * len(old.stations.ids)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "name",
    [
        *("osm-shapefile-loses-unwired", "osm-nested-tags", "one-point-part", "osmnx-lists"),
        *("lines-not-in-use/osm-type-column", "misleading-refusals/*", "refused-formats/*"),
    ],
)
def test_the_peculiarities_of_real_files(shared, name):
    folders = list((shared / "field/layers").glob(name))
    assert folders
    for folder in folders:
        new = import_tracks(folder, read_case(folder / "case")).case
        assert new.tracks.km.round(1).tolist() == [22.4, 10.4], folder


@pytest.mark.sweep
def test_power_and_gauge_around_cologne(shared):
    """The Rhine's left bank has wires at 15 kV, and is 34 km to Bonn; the branch to Bergheim has none."""
    places = {"Köln": (50.9430, 6.9587), "Bonn": (50.7320, 7.0967), "Paffendorf": (50.9616, 6.6072)}
    tables = {
        "stations": [{"station": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()],
        "tracks": [],
        "sites": [{"station": "Köln", "annual_cost": 1}],
    }
    new = import_tracks(shared / "data/gis/de-cologne.osm.pbf", case_from_tables(tables)).case
    network, tracks = Network(new), new.tracks
    to_bonn, to_branch = (network.tracks_along(network.path((0, end))) for end in (1, 2))
    assert tracks.km[to_bonn].sum() == pytest.approx(34, rel=0.05)
    assert {tracks.power[track] for track in to_bonn} == {"15kV"}
    assert tracks.power[to_branch[-1]] == "none"
    assert set(tracks.gauge) == {"1435"}
