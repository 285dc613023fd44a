"""Anytime behaviour, reasons for no plan, the audit, and the result's own methods."""

import json
from dataclasses import replace
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

import railsite
from railsite.depots.answer import evaluation
from railsite.depots.information import wait_and_see
from railsite.depots.methods import reference
from railsite.errors import AuditError, LicenceError
from railsite.solver.gurobi import size_limit
from small_cases import Enumeration, random_tables


@pytest.fixture(scope="module")
def dutch():
    return railsite.read_case("netherlands")


@pytest.fixture(scope="module")
def dutch_result(dutch):
    return railsite.solve(dutch, scenarios=32)


@pytest.fixture
def tables():
    return random_tables(0, "growth")


def test_the_dutch_network_is_proven_within_one_percent(dutch_result):
    assert dutch_result.gap <= 0.01
    assert dutch_result.cost == pytest.approx(dutch_result.scenario_costs.max())
    assert dutch_result.cost == pytest.approx(dutch_result.split.total)
    assert dutch_result.facility_cost == pytest.approx(dutch_result.depots_table()["annual_cost"].sum())


def test_the_same_request_gives_the_same_plan(dutch, dutch_result):
    again = railsite.solve(dutch, scenarios=32)
    assert (again.plan, again.cost, again.lower_bound) == (
        dutch_result.plan,
        dutch_result.cost,
        dutch_result.lower_bound,
    )


def test_flows_along_the_tracks_add_up_to_the_running_costs(dutch_result):
    for detail in (dutch_result.today(), dutch_result.scenario(dutch_result.worst_scenario, time_limit=0)):
        tracks = detail.track_flows()
        assert tracks["planned"] @ tracks["km"] * 20 == pytest.approx(detail.split.planned_running)
        assert tracks["unplanned"] @ tracks["km"] * 60 == pytest.approx(detail.split.unplanned_running)


def test_a_stored_result_comes_back_whole(dutch_result):
    record = json.loads(json.dumps(dutch_result.to_record(), allow_nan=False))
    back = railsite.DepotResult.from_record(dutch_result.case, dutch_result.options, record)
    assert back.summary() == dutch_result.summary()
    for title, table in dutch_result.tables().items():
        assert back.tables()[title].equals(table)


@pytest.mark.parametrize(
    "how", [{}, {"objective": "expected"}, {"method": "sa"}, {"method": "mip"}, {"recovery": False}], ids=str
)
def test_no_time_at_all_still_gives_a_plan_and_a_bound(dutch, how):
    result = railsite.solve(dutch, scenarios=16, time_limit=0, **how)
    assert result.status == "time_limit"
    assert 0 < result.lower_bound < result.cost == pytest.approx(result.split.total)


@pytest.mark.parametrize("objective", ["worst", "expected"])
@pytest.mark.parametrize("polls", [3, 20, 90, 250])
def test_cancelling_at_any_moment_keeps_the_best_plan(dutch, objective, polls):
    asked, seen = iter(range(10**9)), []
    result = railsite.solve(
        dutch,
        scenarios=8,
        gap=0,
        objective=objective,
        cancelled=lambda: next(asked) > polls,
        on_progress=seen.append,
    )
    assert result.status == "cancelled"
    assert result.cost == pytest.approx(min(step.cost for step in seen if step.cost))
    assert dict(seen[-1].depots) == dict(result.plan)


def test_the_full_mip_can_be_cancelled_while_it_is_built(dutch, monkeypatch):
    begun, released, closed = Event(), Event(), Event()

    def slow_master(*arguments, **keywords):
        begun.set()
        released.wait(30)
        return SimpleNamespace(session=SimpleNamespace(close=closed.set))

    monkeypatch.setattr(reference, "Master", slow_master)
    result = railsite.solve(dutch, scenarios=4, method="mip", cancelled=begun.is_set)
    assert (result.status, bool(result.depots), closed.is_set()) == ("cancelled", True, False)
    released.set()
    assert closed.wait(30)


def test_sizes_cannot_be_shares_of_no_workload():
    tables = random_tables(1, "profitable closing")
    for line in tables["lines"]:
        line.update(planned_visits=0, unplanned_visits=0)
    with pytest.raises(railsite.InputError, match=r"table lines.*no workload.*planned_visits"):
        railsite.solve(railsite.case_from_tables(tables))


def test_a_start_is_the_first_plan_reported(dutch, dutch_result):
    seen = []
    railsite.solve(
        dutch.with_settings(planned_cost_per_km=22),
        scenarios=32,
        start=dutch_result.plan,
        time_limit=0,
        on_progress=seen.append,
    )
    assert dict(next(step for step in seen if step.cost).depots) == dict(dutch_result.plan)


@pytest.mark.skipif(size_limit() > 2000, reason="a full Gurobi licence is installed")
def test_the_solver_follows_the_licence(dutch, dutch_result):
    assert dutch_result.info.solver == "highs"
    assert railsite.solve(railsite.read_case("northern-netherlands"), scenarios=16).info.solver == "gurobi"
    with pytest.raises(LicenceError, match="evaluation licence is limited to 2,000"):
        railsite.solve(dutch, solver="gurobi")


def test_too_little_capacity_is_explained_with_both_numbers(tables):
    workload = Enumeration(tables).workload
    case = railsite.case_from_tables(tables).with_settings(sizes="1/12")
    with pytest.raises(railsite.NoPlanError, match=rf"workload is \d+ visits.*at most {workload / 4:.0f}\."):
        railsite.solve(case)


def test_an_existing_depot_larger_than_any_size_is_explained(tables):
    tables["sites"][0]["min_capacity"] = 99999
    with pytest.raises(railsite.RailsiteError, match="99,999"):
        railsite.solve(railsite.case_from_tables(tables))


def with_island(tables, **site):
    tables["stations"] += [
        {"station": s, "name": s, "lat": 53, "lon": 5 + n} for n, s in enumerate(["X", "Y"])
    ]
    tables["tracks"].append({"from": "X", "to": "Y", "km": 10})
    line = {
        "line": "island",
        "from": "X",
        "to": "Y",
        "stock": "A",
        "planned_visits": 5,
        "unplanned_visits": 5,
    }
    tables["lines"] += [{**line, "plan": f"p{plan}"} for plan in range(4)]
    tables["sites"].append({"station": "X", "annual_cost": 9e5, **site})
    return railsite.case_from_tables(tables)


def test_each_separate_part_of_a_network_gets_its_own_depot(tables):
    result = railsite.solve(with_island(tables), gap=0)
    assert "X" in dict(result.plan)
    assert {flow.depot for flow in result.today().flows if flow.line == "island"} == {"X"}


def test_a_line_that_reaches_no_site_is_named(tables):
    with pytest.raises(
        railsite.RailsiteError,
        match=r"(?s)island.*no (allowed |usable )?site|no (allowed |usable )?site.*island",
    ):
        railsite.solve(with_island(tables, status="forbidden"))


def test_a_forbidden_site_is_never_used(tables):
    favourite = railsite.solve(railsite.case_from_tables(tables), gap=0).depots[0].station
    next(site for site in tables["sites"] if site["station"] == favourite)["status"] = "forbidden"
    result = railsite.solve(railsite.case_from_tables(tables), gap=0)
    assert all(
        use.station != favourite for name in result.scenario_names for use in result.scenario(name).depots
    )


def test_a_given_plan_must_be_possible(tables):
    case, site = railsite.case_from_tables(tables), tables["sites"][0]["station"]
    with pytest.raises(railsite.InputError, match=r"(?s)nowhere is not an allowed site.*has no size 7\.0"):
        railsite.solve(case, plan={"nowhere": 1, site: 7})
    with pytest.raises(
        railsite.NoPlanError, match=r"capacity of \d+ visits a year, but the workload is \d+ today"
    ):
        railsite.solve(case, plan={site: Enumeration(tables).workload / 3})


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda d: replace(d, flows=d.flows[1:]), "visits of .* are off by"),
        (
            lambda d: replace(d, depots=tuple(replace(u, capacity=u.capacity * 0.9) for u in d.depots)),
            "not on offer",
        ),
        (
            lambda d: replace(d, flows=tuple(replace(f, depot="S9") for f in d.flows)),
            "more work than capacity",
        ),
        (lambda d: replace(d, interchange_budget=0), "budget is exceeded"),
        (
            lambda d: replace(d, interchanges=tuple(replace(i, to_line=i.from_line) for i in d.interchanges)),
            "cannot interchange",
        ),
    ],
)
def test_the_audit_withholds_a_spoilt_answer(monkeypatch, spoil, fault):
    describe = evaluation.describe_scenario
    monkeypatch.setattr(evaluation, "describe_scenario", lambda *arguments: spoil(describe(*arguments)))
    with pytest.raises(AuditError, match=fault):
        railsite.solve(railsite.read_case("northern-netherlands"), scenarios=4)


def test_the_audit_catches_a_wrong_cost_rule(monkeypatch, tables):
    monkeypatch.setattr("railsite.depots.terms.shares.size_cost_factor", lambda share, _: 3 * share * 0.99)
    with pytest.raises(AuditError, match="its cost is"):
        railsite.solve(railsite.case_from_tables(tables))


@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_wait_and_see_equals_enumeration(tables, objective):
    enumeration = Enumeration(tables)
    best = np.min([enumeration.scenario_costs(plan) for plan in enumeration.plans()], axis=0)
    value = best.max() if objective == "worst" else best @ [row["probability"] for row in tables["scenarios"]]
    result = railsite.solve(railsite.case_from_tables(tables), gap=0, objective=objective)
    assert wait_and_see(result) == pytest.approx((value, value), rel=1e-7)


def test_the_out_of_sample_interval_is_students():
    result = railsite.solve(railsite.read_case("northern-netherlands"), scenarios=20)
    fresh = result.out_of_sample(20)
    assert not set(fresh.costs) & set(result.refined().scenario_costs)
    assert fresh.mean_high - fresh.mean == pytest.approx(
        2.093 * np.std(fresh.costs, ddof=1) / 20**0.5, rel=1e-3
    )


@pytest.mark.parametrize(
    "option",
    [{"gap": -1}, {"gap": float("nan")}, {"scenarios": 0}, {"method": "x"}, {"seed": -1}, {"plan": 3}],
    ids=str,
)
def test_bad_options_are_refused(option):
    with pytest.raises(railsite.InputError):
        railsite.DepotOptions(**option)
