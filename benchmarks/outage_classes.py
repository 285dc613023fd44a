"""The paper's random instances: Trans (its group ND-I) and Dis (ND-II). Its section 4.1 gives the steps."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from railsite.arrays import Bools, Floats, Ints
from railsite.disruption.problem.general_form import Problem, Scenario
from railsite.draws import Draws

Draw = tuple[Bools, Bools, Draws]


def _some(rng: Draws, among: int, count: float) -> Bools:
    return rng.order(among) < max(1, round(count))


def _draws(seed: int, count: int, nodes: int, customers: int, shares: tuple[float, float]) -> list[Draw]:
    """Each scenario's customers and sites. More scenarios leave the earlier ones as they were."""
    draws = []
    for number in range(count):
        rng = Draws([seed, number + 1])
        present = _some(rng, customers, customers * rng.between(0.4, 0.6))
        draws.append((present, _some(rng, nodes, (nodes - present.sum()) * rng.between(*shares)), rng))
    return draws


def _problem(customers: Ints, sites: Ints, opening: Floats, links: Floats, each: list[Scenario]) -> Problem:
    return Problem(
        customers=list(map(str, customers)),
        sites=list(map(str, sites)),
        opening_cost=opening,
        allocation_cost=links,
        scenarios=each,
    )


def trans_problem(
    nodes: int,
    scenarios: int,
    seed: int,
    *,
    transport_rate: float = 1e-3,
    setup_rate: float = 1e-2,
    markups: tuple[float, float, float, float] = (0.5, 0.5, 1.0, 0.1),
) -> Problem:
    """Transport between towns. The rates are the paper's φ and ρ, and the markups its σ1 to σ4."""
    rng = Draws([seed, 0])
    points, people = rng.uniform((nodes, 2)), np.array([10_000 + rng.below(2_490_001) for _ in range(nodes)])
    customers = np.flatnonzero(_some(rng, nodes, nodes / 2))
    draws = _draws(seed, scenarios, nodes, len(customers), (0.2, 0.3))
    sites = np.flatnonzero(np.any([up for _, up, _ in draws], axis=0))
    links = cdist(points[customers], points[sites]) * (people[customers, None] + people[sites]) / 2
    links, opening = transport_rate * links, setup_rate * people[sites]
    each = [
        Scenario(
            name=str(number + 1),
            has_demand=present,
            allocation_cost=np.rint((1 + markups[0]) * links),
            reallocation_cost=np.rint((1 + markups[1]) * links),
            opening_cost=np.where(up[sites], np.rint((1 + markups[2]) * opening), np.inf),
            lost_site_cost=np.rint((1 + markups[3]) * opening),
        )
        for number, (present, up, _) in enumerate(draws)
    ]
    return _problem(customers, sites, np.rint(opening), np.rint(links), each)


def dis_problem(
    nodes: int,
    scenarios: int,
    seed: int,
    *,
    customer_share: float = 0.5,
    damaged_share: float = 0.25,
    markups: tuple[float, float] = (1.0, 1.0),
) -> Problem:
    """Disaster relief over damaged roads. The shares are the paper's t and f, the markups σ3 and σ4.

    The paper does not say what becomes of a road network in pieces; here the towns are drawn again.
    """
    rng = Draws([seed, 0])
    while True:
        points = rng.uniform((nodes, 2))
        apart = cdist(points, points)
        ends = np.nonzero(np.triu(apart <= 1.6 / np.sqrt(nodes), 1))
        if connected_components(csr_array((apart[ends], ends), shape=apart.shape), directed=False)[0] == 1:
            break
    customers = np.flatnonzero(_some(rng, nodes, nodes * customer_share))
    draws = _draws(seed, scenarios, nodes, len(customers), (0.08, 0.12))
    sites = np.flatnonzero(np.any([up for _, up, _ in draws], axis=0))

    def distances(lengths: Floats) -> Floats:
        roads = csr_array((lengths, ends), shape=apart.shape)
        return np.asarray(dijkstra(roads, directed=False, indices=customers)[:, sites])

    links = distances(apart[ends])
    opening, each = links.mean(axis=0), []
    for number, (present, up, rng) in enumerate(draws):
        damaged = rng.order(len(ends[0])) < round(damaged_share * len(ends[0]) * rng.between(0.8, 1.2))
        late = distances(apart[ends] * np.where(damaged, 100, 1))
        each.append(
            Scenario(
                name=str(number + 1),
                has_demand=present,
                allocation_cost=late,
                reallocation_cost=1.5 * late,
                opening_cost=np.where(up[sites], (1 + markups[0]) * opening, np.inf),
                lost_site_cost=(1 + markups[1]) * opening,
            )
        )
    return _problem(customers, sites, opening, links, each)
