"""Adds up journeys from lines to stations, track by track."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Floats
from railsite.network.paths import Network

if TYPE_CHECKING:
    from railsite.case import Case


class TrackTraffic:
    """Each journey keeps to its own network. One from the middle of a track counts half on that track."""

    def __init__(self, case: Case) -> None:
        self._distance = cache(lambda network, target: network.distances([target])[0])
        self._journeys: defaultdict[tuple[Network, int, int], float] = defaultdict(float)
        self._halves = np.zeros(len(case.tracks.km))

    def add_from_nearer_end(self, network: Network, stops: Sequence[int], target: int, amount: float) -> None:
        nearer = min(stops[0], stops[-1], key=self._distance(network, target).__getitem__)
        self._journeys[network, int(nearer), target] += amount

    def add_from_anywhere(
        self, running: Network, towing: Network, stops: Sequence[int], target: int, amount: float
    ) -> None:
        """Spread `amount` over the midpoints of the line's tracks, by their length."""
        tracks = running.tracks_along(running.path(stops))
        length = running.length[tracks].sum()
        if not length:
            self.add_from_nearer_end(towing, stops, target, amount)
            return
        for track in tracks:
            share = amount * running.length[track] / length
            self._halves[track] += share / 2
            self.add_from_nearer_end(towing, (running.start[track], running.end[track]), target, share)

    def totals(self) -> Floats:
        totals = self._halves.copy()
        for (network, *stops), amount in self._journeys.items():
            totals[network.tracks_along(network.path(stops))] += amount
        return totals
