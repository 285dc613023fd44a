"""Believing the timetable over a coordinate, and only then."""

import pytest
from pytest import approx

from importers.gtfs.sample_feed import TOWNS, Imported, railway, train


def both_ways(stops, **details):
    return train(stops, **details), train(stops[::-1], 9, **details)


def test_a_clean_feed_needs_no_look():
    result = Imported(railway(*both_ways("ABCD")))
    assert (result.stations, result.km, result.doubts) == ("ABCD", approx(33, abs=0.1), ())


@pytest.mark.parametrize(("km", "length"), [(10.5, 31.5), (None, 33)])
@pytest.mark.parametrize("town", ["Alder", "Birch", "Cedar", "Damson"])
def test_a_misplaced_stop_is_named_and_put_back(town, km, length):
    result = Imported(railway(*both_ways("ABCD", km=km), towns={town: (55, 10.28)}))
    assert result.km == approx(length, abs=0.1)
    assert result.at[town[0]] == approx(TOWNS[town], abs=0.002)
    assert [doubt.stations for doubt in result.doubts] == [(town[0],)]
    assert town in result.doubted


@pytest.mark.parametrize(
    "towns",
    [
        {"Cedar": (50.25, 10.28)},  # only 28 km off
        {"Cedar": (10.28, 50)},
        {"Cedar": (-50, 10.28), "Damson": (-50, 10.42)},
        {"Cedar": (55, 10), "Elm": (55, 10.01)},  # Damson lies between two strays
        {"Fir": (50, -10.7), "Gorse": (50, -10.84)},
        {"Birch": TOWNS["Gorse"]},
    ],
)
def test_other_ways_to_be_misplaced(towns):
    result = Imported(railway(*both_ways("ABCDEFG"), train("ACG", minutes=[14, 28]), towns=towns))
    assert result.km == approx(66, abs=0.2)
    assert set(result.doubts[0].stations) == {town[0] for town in towns}


@pytest.mark.parametrize(
    "run",
    [train("ABCDE", minutes=[8, None, 16, 8]), train("ABCDE", km=10_500, minutes=[None] * 4)],
    ids=["a stop without a time", "only metres"],
)
def test_little_evidence_is_enough(run):
    assert Imported(railway(run, towns={"Cedar": (55, 10.28)})).at["C"] == approx(TOWNS["Cedar"], abs=0.002)


@pytest.mark.parametrize(("km", "length"), [(10.5, 31.5), (None, 33)])
@pytest.mark.parametrize(("town", "twin"), [("Cedar", "Birch"), ("Birch", "Cedar"), ("Alder", "Birch")])
def test_two_stations_on_one_spot_are_parted(town, twin, km, length):
    result = Imported(railway(*both_ways("ABCD", km=km), towns={town: TOWNS[twin]}))
    assert (result.stations, result.km) == ("ABCD", approx(length, abs=0.1))
    assert result.doubts[0].stations == (town[0],)
    assert f"{town} from {twin}" in result.doubted


@pytest.mark.parametrize(
    ("runs", "towns", "stations"),
    [
        ([train("ABCD"), train("XE")], {"X hall": TOWNS["Damson"]}, "ABCDE"),
        ([train("ABCDU", minutes=[8, 8, 8, 1])], {"Upper Damson": TOWNS["Damson"]}, "ABCD"),
        ([train("ABXCD", minutes=[8, 30, 30, 8])], {"X spur": (50.3, 10.2)}, "ABCDX"),
        ([train("ABX", minutes=[8, 75])], {"X far": (53.2, 10.14)}, "ABX"),
        ([train("ABCD", minutes=0)], {}, "ABCD"),
    ],
    ids=["two names", "two levels", "a reversal", "high speed", "no real times"],
)
def test_what_is_merely_unusual_is_left_alone(runs, towns, stations):
    result = Imported(railway(*runs, towns=towns))
    assert (result.stations, result.doubts) == (stations, ())


def test_a_wrong_time_moves_nothing_but_is_named():
    result = Imported(railway(train("ADG", minutes=[1, 25])))
    assert result.at == {town[0]: approx(TOWNS[town]) for town in ("Alder", "Damson", "Gorse")}
    assert "Alder – Damson (30 km in 1 min)" in result.doubted.replace("Damson – Alder", "Alder – Damson")
