"""Today's depots and fleets: against enumeration, and against optima from outside."""

import json
import os
from contextlib import nullcontext

import numpy as np
import pytest

import railsite
from depots.railway_cases import FLAVOURS, RailwayEnumeration, railway_tables
from sweeps import seeds

SEEDS = range(int(os.environ.get("RAILSITE_TEST_SEEDS", "2")))
CASES = [
    pytest.param((seed, flavour), marks=[pytest.mark.sweep] * (seed > 0), id=f"{flavour}-{seed}")
    for seed in SEEDS
    for flavour in FLAVOURS
]


@pytest.fixture(scope="module", params=CASES)
def railway(request):
    tables = railway_tables(*request.param)
    return railsite.case_from_tables(tables), RailwayEnumeration(tables)


@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_every_method_finds_the_optimum_with_valid_bounds(railway, objective, recovery):
    case, enumeration = railway
    optimum, asked = (
        enumeration.optimum(objective, recovery),
        {"gap": 0, "objective": objective, "recovery": recovery},
    )
    if optimum == np.inf:
        with pytest.raises(railsite.NoPlanError, match=r"^No feasible plan exists"):
            railsite.solve(case, **asked)
        return
    possible = enumeration.baseline in enumeration.plans()
    baseline = enumeration.cost(enumeration.baseline, objective, recovery) if possible else np.inf
    for method, solver in (("isa", "highs"), ("isa", "gurobi"), ("sa", "highs"), ("mip", "gurobi")):
        seen = []
        result = railsite.solve(case, method=method, solver=solver, on_progress=seen.append, **asked)
        assert (result.cost, result.lower_bound, result.split.total) == pytest.approx([optimum] * 3, rel=1e-6)
        assert enumeration.cost(enumeration.plan_of(result), objective, recovery) == pytest.approx(
            optimum, rel=1e-6
        )
        assert all(step.lower_bound <= optimum * (1 + 1e-7) for step in seen if step.lower_bound is not None)
        if baseline == np.inf:
            assert result.baseline is None and result.no_baseline_reason
        else:
            assert (result.baseline.cost, result.baseline.lower_bound) == pytest.approx(
                [baseline] * 2, rel=1e-6
            )


@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_a_loose_gap_keeps_the_truth_between_bound_and_cost(railway, objective):
    case, enumeration = railway
    result = railsite.solve(case, gap=0.05, objective=objective)
    own = enumeration.cost(enumeration.plan_of(result), objective)
    assert (
        result.lower_bound * (1 - 1e-7) <= enumeration.optimum(objective) <= own <= result.cost * (1 + 1e-7)
    )
    if result.baseline:
        least, most = result.saving
        assert least - 0.1 <= enumeration.cost(enumeration.baseline, objective) - own <= most + 0.1


@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_every_bound_on_the_way_is_valid(railway, objective, recovery):
    case, enumeration = railway
    optimum, seen = enumeration.optimum(objective, recovery), []
    with pytest.raises(railsite.NoPlanError) if optimum == np.inf else nullcontext():
        result = railsite.solve(
            case, gap=0.001, objective=objective, recovery=recovery, on_progress=seen.append
        )
        assert optimum * (1 - 1e-7) <= result.cost <= optimum / 0.999
    assert all(step.lower_bound <= optimum * (1 + 1e-7) for step in seen if step.lower_bound is not None)


def test_each_scenario_of_a_stored_result_shows_its_best_recovery(railway):
    case, enumeration = railway
    solved = railsite.solve(case, gap=0.05)
    record = json.loads(json.dumps(solved.to_record(), allow_nan=False))
    result = railsite.DepotResult.from_record(case, solved.options, record)
    assert result.summary() == solved.summary()
    exact = enumeration.scenario_costs(enumeration.plan_of(result))
    details = [result.scenario(name) for name in result.scenario_names]
    assert [detail.cost for detail in details] == pytest.approx(exact, rel=1e-7)
    for detail in details:
        tracks = detail.track_flows()
        assert tracks["planned"] @ tracks["km"] * 20 == pytest.approx(detail.split.planned_running)
        assert tracks["unplanned"] @ tracks["km"] * 60 == pytest.approx(detail.split.unplanned_running)


def test_a_given_plan_keeps_the_fleets_it_names_and_has_the_rest_chosen(railway):
    case, enumeration = railway
    fullest = enumeration.plans()[-1]
    depots = {
        site["station"]: depot for site, depot in zip(enumeration.sites, fullest, strict=True) if depot[0]
    }
    plan = {station: depot[0] for station, depot in depots.items()}
    named = railsite.solve(case, gap=0, plan=plan, plan_fleets={s: depot[2] for s, depot in depots.items()})
    assert named.cost == pytest.approx(enumeration.cost(fullest), rel=1e-7)
    alike = [other for other in enumeration.plans() if [d[0] for d in other] == [d[0] for d in fullest]]
    for objective in ("worst", "expected"):
        chosen = railsite.solve(case, gap=0, plan=plan, objective=objective)
        assert dict(chosen.plan) == pytest.approx(plan)
        assert chosen.cost == pytest.approx(
            min(enumeration.cost(other, objective) for other in alike), rel=1e-6
        )


@pytest.mark.parametrize("name", seeds(["existing", "fleets", "gauges"], always=["existing"]))
@pytest.mark.parametrize("solver", ["highs", pytest.param("gurobi", marks=pytest.mark.sweep)])
def test_the_reference_railways(shared, name, solver):
    known = json.loads((shared / "cases" / "expected-railways.json").read_text("utf-8"))[name]
    case, found = railsite.read_case(shared / "cases" / name), {}
    for objective in ("worst", "expected"):
        result = railsite.solve(case, gap=0, objective=objective, solver=solver)
        found[objective] = result.cost
        found[f"{objective}-baseline"] = result.baseline.cost
        found[f"{objective}-no-recovery"] = railsite.solve(
            case, gap=0, objective=objective, recovery=False, solver=solver
        ).cost
    found["worst-max-3-depots"] = railsite.solve(case.with_settings(max_depots=3), gap=0, solver=solver).cost
    assert {key: found[key] for key in known} == pytest.approx(known, rel=1e-7)
