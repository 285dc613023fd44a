"""What there is to say about one site, for its tooltip and its card."""

from collections import defaultdict
from functools import lru_cache

import pandas as pd

from railsite.case import Case
from railsite.case.railway.assumed import assumed
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.detail import DepotUse
from railsite.depots.answer.today import Action
from railsite.depots.terms import Terms, terms_of
from railsite_dashboard.depots.map.flows import LEAST_VISITS
from railsite_dashboard.kit import text

SITE_KINDS = {"required": "Required site", "forbidden": "Ruled out", "candidate": "Candidate site"}

_assumed = lru_cache(maxsize=4)(assumed)  # asked for every site of a map


def site_as_given(case: Case, station: str) -> list[str]:
    """What the sites table says."""
    sites, terms = case.sites, terms_of(case)
    row = sites.station.tolist().index(case.stations.position[station])

    def size(capacity: float) -> str:
        return terms.size(terms.size_at(row, capacity))

    facts = [SITE_KINDS[sites.status[row]]]
    if today := sites.existing_capacity[row]:
        depot = f"A depot today, of {size(today)}"
        facts = [depot] if sites.status[row] == "candidate" else [depot, *facts]
    if least := sites.min_capacity[row]:
        facts.append(f"Must have a depot of at least {size(least)}")
    if (most := sites.max_capacity[row]) < float("inf"):
        facts.append(f"Land for at most {size(most)}{_assumed_mark(case, 'max_roads', row)}")
    return facts


def _assumed_mark(case: Case, setting: str, row: int) -> str:
    return " (assumed)" * any(each.setting == setting and row in each.rows for each in _assumed(case))


def _now(action: Action, terms: Terms) -> list[str]:
    size = f"{terms.size(action.size)}, at {text.per_year(action.annual_cost, terms.symbol)}"
    now = {
        "keep": f"Keep as it is: {size}",
        "enlarge": f"Enlarge from {text.number(action.size_today)} to {size}",
        "close": f"Close now; today it has {terms.size(action.size_today)}",
        "build": f"Build for {size}",
    }[action.action]
    return [now, *[f"Capital: {text.money(action.capital, terms.symbol)}"] * bool(action.capital)]


def _in_scenario(use: DepotUse, terms: Terms) -> list[str]:
    cost = text.per_year(abs(use.recovery_cost), terms.symbol)
    if use.action == "closed":
        return [f"Closed later, {'saving' if use.recovery_cost <= 0 else 'costing'} {cost}"]
    change = f"{use.action.capitalize()} later to {terms.size(use.size)}, at {cost} more"
    return [*[change] * (use.action != "kept"), *terms.describe_use(use)]


def state_facts(case: Case, detail: ScenarioDetail) -> dict[str, list[str]]:
    """By station, for the depots of one year of a roadmap."""
    terms, facts = terms_of(case), {}
    for use in detail.depots:
        today = f"{terms.size(use.size_before) if use.size_before else 'no depot'} today"
        now = terms.size(use.size) if use.size else "Closed"
        facts[use.station] = [f"{now}, as today" if use.action == "kept" else f"{now}; {today}"]
        facts[use.station] += terms.describe_use(use) if use.size else []
        if fleets := [each.stock for each in detail.fleets if each.station == use.station]:
            facts[use.station].append(f"Equipped for {', '.join(fleets)}")
    return facts


def depot_facts(result: DepotResult, detail: ScenarioDetail | None) -> dict[str, list[str]]:
    """By station, for every depot of today, of the plan or of the scenario."""
    terms, symbol = result.terms, result.terms.symbol
    facts = defaultdict(list, {action.station: _now(action, terms) for action in result.actions})
    for use in detail.depots if detail else ():
        facts[use.station] += _in_scenario(use, terms)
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
