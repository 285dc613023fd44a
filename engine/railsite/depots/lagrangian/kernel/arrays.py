"""The arrays of the Lagrangian relaxation. The stages are the scenarios, and then now as the last."""

from typing import NamedTuple

import numpy as np

from railsite.arrays import Bools, Floats, Ints


class Network(NamedTuple):
    """Scenarios, padded to one size with sources that have no visits and hubs that lead nowhere."""

    visits: Floats  # [scenario, source]
    work: Floats  # of one visit
    fleet: np.ndarray
    direct: Floats  # [scenario, site, source]: the cost without interchanges
    source_hubs: np.ndarray  # [scenario, source, 2]; the last hub stands for none
    hub_direct: Floats  # [scenario, hub, site]: the least `direct` of the hub's lines
    hub_links: Ints  # [scenario, link, 2]: hubs that share a line
    hub_station: Ints
    station_limit: Floats  # [scenario, station]; the last station stands for the interchange budget
    capacity: Floats  # [site, level]
    interchange_cost: float


class Costs(NamedTuple):
    level: Floats  # [site, level], now
    equipment: Floats  # [site, fleet], now
    opening: Floats  # [scenario, site, level]
    growing: Floats  # growing from one level to a higher costs the difference of these
    closing: Floats
    later_equipment: Floats  # [scenario, site, fleet]
    recovery: bool


class Node(NamedTuple):
    """What a node of the search tree allows. Its rows are totals over the sites, of at most 1 a site."""

    levels: Bools  # [stage, site, level]
    may_equip: Bools  # [stage, site, fleet]: buy it now, or use it in a scenario
    must_equip: Bools  # if the depot is open
    amount: Floats  # [row, site, level]
    equipment_amount: Floats  # [row, site, fleet]; it only counts now
    least: Floats  # [stage, row]; minus infinity where the row does not apply


class Multipliers(NamedTuple):
    """With their letters in docs/depot-algorithms.md."""

    weight: Floats  # w, by stage; those of the scenarios add up to 1, and now has 1
    visit: Floats  # λ [scenario, source]
    station: Floats  # μ [scenario, station]
    equipment: Floats  # φ [scenario, site, fleet]
    row: Floats  # θ [stage, row]


class Choices(NamedTuple):
    """What the subproblems choose, in shares."""

    levels: Floats  # [stage, site, level]
    equipped: Floats  # [stage, site, fleet]


class Values(NamedTuple):
    """What the subproblems cost at the last multipliers."""

    knapsack: Floats  # [scenario, site, level later]: minus what the depot earns from visits
    later: Floats  # the same, with the rows' multipliers and the node's restrictions
    after_move: Floats  # [scenario, site, level now]: with the best move from there
    reduced_cost: Floats  # [site, level]: what each level now adds to the bound
    equipment_reduced_cost: Floats  # [site, fleet]: likewise for buying it at an open depot
    site: Floats  # each site's part of the bound
    margin: Floats  # by site: by how much it prefers to stay closed, in every stage
    is_fresh: Bools  # by site: whether `knapsack` is up to date
    constant: Floats  # by stage: the part of its bound that no choice and no row changes
    second_stage: Floats  # by stage: a scenario's bound under the levels chosen now


class RoutingScratch(NamedTuple):
    hub_cost: Floats  # [scenario, hub, site]: by the cheapest chain of interchanges
    hub_next: Ints  # the next hub on that chain, or -1
    sharing: Ints  # [scenario, site, fleet]: how many of its first sources share the price of its equipment
    packed: np.ndarray  # [scenario, site, place]: the sources that earn something, the best first
    packed_count: Ints  # [scenario, site]
    sources: np.ndarray
    rates: Floats  # [2, source]
    buckets: Ints
    by_fleet: Floats  # [fleet, 3]
    by_hub: Floats
    unserved: Floats  # by source: the share of its visits
    interchanges: Floats  # by station


class NewtonScratch(NamedTuple):
    gradient: Floats  # [stage, column]
    within: Floats  # [stage, column, column]: the covariance of the totals, given the levels now
    between: Floats  # [pair, stage, column]: how each undecided (site, level) now shifts the totals
    vectors: Floats  # [6, stage, column]
    radius: Floats  # by stage: of the trust region, in temperatures
    last_slope: Floats  # by stage: the slope along its last step, before it
    by_level: Floats


class Scales(NamedTuple):
    """The sizes of a case's numbers."""

    work_price: float  # the least scale of a visit's multiplier, per unit of work
    cost_scale: float  # the scale of differences between scenarios; infinite where their weights are fixed


def blank_choices(network: Network, costs: Costs) -> Choices:
    stages = len(network.visits) + 1
    return Choices(np.zeros((stages, *costs.level.shape)), np.zeros((stages, *costs.equipment.shape)))


def blank_values(network: Network, costs: Costs) -> Values:
    count, (sites, levels) = len(network.visits), costs.level.shape
    knapsack, later, after_move = np.zeros((3, count, sites, levels))
    reduced = np.zeros(costs.level.shape), np.zeros(costs.equipment.shape)
    by_site, by_stage = (np.zeros(sites), np.zeros(sites)), (np.zeros(count + 1), np.zeros(count + 1))
    return Values._make([knapsack, later, after_move, *reduced, *by_site, np.zeros(sites, bool), *by_stage])


def routing_scratch(network: Network, costs: Costs) -> RoutingScratch:
    (count, sites, sources), fleets = network.direct.shape, costs.equipment.shape[1]
    return RoutingScratch(
        np.empty(network.hub_direct.shape),
        np.empty(network.hub_direct.shape, np.int64),
        np.empty((count, sites, fleets), np.int64),
        np.empty((count, sites, sources), np.uint32),
        np.zeros((count, sites), np.int64),
        np.empty(sources, np.uint32),
        np.empty((2, sources)),
        np.empty(sources + 2, np.int64),
        np.empty((fleets, 3)),
        np.empty(network.hub_station.shape[1]),
        np.empty(sources),
        np.empty(network.station_limit.shape[1]),
    )


def newton_scratch(node: Node) -> NewtonScratch:
    (stages, sites, levels), rows = node.levels.shape, len(node.amount) + 1
    shapes = (
        (stages, rows),
        (stages, rows, rows),
        (sites * levels, stages, rows),
        (6, stages, rows),
        stages,
        stages,
        levels,
    )
    return NewtonScratch._make(map(np.zeros, shapes))


def example_arguments() -> tuple[object, ...]:
    """Of the types that the kernel is compiled for."""

    def arrays(*axes: int, kind: type = float) -> list[np.ndarray]:
        return [np.zeros((1,) * count, kind) for count in axes]

    (fleet, hubs), (links, station) = arrays(2, 3, kind=np.uint32), arrays(3, 2, kind=np.int64)
    network = Network._make(
        [*arrays(2, 2), fleet, *arrays(3), hubs, *arrays(3), links, station, *arrays(2, 2), 0.0]
    )
    costs = Costs._make([*arrays(2, 2, 3, 3, 3, 3), True])
    node = Node(*arrays(3, 3, 3, kind=bool), *arrays(3, 3, 2))
    duals, choices = Multipliers(*arrays(1, 2, 2, 3, 2)), blank_choices(network, costs)
    working = blank_values(network, costs), routing_scratch(network, costs), newton_scratch(node)
    return (
        network,
        costs,
        node,
        duals,
        duals,
        choices,
        choices,
        *working,
        Scales(0.0, 0.0),
        np.zeros(1),
        0,
        0,
        0.0,
    )
