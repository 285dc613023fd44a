"""An import in a railway's own terms, and the warning on one in the paper's."""

import json

import pytest
from pytest import approx

from importers.gtfs.sample_feed import Imported, railway, train, trains
from railsite.case import case_to_tables
from railsite.cli.main import main
from railsite.errors import InputError
from railsite.importers.gtfs.importer import GtfsOptions, import_feed


def in_roads(source, **options):
    return import_feed(source, GtfsOptions(roads=True, **options), "feed").case


def folder(path, files):
    path.mkdir()
    for name, data in files.items():
        (path / name).write_bytes(data)
    return str(path)


def test_nothing_is_filled_in_but_what_the_timetable_gives():
    tables = case_to_tables(in_roads(railway(*trains("ABCD", 6), *trains("DCBA", 6))))
    filled = {
        name: {column for row in rows for column, value in row.items() if value not in (None, "")}
        for name, rows in tables.items()
    }
    assert filled["sites"] == {"station"} and filled["fleets"] == {"stock"}
    assert filled["stations"] == {"station", "name", "lat", "lon"}
    assert filled["tracks"] == {"from", "to", "km", "minutes"}
    assert filled["settings"] == {"setting"}
    assert [(row["trains_per_day"], row.get("planned_visits")) for row in tables["lines"]] == [(12, None)]


def test_a_folded_short_working_counts_by_its_km():
    case = in_roads(railway(*trains("ABCDE", 8), *trains("ABC", 2)))
    assert case.figures.lines.trains_per_day == approx([9])


def test_the_ends_of_a_long_line_are_not_crowded_out_by_shuttles():
    long = [train("AX", leaves, minutes=300) for leaves in (6, 7, 8, 9)]
    source = railway(*trains("ABC", 5), *trains("BC", 12), *trains("CD", 10), *long, towns={"X": (54, 10)})
    assert Imported(source, sites=3).sites == "BCD"
    case = in_roads(source, sites=3)
    assert {case.stations.ids[site] for site in case.sites.station} == {"A", "C", "X"}


def test_a_large_railway_gets_enough_sites_for_its_roads():
    headways = "trip_id,start_time,end_time,headway_secs\n0,0:00:00,24:00:00,20\n"
    case = in_roads(railway(train("ABCDEFG"), frequencies=headways), sites=1)
    assert case.sites.max_capacity.sum() > 1.5 * case.workload_today


def test_a_separate_branch_that_would_not_fill_a_quarter_of_a_road_gets_no_depot():
    source = railway(*trains("ABCD", 20), *trains("EF", 3))
    assert "E" in Imported(source).sites
    case = in_roads(source)
    assert {case.stations.ids[site] for site in case.sites.station} == {"A", "D"}


@pytest.mark.parametrize(
    ("flag", "instead"), [("--km-per-visit", "visit_km"), ("--site-cost", "road_capital")]
)
def test_figures_in_the_papers_terms_are_refused(tmp_path, capsys, flag, instead):
    feed = folder(tmp_path / "feed", railway(train("AB")))
    assert main(["import-gtfs", feed, str(tmp_path / "out"), "--roads", flag, "50000"]) == 2
    assert instead in capsys.readouterr().err


def test_routes_take_patterns_as_fleets_do():
    routes = [("a", "S1", ""), ("b", "S2 BUS", ""), ("c", "RE", "")]
    source = railway(
        train("AB", route_id="a", trip_short_name="1"),
        train("BG", route_id="b", trip_short_name="2"),
        train("BC", route_id="c", trip_short_name="Fast 3"),
        train("CD", route_id="c", trip_short_name="Slow 4"),
        routes=routes,
    )
    chosen = {"s*": "AB", "s*|RE": "ABCD", "S1|S2 BUS": "ABG", "S1|fast*": "ABC"}
    assert {key: Imported(source, routes=tuple(key.split("|"))).stations for key in chosen} == chosen
    with pytest.raises(InputError, match="name like 'Z"):
        Imported(source, routes=("Z*",))


def test_a_pattern_takes_buses_only_if_it_fits_no_train():
    runs = train("AB", route_id="a", trip_short_name="Rapid 1"), train("BC", route_id="b")
    table = b"route_id,route_short_name,route_long_name,route_type\na,S1,,2\nb,R9,Station Road,3\n"
    source = railway(*runs) | {"routes.txt": table}
    chosen = {"S*": "AB", "R*": "AB", "*": "AB", "St*": "BC", "S*|R9": "ABC"}
    assert {key: Imported(source, routes=tuple(key.split("|"))).stations for key in chosen} == chosen
    only_buses = source | {"routes.txt": table.replace(b",2", b",3")}
    assert Imported(only_buses, routes=("S*",)).stations == "ABC"


def test_illustrative_costs_are_still_called_so_after_every_step(tmp_path, capsys):
    feed = folder(tmp_path / "feed", railway(*trains("ABC", 8)))
    line = {"type": "LineString", "coordinates": [[10, 50], [10.14, 50], [10.28, 50]]}
    layer = tmp_path / "layer.geojson"
    layer.write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}))
    first, converted, traced = (str(tmp_path / name) for name in ("first", "converted.zip", "traced.xlsx"))
    for command in (
        ["import-gtfs", feed, first],
        ["convert", first, converted],
        ["import-tracks", str(layer), converted, traced],
        ["solve", traced, "--scenarios", "2", "--solver", "highs", "--name", "timetabled"],
    ):
        assert main(command) == 0
        assert "running costs are illustrative" in "".join(capsys.readouterr()), command[0]
    assert main(["export", "timetabled", str(tmp_path / "report.html")]) == 0
    assert "running costs are illustrative" in (tmp_path / "report.html").read_text("utf-8")
