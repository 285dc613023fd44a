"""The studies of depot counts, equipment prices and drivers, against enumeration and on paper."""

from copy import deepcopy

import numpy as np
import pytest

from railsite.case import case_from_tables, read_case
from railsite.studies import Point, StudyOptions, run_study
from railsite.studies.answer.points import shared_upwards
from railsite.studies.design import design_study
from small_cases import Enumeration, random_tables


def test_each_count_is_the_optimum_with_that_many_depots_and_too_few_says_why():
    tables = random_tables(0, "growth", sites=3, scenarios=2)
    for site in tables["sites"]:
        site["annual_cost"] /= 10
    truth = Enumeration(tables)
    best = [
        min(
            truth.scenario_costs(plan, False).max()
            for plan in truth.plans()
            if np.count_nonzero(plan) <= 2 * most
        )
        for most in (1, 2, 3)
    ]
    result = run_study(case_from_tables(tables), kind="depot-count", recovery=False, gap=0)
    one, two, three = result.summary()["rows"]
    assert (best[0], one["value"], one["status"], one["cost"]) == (np.inf, 1, "infeasible", None)
    assert "takes at least 2 depots" in one["error"]
    assert [two["cost"], three["cost"]] == pytest.approx(best[1:], rel=1e-6)
    saving = [three["saving_per_depot_min"], three["saving_per_depot_max"]]
    assert saving == pytest.approx([best[1] - best[2]] * 2, abs=2)
    assert best[1] > best[2] + 2


def test_default_counts_start_below_todays_depots_and_follow_the_rules():
    def counts(network, **options):
        return design_study(read_case(network), StudyOptions(kind="depot-count", **options)).values

    assert counts("netherlands-today") == (3, 4, 5, 6, 7, 8, 9, 13, 17)
    assert counts("northern-netherlands") == (2, 3, 4, 5, 6)  # its largest size cannot take all the work
    assert counts("northern-netherlands", require=["GN", "LW"], forbid=["ZL"]) == (2, 3, 4, 5)


def test_a_plan_holds_for_larger_counts_and_a_bound_for_smaller_ones():
    def point(row, cost, bound):
        return Point(row, 1, "within_gap", run=f"run{row}", cost=cost, lower_bound=bound, split=True)

    shared = shared_upwards([point(0, 101, 99), point(1, 100, 97), Point(2, 1, "infeasible")], [6, 5, 4])
    assert [(p.cost, p.lower_bound, p.run) for p in shared[:2]] == [(100, 99, "run1")] * 2
    assert shared[0].other_runs == ("run0",)
    assert not shared[2].has_plan


@pytest.mark.sweep
def test_dear_equipment_specialises_depots_and_a_standard_fleet_needs_less_of_it():
    tables = random_tables(3, "decline", sites=3, scenarios=1)
    for site in tables["sites"]:
        site["annual_cost"] /= 10
    free = Enumeration(tables).optimum(recovery=False)
    price = 10**7  # so high that each fleet is equipped for once, and no more
    tables["fleets"] = [{"stock": stock, "equipment_cost": price} for stock in "AB"]
    case = case_from_tables(tables).with_settings(sizes="1/3 1 4/3")
    exact = {"recovery": False, "gap": 0}

    prices = run_study(case_from_tables(tables), kind="equipment-cost", values=[0, 2], **exact)
    nothing, dear = prices.rows
    assert (nothing.cost, nothing.fleets_per_depot) == (pytest.approx(free, rel=1e-6), 2)
    assert dear.equipment_cost == pytest.approx(2 * 2 * price)
    assert prices.text_table()["Equipment"] == ["0", "40,000,000"]

    types = run_study(case, kind="stock-types", values=[2, 1], **exact)
    assert [row.equipment_cost for row in types.rows] == pytest.approx([2 * price, price])
    assert "going from 2 to 1 saves 10,000,000 a year in equipment" in " ".join(types.findings())


def test_a_driver_changes_the_plan_where_keeping_it_costs_more():
    tables = random_tables(3, "decline", sites=3, scenarios=2)
    truth = Enumeration(tables)
    given = min(truth.plans(), key=lambda plan: truth.scenario_costs(plan).max())
    result = run_study(
        case_from_tables(tables), kind="drivers", values=["depot_cost_factor=0.05,1.01"], gap=0
    )
    rows = result.summary()["rows"]
    assert [row["value"] for row in rows] == ["as given", "depot_cost_factor=0.05", "depot_cost_factor=1.01"]
    for row, factor in zip(rows[1:], (0.05, 1.01), strict=True):
        varied = deepcopy(tables)
        for site in varied["sites"]:
            site["annual_cost"] *= factor
        moved = Enumeration(varied)
        loss = moved.scenario_costs([(size, cost * factor) for size, cost in given]).max() - moved.optimum()
        assert row["cost_change"] == pytest.approx(moved.optimum() - truth.optimum(), abs=2)
        assert (row["changes_plan"], row["saving_by_changing"] or 0) == (loss > 2, pytest.approx(loss, abs=2))
    assert [row["changes_plan"] for row in rows] == [None, True, False]
    assert "The plan changes with “Depot costs (× today's)”." in result.findings()


def test_drivers_move_from_the_what_if_and_leave_out_what_plays_no_part():
    case = read_case("northern-netherlands").with_settings(unplanned_cost_per_km=80, interchange_cost=0)
    values = design_study(case, StudyOptions(kind="drivers")).values
    assert {"unplanned_cost_per_km=40", "unplanned_cost_per_km=120"} < set(values)
    assert not [value for value in values if value.startswith(("interchange_cost", "equipment"))]
    asked = StudyOptions(kind="drivers", values=["unplanned-cost-per-km=25%", "close_factor_max"])
    rows = ("unplanned_cost_per_km=60", "unplanned_cost_per_km=100", "close_factor_max=0.5")
    assert design_study(case, asked).values[1:] == rows
