"""The maps of depot planning: the candidate sites before a solve, and a plan in one scenario after it."""

from collections import Counter, defaultdict

from railsite.case import Case
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.detail import DepotUse
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled
from railsite_dashboard.kit.maps.network_map import Badge, Shape

_WIDEST_FLOW = 9
_LARGEST_DEPOT = 13
_LANDMARKS = 14
_LEAST_VISITS = 0.05  # a year; fewer would be shown as none

# Action to legend text, colour, shape and badge. Each differs in more than colour.
_ACTIONS: dict[str, tuple[str, str, Shape, Badge]] = {
    "kept": ("Depot", palette.DEPOT, "circle", ""),
    "opened": ("Opened later", palette.OPENED, "circle", "plus"),
    "upgraded": ("Upgraded later", palette.UPGRADED, "circle", "up"),
    "closed": ("Closed later", palette.CLOSED, "ring", "cross"),
}


def sites_map(case: Case, *, tiles: bool = False) -> NetworkMap:
    drawn, sites = NetworkMap(case, tiles=tiles), case.sites
    kinds = set()
    for station, status, least in zip(sites.station, sites.status, sites.min_capacity, strict=True):
        if status != "forbidden":
            kind = "Required or existing depot" if status == "required" or least > 0 else "Candidate site"
            shape: Shape = "ring" if kind == "Candidate site" else "square"
            tooltip = (case.stations.names[station], kind)
            drawn.marker(station, colour=palette.MUTED, shape=shape, radius=4, tooltip=tooltip, layer="site")
            kinds.add((kind, shape))
    line_ends = Counter([*case.lines.start.tolist(), *case.lines.end.tolist()])
    for station, _ in line_ends.most_common(_LANDMARKS):
        drawn.label(station, clearance=7)
    for kind, shape in sorted(kinds):
        drawn.legend(kind, colour=palette.MUTED, shape=shape)
    drawn.legend("Track", colour=palette.TRACK, shape="line")
    return drawn


def _draw_flows(drawn: NetworkMap, case: Case, detail: ScenarioDetail) -> None:
    flows, names = detail.track_flows(), case.stations.names
    busiest = float(flows[["planned", "unplanned"]].to_numpy().max(initial=0))
    kinds = (("unplanned", palette.UNPLANNED, 1), ("planned", palette.PLANNED, -1))
    for start, end, planned, unplanned in zip(
        case.tracks.start, case.tracks.end, flows["planned"], flows["unplanned"], strict=True
    ):
        visits = {"planned": planned, "unplanned": unplanned}
        widths = {
            kind: scaled(count, busiest, _WIDEST_FLOW, least=1.3) if count >= _LEAST_VISITS else 0
            for kind, count in visits.items()
        }
        tooltip = [f"{names[start]} – {names[end]}"]
        tooltip += [f"{text.count(visits[kind], kind + ' visit')} a year" for kind in visits if widths[kind]]
        for kind, colour, side in kinds:
            if widths[kind]:  # side by side, and together centred on the track
                offset = side * (sum(widths.values()) - widths[kind]) / 2
                drawn.line(
                    (start, end),
                    colour=colour,
                    width=widths[kind],
                    offset=offset,
                    tooltip=tooltip,
                    layer=kind,
                )
    drawn.legend("To planned visits", colour=palette.PLANNED, shape="line", layer="planned")
    note = f"widest: {text.count(busiest, 'visit')} a year"
    drawn.legend("After failures", colour=palette.UNPLANNED, shape="line", note=note, layer="unplanned")


def _draw_interchanges(
    drawn: NetworkMap, case: Case, detail: ScenarioDetail, radii: dict[str, float]
) -> None:
    totals: dict[str, float] = defaultdict(float)
    for interchange in detail.interchanges:
        totals[interchange.station] += interchange.visits
    for station, visits in totals.items():
        name = case.stations.names[case.stations.position[station]]
        drawn.marker(
            station,
            colour=palette.INTERCHANGE,
            shape="diamond",
            radius=scaled(visits, max(totals.values()), 6, least=4, area=True),
            beside=radii.get(station, 0),
            tooltip=(name, f"{text.count(visits, 'interchange')} a year"),
            layer="interchange",
        )
    if totals:
        drawn.legend("Interchanges", colour=palette.INTERCHANGE, shape="diamond", layer="interchange")


def _depot_tooltip(use: DepotUse, annual_cost: float | None, symbol: str) -> list[str]:
    lines = [use.name]
    if annual_cost is not None:
        lines.append(
            f"Built for {text.count(use.capacity_before, 'visit')}, at {text.per_year(annual_cost, symbol)}"
        )
    if use.action == "closed":
        return [*lines, f"Closed later, saving {text.per_year(-use.recovery_cost, symbol)}"]
    if use.action != "kept":
        size, cost = text.count(use.capacity, "visit"), text.per_year(use.recovery_cost, symbol)
        lines.append(f"{use.action.capitalize()} later for {size}, at {cost} more")
    visits = f"{text.number(use.planned_visits)} planned and {text.number(use.unplanned_visits)} unplanned"
    return [*lines, f"{visits} visits a year", f"{text.percent(use.utilisation)} of its capacity in use"]


def plan_map(
    result: DepotResult,
    detail: ScenarioDetail | None = None,
    *,
    tiles: bool = False,
    colour: str = palette.DEPOT,
    largest: float = 0,
) -> NetworkMap:
    """The plan in one scenario, or only its depots, in `colour`. `largest` lets two maps share a scale."""
    drawn, symbol = NetworkMap(result.case, tiles=tiles), text.currency(result.case)
    uses = sorted(detail.depots, key=lambda use: -max(use.capacity, use.capacity_before)) if detail else []
    largest = max([largest, *(depot.capacity for depot in result.depots), *(use.capacity for use in uses)])

    def radius(capacity: float) -> float:
        return scaled(capacity, largest, _LARGEST_DEPOT, least=4, area=True)

    drawn.legend(
        "Depot", colour=colour, note=f"largest: {text.count(largest, 'visit')} a year", layer="depot"
    )
    if detail is None:
        for depot in result.depots:
            size = f"{text.count(depot.capacity, 'visit')}, at {text.per_year(depot.annual_cost, symbol)}"
            tooltip = [depot.name, size]
            drawn.marker(
                depot.station,
                colour=colour,
                radius=radius(depot.capacity),
                label=True,
                tooltip=tooltip,
                layer="depot",
            )
        return drawn

    costs = {depot.station: depot.annual_cost for depot in result.depots}
    radii = {use.station: radius(use.capacity or use.capacity_before) for use in uses}
    for use in uses:
        _, fill, shape, badge = _ACTIONS[use.action]
        drawn.marker(
            use.station,
            colour=fill,
            shape=shape,
            badge=badge,
            radius=radii[use.station],
            label=True,
            tooltip=_depot_tooltip(use, costs.get(use.station), symbol),
            layer="depot" if use.action == "kept" else use.action,
        )
    for action, (words, fill, shape, badge) in _ACTIONS.items():
        if action != "kept" and any(use.action == action for use in uses):
            drawn.legend(words, colour=fill, shape=shape, badge=badge, layer=action)
    _draw_flows(drawn, result.case, detail)
    _draw_interchanges(drawn, result.case, detail, radii)
    return drawn
