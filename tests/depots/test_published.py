"""Answers from outside the code: reference optima, OR-Library, and the paper's tables and example."""

import json

import numpy as np
import pytest

import railsite
from depots.orlib_case import orlib_case
from railsite.depots.terms.shares import size_cost_factor


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("method", ["isa", "sa", "mip"])
@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize("name", ["growth", "decline", "mixed"])
def test_worst_case_optima(shared, name, recovery, method, solver):
    optimum = json.loads((shared / "cases/expected.json").read_text())[name][
        "worst" + "-no-recovery" * (not recovery)
    ]
    case = railsite.read_case(shared / "cases" / name)
    result = railsite.solve(case, gap=0, recovery=recovery, method=method, solver=solver)
    assert (result.status, result.info.solver) == ("optimal", solver)
    assert result.cost == pytest.approx(optimum, abs=0.05)
    assert result.lower_bound == pytest.approx(optimum, rel=1e-7)


@pytest.mark.parametrize("method", ["isa", "mip"])
@pytest.mark.parametrize(
    ("name", "optimum"), [("cap41", 1040444.375), ("cap81", 838499.288), ("cap124", 946051.325)]
)
def test_or_library_optima(shared, name, optimum, method):
    result = railsite.solve(orlib_case(shared / f"data/orlib/{name}.txt"), gap=0, method=method)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=0.01))


@pytest.mark.parametrize(
    ("scale_economy", "factors"),
    [  # Tönissen and Arts (2018): the first row is Table 2, and all are Table 7
        (0.21, [0.29, 0.42, 0.54, 0.77, 1.00, 1.45, 1.90, 2.78, 3.65]),
        (0.45, [0.33, 0.45, 0.56, 0.79, 1.00, 1.41, 1.82, 2.61, 3.38]),
        (0.75, [0.36, 0.48, 0.59, 0.80, 1.00, 1.38, 1.75, 2.46, 3.14]),
        (1.5, [0.40, 0.52, 0.62, 0.82, 1.00, 1.33, 1.65, 2.24, 2.80]),
        (3, [0.44, 0.55, 0.66, 0.84, 1.00, 1.29, 1.56, 2.05, 2.50]),
    ],
)
def test_size_cost_factors(scale_economy, factors):
    shares = np.array([1 / 12, 1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 4 / 3])
    assert size_cost_factor(shares, scale_economy) == pytest.approx(factors, abs=0.00501)


def test_twenty_visits_interchange_and_eighteen_run_empty():
    line = {"stock": "a", "unplanned_visits": 0}
    case = railsite.case_from_tables(
        {
            "stations": [
                {"station": s, "name": s, "lat": 52, "lon": 5 + n, "interchange_capacity": 20}
                for n, s in enumerate("ABC")
            ],
            "tracks": [{"from": "A", "to": "B", "km": 30}, {"from": "B", "to": "C", "km": 50}],
            "lines": [
                {"line": "AB", "from": "A", "to": "B", "planned_visits": 38, **line},
                {"line": "BC", "from": "B", "to": "C", "planned_visits": 0, **line},
            ],
            "sites": [{"station": "C", "annual_cost": 1000}],
        }
    )
    today = railsite.solve(case.with_settings(interchange_budget=10), scenarios=1, gap=0).today()
    assert today.interchanges_table().to_numpy().tolist() == [["B", "AB", "BC", pytest.approx(20)]]
    assert {flow.line: flow.visits for flow in today.flows} == pytest.approx({"AB": 18, "BC": 20})
    assert (today.split.planned_running, today.split.interchanges) == pytest.approx((18 * 50 * 20, 20 * 100))
    assert today.track_flows()["planned"].tolist() == pytest.approx([0, 18])


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("recovery", [True, False])
@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("growth", {}),
        ("decline", {}),
        ("mixed", {}),
        ("decline", {"full_scenarios": 2}),
        ("decline", {"full_scenarios": 5}),
        ("decline", {"method": "mip"}),
    ],
    ids=str,
)
def test_expected_cost_optima(shared, name, recovery, how, solver):
    optimum = json.loads((shared / "cases/expected.json").read_text())[name][
        "expected" + "-no-recovery" * (not recovery)
    ]
    case = railsite.read_case(shared / "cases" / name)
    result = railsite.solve(case, gap=0, objective="expected", recovery=recovery, solver=solver, **how)
    assert (result.status, result.info.solver) == ("optimal", solver)
    assert result.cost == pytest.approx(optimum, abs=0.05)
