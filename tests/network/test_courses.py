"""Courses follow a track's geometry, in the direction of travel."""

import numpy as np
import pytest
import shapely

from railsite.case import case_from_tables
from railsite.importers.geometry import simplified_wkt
from railsite.network.courses import Courses

A, B, C, BEND = [5.0, 52.0], [5.2, 52.0], [5.4, 52.0], [5.1, 52.05]


def courses(geometry):
    places = {"A": A, "B": B, "C": C}
    tables = {
        "stations": [{"station": key, "lon": lon, "lat": lat} for key, (lon, lat) in places.items()],
        "tracks": [
            {"from": "A", "to": "B", "km": 18, "geometry": geometry},
            {"from": "B", "to": "A", "km": 25, "geometry": "LINESTRING (5.2 52, 5.1 51.9, 5 52)"},
            {"from": "C", "to": "B", "km": 14},
        ],
        "sites": [{"station": "A", "annual_cost": 1}],
    }
    return Courses(case_from_tables(tables))


@pytest.mark.parametrize("drawn", ["5 52, 5.1 52.05, 5.2 52", "5.2 52, 5.1 52.05, 5 52"])
def test_a_path_follows_the_shorter_track_whichever_way_it_was_drawn(drawn):
    found = courses(f"LINESTRING ({drawn})")
    assert found.of_track(0).tolist() == [A, BEND, B]
    assert found.along([2, 1, 0]).tolist() == [C, B, BEND, A]
    assert found.along([0, 2]).tolist() == [A, C]


def test_a_course_reaches_stations_that_lie_beside_the_geometry():
    found = courses("LINESTRING (5.001 52.001, 5.199 52.001)")
    assert found.of_track(0).tolist() == [A, [5.001, 52.001], [5.199, 52.001], B]


def test_simplifying_keeps_the_bends_and_drops_the_rest():
    points = np.vstack([np.linspace(A, BEND, 50), np.linspace(BEND, B, 50)])
    assert simplified_wkt(points) == "LINESTRING (5 52, 5.1 52.05, 5.2 52)"
    assert simplified_wkt([A, A]) == simplified_wkt([]) == ""


def test_a_long_winding_line_fits_a_spreadsheet_cell():
    lon = np.linspace(-120, -100, 50_000)
    points = np.column_stack([lon, -40 + np.sin(lon) + 0.002 * np.sin(500 * lon)])
    text = simplified_wkt(points)
    assert len(text) < 5_000
    assert shapely.distance(shapely.from_wkt(text), shapely.points(points[::50])).max() < 0.02
