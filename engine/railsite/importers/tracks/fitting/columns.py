"""Carries the columns of the case's own tracks over to the new ones that they run along."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from railsite.case.model import Case
from railsite.case.words import NO_WIRES
from railsite.importers.tracks.fitting.matching import Match
from railsite.importers.tracks.fitting.shortcuts import new_tracks
from railsite.importers.tracks.reading.attributes import Rails
from railsite.importers.tracks.reading.systems import NARROW
from railsite.importers.tracks.tracing.collapse import side_by_side
from railsite.importers.tracks.tracing.railway import Track, length
from railsite.importers.tracks.tracing.trace import Tracing
from railsite.money import count

# For a new way of which nothing is known. A blank would suit every fleet.
UNCONFIRMED = {"power": NO_WIRES, "gauge": "unconfirmed"}
_UNTAGGED_M = 1000  # a bridge or a station may lack its line's words
_TRAFFIC = ("passengers", "freight", "transit")  # adds up where old tracks share a new one
_SURROUNDINGS = ("industry", "road_access")


class Columns:
    def __init__(self, case: Case, tracing: Tracing, matches: Sequence[Match], rails: Rails) -> None:
        self._old, self._origins = case.tracks, tracing.origins
        self._fleet_power = " ".join(case.fleets.power).split() if case.fleets else []
        self.new = new_tracks(case, tracing.railway, matches)
        self._rows: dict[Track, list[int]] = defaultdict(list)
        self._fleet_rows: dict[Track, list[int]] = defaultdict(list)
        self._metres = np.array([length(match.way) for match in matches])
        for row, match in enumerate(matches):
            for track in () if match.kept_for else match.way:
                self._rows[track].append(row)
            for track in match.fleet_ways:
                self._fleet_rows[track].append(row)
        timed = np.isfinite(self._old.minutes) & (self._old.km > 0)
        self._pace = np.median(self._old.minutes[timed] / self._old.km[timed]) if timed.any() else np.nan
        self.closed = {name: self._unconfirmed(name, getattr(rails, name)) for name in UNCONFIRMED}

    def notes(self) -> list[str]:
        names = ("minutes", *_TRAFFIC, *_SURROUNDINGS, "exposure")
        carried = [name for name in names if np.isfinite(getattr(self._old, name)).any()]
        note = f"Carried over from the old tracks: {', '.join(carried)}."
        if self.new:
            note += f" Where none ran ({count(len(self.new), 'track')}): the usual speed and no traffic."
        return [note] * bool(carried)

    def of(self, track: Track) -> dict[str, Any]:
        old, rows = self._old, self._rows[track]
        if rows:
            share = track.metres / self._metres[rows]
            numbers = {name: _total(getattr(old, name)[rows]) for name in _TRAFFIC}
            numbers |= {"minutes": _mean(old.minutes[rows] * share)}
            numbers |= {"exposure": _total(old.exposure[rows] * share)}
        else:
            given = [name for name in (*_TRAFFIC, "exposure") if np.isfinite(getattr(old, name)).any()]
            numbers = dict.fromkeys(given, 0.0) | {"minutes": self._pace * track.metres / 1000}
        around = rows or (bypass.old_rows if (bypass := self.new[track]) else [])
        numbers |= {name: _mean(getattr(old, name)[around]) for name in _SURROUNDINGS}
        rounded = {name: float(f"{value:.6g}") for name, value in numbers.items()}
        return rounded | {name: "; ".join(self._words(track, name).split()) for name in UNCONFIRMED}

    def _words(self, track: Track, name: str) -> str:
        if track in self.closed[name]:
            return UNCONFIRMED[name]
        users = [getattr(self._old, name)[row] for row in self._rows[track] + self._fleet_rows[track]]
        own, inherited = str(getattr(track, name)), side_by_side(users) if all(users) else ""
        if inherited and NO_WIRES in self._fleet_power and NO_WIRES in users and inherited != NO_WIRES:
            inherited += f" {NO_WIRES}"  # for a fleet that keeps to unwired track
        if own == NARROW:  # the case may know how narrow
            return " ".join(word for word in inherited.split() if track.takes(("", word))) or own
        return own or inherited

    def _unconfirmed(self, name: str, of_lines: list[str]) -> set[Track]:
        """The new ways whose power or gauge the layer does not give, on a railway where that is known."""
        is_blank = np.array(of_lines) == ""
        if not any(getattr(self._old, name)) and set(of_lines) <= {"", NARROW}:
            return set()
        found = set()
        for track, bypass in self.new.items():
            if bypass and not self._fleet_rows[track] and getattr(track, name) != NO_WIRES:
                lines, metres = self._origins.along(track)
                if not getattr(track, name) or metres[is_blank[lines]].sum() > _UNTAGGED_M:
                    found.add(track)
        return found


def _total(values: np.ndarray) -> float:
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan


def _mean(values: np.ndarray) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan
