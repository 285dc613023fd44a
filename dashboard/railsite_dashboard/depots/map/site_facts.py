"""What there is to say about one site, for its tooltip and its card."""

from collections import defaultdict

import pandas as pd

from railsite.case import Case
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.detail import DepotUse
from railsite.depots.answer.today import Action
from railsite_dashboard.depots.map.flows import LEAST_VISITS
from railsite_dashboard.kit import text

SITE_KINDS = {"required": "Required site", "forbidden": "Ruled out", "candidate": "Candidate site"}


def site_as_given(case: Case, station: str) -> list[str]:
    """What the sites table says."""
    sites = case.sites
    row = sites.station.tolist().index(case.stations.position[station])
    facts = [SITE_KINDS[sites.status[row]]]
    if today := sites.existing_capacity[row]:
        depot = f"A depot today, for {text.count(today, 'visit')} a year"
        facts = [depot] if sites.status[row] == "candidate" else [depot, *facts]
    if least := sites.min_capacity[row]:
        facts.append(f"Must have a depot for at least {text.count(least, 'visit')} a year")
    if (most := sites.max_capacity[row]) < float("inf"):
        facts.append(f"Land for at most {text.count(most, 'visit')} a year")
    return facts


def _now(action: Action, symbol: str) -> str:
    size = f"{text.count(action.capacity, 'visit')}, at {text.per_year(action.annual_cost, symbol)}"
    return {
        "keep": f"Keep as it is: {size}",
        "enlarge": f"Enlarge from {text.number(action.capacity_today)} to {size}",
        "close": f"Close now; today it takes {text.count(action.capacity_today, 'visit')} a year",
        "build": f"Build for {size}",
    }[action.action]


def _in_scenario(use: DepotUse, symbol: str) -> list[str]:
    if use.action == "closed":
        return [f"Closed later, saving {text.per_year(-use.recovery_cost, symbol)}"]
    facts = []
    if use.action != "kept":
        size, cost = text.count(use.capacity, "visit"), text.per_year(use.recovery_cost, symbol)
        facts.append(f"{use.action.capitalize()} later for {size}, at {cost} more")
    visits = f"{text.number(use.planned_visits)} planned and {text.number(use.unplanned_visits)} unplanned"
    return [*facts, f"{visits} visits a year use {text.percent(use.utilisation)} of it"]


def depot_facts(result: DepotResult, detail: ScenarioDetail | None) -> dict[str, list[str]]:
    """By station, for every depot of today, of the plan or of the scenario."""
    symbol = text.currency(result.case)
    facts = defaultdict(list, {action.station: [_now(action, symbol)] for action in result.actions})
    for use in detail.depots if detail else ():
        facts[use.station] += _in_scenario(use, symbol)
    for depot in result.depots if result.has_fleets else ():
        price = f", at {text.per_year(depot.equipment_cost, symbol)}" if depot.equipment_cost else ""
        facts[depot.station].append(f"Equipped for {', '.join(depot.fleets) or 'no fleet yet'}{price}")
    later = defaultdict(list)
    for fleet in detail.fleets if detail else ():
        if fleet.equipment == "bought later":
            later[fleet.station].append(fleet.stock)
    for station, fleets in later.items():
        facts[station].append(f"Equipped later for {', '.join(fleets)}")
    return dict(facts)


def lines_served(detail: ScenarioDetail, station: str) -> pd.DataFrame:
    """A row per line that sends trains to this depot, the busiest first."""
    visits: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for flow in detail.flows:
        if flow.depot == station and flow.visits >= LEAST_VISITS:
            visits[flow.line, flow.stock][flow.kind == "unplanned"] += flow.visits
    rows = [(*line, *counts) for line, counts in sorted(visits.items(), key=lambda item: -sum(item[1]))]
    return pd.DataFrame(rows, columns=["line", "stock", "planned_visits", "unplanned_visits"])
