"""What the timetable says about the distance between consecutive stations, whatever the map says."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from railsite.arrays import Floats
from railsite.importers.gtfs.lengths import KM_PER_UNIT, distance_unit
from railsite.importers.gtfs.stations import SAME_PLACE_KM, Places
from railsite.importers.gtfs.tracks import FALLBACK_KM_PER_MINUTE, FASTEST_KM_PER_MINUTE, Hop, hop

_BRISK_KM_PER_MINUTE = 2.0  # as the crow flies, from start to stop; only high-speed lines beat it
_SHORT_MINUTES = 20


class Evidence:
    """Follows `places` as its stations are moved. Every figure is NaN where the feed does not tell."""

    def __init__(self, places: Places, hops: pd.DataFrame) -> None:
        self.places = places
        straight = places.km(*(hops.index.get_level_values(end) for end in "ab"))
        speed = straight / hops["minutes"].to_numpy()
        sane = (straight > SAME_PLACE_KM) & (speed <= FASTEST_KM_PER_MINUTE)
        # A low value, as one misplaced stop spoils two hops of what may be a short line.
        self.speed = np.quantile(speed[sane], 0.33, method="lower") if sane.any() else FALLBACK_KM_PER_MINUTE
        unit = distance_unit(hops["distance"].to_numpy(), straight)
        self.stated: dict[Hop, float] = (hops["distance"] * KM_PER_UNIT.get(unit, np.nan)).to_dict()
        self.minutes: dict[Hop, float] = hops["minutes"].to_dict()
        self.within: dict[Hop, float] = hops["within"].to_dict()
        self.neighbours: dict[int, list[int]] = {station: [] for station in range(len(places.ids))}
        for a, b in hops.index:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)

    def km(self, a: int, b: int) -> float:
        return float(self.places.km(a, b))

    def reach(self, a: int, b: int) -> float:
        """How far the fastest of trains could get in the hop's time, which may have been rounded down."""
        return (self.within[hop(a, b)] + 1) * FASTEST_KM_PER_MINUTE

    def beyond_stated(self, a: int, b: int) -> bool:
        """Whether the stations lie farther apart than the stated distance, and than the time suggests."""
        km, pair = self.km(a, b), hop(a, b)
        return km > 1.25 * self.stated[pair] + 1 and not km <= 1.4 * self.speed * self.minutes[pair]

    def strain(self, a: int, b: int) -> int:
        """How badly a hop's coordinates fit the timetable: 0 well, 1 oddly, 2 not, 3 or 4 on two counts."""
        km, minutes = self.km(a, b), self.within[hop(a, b)]
        odd = minutes <= _SHORT_MINUTES and km > (minutes + 1) * _BRISK_KM_PER_MINUTE
        return (2 if km > self.reach(a, b) else int(odd)) + 2 * self.beyond_stated(a, b)

    def likely_km(self, stops: Sequence[int]) -> Floats:
        """For each hop along the stops, the straight line that the timetable suggests."""
        pairs = [hop(a, b) for a, b in pairwise(stops)]
        stated = np.array([self.stated[pair] for pair in pairs])
        timed = np.array([self.minutes[pair] for pair in pairs]) * self.speed
        # Stated distances are often computed from the very coordinates that are wrong.
        wild = np.isnan(stated) | (stated > [self.reach(*pair) for pair in pairs])
        return np.nan_to_num(np.where(wild, timed, stated / 1.05), nan=2.0)

    def excess_km(self, stations: Sequence[int]) -> float:
        """By how much all the hops at these stations are longer than the timetable suggests."""
        pairs = {hop(a, b) for a in stations for b in self.neighbours[a]}
        return math.fsum(
            max(self.km(*pair) - self.likely_km(pair)[0], 0) for pair in pairs if self.strain(*pair)
        )
