"""Which fleet runs each trip: the user's word, else a known brand of train, else the route's type."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from railsite.arrays import Bools
from railsite.case.checking.cells import clean_id
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.feed import per_value
from railsite.importers.gtfs.notes import Report, listed
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.routes import NAME_COLUMNS, matching, type_name

# Only brands that have trains of their own. Splitting a real fleet would forbid interchanges that are
# possible, so a line's code (S1, RE7) or a stopping pattern (Express) is not one.
_CODE = r"(?=$| *\d\d)"  # two letters alone or with a train number, as AP1 may be any line
_BRANDS = {
    "ICE": "ICE",
    "IC": f"IC|(?i:inter-?city|euro-?city)|EC{_CODE}",
    "TGV": "TGV|(?i:ouigo)",
    "AVE": "AVE|AVLO",
    "Railjet": f"RJX|(?i:railjet)|RJ{_CODE}",
    "Alfa Pendular": f"(?i:alfa pendular)|AP{_CODE}",
    "Sleeper": f"(?i:nightjet|euronight)|(?:EN|NJ){_CODE}",
} | {
    brand: f"{brand}|{brand.upper()}"
    for brand in (
        *("Acela", "Alvia", "Avant", "Euromed", "Eurostar", "Frecciargento", "Frecciabianca"),
        *("Frecciarossa", "KTX", "Pendolino", "Sprinter", "Thalys"),
    )
}
_BRAND = re.compile(rf"(?:{'|'.join(f'({pattern})' for pattern in _BRANDS.values())})(?![^\W\d_])")


def _brand(name: str) -> str:
    found = _BRAND.match(name)
    return list(_BRANDS)[found.lastindex - 1] if found and found.lastindex else ""


def _route_brands(routes: pd.DataFrame) -> pd.Series:
    short = routes["route_short_name"].map(_brand)
    return short.where(short != "", routes["route_long_name"].map(_brand))


def _type_fleets(routes: pd.DataFrame) -> pd.Series:
    # A route that is taken although typed as a bus is a railway.
    return routes["type"].map(type_name).replace(["Bus", "Other"], "Rail")


def trip_fleets(trips: pd.DataFrame, routes: pd.DataFrame, options: GtfsOptions, report: Report) -> pd.Series:
    """`routes` are all the feed's, so that a fleet may name one that is not taken."""
    fleet = trips["route_id"].map(_route_brands(routes))
    fleet = fleet.where(fleet != "", per_value(trips["trip_short_name"], lambda names: names.map(_brand)))
    fleet = fleet.where(fleet != "", trips["route_id"].map(_type_fleets(routes)))
    assigned = np.zeros(len(trips), bool)
    for name, wanted in options.fleets.items():
        chosen = _trips_named([wanted] if isinstance(wanted, str) else wanted, trips, routes)
        fleet = fleet.where(~chosen, clean_id(name)[:100])
        assigned |= chosen
    if assigned.any():
        report.note(f"Fleets, as you assigned them: {listed(fleet[assigned], 30)}.")
    if not assigned.all():
        report.note(
            "Fleets: a timetable names none, so trains share a fleet unless their brand or route type "
            f"differs: {listed(fleet[~assigned], 30)}. Assign routes to fleets if you know better."
        )
    return fleet.groupby(fleet.str.casefold()).transform("first")


def _trips_named(wanted: Sequence[str], trips: pd.DataFrame, routes: pd.DataFrame) -> Bools:
    """A pattern that fits no route is tried on the trains' own names."""
    known = set(routes["route_id"]) | set(routes["name"])
    patterns = [text for text in wanted if "*" in text and text not in known]
    plain = [text for text in wanted if text not in patterns]
    route = routes.index.get_indexer(trips["route_id"])
    chosen = matching(routes, plain, NAME_COLUMNS, "route")[route]
    for pattern in patterns:
        fits = np.any([_fits(routes[column], pattern) for column in NAME_COLUMNS[1:]], axis=0)
        found = fits[route] if fits.any() else _fits(trips["trip_short_name"], pattern)
        if not fits.any() and not found.any():
            remedy = f"The feed's routes are: {listed(routes['name'])}."
            raise InputError(InputProblem(f"No route or train has a name like {quoted(pattern)}.", remedy))
        chosen |= found
    return chosen


def _fits(names: pd.Series, pattern: str) -> Bools:
    literal = re.sub(r"[\[?]", r"[\g<0>]", pattern.casefold())  # only * is special
    return per_value(
        names, lambda texts: texts.map(lambda text: fnmatchcase(text.casefold(), literal))
    ).astype(bool)
