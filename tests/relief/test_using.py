"""Input, the command, saved runs and exports."""

import json
from dataclasses import replace

import openpyxl
import pytest

from depots.road_cases import two_depots
from railsite import InputError, NoPlanError, runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.cli.main import main
from railsite.relief import ReliefOptions, solve
from railsite.relief.suggestions import suggest_options, suggest_sweep
from railsite_dashboard.relief import view
from railsite_data import NETWORKS

FLAGS = ["--budget", "3", "--full-minutes", "15", "--zero-minutes", "40", "--threshold", "1"]


def chain(lines=None, sites="AD", ends=("AB", "BC", "CD"), **columns):
    """A – B – C – D, 20 km apart. Each keyword is a column of the tracks."""
    tracks = [
        {"from": a, "to": b, "km": 20, **{name: values[at] for name, values in columns.items()}}
        for at, (a, b) in enumerate(ends)
    ]
    stations = [{"station": s, "lat": 50 + at / 10, "lon": 5} for at, s in enumerate("ABCD")]
    sites = [{"station": station, "annual_cost": 1} for station in sites]
    return case_from_tables({"stations": stations, "tracks": tracks, "sites": sites, "lines": lines})


def column(result, name):
    return [track[name] for track in result.tracks]


def notes(result):
    return " ".join(result.info.notes)


def test_two_bases_together_cover_what_neither_does_alone():
    case, reach = chain(exposure=[1, 10, 2]), {"full_minutes": 20, "zero_minutes": 40}
    alone, together = (solve(case, ReliefOptions(budget=budget, **reach)) for budget in (1, 2))
    assert (alone.plan.stations, alone.plan.exposure, alone.plan.minutes) == (("D",), 2, 90)
    assert column(alone, "covered") == [False, False, True]
    assert (together.plan.exposure, column(together, "response_minutes")) == (13, [10, 30, 10])


def test_minutes_come_first_and_the_speed_fills_in():
    result = solve(chain(sites="A", minutes=[8, None, 4]), ReliefOptions(budget=1, speed=120))
    assert column(result, "response_minutes") == [4, 13, 20]
    assert "1 of the 3 tracks: trains run at 120 km/h" in notes(result)


def test_exposure_is_importance_over_road_access():
    result = solve(chain(passengers=[0, 50, 100], road_access=[1, 0.4, 0]), ReliefOptions(budget=1))
    assert column(result, "exposure") == pytest.approx([0, 0.5 / 0.4, 1 / 0.1])
    assert "Road access is 0" in notes(result)


def test_traffic_comes_from_todays_lines_where_the_tracks_have_none():
    lines = [
        {"plan": plan, "line": end, "from": "A", "to": end, "stock": "x", "planned_visits": visits}
        for plan, end, visits in (("now", "B", 30), ("now", "C", 10), ("later", "D", 99))
    ]
    result = solve(chain(lines), ReliefOptions(budget=1))
    assert column(result, "exposure") == pytest.approx([1, 0.25, 0])
    assert "derived from the lines" in notes(result)


def test_contradictory_judgements_are_reported_with_the_result():
    case = chain(passengers=[1, 2, 3], freight=[3, 2, 1])
    assert "contradict" in notes(solve(case, ReliefOptions(budget=1, judgements=(9, 1 / 9, 1, 9, 1, 1))))


def test_existing_and_forbidden_sites():
    case = chain(sites="ABD", exposure=[1, 1, 1])
    assert solve(case, ReliefOptions(budget=1)).plan.stations == ("B",)
    assert solve(case, ReliefOptions(budget=1, existing=["D"])).plan.stations == ("D",)
    assert solve(case, ReliefOptions(budget=9, forbidden=["A", "B"])).plan.stations == ("D",)


@pytest.mark.parametrize("method", ["tree", "augmecon2"])
@pytest.mark.parametrize(("threshold", "exposure"), [(0, 3), (9, 0)])
def test_a_threshold_that_decides_nothing_leaves_the_quickest_plan(method, threshold, exposure):
    options = ReliefOptions(budget=9, threshold=threshold, method=method)
    (plan,) = solve(chain(sites="ABCD", exposure=[1, 1, 1]), options).front.plans
    assert (plan.exposure, plan.minutes) == (exposure, 30)
    assert len(plan.stations) < 4


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"budget": 0.5}, NoPlanError, "cheapest base costs 1"),
        ({"existing": ["A", "D"]}, NoPlanError, "existing bases alone cost 2"),
        ({"forbidden": ["A", "D"]}, NoPlanError, "Every site is forbidden"),
        ({"existing": ["B"]}, InputError, "no site 'B'"),
        ({"existing": ["A"], "forbidden": ["A"]}, InputError, "both"),
        ({"existing": "A"}, InputError, "Give a list"),
        ({"budget": float("nan")}, InputError, "budget"),
        ({"full_minutes": 70}, InputError, "at least the full minutes"),
        ({"judgements": (1, 2)}, InputError, "Give 6"),
        ({"judgements": (1, 1, 0, 1, 1, 1)}, InputError, "passengers against industry"),
    ],
)
def test_what_cannot_work_is_explained(options, error, words):
    with pytest.raises(error, match=words):
        solve(chain(), ReliefOptions(**{"budget": 1} | options))


def test_a_track_that_no_site_reaches_is_named():
    with pytest.raises(NoPlanError, match="C – D"):
        solve(chain(sites="A", ends=("AB", "CD")), ReliefOptions(budget=1))


def test_no_time_at_all_still_gives_a_plan_and_says_so():
    result = solve(read_case("ireland"), ReliefOptions(budget=6, time_limit=0, sweep=(4,)))
    assert (result.status, result.complete, result.plan.proven) == ("time_limit", False, False)
    assert "Incomplete" in result.headlines()["Front"]
    assert "stopped before budget 4" in notes(result)


@pytest.mark.parametrize("name", NETWORKS)
def test_bundled_networks_start_with_a_trade_off_to_look_at(name):
    case = read_case(name)
    result = solve(case, suggest_options(case))
    assert result.complete
    assert len(result.front.plans) > 1 or len(case.sites.station) < 10
    assert notes(result) == case.settings.caveat
    drawn = view.report_map(result).content["lines"]
    assert sum(line["layer"] == "uncovered" for line in drawn) == column(result, "covered").count(False) > 0


def line_of(lengths):
    """Tracks of these km in a row, with one site at the start."""
    stations = [{"station": f"S{at}", "lat": 50 + at / 100, "lon": 5} for at in range(len(lengths) + 1)]
    tracks = [{"from": f"S{at}", "to": f"S{at + 1}", "km": km} for at, km in enumerate(lengths)]
    sites = [{"station": "S0", "annual_cost": 1}]
    return case_from_tables({"stations": stations, "tracks": tracks, "sites": sites})


def test_junctions_near_a_base_do_not_shrink_the_suggested_times_and_their_pull_on_the_mean_is_stated():
    whole, split = line_of([20, 40, 20]), line_of([2] * 10 + [40, 20])
    assert suggest_options(whole).full_minutes == suggest_options(split).full_minutes == 30
    assert not solve(whole, ReliefOptions(budget=1)).describe_uneven_tracks()
    result = solve(split, ReliefOptions(budget=1))
    for words in (result.describe(), " ".join(view.report_findings(result))):
        assert "17.5 minutes counts each track once, however short; per km of track it is 40.0" in words


def test_the_first_networks_comparison_of_budgets_takes_the_quick_method():
    case = read_case("netherlands-2040")
    options = suggest_options(case)
    for budget in suggest_sweep(case, options.budget)[2:]:
        assert solve(case, replace(options, budget=budget, time_limit=0)).method == "tree"


def test_the_contract_command_on_a_case_without_relief_columns(shared, capsys):
    assert main(["relief", str(shared / "cases" / "growth"), *FLAGS, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["front"][answer["preferred"]].keys() >= {"exposure", "minutes", "stations"}
    assert "derived from the lines" in " ".join(answer["notes"])


def test_exit_statuses(capsys):
    assert main(["relief", "ireland", *FLAGS, "--budget", "0"]) == 1
    assert main(["relief", "ireland", *FLAGS, "--judgements", "1/0"]) == 2
    assert main(["relief", "ireland"]) == 2
    assert "--budget" in capsys.readouterr().err


def test_a_run_is_saved_read_back_and_exported(tmp_path, capsys):
    command = ["relief", "northern-netherlands", *FLAGS, "--sweep", "2", "3", "--plan-number", "1"]
    files = [tmp_path / f"relief.{kind}" for kind in ("xlsx", "geojson", "html")]
    assert main([*command, "--json", *(f"--export={file}" for file in files)]) == 0
    first = json.loads(capsys.readouterr().out)
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == first | {"from_store": True}
    assert "Plain maximal covering" in runs.load_result(first["run"]).describe()

    book = openpyxl.load_workbook(files[0])
    assert book["Plans"].max_row == len(first["front"]) + 1
    assert (book["Response times"].max_row, book["Budgets"].max_row) == (32, 3)
    features = [each["properties"] for each in json.loads(files[1].read_bytes())["features"]]
    assert {f["station"] for f in features if f["layer"] == "base"} == set(first["front"][0]["stations"])
    tracks = [f for f in features if f["layer"] == "track"]
    assert sum(f["response_minutes"] for f in tracks) == pytest.approx(first["front"][0]["minutes"])
    assert sum(f["exposure"] for f in tracks if f["covered"]) == pytest.approx(first["front"][0]["exposure"])
    assert "Cover against response time" in files[2].read_text(encoding="utf-8")


def test_a_railways_own_lines_count_by_their_trains():
    tables = case_to_tables(two_depots())
    tables["lines"].append(tables["lines"][0] | {"line": "short", "to": "M"})
    options = ReliefOptions(budget=1, full_minutes=60, zero_minutes=120, threshold=0.5)
    assert "adds its trains a day" in " ".join(solve(case_from_tables(tables), options).info.notes)
