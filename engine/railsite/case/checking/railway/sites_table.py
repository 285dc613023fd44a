"""Reads the sites, with their roads and prices. One that is not a station is added to the stations."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from railsite.arrays import Ints
from railsite.case.checking.cells import Cells, clean_id
from railsite.case.checking.register import Register, with_leading_zeros
from railsite.case.checking.site_tables import read_status
from railsite.case.geometry import straight_km
from railsite.case.model import Case, Sites, Stations
from railsite.case.railway.joining import with_stations
from railsite.case.railway.written import WrittenSites
from railsite.case.reading.raw import BadCell, quoted

_SAME_PLACE_KM = 2


def read_sites(
    cells: Cells, known: Register, stations: Stations
) -> tuple[Stations, Sites, WrittenSites, Ints]:
    """The stations with the sites among them, the sites without their figures, and the roads required."""
    numbers = {column.name: cells.numbers(column.name) for column in fields(WrittenSites)[2:]}
    written = WrittenSites(tuple(cells.texts("station")), tuple(cells.texts("name")), **numbers)
    stations, station = _places(cells, written, known, stations)
    status = read_status(cells, station, stations.names, "roads")
    required = np.nan_to_num(cells.numbers("required_roads")).astype(np.int64)
    unset = np.zeros(cells.size)
    sites = Sites(station, unset, status, unset, cells.numbers("relief_cost"), unset, unset, unset)
    return stations, sites, written, required


def _places(
    cells: Cells, written: WrittenSites, known: Register, stations: Stations
) -> tuple[Stations, Ints]:
    station = np.full(cells.size, -1, dtype=np.int64)
    added: dict[str, int] = {}  # by id, the first row that has it
    for row, (key, name) in enumerate(zip(written.station, written.name, strict=True)):
        lat, lon = written.lat[row], written.lon[row]
        is_placed = bool(np.isfinite(lat + lon))
        if is_placed and (key or name) and with_leading_zeros(key, known.position) not in known.position:
            own = key or (f"{name} site" if clean_id(name) in known.position else clean_id(name))
            station[row] = station[added[own]] if own in added else len(stations.ids) + len(added)
            added.setdefault(own, row)
            continue
        try:
            station[row] = place = known.find(key) if key else _named(name, stations)
        except BadCell as error:
            _report_unplaced(cells, row, written, *error.args)
            continue
        if (
            place >= 0
            and (km := straight_km(lat, lon, stations.lat[place], stations.lon[place])) > _SAME_PLACE_KM
        ):
            message = f"The site is at its station, and not {km:,.0f} km away at its own lat and lon."
            cells.warn(row, "lat", message, "To use them, give the site a code of its own.")
    rows = list(added.values())
    names = [written.name[row] or key for key, row in added.items()]
    return with_stations(stations, list(added), names, written.lat[rows], written.lon[rows]), station


def _named(name: str, stations: Stations) -> int:
    if stations.names.count(name) == 1:
        return stations.names.index(name)
    if name in stations.position:
        return stations.position[name]
    raise BadCell(f"No one station is called {quoted(name)}.", "Give its code under station.")


def _report_unplaced(cells: Cells, row: int, written: WrittenSites, message: str, remedy: str) -> None:
    if cells.has_problem_in(row):
        return
    blank = [column for column in ("lat", "lon") if np.isnan(getattr(written, column)[row])]
    if not written.station[row] and not written.name[row]:
        cells.report(row, "station", "The cell is empty.", "Give a station, or a name with lat and lon.")
    elif len(blank) == 1:
        cells.report(row, blank[0], "The cell is empty.", "A site that is not a station needs lat and lon.")
    else:
        cells.report(row, "station", message, f"{remedy} For a site elsewhere, give its lat and lon.")


def check_roads(case: Case, cells: Cells) -> None:
    assert case.written is not None
    site, most_written = case.figures.sites, case.written.sites.max_roads
    for row, least in enumerate(case.figures.required_roads(case.sites).tolist()):
        roads, most, is_forbidden = (
            site.roads[row],
            site.max_roads[row],
            case.sites.status[row] == "forbidden",
        )
        if most_written[row] < roads:
            message = f"max_roads ({most_written[row]:.0f}) is below today's {roads}, so none is added."
            cells.warn(row, "max_roads", message, f"It counts today's too: write {roads} if no more fit.")
        if least and is_forbidden:
            message = "A forbidden site cannot be made to have a depot."
            cells.report(row, "required_roads", message, "Clear required_roads, or change the status.")
        elif least > most:
            message = f"required_roads ({least}) is above max_roads ({most})."
            cells.report(row, "required_roads", message, "Lower the one or raise the other.")
        elif not roads and most < site.min_roads[row] and not is_forbidden:
            message = f"No depot fits here: max_roads is {most}, and min_roads {site.min_roads[row]}."
            cells.warn(row, "max_roads", message, "Raise it, or leave it blank if you do not know.")
