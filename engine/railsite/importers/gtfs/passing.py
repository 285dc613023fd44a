"""Passing points, where no train takes up or sets down: they show the way, but are no stations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.patterns import Pattern, combined
from railsite.importers.gtfs.shapes import Course
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import Hop, TrackGraph, hop
from railsite.wording import listed


def drop_passing_points(
    patterns: list[Pattern], graph: TrackGraph, courses: dict[Hop, Course], places: Places, report: Report
) -> list[Pattern]:
    """Join the two tracks at each passing point into one. Changes `graph` and `courses`."""
    points = {s for pattern in patterns for s in pattern.passed}
    if not points:
        return patterns
    points -= {s for pattern in patterns for s in pattern.calls}
    turning = {
        b for p in patterns for a, b, c in zip(p.stops, p.stops[1:], p.stops[2:], strict=False) if a == c
    }
    dropped = {point for point in sorted(points - turning) if _join_at(point, graph, courses, places)}
    note = "Passing points (neither pickup nor drop-off) show a train's way, and do not count as stops."
    for some, fate in (
        (dropped, "Left out, as no train stops"),
        (points - dropped, "Kept only as junctions"),
    ):
        note += f" {fate}: {listed(places.names[point] for point in sorted(some))}." if some else ""
    report.note(note)
    return combined(
        replace(p, stops=tuple(s for s in p.stops if s not in dropped), passed=p.passed - dropped)
        for p in patterns
    )


def _join_at(point: int, graph: TrackGraph, courses: dict[Hop, Course], places: Places) -> bool:
    ends = sorted(graph.neighbours(point))
    if len(ends) != 2:
        return False
    a, b = ends
    halves = [hop(a, point), hop(point, b)]
    km = round(graph.length(halves), 2)
    # Beside a shorter way between the same ends, only this point can tell the trains' way apart.
    if (a, b) in graph.km or graph.shortest(a, b, km - 0.01) is not None:
        return False

    def drawn(start: int, end: int) -> np.ndarray:
        course = courses.pop(hop(start, end), None)
        return np.empty((0, 2)) if course is None else course.points[:: 1 if start < end else -1]

    middle = (places.lon[point], places.lat[point])
    courses[a, b] = Course(km, np.vstack([drawn(a, point), middle, drawn(point, b)]))
    graph.add((a, b), km, round(sum(graph.minutes[half] for half in halves), 1))
    graph.remove(halves)
    return True
