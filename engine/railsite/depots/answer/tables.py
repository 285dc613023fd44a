"""A depot result as data for other programs: tables, JSON and GIS features."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from railsite.depots.answer.depot import Depot, Equipment
from railsite.depots.answer.detail import table_of
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.answer.today import Shortage
from railsite.results import Feature

if TYPE_CHECKING:
    import pandas as pd

    from railsite.depots.answer.outlook import Outlook
    from railsite.depots.answer.result import DepotResult


def all_tables(result: DepotResult) -> dict[str, pd.DataFrame]:
    import pandas as pd

    terms, worst = result.terms, result.worst
    tables = {"Actions": result.actions_table()} if result.has_existing_depots else {}
    tables |= {"Depots": result.depots_table(), "Cost split": result.cost_table()}
    if result.assumed:
        tables["Assumed figures"] = pd.DataFrame(
            {
                "figure": each.typical.label,
                "assumed": each.typical.text,
                "applies_to": "all" if each.everywhere else ", ".join(each.names),
                "setting": each.setting,
            }
            for each in result.assumed
        )
    if result.has_fleets:
        tables["Equipment"] = table_of(Equipment, result.equipment, terms)
        tables["Fleets in the worst scenario"] = worst.fleets_table()
    if result.has_existing_depots:
        tables["Room in today's depots"] = table_of(Shortage, result.shortages, terms)
    if changes := result.later_changes():
        tables["Later changes"] = table_of(LaterChange, changes)
    return tables | {
        "Depots in the worst scenario": worst.depots_table(),
        "Flows in the worst scenario": worst.flows_table(),
        "Interchanges, worst scenario": worst.interchanges_table(),
        "Scenarios": result.scenarios_table(),
    }


def depots_table(result: DepotResult) -> pd.DataFrame:
    table = table_of(Depot, result.depots, result.terms)
    if not result.has_fleets:
        return table.drop(columns=["fleets", "equipment_cost"])
    return table.assign(fleets=[", ".join(depot.fleets) for depot in result.depots])


def scenarios_table(result: DepotResult, outlook: Outlook) -> pd.DataFrame:
    import pandas as pd

    problem = result.replay.problem
    scenarios = problem.scenarios
    columns = {
        "scenario": scenarios.names,
        "line_plan": list(result.line_plans.values()),
        "cost": outlook.costs,
        "cost_is": np.where(outlook.is_exact, "exact", "upper bound"),
        "probability": scenarios.probability,
        "workload": problem.workload.sum(axis=1),
        **dict(zip(("upgrade_factor", "open_factor", "close_factor"), scenarios.factors.T, strict=True)),
        "interchange_budget": np.where(np.isinf(budget := scenarios.interchange_budget), np.nan, budget),
    }
    return pd.DataFrame(result.terms.only(columns))


def _depot_rows(result: DepotResult) -> list[dict[str, Any]]:
    action = {each.station: each.action for each in result.actions}
    rows = [
        result.terms.row(depot) | {"fleets": list(depot.fleets), "action": action[depot.station]}
        for depot in result.depots
    ]
    unused = () if result.has_fleets or result.has_existing_depots else ("fleets", "equipment_cost")
    return [{key: value for key, value in row.items() if key not in unused} for row in rows]


def features(result: DepotResult) -> list[Feature]:
    row_of = result.terms.row
    found = [
        Feature(
            "depots",
            (row["station"],),
            row | ({"fleets": ", ".join(row["fleets"])} if "fleets" in row else {}),
        )
        for row in _depot_rows(result)
    ]
    closed = (action for action in result.actions if action.action == "close")
    found += [Feature("closed_depots", (action.station,), row_of(action)) for action in closed]
    changed = (use for use in result.worst.depots if use.action != "kept")
    found += [Feature("worst_scenario_changes", (use.station,), row_of(use)) for use in changed]
    for start, end, _, planned, unplanned in result.worst.track_flows().itertuples(index=False):
        if planned or unplanned:
            visits = {"planned_visits": planned, "unplanned_visits": unplanned}
            found.append(Feature("worst_scenario_flows", (start, end), visits))
    return found


def summary(result: DepotResult) -> dict[str, Any]:
    terms = result.terms
    record = {
        **result.info.summary(),
        "objective": result.options.objective,
        "recovery": result.options.recovery,
        "plan_given": result.options.plan is not None,
        "currency": terms.symbol.strip(),
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "facility_cost": result.facility_cost,
        "cost_split": asdict(result.split),
        "worst_scenario": result.worst_scenario,
        "scenarios": result.scenario_count,
        "depots": _depot_rows(result),
        "actions": [terms.row(action) for action in result.actions],
        "baseline": result.baseline and asdict(result.baseline),
        **terms.only({"capital": result.capital}),
        **terms.assumed_summary(),
    }
    if result.has_existing_depots:
        record |= {
            "saving": result.saving and dict(zip(("least", "most"), result.saving, strict=True)),
            "no_baseline_reason": result.no_baseline_reason or None,
            "shortages": [terms.row(shortage) for shortage in result.shortages],
        }
    return record
