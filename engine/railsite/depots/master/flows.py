"""The rows that conserve visits and limit interchanges, shared by the routing LP and the master."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem.instance import Scenario
from railsite.solver import Model


@dataclass(frozen=True, eq=False)
class FlowRows:
    """The caller adds each source's ways to a depot to `balance`, and charges for `leaving`."""

    balance: Ints
    leaving: Ints  # by spoke: visits that leave the line at the hub; each is one interchange
    joining: Ints  # by spoke: visits that join the line at the hub
    station_limit: Ints  # -1 where there is no limit
    budget_limit: Ints

    def interchange_prices(self, cost: float, duals: Floats) -> Floats:
        """By station with hubs: the `cost` of an interchange, plus the duals of the limits on it."""
        fees = np.append(np.maximum(-duals, 0), 0)
        return np.asarray(cost + fees[self.budget_limit[0]] + fees[self.station_limit])


def add_limits(model: Model, limit: Floats) -> Ints:
    rows = np.full(len(limit), -1, dtype=np.int64)
    finite = np.isfinite(limit)
    rows[finite] = model.add_rows(int(finite.sum()), upper=limit[finite])
    return rows


def add_flow_rows(model: Model, scenario: Scenario) -> FlowRows:
    balance = model.add_rows(len(scenario.visits), lower=scenario.visits, upper=scenario.visits)
    hubs = model.add_rows(len(scenario.hub_station), lower=0, upper=0)
    leaving, joining = model.add_variables((2, len(scenario.spoke_line)))
    for rows in (balance[scenario.spoke_line], hubs[scenario.spoke_hub]):
        model.add_terms(rows, leaving)
        model.add_terms(rows, joining, -1)
    station_limit = add_limits(model, scenario.interchange_capacity)
    model.add_terms(station_limit[scenario.hub_station[scenario.spoke_hub]], leaving)
    budget_limit = add_limits(model, np.array([scenario.interchange_budget]))
    model.add_terms(budget_limit, leaving)
    return FlowRows(balance, leaving, joining, station_limit, budget_limit)
