"""Answers in roads, hours and capital, on cases that take only arithmetic."""

import json
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import railsite
from depots.road_cases import two_depots
from railsite import runs
from railsite.case import case_to_tables
from railsite.case.unsized_depots import site_costs
from railsite.case.writing import case_workbook, write_case
from railsite.cli.main import main
from railsite.compare.own_plan import site_offers
from railsite.depots.answer.passing import passing_share
from railsite.depots.problem import instance
from railsite.depots.terms import railway
from railsite.errors import AuditError

UPKEEP, ROAD, TOWING = 1_160_000, 160_000 + 400_000, 14.6 * 50 * 20  # a year: one road, one more, 40 trains


def test_a_depot_that_outgrows_its_road_gets_another():
    result = railsite.solve(two_depots(trains=(40, 120)), gap=0)
    summary, (use,) = result.summary(), result.worst.depots
    assert result.cost == pytest.approx(UPKEEP + ROAD + 3 * TOWING)
    assert result.baseline.cost == pytest.approx(result.cost + 0.5 * 400_000)
    assert (result.plan, summary["capital"], summary["depots"][0]["capacity"]) == ((("W", 2),), 8e6, 8000)
    assert (use.units, use.workload, use.empty_km) == pytest.approx((30, 4905.6, 43.8 * 50))
    assert result.shortages[1].largest_roads_short == pytest.approx(905.6 / 4000)
    assert {"road_capital", "visit_hours"} <= set(summary["assumed"]) and "life_years" not in summary[
        "assumed"
    ]
    assert "Capital: €8,000,000" in result.describe() and "enlarge from 1" in result.describe()


def test_nothing_speaks_in_the_papers_terms():
    result = railsite.solve(two_depots(trains=(40, 120)))
    tables = result.tables()
    assert "share" not in tables["Depots"] and "close_factor" not in tables["Scenarios"]
    assert {"roads", "capital"} <= result.features()[0].properties.keys()
    assert "visits a year" not in result.describe() + " ".join(
        result.terms.headings[c] for c in ("capacity", "workload")
    )


def test_a_forbidden_depot_is_closed_at_its_cost():
    result = railsite.solve(two_depots(), forbid=["W"], gap=0)
    assert [(a.station, a.action, a.capital) for a in result.actions] == [
        ("W", "close", 5e6),
        ("E", "build", 18e6),
    ]
    assert result.cost == pytest.approx(UPKEEP + 23e6 / 20 + TOWING)
    assert "at West is forbidden" in result.baseline_text


def test_fewest_and_most_roads():
    assert railsite.solve(two_depots(min_roads=3), require=["E"]).plan[0] == ("E", 3)
    assert railsite.solve(two_depots({"required_roads": 2})).plan == (("W", 2),)
    assert dict(railsite.solve(two_depots({"max_roads": 1}, trains=(120,))).plan) in (
        {"W": 1, "E": 1},
        {"E": 2},
    )
    assert railsite.solve(two_depots(max_roads=200)).plan == (("W", 1),)


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (lambda: two_depots(max_roads=1, trains=(400,)), {}, "16,352 hours a year today.*Allow more roads"),
        (lambda: two_depots(max_roads=3), {"plan": {"W": 4}}, "W cannot have 4 roads.*from 1 to 3"),
        (lambda: two_depots(), {"plan": {"W": 1.5}}, "W cannot have 1.5 roads"),
        (
            lambda: two_depots(trains=(120,)),
            {"plan": {"W": 1}},
            "4,000 hours a year, but the work is 4,906",
        ),
        (lambda: two_depots(max_roads=2, min_roads=3), {"require": ["E"]}, "allows only 2 roads.*max_roads"),
        (lambda: two_depots(), {"forbid": ["W", "E"]}, "Every site is forbidden"),
        (lambda: two_depots(), {"forbid": ["W"], "plan": {"W": 1}}, "W is not an allowed site"),
    ],
)
def test_errors_speak_of_roads_and_hours(case, options, message):
    with pytest.raises(railsite.RailsiteError, match=re.compile(message, re.DOTALL)):
        railsite.solve(case(), **options)


def test_an_own_plan_is_in_roads_or_in_their_hours():
    case = two_depots()
    offer = site_offers(case)[0]["W"]
    assert (offer.size_today, offer.capacities[3], offer.capital[3]) == (1, 12_000, 16e6)
    for size in (3, 12_000):
        assert railsite.solve(case, plan={"W": size}).cost == pytest.approx(offer.sizes[3] + TOWING)


def test_the_commands_cost_and_compare_plans_in_roads(tmp_path, capsys):
    (path := tmp_path / "case.xlsx").write_bytes(case_workbook(two_depots(currency="CHF")))
    assert main(["solve", str(path), "--name", "best"]) == main(["solve", str(path), "--plan", "W=2"]) == 0
    printed = capsys.readouterr().out
    assert "Capital: CHF\N{NO-BREAK SPACE}8,000,000" in printed and re.search("Warning: .*euro", printed)
    assert main(["runs", "compare", "best", "last", "--json"]) == 0
    compared = json.loads(capsys.readouterr().out)
    assert (compared["capital"], compared["difference"]) == ([0, 8e6], pytest.approx(ROAD))
    assert [(each["first"], each["second"]) for each in compared["depots"]] == [(1, 2)]
    assert "West (2 roads)" in [change["second"] for change in compared["inputs"]]


def test_the_usual_gap_depends_on_the_terms_and_a_given_one_does_not():
    case, paper, usual = two_depots(), railsite.read_case("northern-netherlands"), railsite.DepotOptions()
    assert (
        usual.gap
        == usual.for_case(paper).gap
        == replace(usual, objective="expected").for_case(case).gap
        == 0.01
    )
    assert (railsite.solve(case).options.gap, railsite.solve(case, gap=0.01).options.gap) == (0.0025, 0.01)
    assert runs.request_key("depots", case, usual) == runs.request_key(
        "depots", case, replace(usual, gap=0.0025)
    )


def test_futures_are_drawn_by_their_probability():
    tables = case_to_tables(two_depots()) | {"scenarios": []}
    tables["plans"] = [
        {"plan": "p0"},
        {"plan": "up", "based_on": "p0", "growth": 0.5, "probability": 0.8},
        {"plan": "down", "based_on": "p0", "growth": -0.5},
    ]
    case = railsite.case_from_tables(tables)
    drawn = instance.build_problem(case, 4000).scenarios
    assert np.bincount(drawn.plan) / 4000 == pytest.approx([0, 0.8, 0.2], abs=0.02)
    assert np.quantile(drawn.visits[drawn.plan == 1, 0] / 219, [0, 1]) == pytest.approx([0.9, 1.1], abs=0.01)
    assert not instance.build_problem(case.with_settings(scenario_plans="p0"), 8).scenarios.plan.any()


def test_the_audit_catches_a_surcharge_on_upkeep(monkeypatch):
    sizes_in_roads = railway.sizes_in_roads

    def marked_up(case):
        sizes = sizes_in_roads(case)
        sizes.outlay[:, 1:, 1:, 0] += sizes.upkeep[:, None, 1:] - sizes.upkeep[:, 1:, None]
        return replace(sizes, upkeep=0 * sizes.upkeep)

    monkeypatch.setattr(railway, "sizes_in_roads", marked_up)
    with pytest.raises(AuditError, match="its cost is"):
        railsite.solve(two_depots(trains=(40, 120)))


def test_the_audit_catches_visits_that_take_too_few_hours(monkeypatch):
    monkeypatch.setattr(railway.RailwayTerms, "visit_figures", lambda *_: (np.ones((2, 1)), np.ones(1)))
    with pytest.raises(AuditError, match="W has more work than capacity"):
        railsite.solve(two_depots(trains=(40, 120)))


def test_a_depot_given_by_coordinates_and_roads_is_kept_and_passed():
    tables = case_to_tables(two_depots())
    tables["sites"] = [{"name": "Yard", "lat": 52.04, "lon": 5.35, "roads": 2}]
    result = railsite.solve(railsite.case_from_tables(tables))
    assert [(a.name, a.action, a.roads) for a in result.actions] == [("Yard", "keep", 2)]
    assert result.worst.depots[0].empty_km > 146 * 25 and passing_share(result.case, "Yard") == 1


def test_the_share_of_trains_that_come_by():
    tables = case_to_tables(two_depots())
    tables["stations"].append({"station": "S", "name": "Spur", "lat": 52.1, "lon": 5})
    tables["tracks"].append({"from": "W", "to": "S", "km": 10})
    tables["lines"] += [
        {"plan": "p0", "line": "short", "from": "M", "to": "E", "stock": "X", "trains_per_day": 120},
        {"plan": "p0", "line": "other", "from": "M", "to": "E", "stock": "Y", "trains_per_day": 40},
    ]
    share = partial(passing_share, railsite.case_from_tables(tables))
    assert [share("M", "X"), share("S", "X"), share("W", "Y"), share("W")] == pytest.approx([1, 0.25, 0, 0.2])


def test_a_plan_that_changes_nothing_is_not_set_against_itself():
    assert railsite.solve(two_depots()).baseline_text == "This plan keeps today's depots as they are."


@pytest.mark.parametrize(
    "command", ["disruption --scenarios 1", "trucks --depot-cost 9 --vehicles 1 --failure 0.1 --levels 1"]
)
def test_the_sister_models_print_the_currency(command, tmp_path, capsys):
    tables = case_to_tables(two_depots())
    tables["stations"][1]["demand"] = 1
    write_case(railsite.case_from_tables(tables), tmp_path / "case")
    assert main([*command.split(), str(tmp_path / "case")]) == 0
    assert "€" in capsys.readouterr().out.splitlines()[0]


def test_a_large_depot_costs_no_more_than_a_small_one_in_models_without_sizes():
    # A site and a road take 1,160,000 a year to keep; to build them, 18 million over 20 years.
    assert site_costs(two_depots({"roads": 16})).tolist() == pytest.approx([1_160_000, 2_060_000])
