from dataclasses import astuple, replace

import pytest

from compare.workshop_case import workshop_case
from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_network
from railsite.compare.differences import input_changes
from railsite.compare.own_plan import own_plan_input, site_offers
from railsite.depots import solve
from runs.support import EXACT, saved, small_case


def test_an_own_plan_against_the_optimum_worked_out_on_paper():
    best = saved()
    offers, workload = site_offers(small_case())
    assert (workload, offers["W"].sizes) == (100, {50: 1500, 100: 3000})
    own = runs.save("depots", solve(*own_plan_input(best, {"W": 100})))

    comparison = runs.compare(best, own)
    # One depot costs 3,000 in place of 3,300, and line two runs 50 × 10 km × 20 to reach it.
    differences = {cost.part: cost.difference for cost in comparison.costs if abs(cost.difference) > 1e-6}
    assert differences == pytest.approx({"Depots": -300, "Running to planned visits": 10_000, "Total": 9_700})
    assert {depot.station: depot.change for depot in comparison.depots} == {"W": "enlarged", "E": "dropped"}
    assert list(map(astuple, comparison.inputs)) == [("Plan", "chosen by the optimiser", "West (100)")]
    assert comparison.verdict() == "B costs 9,700 a year (293.9%) more than A. Both costs are exact."
    assert {depot.change for depot in runs.compare(own, best).depots} == {"reduced", "added"}
    assert runs.compare(best, best).verdict() == "A and B cost the same."


@pytest.mark.parametrize(("bound", "marked"), [(3290, True), (3310, False)])
def test_a_difference_is_marked_when_the_bounds_allow_the_opposite(bound, marked):
    dearer = solve(small_case(depot_cost_factor=1.01), EXACT)  # 3,333
    first, second = saved(), runs.save("depots", replace(dearer, lower_bound=bound))
    for comparison in (runs.compare(first, second), runs.compare(second, first)):
        assert comparison.total.within_gaps == marked
        assert ("smaller than the gaps" in comparison.verdict()) == marked
        assert marked or "from 10 to 33" in comparison.verdict()


def test_input_differences_name_the_setting_the_option_and_the_cell():
    tables = case_to_tables(small_case(interchange_cost=5))
    tables["sites"][0]["annual_cost"] = 1100
    del tables["sites"][1]
    comparison = runs.compare(saved(), saved(case_from_tables(tables, "small"), seed=7))
    assert list(map(astuple, comparison.inputs)) == [
        ("Interchange cost", "100", "5"),
        ("Seed", "1", "7"),
        ("Sites: W, annual_cost", "1,000", "1,100"),
        ("Sites: M", "present", "removed"),
    ]


def test_one_code_for_two_places_is_not_one_depot():
    tables = case_to_tables(small_case())
    for station in tables["stations"]:
        station["lat"] += 1
    comparison = runs.compare(saved(), saved(case_from_tables(tables, "elsewhere")))
    assert sorted(depot.change for depot in comparison.depots) == ["added", "added", "dropped", "dropped"]


def test_input_differences_cover_rules_fleets_and_geometry():
    tables = case_to_tables(small_case())
    tables["tracks"][0]["geometry"] = "LINESTRING (5 52.1, 5.1 52.12, 5.14 52.1)"
    tables["sites"][0]["existing_capacity"] = 50
    tables["fleets"] = [{"stock": "a", "equipment_cost": 10}]
    tables["equipment"] = [{"station": "W", "stock": "a", "status": "installed"}]
    case = case_from_tables(tables, "small").with_settings(max_depots=2)
    changes = input_changes(small_case(), EXACT, case, replace(EXACT, require=["W"], forbid=["E"]))
    assert list(map(astuple, changes)) == [
        ("Max depots", "not set", "2"),
        ("Require", "none", "West"),
        ("Forbid", "none", "East"),
        ("Tracks: W / M, geometry", "straight", "a course"),
        ("Sites: W, existing_capacity", "blank", "50"),
        ("Fleets: a", "absent", "added"),
        ("Equipment: W / a", "absent", "added"),
    ]


def test_a_what_if_on_failures_is_one_difference():
    case = read_network("northern-netherlands")
    changes = input_changes(case, EXACT, case.with_settings(unplanned_frequency=2), EXACT)
    assert [change.what for change in changes] == ["Unplanned frequency"]


def test_an_own_plan_is_offered_todays_size_the_fleets_and_the_runs_rules():
    offers, _ = site_offers(workshop_case(sizes="1/2 1 2"), replace(EXACT, require=["W"], forbid=["E"]))
    assert {station: astuple(offer)[:5] for station, offer in offers.items()} == {
        "W": ("West", pytest.approx({50: 1500, 100: 3000, 200: 6000}), True, 0, {"a": 100, "b": 100}),
        "M": ("Middle", pytest.approx({100: 5000, 200: 11_000}), False, 100, {"a": 0, "b": 0}),
    }


def test_fleets_that_are_named_are_paid_for_and_the_others_are_chosen():
    best = saved(workshop_case())
    own = runs.save("depots", solve(*own_plan_input(best, {"W": 50, "E": 50}, {"W": ["a", "b"]})))
    comparison = runs.compare(best, own)

    differences = {cost.part: cost.difference for cost in comparison.costs if abs(cost.difference) > 1e-6}
    assert differences == pytest.approx({"Equipment for fleets": 100, "Total": 100})
    assert {depot.station: depot.change for depot in comparison.depots} == {"W": "refitted", "E": "same"}
    assert list(map(astuple, comparison.fleets)) == [
        ("a", ("West",), (), ()),
        ("b", ("East",), (), ("West",)),
    ]


def test_a_depot_that_one_plan_closes_and_the_other_keeps():
    comparison = runs.compare(saved(workshop_case()), saved(workshop_case(max_depots=1)))
    assert {d.name: (d.first_action, d.second_action, d.change) for d in comparison.depots} == {
        "Middle": ("close", "keep", "added"),
        "West": ("build", "", "dropped"),
        "East": ("build", "", "dropped"),
    }
    assert [each["cost"] for each in comparison.summary()["baselines"]] == pytest.approx([5000, 5000])


def test_equipment_is_a_part_of_the_cost_if_either_case_has_fleets():
    plain, with_fleets = saved(), saved(workshop_case())
    assert "Equipment for fleets" not in [cost.part for cost in runs.compare(plain, plain).costs]
    *parts, total = runs.compare(plain, with_fleets).costs
    assert sum(part.difference for part in parts) == pytest.approx(total.difference) == pytest.approx(200)
