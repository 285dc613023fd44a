"""Small cases, and their optimum by trying everything. That shares no code with the model."""

import math
import random
from itertools import combinations, pairwise, permutations, product

from railsite.case import case_from_tables
from railsite.trucks import TruckOptions

POINTS = {7: (0, 0), 3: (1, 1), 12: (1, 1), 4: (9, 2), 5: (8, 7), 20: (2, 6)}
VRP = "\n".join(
    [
        "NAME : six\nDIMENSION : 6\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\nNODE_COORD_SECTION",
        *(f"{node} {x} {y}" for node, (x, y) in POINTS.items()),
        "DEMAND_SECTION\n3 4\n4 5\n5 3\n7 0\n12 2\n20 6\nDEPOT_SECTION\n7\n-1\nEOF\n",
    ]
)


def make_case(demand, tracks, sites, **site_columns):
    """`demand` is per station, `tracks` holds (from, to, km), and `sites` maps a station to its cost."""
    stations = [
        {"station": name, "lat": 52 + 0.01 * (number % 3), "lon": 5 + 0.01 * number, "demand": load}
        for number, (name, load) in enumerate(demand.items())
    ]
    rows = [
        {"station": name, "annual_cost": cost} | {key: given.get(name) for key, given in site_columns.items()}
        for name, cost in sites.items()
    ]
    links = [{"from": a, "to": b, "km": km} for a, b, km in tracks]
    return case_from_tables({"stations": stations, "tracks": links, "sites": rows}, "tiny")


def random_case(seed, yards=6, sites=4):
    rng = random.Random(seed)
    names = [f"S{number}" for number in range(yards + 2)]
    pairs = {(rng.choice(names[:number]), names[number]) for number in range(1, len(names))}
    pairs |= set(rng.sample(list(combinations(names, 2)), 5))
    tracks = [(a, b, rng.randint(1, 30)) for a, b in sorted(pairs)]
    demand = {name: rng.choice([1, 2, 3.5, 4, 6]) * (number < yards) for number, name in enumerate(names)}
    return make_case(demand, tracks, {name: rng.randint(3, 40) for name in rng.sample(names, sites)})


def options_for(seed):
    return TruckOptions(
        vehicles=3 + seed % 2,
        capacity=(12, 13.5, 40)[seed % 3],
        failure=(0.3, 0.1, 0.5, 0.0)[seed % 4],
        levels=(2, 3, 1, 2, 3)[seed % 5],
        inbound_fee=4 * (seed % 2),
        trips=1 + seed % 3,
        cost_per_km=0.5,
        solver=("highs", "gurobi")[seed % 2],
        gap=0,
        compare=False,
    )


def distances(case):
    ids = case.stations.ids
    km = {(a, b): 0 if a == b else math.inf for a, b in product(ids, ids)}
    for a, b, length in zip(case.tracks.start, case.tracks.end, case.tracks.km, strict=True):
        km[ids[a], ids[b]] = km[ids[b], ids[a]] = length
    for via, a, b in product(ids, repeat=3):
        km[a, b] = min(km[a, b], km[a, via] + km[via, b])
    return km


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for place, group in enumerate(rest):
            yield [*rest[:place], (items[0], *group), *rest[place + 1 :]]


def optimum(case, options, capacity, *, direct=False):
    ids, km, q = case.stations.ids, distances(case), options.failure
    demand = {name: load for name, load in zip(ids, case.stations.demand, strict=True) if load}
    sites = dict(zip((ids[at] for at in case.sites.station), case.sites.annual_cost, strict=True))
    splits = [
        split
        for split in partitions(list(demand))
        if (len(split) == len(demand) if direct else len(split) <= options.vehicles)
        and all(sum(map(demand.get, group)) <= capacity for group in split)
    ]

    def expected(order, depots):
        trips = sorted(sum(km[leg] for leg in pairwise((depot, *order, depot))) for depot in depots)
        costs = [options.trips * (options.cost_per_km * trip + options.inbound_fee) for trip in trips]
        return sum((1 - q) * q**rank * costs[rank] for rank in range(options.levels))

    best, groups = math.inf, {group for split in splits for group in split}
    for size in range(options.levels, len(sites) + 1):
        for depots in combinations(sites, size):
            fixed = sum(sites[d] if options.depot_cost is None else options.depot_cost for d in depots)
            cost = {group: min(expected(order, depots) for order in permutations(group)) for group in groups}
            best = min([best, *(fixed + sum(map(cost.get, split)) for split in splits)])
    return best
