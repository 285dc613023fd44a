"""What it takes to put a case on other tracks, in either terms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railsite.case.from_tables import case_from_tables
from railsite.case.geometry import straight_km
from railsite.case.model import Case, Stations
from railsite.case.tables import case_to_tables


def on_own_tracks(case: Case) -> Case:
    """With just the stations and tracks of its tables, for tracing and not for solving.

    A site given by coordinates stands at the nearest station here. Its row will join it to the new tracks.
    """
    written, every = case.written, case.stations
    if written is None or written.tracks is None:
        return case
    count = written.station_count
    own = Stations(
        *(
            getattr(every, name)[:count]
            for name in ("ids", "names", "lat", "lon", "interchange_capacity", "demand")
        )
    )
    place = np.arange(len(every.ids))
    for added in range(count, len(place)):
        place[added] = straight_km(own.lat, own.lon, every.lat[added], every.lon[added]).argmin()
    return replace(
        case,
        stations=own,
        tracks=written.tracks,
        disruptions=written.disruptions,
        sites=replace(case.sites, station=place[case.sites.station]),
        equipment=case.equipment and replace(case.equipment, station=place[case.equipment.station]),
    )


def with_via(case: Case, via: Sequence[tuple[int, ...]]) -> Case:
    """With these stations on the way, by row of `case.lines`. A railway's km, and so its visits, follow."""
    lines = case.lines
    if case.written is None:
        return replace(case, lines=replace(lines, via=tuple(via)))
    cells, own = case.written.lines, case.written.station_count
    row_of = {key: row for row, key in enumerate(zip(lines.plan.tolist(), lines.ids, strict=True))}
    pinned = {lines.ids[row] for row, stops in enumerate(via) if stops != lines.via[row]}
    written = list(cells.via)
    for place, key in enumerate(zip(cells.plan.tolist(), cells.ids, strict=True)):
        sets_route = max(cells.start[place], cells.end[place]) >= 0 or cells.via[place] or cells.stock[place]
        if sets_route and key[1] in pinned and (row := row_of.get(key)) is not None:
            # A blank would take over the stations of the plan that this one is based on.
            inherits = case.plans.based_on[key[0]] is not None
            stops = tuple(stop for stop in via[row] if stop < own)
            written[place] = stops or (int(lines.start[row]),) * inherits
    changed = replace(case, written=replace(case.written, lines=replace(cells, via=tuple(written))))
    return case_from_tables(case_to_tables(changed), case.name)
