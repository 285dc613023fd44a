from dataclasses import replace

import numpy as np
import pytest

from railsite import read_case
from railsite.progress import Monitor
from railsite.solver import Solver
from railsite.trucks import TruckOptions, solve
from railsite.trucks.problem import build_problem, first_fit
from railsite.trucks.proof import bounds
from railsite.trucks.proof.ascent import Ascent
from railsite.trucks.proof.relaxation import Relaxation
from railsite.trucks.search.rounds import Search
from sweeps import seeds
from trucks.tiny import make_case, optimum, options_for, random_case


def poor_plan(problem):
    tours = first_fit(problem.demand, problem.yard_part, problem.load_limit)
    return problem.plan(range(len(problem.sites)), tours)


def highest_bound(case, options):
    """Not capped by any plan's cost, which could hide a bound that is too high."""
    problem = build_problem(case, options)
    plan = poor_plan(problem)
    space = Relaxation(problem, options.levels if options.failure else 1, plan.cost / 100)
    ascent = Ascent(space, plan)
    while not ascent.has_stalled:
        ascent.step(lambda: False)
    assert ascent.bound == pytest.approx(ascent.pool.value, abs=0.5)  # within half a percent of its LP
    return ascent.bound * space.unit


@pytest.mark.parametrize("seed", seeds(range(40), always=range(8)))
def test_the_ascent_settles_and_never_passes_the_optimum(seed):
    case, options = random_case(seed), options_for(seed)
    best = optimum(case, options, options.capacity)
    assert 0.6 * best < highest_bound(case, options) <= best * (1 + 1e-12)


def test_the_ascent_pays_for_a_required_site_and_for_each_part_of_the_network():
    tracks = [("A", "B", 4), ("B", "C", 9), ("X", "Y", 3)]
    sites = {"A": 1, "C": 50, "X": 30}
    case = make_case(dict.fromkeys("ABXY", 1) | {"C": 0}, tracks, sites, status={"C": "required"})
    options = TruckOptions(vehicles=2, capacity=2, failure=0, levels=1)
    assert 94.5 < highest_bound(case, options) <= 1 + 50 + 30 + 2 * 4 + 2 * 3


@pytest.mark.parametrize("seed", seeds(range(10, 22), always=(10, 11)))
def test_the_tree_finishes_what_the_ascent_began(seed, monkeypatch):
    monkeypatch.setattr(bounds, "_FEW_PAIRS", 0)
    case, options = random_case(seed), options_for(seed)
    problem, best, monitor = build_problem(case, options), optimum(case, options, options.capacity), Monitor()
    search = Search(problem, poor_plan(problem), 1, lambda: True, lambda plan: monitor.report(cost=plan.cost))
    bounds.Proof(search, 0, monitor).complete(Solver("highs"))
    assert monitor.lower_bound <= best + 1e-7
    assert (monitor.lower_bound, search.best.cost) == pytest.approx((best, best), rel=1e-6)


@pytest.mark.parametrize("free", [{"depot_cost": 0}, {"cost_per_km": 0}, {"failure": 0.99}])
def test_extreme_prices_leave_the_bound_a_number(free):
    case, options = random_case(2), replace(options_for(0), **free)
    assert -np.inf < highest_bound(case, options) <= optimum(case, options, options.capacity) * (1 + 1e-12)


@pytest.mark.sweep
def test_the_dutch_network_is_proven_to_five_percent_without_the_tree(monkeypatch):
    monkeypatch.setattr(bounds, "Tree", None)
    options = TruckOptions(depot_cost=15_000, vehicles=8, cost_per_km=2, trips=52, time_limit=None)
    gaps = [1.0]
    result = solve(
        read_case("netherlands"),
        replace(options, compare=False),
        on_progress=lambda progress: gaps.append(progress.gap or 1),
        cancelled=lambda: gaps[-1] <= 0.05,
    )
    assert result.status == "within_gap"
