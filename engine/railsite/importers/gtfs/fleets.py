"""Which fleet runs each trip: the user's word, else a known brand of train, else the route's type."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from railsite.case.checking.cells import clean_id
from railsite.importers.gtfs.feed import per_value
from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.routes import trips_named, type_name
from railsite.wording import listed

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
        chosen = trips_named([wanted] if isinstance(wanted, str) else wanted, trips, routes)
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
