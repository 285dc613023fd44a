"""The case in which one of today's depots can get no more room, and no more equipment."""

import numpy as np

from railsite.case import Case, case_from_tables, case_to_tables
from railsite.depots import DepotResult
from railsite.errors import InputError, NoPlanError


def improved_depots(plan: DepotResult) -> set[str]:
    """Today's depots that the plan enlarges or equips."""
    equipped = {depot.station for depot in plan.depots if depot.equipment_cost}
    return {
        action.station
        for action in plan.actions
        if action.action == "enlarge" or (action.action == "keep" and action.station in equipped)
    }


def with_depot_unchanged(plan: DepotResult, station: str) -> Case:
    """Raises `NoPlanError` if that leaves a fleet with nowhere to go."""
    case, problem, terms = plan.case, plan.replay.problem, plan.terms
    site, tables = problem.site_ids.index(station), case_to_tables(case)
    today = problem.sizes.size[site, problem.sizes.existing[site]].item()
    tables["sites"][problem.sizes.row[site]] |= {terms.land_column: today, terms.least_column: None}
    if barred := [problem.service.fleets[fleet] for fleet in np.flatnonzero(problem.service.for_sale[site])]:
        rows = tables.get("equipment", [])
        tables["equipment"] = [row for row in rows if row["station"] != station or row["stock"] not in barred]
        tables["equipment"] += [
            {"station": station, "stock": name, "status": "impossible"} for name in barred
        ]
    try:
        return case_from_tables(tables, case.name)
    except InputError as error:
        raise NoPlanError(" ".join(each.message for each in error.problems)) from None
