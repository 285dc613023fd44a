"""A study on screen, whole or as far as it has come: its table, its map and its charts."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from railsite import runs
from railsite.case.railway.assumed import assumed
from railsite.errors import RailsiteError
from railsite.studies import Row, StudyResult
from railsite.studies.answer import wording
from railsite.studies.answer.result import SIZES_MOVED
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.caveats import show_assumed
from railsite_dashboard.kit.layout import show_chart, show_map
from railsite_dashboard.kit.maps import map_html
from railsite_dashboard.kit.navigation import open_run
from railsite_dashboard.kit.tables import table_buttons
from railsite_dashboard.studies import charts, view
from railsite_dashboard.studies.map import choices_map, so_far_map

_MAP_HEIGHT = 370
# The map takes what the window has left under a table of five rows.
_MAP_STYLE = f"""<style>
.st-key-map-fixed-study iframe, .st-key-map-fixed-study [data-testid="stElementContainer"]
{{ height: clamp({_MAP_HEIGHT}px, 100vh - 24rem, 680px) !important; flex-basis: auto; }}
</style>"""
_COLUMN_HELP = {
    "Depots": "Depots that are open now. With replications: fewest–most (mean).",
    "Roads": "In all depots together.",
    "Capital": "What the plan spends once: on depots, roads, equipment and closing.",
    "Decide now": "Whether the roadmap's first decisions differ from those for the case as given.",
    "Facility share": "The part of the cost that goes to the depots and their equipment now.",
    "Gap": "Proven: no plan can save more than this.",
    "Fleets a depot": "How many fleets a depot is equipped for, on average.",
    "Equipment": "A year, for the equipment that is bought now.",
    "Change": "The cost against the row above.",
    "A further depot saves": "A year, on average for each depot beyond the count before: a proven range.",
    "Plan": "It changes if keeping the plan for the case as given is proven to cost more a year.",
    "Value of recovery": "What being able to change depots later saves a year: a proven range.",
    "Value of information": "What knowing the scenario beforehand would save a year: a proven range.",
}


def show_rows(run: runs.Run, result: StudyResult) -> Row | None:
    """The table. Returns the row that the user chose."""
    symbol = text.currency(result.case)
    table = result.text_table(partial(text.money, symbol=symbol, short=True))
    helps = _COLUMN_HELP | ({"Change": "The cost against the case as given."} if result.effects else {})
    helps |= {"Largest": result.terms.largest_meaning}
    columns = {
        heading: st.column_config.TextColumn(
            result.cost_name if heading == "Cost a year" else None,
            help="A year." if heading == "Cost a year" else helps.get(heading),
        )
        for heading in table
    }
    states = [wording.state(row) for row in result.rows]
    if not run.active:  # its process died in mid-solve
        states = [
            "Not finished" if r.state == "solving" else s for r, s in zip(result.rows, states, strict=True)
        ]
    if any(states):
        table["State"] = states
    can_tick = not result.counts_depots  # those are picked above the map
    chosen: Any = st.dataframe(
        pd.DataFrame(table),
        column_config=columns,
        hide_index=True,
        row_height=30,
        height="content" if len(result.rows) <= 17 else "auto",
        on_select="rerun" if can_tick else "ignore",
        selection_mode="single-row",
        key=f"study-rows-{run.id}",
    )
    marked = any(cell.startswith(wording.WITHIN_GAPS) for cell in table.get("Change", ()))
    hint = "Tick a row to see its plan on the map." if can_tick and len(result.points) > 1 else ""
    note, buttons = st.columns((7, 1))
    note.caption(f"{hint} {wording.WITHIN_GAPS_MEANING if marked else ''}")
    with buttons:
        table_buttons(result.tables()["Study"], view.column_labels(result), symbol, name="study")
    return result.rows[chosen.selection.rows[0]] if can_tick and chosen.selection.rows else None


def pick_count(run: runs.Run, result: StudyResult) -> Row | None:
    """Steps through the depot counts, above the map. It starts on the first that has a plan."""
    first = next((place for place, row in enumerate(result.rows) if row.state != "infeasible"), 0)
    place = st.pills(
        "The plan with at most this many depots",
        range(len(result.rows)),
        default=first,
        format_func=lambda place: result.rows[place].label,
        key=f"study-count-{run.id}",
    )
    return None if place is None else result.rows[place]


@st.cache_resource(max_entries=40, show_spinner=False)
def _plan_html(run_id: str, tiles: bool) -> str:
    return map_html(plan_map(runs.load_result(run_id), tiles=tiles))


def _place(result: StudyResult, row: Row) -> str:
    if result.counts_depots:
        return f"With at most {row.label}:"
    return f"{row.label} –" if result.effects else f"{result.definition.heading} at {row.label}:"


def show_plans(run: runs.Run, result: StudyResult, row: Row | None) -> None:
    """The map: the chosen row's plan, or else how often each site is chosen."""
    tiles, is_alone = controls.tiles_wanted(), len(result.points) == 1
    row = result.rows[0] if is_alone else row
    st.html(_MAP_STYLE)
    above, below = st.container(), st.container(horizontal=True, vertical_alignment="center")
    early = row if row or result.plans else next((each for each in result.rows if each.so_far), None)
    if early and early.so_far:
        with above:
            show_map(so_far_map(result.case, early.so_far, tiles=tiles), key="study", height=_MAP_HEIGHT)
        below.caption(text.markdown_text(f"{_place(result, early)} the best plan so far, not yet proven."))
        return
    if row is None or not row.plans:
        with above:
            show_map(choices_map(result.case, result.points, tiles=tiles), key="study", height=_MAP_HEIGHT)
        words = f"How often each site has a depot, across {text.count(len(result.plans), 'plan')}."
        remark = "" if row is None else f"{_place(result, row)} {wording.state(row).lower()}. "
        below.caption(text.markdown_text(remark + words))
        return
    point, caption = row.plans[0], below.container()
    if len(row.plans) > 1:
        seeds = {each.seed: each for each in row.plans}
        seed = below.selectbox(
            "Replication",
            seeds,
            format_func="Seed {}".format,
            key=f"seed-{run.id}",
            label_visibility="collapsed",
            width=120,
        )
        point = seeds[seed]
    try:
        saved = _plan_html(runs.get(point.run).id, tiles) if point.run else None
    except RailsiteError:  # the user has deleted the point's own run
        saved = None
    with above:
        show_map(saved or choices_map(result.case, [point], tiles=tiles), key="study", height=_MAP_HEIGHT)
    where = "" if is_alone else _place(result, row)
    cost = text.per_year(point.cost, text.currency(result.case))
    caption.caption(text.markdown_text(f"{where} {text.count(len(point.depots), 'depot')}, {cost}."))
    if (
        saved
        and point.run
        and below.button("Open plan", help="See its flows and scenarios in Depot planning.")
    ):
        open_run("depots", point.run)


def show_findings(result: StudyResult) -> None:
    if sentences := view.report_findings(result):
        with st.container(key="findings"):
            st.markdown("\n".join(f"- {text.markdown_text(sentence)}" for sentence in sentences))


def show_problems(result: StudyResult) -> None:
    if SIZES_MOVED in result.info.notes:
        st.warning(SIZES_MOVED, icon=":material/history:")
    if problems := [f"{row.label}: {row.error}" for row in result.rows if row.error]:
        st.warning("\n\n".join(map(text.markdown_text, problems[:12])), icon=":material/warning:")


def show_assumptions(result: StudyResult) -> None:
    figures = assumed(result.case, roadmap=any(each.decide_now is not None for each in result.points))
    show_assumed(figures, ", apart from any that a row varies")


def show_details(result: StudyResult) -> None:
    titled = list(charts.further_charts(result).items())
    for first in range(0, len(titled), 2):
        for column, (title, chart) in zip(st.columns(2), titled[first : first + 2], strict=False):
            with column:
                show_chart(chart, title=title, key=f"study-{title}")
    if len(result.plans) > 1:
        st.subheader("Sites", anchor=False)
        sites = [(site.name, 100 * site.share, site.size) for site in result.sites]
        table = pd.DataFrame(sites, columns=["name", "share", "capacity"])
        labels = {
            "name": "Site",
            "share": "Share of the plans (%)",
            "capacity": f"Mean size ({result.terms.size_unit})",
        }
        st.dataframe(
            table,
            column_config={
                "name": st.column_config.TextColumn("Site"),
                "share": st.column_config.ProgressColumn(
                    "Share of the plans with a depot here", format="%.0f%%", min_value=0, max_value=100
                ),
                "capacity": st.column_config.NumberColumn(labels["capacity"], format="localized"),
            },
            hide_index=True,
        )
        table_buttons(table, labels, name="sites")
