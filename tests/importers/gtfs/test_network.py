"""Folding, sites, separate branches and the tracks' courses."""

import pytest
import shapely
from pytest import approx

from importers.gtfs.sample_feed import Imported, railway, train, trains
from railsite.case import case_to_tables

SHAPES = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"


def test_folding_moves_neither_the_sites_nor_the_work():
    result = Imported(railway(*trains("ABCDE", 4), *trains("BC", 12)), max_lines=1, sites=2)
    assert result.sites == "BC"
    assert result.train_km == approx({"Alder – Elm": 4 * 44, "Birch – Cedar": 12 * 11}, rel=0.002)
    assert "2 lines, not 1" in result.doubted


def test_surplus_lines_fold_nearby_but_not_into_a_line_across_the_country():
    nearby = railway(*trains("ABCDE", 9), *trains("ABCD", 5))
    assert Imported(nearby, max_lines=1).train_km == approx({"Alder – Elm": 9 * 44 + 5 * 33}, rel=0.002)
    assert Imported(nearby, max_lines=1).sites == "ADE"
    long = trains("ABCX", 20, minutes=[8, 8, 200])
    result = Imported(railway(*long, train("AB"), towns={"X far": (50, 15)}), max_lines=1)
    assert result.train_km["Alder – Birch"] == approx(11, rel=0.002)


def test_two_ways_between_the_same_ends_stay_two_lines():
    north = trains("AND", 2, minutes=40)
    result = Imported(railway(*trains("ABCD", 9), *north, towns={"North": (50.4, 10.2)}))
    assert list(result.train_km) == ["Alder – Damson", "Alder – Damson via North"]


def test_a_tiny_branch_nearby_is_linked_and_gets_no_depot():
    source = railway(*trains("ABCD", 16), train("EF"), towns={"Elm": (50, 10.5), "Fir": (50, 10.55)})
    result = Imported(source)
    assert (result.stations, result.sites) == ("ABCDEF", "AD")
    assert result.train_km["Elm – Fir"] == approx(3.93, abs=0.01)
    assert "Elm – Fir (0.7% of the work) by 6.3 km from Elm to Damson" in result.doubted
    kept = Imported(source, keep_separate=True)
    assert (kept.sites, len(kept.case.tracks.km)) == ("ADEF", 4)
    assert "2 separate networks" in kept.doubted


def test_a_tiny_branch_far_away_is_left_out_and_marked():
    result = Imported(railway(*trains("ABCD", 16), train("EF"), towns={"Elm": (52, 10), "Fir": (52, 10.05)}))
    assert result.stations == "ABCD"
    assert "left out: Elm – Fir" in result.doubted
    assert set(result.doubts[0].points) == {(52, 10), (52, 10.05)}


@pytest.mark.parametrize("stops", ["ABC", "CBA"])
def test_geometry_follows_the_shape_from_one_end_to_the_other(stops):
    points = [
        (50, 10),
        (50.01, 10.035),
        (50.02, 10.07),
        (50, 10.14),
        (49.98, 10.2),
        (49.98, 10.22),
        (50, 10.28),
    ]
    points = points if stops == "ABC" else points[::-1]
    shapes = SHAPES + "".join(f"s,{lat},{lon},{place}\n" for place, (lat, lon) in enumerate(points))
    rows = case_to_tables(Imported(railway(train(stops, shape_id="s"), shapes=shapes)).case)["tracks"]
    drawn = {row["from"] + row["to"]: list(shapely.from_wkt(row["geometry"]).coords) for row in rows}
    assert drawn == {
        "AB": [(10, 50), (10.07, 50.02), (10.14, 50)],
        "BC": [(10.14, 50), (10.2, 49.98), (10.22, 49.98), (10.28, 50)],
    }


@pytest.mark.parametrize(
    ("shape", "shapes", "reason"),
    [
        ("", None, "the feed has none"),
        ("", SHAPES + "s,50,10,1\n", "no train names one"),
        ("s", "shape_id,shape_pt_lat\ns,50\n", "shapes.txt lacks the column shape_pt_lon"),
        ("s", SHAPES + "t,50,10,1\n", "shapes.txt has none of those"),
        ("s", SHAPES + "s,10,50,1\ns,10.14,50,2\n", "they do not pass within 500 m"),
        ("s", SHAPES + "s,50,10,1\ns,50,10.14,2\n", "they only go straight"),
    ],
)
def test_the_report_says_why_shapes_were_not_used(shape, shapes, reason):
    result = Imported(railway(train("AB", shape_id=shape), shapes=shapes))
    assert f"Shapes were not used: {reason}" in (result.doubted if shape else result.notes)
    assert result.km == approx(11, abs=0.1)


def shape(*points):
    return SHAPES + "".join(f"s,{lat},{lon},{place}\n" for place, (lat, lon) in enumerate(points))


def track_km(result):
    rows = case_to_tables(result.case)["tracks"]
    return {"".join(sorted(row["from"] + row["to"])): row["km"] for row in rows}


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("stops", ["ABCDCN", "ABDCN", "ABCN"])
def test_a_shape_may_double_back_through_a_station(stops, backwards):
    points = [(50, 10), (50.01, 10.07), (50, 10.14), (50, 10.42), (50, 10.28), (50.1, 10.28)]
    stops, points = (stops[::-1], points[::-1]) if backwards else (stops, points)
    source = railway(
        train(stops, minutes=20, shape_id="s"), towns={"N": (50.1, 10.28)}, shapes=shape(*points)
    )
    km = track_km(Imported(source))
    assert (km["AB"], km["CN"]) == approx((10.25, 11.12), abs=0.02)
    assert km.get("BC", 10.01) == approx(10.01, abs=0.02)


def test_a_train_that_goes_out_and_back_on_one_shape_keeps_its_km():
    points = shape((50, 10), (50.01, 10.07), (50, 10.14), (50, 10.28), (50, 10.14), (50.01, 10.07), (50, 10))
    result = Imported(railway(train("ABCBA", shape_id="s"), shapes=points))
    assert track_km(result) == approx({"AB": 10.25, "BC": 10.01}, abs=0.02)
    assert sum(result.train_km.values()) == approx(2 * 20.26, rel=0.002)


def passing(source, stations):
    """The feed, with nobody getting on or off at these stations."""
    header, *rows = source["stop_times.txt"].decode().splitlines()
    rows = [row + (",1,1" if row.split(",")[3] in stations else ",0,1") for row in rows]
    return source | {"stop_times.txt": "\n".join([header + ",pickup_type,drop_off_type", *rows]).encode()}


def test_passing_points_give_the_way_but_are_no_stops():
    result = Imported(passing(railway(*trains("ABCDE", 4), towns={"Cedar": (50.1, 10.28)}), "ACD"))
    assert (result.stations, result.sites) == ("BE", "BE")
    assert result.km == approx(1.1 * (14.95 + 14.95 + 10.01), abs=0.05)
    assert set(result.case.lines.stock_class) == {"intercity"}
    assert shapely.from_wkt(result.case.tracks.geometry[0]).coords[1] == (10.28, 50.1)


def test_a_passing_point_where_tracks_meet_stays_as_a_junction():
    source = railway(*trains("ABC", 4), *trains("ABN", 4), towns={"N": (50.1, 10.14)})
    result = Imported(passing(source, "B"))
    assert (result.stations, result.sites, sorted(track_km(result))) == ("ABCN", "ACN", ["AB", "BC", "BN"])
    assert result.case.stations.demand[result.case.stations.position["B"]] == 0
