"""Joins sites that are given by coordinates to the nearest track, by a junction and a spur."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Floats, Ints
from railsite.case.geometry import KM_PER_DEGREE, line_text, straight_km
from railsite.case.model import Case, Disruptions, Stations, Tracks

_SAME_JUNCTION_KM = 0.2
_SHORTEST_SPUR_KM = 0.01
_SPUR_KM_A_MINUTE = 0.5
_BY_LENGTH = ("km", "minutes", "exposure")
_TRAFFIC = ("passengers", "freight", "transit", "industry", "exposure")


@dataclass(frozen=True)
class Link:
    """Where a site meets the tracks."""

    station: int
    track: int
    share: float  # of the track's length, from its start
    km: float  # of the spur


def with_stations(
    stations: Stations, ids: Sequence[str], names: Sequence[str], lat: ArrayLike, lon: ArrayLike
) -> Stations:
    return Stations(
        (*stations.ids, *ids),
        (*stations.names, *names),
        np.append(stations.lat, lat),
        np.append(stations.lon, lon),
        np.append(stations.interchange_capacity, [np.inf] * len(ids)),
        np.append(stations.demand, [0.0] * len(ids)),
    )


class Joiner:
    """For a case with at least one track."""

    def __init__(self, case: Case) -> None:
        from railsite.network.courses import Courses  # spares other cases shapely's import

        self._case = case
        self._courses = list(map(Courses(case).of_track, range(len(case.tracks.km))))
        pieces = [len(course) - 1 for course in self._courses]
        self._track = np.repeat(np.arange(len(pieces)), pieces)
        self._from = np.vstack([course[:-1] for course in self._courses])
        self._to = np.vstack([course[1:] for course in self._courses])

    def _offsets(self, lat: float, lon: float) -> tuple[Floats, Floats]:
        """By straight piece of track: how far along it the nearest point is, and how many km away."""
        flat = np.array([np.cos(np.radians(lat)), 1]) * KM_PER_DEGREE
        start, step = (self._from - (lon, lat)) * flat, (self._to - self._from) * flat
        along = np.clip(-(start * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-30), 0, 1)
        return along, np.hypot(*(start + along[:, None] * step).T)

    def tracks_within(self, km: float, lat: float, lon: float) -> Ints:
        return np.unique(self._track[self._offsets(lat, lon)[1] <= km])

    def nearest(self, station: int, lat: float, lon: float) -> Link:
        along, away = self._offsets(lat, lon)
        piece = int(away.argmin())
        track = int(self._track[piece])
        shares = self._shares(track)
        share = np.interp(
            piece - np.searchsorted(self._track, track) + along[piece], range(len(shares)), shares
        )
        x, y = self._from[piece] + along[piece] * (self._to[piece] - self._from[piece])
        return Link(station, track, float(share), float(straight_km(lat, lon, y, x)))

    def _shares(self, track: int) -> Floats:
        """Of the track's length, up to each point of its course."""
        lon, lat = self._courses[track].T
        run = np.append(0, (straight_km(lat[:-1], lon[:-1], lat[1:], lon[1:]) + 1e-9).cumsum())
        return np.asarray(run / run[-1])

    def _stretch(self, track: int, low: float, high: float) -> Floats:
        shares = self._shares(track)
        kept = [low, *shares[(shares > low) & (shares < high)], high]
        return np.column_stack([np.interp(kept, shares, values) for values in self._courses[track].T])

    def joined(self, links: Sequence[Link]) -> Case:
        case = self._case
        stations, old = case.stations, case.tracks
        rows = [{name: values[row] for name, values in vars(old).items()} for row in range(len(old.km))]
        on_track = defaultdict(list)
        for link in sorted(links, key=lambda link: link.share):
            on_track[link.track].append(link)
        first_piece_ends = {}
        for track, own in on_track.items():
            whole = rows[track]
            stops = {0.0: int(whole["start"]), 1.0: int(whole["end"])}
            for link in own:
                share = min(stops, key=lambda share: abs(share - link.share))
                if abs(share - link.share) * whole["km"] > _SAME_JUNCTION_KM:
                    share, stops[link.share] = link.share, len(stations.ids)
                    stations = _with_junction(stations, link.station, self._stretch(track, share, 1)[0])
                rows.append(_spur(whole, stops[share], link))
            pieces = [
                whole
                | {"start": stops[low], "end": stops[high]}
                | {name: whole[name] * (high - low) for name in _BY_LENGTH}
                | {"geometry": whole["geometry"] and line_text(self._stretch(track, low, high))}
                for low, high in pairwise(sorted(stops))
            ]
            rows[track] = pieces[0]
            rows += pieces[1:]
            first_piece_ends[frozenset((stops[0], stops[1]))] = stops[0], stops[sorted(stops)[1]]
        columns: dict[str, Any] = {
            name: (tuple if isinstance(values, tuple) else np.array)([row[name] for row in rows])
            for name, values in vars(old).items()
        }
        events = case.disruptions and _on_pieces(case.disruptions, first_piece_ends)
        return replace(case, stations=stations, tracks=Tracks(**columns), disruptions=events)


def _with_junction(stations: Stations, site: int, point: Floats) -> Stations:
    keys = (f"{stations.ids[site]} junction{f' {number}' if number else ''}" for number in count())
    key = next(key for key in keys if key not in stations.position)
    lon, lat = np.round(point, 6)
    return with_stations(stations, [key], [f"Junction for {stations.names[site]}"], lat, lon)


def _spur(track: dict[str, Any], junction: int, link: Link) -> dict[str, Any]:
    """Built with the depot, it suits every fleet that reaches the junction. It carries no traffic."""
    km = max(round(link.km, 3), _SHORTEST_SPUR_KM)
    minutes = np.nan if np.isnan(track["minutes"]) else km / _SPUR_KM_A_MINUTE
    own = {"start": junction, "end": link.station, "km": km, "minutes": minutes}
    return (
        track
        | own
        | {name: 0 * track[name] for name in _TRAFFIC}
        | dict.fromkeys(("power", "gauge", "geometry"), "")
    )


def _on_pieces(events: Disruptions, first_piece_ends: dict[frozenset[int], tuple[int, int]]) -> Disruptions:
    """A track that was split is down when its first piece is."""
    pairs = zip(events.station.tolist(), events.to.tolist(), strict=True)
    station, to = np.array([first_piece_ends.get(frozenset(pair), pair) for pair in pairs]).T
    return replace(events, station=station, to=to)
