"""Small feeds whose answers can be worked out on paper, and the public feeds."""

import datetime
import json

import numpy as np
import pytest

from importers.gtfs.sample_feed import STEP_KM, WEEK, imported, steps, timetable, tracks
from railsite.case import case_to_tables, read_case
from railsite.case.geometry import straight_km
from railsite.case.writing import zip_bytes
from railsite.cli.main import main
from railsite.errors import InputError
from railsite.importers.gtfs import GtfsOptions, feed, import_gtfs
from railsite.importers.gtfs.importer import import_feed
from railsite.network import Network


def test_directions_merge_expresses_add_no_track_and_short_workings_fold():
    source = timetable(("ABCDE", 5), ("EDCBA", 5, "back", "daily"), ("AE", 2), ("ABC", 1), ("CN", 6))
    tables, notes = imported(source)
    assert tracks(tables) == ["AB", "BC", "CD", "CN", "DE"]
    assert steps(tables) == {"A – E": 12 * 4 + 2, "C – N": 6 * 2}
    assert {row["minutes"] for row in tables["tracks"]} == {15}
    assert [row["station"] for row in tables["sites"]] == ["A", "E", "C", "N"]
    assert "A – C" in notes
    assert "A – C" in steps(imported(source, min_trains=0)[0])


def test_an_express_round_a_bend_adds_no_track_but_a_ring_keeps_all():
    assert tracks(imported(timetable(("ANE", 4), ("AE", 4)))[0]) == ["AN", "EN"]
    tables, _ = imported(timetable(("BNDCB", 4)))
    assert tracks(tables) == ["BC", "BN", "CD", "DN"]
    case = import_feed(timetable(("BNDCB", 4)), GtfsOptions(), "ring").case
    path = Network(case).path([case.lines.start[0], *case.lines.via[0], case.lines.end[0]])
    assert "".join(case.stations.ids[station] for station in path) in ("BNDCB", "BCDNB")


def test_platforms_merge_and_stops_without_a_place_are_listed():
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\nNA,Aton,0,1,\n1,1,0,1.0001,NA\n2,2,,,NA\n"
        "3,Bton Platform 1,0,1.1,\n4,Bton Platform 2,0.002,1.1,\n5,Nowhere,0,0,\n"
    )
    tables, notes = imported(timetable(("153", 2), ("42", 2), stops=stops))
    assert [row["name"] for row in tables["stations"]] == ["Aton", "Bton"]
    assert tables["stations"][0]["station"] == "NA"
    assert steps(tables) == {"Aton – Bton": 4}
    assert "Nowhere" in notes


def test_the_calendar_and_its_exceptions():
    dates = "service_id,date,exception_type\nwork,20300109,2\nrest,20300109,1\nfair,20300115,1\n"
    source = timetable(
        ("AB", 6, "r", "work"), ("AB", 2, "r", "rest"), ("AB", 30, "r", "fair"), calendar_dates=dates
    )
    assert imported(source)[0]["lines"][0]["planned_visits"] == pytest.approx(
        (5 * 6 + 2 * 2) / 7 * STEP_KM, 1e-3
    )
    for day, trains in ((7, 6), (9, 2), (12, 2), (15, 36)):
        assert steps(imported(source, date=datetime.date(2030, 1, day))[0]) == {"A – B": trains}
    assert steps(imported(source, date=datetime.date(2030, 2, 3))[0]) == {"A – B": 2}  # end_date counts
    with pytest.raises(InputError, match="covers 7 January 2030 to 3 February 2030"):
        imported(source, date=datetime.date(2030, 2, 4))


def test_frequencies_leave_out_the_end_time():
    headways = (
        "trip_id,start_time,end_time,headway_secs\nt0-0,8:00:00,10:00:00,1800\nt0-0,23:00:00,25:01:00,3600\n"
    )
    assert steps(imported(timetable(("AB", 1), frequencies=headways))[0]) == {"A – B": 4 + 3}


def test_choosing_routes_and_agencies():
    source = timetable(("ABC", 4), ("AC", 4, "fast", "daily"), ("XY", 4, "bus", "daily"))
    tables, notes = imported(source)
    assert {row["stock"] for row in tables["lines"]} == {"Rail", "IC"}
    assert "1 route of type 3 (bus): 9" in notes
    assert list(steps(imported(source, agencies=("private",))[0])) == ["A – C"]
    assert list(steps(imported(source, routes=("bus",))[0])) == ["X – Y"]
    with pytest.raises(InputError, match="Did you mean 'Private'"):
        imported(source, agencies=("Privat",))


def test_each_separate_network_gets_a_site():
    tables, notes = imported(timetable(("ABC", 20), ("CN", 9), ("XY", 4)), sites=1)
    assert "".join(row["station"] for row in tables["sites"]) in ("CAX", "CAY")
    assert "2 separate networks" in notes


def test_lengths_follow_shapes_or_stated_distances():
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,0,1.1,3\ns,0,1,1\ns,0.05,1.05,2\n"
    trips = "route_id,service_id,trip_id,shape_id\nr,daily,t0-0,s\n"
    tables, _ = imported(timetable(("AB", 1), shapes=shapes, trips=trips))
    assert tables["tracks"][0]["km"] == pytest.approx(STEP_KM * 2**0.5, abs=0.02)
    calls = "trip_id,stop_id,stop_sequence,shape_dist_traveled\nt0-0,A,1,0\nt0-0,B,2,8\n"
    tables, notes = imported(timetable(("AB", 1), stop_times=calls))
    assert tables["tracks"][0]["km"] == 12.87
    assert "miles" in notes


def test_untidy_files_in_small_chunks_give_the_same_case(monkeypatch):
    source = timetable(("ABCDE", 5), ("CN", 6), ("XY", 3, "bus", "daily"))
    clean = imported(source)
    monkeypatch.setattr(feed, "CHUNK_ROWS", 7)
    for encoding in ("utf-8-sig", "utf-16"):
        untidy = {
            f"feed/{name}": ("\n" + data.decode().replace(",", " , ").replace("\n", "  \r\n")).encode(
                encoding
            )
            for name, data in source.items()
        }
        assert imported({"feed.zip": zip_bytes(untidy)}) == clean


def test_ids_that_look_like_numbers_stay_text():
    stops = "stop_id,stop_lat,stop_lon\n007,0,1\n7,0,1.1\n1.10,0,1.2\nunused,0,2\n"
    tables, _ = imported(timetable((["007", "7", "1.10"], 1), stops=stops))
    assert {row["station"] for row in tables["stations"]} == {"007", "7", "1.10"}


def test_a_route_or_agency_is_found_without_its_leading_zeros():
    source = timetable(
        ("AB", 1, "007", "daily"),
        ("BC", 1, "008", "daily"),
        ("CD", 1, "009", "daily"),
        agency="agency_id,agency_name\n01,National\n02,Private\n",
        routes="route_id,agency_id,route_short_name,route_type\n007,01,,2\n008,02,9,2\n009,01,,2\n",
    )
    assert tracks(imported(source, routes=("7",))[0]) == ["AB"]
    assert tracks(imported(source, agencies=("2",))[0]) == ["BC"]
    assert tracks(imported(source, routes=("9",))[0]) == ["BC"]  # a name goes first


def test_a_guessed_code_page_is_said_and_can_be_named():
    source = timetable(("AB", 1))
    source["stops.txt"] = source["stops.txt"].replace(b"A,A", "A,Łódź".encode("cp1250"))
    guessed, named = (import_feed(source, GtfsOptions(encoding=name), "feed") for name in (None, "cp1250"))
    assert guessed.case.stations.names[guessed.case.stations.position["A"]] in guessed.guess
    assert guessed.guess in guessed.doubts[0].text
    assert ("Łódź" in named.case.stations.names, named.guess, named.doubts) == (True, "", ())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trips": None}, "trips.txt: The file is missing"),
        ({"stops": "stop_id,stop_lat\nA,1\n"}, "stops.txt, row 1, column stop_lon"),
        ({"stops": "stop_id,stop_lat,stop_lon\n"}, "two stations with coordinates"),
        ({"stops": 'stop_id,stop_lat,stop_lon\n"A,1,1\n'}, "quotation mark"),
        ({"stop_times": "trip_id,stop_id,stop_sequence\n"}, "two stations with coordinates"),
        ({"stop_times": "trip_id,stop_id,stop_sequence\nt0-0,A,x\n"}, "row 2, column stop_sequence"),
        ({"routes": "route_id,route_type\nr,3\n"}, r"no rail routes.*3 \(bus\)"),
        ({"routes": "route_id,route_type\n"}, "no rail routes"),
        ({"trips": "route_id,service_id,trip_id\n"}, "no trips"),
        ({"calendar": WEEK + "daily,1,1,1,1,1,0,0,soon,20300203\n"}, "row 2, column start_date"),
        ({"calendar": WEEK}, "no day"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\nt0-0,8:00:00,9:00:00,0\n"},
            "headway_secs",
        ),
    ],
)
def test_broken_feeds_get_a_message(changes, words):
    with pytest.raises(InputError, match=words):
        imported(timetable(("AB", 1), **changes))


def test_the_command_and_read_case_agree(tmp_path, capsys):
    path, out = tmp_path / "feed.zip", tmp_path / "out"
    path.write_bytes(zip_bytes(timetable(("ABCDE", 5), ("CN", 6))))
    assert main(["import-gtfs", str(path), str(out), "--json"]) == 0
    assert (
        json.loads(capsys.readouterr().out)["notes"]
        == (out / "notes.txt").read_text("utf-8-sig").splitlines()
    )
    assert case_to_tables(read_case(out)) == case_to_tables(read_case(path))
    assert main(["import-gtfs", str(path), "--list"]) == 0
    assert "IC 7" in capsys.readouterr().out
    assert main(["import-gtfs", str(path), str(tmp_path / "b"), "--km-per-visit", "nan"]) == 2


@pytest.mark.parametrize(
    ("name", "ends", "km"),
    [  # A well-known line of each railway, and roughly its real length.
        ("br-saopaulo", ("Jundiai", "Luz"), 60),
        pytest.param(
            "de-db-fernverkehr-2019",
            ("Amsterdam Centraal", "Berlin Ostbahnhof"),
            640,
            marks=pytest.mark.sweep,
        ),
        pytest.param(
            "es-renfe", ("Barcelona-Sants", "Madrid-Puerta de Atocha"), 621, marks=pytest.mark.sweep
        ),
        ("fr-sncf-tgv", ("Paris Est", "Strasbourg"), 440),
        pytest.param("sk-railways", ("Bratislava hlavná stanica", "Košice"), 445, marks=pytest.mark.sweep),
        pytest.param("us-lirr", ("Penn Station", "Ronkonkoma"), 81, marks=pytest.mark.sweep),
        ("us-njtransit-rail", ("30TH ST. PHL.", "ATLANTIC CITY"), 109),
    ],
)
def test_public_feeds(shared, name, ends, km):
    from railsite.depots import check_feasible

    case = import_gtfs(shared / "data" / "gtfs" / f"{name}.zip").case
    check_feasible(case)
    lines, network, (lat, lon) = case.lines, Network(case), (case.stations.lat, case.stations.lon)
    line = next(place for place, line in enumerate(lines.ids) if line.endswith(" – ".join(ends)))
    path = network.path([lines.start[line], *lines.via[line], lines.end[line]])
    assert case.tracks.km[network.tracks_along(path)].sum() == pytest.approx(km, rel=0.1)
    a, b = case.tracks.start, case.tracks.end
    assert np.all(case.tracks.km >= straight_km(lat[a], lon[a], lat[b], lon[b]) - 0.01)
    assert len(a) < 1.15 * len(lat)  # a railway is nearly a tree; skipped stops would add many loops
