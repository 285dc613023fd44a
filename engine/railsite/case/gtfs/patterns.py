"""The day's trains, grouped by the stations they call at."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from railsite.case.describe import counted
from railsite.case.gtfs.feed import Feed, numbers, refuse, seconds
from railsite.case.gtfs.notes import Notes
from railsite.case.gtfs.stations import Places, merge_stops
from railsite.errors import InputError, InputProblem


@dataclass(frozen=True)
class Pattern:
    stock: str
    stops: tuple[int, ...]
    trains: float
    shape: str


def read_patterns(
    feed: Feed, trips: pd.DataFrame, notes: Notes
) -> tuple[Places, list[Pattern], pd.DataFrame]:
    """The stations, the patterns, and per hop (`a` < `b`) its median `minutes` and stated `distance`."""
    rows = feed.table("stop_times", "trip_id", trips.index)
    sequence = numbers(rows["stop_sequence"])
    refuse("stop_times", rows, [("stop_sequence", np.isnan(sequence), "a whole number")])
    places = merge_stops(feed, rows["stop_id"].value_counts(), notes)
    arrival, departure = seconds(rows["arrival_time"]), seconds(rows["departure_time"])
    calls = pd.DataFrame(
        {
            "trip": trips.index.get_indexer(rows["trip_id"]),
            "sequence": sequence,
            "station": rows["stop_id"].map(places.of_stop).to_numpy(float),
            "arrival": np.where(np.isnan(arrival), departure, arrival),
            "departure": np.where(np.isnan(departure), arrival, departure),
            "distance": numbers(rows["shape_dist_traveled"]),
        }
    )
    calls = calls.dropna(subset="station").astype({"station": int}).sort_values(["trip", "sequence"])
    if repeated := int(calls.duplicated(["trip", "sequence", "station"]).sum()):
        notes.append(f"Left out: {counted(repeated, 'repeated row')} of stop_times.txt.")
    calls = calls[(calls["trip"].diff() != 0) | (calls["station"].diff() != 0)]
    patterns = _patterns(calls, trips, notes)
    if not patterns:
        message = "No train of that day calls at two stations with coordinates."
        raise InputError(InputProblem(message, "Check trip_id and stop_id.", "stop_times.txt"))
    return places, patterns, _hops(calls, notes)


def _patterns(calls: pd.DataFrame, trips: pd.DataFrame, notes: Notes) -> list[Pattern]:
    trip, station, leaves = (calls[column].tolist() for column in ("trip", "station", "departure"))
    stock, trains, number, shape = (
        trips[column].tolist() for column in ("stock", "trains", "trip_short_name", "shape_id")
    )
    totals: dict[tuple[str, tuple[int, ...]], float] = {}
    shapes: dict[tuple[str, tuple[int, ...]], str] = {}
    seen, outcome = set(), Counter[str]()
    bounds = [*np.flatnonzero(calls["trip"].diff() != 0).tolist(), len(trip)]
    for first, last in pairwise(bounds):
        index, stops = trip[first], tuple(station[first:last])
        identity = (number[index], leaves[first], stops)
        if len(stops) < 2:
            continue
        if number[index] and trains[index] == 1 and identity in seen:
            outcome["twice"] += 1
            continue
        seen.add(identity)
        outcome["used"] += 1
        key = (stock[index], min(stops, stops[::-1]))
        totals[key] = totals.get(key, 0) + trains[index]
        shapes[key] = shapes.get(key) or shape[index]
    if short := len(trips) - outcome.total():
        notes.append(f"Left out: {counted(short, 'trip')} with fewer than two stations.")
    if outcome["twice"]:
        notes.append(
            f"Left out: {counted(outcome['twice'], 'trip')} repeating a train's number, start and stops."
        )
    return [Pattern(*key, total, shapes[key]) for key, total in sorted(totals.items())]


def _hops(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    before = calls.shift()
    hops = pd.DataFrame(
        {
            "trip": calls["trip"],
            "a": np.minimum(calls["station"], before["station"]),
            "b": np.maximum(calls["station"], before["station"]),
            "minutes": (calls["arrival"] - before["departure"]) / 60,
            "distance": calls["distance"] - before["distance"],
        }
    )[calls["trip"] == before["trip"]].astype({"a": int, "b": int})
    if backwards := hops["trip"][hops["minutes"] < 0].nunique():
        notes.append(
            f"Time runs backwards in {counted(backwards, 'trip')}; those running times were not used."
        )
    measures = hops[["minutes", "distance"]]
    return measures.where(measures > 0).groupby([hops["a"], hops["b"]]).median()
