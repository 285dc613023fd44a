"""Finds the buses that a feed passes off as trains."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from railsite.arrays import Bools
from railsite.importers.gtfs.feed import numbers, per_value
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.options import RAIL_TYPES, GtfsOptions
from railsite.importers.gtfs.routes import routes_named, type_name
from railsite.money import count
from railsite.wording import listed


def _words(words: str, flags: int = re.IGNORECASE) -> re.Pattern[str]:
    """Whole words, though a digit may touch them: Bus12."""
    return re.compile(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])", flags)


_VEHICLE = (
    "(?:auto|omni|ersatz|snel|stop|rail)?b[uú]s(?:es|se|sen|s|z|y)?|auto(?:cars?|carro|corsa)|[oô]nibus"
    r"|coach(?:es)?|bussi|автобус\w*"
)
_BUS = _words(_VEHICLE)
_REPLACEMENT = re.compile(
    r"ersatzverkehr|ersatzbus|(rail|train|bus) replacement|replacement (bus|coach)|vervangend|pótló|togbus"
    r"|tågersätt|ersättningsbuss|sostitutiv|de substitution|komunikacja (zastępcza|autobusowa)"
    r"|zastępcza komunikacja|n[aá]hradn[aáií] (autobusová )?doprava|thruway|代行",
    re.IGNORECASE,
)
_ABBREVIATION = _words("SEV|ZKA|NAD(?! [A-ZÀ-Ž]{4})", 0)
# Places and connections that only mention a bus, and SEV as Seville's code.
_MENTION = re.compile(
    rf"\b(?:{_VEHICLE})[ -](?:station|stn|stop|terminal|terminus|interchange|exchange|depot|cent|conn|road)"
    rf"|\b(?:terminal|estaci[oó]n|gare|stazione|dworzec|connects?|connecting)(?: \w+)? (?:{_VEHICLE})\b"
    rf"|\b(?:train|rail|zug|tren|treno)s? ?(?:and|und|et|y|e|[&+/]) ?(?:{_VEHICLE})\b"
    r"|(?-i:\b(?!REG|REX)[A-Z]{3} ?[-–] ?SEV\b|\bSEV ?[-–] ?[A-Z]{3}\b)",
    re.IGNORECASE,
)
_ROAD_STOP_ID = re.compile(r"OCECar\b")  # SNCF gives each station a stop for its coaches


def names_a_bus(name: str) -> bool:
    name = _MENTION.sub(" ", name)
    return any(pattern.search(name) for pattern in (_BUS, _REPLACEMENT, _ABBREVIATION))


def _labels_a_bus(text: str) -> bool:
    """For headsigns and descriptions, which name places and connections: only as a label counts."""
    labels = [*re.findall(r"[(\[](.*?)[)\]]", text), *text.split()[:1]]
    text = _MENTION.sub(" ", text)
    short = len(text.split()) <= 4
    return bool(short and _REPLACEMENT.search(text)) or any(
        label in text and len(label.split()) <= 2 and names_a_bus(label) for label in labels
    )


def is_road_stop(stop_id: str, name: str) -> bool:
    return bool(_ROAD_STOP_ID.search(stop_id) or _BUS.search(name) or _REPLACEMENT.search(name))


def drop_buses(
    trips: pd.DataFrame, routes: pd.DataFrame, at_road_stops: Bools, options: GtfsOptions, report: Report
) -> pd.DataFrame:
    """The trips without those that their route's name, their own name or type, or their stops give away."""

    def marked(column: pd.Series, is_bus: Callable[[str], bool]) -> Bools:
        return per_value(column, lambda texts: texts.map(is_bus)).astype(bool)

    route = routes.index.get_indexer(trips["route_id"])
    named = marked(routes["name"], names_a_bus) | marked(routes["route_desc"], _labels_a_bus)
    own_type = numbers(trips["trip_route_type"].where(trips["trip_route_type"] != "", trips["route_type"]))
    bus = (
        named[route]
        | (np.isfinite(own_type) & ~np.isin(own_type, (*RAIL_TYPES, *options.route_types)))
        | marked(trips["trip_short_name"], names_a_bus)
        | marked(trips["trip_headsign"], _labels_a_bus)
        | at_road_stops
    )
    whole = pd.Series(bus).groupby(route).transform("all").to_numpy()
    # What the user asked for by name or by type is taken, whatever it looks like. "S*" does not ask
    # for "S2 BUS".
    by_name = routes_named([text for text in options.routes if "*" not in text], routes)[0]
    bus &= ~(whole & by_name[route]) & (routes["type"].map(type_name) != "Bus").to_numpy()[route]
    names = routes["name"].to_numpy()[route]
    if bus.all():
        report.doubt(Topic.BUSES, f"Every route looks like a bus, and all were kept: {listed(names, 5)}.")
        return trips
    if bus.any():
        which = [
            name if all_of_it else f"some of {name}"
            for name, all_of_it in zip(names[bus], whole[bus], strict=True)
        ]
        number = count(bus.sum(), "trip")
        report.doubt(Topic.BUSES, f"Left out as buses, though typed as rail: {number} ({listed(which, 4)}).")
        report.note(
            f"Buses: known by a name, a type on the trip, or their stops: {listed(which, 100)}. "
            "A route that you name yourself is kept."
        )
    return trips[~bus]


def doubt_railways_typed_as_buses(all_routes: pd.DataFrame, taken: pd.DataFrame, report: Report) -> None:
    """One operator's "Morris Line" is hardly a bus if its "Coast Line" is a railway."""
    worded = all_routes[~all_routes["name"].str.contains(r"\d| [-–] ") & all_routes["name"].str.contains(" ")]
    kind = worded["agency"] + "|" + worded["name"].str.split().str[-1]
    is_taken = worded.index.isin(taken.index)
    common = kind[is_taken].value_counts().loc[lambda trains: trains > 1].index
    buses = ~is_taken & (worded["type"] == 3)
    alike = buses & kind.isin(common)
    suspects = worded["name"][buses if alike.sum() > buses.sum() / 2 else alike]
    if names := [name for name in suspects if not names_a_bus(name)]:
        report.doubt(
            Topic.LOST,
            f"Routes typed as buses were left out, but some are named like the railways: {listed(names, 6)}. "
            "If they are railways, choose the routes or route types yourself.",
        )
