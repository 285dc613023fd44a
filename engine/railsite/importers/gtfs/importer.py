"""From a feed to the tables of a case."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd

from railsite.case.from_tables import Reading, read_tables
from railsite.case.reading.files import Source, holds_feed, open_files
from railsite.importers.gtfs.branches import settle_branches
from railsite.importers.gtfs.buses import doubt_railways_typed_as_buses, drop_buses
from railsite.importers.gtfs.calendars import with_frequencies
from railsite.importers.gtfs.feed import Feed
from railsite.importers.gtfs.fleets import trip_fleets
from railsite.importers.gtfs.illustrative import illustrative_tables
from railsite.importers.gtfs.lengths import measure
from railsite.importers.gtfs.lines import build_lines
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.passing import drop_passing_points
from railsite.importers.gtfs.patterns import merge_spots, read_patterns
from railsite.importers.gtfs.repairs import repair_positions
from railsite.importers.gtfs.routes import choose_routes, read_routes, read_trips, type_name
from railsite.importers.gtfs.sites import choose_sites
from railsite.importers.gtfs.stations import read_stops
from railsite.importers.gtfs.survey import survey_calls
from railsite.importers.gtfs.tables import Railway, railway_tables
from railsite.importers.gtfs.tracks import build_tracks
from railsite.importers.gtfs.week import report_lost, trips_of_the_week


def import_gtfs(feed: str | os.PathLike[str], options: GtfsOptions | None = None) -> Reading:
    """A GTFS zip or folder as a `.case`, with `.doubts` that need a look and `.notes` on what was assumed."""
    path = Path(feed)
    return import_feed(path, options or GtfsOptions(), path.resolve().name if path.is_dir() else path.stem)


def is_feed(source: Source) -> bool:
    with open_files(source) as files:
        return holds_feed(files)


def list_routes(source: Source, encoding: str | None = None) -> pd.DataFrame:
    """A feed's routes to choose from: route (the id), name, agency, route_type and mode."""
    with open_files(source) as files:
        routes = read_routes(Feed(files, encoding)).reset_index(drop=True)
    table = routes[["route_id", "name", "agency", "type"]]
    table = table.assign(mode=routes["type"].map(type_name))
    return table.rename(columns={"route_id": "route", "type": "route_type"})


def import_feed(source: Source, options: GtfsOptions, name: str) -> Reading:
    report = Report()
    with open_files(source) as files:
        feed = Feed(files, options.encoding)
        if feed.guess:
            report.doubt(Topic.ENCODING, f"{feed.guess} If that is misspelt, name the encoding.")
        stops = read_stops(feed)
        trips, days = _choose_trips(feed, stops, options, report)
        places, patterns, hops = read_patterns(feed, trips, days, stops, report)
        moved = repair_positions(places, patterns, hops, report)
        patterns, hops = merge_spots(places, patterns, hops, moved, report)
        hops, courses = measure(feed, places, patterns, hops, report)
    graph = build_tracks(patterns, hops, options.detour, report)
    patterns = drop_passing_points(patterns, graph, courses, places, report)
    patterns, linked = settle_branches(patterns, graph, places, options, report)
    lines = build_lines(patterns, graph, places, options, report)
    sites = choose_sites(patterns, places, graph, linked, options)
    railway = Railway(places, patterns, graph, courses, lines, sites)
    tables = (
        railway_tables(railway, report) if options.roads else illustrative_tables(railway, options, report)
    )
    reading = read_tables(tables, name)
    doubts = report.doubts(reading.case.stations.position)
    return Reading(reading.case, reading.warnings, tuple(report.notes), doubts=doubts, guess=feed.guess)


def _choose_trips(
    feed: Feed, stops: pd.DataFrame, options: GtfsOptions, report: Report
) -> tuple[pd.DataFrame, int]:
    """The trains of the week or day, each with its `stock`, and the number of days."""
    all_routes = read_routes(feed)
    routes = choose_routes(feed, all_routes, options, report)
    if not options.routes:
        doubt_railways_typed_as_buses(all_routes, routes, report)
    listed = read_trips(feed, routes, options, report)
    survey = survey_calls(feed, listed, stops)
    trips = drop_buses(listed, routes, survey.at_road_stops(), options, report)
    survey = survey.of_trips(listed.index.isin(trips.index))
    trips, days = trips_of_the_week(feed, with_frequencies(feed, trips, report), survey, options, report)
    report_lost(trips, routes, survey, "day" if days == 1 else "week", report)
    trips = trips.assign(stock=trip_fleets(trips, all_routes, options, report))
    return trips[trips["days"] > 0], days
