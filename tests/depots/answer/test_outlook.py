"""One run gives one answer about all its scenarios, however it is reached."""

import json
import re
from pathlib import Path

import pytest

import railsite
from depots.road_cases import two_depots
from railsite import runs

ROOT = Path(__file__).resolve().parents[3]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("northern-netherlands", {"scenarios": 12}),
        ("northern-netherlands", {"scenarios": 4, "objective": "expected", "gap": 0.05}),
        pytest.param("netherlands-today", {"scenarios": 32, "gap": 0.03}, marks=pytest.mark.sweep),
    ],
)
def test_every_way_to_a_runs_figures_gives_the_same(name, options):
    solved = railsite.solve(railsite.read_case(name), **options)
    record, outlook = json.loads(json.dumps(solved.to_record())), solved.across_scenarios()
    stored, hurried = (
        railsite.DepotResult.from_record(solved.case, solved.options, record) for _ in range(2)
    )
    for result in (stored, hurried.refined(time_limit=0)):
        assert result.later_changes() == outlook.later_changes
        assert result.tables()["Scenarios"]["cost"].tolist() == outlook.costs.tolist()
    assert (outlook.mean if "objective" in options else outlook.worst) == pytest.approx(solved.cost, rel=1e-9)
    assert (outlook.costs <= solved.scenario_costs).all()


@pytest.mark.sweep
def test_a_worker_gives_the_same_outlook():
    result = railsite.solve(railsite.read_case("northern-netherlands"), scenarios=6)
    asked = runs.ask(result.across_scenarios).result(120)
    assert (asked.later_changes, list(asked.costs)) == (
        result.later_changes(),
        list(result.refined().scenario_costs),
    )


def test_nothing_that_presents_a_result_reads_the_solves_rough_costs():
    rough = re.compile(r"\.(scenario_costs|scenario_is_exact)\b")
    files = [*ROOT.glob("dashboard/**/*.py"), *ROOT.glob("engine/**/*.py")]
    outside = (file for file in files if not file.is_relative_to(ROOT / "engine" / "railsite" / "depots"))
    assert [file.name for file in outside if rough.search(file.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("usual", "rare", "closing_cost", "finding"),
    [
        (120, 40, 15.2e6, False),  # closing saves 20,000 a year, in one scenario of 20
        (120, 40, 1e6, True),  # it saves over a million
        (40, 120, 15.2e6, True),  # it saves little, but is common
    ],
)
def test_a_rare_change_that_saves_little_is_no_finding(usual, rare, closing_cost, finding):
    case = two_depots(east={"roads": 1}, trains=(*[usual] * 19, rare), closing_cost=closing_cost, max_roads=1)
    changes = railsite.solve(case, plan={"W": 1, "E": 1}, objective="expected", gap=0).later_changes()
    assert {(change.action, change.is_finding) for change in changes} == {("closed", finding)}


def test_a_rare_change_that_a_scenario_needs_is_a_finding():
    result = railsite.solve(two_depots(trains=(*[40] * 19, 120)), objective="expected")
    assert [(c.action, c.share, c.is_finding) for c in result.later_changes()] == [
        ("upgraded", pytest.approx(0.05), True)
    ]
