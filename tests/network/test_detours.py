import pytest
from pytest import approx

from railsite.case import case_from_tables
from railsite.network import detours


def triangle(column, direct, fleet, others):
    """A to B is 10 km, or 60 km by C; D lies 5 km beyond B."""
    tracks = [("A", "B", 10, direct), ("A", "C", 30, others), ("C", "B", 30, others), ("B", "D", 5, others)]
    places = {"A": (47, 8), "B": (47, 8.12), "C": (47.24, 8.06), "D": (47, 8.18)}
    lines = [("L1", "A", "B", ""), ("L2", "A", "D", ""), ("L3", "A", "B", "C"), ("L4", "C", "D", "")]
    return case_from_tables(
        {
            "stations": [{"station": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()],
            "tracks": [{"from": a, "to": b, "km": km, column: words} for a, b, km, words in tracks],
            "lines": [
                {"line": line, "from": a, "to": b, "via": via, "stock": "F", "planned_visits": 1}
                for line, a, b, via in lines
            ],
            "sites": [{"station": "A", "annual_cost": 1}],
            "fleets": [{"stock": "F", column: fleet}],
        }
    )


@pytest.mark.parametrize(("column", "direct", "fleet"), [("power", "3kV", "25kV"), ("gauge", "1668", "1435")])
def test_a_detour_names_the_track_the_word_and_the_km(column, direct, fleet):
    (found,) = detours(triangle(column, direct, fleet, fleet))
    assert (found.column, found.extra_km) == (column, approx(50))
    assert found.message.startswith("Line L1 ") and "2 of its lines avoid that track" in found.message
    assert f"50 km further, 60 km instead of 10: the track A – B has {column} {direct}" in found.message


@pytest.mark.parametrize(("direct", "fleet"), [("none", ""), ("yes", "25 kV"), ("none", "25 kV + battery")])
def test_no_detour_where_the_fleet_can_pass(direct, fleet):
    assert detours(triangle("power", direct, fleet, "25 kV")) == []
