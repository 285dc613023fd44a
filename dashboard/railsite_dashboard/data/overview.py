"""What a draft looks like: its map, its figures and its problems."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from railsite.case import Case
from railsite.case.describe import case_figures
from railsite.errors import InputProblem
from railsite.network import Network
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.layout import show_figures
from railsite_dashboard.kit.maps import NetworkMap, scaled
from railsite_dashboard.kit.maps.network_map import Shape
from railsite_dashboard.kit.text import count, markdown_text, number

_SITE_STYLES: dict[str, tuple[str, Shape, str]] = {
    "candidate": ("Candidate site", "ring", palette.DEPOT),
    "required": ("Required site", "circle", palette.GREEN),
    "existing": ("Existing depot", "square", palette.ORANGE),
    "forbidden": ("Forbidden site", "cross", palette.VERMILION),
}
_IN_WORDS = 4  # more problems than this go in a table


def case_map(case: Case) -> NetworkMap:
    """Today's lines, as the visits of all those on each track, and the sites by status."""
    drawn, network = NetworkMap(case), Network(case)
    lines, tracks, names = case.lines, case.tracks, case.stations.names
    visits = np.zeros(len(tracks.km))
    running: dict[int, list[str]] = {}
    for line in np.flatnonzero(lines.plan == 0).tolist():
        path = network.path([lines.start[line], *lines.via[line], lines.end[line]])
        for track in set(network.tracks_along(path)):
            visits[track] += lines.planned_visits[line]
            running.setdefault(track, []).append(lines.ids[line])
    for track, ids in sorted(running.items()):
        a, b = tracks.start[track], tracks.end[track]
        more = [f"and {len(ids) - 6} more"] if len(ids) > 6 else []
        tooltip = [f"{names[a]} – {names[b]}", f"{tracks.km[track]:,.1f} km", *ids[:6], *more]
        width = scaled(visits[track], visits.max(), 6, least=1.5)
        drawn.line((a, b), width=width, opacity=0.8, tooltip=tooltip, layer="lines")
    if running:
        drawn.legend(
            "Today's lines", colour=palette.BLUE, shape="line", note="Wider: more visits", layer="lines"
        )

    sites = case.sites
    kinds = [
        "existing" if size else status for size, status in zip(sites.min_capacity, sites.status, strict=True)
    ]
    for station, cost, kind in zip(sites.station, sites.annual_cost, kinds, strict=True):
        label, shape, colour = _SITE_STYLES[kind]
        tooltip = [names[station], label, f"{number(cost)} a year, for a third of the workload"]
        radius = 4 if kind == "candidate" else 7
        drawn.marker(
            station, colour=colour, radius=radius, shape=shape, label=True, tooltip=tooltip, layer=kind
        )
    for kind, (label, shape, colour) in _SITE_STYLES.items():
        if kind in kinds:
            drawn.legend(label, colour=colour, shape=shape, layer=kind)
    return drawn


def show_summary(draft: Draft) -> None:
    n = case_figures(draft.case)
    scenarios = count(n["scenarios"], "scenario") if n["scenarios"] else "scenarios are sampled"
    show_figures(
        {
            "Stations": (number(n["stations"]), f"{number(n['track_km'])} km of track"),
            "Lines today": (number(n["lines"]), f"{number(n['planned_visits'])} planned visits a year"),
            "Sites": number(n["sites"]),
            "Line plans": (number(n["plans"]), scenarios),
        },
        lead=False,
    )
    if draft.problems:
        problems = count(len(draft.problems), "problem")
        st.error(
            f"{problems}, listed under the table. The map shows the last good version.",
            icon=":material/error:",
        )
    elif draft.no_plan:
        st.warning(
            f"No depot plan is possible yet. {markdown_text(draft.no_plan)}", icon=":material/warning:"
        )
    elif draft.warnings:
        st.warning(f"Usable, with {count(len(draft.warnings), 'warning')} below.", icon=":material/warning:")
    else:
        st.success("No problems found.", icon=":material/check_circle:")


def show_problems(heading: str, problems: Sequence[InputProblem], *, warning: bool = False) -> None:
    if not problems:
        return
    alert = st.warning if warning else st.error
    if len(problems) <= _IN_WORDS:
        alert("\n".join([f"**{heading}**\n", *(f"- {markdown_text(problem)}" for problem in problems)]))
        return
    alert(f"**{heading}** All {len(problems):,} are listed here.")
    rows = [(p.table or "", str(p.row or ""), p.column or "", p.message, p.remedy) for p in problems]
    frame = pd.DataFrame(rows, columns=["Table", "Row", "Column", "Problem", "What to do"])
    with st.container(height=300 if len(problems) > 8 else "content", border=False):
        st.table(frame.map(markdown_text), hide_index=True, border="horizontal")
