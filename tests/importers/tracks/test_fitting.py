"""What the case had is kept: tracks that the layer lacks, routes, columns, fleets and outages."""

import pytest
from pytest import approx

from importers.tracks.sample_layer import (
    BRANCH,
    MAIN,
    PLACES,
    case,
    column,
    degrees,
    frame,
    km,
    laid,
    line,
    report,
)
from railsite.case import case_to_tables
from railsite.depots import check_feasible
from railsite.network import Network

TEE = frame(MAIN, BRANCH)
TRIANGLE = frame(MAIN, [(0, 0), (10, 12)], [(10, 12), (20, 0)])


def test_a_station_off_the_layer_keeps_its_track(tmp_path):
    old = case(PLACES | {"D": (30, 0)}, ["AB", "AC", ("BD", {"km": 13, "minutes": 9, "power": "3kV"})])
    result = laid(tmp_path, TEE, old)
    assert case_to_tables(result.case)["tracks"][-1] == case_to_tables(old)["tracks"][-1]
    assert [doubt.stations for doubt in result.doubts] == [("D",)]


@pytest.mark.parametrize(
    ("detour", "reason"),
    [([], "no way"), ([[(4, 0), (5, -30), (6, 0)]], "far longer: A – B (22.0 km against 78")],
)
def test_a_hole_in_the_layer_keeps_the_track(tmp_path, detour, reason):
    layer = frame([(-9, 0), (4, 0)], [(6, 0), (29, 0)], *detour)
    result = laid(
        tmp_path, layer, case({"W": (-9, 0), "A": (0, 0), "B": (20, 0), "E": (29, 0)}, ["WA", "AB", "BE"])
    )
    assert column(result, "km") == approx({"W-A": 9, "A-B": 22, "B-E": 9}, abs=0.02)
    assert reason in report(result)


def test_the_largest_change_comes_first(tmp_path):
    result = laid(tmp_path, TEE)
    assert [(c.name, c.old_km, round(c.layer_km)) for c in result.changes] == [
        ("A – C", 17.18, 22),
        ("A – B", 22, 20),
    ]
    assert "Changed most: A – C from 17.2 to 22.0 km" in report(result)


def test_lines_keep_their_routes_when_the_layer_has_a_short_cut(tmp_path):
    lines = [line("round", "AB"), line("stated", "CAB"), line("short", "AC")]
    new = laid(tmp_path, TRIANGLE, case(tracks=["AC", "CB"], lines=lines)).case
    stops = zip(new.lines.start, new.lines.via, new.lines.end, strict=True)
    routes = ["".join(new.stations.ids[s] for s in Network(new).path((a, *via, b))) for a, via, b in stops]
    assert routes == ["ACB", "CACB", "AC"]
    assert new.lines.via[2] == ()


def test_a_line_of_its_own_stays_beside_a_shorter_way_through_other_stations(tmp_path):
    places = {"A": (0, 0), "B": (20, 0), "C": (10, 0)}
    old = case(places, ["AC", "CB", ("AB", {"km": 23, "freight": 7})])
    result = laid(tmp_path, frame(MAIN, [(0, 0), (10, 6), (20, 0)]), old)
    assert column(result, "km") == approx({"A-B": 23.32, "A-C": 10, "B-C": 10}, abs=0.03)
    assert column(result, "freight")["A-B"] == 7


def test_the_sister_models_columns_carry_over(tmp_path):
    main = {"minutes": 10, "passengers": 100, "road_access": 2, "exposure": 4}
    branch = {"minutes": 22, "passengers": 30, "road_access": 4, "exposure": 2.2}
    result = laid(tmp_path, TEE, case(tracks=[("AB", main), ("AC", branch)]))
    assert column(result, "passengers") == {"A-J1": 130, "B-J1": 100, "C-J1": 30}
    assert column(result, "minutes") == approx({"A-J1": 7.5, "B-J1": 5, "C-J1": 12}, rel=0.01)
    assert column(result, "road_access") == {"A-J1": 3, "B-J1": 2, "C-J1": 4}
    assert column(result, "exposure") == approx({"A-J1": 3, "B-J1": 2, "C-J1": 1.2}, rel=0.01)


def test_a_case_in_railway_terms_keeps_its_terms_its_routes_and_its_site_off_the_tracks(tmp_path):
    lon, lat = degrees((15, -1))
    sites = [{"station": "A", "roads": 2}, {"name": "Field", "lat": lat, "lon": lon, "roads": None}]
    lines = [{"line": "round", "from": "A", "to": "B", "stock": "unit", "trains_per_day": 10}]
    result = laid(tmp_path, TRIANGLE, case(tracks=["AC", "CB"], sites=sites, lines=lines))
    assert result.case.written.traffic.route_km == approx([2 * 15.62], abs=0.05)
    assert km(result, ("A", "Field")) == approx(16, abs=0.4)
    tables = case_to_tables(result.case)
    assert [len(tables[name]) for name in ("stations", "tracks", "sites")] == [3, 3, 2]
    assert tables["lines"][0]["via"].strip() == "C"


def test_a_track_is_kept_where_the_layer_would_stop_its_fleet(tmp_path):
    old = case(lines=[line("electric", "AC")], fleets=[{"stock": "unit", "power": "25kV"}])
    result = laid(tmp_path, frame(MAIN, BRANCH, power=["25 kV", "no"]), old)
    assert column(result, "km")["A-C"] == 17.18
    assert "would stop a fleet that runs there: A – C" in report(result)
    check_feasible(result.case)


def test_an_outage_closes_the_part_that_belongs_to_its_track_alone(tmp_path):
    events = [
        {"scenario": "flood", "event": "track_down", "station": "C", "to": "A"},
        {"scenario": "fire", "event": "site_down", "station": "A"},
    ]
    rows = case_to_tables(laid(tmp_path, TEE, case(disruptions=events)).case)["disruptions"]
    assert [{row["station"], row["to"]} for row in rows] == [{"C", "J1"}, {"A", None}]


def test_importing_again_changes_nothing(tmp_path):
    first = laid(tmp_path, TEE)
    again = laid(tmp_path, TEE, first.case)
    assert column(again, "km") == column(first, "km")


def test_a_junction_never_takes_a_stations_id(tmp_path):
    result = laid(tmp_path, TEE, case({"j1": (0, 0), "B": (20, 0), "C": (10, 12)}, ["BC"]))
    assert result.case.stations.ids == ("j1", "B", "C", "J2")
    assert km(result, ("j1", "C")) == approx(22, abs=0.05)
