from dataclasses import replace
from itertools import product

import pytest

from railsite.network import Network
from railsite.progress import Monitor
from railsite.solver import Solver
from railsite.trucks import TruckOptions, solve
from railsite.trucks.answer.audit import AuditError, audited_design
from railsite.trucks.problem import build_problem, first_fit
from railsite.trucks.proof.bounds import Proof, quick_bound
from railsite.trucks.search.rounds import Search
from sweeps import seeds
from trucks.tiny import distances, make_case, optimum, options_for, random_case


@pytest.mark.parametrize("seed", seeds(range(8), always=(0, 2, 3, 5, 7)))
def test_a_tiny_case_is_solved_and_proven_as_enumeration_has_it(seed):
    case, options = random_case(seed), options_for(seed)
    result, best = solve(case, options), optimum(case, options, options.capacity)
    assert result.cost == pytest.approx(best)
    assert result.status == "optimal"
    assert result.info.solver == options.solver
    assert result.lower_bound == pytest.approx(best, rel=1e-6)


class NoSearch(Search):
    def try_depots(self, *_):
        pass


@pytest.mark.parametrize("seed", seeds(range(8, 16), always=(8, 10, 11, 12, 15)))
def test_the_proof_alone_reaches_the_optimum_and_never_passes_it(seed):
    """From a poor plan, so that the plan's cost cannot hide a bound that is too high."""
    case, options = random_case(seed), options_for(seed)
    problem, best = build_problem(case, options), optimum(case, options, options.capacity)
    poor = problem.plan(range(4), first_fit(problem.demand, problem.yard_part, problem.load_limit))
    monitor = Monitor(60)
    search = NoSearch(problem, poor, 1, lambda: True, lambda plan: monitor.report(cost=plan.cost))
    Proof(search, 0, monitor).complete(Solver(options.solver))
    assert quick_bound(problem) <= best + 1e-9
    assert monitor.lower_bound <= best + 1e-7
    assert (monitor.lower_bound, search.best.cost) == pytest.approx((best, best), rel=1e-6)


def test_a_line_that_can_be_checked_on_paper():
    tracks = [("A", "B", 10), ("B", "C", 10), ("C", "D", 30)]
    case = make_case({"A": 0, "B": 2, "C": 3, "D": 0}, tracks, {"A": 5, "D": 7})
    result = solve(case, TruckOptions(vehicles=1, failure=0.2, levels=2, inbound_fee=1, penalty=100))
    (tour,) = result.tours
    assert (tour.depots, tour.km) == (("A", "D"), (40, 80))
    assert result.cost == pytest.approx(12 + 0.8 * 41 + 0.16 * 81)
    assert result.costs.penalty == pytest.approx(100 * 5 * 0.04)
    assert (result.outage().cost, result.outage("A").cost) == (12 + 41, 12 + 81)
    assert (result.outage("A", "D").cost, result.outage("A", "D").penalty) == (12, 500)


def test_the_expected_cost_is_the_mean_over_every_outage():
    result = solve(random_case(3), replace(options_for(0), gap=1, penalty=9))
    mean = 0
    for states in product((False, True), repeat=len(result.depots)):
        down = [depot for depot, is_down in zip(result.depots, states, strict=True) if is_down]
        mean += 0.3 ** len(down) * 0.7 ** states.count(False) * result.outage(*down).total
    assert result.costs.total == pytest.approx(mean)


def test_the_comparisons_match_enumeration():
    case, options = random_case(1), replace(options_for(0), compare=True, gap=1)
    found = solve(case, options).comparisons
    carefree = replace(options, failure=0, levels=1)
    assert found.direct_visits.expected(options).cost == pytest.approx(
        optimum(case, options, 12, direct=True)
    )
    assert found.ignoring_failures.expected(carefree).cost == pytest.approx(optimum(case, carefree, 12))
    assert found.ignoring_failures.expected(options).lost_demand == pytest.approx(
        0.3 * case.stations.demand.sum()
    )
    failure, design = found.by_failure[-1]
    riskier = replace(options, failure=failure)
    assert design.expected(riskier).cost == pytest.approx(optimum(case, riskier, 12))


@pytest.mark.parametrize("failure", [0, 0.2])
def test_unconnected_parts_each_get_their_own_depots_and_trucks(failure):
    tracks = [("A", "B", 4), ("B", "C", 9), ("X", "Y", 3), ("Y", "Z", 5)]
    case = make_case(dict.fromkeys("ABCXYZ", 1), tracks, {"A": 1, "B": 2, "C": 3, "X": 30, "Z": 20})
    result = solve(case, TruckOptions(vehicles=3, capacity=3, failure=failure, levels=2, gap=0))
    km = distances(case)
    assert all(km[depot, yard] < 20 for t in result.tours for depot in t.depots for yard in t.yards)
    assert {"X", "Z"} < set(result.depots)
    assert result.status == "optimal"
    if failure:
        assert result.cost == pytest.approx(optimum(case, result.options, 3))


def test_the_audit_refuses_a_wrong_cost_and_a_broken_plan():
    case, options = random_case(0), options_for(0)
    problem = build_problem(case, options)
    good = problem.plan(range(4), first_fit(problem.demand, problem.yard_part, problem.load_limit))
    assert audited_design(case, Network(case), options, problem, good).expected(
        options
    ).cost == pytest.approx(good.cost)
    for plan, fault in (
        (replace(good, cost=good.cost - 0.01), "it costs"),
        (problem.plan(good.depots, good.tours[1:]), "a yard is missed"),
        (problem.plan(good.depots, [range(6)]), "overloaded"),
        (problem.plan(good.depots, [[yard] for yard in range(6)]), "more tours than trucks"),
        (replace(good, depots=(0,)), "lacks a backup"),
    ):
        with pytest.raises(AuditError, match=fault):
            audited_design(case, Network(case), options, problem, plan)
