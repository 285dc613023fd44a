"""A site that is no station is joined to the nearest track, and leaves the tables as they were."""

import pytest
from pytest import approx

from case.railway.sample_railway import RAILWAY, problems, railway, reading
from railsite.case import case_from_tables, case_to_tables, dump_case, load_case
from railsite.case.retracking import on_own_tracks, with_via
from railsite.network import Network

KM_A_DEGREE = 111.195


def sites(*rows):
    return {"sites": "\n".join(["station,roads,name,lat,lon", "A,2,,,", "C,,,,", *rows])}


def distances(case, site):
    found = Network(case).distances([case.stations.position[site]])[0]
    return dict(zip(case.stations.ids, found, strict=True))


def test_distances_run_along_the_track_and_the_spur():
    case = railway(**sites(",3,Yard,49.99,8.25", "Y2,,Other yard,50,8.75", ",,Shed,50.5,9.001"))
    km, spur = distances(case, "Yard"), 0.01 * KM_A_DEGREE
    assert [km["A"], km["B"], km["Y2"]] == approx([25 + spur, 75 + spur, 50.01 + spur], abs=0.001)
    assert distances(case, "Shed")["C"] == approx(0.071) and "Shed junction" not in case.stations.ids
    assert case.lines.planned_visits == approx(railway().lines.planned_visits)


def test_a_curved_track_is_split_along_its_course():
    bend = '"LINESTRING (9 50, 9 49.5, 8 49.5, 8 50)"'  # drawn from B to A
    tracks = f"from,to,km,geometry\nA,B,200,{bend}\nB,C,60,\nA,D,60,\nD,C,80,\n"
    case = railway(tracks=tracks, **sites(",1,Yard,49.5,8.5"))
    assert distances(case, "Yard")["A"] == approx(100.01)
    assert case.tracks.geometry[0] == "LINESTRING (8 50, 8 49.5, 8.5 49.5)"


def test_the_users_tables_gain_no_rows_and_others_can_refer_to_the_site():
    outage = "scenario,event,station,to\n1,track_down,B,A\n1,site_down,Yard,\n"
    equipment = RAILWAY["equipment"] + "Yard,Diesel,impossible,\n"
    case = railway(**sites(",3,Yard,49.99,8.25"), disruptions=outage, equipment=equipment)
    tables, plain = case_to_tables(load_case(dump_case(case))), case_to_tables(railway())
    assert (tables["stations"], tables["tracks"]) == (plain["stations"], plain["tracks"])
    assert (tables["sites"][2]["station"], tables["disruptions"][0]["to"]) == (None, "A")
    assert case.stations.ids[case.disruptions.to[0]] == "Yard junction"
    assert dump_case(case_from_tables(tables, case.name)) == dump_case(case)
    bare = on_own_tracks(case)
    assert (bare.stations.ids, len(bare.tracks.km), bare.sites.station.tolist()) == (
        tuple("ABCD"),
        4,
        [0, 2, 0],
    )


def test_a_site_may_be_named_instead_of_coded():
    case = railway(**sites(",,Dorf,,", ",,B,50.01,8.9"))
    assert [case.stations.ids[station] for station in case.sites.station[2:]] == ["D", "B site"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (",1,Yard,49.8,8.5", "22 km from the nearest track, Aue – Berg"),
        (",1,Yard,50.005,8.001", "where Electric cannot reach it. It could by Aue – Berg"),
        ("B,1,Yard,50.2,9", "not 22 km away"),
    ],
)
def test_a_doubtful_link_is_named(row, words):
    (warning,) = reading(**sites(row)).warnings
    assert (warning.table, warning.row) == ("sites", 4) and words in warning.message


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (",1,Yard,8.5,50", "write lat 50 and lon 8.5"),
        (",1,Yard,50,", "needs lat and lon"),
        (",1,Yard,north,8", "not a number"),
        (",1,Yard,50,8.5\n,1,Yard,50,8.6", "duplicate of row 4"),
    ],
)
def test_a_wrong_place_is_refused(row, words):
    (problem,) = problems(**sites(row))
    assert words in str(problem)


def test_the_link_is_named_when_it_leaves_a_fleet_without_a_site():
    unserved, link = problems(sites="name,lat,lon,roads\nWorks,50.01,8.01,3\n", equipment=None)
    assert "can reach no site" in unserved.message
    assert (link.table, link.row) == ("sites", 2) and "It could by Aue – Berg" in link.message


@pytest.mark.parametrize(("last", "count"), [("Total,,,3", 1), ("Total,50,8.7,", 2)])
def test_a_row_of_totals_is_told_from_a_site_of_that_name(last, count):
    case = railway(sites=f"name,lat,lon,roads\nWorks,50,8.5,3\n{last}\n", equipment=None)
    assert len(case.sites.station) == count


def test_stations_on_the_way_are_written_where_the_line_is_and_change_its_km():
    case = railway()
    pinned = with_via(case, [(1,) if line == "R1" else () for line in case.lines.ids])
    assert [row["via"] for row in case_to_tables(pinned)["lines"]] == [None, "B", *[None] * 4]
    assert set(pinned.written.traffic.route_km[[line == "R1" for line in pinned.lines.ids]]) == {160}
