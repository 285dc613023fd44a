"""Counts a train once, however often the feed lists it."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from railsite.arrays import Ints

_MOST_RIVALS = 50  # trains that leave one station in one second


def own_days(calls: dict[str, np.ndarray], bounds: Ints, trips: pd.DataFrame) -> Ints:
    """Each trip's `days`, without those on which it only repeats another. `bounds` part the trips' calls.

    A trip repeats one with the same stops and times, unless both have numbers and those differ. It also
    repeats a trip with its own number that covers its stops, as some feeds list a train again for part of
    its way.
    """
    station, leaves, arrives = calls["station"], calls["departure"], calls["arrival"]
    days = trips["days"].to_numpy().copy()
    headsign = trips["trip_headsign"].where(trips["trip_headsign"].str.isdigit(), "")  # SNCF's train numbers
    numbers = (
        trips["trip_short_name"].where(trips["trip_short_name"] != "", headsign).str.lstrip("0").tolist()
    )
    headways = trips["headways"].tolist()
    trip_of = calls["trip"][bounds[:-1]].tolist()
    departure = np.where(
        np.isnan(leaves), -1, station.astype(np.int64) << 32 | np.nan_to_num(leaves).astype("i4")
    )
    shared = np.isin(departure, departure[bounds[:-1]]) & (departure >= 0)
    # Only trains that leave a station together, one of them starting there, need comparing.
    shared[shared] = pd.Index(departure[shared]).duplicated(keep=False)
    suspects = np.unique(np.searchsorted(bounds, np.flatnonzero(shared), "right") - 1)
    leaving: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)  # as (run, its call there)

    def repeats(run: int, other: int, call: int) -> bool:
        own, others = station[bounds[run] : bounds[run + 1]], station[call : bounds[other + 1]]
        number, other_number = numbers[trip_of[run]], numbers[trip_of[other]]
        if number and other_number:
            return number == other_number and set(own.tolist()) <= set(others.tolist())
        ends_together = arrives[bounds[run + 1] - 1] == arrives[bounds[other + 1] - 1]
        return bool(call == bounds[other] and ends_together and np.array_equal(own, others))

    for run in suspects[np.argsort(-np.diff(bounds)[suspects], kind="stable")].tolist():
        trip, first = trip_of[run], bounds[run]
        for other, call in leaving[departure[first], headways[trip]][:_MOST_RIVALS]:
            if days[trip] & days[trip_of[other]] and repeats(run, other, call):
                days[trip] &= ~days[trip_of[other]]
        for call in first + np.flatnonzero(shared[first : bounds[run + 1]]) if days[trip] else ():
            leaving[departure[call], headways[trip]].append((run, call))
    return days
