"""The user's own list of outages."""

import streamlit as st

from railsite.case import Case
from railsite.disruption import Outage
from railsite.disruption.options import Event
from railsite.disruption.problem.outages import group_events
from railsite_dashboard.disruption.view import describe_outage
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.run_panel import RunPanel

_FLOOD, _BRIDGE, _SITE, _DEMAND = (
    "Flooded area",
    "Closed bridge or track",
    "Site out of action",
    "Demand gone",
)
_MOST_SHOWN = 30


def _pick(label: str, choices: dict[str, str], key: str) -> str | None:
    ordered = sorted(choices, key=choices.__getitem__)
    return st.selectbox(label, ordered, index=None, format_func=choices.__getitem__, key=key)


def _new_outage(panel: RunPanel, case: Case) -> Outage | None:
    ids, names = case.stations.ids, dict(zip(case.stations.ids, case.stations.names, strict=True))
    kind = st.selectbox("What happens", (_FLOOD, _BRIDGE, _SITE, _DEMAND), key=panel.key("kind"))
    key = panel.key(f"place-{kind}")
    if kind == _BRIDGE:
        ends = [(ids[a], ids[b]) for a, b in zip(case.tracks.start, case.tracks.end, strict=True)]
        tracks = {str(row): f"{names[a]} – {names[b]}" for row, (a, b) in enumerate(ends)}
        row = _pick("Between", tracks, key)
        return None if row is None else Outage(f"{tracks[row]} closed", tracks_down=(ends[int(row)],))
    if kind == _SITE:
        site = _pick("Site", {ids[station]: names[ids[station]] for station in case.sites.station}, key)
        return None if site is None else Outage(f"{names[site]} site down", sites_down=(site,))
    if kind == _DEMAND:
        customers = {id_: names[id_] for id_, demand in zip(ids, case.stations.demand, strict=True) if demand}
        quiet = _pick("Customer", customers, key)
        return None if quiet is None else Outage(f"No demand at {names[quiet]}", no_demand=(quiet,))
    centre = _pick("Around", names, key)
    help = "Every station this close loses its site, its tracks and its demand."
    radius = controls.slider("Radius (km)", 20, (0, 100, 5), key=panel.key("radius"), help=help)
    return (
        None
        if centre is None
        else Outage.flood(case, f"Flood at {names[centre]}, {radius} km", centre, radius)
    )


def list_outages(panel: RunPanel, case: Case, start: tuple[Event, ...]) -> tuple[Event, ...]:
    """Controls to add and remove outages. Returns the list as it stands."""
    key = panel.key("listed")
    events: tuple[Event, ...] = st.session_state.setdefault(key, start)
    outages = group_events(events)

    def add(outage: Outage, scenario: str | None) -> None:
        more = ((scenario or name, kind, station, to) for name, kind, station, to in outage.events())
        st.session_state[key] = tuple(dict.fromkeys((*events, *more)))

    def remove(name: str) -> None:
        st.session_state[key] = tuple(event for event in events if event[0] != name)

    for outage in outages[:_MOST_SHOWN]:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap=None):
            st.caption(f"**{text.markdown_text(outage.name)}**  \n{describe_outage(outage)}", width="stretch")
            st.button(
                "Remove",
                type="tertiary",
                key=panel.key(f"remove-{outage.name}"),
                on_click=remove,
                args=(outage.name,),
            )
    if len(outages) > _MOST_SHOWN:
        st.caption(f"And {len(outages) - _MOST_SHOWN:,} more.")
    with st.expander("Add an outage", expanded=not start):
        new, scenario = _new_outage(panel, case), None
        if outages:
            scenario = st.selectbox(
                "At the same time as",
                [outage.name for outage in outages],
                index=None,
                placeholder="Nothing else",
                key=panel.key("together"),
                help="Leave this empty to make it a scenario of its own.",
            )
        is_empty = new is None or not new.events()
        st.button("Add to the list", width="stretch", disabled=is_empty, on_click=add, args=(new, scenario))
    return events
