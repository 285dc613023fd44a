"""One scenario of a plan, in a planner's terms: depots changed, flows, interchanges and the cost split."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from railsite.arrays import Ints
from railsite.case import Case
from railsite.depots.costing.recovery import Recovery
from railsite.depots.costing.routing import Routing
from railsite.depots.problem.instance import Problem, Scenario
from railsite.network.traffic import TrackTraffic

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class CostSplit:
    """Money per year. Recovery is negative where closing saves more than building costs."""

    depots: float
    recovery: float
    planned_running: float
    unplanned_running: float
    interchanges: float

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))


@dataclass(frozen=True)
class DepotUse:
    """`action` is kept, opened, upgraded or closed. Capacity and workload are in planned visits a year."""

    station: str
    name: str
    action: str
    capacity_before: float
    capacity: float
    planned_visits: float
    unplanned_visits: float
    workload: float
    utilisation: float
    recovery_cost: float


@dataclass(frozen=True)
class Flow:
    """Visits a year that run empty from a line to a depot. `kind` is planned or unplanned."""

    line: str
    kind: str
    depot: str
    visits: float
    cost: float


@dataclass(frozen=True)
class Interchange:
    station: str
    from_line: str
    to_line: str
    visits: float


@dataclass(frozen=True, eq=False)
class ScenarioDetail:
    """`is_best` is false when time ran out before this recovery was proven the cheapest."""

    name: str
    line_plan: str
    upgrade_factor: float
    open_factor: float
    close_factor: float
    interchange_budget: float
    split: CostSplit
    is_best: bool
    depots: tuple[DepotUse, ...]
    flows: tuple[Flow, ...] = field(repr=False)
    interchanges: tuple[Interchange, ...] = field(repr=False)
    _case: Case = field(repr=False)

    @property
    def cost(self) -> float:
        return self.split.total

    def depots_table(self) -> pd.DataFrame:
        return table_of(DepotUse, self.depots)

    def flows_table(self) -> pd.DataFrame:
        return table_of(Flow, self.flows)

    def interchanges_table(self) -> pd.DataFrame:
        return table_of(Interchange, self.interchanges)

    def track_flows(self) -> pd.DataFrame:
        """A row per row of the tracks table: the planned and unplanned visits that run empty over it."""
        import pandas as pd

        case, lines = self._case, self._case.lines
        in_plan = np.flatnonzero(lines.plan == lines.plans.index(self.line_plan))
        stops = {lines.ids[row]: (lines.start[row], *lines.via[row], lines.end[row]) for row in in_plan}
        planned, unplanned = TrackTraffic(case), TrackTraffic(case)
        for flow in self.flows:
            add = planned.add_from_nearer_end if flow.kind == "planned" else unplanned.add_from_anywhere
            add(stops[flow.line], case.stations.position[flow.depot], flow.visits)
        ids = np.array(case.stations.ids, dtype=object)
        ends = {"from": ids[case.tracks.start], "to": ids[case.tracks.end]}
        return pd.DataFrame(
            {**ends, "km": case.tracks.km, "planned": planned.totals(), "unplanned": unplanned.totals()}
        )


def table_of(kind: type, rows: tuple[Any, ...]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame([asdict(row) for row in rows], columns=[column.name for column in fields(kind)])


def describe_scenario(problem: Problem, index: int, plan: Ints, recovery: Recovery) -> ScenarioDetail:
    case, scenario, routing, unit = (
        problem.case,
        problem.scenario(index),
        recovery.routing,
        problem.money_unit,
    )
    assert routing is not None
    line_ids = [case.lines.ids[row] for row in scenario.line]
    depot_ids = [case.stations.ids[station] for station in problem.sizes.station]
    unplanned = routing.source >= scenario.lines
    cost = routing.visits * scenario.cost[routing.source, routing.site] * unit
    rows = zip(
        scenario.source_line[routing.source],
        unplanned,
        routing.site,
        routing.visits.tolist(),
        cost.tolist(),
        strict=True,
    )
    flows = tuple(
        Flow(line_ids[line], "unplanned" if failed else "planned", depot_ids[site], visits, price)
        for line, failed, site, visits, price in rows
    )
    depots = tuple(_depot_uses(problem, scenario, plan, recovery.levels, routing))
    split = CostSplit(
        depots=float(problem.sizes.cost_of(plan).sum()) * unit,
        recovery=float(sum(depot.recovery_cost for depot in depots)),
        planned_running=float(cost[~unplanned].sum()),
        unplanned_running=float(cost[unplanned].sum()),
        interchanges=float(routing.leaving.sum()) * scenario.interchange_cost * unit,
    )
    upgrade, opening, closing = scenario.factors.tolist()
    return ScenarioDetail(
        problem.scenarios.names[index],
        case.lines.plans[problem.scenarios.plan[index]],
        upgrade,
        opening,
        closing,
        scenario.interchange_budget,
        split,
        recovery.is_best,
        depots,
        flows,
        tuple(_interchanges(case, scenario, routing, line_ids)),
        case,
    )


def _depot_uses(
    problem: Problem, scenario: Scenario, plan: Ints, levels: Ints, routing: Routing
) -> Iterator[DepotUse]:
    sizes, stations = problem.sizes, problem.case.stations
    visits = np.zeros((sizes.count, 2))
    np.add.at(visits, (routing.site, (routing.source >= scenario.lines).astype(int)), routing.visits)
    move_cost = sizes.move_parts(plan, levels) @ scenario.factors * problem.money_unit
    for site in np.flatnonzero((plan > 0) | (levels > 0)):
        before, after = float(sizes.capacity[site, plan[site]]), float(sizes.capacity[site, levels[site]])
        changed = "opened" if not plan[site] else "upgraded" if levels[site] else "closed"
        workload = float(visits[site] @ problem.weights)
        yield DepotUse(
            stations.ids[sizes.station[site]],
            stations.names[sizes.station[site]],
            "kept" if plan[site] == levels[site] else changed,
            before,
            after,
            float(visits[site, 0]),
            float(visits[site, 1]),
            workload,
            min(workload / after, 1.0) if after else 0.0,
            float(move_cost[site]) + 0.0,
        )


def _interchanges(
    case: Case, scenario: Scenario, routing: Routing, line_ids: list[str]
) -> Iterator[Interchange]:
    """Pair the visits that leave lines at each hub with those that join other lines there."""
    net = routing.leaving - routing.joining
    for hub in np.unique(scenario.spoke_hub[net > 1e-9]):
        station = case.stations.ids[scenario.gate_station[scenario.hub_gate[hub]]]
        spokes = np.flatnonzero(scenario.spoke_hub == hub)
        for giver in spokes[net[spokes] > 0]:
            for taker in spokes[net[spokes] < 0]:
                visits = float(min(net[giver], -net[taker]))
                net[giver], net[taker] = net[giver] - visits, net[taker] + visits
                if visits > 1e-9:
                    giving, taking = scenario.spoke_line[[giver, taker]]
                    yield Interchange(station, line_ids[giving], line_ids[taking], visits)
