from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from railsite.errors import SolverError
from railsite.progress import Monitor
from railsite.results import describe_gap
from railsite.solver import Model, Solver

VALUES, WEIGHTS = np.array([9, 11, 13, 15, 4, 7.5]), np.array([6, 5, 9, 7, 3, 4])
BEST = -max(VALUES @ pick for pick in product((0, 1), repeat=6) if WEIGHTS @ pick <= 20)


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    return Solver(request.param)


def knapsack():
    model = Model()
    take = model.add_variables(6, upper=1, cost=-VALUES, integer=True)
    model.add_terms(model.add_rows(1, upper=20), take, WEIGHTS)
    return model


def test_mip_equals_enumeration(solver):
    seen = []
    solution = solver.solve(knapsack(), on_solution=lambda values, cost: seen.append(cost))
    assert (solution.status, solution.objective, solution.bound) == (
        "solved",
        pytest.approx(BEST),
        pytest.approx(BEST),
    )
    assert min(seen) == pytest.approx(BEST)


def test_a_cutoff_below_the_optimum_is_proven(solver):
    solution = solver.solve(knapsack(), cutoff=BEST - 0.25)
    assert (solution.status, solution.found) == ("infeasible", False)
    assert BEST - 0.25 <= solution.bound + 1e-9 <= BEST


def test_a_session_can_be_changed_and_solved_again(solver):
    with solver.open(knapsack()) as session:
        assert session.solve(relax=True).duals == pytest.approx([-1.5])  # the item that is split is worth 9/6
        rows = session.add_rows(csr_array(np.ones((1, 6))), lower=1, upper=2)
        assert session.solve().objective == pytest.approx(-28)
        session.add_variables(csr_array([[1.0, 1.0]]), cost=-20, upper=1)
        assert session.solve().objective == pytest.approx(-35)
        session.delete_rows(rows)
        session.set_bounds([6], 0, 0)
        assert session.solve().objective == pytest.approx(BEST)
        session.set_row_bounds([0], -np.inf, 3)
        session.set_costs([4], -5)
        assert session.solve().objective == pytest.approx(-5)


def test_a_cancelled_solve_claims_nothing(solver):
    solution = solver.solve(knapsack(), monitor=Monitor(cancelled=lambda: True))
    assert (solution.status, solution.found, solution.bound) == ("stopped", False, -np.inf)


def test_a_model_that_highs_refuses_is_not_solved():
    model = knapsack()
    model.add_terms(model.add_rows(1, lower=1), 0, 1e30)
    with pytest.raises(SolverError, match="extreme numbers"):
        Solver("highs").solve(model)


@pytest.mark.parametrize("gap", [0, 5e-8, 5e-7, 2e-6, 1e-3])
@pytest.mark.parametrize("time_limit", [None, 0])
def test_the_status_and_the_sentence_agree_on_what_is_optimal(gap, time_limit):
    monitor, cost = Monitor(time_limit), 1e7
    monitor.report(cost=cost, lower_bound=cost * (1 - gap))
    assert (monitor.status(0.01) == "optimal") == (gap < 1e-6)
    assert ("proven best" in describe_gap(cost, monitor.lower_bound)) == (gap < 1e-6)
