"""Puts a list of depots, candidates or ruled-out sites into the tables."""

import re
from dataclasses import replace
from typing import Literal

from railsite.case.reading.raw import nearest, quoted
from railsite.editing.fleets import fleet_names
from railsite.editing.names import find_place, folded, km_from, place_names, places
from railsite.editing.rows import Tables, find_row
from railsite.editing.site_list import Listed, SiteList
from railsite.editing.sites import add_place, set_maintained, set_possible, set_site
from railsite.errors import InputError, InputProblem

Kind = Literal["depot", "candidate", "ruled out"]
_SAME_PLACE_KM = 1.0
_FAR_KM = 50.0


def add_listed(tables: Tables, listed: SiteList, kind: Kind) -> tuple[Tables, list[str]]:
    """All of the list or none of it. Also returns what a person should know of how it was read."""
    notes, problems, names = list(listed.notes), [], place_names(tables)
    rows: dict[str, int] = {}
    for site in listed.sites:
        try:
            tables, station = _locate(tables, names, site, notes)
            if rows.setdefault(station, site.row) != site.row:
                raise InputError(f"Row {rows[station]} has {quoted(site.name)} too. Remove one.")
            if station in names and "lat" not in site.cells and _is_guess(site.name, station, names[station]):
                notes.append(f"{site.name} was taken to be {names[station]}.")
            tables = _describe(tables, station, site, kind)
        except InputError as error:
            problems += [replace(problem, row=site.row) for problem in error.problems]
    if problems:
        raise InputError(problems)
    return tables, notes


def _is_guess(typed: str, station: str, name: str) -> bool:
    return typed != station and folded(typed) != folded(name)


def _locate(tables: Tables, names: dict[str, str], site: Listed, notes: list[str]) -> tuple[Tables, str]:
    """Coordinates count for more than a name, unless they are those of the station of that name."""
    given = site.cells.get("station")
    if "lat" not in site.cells:
        return tables, given if given in names else find_place(names, given or site.name)
    lat, lon, known = site.cells["lat"], site.cells["lon"], places(tables)
    if km_from(lat, lon, known.values()).min() > _FAR_KM >= km_from(lon, lat, known.values()).min():
        message = f"The latitude and longitude of {quoted(site.name)} seem swapped."
        raise InputError(InputProblem(message, "Give the latitude first."))
    namesakes = [key for key, row in known.items() if folded(row.get("name") or key) == folded(site.name)]
    for key in namesakes:
        if not find_row(tables, "stations", station=key):
            if (km := km_from(lat, lon, [known[key]])[0]) > _SAME_PLACE_KM:
                notes.append(f"There was a site {site.name} already, which has moved by {km:,.0f} km.")
            return set_site(tables, key, {"lat": lat, "lon": lon}), key
    for key in namesakes:
        if km_from(lat, lon, [known[key]])[0] <= _SAME_PLACE_KM:
            return tables, key
    tables = add_place(tables, lat, lon, site.name)
    return tables, tables["sites"][-1]["station"]


def _describe(tables: Tables, station: str, site: Listed, kind: Kind) -> Tables:
    cells = {column: cell for column, cell in site.cells.items() if column not in ("station", "lat", "lon")}
    before = find_row(tables, "sites", station=station)
    if kind == "depot" and not (cells.get("roads") or before.get("roads")):
        remedy = "Give its roads, or add it as a candidate."
        raise InputError(InputProblem(f"The depot {quoted(site.name)} has no roads.", remedy))
    if kind != "depot" and (roads := cells.pop("roads", None)) and kind == "candidate":
        cells.setdefault("max_roads", roads)
    if kind == "ruled out":
        cells["status"] = "forbidden"
    elif before.get("status") == "forbidden":
        cells.setdefault("status", "candidate")
    tables = set_site(tables, station, cells)
    if not site.fleets:
        return tables
    fleets = _fleets_named(tables, site.fleets)
    if kind == "depot":
        return set_maintained(tables, station, fleets)
    return set_possible(tables, station, {fleet: fleet in fleets for fleet in fleet_names(tables)})


def _fleets_named(tables: Tables, text: str) -> set[str]:
    known = {folded(fleet): fleet for fleet in fleet_names(tables)}
    if folded(text) == "all" and "all" not in known:
        return set(known.values())
    found = set()
    for part in filter(str.strip, re.split("[,;]", text)):
        for word in [part] if folded(part) in known else re.split(r"[/+&]| and ", part):
            if folded(word) not in known:
                close = nearest(word.strip(), known.values())
                remedy = (
                    f"Did you mean {close}?" if close else f"The fleets are: {', '.join(known.values())}."
                )
                raise InputError(InputProblem(f"There is no fleet {quoted(word.strip())}.", remedy))
            found.add(known[folded(word)])
    return found
