"""What runs over the tracks in one scenario: empty running, interchanges, and a depot's lines."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from railsite.case import Case
from railsite.depots import ScenarioDetail
from railsite.network import FleetNetworks, closed_tracks
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled

LEAST_VISITS = 0.05  # a year; fewer would be shown as none
_WIDEST_FLOW = 9
_SERVED = "#BFE3D6"


def draw_flows(drawn: NetworkMap, case: Case, detail: ScenarioDetail, fleet: str | None) -> None:
    flows, names = detail.track_flows(fleet), case.stations.names
    counts = flows[["planned", "unplanned"]].to_numpy().max(axis=1, initial=0)
    busiest = float(counts.max(initial=0))
    # A depot's own approach can be so busy that, on its scale, every other track would be a hairline.
    widest = min(busiest, 2 * float(np.quantile(counts[counts > 0], 0.95))) if busiest else 0.0
    kinds = (("unplanned", palette.UNPLANNED, 1), ("planned", palette.PLANNED, -1))
    rows = zip(case.tracks.start, case.tracks.end, flows["planned"], flows["unplanned"], strict=True)
    for track, (start, end, planned, unplanned) in enumerate(rows):
        visits = {"planned": planned, "unplanned": unplanned}
        widths = {
            kind: scaled(min(count, widest), widest, _WIDEST_FLOW, least=1.3) if count >= LEAST_VISITS else 0
            for kind, count in visits.items()
        }
        tooltip = [f"{names[start]} – {names[end]}"]
        tooltip += [f"{text.count(visits[kind], kind + ' visit')} a year" for kind in visits if widths[kind]]
        for kind, colour, side in kinds:
            if widths[kind]:  # side by side, and together centred on the track
                offset = side * (sum(widths.values()) - widths[kind]) / 2
                drawn.line(
                    (start, end),
                    track=track,
                    colour=colour,
                    width=widths[kind],
                    offset=offset,
                    tooltip=tooltip,
                    layer=kind,
                )
    drawn.legend("To planned visits", colour=palette.PLANNED, shape="line", layer="planned")
    note = f"widest: {text.number(widest)}{'+' * (widest < busiest)} visits a year"
    drawn.legend("After failures", colour=palette.UNPLANNED, shape="line", note=note, layer="unplanned")


def draw_interchanges(
    drawn: NetworkMap, case: Case, detail: ScenarioDetail, fleet: str | None, radii: Mapping[str, float]
) -> None:
    lines = {flow.line for flow in detail.flows if flow.stock == fleet}
    totals: dict[str, float] = defaultdict(float)
    for interchange in detail.interchanges:
        if fleet is None or {interchange.from_line, interchange.to_line} & lines:
            totals[interchange.station] += interchange.visits
    for station, visits in totals.items():
        name = case.stations.names[case.stations.position[station]]
        drawn.marker(
            station,
            colour=palette.INTERCHANGE,
            shape="diamond",
            radius=scaled(visits, max(totals.values()), 6, least=4, area=True),
            beside=radii.get(station, 0),
            clickable=station in radii,  # or it would cover the site
            tooltip=(name, f"{text.count(visits, 'interchange')} a year"),
            layer="interchange",
        )
    if totals:
        drawn.legend("Interchanges", colour=palette.INTERCHANGE, shape="diamond", layer="interchange")


def draw_closed_tracks(drawn: NetworkMap, case: Case, fleet: str) -> None:
    tracks, names, closed = case.tracks, case.stations.names, np.flatnonzero(closed_tracks(case, fleet))
    for track in closed.tolist():
        start, end = tracks.start[track], tracks.end[track]
        kind = {"Power": tracks.power[track], "Gauge": tracks.gauge[track]}
        tooltip = [f"{names[start]} – {names[end]}", f"Closed to {fleet}"]
        tooltip += [f"{label}: {words}" for label, words in kind.items() if words]
        drawn.line(
            (start, end),
            track=track,
            colour=palette.CLOSED_TRACK,
            width=2,
            dashed=True,
            tooltip=tooltip,
            layer="closed-track",
        )
    if len(closed):
        drawn.legend(f"Closed to {fleet}", colour=palette.CLOSED_TRACK, shape="dashed", layer="closed-track")


def draw_served_lines(
    drawn: NetworkMap, case: Case, detail: ScenarioDetail, station: str, fleet: str | None
) -> None:
    lines, networks = case.lines, FleetNetworks(case)
    served = {
        flow.line
        for flow in detail.flows
        if flow.depot == station and flow.visits >= LEAST_VISITS and fleet in (None, flow.stock)
    }
    for row in np.flatnonzero(lines.plan == lines.plans.index(detail.line_plan)):
        if lines.ids[row] in served:
            path = networks.running(lines.stock[row]).path(lines.stops(row))
            drawn.line(path, colour=_SERVED, width=13, tooltip=f"Line {lines.ids[row]}", layer="served")
    if served:
        drawn.legend("Lines it serves", colour=_SERVED, shape="line", layer="served")
