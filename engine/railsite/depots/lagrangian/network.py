"""Lays some scenarios of a problem out as the arrays that the kernel reads."""

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.lagrangian.kernel.arrays import Costs, Network
from railsite.depots.problem.instance import Problem, Scenario
from railsite.progress import Monitor, Stopped

_UNAFFORDABLE = 1e5  # times its price now: what equipment costs where it cannot be bought later


def _padded(parts: Sequence[np.ndarray], fill: float, spare: int = 0) -> np.ndarray:
    padded = np.full((len(parts), max(map(len, parts)) + spare, *parts[0].shape[1:]), fill, parts[0].dtype)
    for row, part in zip(padded, parts, strict=True):
        row[: len(part)] = part
    return padded


def _source_hubs(scenario: Scenario) -> Ints:
    hubs = np.full((len(scenario.visits), 2), -1, dtype=np.int64)
    hubs[scenario.spoke_line, 1 * (np.diff(scenario.spoke_line, prepend=-1) == 0)] = scenario.spoke_hub
    return hubs


def _hub_direct(scenario: Scenario) -> Floats:
    order = np.argsort(scenario.spoke_hub, kind="stable")
    starts = np.flatnonzero(np.diff(scenario.spoke_hub[order], prepend=-1))
    return np.minimum.reduceat(scenario.cost[scenario.spoke_line[order]], starts)


def _hub_links(hubs: Ints) -> Ints:
    one, other = hubs[hubs[:, 1] >= 0].T
    keys = np.unique(np.append(one * len(hubs) + other, other * len(hubs) + one))
    return np.column_stack(np.divmod(keys, len(hubs)))


def network_of(problem: Problem, indices: Sequence[int], monitor: Monitor) -> Network:
    scenarios = [problem.scenario(index) for index in indices if not monitor.should_stop()]
    if monitor.should_stop():
        raise Stopped
    hubs = list(map(_source_hubs, scenarios))
    hub_station = _padded([s.hub_station for s in scenarios], 0, spare=1)
    station_limit = _padded([s.interchange_capacity for s in scenarios], np.inf, spare=1)
    station_limit[:, -1] = [s.interchange_budget for s in scenarios]
    # No scenario needs more interchanges than this, so it can stand in for "no limit".
    most = np.array([[s.visits.sum() * s.lines + 1] for s in scenarios])
    visits, none = _padded([s.visits for s in scenarios], 0), hub_station.shape[1] - 1
    direct, source_hubs = _padded([s.cost for s in scenarios], np.inf), _padded(hubs, -1)
    direct[visits == 0], source_hubs[(source_hubs < 0) | (visits == 0)[:, :, None]] = np.inf, none
    return Network(
        visits,
        np.maximum(_padded([s.weight for s in scenarios], 1), 1e-12),
        _padded([s.fleet for s in scenarios], 0).astype(np.uint32),
        direct.transpose(0, 2, 1).copy(),
        source_hubs.astype(np.uint32),
        _padded(list(map(_hub_direct, scenarios)), np.inf, spare=1),
        _padded(list(map(_hub_links, hubs)), none),
        hub_station,
        np.minimum(station_limit, most),
        problem.sizes.capacity.copy(),
        float(problem.interchange_cost),
    )


def costs_of(problem: Problem, indices: Sequence[int]) -> Costs:
    factors, price = problem.scenarios.factors[list(indices)], problem.service.sale_price
    opening, growing, closing = np.empty((3, len(factors), *problem.sizes.cost.shape))
    for place, moves in enumerate(map(problem.move_costs, factors)):
        opening[place], growing[place], closing[place] = moves[:, 0], moves[:, 1], moves[:, :, 0]
    later = np.array([problem.later_price(upgrade) for upgrade in factors[:, 0]])
    return Costs(
        problem.sizes.cost.copy(),
        price.copy(),
        opening,
        np.nan_to_num(growing, posinf=0),
        closing,
        np.minimum(later, _UNAFFORDABLE * price),
        bool(problem.recovery),
    )
