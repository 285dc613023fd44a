"""A first, light pass over all the stop times: which stops each trip calls at, on whatever day."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from railsite.arrays import Bools, Ints
from railsite.importers.gtfs.buses import is_road_stop
from railsite.importers.gtfs.feed import Feed, is_passing, positions


@dataclass(frozen=True)
class Survey:
    calls: csr_array  # by trip and stop, in the order of their tables
    stops: pd.DataFrame

    def at_road_stops(self) -> Bools:
        """Per trip, whether it calls at nothing but stops for buses."""
        road = np.fromiter(map(is_road_stop, self.stops.index, self.stops["own_name"]), bool, len(self.stops))
        return (self.calls @ road.astype(int) > 1) & (self.calls @ (~road).astype(int) == 0)

    def of_trips(self, trips: Ints | Bools) -> Survey:
        return Survey(self.calls[trips], self.stops)


def survey_calls(feed: Feed, trips: pd.DataFrame, stops: pd.DataFrame) -> Survey:
    found = [np.empty((2, 0), np.int32)]
    columns = ("trip_id", "stop_id", "pickup_type", "drop_off_type")
    for rows in feed.chunks("stop_times", None, None, math.inf, columns):
        pairs = np.array([positions(rows["trip_id"], trips.index), positions(rows["stop_id"], stops.index)])
        found.append(pairs[:, (pairs >= 0).all(axis=0) & ~is_passing(rows)].astype(np.int32))
    trip, stop = np.concatenate(found, axis=1)
    found.clear()
    calls = csr_array((np.ones(len(trip), np.float32), (trip, stop)), shape=(len(trips), len(stops)))
    return Survey(calls, stops)
