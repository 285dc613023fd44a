"""Rules that cannot be met are explained with their numbers, and a start that breaks one is mended."""

import numpy as np
import pytest

import railsite
from depots.railway_cases import line_of_stations, railway_tables
from railsite.depots import case_warnings
from railsite.depots.problem.instance import build_problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid
from small_cases import random_tables


@pytest.mark.parametrize(
    ("sites", "settings", "reason"),
    [
        (
            {s: {"status": "required"} for s in "ABC"},
            {"max_depots": 2},
            r"3 sites are required \(Aton, Bton, Cton\), but max_depots is 2",
        ),
        (
            {s: {"max_capacity": 110} for s in "ABC"},
            {"max_depots": 2},
            r"300 visits a year today takes at least 3 depots.*max_depots is 2",
        ),
        (
            {s: {"max_capacity": 110} for s in "AB"},
            {},
            r"workload is 300 .* at most 200\..*land \(max_capacity\) limits 2",
        ),
        (
            {"A": {"status": "required", "max_capacity": 10}, "B": {}},
            {},
            r"required at Aton, but its land allows only 10 visits a year",
        ),
    ],
)
def test_rules_that_cannot_be_met(sites, settings, reason):
    with pytest.raises(railsite.NoPlanError, match=f"(?s)^No feasible plan exists.*{reason}"):
        railsite.solve(line_of_stations(sites).with_settings(**settings))


def test_a_fleet_with_too_little_room_is_named():
    case = line_of_stations(
        {"A": {"max_capacity": 200}, "B": {}},
        equipment=[{"station": "B", "stock": "X", "status": "impossible"}],
    )
    with pytest.raises(
        railsite.NoPlanError,
        match="work on X includes 300 visits a year that can only go to Aton, with a capacity of 200",
    ):
        railsite.solve(case)


def test_a_line_that_its_fleet_cannot_run_names_the_track():
    tracks = [
        {"from": "A", "to": "B", "km": 40, "power": "25 kV"},
        {"from": "B", "to": "C", "km": 40, "power": "none"},
    ]
    with pytest.raises(
        railsite.InputError, match="Fleet X cannot run line L: the track Bton – Cton has power none"
    ):
        line_of_stations({"A": {}}, tracks=tracks, fleets=[{"stock": "X", "power": "25kV"}])


def test_a_fleet_that_no_site_can_take_is_named():
    with pytest.raises(
        railsite.InputError, match=r"Fleet X on line L can reach no site able to take it.*Aton"
    ):
        line_of_stations({"A": {}}, equipment=[{"station": "A", "stock": "X", "status": "impossible"}])


def test_one_run_can_require_and_forbid_sites():
    case = line_of_stations({"A": {}, "B": {}, "C": {"status": "required"}})
    result = railsite.solve(case, gap=0, require=["B"], forbid=["C"])
    assert "B" in dict(result.plan) and "C" not in dict(result.plan)
    assert result.case is case
    with pytest.raises(railsite.InputError, match="Z is not a site"):
        railsite.solve(case, forbid=["Z"])


@pytest.mark.parametrize("flavour", ["few depots", "equipment", "wires and gauges"])
def test_any_start_is_mended_into_a_plan_that_keeps_the_rules(flavour):
    problem, rng = (
        build_problem(railsite.case_from_tables(railway_tables(1, flavour))),
        np.random.default_rng(0),
    )
    for _ in range(20):
        for_sale = problem.service.for_sale
        start = Layout(
            rng.integers(0, problem.sizes.largest + 1), for_sale & (rng.random(for_sale.shape) < 0.3)
        )
        assert problem.rules.allow(make_valid(problem, start))


def test_a_tiny_separate_part_is_pointed_out():
    case = line_of_stations({"A": {}})
    tables = railsite.case.case_to_tables(case)
    tables["stations"] += [{"station": s, "lat": 52.5, "lon": 5 + n / 10} for n, s in enumerate("YZ")]
    tables["tracks"].append({"from": "Y", "to": "Z", "km": 8})
    tables["lines"].append(
        {"line": "I", "from": "Y", "to": "Z", "stock": "X", "planned_visits": 1.5, "unplanned_visits": 0}
    )
    tables["sites"].append({"station": "Y", "annual_cost": 1000})
    island = railsite.case_from_tables(tables)
    assert case_warnings(case) == []
    (warning,) = case_warnings(island)
    assert "around Y" in warning and "1.5 visits" in warning and "one for 25 visits" in warning
    assert warning in railsite.solve(island).info.notes


def test_a_plan_may_leave_out_a_stations_leading_zeros():
    stations = [{"station": s, "lat": 52, "lon": 5 + n / 2} for n, s in enumerate(("A", "0065", "C"))]
    tracks = [{"from": end, "to": "0065", "km": 40} for end in "AC"]
    case = line_of_stations({"0065": {}}, stations=stations, tracks=tracks)
    assert railsite.solve(case, plan={"65": 300}).plan == (("0065", 300),)


def test_forbidding_the_only_site_of_a_fleet_leaves_no_plan():
    case = line_of_stations(
        {"A": {}, "B": {}}, equipment=[{"station": "B", "stock": "X", "status": "impossible"}]
    )
    with pytest.raises(railsite.NoPlanError, match=r"^No feasible plan exists.\nFleet X"):
        railsite.solve(case, forbid=["A"])


@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_three_fleets_that_share_no_site_do_not_fit_two_depots(objective):
    tables = random_tables(0, "growth", sites=16, lines=36, scenarios=3, stations=20)
    for number, line in enumerate(tables["lines"]):
        line["stock"] = "ABC"[number % 3]
    tables["equipment"] = [
        {"station": site["station"], "stock": stock, "status": "impossible"}
        for number, site in enumerate(tables["sites"])
        for stock in "ABC".replace("ABC"[number % 3], "")
    ]
    case = railsite.case_from_tables(tables).with_settings(max_depots=2, sizes="1/2 1 2")
    with pytest.raises(railsite.NoPlanError, match=r"^No feasible plan exists.*2 depots"):
        railsite.solve(case, objective=objective, time_limit=120)


def test_todays_failures_need_a_depot_even_if_they_take_no_capacity():
    line = {"stock": "X", "unplanned_visits": 5}
    main = {**line, "line": "L", "from": "A", "to": "B", "planned_visits": 300}
    case = line_of_stations(
        {"A": {}, "Y": {}},
        stations=[{"station": s, "lat": 52, "lon": 5 + n / 2} for n, s in enumerate("ABYZ")],
        tracks=[{"from": "A", "to": "B", "km": 40}, {"from": "Y", "to": "Z", "km": 40}],
        lines=[
            {**main, "plan": "today"},
            {**line, "plan": "today", "line": "I", "from": "Y", "to": "Z", "planned_visits": 0},
            {**main, "plan": "current"},
        ],
        settings=[{"setting": "unplanned_workload", "value": 0}],
    )
    assert {flow.depot for flow in railsite.solve(case, gap=0).today().flows} == {"A", "Y"}
