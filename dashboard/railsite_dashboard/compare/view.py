"""The map and the chart of two depot plans compared."""

import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from railsite.case import Case
from railsite.compare import Comparison
from railsite.depots import DepotResult
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.charts import money_axis, new_chart
from railsite_dashboard.kit.maps import NetworkMap, scaled
from railsite_dashboard.kit.maps.network_map import Badge, Shape

_STYLES: dict[str, tuple[str, str, Shape, Badge]] = {
    "same": ("The same in both", palette.DEPOT, "circle", ""),
    "refitted": ("Same size, other fleets", palette.EQUIPMENT, "circle", "equals"),
    "added": ("Added: only in B", palette.OPENED, "circle", "plus"),
    "dropped": ("Dropped: only in A", palette.CLOSED, "ring", "cross"),
    "enlarged": ("Larger in B", palette.UPGRADED, "circle", "up"),
    "reduced": ("Smaller in B", palette.ORANGE, "diamond", ""),
}


def comparison_map(comparison: Comparison) -> NetworkMap:
    case, positions = _with_all_depots(comparison)
    drawn = NetworkMap(case)
    largest = max((max(depot.first, depot.second) for depot in comparison.depots), default=0)
    for depot, position in zip(comparison.depots, positions, strict=True):
        label, colour, shape, badge = _STYLES[depot.change]
        sides = [
            _describe("A", comparison.first, depot.first_action, depot.first, depot.first_fleets),
            _describe("B", comparison.second, depot.second_action, depot.second, depot.second_fleets),
        ]
        drawn.marker(
            position,
            colour=colour,
            radius=scaled(depot.second or depot.first, largest, 17, least=6, area=True),
            shape=shape,
            badge=badge,
            label=True,
            tooltip=[depot.name, label, *sides],
            layer=depot.change,
        )
    changes = [depot.change for depot in comparison.depots]
    shown = [change for change in _STYLES if change in changes]
    for change in shown:
        label, colour, shape, badge = _STYLES[change]
        note = f"Area shows {comparison.terms.size_label.lower()}" if change == shown[-1] else ""
        entry = f"{label} ({changes.count(change)})"
        drawn.legend(entry, colour=colour, shape=shape, badge=badge, note=note, layer=change)
    return drawn


def _describe(side: str, result: DepotResult, action: str, size: float, fleets: tuple[str, ...]) -> str:
    if not size:
        return f"{side}: {action or 'no depot'}"
    return f"{side}: {action}, {result.terms.size(size)}" + f" ({', '.join(fleets)})" * bool(fleets)


def _with_all_depots(comparison: Comparison) -> tuple[Case, list[int]]:
    """B's network, plus any depot of A that it lacks; and each depot's position in it."""
    case = comparison.second.case
    stations, positions = case.stations, []
    for depot in comparison.depots:
        at = case.stations.position.get(depot.station)
        if at is None or math.dist((stations.lat[at], stations.lon[at]), (depot.lat, depot.lon)) > 0.1:
            at = len(stations.ids)
            stations = replace(
                stations,
                ids=(*stations.ids, depot.station),
                names=(*stations.names, depot.name),
                lat=np.append(stations.lat, depot.lat),
                lon=np.append(stations.lon, depot.lon),
            )
        positions.append(at)
    return replace(case, stations=stations), positions


def difference_chart(comparison: Comparison, symbol: str) -> go.Figure:
    chart = new_chart(money_axis(symbol, "B minus A"), height=290)
    costs = comparison.costs
    for name, colour, chosen in (
        ("B costs more", palette.VERMILION, [c for c in costs if c.difference > 0.005 and not c.within_gaps]),
        ("B costs less", palette.BLUE, [c for c in costs if c.difference < -0.005 and not c.within_gaps]),
        ("Smaller than the gaps", palette.TRACK, [c for c in costs if c.within_gaps]),
    ):
        if chosen:
            chart.add_bar(
                x=[cost.difference for cost in chosen],
                y=[cost.part for cost in chosen],
                orientation="h",
                name=name,
                marker_color=colour,
                hovertemplate=f"%{{y}}: {symbol}%{{x:+,.0f}} a year",
            )
    parts = [cost.part for cost in reversed(costs)]
    chart.update_yaxes(type="category", categoryarray=parts, range=(-0.5, len(parts) - 0.5), showgrid=False)
    chart.update_xaxes(showgrid=True, zeroline=True, zerolinecolor=palette.MUTED)
    return chart.update_layout(barmode="overlay", showlegend=True)
