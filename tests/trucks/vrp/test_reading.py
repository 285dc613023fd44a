import textwrap

import pytest

from railsite import InputError
from railsite.trucks.vrp import parse_vrp
from trucks.tiny import VRP

# One table of four nodes in each layout of the TSPLIB 95 description. 12 joins nodes 1 and 2, and so on.
LAYOUTS = {
    "FULL_MATRIX": "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0",
    "UPPER_ROW": "12 13 14 23 24 34",
    "LOWER_ROW": "12 13 23 14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_COL": "12 13 23 14 24 34",
    "LOWER_COL": "12 13 14 23 24 34",
    "UPPER_DIAG_COL": "9999 12 9999 13 23 9999 14 24 34 9999",
    "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
}


def table_file(layout, numbers):
    heading = f"EDGE_WEIGHT_FORMAT: {layout} \n" * bool(layout)
    return (
        f"DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\n{heading}DISPLAY_DATA_TYPE: NO_DISPLAY\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n1 0\n4 1\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    ).encode()


@pytest.mark.parametrize("width", [4, 14, 80])
@pytest.mark.parametrize("layout", [*LAYOUTS, "lower_diag_row", ""])
def test_every_layout_of_a_table_gives_the_same_tracks_however_it_is_wrapped(layout, width):
    numbers = textwrap.fill(LAYOUTS[layout.upper() or "FULL_MATRIX"], width)
    case = parse_vrp(table_file(layout, numbers), "four.vrp", keep_depot=True).case
    ids, tracks = case.stations.ids, case.tracks
    named = [int("".join(sorted(ids[a] + ids[b]))) for a, b in zip(tracks.start, tracks.end, strict=True)]
    assert tracks.km.tolist() == named
    assert len(named) == 6


@pytest.mark.parametrize(
    ("layout", "numbers", "words"),
    [
        ("UPPER_ROW", "12 13 14 23 24", "takes 6 numbers, and there are 5"),
        ("LOWER_ROW", LAYOUTS["LOWER_DIAG_ROW"], "that many fit .*LOWER_DIAG_ROW"),
        ("UPPER_ROW", "12 13 14\n23 2,4\n34", "row 2: '2,4' is not a distance"),
        ("UPPER_ROW", "12 13 14 23 -24 34", "'-24' is not a distance"),
        ("UPPER_ROW", "12 13 14 23 nan 34", "'nan' is not a distance"),
        ("FULL_MATRIX", LAYOUTS["FULL_MATRIX"].replace("34", "35", 1), "node 4 to 3 is 34, but back is 35"),
        ("FUNCTION", "1", "EDGE_WEIGHT_FORMAT cannot be 'FUNCTION'"),
        ("", LAYOUTS["UPPER_ROW"], "EDGE_WEIGHT_FORMAT is missing"),
        ("UPPER_ROW", "", "missing or empty"),
    ],
)
def test_a_broken_table_says_what_is_wrong(layout, numbers, words):
    with pytest.raises(InputError, match=words):
        parse_vrp(table_file(layout, numbers), "four.vrp")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("4 9 2", "4 9,5 2", "NODE_COORD_SECTION, row 4: '4 9,5 2' cannot be read"),
        ("4 9 2\n", "", "Node 4 needs both"),
        ("5 3\n", "4 3\n", "Node 4 is listed twice"),
        ("5 3\n", "5 -3\n", "negative demand"),
        ("DIMENSION : 6", "DIMENSION : 9", "DIMENSION is 9"),
        ("EUC_2D", "GEO", "GEO is not supported"),
        ("CAPACITY : 10", "CAPACITY : ten", "CAPACITY cannot be"),
        ("7\n-1", "8\n-1", "There is no node 8"),
        ("NAME : six", "hello", "cannot be read as a VRPLIB file"),
        (VRP, "", "missing or empty"),
    ],
)
def test_a_broken_file_says_what_is_wrong(old, new, words):
    with pytest.raises(InputError, match=words):
        parse_vrp(VRP.replace(old, new).encode(), "six.vrp")


def test_other_ways_to_write_a_file():
    kept = parse_vrp(VRP.replace("\n", "\r\n").encode("utf-16"), "six.VRP", keep_depot=True).case
    assert dict(zip(kept.stations.ids, kept.stations.demand, strict=True))["7"] == 0
    assert len(kept.sites.station) == 6
    matrix = (
        "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n9\n9 3\n9 4 5\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
    )
    instance = parse_vrp(matrix.encode(), "table.vrp")
    assert (instance.case.stations.ids, instance.capacity) == (("2", "3", "4"), None)
    assert instance.case.tracks.km.tolist() == [3, 4, 5]
