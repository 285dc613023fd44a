"""From a layer and a case to the same case on the layer's tracks."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railsite.case.from_tables import Doubt, Reading, read_tables
from railsite.case.model import Case
from railsite.case.retracking import on_own_tracks, with_via
from railsite.case.tables import case_to_tables
from railsite.importers.tracks.fitting.columns import Columns
from railsite.importers.tracks.fitting.matching import match_tracks
from railsite.importers.tracks.fitting.routes import moved_outages, via_stations
from railsite.importers.tracks.fitting.shortcuts import shortened_tracks
from railsite.importers.tracks.fitting.tables import drop_detours, junction_rows, track_rows
from railsite.importers.tracks.options import TrackOptions
from railsite.importers.tracks.reading.attributes import choose_rails
from railsite.importers.tracks.reading.axes import facing
from railsite.importers.tracks.reading.layer import Layer, read_layer
from railsite.importers.tracks.report import (
    TrackChange,
    change_notes,
    elsewhere,
    tracing_doubts,
    track_changes,
)
from railsite.importers.tracks.tracing.plane import Plane
from railsite.importers.tracks.tracing.railway import length
from railsite.importers.tracks.tracing.trace import trace
from railsite.importers.tracks.unused import Shortcut, Unused, shortcut_doubts
from railsite.money import count


@dataclass(frozen=True)
class TrackImport(Reading):
    """The new `.case`, with `.notes`, `.doubts`, what became of each old track, and the new shortcuts."""

    changes: tuple[TrackChange, ...] = ()  # the largest first
    shortcuts: tuple[Shortcut, ...] = ()  # likewise


def import_tracks(
    layer: str | os.PathLike[str], case: Case, options: TrackOptions | None = None
) -> TrackImport:
    """`case` on the tracks of a GIS layer or an OpenStreetMap extract."""
    options = options or TrackOptions()
    return lay_tracks(read_layer(Path(layer), options.layers, options.crs), case, options)


def lay_tracks(layer: Layer, case: Case, options: TrackOptions) -> TrackImport:
    tables, case = case_to_tables(case), on_own_tracks(case)
    rails = choose_rails(facing(layer, case, options.station_reach), options)
    plane = Plane(np.column_stack([case.stations.lon, case.stations.lat]))
    tracing = trace(rails, case, plane, options)
    if not tracing or not tracing.railway.tracks:
        raise elsewhere(case, rails, options.station_reach, tracing)
    railway = tracing.railway
    matches = match_tracks(case, railway, options.longest_detour)
    changes = track_changes(case, matches)
    shortfalls = tracing_doubts(case, tracing, changes)
    drop_detours(railway, matches)

    columns = Columns(case, tracing, matches, rails)
    nodes = dict(enumerate(tables["stations"])) | junction_rows(case, railway, plane, tables["sites"])
    kept = [row for row, match in zip(tables["tracks"], matches, strict=True) if match.kept_for]
    made = track_rows(railway, nodes, columns, plane, kept)
    tables["stations"], tables["tracks"] = list(nodes.values()), [*made.values(), *kept]
    notes = columns.notes()
    if outages := tables.get("disruptions"):
        ids = {node: row["station"] for node, row in nodes.items()}
        tables["disruptions"] = moved_outages(case, outages, matches, ids)
        if moved := sum(old != new for old, new in zip(outages, tables["disruptions"], strict=True)):
            notes.append(f"Outages of a track that is now in parts close one part: {count(moved, 'row')}.")
    reading = read_tables(tables, case.name)

    laid = on_own_tracks(reading.case)
    via = via_stations(case, laid)
    if pinned := {case.lines.ids[row] for row, stops in enumerate(via) if stops != case.lines.via[row]}:
        notes.append(f"To keep their routes, {count(len(pinned), 'line')} got more stations under via.")

    unused, rows = Unused(rails, tracing.origins), {track: row for row, track in enumerate(made)}
    shortcuts = unused.shortcuts(case, columns, shortened_tracks(case, matches), rows)
    ignored, unused_notes = unused.report()
    doubts = (*map(Doubt, rails.doubts), *ignored, *shortcut_doubts(shortcuts, columns), *shortfalls)
    added_km = length(list(columns.new)) / 1000
    notes = [*change_notes(case, laid, changes, added_km), *rails.notes, *unused_notes, *notes]
    new = with_via(reading.case, via)
    return TrackImport(
        new, reading.warnings, tuple(notes), doubts=doubts, changes=changes, shortcuts=shortcuts
    )
