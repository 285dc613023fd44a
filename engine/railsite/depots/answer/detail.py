"""One scenario of a plan, in a planner's terms: depots changed, flows, interchanges and the cost split."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from railsite.case import Case
from railsite.depots.terms import Terms, terms_of
from railsite.network import FleetNetworks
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
    equipment: float = 0.0  # bought now; what is bought later is part of `recovery`

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))


@dataclass(frozen=True)
class DepotUse:
    """`action` is kept, opened, upgraded or closed. Capacity and workload are in the case's own unit.

    `capital` is spent in the scenario, with its surcharge. `units` is how many units' planned visits it does.
    """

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
    roads_before: int = 0
    roads: int = 0
    capital: float = 0.0
    units: float = 0.0
    empty_km: float = 0.0

    @property
    def size_before(self) -> float:
        return self.roads_before or self.capacity_before

    @property
    def size(self) -> float:
        return self.roads or self.capacity


@dataclass(frozen=True)
class Flow:
    """Visits a year that run empty from a line to a depot. `kind` is planned or unplanned."""

    line: str
    kind: str
    depot: str
    visits: float
    cost: float
    stock: str = ""  # the line's fleet in this scenario
    hours: float = 0.0
    empty_km: float = 0.0


@dataclass(frozen=True)
class FleetUse:
    """A fleet that a depot is equipped for. `equipment` is installed, not needed, bought or bought later."""

    station: str
    name: str
    stock: str
    equipment: str
    planned_visits: float
    unplanned_visits: float
    annual_cost: float
    units: float = 0.0
    hours: float = 0.0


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
    fleets: tuple[FleetUse, ...] = field(default=(), repr=False)  # empty unless the case describes its fleets

    @property
    def cost(self) -> float:
        return self.split.total

    def depots_table(self) -> pd.DataFrame:
        return table_of(DepotUse, self.depots, terms_of(self._case))

    def flows_table(self) -> pd.DataFrame:
        return table_of(Flow, self.flows, terms_of(self._case))

    def fleets_table(self) -> pd.DataFrame:
        return table_of(FleetUse, self.fleets, terms_of(self._case))

    def interchanges_table(self) -> pd.DataFrame:
        return table_of(Interchange, self.interchanges)

    def track_flows(self, stock: str | None = None) -> pd.DataFrame:
        """A row per row of the tracks table: the visits that run empty over it, of one fleet or of all."""
        import pandas as pd

        case, lines, networks = self._case, self._case.lines, FleetNetworks(self._case)
        in_plan = np.flatnonzero(lines.plan == lines.plans.index(self.line_plan))
        row_of = {lines.ids[row]: row for row in in_plan}
        planned, unplanned = TrackTraffic(case), TrackTraffic(case)
        for flow in (flow for flow in self.flows if stock in (None, flow.stock)):
            row, depot = row_of[flow.line], case.stations.position[flow.depot]
            stops, running = (
                lines.stops(row),
                networks.running(lines.stock[row]),
            )
            if flow.kind == "planned":
                planned.add_from_nearer_end(running, stops, depot, flow.visits)
            else:
                unplanned.add_from_anywhere(
                    running, networks.towing(lines.stock[row]), stops, depot, flow.visits
                )
        ids = np.array(case.stations.ids, dtype=object)
        ends = {"from": ids[case.tracks.start], "to": ids[case.tracks.end]}
        return pd.DataFrame(
            {**ends, "km": case.tracks.km, "planned": planned.totals(), "unplanned": unplanned.totals()}
        )

    def to_record(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if name != "_case"}
        rows = {name: [list(vars(row).values()) for row in plain[name]] for name in _ROWS}
        budget = self.interchange_budget if self.interchange_budget < np.inf else None
        return plain | rows | {"split": asdict(self.split), "interchange_budget": budget}

    @classmethod
    def from_record(cls, case: Case, record: Mapping[str, Any]) -> ScenarioDetail:
        values = {**record, "split": CostSplit(**record["split"]), "_case": case}
        values |= {name: tuple(kind(*row) for row in record[name]) for name, kind in _ROWS.items()}
        if record["interchange_budget"] is None:
            values["interchange_budget"] = np.inf
        return cls(**values)


_ROWS: dict[str, Any] = {"depots": DepotUse, "flows": Flow, "interchanges": Interchange, "fleets": FleetUse}


def table_of(kind: type, rows: tuple[Any, ...], terms: Terms | None = None) -> pd.DataFrame:
    """With `terms`, only the columns that mean something in those terms."""
    import pandas as pd

    columns = terms.columns(kind) if terms else [column.name for column in fields(kind)]
    return pd.DataFrame([vars(row) for row in rows], columns=columns)
