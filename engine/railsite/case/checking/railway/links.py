"""Joins the sites that are not stations to the tracks, and doubts the links that look wrong."""

import numpy as np

from railsite.arrays import Bools, Ints
from railsite.case.checking.cells import Cells
from railsite.case.model import Case
from railsite.case.railway.joining import Joiner, Link
from railsite.case.reading.raw import quoted
from railsite.errors import InputProblem

_NEARLY_AS_NEAR_KM = 1
_FAR_KM = 5
_TOO_FAR_KM = 100


def join_sites(case: Case, station_count: int, cells: Cells) -> tuple[Case, list[InputProblem]]:
    """The stations from `station_count` on are such sites. Also gives the warnings of a wrong track."""
    rows = np.flatnonzero(case.sites.station >= station_count).tolist()
    if not len(case.tracks.km):
        cells.report(rows[0], "lat", "There is no track to join the site to.", "Fill in the tracks table.")
        return case, []
    joiner, links = Joiner(case), []
    for row in rows:
        station = int(case.sites.station[row])
        lat, lon, name = case.stations.lat[station], case.stations.lon[station], case.stations.names[station]
        links.append(link := joiner.nearest(station, lat, lon))
        message = f"{quoted(name)} lies {link.km:,.0f} km from the nearest track, {_ends(case, link.track)}."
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
    served, warned = _served(joined), len(cells.findings.warnings)
    for row, link in zip(rows, links, strict=True):
        place = case.stations.lat[link.station], case.stations.lon[link.station]
        if doubt := _wrong_track(
            case, link, joiner.tracks_within(link.km + _NEARLY_AS_NEAR_KM, *place), served
        ):
            cells.warn(
                row,
                "lat",
                doubt,
                "Move it nearer to the track that serves it, or add its link to the network.",
            )
    return joined, cells.findings.warnings[warned:]


def _ends(case: Case, track: int) -> str:
    return " – ".join(case.stations.names[end[track]] for end in (case.tracks.start, case.tracks.end))


def _served(case: Case) -> dict[str, Bools]:
    """By fleet and station: whether it can get there from one of its lines."""
    from railsite.network import FleetNetworks

    networks, lines, served = FleetNetworks(case), case.lines, {}
    for stock in dict.fromkeys(lines.stock):
        part = networks.running(stock).components()
        served[stock] = np.isin(part, part[lines.start[np.array(lines.stock) == stock]])
    return served


def _wrong_track(case: Case, link: Link, near: Ints, served: dict[str, Bools]) -> str:
    """The nearest track may be a tramway or an unwired branch that happens to pass the depot."""
    from railsite.network import closed_tracks

    joined_to = f"The site was joined to the nearest track, {_ends(case, link.track)}"
    kept_out = [stock for stock, reaches in served.items() if not reaches[link.station]]
    for stock in kept_out:
        if len(usable := near[served[stock][case.tracks.start[near]] & ~closed_tracks(case, stock)[near]]):
            other = _ends(case, usable[0])
            return f"{joined_to}, where {stock} cannot reach it. It could by {other}, about as near."
    return f"{joined_to}, where no fleet can reach it." if served and len(kept_out) == len(served) else ""
