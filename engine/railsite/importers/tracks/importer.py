"""From a layer and a case to the same case on the layer's tracks."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from railsite.case.describe import counted
from railsite.case.from_tables import Doubt, Reading, read_tables
from railsite.case.model import Case
from railsite.case.tables import case_to_tables
from railsite.importers.tracks.fitting.columns import Columns
from railsite.importers.tracks.fitting.matching import match_tracks
from railsite.importers.tracks.fitting.routes import moved_outages, via_stations
from railsite.importers.tracks.fitting.tables import drop_detours, junction_rows, track_rows
from railsite.importers.tracks.options import TrackOptions
from railsite.importers.tracks.reading.attributes import choose_rails
from railsite.importers.tracks.reading.layer import Layer, read_layer
from railsite.importers.tracks.report import TrackChange, change_notes, elsewhere, kept_doubts, track_changes
from railsite.importers.tracks.tracing.plane import Plane
from railsite.importers.tracks.tracing.railway import length
from railsite.importers.tracks.tracing.trace import trace

_CARRIED = ("minutes", "passengers", "freight", "transit", "industry", "road_access", "exposure")


@dataclass(frozen=True)
class TrackImport(Reading):
    """The new `.case`, with `.notes`, `.doubts` and what became of each old track."""

    changes: tuple[TrackChange, ...] = ()  # the largest first


def import_tracks(
    layer: str | os.PathLike[str], case: Case, options: TrackOptions | None = None
) -> TrackImport:
    """`case` on the tracks of a Shapefile, GeoPackage, GeoJSON file or OpenStreetMap extract."""
    options = options or TrackOptions()
    return lay_tracks(read_layer(Path(layer), options.layers, options.crs), case, options)


def lay_tracks(layer: Layer, case: Case, options: TrackOptions) -> TrackImport:
    rails = choose_rails(layer, options)
    plane = Plane(np.column_stack([case.stations.lon, case.stations.lat]))
    railway = trace(rails, case, plane, options, rails.doubts)
    if not railway.tracks:
        raise elsewhere(case, rails.lines, options.station_reach)
    matches = match_tracks(case, railway, options.longest_detour)
    changes = track_changes(case, matches)
    doubts = [*map(Doubt, rails.doubts), *kept_doubts(case, railway, changes)]
    drop_detours(railway, matches)

    tables, columns, notes = case_to_tables(case), Columns(case, railway, matches), []
    nodes = dict(enumerate(tables["stations"])) | junction_rows(case, railway, plane)
    kept = [row for row, match in zip(tables["tracks"], matches, strict=True) if match.kept_for]
    tables["stations"] = list(nodes.values())
    tables["tracks"] = track_rows(railway, nodes, columns, plane, kept)
    added = list(filter(columns.is_new, railway.tracks))
    if carried := [name for name in _CARRIED if np.isfinite(getattr(case.tracks, name)).any()]:
        notes.append(f"Carried over from the old tracks: {', '.join(carried)}.")
        if added:
            notes[-1] += f" Where none ran ({counted(len(added), 'track')}): the usual speed and no traffic."
    if outages := tables.get("disruptions"):
        ids = {node: row["station"] for node, row in nodes.items()}
        tables["disruptions"] = moved_outages(case, outages, matches, ids)
        if moved := sum(old != new for old, new in zip(outages, tables["disruptions"], strict=True)):
            notes.append(f"Outages of a track that is now in parts close one part: {counted(moved, 'row')}.")
    reading = read_tables(tables, case.name)

    via = via_stations(case, reading.case)
    if pinned := {case.lines.ids[row] for row, stops in enumerate(via) if stops != case.lines.via[row]}:
        notes.append(f"To keep their routes, {counted(len(pinned), 'line')} got more stations under via.")
    new = replace(reading.case, lines=replace(reading.case.lines, via=tuple(via)))
    notes = [*change_notes(case, new, changes, length(added) / 1000), *rails.notes, *notes]
    return TrackImport(new, reading.warnings, tuple(notes), doubts=tuple(doubts), changes=changes)
