"""Today's depots, candidate sites, and the fleets that each can maintain."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from railsite.case import Case
from railsite.case.checking.cells import clean_id
from railsite.editing.fleets import equipment_price, equipped
from railsite.editing.names import km_from, place_names, places
from railsite.editing.rows import Tables, find_row, free_name, having, put, without
from railsite.errors import InputError
from railsite.network import FleetNetworks, Network


def set_site(tables: Tables, station: str, cells: Mapping[str, Any]) -> Tables:
    """A station that is no site becomes one."""
    blank = {} if find_row(tables, "sites", station=station) else {"roads": None}
    return put(tables, "sites", {"station": station}, {**blank, **cells})


def add_place(tables: Tables, lat: float, lon: float, name: str = "") -> Tables:
    """A site away from the stations, as the last row of the sites table."""
    names, stations = place_names(tables), [row for row in tables["stations"] if row.get("station")]
    if not (name := clean_id(name)):
        nearest = stations[km_from(lat, lon, stations).argmin()]["station"]
        name = free_name(f"Near {names[nearest]}", names.values())
    return set_site(tables, free_name(name, places(tables)), {"name": name, "lat": lat, "lon": lon})


def remove_site(tables: Tables, station: str) -> Tables:
    if all(row["station"] == station for row in tables["sites"]):
        raise InputError("A plan needs at least one site. Add another before you remove this one.")
    for table in ("sites", "equipment", "deadhead"):
        tables = without(tables, table, having(station=station))
    return without(tables, "disruptions", having(station=station, event="site_down"))


def set_maintained(tables: Tables, station: str, fleets: Collection[str]) -> Tables:
    """The fleets that a depot maintains today. Another can be added at its price; without one, never."""
    for fleet, state in equipped(tables, station).items():
        key = {"station": station, "stock": fleet}
        if fleet in fleets:
            tables = put(tables, "equipment", key, {"status": "installed"})
        elif state == "yes":
            status = "available" if equipment_price(tables, station, fleet) else "impossible"
            tables = put(tables, "equipment", key, {"status": status})
    return tables


def set_possible(tables: Tables, station: str, possible: Mapping[str, bool]) -> Tables:
    """Whether the site could ever be equipped for each of these fleets."""
    for fleet, is_possible in possible.items():
        key = {"station": station, "stock": fleet}
        if is_possible == (find_row(tables, "equipment", **key).get("status") == "impossible"):
            tables = put(tables, "equipment", key, {"status": "available" if is_possible else "impossible"})
    return tables


def lines_without_depot(case: Case, tables: Tables) -> list[str]:
    """Today's lines from which no depot of today that maintains their fleet can be reached."""
    depots = case.sites.station[case.figures.sites.roads > 0].tolist()
    fleets_at = {depot: equipped(tables, case.stations.ids[depot]) for depot in depots}
    lines, networks, parts = case.lines, FleetNetworks(case), cache(Network.components)
    stranded = []
    for row in np.flatnonzero(lines.plan == 0).tolist():
        part = parts(networks.running(lines.stock[row]))
        reached = (depot for depot in depots if part[depot] == part[lines.start[row]])
        if not any(fleets_at[depot][lines.stock[row]] == "yes" for depot in reached):
            stranded.append(lines.ids[row])
    return stranded
