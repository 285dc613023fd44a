"""Which routes and trips are taken, and what stock runs them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from railsite.arrays import Bools
from railsite.case.checking.register import with_leading_zeros
from railsite.case.reading.raw import nearest, quoted
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.feed import Feed, numbers, per_value
from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.options import RAIL_TYPES, GtfsOptions
from railsite.money import count
from railsite.wording import listed

_TYPE_NAMES = {0: "Tram", 1: "Metro", 2: "Rail", 3: "Bus", 4: "Ferry", 7: "Funicular", 12: "Monorail"}
_TYPE_NAMES |= {101: "High speed", 102: "Long distance", 103: "Interregional", 105: "Sleeper"}
_TYPE_NAMES |= {106: "Regional", 107: "Tourist", 109: "Suburban"}
_TYPE_FAMILIES = {1: "Rail", 2: "Bus", 4: "Metro", 7: "Bus", 9: "Tram", 10: "Ferry"}  # extended, by hundreds
_LONGEST_NOTE = 30_000
NAME_COLUMNS = ("route_id", "name", "route_short_name", "route_long_name")


def type_name(route_type: int) -> str:
    return _TYPE_NAMES.get(route_type) or _TYPE_FAMILIES.get(route_type // 100, "Other")


def read_routes(feed: Feed) -> pd.DataFrame:
    """Indexed by route id, with `agency`, `name` and a whole-number `type` beside the file's columns."""
    routes = feed.table("routes").drop_duplicates("route_id")
    routes = routes[routes["route_id"] != ""]
    agencies = feed.table("agency").drop_duplicates("agency_id").set_index("agency_id")["agency_name"]
    if len(agencies) == 1:
        routes = routes.assign(agency_id=routes["agency_id"].replace("", agencies.index[0]))
    names = zip(routes["route_short_name"], routes["route_long_name"], routes["route_id"], strict=True)
    return routes.assign(
        agency=[agencies.get(key) or key for key in routes["agency_id"]],
        name=[(long if short in long else f"{short} {long}".strip()) or key for short, long, key in names],
        type=np.nan_to_num(numbers(routes["route_type"]), nan=-1).clip(-1, 10**6).astype(int),
    ).set_index("route_id", drop=False)


def choose_routes(feed: Feed, routes: pd.DataFrame, options: GtfsOptions, report: Report) -> pd.DataFrame:
    if options.agencies:
        taken = matching(routes, options.agencies, ("agency_id", "agency"), "agency")
        if not taken.all():
            others = routes[~taken]
            report.note(f"Left out: {count(len(others), 'route')} of {listed(others['agency'])}.")
        routes = routes[taken]
    taken = routes["type"].isin(options.route_types).to_numpy()
    if options.routes:
        typed, names = routes[taken], [text for text in options.routes if "*" not in text]
        taken = routes_named(names, routes)[0]
        for pattern in (text for text in options.routes if "*" in text):
            try:  # "S*" does not ask for the bus to Station Road
                taken |= routes.index.isin(_fitting(feed, pattern, typed))
            except InputError:
                taken |= routes.index.isin(_fitting(feed, pattern, routes))
    if not taken.any():
        found = listed(f"{kind} ({type_name(kind).lower()})" for kind in sorted(set(routes["type"])))
        what = "rail routes (types 2 and 100–117)" if options.route_types == RAIL_TYPES else "such routes"
        remedy = f"Its route types are: {found or 'none'}. Choose routes or route types."
        raise InputError(InputProblem(f"The feed has no {what}.", remedy, "routes.txt", column="route_type"))
    for kind, others in routes[~taken].groupby("type"):
        hint = "" if options.routes else " If any of them is a railway, choose the routes yourself."
        report.note(
            f"Left out: {count(len(others), 'route')} of type {kind} ({type_name(kind).lower()}): "
            f"{listed(others['name'])}.{hint}"
        )
    return routes[taken]


def _fitting(feed: Feed, pattern: str, routes: pd.DataFrame) -> Sequence[str]:
    """The ids of the routes that fit by their own names, or else by their trains'."""
    if (named := routes_named([pattern], routes)[0]).any():
        return list(routes.index[named])
    trips = feed.table("trips", "route_id", routes.index)
    return list(trips["route_id"][trips_named([pattern], trips, routes)].unique())


def matching(routes: pd.DataFrame, wanted: Sequence[str], columns: Sequence[str], noun: str) -> np.ndarray:
    """An id goes first, then a name, then an id without its leading zeros."""
    ids = set(routes[columns[0]])
    folded = [routes[column].str.casefold() for column in columns]
    known = {name for names in folded for name in names}
    wanted = [text if text.casefold() in known else with_leading_zeros(text, ids) for text in wanted]
    by_name = {text.casefold() for text in wanted if text not in ids}
    problems = []
    for text in wanted:
        if text not in ids and text.casefold() not in known:
            close = nearest(text, routes[columns[1]].unique())
            remedy = f"Did you mean {quoted(close)}?" if close else f"It has: {listed(routes[columns[1]])}."
            problems.append(InputProblem(f"The feed has no {noun} {quoted(text)}.", remedy))
    if problems:
        raise InputError(problems)
    return np.any([routes[columns[0]].isin(wanted), *(names.isin(by_name) for names in folded)], axis=0)


def routes_named(wanted: Sequence[str], routes: pd.DataFrame) -> tuple[Bools, list[str]]:
    """The routes that these ids, names or patterns with * stand for, and the patterns that fit none."""
    known = set(routes["route_id"]) | set(routes["name"])
    patterns = [text for text in wanted if "*" in text and text not in known]
    named = matching(routes, [text for text in wanted if text not in patterns], NAME_COLUMNS, "route")
    unused = []
    for pattern in patterns:
        fits = np.any([_fits(routes[column], pattern) for column in NAME_COLUMNS[1:]], axis=0)
        if not fits.any():
            unused.append(pattern)
        named |= fits
    return named, unused


def trips_named(wanted: Sequence[str], trips: pd.DataFrame, routes: pd.DataFrame) -> Bools:
    """A pattern that fits no route's name is tried on the trains' own names, and then on the routes' ids."""
    named, train_patterns = routes_named(wanted, routes)
    chosen = named[routes.index.get_indexer(trips["route_id"])]
    for pattern in train_patterns:
        fits = _fits(trips["trip_short_name"], pattern)
        if not fits.any() and not (fits := _fits(trips["route_id"], pattern)).any():
            remedy = f"The feed's routes are: {listed(routes['name'])}."
            raise InputError(InputProblem(f"No route or train has a name like {quoted(pattern)}.", remedy))
        chosen |= fits
    return chosen


def _fits(names: pd.Series, pattern: str) -> Bools:
    literal = re.sub(r"[\[?]", r"[\g<0>]", pattern.casefold())  # only * is special
    return per_value(
        names, lambda texts: texts.map(lambda text: fnmatchcase(text.casefold(), literal))
    ).astype(bool)


def read_trips(feed: Feed, routes: pd.DataFrame, options: GtfsOptions, report: Report) -> pd.DataFrame:
    """The trips of `routes`, indexed by trip id."""
    trips = feed.table("trips", "route_id", routes.index)
    if routes_named(options.routes, routes)[1]:
        chosen = trips_named(options.routes, trips, routes)
        if not chosen.all():
            report.note(f"Left out: {count((~chosen).sum(), 'trip')} of these routes with other names.")
        trips = trips[chosen]
    if repeated := int(trips["trip_id"].duplicated().sum()):
        report.note(f"Left out: {count(repeated, 'repeated row')} of trips.txt.")
    if trips.empty:
        raise InputError(InputProblem("The chosen routes have no trips.", "Choose others.", "trips.txt"))
    if len(unused := routes.index.difference(trips["route_id"].unique())):
        report.note(f"Left out: {count(len(unused), 'route')} without trips: {every(routes, unused)}.")
    return trips.drop_duplicates("trip_id").set_index("trip_id")


def titles(routes: pd.DataFrame, ids: Iterable[str]) -> list[str]:
    """Routes' names, with the id where several routes have one name."""
    shared = routes["name"].duplicated(keep=False)
    return routes["name"].where(~shared, routes["name"] + " (" + routes["route_id"] + ")")[list(ids)].tolist()


def every(routes: pd.DataFrame, ids: Iterable[str]) -> str:
    """All these routes by name, as far as a spreadsheet cell takes them."""
    names = titles(routes, ids)
    return listed(names, int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), _LONGEST_NOTE)))
