"""The relief, outage and service-truck maps follow the tracks' geometry."""

import pytest

from railsite import disruption, relief, trucks
from railsite.case import case_from_tables
from railsite_dashboard.disruption.map import first_stage_map, scenario_map
from railsite_dashboard.relief.map import plan_map
from railsite_dashboard.trucks.map import tours_map

NORTH, SOUTH = 52.04, 51.93  # where the shorter and the longer of two tracks from A to B bend


@pytest.fixture(scope="module")
def case():
    stations = [
        {"station": "A", "lat": 52, "lon": 5},
        {"station": "B", "lat": 52, "lon": 5.2, "demand": 1},
    ]
    tracks = [
        {"from": "A", "to": "B", "km": km, "geometry": f"LINESTRING (5 52, 5.1 {bend}, 5.2 52)"}
        for km, bend in ((17, NORTH), (21, SOUTH))
    ]
    sites = [{"station": "A", "annual_cost": 1}]
    return case_from_tables({"stations": stations, "tracks": tracks, "sites": sites})


def bends(drawn, layer):
    lines = [line for line in drawn.content["lines"] if line["layer"] == layer]
    return [[lat for leg in line["legs"] for lat, _ in drawn.content["bends"][leg]] for line in lines]


def test_each_of_two_parallel_tracks_keeps_its_own_course_on_the_relief_map(case):
    assert bends(plan_map(relief.solve(case, relief.ReliefOptions(budget=1))), "served") == [[NORTH], [SOUTH]]


def test_a_tour_goes_out_and_back_along_the_shorter_track(case):
    result = trucks.solve(case, trucks.TruckOptions(levels=1, compare=False))
    assert bends(tours_map(result), "tour") == [[NORTH, NORTH]]


def test_an_allocation_and_the_tracks_that_are_down_follow_their_courses(case):
    calm = disruption.solve(case, disruption.DisruptionOptions(outages=[("calm", "no_demand", "A")]))
    assert bends(first_stage_map(calm), "kept") == [[NORTH]]
    options = disruption.DisruptionOptions(outages=[("bridge", "track_down", "B", "A")], unserved_penalty=1)
    cut = disruption.solve(case, options)
    assert bends(scenario_map(cut, *cut.scenario("bridge")), "track-down") == [[NORTH], [SOUTH]]
