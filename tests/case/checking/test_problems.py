"""Every problem is reported, with its table, row, column and a remedy."""

import random

import pytest

from case.sample_case import SAMPLE, as_csv, edited, problems, reading, rows_of
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.case.from_tables import read_tables
from railsite.errors import InputError

ISLAND = {
    "stations": SAMPLE["stations"] + "X,Ex,50.1,5.1,,\nY,Why,50.2,5.1,,\n",
    "tracks": SAMPLE["tracks"] + "X,Y,12,,\n",
}


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "column", "words"),
    [
        ("lines", "12,NA,LG", "12,Namur,LG", 3, "from", "Did you mean 'NA' (Namur)?"),
        ("lines", "NA>LG", "NA>LGG", 2, "via", "Did you mean 'LG'"),
        (
            "lines",
            "2030,S 9",
            "2030,12,NA,LG,,T,1,\n2030,12,NA,AC,,T,1,\n2030,S 9",
            6,
            "line",
            "duplicate of row 5",
        ),
        ("lines", "Talent", "", 5, "stock", "empty"),
        ("lines", "planned_visits,", "visits,", 1, "planned_visits", "missing"),
        ("tracks", "60.25", "-60", 2, "km", "negative"),
        ("tracks", "60.25", "inf", 2, "km", "finite"),
        ("tracks", "60.25", "NaN", 2, "km", "finite"),
        ("tracks", "60.25", "1e999", 2, "km", "finite"),
        ("tracks", "60.25", "60 miles", 2, "km", "not a number"),
        ("stations", "50.768,6.0912", "6.0912,50.768", 5, "lat", "Write lat 50.768 and lon 6.0912"),
        ("stations", "50.768", "150.768", 5, "lat", "swapped"),
        ("stations", "2500,1\n", "2500,1\nLG,Again,50.6,5.5,,\n", 7, "station", "duplicate of row 3"),
        ("sites", "candidate", "existing", 3, "status", "existing_capacity"),
        ("sites", "candidate", "forbidden", 3, "min_capacity", "forbidden"),
        ("sizes", "12,750.5", "AC,750.5", 4, "station", "not a site"),
        ("scenarios", "wächst,2030", "wächst,2031", 3, "plan", "Did you mean '2030'?"),
        ("deadhead", "S 9", "S9", 4, "line", "Did you mean 'S 9'?"),
        ("disruptions", "LG,AC", "NA,AC", 3, "to", "No track joins"),
        ("disruptions", "LG,AC", "LG,", 3, "to", "both ends"),
        ("settings", "scale_economy", "scale_econmy", 3, "setting", "Did you mean scale_economy?"),
        ("settings", "0.35", "-1", 3, "value", "from 0 to"),
    ],
)
def test_one_mistake_gives_one_problem(table, old, new, row, column, words):
    (problem,) = problems(**edited(table, old, new))
    assert (problem.table, problem.row, problem.column) == (table, row, column)
    assert words in str(problem)
    assert problem.remedy


def test_all_problems_come_together_with_the_rows_of_the_file():
    found = problems(
        tracks="A title\n\n" + edited("tracks", "70", "-70")["tracks"],
        **edited("lines", "80", "many"),
        **edited("settings", "22.5", "x"),
        sites=None,
    )
    places = [(problem.table, problem.row) for problem in found]
    assert places == [("tracks", 6), ("lines", 3), ("sites", None), ("settings", 5)]


def test_a_register_with_units_and_a_row_for_each_track_of_a_double_line():
    tracks = "from;to;km\nNA;LG;22,4 km\nNA;LG;22,4 km\nLG;AC;10,42km\nAC;12;70 KM\n007;NA;5\n007;NA;5\n"
    found = reading(tracks=tracks, disruptions=None)
    assert found.case.tracks.km.tolist() == [22.4, 10.42, 70, 5]
    assert (found.warnings[0].row, found.warnings[0].message[-24:]) == (3, "eft out. So were 1 more.")
    assert "not a number" in str(problems(tracks=tracks.replace("70 KM", "70 m"), disruptions=None)[0])


def test_a_flood_of_problems_is_cut_short_and_counted():
    found = problems(lines=SAMPLE["lines"] + "".join(f"2030,L{n},NA,LG,,T,-1,\n" for n in range(250)))
    assert len(found) == 101
    assert "150 more rows" in found[-1].message


def test_a_part_without_a_site_matters_only_if_something_needs_one():
    (warning,) = reading(**ISLAND).warnings
    assert "'Ex', 'Why' reaches no site" in warning.message
    lines = SAMPLE["lines"] + "2030,Isle,X,Y,,T,5,\n"
    (problem,) = problems(**ISLAND, lines=lines)
    assert (problem.table, problem.row) == ("lines", 6)
    assert "reaches no site" in problem.message
    assert not reading(**ISLAND, lines=lines, deadhead=SAMPLE["deadhead"] + "Isle,NA,10,20\n").warnings
    (problem,) = problems(**ISLAND, lines=SAMPLE["lines"] + "2030,Ferry,NA,Y,,T,5,\n")
    assert "No tracks lead from 'Namur' to 'Why'" in problem.message
    (problem,) = problems(**ISLAND | {"stations": ISLAND["stations"].replace("50.2,5.1,,", "50.2,5.1,,4")})
    assert problem.column == "demand"


def test_rings_zero_km_and_cases_without_lines_are_legal():
    ring = SAMPLE["lines"] + "2030,Ring,NA,NA,LG,T,5,\n"
    assert reading(lines=ring, **edited("tracks", "60.25", "0")).case.lines.via[-1] == (1,)
    assert "for a ring" in str(problems(lines=ring.replace("NA,NA,LG", "NA,NA,"))[0])
    assert reading(**edited("lines", "12,NA,LG", "12,NA,NA")).case.lines.end[1] == 0  # priced by deadhead
    assert reading(lines=None, scenarios=None, deadhead=None).case.lines.ids == ()


@pytest.mark.parametrize("name", ["netherlands", "ireland", "northern-netherlands"])
def test_swapped_headers_are_noticed_from_the_track_lengths(name):
    tables = case_to_tables(read_case(name))
    tables["stations"] = [row | {"lat": row["lon"], "lon": row["lat"]} for row in tables["stations"]]
    with pytest.raises(InputError, match="swapped in every row"):
        case_from_tables(tables)


@pytest.mark.parametrize("km_follow", [False, True])
@pytest.mark.parametrize("name", ["Assen", "Vlissingen", "Middelburg", "Zwolle"])
def test_a_station_far_from_its_neighbours_is_named_and_no_other(name, km_follow):
    tables = case_to_tables(read_case("netherlands"))
    row, station = next((n, row) for n, row in enumerate(tables["stations"], 2) if row["name"] == name)
    station["lat"] -= 5
    for track in tables["tracks"]:
        track["km"] += 600 * (km_follow and station["station"] in (track["from"], track["to"]))
    (warning,) = read_tables(tables, "moved").warnings
    assert (warning.table, warning.row) == ("stations", row)
    assert f"'{name}' lies far from all its neighbours" in warning.message


def test_a_running_time_vouches_for_a_distant_terminus():
    stations = SAMPLE["stations"] + "W,Wien,48.185,16.378,,\n"
    assert not reading(stations=stations, tracks=SAMPLE["tracks"] + "12,W,900,480,\n").warnings
    assert reading(stations=stations, tracks=SAMPLE["tracks"] + "12,W,900,48,\n").warnings


def test_a_misspelt_optional_column_is_a_warning():
    (warning,) = reading(**edited("lines", "unplanned_visits", "unplaned_visits")).warnings
    assert "unplanned_visits" in warning.remedy


def test_probabilities_are_completed_or_scaled():
    assert reading(**edited("scenarios", ",0.25", ",")).case.scenarios.probability.tolist() == [0.75, 0.25]
    read = reading(**edited("scenarios", ",0.25", ",2.25"))
    assert read.case.scenarios.probability.tolist() == [0.25, 0.75]
    assert "add up to 3" in read.warnings[0].message


@pytest.mark.sweep
def test_no_cell_causes_anything_but_a_case_or_problems():
    rng = random.Random(1)
    odd = [
        "",
        "-1",
        "0",
        "1e308",
        "nan",
        "1,234",
        "NA",
        "Total",
        ">",
        "\0",
        "１",
        "²",
        "9" * 5000,
        "1/0",
        "#N/A",
    ]
    refused = 0
    for _ in range(400):
        changes = {}
        for table in rng.sample(list(SAMPLE), 2):
            rows = rows_of(table)
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(odd)
            changes[table] = as_csv(rows, delimiter=rng.choice(",;"))
        try:
            tables = case_to_tables(reading(**changes).case)
        except InputError as error:
            refused += 1
            assert all(problem.table for problem in error.problems)
        else:
            assert case_to_tables(case_from_tables(tables)) == tables
    assert 100 < refused < 400
