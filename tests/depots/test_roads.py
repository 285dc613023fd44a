"""A railway's own terms: against enumeration, and against optima from outside."""

import json
import os

import numpy as np
import pytest

import railsite
from depots.road_cases import ROAD_FLAVOURS, RoadEnumeration, road_tables

SEEDS = range(int(os.environ.get("RAILSITE_TEST_SEEDS", "1")))
CASES = [
    pytest.param((seed, flavour), marks=[pytest.mark.sweep] * bool(seed or number), id=f"{flavour}-{seed}")
    for seed in SEEDS
    for number, flavour in enumerate(ROAD_FLAVOURS)
]
QUESTIONS = {
    "worst": ({}, {}),
    "worst-no-recovery": ({}, {"recovery": False}),
    "expected": ({}, {"objective": "expected"}),
    "expected-no-recovery": ({}, {"objective": "expected", "recovery": False}),
    "worst-max-2-depots": ({"max_depots": 2}, {}),
    "worst-failures-3": ({"unplanned_frequency": 3}, {}),
    "worst-site-cost-0.25": ({"site_cost_factor": 0.25}, {}),
}


@pytest.fixture(scope="module", params=CASES)
def railway(request):
    tables = road_tables(*request.param)
    return railsite.case_from_tables(tables), RoadEnumeration(tables)


@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_every_method_finds_the_optimum_with_valid_bounds(railway, objective, recovery):
    case, truth = railway
    optimum, asked = truth.optimum(objective, recovery), {"objective": objective, "recovery": recovery}
    baseline = truth.cost(truth.baseline, **asked) if truth.baseline in truth.plans() else np.inf
    for method, solver in (("isa", "highs"), ("isa", "gurobi"), ("sa", "gurobi"), ("mip", "highs")):
        seen = []
        result = railsite.solve(case, gap=0, method=method, solver=solver, on_progress=seen.append, **asked)
        own = truth.cost(truth.plan_of(result), **asked)
        assert (result.cost, result.lower_bound, result.split.total, own) == pytest.approx([optimum] * 4)
        assert all(step.lower_bound <= optimum * (1 + 1e-7) for step in seen if step.lower_bound is not None)
        assert (result.baseline.cost if result.baseline else np.inf) == pytest.approx(baseline)


@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_a_loose_gap_keeps_the_truth_between_bound_and_cost(railway, objective):
    case, truth = railway
    result = railsite.solve(case, gap=0.08, objective=objective)
    own = truth.cost(truth.plan_of(result), objective)
    assert result.lower_bound * (1 - 1e-7) <= truth.optimum(objective) <= own <= result.cost * (1 + 1e-7)
    assert result.gap <= 0.08


def test_a_stored_plan_in_roads_has_its_capital_and_its_scenarios(railway):
    case, truth = railway
    plan = truth.plans()[-1]
    depots = {site["station"]: depot for site, depot in zip(truth.sites, plan, strict=True)}
    given = {"plan": {at: depot[3] for at, depot in depots.items()}}
    given["plan_fleets"] = {at: depot[2] for at, depot in depots.items() if depot[3]}
    solved = railsite.solve(case, gap=0, **given)
    record = json.loads(json.dumps(solved.to_record(), allow_nan=False))
    result = railsite.DepotResult.from_record(case, solved.options, record)
    assert result.summary() == solved.summary()
    assert result.capital == pytest.approx(
        sum(
            truth.capital(site, site["roads"] or 0, depot[3])
            + sum(truth.price(site, s) for s in depot[2]) / truth.annuity
            for site, depot in zip(truth.sites, plan, strict=True)
        )
    )
    for name, exact in zip(result.scenario_names, truth.scenario_costs(plan), strict=True):
        detail = result.scenario(name)
        tracks = detail.track_flows()
        assert detail.cost == pytest.approx(exact)
        assert sum(use.workload for use in detail.depots) == pytest.approx(truth.hours(detail.line_plan))
        km = (tracks["planned"] + tracks["unplanned"]) @ tracks["km"]
        assert sum(use.empty_km for use in detail.depots) == pytest.approx(km)


@pytest.mark.parametrize(
    ("name", "method", "solver"),
    [
        pytest.param(name, *how, marks=pytest.mark.sweep)
        for name in ("roads", "years")
        for how in (("isa", "highs"), ("mip", "gurobi"))
    ],
)
def test_the_reference_railways(shared, name, method, solver):
    known = json.loads((shared / "cases" / "expected-roads.json").read_text("utf-8"))[name]
    case = railsite.read_case(shared / "cases" / name)
    for key, (settings, options) in QUESTIONS.items():
        result = railsite.solve(
            case.with_settings(**settings), gap=0, method=method, solver=solver, **options
        )
        assert result.cost == pytest.approx(known[key], rel=1e-7), key
        if key == "worst":
            assert result.baseline.cost == pytest.approx(known["worst-baseline"], rel=1e-7)
            assert {depot["station"]: depot["roads"] for depot in result.summary()["depots"]} == known[
                "roads"
            ]
