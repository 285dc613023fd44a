"""The maps of depot planning: the sites before a solve, and a plan in one scenario after it."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from railsite.case import Case
from railsite.depots import DepotResult, ScenarioDetail
from railsite.roadmap import State
from railsite_dashboard.depots.map.flows import (
    draw_closed_tracks,
    draw_flows,
    draw_interchanges,
    draw_served_lines,
)
from railsite_dashboard.depots.map.site_facts import depot_facts, site_as_given, state_facts
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled, signs
from railsite_dashboard.kit.maps.signs import Sign

_LARGEST_DEPOT = 13
_SITE = 3.2
_LANDMARKS = 14

# Layer to legend text and sign. A depot that changes later takes that change's colour and badge.
_NOW = {action: (action.capitalize(), sign) for action, sign in signs.ACTIONS.items() if action != "build"}
_NOW["equip"] = ("Equip", signs.ACTIONS["keep"] | {"badge": "plus"})
_LATER = {
    "opened": ("Opened later", Sign(colour=palette.OPENED, shape="circle", badge="plus")),
    "upgraded": ("Upgraded later", Sign(colour=palette.UPGRADED, shape="circle", badge="up")),
    "closed": ("Closed later", Sign(colour=palette.CLOSED, shape="ring", badge="cross")),
}
_SINCE_TODAY = {"kept": "keep", "upgraded": "enlarge", "opened": "build", "closed": "close"}
_SITES = {
    "Depot today": signs.ACTIONS["keep"],
    "Required site": Sign(colour=palette.MUTED, shape="circle", badge=""),
    "Candidate site": Sign(colour=palette.MUTED, shape="ring", badge=""),
}


def _draw_site(drawn: NetworkMap, case: Case, at: int, kind: str, radius: float) -> None:
    tooltip = (case.stations.names[at], *site_as_given(case, case.stations.ids[at]))
    layer = "today" if kind == "Depot today" else "site"
    drawn.marker(
        at,
        **_SITES[kind],
        radius=radius,
        label=layer == "today",
        clickable=True,
        tooltip=tooltip,
        layer=layer,
    )


def sites_map(case: Case, *, tiles: bool = False) -> NetworkMap:
    drawn, sites = NetworkMap(case, tiles=tiles), case.sites
    kinds = {}
    for row, at in enumerate(sites.station.tolist()):
        if sites.existing_capacity[row]:
            kinds[at] = "Depot today"
        elif sites.status[row] != "forbidden":
            is_required = sites.status[row] == "required" or sites.min_capacity[row] > 0
            kinds[at] = "Required site" if is_required else "Candidate site"
    for kind, sign in reversed(_SITES.items()):
        for at in (at for at in kinds if kinds[at] == kind):
            _draw_site(drawn, case, at, kind, 7 if kind == "Depot today" else 4)
        if kind in kinds.values():
            drawn.legend(kind, **sign)
    line_ends = Counter([*case.lines.start.tolist(), *case.lines.end.tolist()])
    for at, _ in line_ends.most_common(_LANDMARKS):
        if kinds.get(at) != "Depot today":
            drawn.label(at, clearance=7)
    drawn.legend("Track", colour=palette.TRACK, shape="line")
    return drawn


def _draw_other_sites(drawn: NetworkMap, case: Case, taken: Container[str]) -> list[str]:
    sites, ids = case.sites, case.stations.ids
    rows = zip(sites.station.tolist(), sites.status, strict=True)
    others = [at for at, status in rows if status != "forbidden" and ids[at] not in taken]
    for at in others:
        _draw_site(drawn, case, at, "Candidate site", _SITE)
    if others:
        drawn.legend("Other site", **_SITES["Candidate site"], note="click any site", layer="site")
    return [ids[at] for at in others]


@dataclass(frozen=True)
class _Symbol:
    station: str
    name: str
    size: float
    layer: str
    sign: Sign
    roads: int = 0
    roads_before: int = 0

    @property
    def label(self) -> str:
        if not self.roads:
            return self.name
        before = f"{self.roads_before} → " * (0 < self.roads_before < self.roads)
        return f"{self.name} · {before}{text.count(self.roads, 'road')}"


def _symbols(result: DepotResult, detail: ScenarioDetail | None, new: Sign) -> Iterator[_Symbol]:
    changed = {use.station: use for use in (detail.depots if detail else ()) if use.action != "kept"}
    actions = result.actions
    for each in actions:
        if each.station not in changed:
            action = "equip" if each.action == "keep" and each.capital else each.action
            layer, sign = (action, _NOW[action][1]) if action in _NOW else ("depot", new)
            sign = sign if layer == "close" else sign | {"colour": new["colour"]}
            yield _Symbol(
                each.station,
                each.name,
                each.size or each.size_today,
                layer,
                sign,
                each.roads,
                each.roads_today,
            )
    stands_today = {each.station for each in actions if each.capacity_today}
    for use in changed.values():
        sign = _LATER[use.action][1]
        if use.station in stands_today and use.action != "closed":  # a crossed square is "close now"
            sign = sign | {"shape": "square"}
        yield _Symbol(
            use.station, use.name, use.size or use.size_before, use.action, sign, use.roads, use.roads_before
        )


def _maintaining(
    fleets: Mapping[str, tuple[str, ...]], detail: ScenarioDetail | None, fleet: str
) -> set[str]:
    planned = {station for station in fleets if fleet in fleets[station]}
    return planned | {each.station for each in (detail.fleets if detail else ()) if each.stock == fleet}


def _depot_legend(drawn: NetworkMap, symbols: list[_Symbol], result: DepotResult, largest: float) -> None:
    names = {layer: words for layer, (words, _) in _NOW.items()}
    names |= {"depot": "Build" if result.has_existing_depots else "Depot"}
    names |= {layer: words for layer, (words, _) in _LATER.items()}
    shown = {symbol.layer: symbol.sign for symbol in symbols}
    has_roads = any(symbol.roads for symbol in symbols)
    note = "" if has_roads else f"largest: {result.terms.size(largest)}"
    for layer in filter(shown.__contains__, names):
        drawn.legend(names[layer], **shown[layer], note=note, layer=layer)
        note = ""


def plan_map(
    result: DepotResult, detail: ScenarioDetail | None = None, *, colour: str = palette.DEPOT, **look: Any
) -> NetworkMap:
    """The plan in one scenario, or only its depots, in `colour`. `_drawn` has the keywords of `look`."""
    symbols = _symbols(result, detail, signs.ACTIONS["build"] | {"colour": colour})
    planned = {depot.station: depot.fleets for depot in result.depots}
    return _drawn(result, detail, symbols, depot_facts(result, detail), planned, **look)


def state_map(result: DepotResult, state: State, **look: Any) -> NetworkMap:
    """One year of one future of the plan's roadmap, with its depots set against today's."""
    symbols = []
    equipped = {each.station for each in state.detail.fleets if each.equipment.startswith("bought")}
    for use in state.detail.depots:
        action = _SINCE_TODAY[use.action]
        action = "equip" if action == "keep" and use.station in equipped else action
        layer, sign = (action, _NOW[action][1]) if action in _NOW else ("depot", signs.ACTIONS[action])
        size = use.size or use.size_before
        symbols.append(_Symbol(use.station, use.name, size, layer, sign, use.roads, use.roads_before))
    return _drawn(result, state.detail, symbols, state_facts(result.case, state.detail), {}, **look)


def _drawn(
    result: DepotResult,
    detail: ScenarioDetail | None,
    depots: Iterable[_Symbol],
    facts: Mapping[str, list[str]],
    planned_fleets: Mapping[str, tuple[str, ...]],
    *,
    tiles: bool = False,
    largest: float = 0,
    fleet: str | None = None,
    all_sites: bool = False,
    served_by: str | None = None,
) -> NetworkMap:
    """`largest` is a size that lets two maps share a scale.

    `fleet` keeps to one fleet's depots and flows. `served_by` is a depot whose lines are marked.
    """
    case, symbols = result.case, sorted(depots, key=lambda symbol: -symbol.size)
    drawn = NetworkMap(case, tiles=tiles)
    largest = max([largest, *(symbol.size for symbol in symbols)])
    own = set(facts) if fleet is None else _maintaining(planned_fleets, detail, fleet)
    _depot_legend(drawn, [each for each in symbols if each.station in own], result, largest)
    if any(symbol.station not in own for symbol in symbols):
        drawn.legend(f"Not for {fleet}", colour=palette.TRACK, layer="other-fleet")
    rims = dict.fromkeys(_draw_other_sites(drawn, case, facts) if all_sites else (), _SITE + 3)
    radii = [scaled(symbol.size, largest, _LARGEST_DEPOT, least=5, area=True) for symbol in symbols]
    for symbol, radius in zip(symbols, radii, strict=True):
        rims[symbol.station] = radius * (1.5 if symbol.sign["shape"] in ("square", "frame") else 1.2)
    if detail is not None:
        if served_by is not None:
            draw_served_lines(drawn, case, detail, served_by, fleet)
        draw_flows(drawn, case, detail, fleet)
        draw_interchanges(drawn, case, detail, fleet, rims)
    if fleet is not None:
        draw_closed_tracks(drawn, case, fleet)
    for symbol, radius in zip(symbols, radii, strict=True):  # last, so that nothing takes their clicks
        is_own = symbol.station in own
        drawn.marker(
            symbol.station,
            **(symbol.sign if is_own else symbol.sign | {"colour": palette.TRACK}),
            radius=radius,
            label=is_own and symbol.label,
            clickable=True,
            tooltip=(symbol.name, *facts[symbol.station]),
            layer=symbol.layer if is_own else "other-fleet",
        )
    return drawn
