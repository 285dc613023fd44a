"""Studies, guesses and explanations of cases in a railway's own terms."""

import json
from copy import deepcopy

import pytest

from depots.road_cases import RoadEnumeration, road_tables, two_depots
from railsite import explain, runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.cli.main import main
from railsite.depots import solve
from railsite.errors import InputError
from railsite.explain import explain_plan
from railsite.studies import StudyOptions, guesses, run_study
from railsite.studies.design import design_study


def test_economies_of_scale_vary_the_price_of_a_site():
    tables = road_tables(0, "growth")
    study = run_study(case_from_tables(tables), kind="scale-economy", values=[0.25, 3], gap=0, workers=1)
    for row in study.rows:
        scaled = deepcopy(tables)
        for site in scaled["sites"]:
            site["site_upkeep"] *= row.value
            site["site_capital"] = site.get("site_capital", 10e6) * row.value
        assert row.cost == pytest.approx(RoadEnumeration(scaled).optimum("worst", True), rel=1e-6)
    said = study.describe() + json.dumps(study.summary()["findings"])
    assert "Roads" in said and "€" in said and "workload" not in said


def test_usual_values_follow_the_terms_and_asked_ones_do_not():
    paper = StudyOptions().values
    assert design_study(read_case("ireland"), StudyOptions()).values == paper
    assert design_study(two_depots(), StudyOptions()).values == (0.25, 0.5, 1, 2, 4)
    assert design_study(two_depots(), StudyOptions(values=list(paper))).values == paper


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("sizes netherlands-2040", "min_roads"),
        ("sweep netherlands-2040 --setting scale_economy", "site_cost_factor"),
        ("drivers netherlands-2040 --values depot_cost_factor", "capital_factor"),
        ("sweep ireland --setting road_hours", "roads"),
    ],
)
def test_a_study_in_the_wrong_terms_is_refused(words, remedy, capsys):
    assert main(["study", *words.split()]) == 2
    assert remedy in capsys.readouterr().err


def test_a_sweep_of_what_every_cell_gives_says_that_it_has_no_effect():
    case = two_depots({"road_hours": 3000}, {"road_hours": 3000})
    assert "no effect" in design_study(case, StudyOptions(kind="sweep", setting="road_hours")).notes[0]


def test_keeping_a_closed_depot_is_priced_by_default():
    # The ends are alike, so East closes instead: 1m more upkeep, and 4m more to close, over 20 years.
    case = two_depots({"site_upkeep": 2e6, "closing_cost": 1e6}, {"roads": 1})
    east, west = explain_plan(solve(case, gap=0, recovery=False), workers=1).sites
    assert (east.in_plan, west.in_plan) == (True, False)
    assert west.extra == pytest.approx((1.2e6, 1.2e6))
    assert west.sentence() == "Keeping West for now costs 1,200,000 a year more. The plan found closes East."


def ranked(case):
    run = runs.save("depots", solve(case))
    assert guesses.saved(run) is None
    runs.save("study", run_study(case, guesses.study_options(*runs.load_input(run)), workers=1))
    return guesses.saved(run)


@pytest.mark.sweep
def test_only_guesses_that_overfill_the_road_change_the_plan():
    # 1,635 of 4,000 hours are used. Visits 3,600 km apart take 4,231 hours, and those of 48 hours 7,183.
    found = ranked(two_depots())
    assert {guess.setting for guess in found.ranked if guess.changes} == {"visit_km", "visit_hours"}
    assert {guess.changes for guess in found.ranked[2:]} == {False}
    first, also, rest, _ = found.findings()
    assert "At 3,600 km: enlarge West to 2 roads, for €8,000,000" in first
    assert "planned visit" in also and "capital of a road" in rest


@pytest.mark.sweep
def test_with_years_a_guess_counts_only_if_it_changes_the_first_decisions():
    # Traffic doubles in 2045. Today's road then holds 3,270 hours, so only more work today forces a decision.
    tables = case_to_tables(two_depots(upgrade_factor_min=1, upgrade_factor_max=1, visits_increase=0))
    del tables["scenarios"]
    tables["plans"] = [
        {"plan": "p0", "year": 2030},
        {"plan": "p1", "year": 2045, "based_on": "p0", "growth": 1},
    ]
    found = ranked(case_from_tables(tables))
    changing = {guess.setting for guess in found.ranked if guess.changes}
    assert {"visit_km", "visit_hours"} <= changing
    assert not changing & {"site_capital", "closing_cost", "planned_cost_per_km"}
    assert None not in {guess.changes for guess in found.ranked}


def test_an_own_plan_has_no_guesses_to_rank():
    run = runs.save("depots", solve(two_depots(), plan={"W": 2}))
    assert guesses.job(run) is None
    with pytest.raises(InputError, match="optimiser chose"):
        guesses.submit(run)


def test_an_enlargement_is_priced_by_leaving_the_depot_as_it_is(capsys):
    # The work needs two roads: both at East without West, and one at each if West stays as it is.
    case = two_depots(trains=(120,))
    run = runs.save("depots", solve(case, gap=0, recovery=False))
    assert main(["explain", run, "--gap", "0", "--json", "--workers", "1"]) == 0
    answer = json.loads(capsys.readouterr().out)
    for key, plan in (("sites", {"E": 2}), ("improvements", {"W": 1, "E": 1})):
        cost = solve(case, plan=plan, recovery=False).cost
        assert [site["cost"] for site in answer[key]] == [pytest.approx(cost)]
    assert "road_capital" in answer["assumed"]
    sentence = explain.saved(run).action("W").sentence()
    assert "leaves West as it is" in sentence and "adds East" in sentence


def test_equipment_that_no_other_site_can_have_is_needed():
    tables = case_to_tables(two_depots(equipment_capital=1e6))
    tables["equipment"] = [{"station": "E", "stock": "X", "status": "impossible"}]
    (equipping,) = explain_plan(solve(case_from_tables(tables)), workers=1).improvements
    assert (equipping.state, equipping.verdict) == ("infeasible", "needed")


def test_values_are_read_and_shown_with_their_units():
    case = two_depots()
    options = StudyOptions(kind="drivers", values=["discount_rate=2%,7%", "road_capital=3m,40m"])
    labels = map(options.definition_for(case).label, design_study(case, options).values[1:])
    assert [label.split(": ")[1] for label in labels] == ["2%", "7%", "€3 million", "€40 million"]
    with pytest.raises(InputError, match="Write 4%"):
        StudyOptions(kind="sweep", setting="discount_rate", values=[4])
