"""The ways that the layer brings and the case did not have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from railsite.case.model import Case
from railsite.importers.tracks.fitting.matching import Match
from railsite.importers.tracks.tracing.railway import Railway, Track, length
from railsite.network import Network

_STATIONS_TRIED = 3  # beyond each end of a new track
_LEAST_SAVING_KM, _LEAST_SAVING = 1.0, 0.05


@dataclass(frozen=True, eq=False)
class Bypass:
    """Two stations, the layer's way between them, and the case's own."""

    start: int
    end: int
    way: list[Track]
    old_km: float  # infinite if the case has no way
    old_rows: list[int]

    @property
    def saving_km(self) -> float:
        return self.old_km - length(self.way) / 1000

    @property
    def is_shortcut(self) -> bool:
        return self.saving_km >= max(_LEAST_SAVING_KM, _LEAST_SAVING * length(self.way) / 1000)


def new_tracks(case: Case, railway: Railway, matches: Sequence[Match]) -> dict[Track, Bypass | None]:
    """Each track that none of the case's runs along, with the nearby journey that it shortens most.

    None where it only leads to a station that had no track.
    """
    used = {track for match in matches if not match.kept_for for track in match.way}
    has_track = {*case.tracks.start.tolist(), *case.tracks.end.tolist()}
    found: dict[Track, Bypass | None] = dict.fromkeys(track for track in railway.tracks if track not in used)
    network = Network(case)
    for track in found if has_track else ():
        sides = [_stations_beyond(railway, node, track, has_track) for node in (track.start, track.end)]
        options = []
        for (a, before), (b, after) in product(*sides):
            if a != b and not set(before) & set(after):
                way = [*reversed(before), track, *after]
                old_km = float(network.distances([a])[0, b])
                options.append((length(way) / max(old_km, 0.001), length(way), a, b, old_km, way))
        if options:
            *_, a, b, old_km, way = min(options, key=lambda option: option[:2])
            rows = network.tracks_along(network.path((a, b))) if np.isfinite(old_km) else []
            found[track] = Bypass(a, b, way, old_km, rows)
    return found


def shortened_tracks(case: Case, matches: Sequence[Match]) -> list[Bypass]:
    """The case's own tracks that the layer makes shorter, as a planned straightening would."""
    tracks = case.tracks
    found = [
        Bypass(int(tracks.start[row]), int(tracks.end[row]), match.way, float(tracks.km[row]), [row])
        for row, match in enumerate(matches)
        if not match.kept_for
    ]
    return [one for one in found if one.is_shortcut]


def _stations_beyond(
    railway: Railway, node: int, track: Track, stations: set[int]
) -> list[tuple[int, list[Track]]]:
    """The first `stations` from `node` on, each with the way there."""
    reached = railway.ways_from(node, np.inf, lambda other: other is not track, stops=stations)
    return list(islice(((end, way()) for end, way in reached if end in stations), _STATIONS_TRIED))
