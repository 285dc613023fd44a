"""Speed never buys a wrong answer: seeded random cases against enumeration and the full MIP."""

import os

import numpy as np
import pytest

import railsite
from railsite.depots.answer.evaluation import audited_details
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.problem.instance import build_problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid
from railsite.depots.workspace import Workspace
from railsite.progress import Monitor
from railsite.solver import Solver
from small_cases import FLAVOURS, Enumeration, random_tables
from sweeps import seeds

SEEDS = range(int(os.environ.get("RAILSITE_TEST_SEEDS", "2")))


@pytest.fixture(
    scope="module",
    params=[
        pytest.param((seed, flavour), marks=[pytest.mark.sweep] * (seed > 0))
        for seed in SEEDS
        for flavour in FLAVOURS
    ],
    ids=str,
)
def tiny(request):
    tables = random_tables(*request.param)
    return railsite.case_from_tables(tables), Enumeration(tables)


def solve_checking_progress(case, optimum, **options):
    seen = []
    result = railsite.solve(case, on_progress=seen.append, **options)
    assert all(step.lower_bound <= optimum * (1 + 1e-7) for step in seen if step.lower_bound is not None)
    assert all(step.cost >= optimum * (1 - 1e-7) for step in seen if step.cost is not None)
    assert result.gap <= max(options["gap"], 1e-7)
    return result


@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_the_optimum_equals_enumeration(tiny, objective, recovery):
    case, enumeration = tiny
    optimum = enumeration.optimum(objective, recovery)
    for solver in ("highs", "gurobi"):
        result = solve_checking_progress(
            case, optimum, gap=0, objective=objective, recovery=recovery, solver=solver
        )
        assert result.cost == pytest.approx(optimum, rel=1e-7)
        assert result.split.total == pytest.approx(optimum, rel=1e-7)


def test_every_screening_layer_is_at_or_above_the_exact_cost(tiny):
    case, enumeration = tiny
    problem = build_problem(case)
    space, rng = Workspace(problem, Solver("highs"), Monitor()), np.random.default_rng(0)
    for _ in range(3):
        plan = make_valid(
            problem, Layout(rng.integers(0, problem.sizes.largest + 1), problem.service.for_sale)
        )
        depots = zip(
            np.array(case.stations.ids)[problem.sizes.station],
            problem.sizes.capacity_of(plan.levels),
            strict=True,
        )
        costing = Costing(problem, plan)
        exact = (
            enumeration.scenario_costs(enumeration.plan_of(depots)) / problem.money_unit
            - costing.facility_cost
        )
        costing.route_greedily(space)
        for layer in (Layer.ROUTED, Layer.SEARCHED, Layer.OPTIMISED):
            assert (costing.upper >= exact - 1e-4).all()
            assert (costing.lower <= exact + 1e-4).all()
            audited_details(costing, range(3))
            costing.evaluate(space, range(3), layer)
        assert costing.upper == pytest.approx(exact, abs=1e-4)


def test_each_scenario_shows_its_own_best_recovery(tiny):
    case, enumeration = tiny
    result = railsite.solve(case, gap=0.05)
    exact = enumeration.scenario_costs(enumeration.plan_of(result.plan))
    assert [result.scenario(name).cost for name in result.scenario_names] == pytest.approx(exact, rel=1e-7)
    assert result.scenario_costs[result.scenario_is_exact] == pytest.approx(exact[result.scenario_is_exact])
    assert (result.refined().scenario_costs >= exact * (1 - 1e-7)).all()
    assert railsite.solve(case, plan=result.plan, gap=0).cost == pytest.approx(exact.max(), rel=1e-7)


@pytest.mark.parametrize("flavour", FLAVOURS)
@pytest.mark.parametrize("seed", seeds(SEEDS, always=[0]))
@pytest.mark.sweep
def test_isa_equals_the_full_mip(seed, flavour, monkeypatch):
    case = railsite.case_from_tables(random_tables(seed, flavour, sites=7, lines=9, scenarios=4, stations=11))
    reference = railsite.solve(case, gap=0, method="mip")
    # So short a reach that these small cases need the overflow arcs and their widening.
    monkeypatch.setattr("railsite.depots.master.relaxation._DEPOTS_IN_REACH", 1)
    assert solve_checking_progress(case, reference.cost, gap=0, solver="highs").cost == pytest.approx(
        reference.cost, rel=1e-7
    )
    solve_checking_progress(case, reference.cost, gap=0.02, solver="highs")
    solve_checking_progress(case, reference.cost, gap=0.001, solver="highs")
