"""The day's trains, grouped by the stations they call at."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from railsite.case.describe import counted
from railsite.case.reading import limits
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.feed import Feed, numbers, per_value, positions, refuse, seconds
from railsite.importers.gtfs.notes import Notes
from railsite.importers.gtfs.stations import Places, merge_stops

Calls = dict[str, np.ndarray]  # narrow numeric columns, as a day can have tens of millions of calls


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
    calls, stop_ids = _read_calls(feed, trips)
    counts = pd.Series(
        np.bincount(calls["stop"], minlength=len(stop_ids)), index=pd.Index(stop_ids, dtype=str)
    )
    places = merge_stops(feed, counts.sort_index().sort_values(ascending=False, kind="stable"), notes)
    calls["station"] = np.array([places.of_stop.get(stop, -1) for stop in stop_ids], np.int32)[
        calls.pop("stop")
    ]
    order = np.lexsort((calls["sequence"], calls["trip"]))
    _keep(calls, order[calls["station"][order] >= 0])
    stays = (np.diff(calls["trip"], prepend=-1) == 0) & (np.diff(calls["station"], prepend=-1) == 0)
    if repeated := int((stays & (np.diff(calls.pop("sequence"), prepend=-1) == 0)).sum()):
        notes.append(f"Left out: {counted(repeated, 'repeated row')} of stop_times.txt.")
    _keep(calls, ~stays)
    patterns = _patterns(calls, trips, notes)
    if not patterns:
        message = "No train of that day calls at two stations with coordinates."
        raise InputError(InputProblem(message, "Check trip_id and stop_id.", "stop_times.txt"))
    return places, patterns, _hops(calls, notes)


def _read_calls(feed: Feed, trips: pd.DataFrame) -> tuple[Calls, list[str]]:
    stops: dict[str, int] = {}
    kinds = {
        "trip": "i4",
        "stop": "i4",
        "sequence": "f8",
        "arrival": "f4",
        "departure": "f4",
        "distance": "f4",
    }
    parts: dict[str, list[np.ndarray]] = {name: [np.empty(0, kind)] for name, kind in kinds.items()}
    for rows in feed.chunks("stop_times", "trip_id", trips.index, limits.FEED_STOP_TIMES):
        sequence = numbers(rows["stop_sequence"])
        refuse("stop_times", rows, [("stop_sequence", np.isnan(sequence), "a whole number")])
        arrival, departure = seconds(rows["arrival_time"]), seconds(rows["departure_time"])
        columns = (
            positions(rows["trip_id"], trips.index),
            per_value(rows["stop_id"], lambda ids: ids.map(lambda stop: stops.setdefault(stop, len(stops)))),
            sequence,
            np.where(np.isnan(arrival), departure, arrival),
            np.where(np.isnan(departure), arrival, departure),
            numbers(rows["shape_dist_traveled"]).clip(0, 1e30),
        )
        for (name, kind), column in zip(kinds.items(), columns, strict=True):
            parts[name].append(column.astype(kind))
    return {name: np.concatenate(parts.pop(name)) for name in kinds}, list(stops)


def _keep(calls: Calls, rows: np.ndarray) -> None:
    for name in calls:
        calls[name] = calls[name][rows]


def _patterns(calls: Calls, trips: pd.DataFrame, notes: Notes) -> list[Pattern]:
    trip, station, leaves = calls["trip"], calls["station"], calls["departure"]
    stock, trains, number, shape = (
        trips[column].tolist() for column in ("stock", "trains", "trip_short_name", "shape_id")
    )
    totals: dict[tuple[str, tuple[int, ...]], float] = {}
    shapes: dict[tuple[str, tuple[int, ...]], str] = {}
    seen, outcome = set(), Counter[str]()
    bounds = [*np.flatnonzero(np.diff(trip, prepend=-1)).tolist(), len(trip)]
    for first, last in pairwise(bounds):
        index, stops = trip[first], tuple(station[first:last].tolist())
        identity = (number[index], leaves[first], station[first:last].tobytes())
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


def _hops(calls: Calls, notes: Notes) -> pd.DataFrame:
    same_trip = np.diff(calls["trip"]) == 0
    here, there = calls["station"][:-1][same_trip], calls["station"][1:][same_trip]
    minutes = (calls["arrival"][1:] - calls["departure"][:-1])[same_trip] / 60
    if backwards := len(np.unique(calls["trip"][1:][same_trip][minutes < 0])):
        notes.append(
            f"Time runs backwards in {counted(backwards, 'trip')}; those running times were not used."
        )
    measures = pd.DataFrame({"minutes": minutes, "distance": np.diff(calls["distance"])[same_trip]})
    calls.clear()  # frees the memory that grouping needs
    ends = [np.minimum(here, there), np.maximum(here, there)]
    return measures.where(measures > 0).groupby(ends).median().astype(float).rename_axis(["a", "b"])
