"""Which trips are trains, how often they count, and which fleet runs them."""

import json

import pytest
from pytest import approx

from importers.gtfs.sample_feed import YEAR, Imported, railway, train
from railsite.case.writing import zip_bytes
from railsite.cli.main import main
from railsite.errors import InputError
from railsite.importers.gtfs.buses import names_a_bus

MARKET = {"Market Square": (50.15, 10.2)}


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        ("S2 BUS", {}),
        ("S2", {"trip_route_type": 3}),
        ("S2", {"route_type": 714}),
        ("S2", {"trip_short_name": "SEV 4711"}),
        ("S2", {"trip_headsign": "Damson (Bus)"}),
    ],
)
def test_buses_are_left_out_however_they_are_marked(name, marks):
    bus = train("AMD", 7, 15, route_id="b", **marks)
    source = railway(train("ABCD"), bus, routes=[("r", "S2", ""), ("b", name, "")], towns=MARKET)
    result = Imported(source)
    assert result.km == approx(33, abs=0.1)
    assert f"buses, though typed as rail: 1 trip ({name})" in result.doubted
    assert "M" in Imported(source, routes=("r", "b")).stations


def test_a_trip_between_bus_stops_is_a_bus_but_a_train_to_a_bus_station_is_not():
    towns = {"Market Bus Station": (50, 10.6), "X (Bus)": (50.1, 10), "Y (Bus)": (50.1, 10.1)}
    source = railway(train("ABCDM", trip_headsign="Market Bus Station"), train("XY"), towns=towns)
    assert Imported(source).stations == "ABCDM"


def test_names_of_buses():
    buses = ["Bus62049", "RE1-SEV", "ZKA REG", "Autocar 12", "Schienenersatzverkehr", "S2_bus", "Ônibus"]
    railways = [
        "Busan",
        "Columbus Line",
        "MAD-SEV",
        "Sevilla",
        "Airport - Central Bus Station",
        "Train & Bus",
    ]
    railways += ["Nové Mesto nad Váhom", "ÚSTÍ NAD LABEM", "Cork - Terminal de Autobuses", "Bussum - Weesp"]
    assert [name for name in buses + railways if names_a_bus(name)] == buses


@pytest.mark.parametrize(
    ("first", "second", "train_km"),
    [
        ({}, train("ABCD", service_id="two"), 33),
        ({"trip_short_name": "7"}, train("ABCD"), 33),
        ({"trip_short_name": "7"}, train("BCD", 6 + 8 / 60, trip_short_name="07"), 33),
        ({"service_id": "work"}, train("ABCD", service_id="late"), 33 * 6 / 7),
        ({"trip_short_name": "7"}, train("ABCD", trip_short_name="8"), 66),
        ({}, train("ABCD", 6.1), 66),
        ({}, train("ABC"), 55),
    ],
    ids=["twice", "one number", "in part", "on Friday", "coupled units", "later", "a portion"],
)
def test_a_duplicated_trip_counts_once(first, second, train_km):
    days = {"two": "1,1,1,1,1,1,1", "work": "1,1,1,1,1,0,0", "late": "0,0,0,0,1,1,0"}
    calendar = YEAR + "".join(f"{name},{flags},20250101,20251231\n" for name, flags in days.items())
    result = Imported(railway(train("ABCD", **first), second, calendar=calendar))
    assert sum(result.train_km.values()) == approx(train_km, rel=0.002)
    assert ("listed twice" in result.doubted) == ("duplicate" in result.notes) == (train_km < 50)


def test_one_pattern_with_two_sets_of_headways_is_no_duplicate():
    headways = "trip_id,start_time,end_time,headway_secs\n0,6:00:00,8:00:00,3600\n1,8:00:00,10:00:00,3600\n"
    assert Imported(railway(train("AB"), train("AB"), frequencies=headways)).train_km == approx(
        {"Alder – Birch": 44}, rel=0.002
    )


def with_routes(*names):
    runs = [train("AB" if n % 2 else "BCD", 6 + n, route_id=f"r{n}") for n in range(len(names))]
    return railway(*runs, routes=[(f"r{n}", *name) for n, name in enumerate(names)])


@pytest.mark.parametrize(
    ("names", "fleets"),
    [
        ([("Linha do Norte", ""), ("Linha do Sul", "")] * 3, {"Rail"}),
        ([("L1", "Local"), ("B7", "Express")], {"Rail"}),
        ([("RE1", ""), ("AP2", ""), ("", "Ice Lake Line"), ("", "NJ Coast")], {"Rail"}),
        ([("", "ICE 1672"), ("IC", ""), ("EC 117", ""), ("S1", "")], {"ICE", "IC", "Rail"}),
    ],
)
def test_only_brands_are_fleets(names, fleets):
    assert Imported(with_routes(*names)).fleets == fleets


def test_the_user_assigns_routes_to_fleets(tmp_path, capsys):
    source = with_routes(("EMU", "Electric Line"), ("DMU", "Diesel Line"))
    assert Imported(source).fleets == {"Rail"}
    assert set(Imported(source, fleets={"Wires": ["*"], "Oil": ["dmu"]}).train_km) == {
        "Wires Birch – Damson",
        "Oil Alder – Birch",
    }
    for routes, words in ((["EMV"], "no route 'EMV'"), (["Z*"], "name like"), ([], "at least one route")):
        with pytest.raises(InputError, match=words):
            Imported(source, fleets={"Wires": routes})
    (feed := tmp_path / "feed.zip").write_bytes(zip_bytes(source))
    flags = ["--fleet", "Electric", "r0", "--fleet", "Diesel=Diesel Line", "--json"]
    assert main(["import-gtfs", str(feed), str(tmp_path / "out"), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["stock_types"] == 2


def test_a_fleet_by_the_trains_own_names():
    source = railway(train("AB", trip_short_name="Os 4303"), train("AB", 7, trip_short_name="REX 12"))
    assert Imported(source, fleets={"Railcars": ["Os *"]}).fleets == {"Railcars", "Rail"}
