"""The paper's local search (its section 3.4), with the reversal of part of a tour added."""

from collections.abc import Callable, Iterator
from itertools import combinations

from railsite.trucks.problem import Plan, Problem
from railsite.trucks.search.costing import Costing
from railsite.trucks.search.siting import improve_depots

Tour = list[int]


def descend(problem: Problem, plan: Plan, stop: Callable[[], bool]) -> Plan:
    """Improve tours and depots in turn, until no single move helps."""
    while not stop():
        better = improve_depots(problem, _improve_tours(problem, plan, stop), stop)
        if better.cost >= plan.cost * (1 - 1e-12):
            break
        plan = better
    return plan


def _within(tour: Tour) -> Iterator[Tour]:
    for a, b in combinations(range(len(tour)), 2):
        yield [*tour[:a], tour[b], *tour[a + 1 : b], tour[a], *tour[b + 1 :]]
        yield tour[:a] + tour[a : b + 1][::-1] + tour[b + 1 :]


def _between(one: Tour, other: Tour, demand: list[float], limit: float) -> Iterator[tuple[Tour, Tour]]:
    """Each yard of `one` moved into `other`, or swapped with one of its yards, where the loads allow."""
    room, other_room = (limit - sum(demand[yard] for yard in tour) for tour in (one, other))
    for a, yard in enumerate(one):
        if demand[yard] <= other_room:
            for b in range(len(other) + 1):
                yield one[:a] + one[a + 1 :], [*other[:b], yard, *other[b:]]
        for b, swapped in enumerate(other):
            if yard < swapped and -room <= demand[yard] - demand[swapped] <= other_room:
                yield [*one[:a], swapped, *one[a + 1 :]], [*other[:b], yard, *other[b + 1 :]]


def _improve_tours(problem: Problem, plan: Plan, stop: Callable[[], bool]) -> Plan:
    cost, demand, least = Costing(problem, plan.depots).tour, problem.demand.tolist(), 1e-12 * plan.cost
    tours = [list(tour) for tour in plan.tours] + [[]] * (len(plan.tours) < problem.vehicles)
    for a in range(len(tours)):
        now = cost(tours[a])
        while not stop() and (better := next((t for t in _within(tours[a]) if cost(t) < now - least), None)):
            tours[a], now = better, cost(better)
        for b in range(len(tours)):
            if a == b or stop():
                continue
            now = cost(tours[a]) + cost(tours[b])
            for one, other in _between(tours[a], tours[b], demand, problem.load_limit):
                if (changed := cost(one) + cost(other)) < now - least:
                    now, tours[a], tours[b] = changed, one, other
    return problem.plan(plan.depots, tours)
