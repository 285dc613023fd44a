from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from railsite.trucks import TruckOptions
from railsite.trucks.problem import build_problem
from railsite.trucks.proof.pricing import Loads, Memory, Walks
from trucks.tiny import make_case, random_case


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_walk_bounds_every_tour_and_is_one_when_nothing_is_forgotten(seed):
    problem = build_problem(random_case(seed), TruckOptions(capacity=11.3, vehicles=6))
    prize, leg = np.random.default_rng(seed).uniform(-60, 0, (1, 6)), problem.reach[:1]

    def cost(walk):
        steps = sum(problem.between[step] for step in pairwise(walk))
        return leg[0, walk[0]] + steps + leg[0, walk[-1]] + prize[0, list(walk)].sum()

    tours = (tour for size in range(1, 7) for tour in permutations(range(6), size))
    best = min(cost(tour) for tour in tours if problem.demand[list(tour)].sum() <= 11.3)
    everything = Memory([[other for other in range(6) if other != yard] for yard in range(6)])
    for memory in (Memory.of(problem), everything):
        walks = Walks(Loads.of(problem), memory, leg, problem.between, prize, leg)
        (walk,) = walks.walks(np.array([0]), walks.cost.argmin(axis=1))
        assert cost(walk) == pytest.approx(walks.cost.min())
        assert memory.allows(walk)
        assert walks.cost.min() <= best + 1e-9
    assert len(set(walk)) == len(walk)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e5])
def test_rough_pricing_never_overstates_a_walk_that_pays(scale):
    problem = build_problem(random_case(1, yards=20, sites=12), TruckOptions(vehicles=3))
    leg, step = scale / 3 * problem.reach, scale / 3 * problem.between
    prize = scale * np.random.default_rng(1).uniform(-25, 0, leg.shape)
    exact, rough = (
        Walks(Loads.of(problem), Memory.of(problem), leg, step, prize, leg, roughly).cost
        for roughly in (False, True)
    )
    assert (exact < 0).all()
    assert (rough <= exact).all()
    assert rough == pytest.approx(exact, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("demand", "capacity", "is_exact"),
    [
        ((50, 150, 250, 400, 450), 820, True),
        ((51, 150, 250, 400, 449), 820, False),
        ((0.1, 3, 7.7), 8, False),
    ],
)
def test_load_units_admit_every_real_load_and_no_other_if_demands_share_a_divisor(demand, capacity, is_exact):
    names = "ABCDE"[: len(demand)]
    case = make_case(
        dict(zip(names, demand, strict=True)), [(*ends, 1) for ends in pairwise(names)], {"A": 1}
    )
    loads = Loads.of(build_problem(case, TruckOptions(capacity=capacity, levels=1)))
    for size in range(1, len(names) + 1):
        for yards in map(list, combinations(range(len(names)), size)):
            fits, is_admitted = (
                np.array(demand)[yards].sum() <= capacity,
                loads.units[yards].sum() <= loads.limit,
            )
            assert is_admitted == fits if is_exact else is_admitted >= fits
