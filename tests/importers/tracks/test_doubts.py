"""What was not used or not understood is named, and a shortcut opens no way that nothing vouches for."""

import pytest
from pytest import approx

from importers.tracks.sample_layer import BRANCH, MAIN, SHORT_CUT, case, column, frame, laid, line, report
from railsite.network import FleetNetworks

SIDES = SHORT_CUT, [(10, 12), (20, 0)]
EMU = {"stock": "unit", "power": "25kV", "gauge": "1435"}


def round_by_c(**words):
    return case(tracks=[("AC", words), ("CB", words)], lines=[line("one", "AB")], fleets=[EMU])


def fleet_km(result):
    return FleetNetworks(result.case).running("unit").distances([0])[0, 1]


@pytest.mark.parametrize(("used", "planned"), [("פעיל", "מתוכנן"), (1, 4), (None, "計画")])
def test_an_unused_column_is_named_and_its_values_are_shown_on_the_shortcut(tmp_path, used, planned):
    layer = frame(*SIDES, MAIN, stav=[used, used, planned], name=list("xyz"))
    result = laid(tmp_path, layer, round_by_c())
    assert f"stav ({used or '(blank)'}: 31 km, {planned}: 20 km)." in result.doubts[0].text
    (shortcut,) = result.shortcuts
    assert (shortcut.name, shortcut.values) == ("A – B", {"stav": [str(planned)]})
    assert (shortcut.km, shortcut.old_km) == approx((20, 34.36), abs=0.02)
    assert result.case.tracks.km[list(shortcut.tracks)].tolist() == [shortcut.km]
    assert not laid(tmp_path, layer, round_by_c(), where=(f"stav!={planned}",)).doubts


def test_a_planned_straightening_of_an_old_track_is_a_shortcut(tmp_path):
    layer = frame([(0, 0), (10, -5), (20, 0)], MAIN, status=["Operational", "Planned"])
    (shortcut,) = laid(tmp_path, layer, case(tracks=["AB"])).shortcuts
    assert str(shortcut) == "A – B (20.0 km against 22.0; status: Planned)"


def test_a_link_between_two_networks_over_a_gap_is_a_guess(tmp_path):
    places = {"A": (0, 0), "B": (20, 0), "C": (10, 12), "D": (10, 20)}
    result = laid(tmp_path, frame(MAIN, [(10, 0.04), (10, 20)]), case(places, ["AB", "CD"]))
    assert "where the case had no way; over a gap in the drawing, so a guess" in report(result)


@pytest.mark.parametrize(
    ("columns", "written"),
    [
        ({}, ("none", "unconfirmed")),
        ({"power": ["25 kV"] * 4}, ("25kV", "unconfirmed")),
        ({"gauge": [1435] * 4, "power": ["25 kV", "25 kV", "25 kV", None]}, ("none", "1435")),
        (
            {"railway": ["rail", "rail", "narrow_gauge", "narrow_gauge"], "voltage": [25000] * 4},
            ("25kV", "narrow"),
        ),
    ],
)
def test_a_shortcut_inherits_no_power_or_gauge(tmp_path, columns, written):
    layer = frame(*SIDES, [(0, 0), (2, 0)], [(2, 0), (20, 0)], **columns)
    result = laid(tmp_path, layer, round_by_c(power="25kV", gauge="1435"))
    assert (column(result, "power")["A-B"], column(result, "gauge")["A-B"]) == written
    assert (column(result, "power")["A-C"], column(result, "gauge")["A-C"]) == ("25kV", "1435")
    assert fleet_km(result) == approx(31.24, abs=0.05)


def test_a_shortcut_that_the_layer_vouches_for_is_open(tmp_path):
    layer = frame(*SIDES, MAIN, power=["25 кВ"] * 3, gauge=["1,435 mm"] * 3)
    assert fleet_km(laid(tmp_path, layer, round_by_c(power="25kV", gauge="1435"))) == approx(20, abs=0.02)


def test_a_narrow_line_takes_the_width_that_the_case_knows_and_leaves_its_neighbour_alone(tmp_path):
    layer = frame(MAIN, [(0, 0.01), (10, 0.01), (10, 12)], railway=["rail", "narrow_gauge"])
    result = laid(tmp_path, layer, case(tracks=[("AB", {"gauge": "1435"}), ("AC", {"gauge": "760"})]))
    assert column(result, "gauge") == {"A-B": "1435", "A-C": "760"}


@pytest.mark.parametrize(
    ("name", "values", "words", "doubt"),
    [
        ("power", [3, 4], {""}, "seems to hold codes (3, 4)"),
        ("power", [1, 2], {""}, "seems to hold codes (1, 2)"),
        ("power", [1, 3], {""}, "seems to hold codes (1, 3)"),
        ("gauge", [1000, 2000], {""}, "seems to hold codes (1000, 2000)"),
        ("gauge", [0, 1000], {"", "1000"}, None),
        ("gauge", [1, 2], {""}, "seems to hold codes (1, 2)"),
        ("power", [3, 0], {"3kV", "none"}, "may be a class code"),
        ("power", ["25 kV", "Typ B"], {"25kV", "typ-b"}, "'Typ B' is no voltage"),
        ("power", [3, 25], {"3kV", "25kV"}, None),
        ("Electrified", ["ja", "nein"], {"", "none"}, None),
    ],
)
def test_a_column_of_power_or_gauge(tmp_path, name, values, words, doubt):
    result = laid(tmp_path, frame(MAIN, BRANCH, **{name: values}))
    assert set(result.case.tracks.gauge if name == "gauge" else result.case.tracks.power) == words
    assert [doubt in one.text for one in result.doubts] == [True] * bool(doubt)


def test_a_fleet_for_unwired_track_still_runs_where_that_is_shared_with_a_wired_one(tmp_path):
    tracks = [("AB", {"power": "none"}), ("AC", {"power": "25kV"})]
    on = case(tracks=tracks, lines=[line("one", "AB")], fleets=[{"stock": "unit", "power": "none"}])
    assert fleet_km(laid(tmp_path, frame(MAIN, BRANCH), on)) == approx(20, abs=0.02)


def test_a_layer_with_the_substations_voltage_suits_a_fleet_of_the_nominal_one(tmp_path):
    layer = frame(MAIN, BRANCH, power=["27,5 кВ"] * 2)
    result = laid(tmp_path, layer, case(lines=[line("one", "AB")], fleets=[EMU]))
    assert fleet_km(result) == approx(20, abs=0.02)
    assert not any(change.kept_for for change in result.changes)
