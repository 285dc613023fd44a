"""From drawn lines to a network, against lengths that can be read off the drawing."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from importers.tracks.sample_layer import BRANCH, MAIN, PLACES, case, column, degrees, frame, km, laid, report
from railsite.network.courses import Courses

TEE = approx({"A-J1": 10, "B-J1": 10, "C-J1": 12}, abs=0.07)
CROSS = {"A": (0, 0), "B": (20, 0), "C": (10, 12), "D": (10, -8)}


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param([[(0, 0), (10, 0)], [(20, 0), (10, 0)], BRANCH], id="ends meet"),
        pytest.param([MAIN, BRANCH], id="no vertex at the junction"),
        pytest.param([MAIN, [(10, 0.04), (10, 12)]], id="stops short"),
        pytest.param([MAIN, [(10, -0.03), (10, 12)]], id="overshoots"),
        pytest.param([[(0, 0), (4, 0)], [(4.05, 0), (20, 0)], BRANCH], id="gap"),
        pytest.param(
            [[(0, 0), (9.98, 0)], [(10.02, 0), (20, 0)], [(10, 0.02), (10, 12)]], id="three loose ends"
        ),
        pytest.param([MAIN, MAIN[::-1], BRANCH, BRANCH], id="drawn twice"),
        pytest.param([MAIN, [(0, 0), (10, 0), (10, 12)]], id="a line per service"),
        pytest.param([MAIN, [(0, 0.01), (20, 0.01)], [(10, 0.01), (10, 12)]], id="double, no crossover"),
        pytest.param([[(-5, 0), (30, 0)], BRANCH, [(5, 0), (5, -9)], [(0, 40), (9, 40)]], id="unused lines"),
    ],
)
def test_a_junction_becomes_one_node(tmp_path, lines):
    result = laid(tmp_path, frame(*lines))
    assert column(result, "km") == TEE
    assert result.case.stations.names[3].startswith("Junction near ")
    assert not result.doubts


def test_a_yard_collapses(tmp_path):
    sidings = [[(3, 0), (3.2, y), (4.8, y), (5, 0)] for y in np.arange(1, 30) * 0.005]
    platforms = [[(-0.3, y), (0.3, y), (0.5, 0)] for y in np.arange(1, 9) * 0.01]
    assert column(laid(tmp_path, frame(MAIN, BRANCH, *sidings, *platforms)), "km") == TEE


def test_lines_side_by_side_share_a_track_until_they_part(tmp_path):
    result = laid(tmp_path, frame(MAIN, [(0, 0.03), (10, 0.03), (10, 12)]))
    assert column(result, "km") == TEE


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param([MAIN, [(10, -8), (10, 12)]], id="plain"),
        pytest.param([[(0, 0), (10, 0), (20, 0)], [(10, -8), (10, 0), (10, 12)]], id="a vertex in common"),
        pytest.param([MAIN, [(10, -8), (10, 0)], BRANCH], id="split on the bridge"),
        pytest.param([MAIN, [(10, -8), (10, -0.01)], [(10, -0.01), (10, 12)]], id="split beside the bridge"),
        pytest.param([MAIN, [(10, -8), (10, -0.02)], [(10, 0.02), (10, 12)]], id="bridge not drawn"),
    ],
)
def test_lines_that_only_cross_are_not_joined(tmp_path, lines):
    result = laid(tmp_path, frame(*lines), case(CROSS, ["AB", "CD"]))
    assert column(result, "km") == approx({"A-B": 20, "C-D": 20}, abs=0.05)


def test_a_station_at_a_crossing_serves_both_lines(tmp_path):
    on = case(CROSS | {"X": (10.05, 0.05)}, ["AX", "XB", "CX", "XD"])
    assert km(laid(tmp_path, frame(MAIN, [(10, -8), (10, 12)]), on), "AC") == approx(22, abs=0.15)


def test_a_station_at_a_crossing_says_that_the_link_is_a_guess(tmp_path):
    on = case(CROSS | {"X": (10.05, 0.05)}, ["AX", "XB", "CX", "XD"])
    (doubt,) = laid(tmp_path, frame(MAIN, [(10, -8), (10, 12)]), on).doubts
    assert "a guess" in doubt.text
    assert doubt.stations == ("X",)


@pytest.mark.parametrize(
    ("apart", "north", "south"),
    [
        pytest.param(0.1, ["AN", "NB"], ["CS", "SD"], id="a station each"),
        pytest.param(0.015, ["AN", "NB"], ["CS", "SD"], id="a wall between them"),
        pytest.param(0.06, ["AN", "NB"], ["CD"], id="one does not stop"),
        pytest.param(0.1, [], [], id="no tracks to go by"),
    ],
)
def test_a_station_does_not_link_two_railways_that_pass_near_each_other(tmp_path, apart, north, south):
    places = {"A": (0, 10), "N": (10, apart), "B": (20, 10), "C": (0, -10), "D": (20, -10)}
    places |= {} if south == ["CD"] else {"S": (10.05, 0)}
    layer = frame([(0, 10), (9, apart), (11, apart), (20, 10)], [(0, -10), (9, 0), (11, 0), (20, -10)])
    result = laid(
        tmp_path,
        layer,
        case(places, [(pair, {"km": 14 if {*pair} & {*"NS"} else 29}) for pair in north + south]),
    )
    assert [km(result, "AB"), km(result, "CD"), km(result, "AD")] == approx([28.85, 28.9, np.inf], abs=0.1)
    assert not result.doubts


def test_a_station_stands_on_the_railway_that_the_case_gives_it_though_another_is_nearer(tmp_path):
    places = {"A": (0, 0), "X": (10.01, 0.07), "B": (20, 0), "C": (10, 12), "D": (10, -8)}
    result = laid(tmp_path, frame(MAIN, [(10, -8), (10, 12)]), case(places, ["AX", "XB", "CD"]))
    assert column(result, "km") == approx({"A-X": 10, "X-B": 10, "C-D": 20}, abs=0.05)


def test_a_terminus_is_not_joined_to_the_railway_that_passes_it(tmp_path):
    on = case(PLACES | {"T": (10, 0.06)}, ["AB", "CT"])
    result = laid(tmp_path, frame(MAIN, [(10, 0.05), (10, 12)]), on)
    assert column(result, "km") == approx({"A-B": 20, "C-T": 11.94}, abs=0.03)


@pytest.mark.parametrize(("rise", "has_loop"), [(0.01, False), (0.04, False), (0.04, True)])
def test_a_halt_does_not_link_two_levels_of_a_spiral(tmp_path, rise, has_loop):
    turns = np.linspace(0, math.tau, 41)
    spiral = [
        (5 + 0.3 * math.sin(turn), 0.3 - 0.3 * math.cos(turn) + rise * turn / math.tau) for turn in turns
    ]
    lines = [[(0, 0), (5, 0)], spiral[:20], [*spiral[19:], (10, rise)]]
    lines += [[(4.6, 0), (4.7, -0.005), (4.9, -0.005), (5, 0)]] * has_loop
    result = laid(tmp_path, frame(*lines), case({"A": (0, 0), "B": (4.95, 0), "C": (10, rise)}, ["AB", "BC"]))
    assert km(result, "AC") == approx(10 + 0.3 * math.tau, abs=0.06)


def test_a_way_past_a_junction_near_a_station_keeps_its_length(tmp_path):
    on = case(PLACES | {"C": (10, 0.35)}, ["AB", "AC"])
    assert km(laid(tmp_path, frame(MAIN, [(10, 0), (10, 0.35)]), on), "AB") == approx(20, abs=0.02)


def test_a_track_that_doubles_back_does_not_shorten_the_one_beside_it(tmp_path):
    on = case({"A": (0, 0), "B": (20, 0), "C": (2, 0.5)}, [("AC", {"km": 4.5}), "AB"])
    layer = frame(MAIN, [(0, 0.02), (3, 0.02), (2, 0.04), (2, 0.5)])
    result = laid(tmp_path, layer, on)
    assert [km(result, "AB"), km(result, "AC")] == approx([20, 4.46], abs=0.03)
    assert km(result, "BC") > 18.4


def test_lines_that_meet_have_no_gap_however_far_apart_the_layer_lists_them(tmp_path):
    pieces = [[(x, 0), (x + 1, 0)] for x in range(20)]
    far = [[(400, x), (401.2345, x)] for x in range(20)]
    layer = frame(*(line for pair in zip(pieces, far, strict=True) for line in pair))
    assert km(laid(tmp_path, layer, case(tracks=["AB"])), "AB") == approx(20, abs=0.02)


def test_a_coarse_layer_says_which_reach_would_tie_its_stations(tmp_path):
    on = case({"A": (0, 0), "B": (20, 0), "C": (10, 1.75)}, ["AC", "CB"])
    assert "--station-reach 1800 would bring 1 more station" in report(laid(tmp_path, frame(MAIN), on))
    assert not laid(tmp_path, frame(MAIN), on, station_reach=1800).doubts


def test_a_stray_siding_does_not_cut_a_station_off(tmp_path):
    on = case({"A": (0, 0.5), "B": (20, 0)}, ["AB"])
    result = laid(tmp_path, frame(MAIN, [(-0.2, 0.5), (0.2, 0.5)]), on)
    assert column(result, "km") == approx({"A-B": 20}, abs=0.05)


def test_stations_in_one_spot_are_both_tied(tmp_path):
    on = case({"A": (0, 0), "B": (20, 0), "C": (20, 0)}, ["AB", "AC"])
    result = laid(tmp_path, frame(MAIN), on)
    assert [km(result, "AB"), km(result, "AC"), km(result, "BC")] == approx([20, 20, 0], abs=0.05)


def test_a_ring_keeps_its_length_and_shape(tmp_path):
    ring = [(10 * math.cos(turn), 10 * math.sin(turn)) for turn in np.linspace(0.5, 0.497 + math.tau, 400)]
    places = {
        key: (10 * math.cos(turn), 10 * math.sin(turn)) for key, turn in zip("ABC", (0, 2, 4), strict=True)
    }
    result = laid(tmp_path, frame(ring), case(places, ["AB", "BC", "CA"]))
    assert column(result, "km") == approx({"A-B": 20, "B-C": 20, "A-C": 10 * math.tau - 40}, abs=0.05)
    course = shapely.LineString(Courses(result.case).of_track(0))
    assert course.distance(shapely.Point(degrees((10 * math.cos(1), 10 * math.sin(1))))) < 0.001


def test_a_change_of_power_is_a_node_and_a_blank_is_not(tmp_path):
    stretches = [[(start, 0), (start + 5, 0)] for start in (0, 5, 10, 15)]
    layer = frame(*stretches, volts=["1,5 kV", None, "1500 V DC", "25000"], width=[1435.0] * 4)
    result = laid(tmp_path, layer, case(tracks=["AB"]), power_column="VOLTS", gauge_column="width")
    assert column(result, "power") == {"A-J1": "1500V", "B-J1": "25kV"}
    assert column(result, "km") == approx({"A-J1": 15, "B-J1": 5}, abs=0.05)
    assert set(result.case.tracks.gauge) == {"1435"}


def test_a_longer_way_stays_if_it_has_the_wires_or_another_gauge(tmp_path):
    layer = frame(
        MAIN,
        [(0, 0), (10, -5), (20, 0)],
        [(0, 0.01), (20, 0.01)],
        power=["no", "3 kV", "no"],
        gauge=["1668", "1668", "1000"],
    )
    tracks = laid(tmp_path, layer, case(tracks=["AB"])).case.tracks
    found = sorted(zip(tracks.km.round(), tracks.power, tracks.gauge, strict=True))
    assert found == [(20, "none", "1000"), (20, "none", "1668"), (22, "3kV", "1668")]


def test_few_stations_on_a_dense_layer_get_at_most_three_nodes_each(tmp_path):
    """Every two of nine stations on a circle have a straight line, with a junction at each crossing."""
    places = {key: (50 * math.cos(0.7 * n), 50 * math.sin(0.7 * n)) for n, key in enumerate("ABCDEFGHI")}
    chords = shapely.union_all(
        [shapely.LineString([places[a], places[b]]) for a in places for b in places if a < b]
    )
    result = laid(tmp_path, frame(*(part.coords for part in chords.geoms)), case(places, ["AB"]))
    assert len(result.case.stations.ids) <= 27
    worst = max(km(result, (a, b)) / math.dist(places[a], places[b]) for a in places for b in places if a < b)
    assert 1.01 < worst < 1.25
    assert f"up to {worst - 1:.0%} longer" in report(result)
