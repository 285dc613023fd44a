"""Today's depots, fleets, equipment and track courses."""

import math

import numpy as np
import pytest
import shapely

from case.sample_case import TODAY, problems, reading
from railsite.case import dump_case, load_case
from railsite.case.geometry import line_text
from railsite.errors import InputError

COURSE = "LINESTRING (4.8622 50.4686, 5.24 50.52, 5.5667 50.6244)"


def changed(table, old, new):
    assert old in TODAY[table]
    return TODAY | {table: TODAY[table].replace(old, new, 1)}


def test_the_sample_means_what_it_says():
    read = reading(**TODAY)
    case = read.case
    assert read.warnings == ()
    assert case.tracks.power == ("3kV", "15kV 3kV", "none", "3kV")
    assert case.tracks.gauge == ("1435", "1435", "", "1435")
    assert case.sites.existing_capacity.tolist() == [1500, 0, 400, 0]
    assert case.sites.max_capacity.tolist() == [1000, 800, math.inf, math.inf]
    assert (case.fleets.power, case.fleets.equipment_cost.tolist()) == (("15kV 3kV", ""), [120000.5, 0])
    assert case.equipment.status == ("installed", "impossible", "available")
    assert (case.settings.scenario_plans, case.settings.currency) == (("2030", "2025"), "zł")


@pytest.mark.parametrize(
    ("table", "old", "new", "place", "words"),
    [
        ("sites", "1500,900000", ",900000", ("sites", 2, "existing_cost"), "but no depot"),
        ("sites", "300,,,800", "900,,,800", ("sites", 3, "min_capacity"), "above max_capacity (800)"),
        ("fleets", "Talent,,,", "Talent,,,\nTalent,,,5", ("fleets", 4, "stock"), "duplicate of row 3"),
        ("fleets", "Talent", "talent", ("fleets", 3, "stock"), "Did you mean 'Talent'?"),
        ("fleets", "Talent,", "Talent,3kV", ("lines", 5, "stock"), "Aachen Süd – Köln, Hbf has power none"),
        ("equipment", "LG,Talent", "AC,Talent", ("equipment", 4, "station"), "not a site"),
        ("equipment", "LG,Talent", "LG,Talgo", ("equipment", 4, "stock"), "no stock type 'Talgo'"),
        ("equipment", "LG,Talent", "NA,Désiro", ("equipment", 4, "stock"), "duplicate of row 2"),
        ("equipment", "Installed", "yes", ("equipment", 2, "status"), "installed, impossible"),
        ("settings", "2030 >", "2031 >", ("settings", 3, "value"), "no line plan '2031'"),
        ("settings", "zł", "<b>", ("settings", 4, "value"), "such as €"),
        ("settings", "max_depots,3", "max_depots,2.5", ("settings", 2, "value"), "whole number"),
        ("settings", "max_depots,3", "reference_workload,0", ("settings", 2, "value"), "more than zero"),
        ("tracks", COURSE, "POINT (5 50)", ("tracks", 2, "geometry"), "not a WKT line"),
        ("tracks", COURSE, COURSE[:-9], ("tracks", 2, "geometry"), "not a WKT line"),
        ("tracks", COURSE, "LINESTRING (5 50)", ("tracks", 2, "geometry"), "not a WKT line"),
        ("tracks", "5.24 50.52", "155000 463000", ("tracks", 2, "geometry"), "not in degrees"),
        (
            "tracks",
            COURSE,
            "LINESTRING (50.47 4.86, 50.62 5.57)",
            ("tracks", 2, "geometry"),
            "latitude before",
        ),
    ],
)
def test_one_mistake_gives_one_problem(table, old, new, place, words):
    (problem,) = problems(**changed(table, old, new))
    assert (problem.table, problem.row, problem.column) == place
    assert words in str(problem)
    assert problem.remedy


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("fleets", "15kV AC", "25000", "No track has '25kV'. The tracks have: 15kV, 3kV, none."),
        ("fleets", "Talent,,", "Talent,,1668", "No track has '1668'"),
        ("fleets", "Talent,", "Talent,Diesel", "read as blank"),
        ("fleets", "Talent,", "Talent,none", "keeps to tracks without wires"),
        ("fleets", "Talent,,,", "Talent,,,\nSpare,,,", "No line runs 'Spare'"),
        ("fleets", "Talent,,,", "Talent,,,\nTotal,,,120000.5", "row of totals"),
        ("equipment", "Installed,", "Installed,5", "price is not used"),
        ("sites", "LG,1100000,,,,,", "LG,1100000,,,,,9", "No depot fits here"),
        ("tracks", "5.5667 50.6244", "5.5667 51.6244", "ends 111 km from"),
    ],
)
def test_what_is_odd_but_usable_gives_one_warning(table, old, new, words):
    (warning,) = reading(**changed(table, old, new)).warnings
    assert warning.table == table
    assert words in str(warning)


@pytest.mark.parametrize(
    "written",
    [
        "linestring(5.5667 50.6244,5.24 50.52,4.8622 50.4686)",
        "LineString Z (4.8622 50.4686 90, 5.24 50.52 80, 5.5667 50.6244 70)",
        "MULTILINESTRING ((5.24 50.52, 5.5667 50.6244), (5.24 50.52, 4.8622 50.4686))",
    ],
)
def test_a_course_is_stored_in_the_tracks_direction(written):
    assert reading(**changed("tracks", COURSE, written)).case.tracks.geometry == (COURSE, "", "", "")


def test_a_long_course_is_simplified_to_fit_a_cell():
    points = np.linspace([4.8622, 50.4686], [5.5667, 50.6244], 4000)
    points[:, 1] += np.sin(np.linspace(0, np.pi, 4000)) / 10
    stored = reading(**changed("tracks", COURSE, line_text(points))).case.tracks.geometry[0]
    assert len(stored) <= 32_767
    assert shapely.from_wkt(stored).bounds[3] == pytest.approx(points[:, 1].max(), abs=1e-4)


def test_a_what_if_can_only_draw_from_plans_that_exist():
    case = reading(**TODAY | {"lines": TODAY["lines"] + "north > south,X,NA,LG,,Talent,1\n"}).case
    chosen = case.with_settings(scenario_plans=["north > south", "2025"])
    assert load_case(dump_case(chosen)).settings.scenario_plans == ("north > south", "2025")
    with pytest.raises(InputError, match=r"no line plan '2025, 2030'.*separated by >"):
        case.with_settings(scenario_plans="2025, 2030")
