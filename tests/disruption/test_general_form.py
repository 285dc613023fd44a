import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from disruption.outage_examples import enumerated_optimum, enumerated_recovery, figure_one, random_problem
from railsite.disruption import DisruptionOptions, cost_plan, solve_problem
from railsite.disruption.answer.audit import AuditError, audit
from railsite.errors import InputError, NoPlanError
from sweeps import seeds

_CLASSES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "outage_classes.py"))
dis_problem, trans_problem = _CLASSES["dis_problem"], _CLASSES["trans_problem"]


def exact(problem, **options):
    answer = solve_problem(problem, DisruptionOptions(**{"gap": 0, "solver": "highs", **options}))
    assert answer.info.status == "optimal"
    assert answer.lower_bound == pytest.approx(answer.cost)
    return answer


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("method", ["decomposition", "mip"])
def test_the_papers_example_costs_9_and_14_without_recovery(solver, method):
    answer = exact(figure_one(), solver=solver, method=method)
    assert (answer.cost, answer.info.solver) == (9, solver)
    assert (answer.plan.depots, answer.plan.allocation) == (("B",), {"4": "B"})
    rigid = exact(figure_one(), solver=solver, method=method, recovery=False)
    assert (rigid.cost, rigid.plan.depots) == (14, ("A", "B", "C"))


def test_the_plan_drawn_in_the_paper_costs_18_5():
    plan = cost_plan(figure_one(), ["A"], {"1": "A", "3": "A"})
    assert (plan.cost, plan.first_stage_cost) == (18.5, 4)
    assert [recovery.cost for recovery in plan.recoveries] == [4.5, 14.5]
    assert (plan.worst.lost, plan.worst.opened) == (("A",), ("B", "C"))
    assert [(each.customer, each.site) for each in plan.worst.served("reallocated")] == [("3", "C")]


@pytest.mark.parametrize("recovery", [True, False])
def test_the_gain_of_recovery_in_the_papers_example(recovery):
    gain = exact(figure_one(), gain_of_recovery=True, recovery=recovery).gain_of_recovery
    assert (gain.share, *gain.proven_range) == pytest.approx([5 / 14] * 3)
    assert gain.second_stage_share == pytest.approx(2 / 8)


@pytest.mark.parametrize("seed", seeds(range(30), always=range(16)))
def test_both_variants_equal_enumeration(seed):
    problem, solver = random_problem(seed), ("highs", "gurobi")[seed % 2]
    for recovery in (True, False):
        optimum = enumerated_optimum(problem, recovery)
        assert exact(problem, recovery=recovery, solver=solver).cost == pytest.approx(optimum)
        if seed < 6:
            assert exact(problem, recovery=recovery, method="mip").cost == pytest.approx(optimum)


@pytest.mark.parametrize("method", ["decomposition", "mip"])
@pytest.mark.parametrize("seed", [1, 2, 4, 7])
def test_a_huge_penalty_that_can_be_avoided_changes_nothing(seed, method):
    problem = random_problem(seed, 6, 6, 5)
    fined = replace(problem, scenarios=[replace(each, unserved_cost=1e12) for each in problem.scenarios])
    assert exact(fined, recovery=False, method=method).cost == pytest.approx(
        enumerated_optimum(problem, False)
    )


SMALL = {
    "free": lambda seed: random_problem(seed, 7, 5, 4),
    "trans": lambda seed: trans_problem(
        18, 4, seed, transport_rate=1e-2, setup_rate=1e-3, markups=(0.5, 0.05 + seed % 2, 1, 0.1)
    ),
    "dis": lambda seed: dis_problem(20, 4, seed, markups=(1, 0.1)),
}


@pytest.mark.parametrize("seed", seeds(range(4), always=(0, 1)))
@pytest.mark.parametrize("kind", SMALL)
def test_the_decomposition_equals_the_compact_mip(kind, seed):
    problem = SMALL[kind](seed)
    optimum = exact(problem, method="mip", solver="gurobi").cost
    assert exact(problem).cost == pytest.approx(optimum)
    rough = solve_problem(problem, DisruptionOptions(gap=0.1, solver="gurobi"))
    assert rough.gap <= 0.1
    assert rough.lower_bound - 1e-6 <= optimum <= rough.cost + 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_each_scenario_shows_its_own_cheapest_recovery(seed):
    problem = random_problem(seed, 12, 7, 3)
    for scenario, recovery in zip(problem.scenarios, cost_plan(problem, ["d0"]).recoveries, strict=True):
        assert recovery.cost == pytest.approx(enumerated_recovery(scenario, {0}, [None] * 12))


def test_the_price_of_robustness_is_the_optimum_for_the_first_scenarios():
    problem = random_problem(1, scenarios=5)
    points = exact(problem, price_of_robustness=True).price_of_robustness
    assert [point.scenarios for point in points] == [1, 2, 4, 5]
    for point in points:
        fewer = replace(problem, scenarios=problem.scenarios[: point.scenarios])
        assert (point.cost, point.lower_bound) == pytest.approx([enumerated_optimum(fewer)] * 2)
        assert point.cost_in_all_scenarios >= points[-1].cost


@pytest.mark.parametrize("method", ["decomposition", "mip"])
@pytest.mark.parametrize("recovery", [True, False])
def test_with_no_time_there_is_still_a_plan(method, recovery):
    options = DisruptionOptions(time_limit=0, method=method, recovery=recovery, gain_of_recovery=True)
    answer = solve_problem(figure_one(), options)
    assert (answer.info.status, answer.gain_of_recovery) == ("time_limit", None)
    assert answer.lower_bound <= 9 <= answer.cost < np.inf


def test_cancelling_keeps_the_best_plan_and_its_bound():
    seen = []
    answer = solve_problem(
        dis_problem(60, 10, 1),
        DisruptionOptions(gap=0),
        on_progress=seen.append,
        cancelled=lambda: bool(seen and seen[-1].lower_bound),
    )
    assert answer.info.status == "cancelled"
    assert 0 < answer.lower_bound < answer.cost == pytest.approx(seen[-1].cost)


def test_a_problem_that_costs_nothing():
    problem = figure_one()
    quiet = [replace(scenario, has_demand=False) for scenario in problem.scenarios]
    assert exact(replace(problem, scenarios=quiet), gain_of_recovery=True).cost == 0


def test_a_stranded_customer_is_named_unless_there_is_a_penalty():
    problem = figure_one()
    flooded = replace(problem.scenarios[1], opening_cost=[np.inf, 3, np.inf])
    with pytest.raises(NoPlanError, match="Customer 3 cannot reach any site in scenario “two”"):
        exact(replace(problem, scenarios=[flooded]))
    assert exact(replace(problem, scenarios=[replace(flooded, unserved_cost=100)])).cost == 2 + 1 + 1 + 100


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"opening_cost": [1, 2]}, "or 3 numbers"),
        ({"opening_cost": -1}, "negative"),
        ({"allocation_cost": np.nan}, "missing"),
        ({"sites": "ABB"}, "Two sites"),
        ({"scenarios": []}, "no scenarios"),
        ({"required": ["Z"]}, "required site 'Z'"),
    ],
)
def test_a_malformed_problem_is_explained(change, words):
    with pytest.raises(InputError, match=words):
        exact(replace(figure_one(), **change))


@pytest.mark.parametrize(("depots", "allocation"), [("Z", {}), ("A", {"1": "B"}), ("A", {"4": "A"})])
def test_an_impossible_first_stage_is_refused(depots, allocation):
    with pytest.raises(InputError):
        cost_plan(figure_one(), depots, allocation)


@pytest.mark.parametrize(
    "change", [{"lost_site_cost": 0}, {"opened": ("B",), "opening_cost": 3}, {"services": ()}]
)
def test_the_audit_catches_a_false_recovery(change):
    plan = cost_plan(figure_one(), ["A"], {"3": "A"})
    false = replace(plan, recoveries=(plan.recoveries[0], replace(plan.recoveries[1], **change)))
    with pytest.raises(AuditError):
        audit(figure_one(), false, false.cost)


@pytest.mark.parametrize(("generate", "low", "high"), [(trans_problem, 14, 24), (dis_problem, 6, 10)])
def test_the_generators_follow_the_papers_shares(generate, low, high):
    problem, longer = generate(100, 5, 3), generate(100, 8, 3)
    assert len(problem.customers) == 50
    for scenario, same in zip(problem.scenarios, longer.scenarios, strict=False):
        assert 20 <= scenario.has_demand.sum() <= 30
        assert low <= np.isfinite(scenario.opening_cost).sum() <= high
        assert (scenario.has_demand == same.has_demand).all()
