"""Says what the new tracks changed, and where the layer fell short."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from railsite.case.from_tables import Doubt
from railsite.case.geometry import straight_km
from railsite.case.model import Case
from railsite.errors import InputError, InputProblem
from railsite.importers.tracks.fitting.matching import Match, Reason
from railsite.importers.tracks.reading.attributes import Rails
from railsite.importers.tracks.tracing.railway import length
from railsite.importers.tracks.tracing.thinning import NODES_PER_STATION
from railsite.importers.tracks.tracing.trace import Tracing
from railsite.money import count
from railsite.wording import listed

CHANGED_MOST = "Changed most"
_LARGEST_CHANGES = 8
_NOTICEABLE = 0.01
_WHY_KEPT = {
    "no_way": "the layer has no way between the stations",
    "far_longer": "the layer's way is far longer",
    "unsuited": "the layer's power or gauge would stop a fleet that runs there",
}


@dataclass(frozen=True)
class TrackChange:
    """One of the case's own tracks. Stations are ids."""

    start: str
    end: str
    name: str
    old_km: float
    layer_km: float | None  # None where the layer has no way
    kept_for: Reason | None  # None if the layer's way has replaced it

    @property
    def change_km(self) -> float:
        return 0.0 if self.kept_for or self.layer_km is None else self.layer_km - self.old_km


def track_changes(case: Case, matches: Sequence[Match]) -> tuple[TrackChange, ...]:
    """The largest change first."""
    ids, names, tracks = case.stations.ids, case.stations.names, case.tracks
    changes = [
        TrackChange(
            ids[a],
            ids[b],
            f"{names[a]} – {names[b]}",
            km,
            round(length(match.way) / 1000, 2) if match.way else None,
            match.kept_for,
        )
        for a, b, km, match in zip(tracks.start, tracks.end, tracks.km.tolist(), matches, strict=True)
    ]
    return tuple(sorted(changes, key=lambda change: -abs(change.change_km)))


def change_notes(old: Case, new: Case, changes: Sequence[TrackChange], added_km: float) -> list[str]:
    kept = sum(change.kept_for is not None for change in changes)
    notes = [
        f"Tracks from the layer: {count(len(new.tracks.km) - kept, 'track')} and "
        f"{count(len(new.stations.ids) - len(old.stations.ids), 'junction')} replace "
        f"{len(changes) - kept:,} of the case's {count(len(changes), 'track')}. "
        f"The network had {old.tracks.km.sum():,.0f} km, and now has {new.tracks.km.sum():,.0f}."
    ]
    if added_km >= 1 and changes:
        notes[0] += f" Of these, {added_km:,.0f} km are ways between its stations that the case did not have."
    if largest := [change for change in changes[:_LARGEST_CHANGES] if abs(change.change_km) >= 0.1]:
        each = (f"{one.name} from {one.old_km:,.1f} to {one.layer_km:,.1f} km" for one in largest)
        notes.append(f"{CHANGED_MOST}: {'; '.join(each)}.")
    return notes


def tracing_doubts(case: Case, tracing: Tracing, changes: Sequence[TrackChange]) -> list[Doubt]:
    doubts, railway = [], tracing.railway
    if guesses := tracing.guesses:
        text = (
            "Lines meet at these stations with no link drawn nearby, so it is a guess that a train can pass "
            f"from one to the other: {listed(case.stations.names[station] for station in guesses)}."
        )
        doubts.append(Doubt(text, tuple(case.stations.ids[station] for station in guesses)))
    if off := [station for station in range(railway.stations) if not railway.at(station)]:
        kept = sum(change.kept_for == "off_layer" for change in changes)
        text = (
            f"Off the layer, so the case's own tracks are kept there ({count(len(off), 'station')}, "
            f"{count(kept, 'track')}): {listed(case.stations.names[station] for station in off)}."
            f"{_reach_hint(tracing)}"
        )
        doubts.append(Doubt(text, tuple(case.stations.ids[station] for station in off)))
    for reason, why in _WHY_KEPT.items():
        if found := [change for change in changes if change.kept_for == reason]:
            each = (
                f"{one.name} ({one.old_km:,.1f} km against {one.layer_km:,.1f})"
                if reason == "far_longer"
                else one.name
                for one in found
            )
            text = f"Kept {count(len(found), 'track')} of the case, as {why}: {listed(each, 8)}."
            doubts.append(Doubt(text, tuple(dict.fromkeys(s for one in found for s in (one.start, one.end)))))
    if tracing.growth > _NOTICEABLE:
        text = (
            f"To stay within {NODES_PER_STATION} nodes per station, the lines that save least were left out. "
            f"That makes some distances up to {tracing.growth:.0%} longer. More stations would keep them."
        )
        doubts.append(Doubt(text))
    return doubts


def _reach_hint(tracing: Tracing) -> str:
    if not (away := tracing.out_of_reach):
        return ""
    reach = 100 * math.ceil(max(away.values()) / 100)
    return (
        f" If the layer is coarse, tie stations from further away: --station-reach {reach} "
        f"would bring {count(len(away), 'more station')} to a line."
    )


def elsewhere(case: Case, rails: Rails, reach: float, tracing: Tracing | None) -> InputError:
    """The error for a layer on which no two stations are joined."""
    lon, lat = np.nanmedian(shapely.bounds(rails.lines)[:, :2], axis=0)
    stations = case.stations
    message = "The layer joins no two of the case's stations."
    remedy = "Check that it is of the same country, and that its coordinate system is stated rightly."
    if np.isfinite(lon + lat):
        away = straight_km(stations.lat, stations.lon, lat, lon).min()
        message += (
            f" Its lines lie around {_place(lat, lon)}, and the stations around "
            f"{_place(np.median(stations.lat), np.median(stations.lon))}."
        )
        if straight_km(stations.lat, stations.lon, lon, lat).min() < away / 10:
            remedy = "Its latitude and longitude look swapped: export it again with longitude first."
        elif away < 50:
            remedy += f" A station must lie within {reach:,.0f} m of a line (--station-reach)."
    remedy += _reach_hint(tracing) if tracing else ""
    return InputError(InputProblem(" ".join([message, *rails.doubts]), remedy))


def _place(lat: float, lon: float) -> str:
    return f"{abs(lat):.1f}° {'N' if lat >= 0 else 'S'} {abs(lon):.1f}° {'E' if lon >= 0 else 'W'}"
