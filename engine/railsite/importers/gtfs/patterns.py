"""The week's trains, grouped by the stations they call at."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from railsite.case.checking.geography import connected_parts
from railsite.case.reading import limits
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.duplicates import own_days
from railsite.importers.gtfs.feed import Feed, is_passing, numbers, per_value, positions, refuse, seconds
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.stations import SAME_NAME_KM, SAME_PLACE_KM, Places, close_pairs, merge_platforms
from railsite.money import count
from railsite.wording import listed

Calls = dict[str, np.ndarray]  # narrow numeric columns, as a week can have tens of millions of calls
_Key = tuple[str, tuple[int, ...], tuple[int, ...]]  # a pattern's stock, stops and passing points


@dataclass(frozen=True)
class Pattern:
    stock: str
    stops: tuple[int, ...]  # with the passing points between them
    trains: float  # on an average day
    shape: str
    passed: frozenset[int]  # the stops at which nobody can get on or off

    @property
    def calls(self) -> list[int]:
        return [station for station in self.stops if station not in self.passed]


def read_patterns(
    feed: Feed, trips: pd.DataFrame, days: int, stops: pd.DataFrame, report: Report
) -> tuple[Places, list[Pattern], pd.DataFrame]:
    """The stations, the patterns, and the hops between consecutive stations, indexed by `a` < `b`.

    A hop has its median `minutes` and stated `distance`, and the minutes that it is run `within`: those
    between the nearest stops that have times.
    """
    calls, stop_ids = _read_calls(feed, trips)
    counts = pd.Series(
        np.bincount(calls["stop"], minlength=len(stop_ids)), index=pd.Index(stop_ids, dtype=str)
    )
    busiest = counts.sort_index().sort_values(ascending=False, kind="stable").index
    places, station_of = merge_platforms(stops, busiest, report)
    calls["station"] = station_of.reindex(counts.index, fill_value=-1).to_numpy(np.int32)[calls.pop("stop")]
    order = np.lexsort((calls["sequence"], calls["trip"]))
    _keep(calls, order[calls["station"][order] >= 0])
    stays = (np.diff(calls["trip"], prepend=-1) == 0) & (np.diff(calls["station"], prepend=-1) == 0)
    if repeated := int((stays & (np.diff(calls.pop("sequence"), prepend=-1) == 0)).sum()):
        report.note(f"Left out: {count(repeated, 'repeated row')} of stop_times.txt.")
    # A train that calls at two platforms of a station leaves from the last.
    calls["departure"][~stays] = calls["departure"][np.roll(~stays, -1)]
    calls["passing"][~stays] = np.logical_and.reduceat(calls["passing"], np.flatnonzero(~stays))
    _keep(calls, ~stays)
    _trim_passing_ends(calls, report)
    patterns = _patterns(calls, trips, days, places, report)
    _require_trains(patterns)
    return places, patterns, _hops(calls, report)


def merge_spots(
    places: Places, patterns: list[Pattern], hops: pd.DataFrame, moved: set[int], report: Report
) -> tuple[list[Pattern], pd.DataFrame]:
    """The patterns and hops, with the stations that still share a spot replaced by the busiest of them."""
    pairs = [pair for pair in close_pairs(places.lat, places.lon, SAME_PLACE_KM) if moved.isdisjoint(pair)]
    leader = connected_parts(len(places.ids), pairs)
    merged = [f"{places.names[s]} into {places.names[into]}" for s, into in enumerate(leader) if s != into]
    if merged:
        patterns = combined(_through(leader, pattern) for pattern in patterns)
        _require_trains(patterns)
        a, b = (leader[hops.index.get_level_values(end)] for end in "ab")
        ends = [np.minimum(a, b)[a != b], np.maximum(a, b)[a != b]]
        hops = hops[a != b].groupby(ends).median().rename_axis(["a", "b"])
    report.note(
        f"Stations: {count(len(set(leader.tolist())), 'station')} with calls. Platforms were merged by "
        f"parent_station, by the same name within {SAME_NAME_KM * 1000:.0f} m, or by lying within "
        f"{SAME_PLACE_KM * 1000:.0f} m{f' ({listed(merged)})' if merged else ''}."
    )
    return patterns, hops


def _through(leader: np.ndarray, pattern: Pattern) -> Pattern:
    stops = tuple(station for station, _ in groupby(leader[list(pattern.stops)].tolist()))
    return replace(pattern, stops=stops, passed=frozenset(stops).difference(leader[pattern.calls].tolist()))


def _require_trains(patterns: list[Pattern]) -> None:
    if not patterns:
        message = "No chosen train calls at two stations with coordinates."
        raise InputError(InputProblem(message, "Check trip_id and stop_id.", "stop_times.txt"))


def combined(patterns: Iterable[Pattern]) -> list[Pattern]:
    """One pattern for each stock and series of stops, whichever way it is run."""
    trains: dict[_Key, float] = {}
    shapes: dict[_Key, str] = {}
    for pattern in patterns:
        if len(pattern.stops) > 1:
            key = (pattern.stock, min(pattern.stops, pattern.stops[::-1]), tuple(sorted(pattern.passed)))
            trains[key] = trains.get(key, 0) + pattern.trains
            shapes[key] = shapes.get(key) or pattern.shape
    return [
        Pattern(*key[:2], round(trains[key], 9), shapes[key], frozenset(key[2])) for key in sorted(trains)
    ]


def _read_calls(feed: Feed, trips: pd.DataFrame) -> tuple[Calls, list[str]]:
    stops: dict[str, int] = {}
    kinds = {
        "trip": "i4",
        "stop": "i4",
        "sequence": "f8",
        "arrival": "f4",
        "departure": "f4",
        "distance": "f4",
        "passing": "?",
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
            is_passing(rows),
        )
        for (name, kind), column in zip(kinds.items(), columns, strict=True):
            parts[name].append(column.astype(kind))
    return {name: np.concatenate(parts.pop(name)) for name in kinds}, list(stops)


def _keep(calls: Calls, rows: np.ndarray) -> None:
    for name in calls:
        calls[name] = calls[name][rows]


def _trim_passing_ends(calls: Calls, report: Report) -> None:
    """A train runs from its first stop to its last: a border or a yard beyond them is no terminus."""
    if calls["passing"].all():
        calls["passing"][:] = False  # a feed that lets nobody on anywhere means something else by it
    if not calls["passing"].any():
        return
    stops = pd.Series(~calls["passing"])
    inside = stops.groupby(calls["trip"]).cummax() & stops[::-1].groupby(calls["trip"][::-1]).cummax()[::-1]
    if trimmed := len(np.unique(calls["trip"][~inside.to_numpy()])):
        report.note(
            f"Left out: the parts of {count(trimmed, 'trip')} before the first or after the last stop at "
            "which anybody can get on or off."
        )
        _keep(calls, inside.to_numpy())


def _patterns(calls: Calls, trips: pd.DataFrame, days: int, places: Places, report: Report) -> list[Pattern]:
    bounds = np.append(np.flatnonzero(np.diff(calls["trip"], prepend=-1)), len(calls["trip"]))
    trip = calls["trip"][bounds[:-1]]
    listed_trains, trains = (
        trips["trains"].to_numpy() * np.unpackbits(bits.astype(np.uint8)[:, None], axis=1).sum(axis=1) / days
        for bits in (trips["days"].to_numpy(), own_days(calls, bounds, trips))
    )
    if short := len(trips) - int((np.diff(bounds) > 1).sum()):
        report.note(f"Left out: {count(short, 'trip')} with fewer than two stations.")
    if (twice := np.flatnonzero((trains < listed_trains)[trip])).size:
        train_names = trips["trip_short_name"].to_numpy()[trip[twice]]
        starts, ends = calls["station"][bounds[twice]], calls["station"][bounds[twice + 1] - 1]
        names = [
            f"{number} {places.names[start]} – {places.names[end]}".strip()
            for number, start, end in zip(train_names, starts, ends, strict=True)
        ]
        share = 1 - trains.sum() / listed_trains.sum()
        report.doubt(
            Topic.DUPLICATES,
            f"Counted once, though listed twice: {count(len(twice), 'trip')}, {share:.1%} of the trains "
            f"({listed(names, 2)}).",
        )
        report.note(
            f"Left out: duplicate trips, which repeat all or part of another train: {listed(names, 30)}."
        )
    stock, shape = trips["stock"].tolist(), trips["shape_id"].tolist()

    def pattern(index: int, rows: slice) -> Pattern:
        stops = calls["station"][rows]
        passed = frozenset(stops.tolist()).difference(stops[~calls["passing"][rows]].tolist())
        return Pattern(stock[index], tuple(stops.tolist()), float(trains[index]), shape[index], passed)

    return combined(
        pattern(index, slice(first, last))
        for index, (first, last) in zip(trip.tolist(), pairwise(bounds.tolist()), strict=True)
        if trains[index]
    )


def _hops(calls: Calls, report: Report) -> pd.DataFrame:
    same_trip = np.diff(calls["trip"]) == 0
    here, there = calls["station"][:-1][same_trip], calls["station"][1:][same_trip]
    minutes = (calls["arrival"][1:] - calls["departure"][:-1])[same_trip] / 60
    if backwards := len(np.unique(calls["trip"][1:][same_trip][minutes < 0])):
        report.note(f"Time runs backwards in {count(backwards, 'trip')}; those running times were not used.")
    measures = pd.DataFrame({"minutes": minutes, "distance": np.diff(calls["distance"])[same_trip]})
    measures = measures.where(measures > 0).assign(within=_within(calls, minutes, same_trip))
    calls.clear()  # frees the memory that grouping needs
    ends = [np.minimum(here, there), np.maximum(here, there)]
    return measures.groupby(ends).median().astype(float).rename_axis(["a", "b"])


def _within(calls: Calls, minutes: np.ndarray, same_trip: np.ndarray) -> np.ndarray:
    if np.isnan(minutes).any():
        left = pd.Series(calls["departure"]).groupby(calls["trip"]).ffill().to_numpy()
        reached = pd.Series(calls["arrival"]).groupby(calls["trip"]).bfill().to_numpy()
        minutes = (reached[1:] - left[:-1])[same_trip] / 60
    # Here and there, no time at all is rounding. Where it is common, the times are placeholders.
    known = minutes > 0 if np.mean(minutes == 0) > 0.1 else minutes >= 0
    return np.where(known, minutes, np.nan)
