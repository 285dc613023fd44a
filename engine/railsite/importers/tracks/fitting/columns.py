"""Carries the columns of the case's own tracks over to the new ones that they run along."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from railsite.case.model import Case
from railsite.case.words import NO_WIRES
from railsite.importers.tracks.fitting.matching import Match
from railsite.importers.tracks.tracing.railway import Railway, Track, length
from railsite.network import Network

_TRAFFIC = ("passengers", "freight", "transit")  # adds up where old tracks share a new one
_SURROUNDINGS = ("industry", "road_access")


class Columns:
    def __init__(self, case: Case, railway: Railway, matches: Sequence[Match]) -> None:
        self._old, self._railway, self._network = case.tracks, railway, Network(case)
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

    def is_new(self, track: Track) -> bool:
        """Whether none of the case's own tracks runs along it."""
        return not self._rows[track]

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
        around = rows or self._old_way_around(track)
        numbers |= {name: _mean(getattr(old, name)[around]) for name in _SURROUNDINGS}
        if users := rows + self._fleet_rows[track]:
            power, gauge = (_any_of([words[row] for row in users]) for words in (old.power, old.gauge))
        else:
            # A short cut must not let a fleet through that could not make the journey before.
            power = _all_of([old.power[row] for row in around], NO_WIRES)
            gauge = _all_of([old.gauge[row] for row in around], old.gauge[around[0]] if around else "")
        rounded = {name: float(f"{value:.6g}") for name, value in numbers.items()}
        return rounded | {"power": track.power or power, "gauge": track.gauge or gauge}

    def _old_way_around(self, track: Track) -> list[int]:
        """The case's own tracks between the stations nearest to each end."""
        ends = [self._station_beyond(node, track) for node in (track.start, track.end)]
        if ends[0] == ends[1]:
            return list(np.flatnonzero((self._old.start == ends[0]) | (self._old.end == ends[0])).tolist())
        return self._network.tracks_along(self._network.path(ends))

    def _station_beyond(self, node: int, track: Track) -> int:
        reached = [node]
        for here in reached:
            if here < self._railway.stations:
                return here
            onward = [other.other(here) for other in self._railway.at(here) if other is not track]
            reached += [there for there in onward if there not in reached]
        return self._station_beyond(track.other(node), track)


def _total(values: np.ndarray) -> float:
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan


def _mean(values: np.ndarray) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else np.nan


def _any_of(lists: list[str]) -> str:
    words = dict.fromkeys(" ".join(lists).split()) if all(lists) else {}
    return " ".join(word for word in words if word != NO_WIRES or len(words) == 1)


def _all_of(lists: list[str], otherwise: str) -> str:
    given = [set(words.split()) for words in lists if words]
    return (" ".join(sorted(set.intersection(*given))) or otherwise) if given else ""
