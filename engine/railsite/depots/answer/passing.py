"""How many of a fleet's trains come by a site anyway."""

import numpy as np

from railsite.case import Case
from railsite.case.traffic import line_traffic
from railsite.errors import InputError
from railsite.network import FleetNetworks

NEAR_KM = 15.0  # by track


def passing_share(case: Case, station: str, stock: str | None = None, line_plan: str | None = None) -> float:
    """The share of the trains that pass `station`, or end within `NEAR_KM` of it.

    Of one fleet or of all, in `line_plan` or else the first that has the fleet. Lines count by their
    planned visits, unless all give their trains a day.
    """
    lines = case.lines
    if station not in case.stations.position or line_plan not in (None, *lines.plans):
        raise InputError(f"The case has no station {station!r} or no line plan {line_plan!r}.")
    rows = np.flatnonzero([stock in (None, each) for each in lines.stock])
    plan = (
        lines.plan[rows].min(initial=len(lines.plans)) if line_plan is None else lines.plans.index(line_plan)
    )
    rows = rows[lines.plan[rows] == plan]
    trains, _ = line_traffic(case, rows)
    networks, site = FleetNetworks(case), case.stations.position[station]
    away = {name: networks.running(name).distances([site])[0] for name in {lines.stock[row] for row in rows}}
    siding = _siding_km(case, site)

    def comes_by(row: int) -> bool:
        stops, km = lines.stops(row), away[lines.stock[row]]
        if min(km[stops[0]], km[stops[-1]]) <= NEAR_KM:
            return True
        return bool((km[networks.running(lines.stock[row]).path(stops)] <= siding + 1e-9).any())

    return float(trains @ [comes_by(row) for row in rows] / trains.sum()) if trains.any() else 0.0


def _siding_km(case: Case, site: int) -> float:
    """A site on a short track of its own, as one given by coordinates is, lies beside the line it joins."""
    tracks, lines = case.tracks, case.lines
    km = tracks.km[(tracks.start == site) | (tracks.end == site)]
    is_siding = len(km) == 1 and km[0] <= NEAR_KM and site not in lines.start and site not in lines.end
    return float(km[0]) if is_siding else 0.0
