"""Adds up journeys from lines to stations, track by track."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Floats
from railsite.network.paths import Network

if TYPE_CHECKING:
    from railsite.case import Case


class TrackTraffic:
    """A journey that starts in the middle of a track counts as half a journey on that track."""

    def __init__(self, case: Case) -> None:
        self._network = Network(case)
        self._distance: dict[int, Floats] = {}
        self._journeys: defaultdict[tuple[int, int], float] = defaultdict(float)
        self._halves = np.zeros(len(case.tracks.km))

    def _add(self, one: int, other: int, target: int, amount: float) -> None:
        if target not in self._distance:
            self._distance[target] = self._network.distances([target])[0]
        nearer = one if self._distance[target][one] <= self._distance[target][other] else other
        self._journeys[int(nearer), target] += amount

    def add_from_nearer_end(self, stops: Sequence[int], target: int, amount: float) -> None:
        self._add(stops[0], stops[-1], target, amount)

    def add_from_anywhere(self, stops: Sequence[int], target: int, amount: float) -> None:
        """Spread `amount` over the midpoints of the line's tracks, by their length."""
        network = self._network
        tracks = network.tracks_along(network.path(stops))
        length = network.length[tracks].sum()
        if not length:
            self.add_from_nearer_end(stops, target, amount)
            return
        for track in tracks:
            share = amount * network.length[track] / length
            self._halves[track] += share / 2
            self._add(network.start[track], network.end[track], target, share)

    def totals(self) -> Floats:
        totals = self._halves.copy()
        for stops, amount in self._journeys.items():
            totals[self._network.tracks_along(self._network.path(stops))] += amount
        return totals
