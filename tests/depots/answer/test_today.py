"""Actions, the baseline, shortages, later changes and equipment, on cases that take only arithmetic."""

from dataclasses import replace

import pytest

import railsite
from depots.railway_cases import line_of_stations, railway_tables
from railsite.depots.answer import evaluation
from railsite.errors import AuditError

SIZES = [
    {"station": "A", "capacity": 400, "annual_cost": 900},
    {"station": "C", "capacity": 400, "annual_cost": 700},
]


def growing(sites, **more):
    """Today's 300 visits stay in one scenario of four, and become 390 in the others."""
    line = {"line": "L", "from": "A", "to": "C", "stock": "X", "unplanned_visits": 0}
    factors = {"upgrade_factor": 1.2, "open_factor": 9, "close_factor": 0, "interchange_budget": 0}
    return line_of_stations(
        sites,
        lines=[
            {**line, "plan": "now", "planned_visits": 300},
            {**line, "plan": "more", "planned_visits": 390},
        ],
        scenarios=[{"scenario": f"s{n}", "plan": "more" if n else "now", **factors} for n in range(4)],
        **more,
    )


def test_a_depot_is_enlarged_and_the_saving_on_waiting_is_exact():
    result = railsite.solve(
        growing({"A": {"existing_capacity": 350, "existing_cost": 500}}, sizes=SIZES[:1]), gap=0
    )
    assert [(a.action, a.capacity_today, a.capacity) for a in result.actions] == [("enlarge", 350, 400)]
    assert (result.cost, result.baseline.cost, *result.saving) == pytest.approx((900, 980, 80, 80))
    assert result.baseline_text == "This plan saves 80 a year on keeping today's depots (980 a year)."
    assert [(s.line_plan, s.share, round(s.largest_shortfall, 3)) for s in result.shortages] == [
        ("now", 0, 0),
        ("more", 1, 40),
    ]
    assert "enlarge from 350" in result.describe()
    assert next(iter(result.tables())) == "Actions"


def test_a_plan_that_waits_shows_the_change_it_relies_on():
    case = growing({"A": {"existing_capacity": 350, "existing_cost": 500}}, sizes=SIZES[:1])
    result = railsite.solve(case, gap=0, objective="expected")
    assert (result.actions[0].action, result.cost) == ("keep", pytest.approx(500 + 0.75 * 1.2 * 400))
    assert [(c.station, c.action, c.scenarios, c.share) for c in result.later_changes()] == [
        ("A", "upgraded", 3, 0.75)
    ]


def test_a_dear_depot_is_closed_now():
    result = railsite.solve(
        growing({"A": {"existing_capacity": 400, "existing_cost": 5000}, "C": {}}, sizes=SIZES[1:]), gap=0
    )
    assert [(a.station, a.action) for a in result.actions] == [("A", "close"), ("C", "build")]
    assert [f.layer for f in result.features()][:2] == ["depots", "closed_depots"]


@pytest.mark.parametrize(
    ("sites", "options", "reason"),
    [
        (
            {"A": {"existing_capacity": 200}},
            {},
            "capacity of 200 visits a year, but the workload is 300 today",
        ),
        ({"A": {"existing_capacity": 350}}, {"recovery": False}, "390 in the busiest scenario"),
        ({"A": {"existing_capacity": 350}, "C": {"status": "required"}}, {}, "requires a depot at Cton"),
        ({"A": {"existing_capacity": 350}, "C": {}}, {"forbid": ["A"]}, "at Aton is forbidden"),
    ],
)
def test_why_there_is_no_baseline(sites, options, reason):
    result = railsite.solve(growing(sites), **options)
    assert result.summary()["baseline"] is None
    assert reason in result.baseline_text


def test_whole_plans_are_reported_before_the_baseline_is_costed():
    case, records = growing({"A": {"existing_capacity": 350}}), []
    result = railsite.solve(case, gap=0, on_partial=records.append)
    first, *_, last = (railsite.DepotResult.from_record(case, result.options, each) for each in records)
    assert first.baseline_pending and first.shown.flows and last.baseline
    assert not first.cut_short("cancelled", 1.0).baseline_pending


def test_no_time_at_all_still_gives_a_baseline():
    result = railsite.solve(growing({"A": {"existing_capacity": 350}}), time_limit=0)
    assert result.baseline.lower_bound <= result.baseline.cost >= result.cost


def test_equipment_is_its_own_part_of_the_cost():
    case = growing({"C": {}}, sizes=SIZES[1:], fleets=[{"stock": "X", "equipment_cost": 50}])
    result = railsite.solve(case.with_settings(equipment_cost_factor=2), gap=0)
    assert (result.split.depots, result.split.equipment, result.facility_cost) == pytest.approx(
        (700, 100, 800)
    )
    assert result.summary()["depots"][0]["fleets"] == ["X"]
    assert [
        (use.stock, use.equipment, round(use.planned_visits)) for use in result.scenario("s1").fleets
    ] == [("X", "bought", 390)]


def test_the_audit_withholds_visits_to_a_depot_without_the_equipment(monkeypatch):
    monkeypatch.setattr(evaluation, "as_fleets", lambda *_: ())
    with pytest.raises(AuditError, match="C is not equipped for X"):
        railsite.solve(growing({"C": {}}, fleets=[{"stock": "X", "equipment_cost": 50}]))


def test_the_audit_withholds_too_many_depots(monkeypatch):
    monkeypatch.setattr("railsite.depots.problem.rules.most_depots.MostDepots.totals", lambda _: None)
    with pytest.raises(AuditError, match="too many depots"):
        railsite.solve(railsite.case_from_tables(railway_tables(0, "few depots")), gap=0)


def test_other_scenarios_than_those_solved_for_are_said_aloud():
    result = railsite.solve(railsite.read_case("northern-netherlands"), scenarios=2)
    moved = replace(result, options=replace(result.options, seed=2))
    assert moved.cost == result.cost
    with pytest.raises(railsite.RailsiteError, match="draws other scenarios"):
        moved.scenario("s1")


@pytest.mark.parametrize("change", [{"unplanned_frequency": 4}, {"unplanned_workload": 1}])
def test_more_failures_bring_no_free_capacity(change):
    case = railsite.read_case("northern-netherlands")
    lines = case.lines
    workload = (lines.planned_visits + lines.unplanned_visits / 4)[lines.plan == 0].sum()
    result = railsite.solve(case.with_settings(**change, interchange_budget=0.5), scenarios=2)
    assert {round(depot.capacity / workload, 6) for depot in result.depots} <= {0.25, 0.5, 0.666667}
    assert result.worst.interchange_budget == pytest.approx(workload / 2)
