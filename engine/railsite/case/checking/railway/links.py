"""Joins the sites that are not stations to the tracks, and doubts the links that look wrong."""

import numpy as np

from railsite.case.checking.cells import Cells
from railsite.case.model import Case
from railsite.case.railway.joining import Joiner, Link
from railsite.case.reading.raw import quoted
from railsite.wording import listing

_FAR_KM = 5
_TOO_FAR_KM = 100


def join_sites(case: Case, station_count: int, cells: Cells) -> Case:
    """The stations from `station_count` on are such sites."""
    rows = np.flatnonzero(case.sites.station >= station_count).tolist()
    if not len(case.tracks.km):
        cells.report(rows[0], "lat", "There is no track to join the site to.", "Fill in the tracks table.")
        return case
    joiner, links = Joiner(case), []
    for row in rows:
        station = int(case.sites.station[row])
        lat, lon, name = case.stations.lat[station], case.stations.lon[station], case.stations.names[station]
        links.append(link := joiner.nearest(station, lat, lon))
        message = f"{quoted(name)} lies {link.km:,.0f} km from the nearest track, {_ends(case, link)}."
        if link.km > _TOO_FAR_KM:
            is_swapped = abs(lon) <= 90 and joiner.nearest(station, lon, lat).km < link.km / 4
            remedy = f"Latitude and longitude look swapped: write lat {lon:g} and lon {lat:g}."
            cells.report(
                row, "lat", message, remedy if is_swapped else "Correct lat and lon, or add the track to it."
            )
        elif link.km > _FAR_KM:
            remedy = (
                "It was joined by a straight spur, at no cost. Check lat and lon, or add the track to it."
            )
            cells.warn(row, "lat", message, remedy)
    joined = joiner.joined(links)
    _warn_of_fleets_kept_out(case, joined, dict(zip(rows, links, strict=True)), cells)
    return joined


def _ends(case: Case, link: Link) -> str:
    return " – ".join(case.stations.names[end[link.track]] for end in (case.tracks.start, case.tracks.end))


def _warn_of_fleets_kept_out(case: Case, joined: Case, links: dict[int, Link], cells: Cells) -> None:
    """The nearest track may be a tramway or an unwired branch that happens to pass the depot."""
    from railsite.network import FleetNetworks

    networks, lines, kept_out = FleetNetworks(joined), joined.lines, {row: list[str]() for row in links}
    for stock in dict.fromkeys(lines.stock):
        part = networks.running(stock).components()
        served = set(part[lines.start[np.array(lines.stock) == stock]].tolist())
        for row, link in links.items():
            if part[link.station] not in served:
                kept_out[row].append(stock)
    for row, link in links.items():
        needs = " and ".join(filter(None, (case.tracks.power[link.track], case.tracks.gauge[link.track])))
        if kept_out[row] and needs:
            message = (
                f"The site was joined to the track {_ends(case, link)} ({needs}), "
                f"where {listing(kept_out[row])} cannot reach it without being towed."
            )
            cells.warn(
                row, "lat", message, "If another track serves it, add the site and its link to the network."
            )
