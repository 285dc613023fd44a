import json
from dataclasses import replace

import pytest

import railsite
from railsite.errors import AuditError
from railsite.roadmap import Roadmap, RoadmapOptions, branching, make_roadmap, solve
from railsite.roadmap.answer.assembly import Assembly
from roadmap.dated_cases import RoadmapEnumeration, dated_tables, one_line

GROWTH, FLAT = ("growth", 2036, 0.8), ("flat", 2034, 0)


def roadmap_of(case, plan, **options):
    return solve(
        case, RoadmapOptions(**{"plan": plan, "gap": 0, "solver": "highs", "scenarios": 2} | options)
    )


def told(decisions):
    return [(each.action, each.station, each.roads, each.year) for each in decisions]


def test_a_road_waits_for_the_future_that_needs_it_and_a_spare_one_stays_in_reserve():
    roadmap = roadmap_of(one_line(GROWTH, FLAT), {"A": 4})
    assert (roadmap.decide_now, roadmap.urgent, roadmap.short_from) == ((), "", 2036)
    (road,), (spare,) = roadmap.can_wait, roadmap.reserve
    assert road.sentence(roadmap.money) == (
        "Add 1 road at A (to 3): €1M, open in 2036; decide by 2032, if the future is “growth”"
    )
    assert (spare.roads_before, spare.roads, spare.capital) == (3, 4, 1e6)
    annuity = 0.04 / (1 - 1.04**-30)
    upkeep = sum(120_000 / 1.04**year for year in range(1, 31))
    later = sum((10_000 + 1e6 * annuity) / 1.04**year for year in range(11, 31))
    surcharge = sum(1e6 * annuity / 1.04**year for year in range(11, 31))
    assert [each.present_value for each in roadmap.futures] == pytest.approx([upkeep + later, upkeep])
    assert roadmap.saving == pytest.approx(surcharge / 2)
    year = roadmap.future("growth").years[10]
    assert (year.year, year.capital, year.roads_available, year.roads_today) == (2036, 1e6, 3, 2)
    assert (year.roads_needed, year.roads_short) == pytest.approx((2.7, 0.7))
    assert [roadmap.state("growth", year).roads for year in (2035, 2036)] == [{"A": 2}, {"A": 3}]


def test_what_is_needed_before_it_can_be_built_is_said_first_and_built_in_every_future():
    roadmap = roadmap_of(one_line(("growth", 2028, 0.8), FLAT), {"A": 3})
    assert told(roadmap.too_late) == told(roadmap.future("flat").changes) == [("enlarge", "A", 3, 2028)]
    assert roadmap.decide_now[0].indispensable
    assert roadmap.describe().startswith(
        "Needed before it can be built: today's depots are short of roads from 2028"
    )


@pytest.mark.parametrize(("roads", "trouble"), [(1, "short of roads already"), (None, "no depot today")])
def test_a_railway_that_is_short_today_has_no_baseline(roads, trouble):
    roadmap = roadmap_of(one_line(FLAT, sites={"A": {"roads": roads}}), {"A": 2})
    assert (roadmap.first_year, roadmap.short_from, roadmap.baseline_present_value) == (2026, 2026, None)
    assert trouble in roadmap.urgent
    assert "There is no baseline" in roadmap.describe()


def test_a_new_fleet_is_short_of_equipment_and_not_of_roads():
    case = one_line(("new", 2033, 0, {"replace": "X>Y"}), fleets=[{"stock": "Y", "equipment_capital": 3e6}])
    roadmap = roadmap_of(case, {"A": 2}, plan_fleets={"A": []})
    (future,), (equipping,) = roadmap.summary()["futures"], roadmap.can_wait
    assert (future["short_from"], future["short_of"], future["changes"]) == (2033, "equipment for Y", [])
    assert (equipping.what, equipping.capital, equipping.beyond_plan) == ("Equip A for Y", 6e6, True)
    assert roadmap.saving == 0


def test_the_planners_rules_hold_from_the_first_changes():
    case = one_line(FLAT, sites={"A": {"roads": 2}, "B": {}, "C": {}})
    roadmap = roadmap_of(case, {"B": 2, "C": 1}, forbid=["A"], require=["C"])
    assert {(*told([each])[0], each.required) for each in roadmap.decide_now} == {
        ("close", "A", 0, 2030, True),
        ("build", "B", 2, 2030, False),
        ("build", "C", 1, 2030, True),
    }
    assert (roadmap.state("flat", 2029).roads, roadmap.short_from) == ({"A": 2}, None)
    assert "forbidden" in roadmap.no_baseline_reason


def test_it_need_not_do_all_that_a_plan_does():
    roadmap = roadmap_of(one_line(FLAT, sites={"A": {"roads": 2}, "B": {}}), {"B": 2})
    assert (roadmap.decisions, told(roadmap.reserve)) == (
        (),
        [("build", "B", 2, None), ("close", "A", 0, None)],
    )


def test_the_most_depots_does_not_apply_on_the_way():
    sites = {"A": {"roads": 2, "max_roads": 2}, "B": {"max_roads": 3}}
    roadmap = roadmap_of(one_line(GROWTH, sites=sites, max_depots=1, closing_cost=5e6), {"B": 3})
    assert roadmap.state("growth", 2040).roads == {"A": 2, "B": 1}


def test_nothing_beyond_the_horizon_is_built():
    roadmap = roadmap_of(one_line(GROWTH, life_years=10), {"A": 3})
    assert (roadmap.decisions, roadmap.short_from, len(roadmap.futures[0].years)) == ((), 2036, 10)
    brief = roadmap_of(one_line(GROWTH, life_years=3, discount_rate=0), {"A": 3})
    assert (brief.present_value, brief.status) == (pytest.approx(360_000), "optimal")


def test_today_can_be_the_only_future():
    roadmap = make_roadmap(railsite.solve(one_line(), scenarios=2, solver="highs"))
    assert [(each.plan, each.steps) for each in roadmap.futures] == [("today", ((2026, "today"),))]


def test_a_plan_without_later_changes_has_a_roadmap_over_the_futures_that_were_chosen():
    case = one_line(GROWTH, FLAT, scenario_plans="growth")
    roadmap = make_roadmap(railsite.solve(case, scenarios=4, recovery=False, solver="highs"))
    assert [(each.plan, each.probability) for each in roadmap.futures] == [("growth", 1)]
    assert told(roadmap.decisions) == [("enlarge", "A", 3, 2036)]


def test_a_change_that_saves_less_than_the_gap_is_not_recommended():
    sites = {"A": {"roads": 2}, "C": {"roads": 1, "closing_cost": 1.88e6}}  # closing saves 1,280 a year
    case = one_line(FLAT, sites=sites)
    exact, usual = (roadmap_of(case, {"A": 2}, gap=gap) for gap in (0, 0.01))
    assert (told(exact.decisions), usual.decisions) == ([("close", "C", 0, 2030)], ())
    assert 0 < exact.decide_now[0].worth < usual.present_value - exact.present_value
    assert (usual.status, usual.lower_bound) == ("within_gap", pytest.approx(exact.present_value, rel=1e-3))
    kept = roadmap_of(case, {"A": 2}, gap=0.01, prefer=exact.first_decisions)
    assert kept.first_decisions == exact.first_decisions
    assert "A close call" in kept.decide_now[0].worth_text(kept.money)
    assert roadmap_of(case, {"A": 2}, prefer=usual.first_decisions).first_decisions == exact.first_decisions


@pytest.mark.parametrize("status", ["time_limit", "cancelled"])
def test_stopped_at_once_it_still_gives_an_audited_roadmap(status):
    case, options = one_line(GROWTH, FLAT), RoadmapOptions(plan={"A": 4}, solver="highs", scenarios=2)
    hurried = replace(options, time_limit=0 if status == "time_limit" else None)
    stopped = solve(case, hurried, cancelled=lambda: status == "cancelled")
    assert (stopped.status, stopped.saving) == (status, None)
    assert stopped.lower_bound <= solve(case, options).present_value < stopped.present_value


@pytest.mark.parametrize(("iterations", "solver"), [(0, "gurobi"), (40, "highs")])
def test_the_mip_solver_finishes_a_tree_that_grows(monkeypatch, iterations, solver):
    tables = dated_tables(2)
    known = RoadmapEnumeration(tables)
    case, plan = (
        railsite.case_from_tables(tables),
        known.as_options(known.random_plan(2)) | {"baseline": False},
    )
    by_tree = roadmap_of(case, **plan)
    monkeypatch.setattr(branching, "MOST_ITERATIONS", iterations)
    handed_over = roadmap_of(case, **plan, solver=solver)
    assert (handed_over.status, handed_over.present_value) == (
        "optimal",
        pytest.approx(by_tree.present_value),
    )
    assert [each.worth for each in handed_over.decide_now] == pytest.approx(
        [each.worth for each in by_tree.decide_now]
    )


def test_a_line_plan_that_nothing_can_take_is_named():
    with pytest.raises(railsite.NoPlanError, match=r"^No depots were found .* line plan growth"):
        roadmap_of(one_line(GROWTH, sites={"A": {"roads": 2, "max_roads": 2}}), {"A": 2})


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"capital": 5.0}, "the capital at A"),
        ({"year": 2037}, "between its steps"),
        ({"roads": 4, "capital": 2e6}, "roads that it does not have"),
        ({"roads": 1}, "cannot go from 2 roads to 1"),
    ],
)
def test_the_audit_withholds_a_wrong_roadmap(monkeypatch, fault, words):
    honest = Assembly._changes
    monkeypatch.setattr(
        Assembly, "_changes", lambda *given: (replace(each, **fault) for each in honest(*given))
    )
    with pytest.raises(AuditError, match=words):
        roadmap_of(one_line(GROWTH, FLAT), {"A": 4})


def test_it_is_the_same_after_storing():
    roadmap = roadmap_of(one_line(("growth", 2030, 0.8), FLAT), {"A": 4})
    again = Roadmap.from_record(roadmap.case, roadmap.options, json.loads(json.dumps(roadmap.to_record())))
    assert (again.summary(), again.futures) == (roadmap.summary(), roadmap.futures)
    assert again.state("growth", 2040).detail.flows == roadmap.state("growth", 2040).detail.flows
    assert [len(table) for table in again.tables().values()] == [2, 2, 60, 60]
    for asked in (("boom", 2030), ("growth", 2056)):
        with pytest.raises(railsite.InputError, match="Choose"):
            again.state(*asked)
