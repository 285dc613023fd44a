"""How long the way between two consecutive stops really is, and how it runs, where the feed tells."""

from __future__ import annotations

import numpy as np
import pandas as pd

from railsite.arrays import Bools, Floats
from railsite.importers.gtfs.feed import Feed
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.shapes import Course, read_courses
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import Hop

KM_PER_UNIT = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}


def distance_unit(distance: Floats, straight: Floats) -> str:
    """GTFS leaves the unit of shape_dist_traveled open, so take the one that fits most of the map, if any."""
    known = np.isfinite(distance) & (straight > 0)
    ratio = distance[known] / straight[known]
    for most_winding in (1.5, 2):
        fits = {
            u: np.sum((ratio * km >= 0.95) & (ratio * km <= most_winding)) for u, km in KM_PER_UNIT.items()
        }
        if 0 < max(fits.values()) >= len(ratio) / 3:
            return max(fits, key=fits.__getitem__)
    return ""


def measure(
    feed: Feed, places: Places, patterns: list[Pattern], hops: pd.DataFrame, report: Report
) -> tuple[pd.DataFrame, dict[Hop, Course]]:
    """The hops with their `straight` and `measured` km (NaN without a believable one), and their courses."""
    straight = places.km(*(hops.index.get_level_values(end) for end in "ab"))
    distance = hops["distance"].to_numpy()
    unit = distance_unit(distance, straight)
    stated, why_not = _believable(distance * KM_PER_UNIT.get(unit, np.nan), straight)
    if np.isfinite(stated).any():
        report.note(f"The feed's distances (shape_dist_traveled) were taken to be in {unit}.")
    elif np.isfinite(distance).any():
        report.note(f"The feed's distances (shape_dist_traveled) were not used: {why_not}.")

    courses, why_not = read_courses(feed, places, patterns)
    drawn = np.array([courses[hop].km if hop in courses else np.nan for hop in hops.index])
    if courses:
        doubling = np.array([hop in courses and courses[hop].doubles_back for hop in hops.index])
        drawn, why_not = _believable(drawn, straight, doubling)
    km = np.where(np.isnan(stated), drawn, stated)
    if np.isnan(drawn).all():
        text = f"Shapes were not used: {why_not}. Tracks are drawn straight"
        if feed.has("shapes") and np.isnan(km).mean() > 0.5 and any(pattern.shape for pattern in patterns):
            report.doubt(Topic.SHAPES, f"{text}, and their lengths are estimates.")
        else:
            report.note(f"{text}.")
    elif missing := int(np.isnan(drawn).sum()):
        report.note(
            f"Shapes were not used between {missing:,} of {len(drawn):,} pairs of stops: the trip has none, "
            "a stop lies over 500 m off it, or its length does not fit."
        )
    fitting = hops.index[np.abs(drawn - km) <= 0.15 * km + 0.3]
    return hops.assign(straight=straight, measured=km), {hop: courses[hop] for hop in fitting}


def _believable(km: Floats, straight: Floats, doubling: Bools | bool = False) -> tuple[Floats, str]:
    """The lengths that can be right, and the reason in case none is left."""
    km = np.where((km >= 0.9 * straight - 0.2) & (km <= 4 * straight + 2), km, np.nan)
    known = np.isfinite(km)
    # A shape that doubles back is taken for a drawn one, however straight its pieces are.
    direct = (np.abs(km - straight) < 0.002 * straight) & np.logical_not(doubling)
    if known.any() and direct[known].mean() > 0.9:
        return np.full(len(km), np.nan), "they only go straight from stop to stop"
    return np.maximum(km, straight), "they do not fit the stations' positions"
