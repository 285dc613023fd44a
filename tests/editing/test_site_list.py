"""Lists of sites, as people paste and save them."""

import io

import openpyxl
import pytest

from editing.small_railway import small_tables
from railsite.case import case_from_tables
from railsite.editing import fleets
from railsite.editing.listed_sites import add_listed
from railsite.editing.rows import find_row
from railsite.editing.site_list import read_file, read_text
from railsite.errors import InputError


def added(listed, kind="depot"):
    return add_listed(small_tables(), listed, kind)


def depots(listed):
    case = case_from_tables(added(listed)[0])
    pairs = zip(case.sites.station, case.figures.sites.roads, strict=True)
    return {case.stations.names[at]: (case.stations.lat[at], roads) for at, roads in pairs if roads}


EXPECTED = {"Évora": (52.0, 6), "North works": (52.025, 4)}


@pytest.mark.parametrize(
    "text",
    [
        "Évora, 6\nNorth works, 52.025, 5.4, 4",
        "evora\t\t\t6\r\n\r\nNorth works\t52,025\t5,4\t4\r\n",
        "EVORA;52,001;6,2;6\nNorth works;52.025, 5.4;4",
        'Évora,n/a,n/a,6\n"North\nworks",52.025,5.4,4\nTotal,,,10',
        "Évora, 6 roads\nNorth works, 52.025° N, 5.4E, 4",
        "Évora;6\nNorth works; 4; 52,025 5,4",
        "Nome;Lat.ª;Long.ª;Vias\nÉvora;52,0;6,2;6\nNorth works;52,025;5,4;4",
        "Évora 6\nNorth works 52.025 5.4 4",
        "Our depots\n\nRoads,Depot,Longitude,Latitude (°),Staff\n6,Évora,,,80\n4.0,North works,5.4,52.025,",
        'name,coordinates,roads\nE,,6\n"North works","52.025, 5.4",4',
    ],
)
def test_a_list_in_any_usual_shape(text):
    assert depots(read_text(text)) == EXPECTED


def test_files():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Name", "Lat", "Lon", "Roads"], ["Évora", None, None, 6], ["North works", 52.025, 5.4, 4]):
        book.active.append(row)
    book.save(file)
    assert depots(read_file("depots.xlsx", file.getvalue())) == EXPECTED
    for encoding in ("utf-16", "utf-8-sig", "cp1252"):
        text = "Évora;6\nNorth works;52,025;5,4;4"
        assert depots(read_file("depots.csv", text.encode(encoding))) == EXPECTED
    for junk in (b"PK\x03\x04 damaged", bytes(range(256)), b""):
        with pytest.raises(InputError):
            read_file("depots.xlsx", junk)


def test_fleets_candidates_and_sites_ruled_out():
    tables, notes = added(read_text("Elm, 2, bus"))
    assert notes == ["Elm was taken to be Port Elm."]
    assert fleets.equipped(tables, "P") == {"Rail": "never", "Bus": "yes"}
    hill = find_row(added(read_text("Hill, 5"), "candidate")[0], "sites", station="H")
    assert (hill["roads"], hill["max_roads"]) == (None, 5)
    assert case_from_tables(added(read_text("Alder"), "ruled out")[0]).sites.status == (
        "forbidden",
        "candidate",
    )


def test_a_list_pasted_twice_adds_nothing():
    listed = read_text("Works, 52.025, 5.4, 4")
    tables = added(listed)[0]
    assert add_listed(tables, listed, "depot")[0] == tables


def test_west_and_south_are_negative():
    assert read_text("Works; 33,9°S; 70,6° W; 2").sites[0].cells == {"lat": -33.9, "lon": -70.6, "roads": 2}


def test_a_site_that_a_second_list_moves_is_mentioned():
    tables = added(read_text("Works, 52.0, 5.4, 4"))[0]
    assert "has moved by 11 km" in add_listed(tables, read_text("Works, 52.1, 5.4, 4"), "depot")[1][0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Ceder, 2", "Did you mean Cedar?"),
        ("Works, 5.4, 52.0, 2", "swapped"),
        ("Works,52,0,5,4,2", "5 numbers"),
        ("Hill", "has no roads"),
        ("Hill, 2, Tram", "no fleet 'Tram'"),
        ("alder, 3", "Row 1 has"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError) as refusal:
        added(read_text(f"Alder, 2\n{row}"))
    [problem] = refusal.value.problems
    assert problem.row == 2
    assert message in str(problem)
