"""A network's own tracks and those of a layer, on one map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railsite.case import Case
from railsite.case.retracking import on_own_tracks
from railsite.importers.tracks import TrackImport
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.maps import NetworkMap

_STYLES = {
    "old": ("Old tracks", palette.MUTED, 1.3),
    "new": ("From the layer", palette.BLUE, 2),
    "shortcut": ("Shortcuts to check", palette.VERMILION, 3),
    "kept": ("Old tracks that stay", palette.ORANGE, 2.5),
}


def old_and_new_map(old: Case, result: TrackImport) -> NetworkMap:
    old, new = on_own_tracks(old), on_own_tracks(result.case)
    kept = sum(change.kept_for is not None for change in result.changes)
    # The old stations come first among the new, and the kept tracks last.
    kinds = ["old"] * len(old.tracks.km) + ["new"] * (len(new.tracks.km) - kept) + ["kept"] * kept
    shortcuts = {len(old.tracks.km) + row: one for one in reversed(result.shortcuts) for row in one.tracks}
    for track in shortcuts:
        kinds[track] = "shortcut"
    tracks = replace(
        new.tracks,
        start=np.append(old.tracks.start, new.tracks.start),
        end=np.append(old.tracks.end, new.tracks.end),
        km=np.append(old.tracks.km, new.tracks.km),
        power=old.tracks.power + new.tracks.power,
        gauge=old.tracks.gauge + new.tracks.gauge,
        geometry=old.tracks.geometry + new.tracks.geometry,
    )
    drawn, names = NetworkMap(replace(new, tracks=tracks), tracks=False), new.stations.names
    for track, kind in enumerate(kinds):
        label, colour, width = _STYLES[kind]
        a, b = tracks.start[track], tracks.end[track]
        facts = " · ".join(
            filter(None, [f"{tracks.km[track]:,.1f} km", tracks.power[track], tracks.gauge[track]])
        )
        tooltip = (f"{names[a]} – {names[b]}", facts, str(shortcuts.get(track, label)))
        drawn.line(
            (a, b), track=track, colour=colour, width=width, dashed=kind == "old", tooltip=tooltip, layer=kind
        )
    for kind, (label, colour, _) in _STYLES.items():
        if kind in kinds:
            drawn.legend(label, colour=colour, shape="dashed" if kind == "old" else "line", layer=kind)
    return drawn
