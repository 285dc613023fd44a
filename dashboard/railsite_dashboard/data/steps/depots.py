"""Step 3: today's depots, and where one may or may not be built."""

from functools import lru_cache, partial

import streamlit as st

from railsite.case import Case
from railsite.case.railway.review import review
from railsite.case.typical import ROOM_TO_GROW
from railsite.depots import DepotOptions
from railsite.depots.answer.today import Shortage, list_shortages
from railsite.editing import site_list, sites
from railsite.editing.fleets import equipment_price, equipped
from railsite.editing.listed_sites import Kind, add_listed
from railsite.editing.names import place_names
from railsite.editing.rows import Row, Tables, find_row
from railsite.roadmap.problem.forecast import forecast_problem
from railsite.wording import listing
from railsite_dashboard.data.steps.form import Edit, Form
from railsite_dashboard.data.steps.maps import StepMap, site_map
from railsite_dashboard.data.steps.remarks import show_warnings
from railsite_dashboard.data.steps.status import assumed_phrases, show_rows, show_status
from railsite_dashboard.kit.map_frame import Place
from railsite_dashboard.kit.text import count, currency, html_text, markdown_text, with_currency

_ONE, _LIST = "One by one", "From a list"
_FAR_FROM_TRACK = "sites.lat"
_ASSUMED = {"road_hours": "a road works {}", "max_roads": f"land for {ROOM_TO_GROW} more roads at a site"}
_RULES = {"candidate": "May change", "required": "Must stay open", "forbidden": "Must close"}
_RULES_WITHOUT_DEPOT = {"candidate": "Candidate", "required": "Must be built", "forbidden": "Ruled out"}
_KINDS: dict[str, Kind] = {"Today's depots": "depot", "Candidates": "candidate", "Ruled out": "ruled out"}
_FIGURES = {
    "max_roads": "Roads that the land allows",
    "road_hours": "Hours of a road a year",
    "site_capital": "Capital of a new depot (¤)",
    "road_capital": "Capital of a road (¤)",
    "site_upkeep": "Upkeep of the depot (¤ a year)",
    "road_upkeep": "Upkeep of a road (¤ a year)",
    "closing_cost": "Cost of closing (¤)",
}


def show(form: Form) -> StepMap:
    def pick(place: Place) -> None:
        form.remember("place", place)
        form.remember("Add", _ONE)

    names, place = place_names(form.tables), form.recall("place")
    if isinstance(place, tuple):  # which becomes a site with its first entry
        place = find_row(form.tables, "sites", lat=place[0], lon=place[1]).get("station", place)
    elif place not in names:  # a site's junction, or a site that is gone
        place = None
    depots = [row for row in form.tables["sites"] if row.get("roads")]
    _status(form, depots)
    _roads(form, depots)
    show_warnings(form.draft, _FAR_FROM_TRACK)  # high up, as it follows a stray click
    if form.switch("Add", (_ONE, _LIST)) == _LIST:
        _from_list(form)
    else:
        _one_site(form, names, place)
    if depots:
        rows = [(names[r["station"]], f"{r['roads']:g}", _maintained(form, r["station"])) for r in depots]
        show_rows(("Depot", "Roads", "Maintains"), sorted(rows))
    show_warnings(form.draft, "sites", "equipment", None, but=_FAR_FROM_TRACK)
    return StepMap(site_map(form.case), pick, place)


def _status(form: Form, depots: list[Row]) -> None:
    others = [
        row.get("status") for row in form.tables["sites"] if row.get("station") and not row.get("roads")
    ]
    out = others.count("forbidden")
    given = [count(len(depots), "depot") * bool(depots), count(len(others) - out, "candidate site")]
    assumed = ["no depot stands today" * (not depots), *assumed_phrases(form.case, _ASSUMED)]
    show_status([*given, f"{out} ruled out" * bool(out)], assumed)


@lru_cache(maxsize=6)
def _left_over(case: Case) -> Shortage:
    """Of today's work, counting room only at depots that its trains can reach and that maintain them."""
    return list_shortages(forecast_problem(case, DepotOptions()))[0]


def _roads(form: Form, depots: list[Row]) -> None:
    if form.draft.problems or not form.case.lines.ids:
        return
    figures = review(form.case)
    today, given = figures.plans[0], figures.roads_today
    # By hours, since depots may differ in the hours of a road.
    left_over, note = max(today.hours - figures.hours_today, 0), ""
    too_few = ", which is too few" if depots and left_over else ""
    short = _left_over(form.case) if depots and not form.draft.no_plan else None
    if short and short.largest_shortfall > left_over + 1:
        left_over, roads = short.largest_shortfall, max(short.largest_roads_short, 0.1)
        note = f"The work of {roads:,.1f} roads finds no room that its trains can reach and use."
        if stranded := sites.lines_without_depot(form.case, form.tables):
            note += f" No depot within reach maintains the fleet of {listing(stranded, 3)}."
    filled = 1 - left_over / today.hours if today.hours else 1
    st.html(
        f'<div class="roads{" short" * bool(left_over)}">'
        f"<p>Today's work needs <b>{today.roads_needed:,.1f} roads</b>. "
        f"You have given <b>{given or 'none'}</b>{too_few}.</p>"
        f'<div class="bar"><span style="width:{100 * filled:.0f}%"></span></div>'
        f"<small>{html_text(note)}</small></div>"
    )


def _maintained(form: Form, station: str) -> str:
    states = equipped(form.tables, station)
    fleets = [fleet for fleet, state in states.items() if state == "yes"]
    return "All fleets" if len(fleets) == len(states) else listing(fleets, 3) if fleets else "No fleet"


def _one_site(form: Form, names: dict[str, str], place: Place | None) -> None:
    station = place if isinstance(place, str) else None
    row = find_row(form.tables, "sites", station=station) if station else {}

    def edit(cells: Row) -> Tables:
        if isinstance(place, tuple):
            tables = sites.add_place(form.tables, *place, form.value("name") or "")
            return sites.set_site(tables, tables["sites"][-1]["station"], cells)
        return sites.set_site(form.tables, str(place), cells)

    left, right = st.columns((2, 1))
    if isinstance(place, tuple):
        where = f"Name of the site at {place[0]:.3f}, {place[1]:.3f}"
        left.text_input(
            where, max_chars=60, placeholder="Named after the nearest station", key=form.key("name")
        )
    else:
        key = form.key(f"place-{station}")
        left.selectbox(
            "Station or site",
            list(names),
            list(names).index(station) if station else None,
            format_func=names.__getitem__,
            placeholder="Type a name, or click the map",
            key=key,
            on_change=lambda: form.remember("place", st.session_state[key]),
        )
    with right:
        form.figure(
            "Roads today",
            f"{place}-roads",
            row.get("roads"),
            lambda roads: edit({"roads": roads or None}),
            placeholder="No depot",
            disabled=place is None,
            help="Tracks on which trains are maintained, not those for stabling.",
        )
    if place is None:
        st.caption("Click anywhere on the map: a depot need not be at a station.")
        return
    rules = _RULES if row.get("roads") else _RULES_WITHOUT_DEPOT
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        st.segmented_control(
            "Rule",
            list(rules),
            default=(row.get("status") or "candidate") if row else None,
            required=True,
            format_func=rules.__getitem__,
            label_visibility="collapsed",
            **form.cell(
                f"{place}-{bool(row)}-{rules is _RULES}-rule", lambda status: edit({"status": status})
            ),
        )
        if station and row:
            form.button("Remove", lambda: sites.remove_site(form.tables, station), type="tertiary")
        elif not station:
            st.button("Cancel", type="tertiary", on_click=form.remember, args=("place", None))
    if station and row and (row.get("roads") or row.get("status") != "forbidden"):
        _fleets(form, station, bool(row.get("roads")))
        with st.expander("Its land, hours and prices"):
            symbol = currency(form.case)
            labels = {column: markdown_text(with_currency(text, symbol)) for column, text in _FIGURES.items()}
            form.row_figures("sites", row, labels, edit)


def _fleets(form: Form, station: str, is_depot: bool) -> None:
    states = equipped(form.tables, station)

    def ticks(label: str, fleets: list[str], ticked: list[str], edit: Edit, help: str) -> None:
        st.pills(
            label,
            fleets,
            selection_mode="multi",
            default=ticked,
            format_func=markdown_text,
            help=help,
            **form.cell(f"{station}-{label}-{hash(tuple(fleets))}", edit),
        )

    def maintain(fleets: list[str]) -> Tables:
        return sites.set_maintained(form.tables, station, fleets)

    def allow(offered: list[str], fleets: list[str]) -> Tables:
        return sites.set_possible(form.tables, station, {fleet: fleet in fleets for fleet in offered})

    others = list(states)
    if is_depot:
        ticked = [fleet for fleet, state in states.items() if state == "yes"]
        meaning = (
            "A plan can add an unticked fleet only if equipping a depot for it has a price, under Fleets."
        )
        ticks("Maintains", others, ticked, maintain, meaning)
        others = [f for f in others if f not in ticked and equipment_price(form.tables, station, f)]
    if others:
        possible = [fleet for fleet in others if states[fleet] != "never"]
        ticks(
            "Could be equipped for",
            others,
            possible,
            partial(allow, others),
            "Untick what can never come here.",
        )


def _from_list(form: Form) -> None:
    def edit() -> Tables:
        file = form.value("file")
        listed = (
            site_list.read_file(file.name, file.getvalue())
            if file
            else site_list.read_text(form.value("list"))
        )
        tables, notes = add_listed(form.tables, listed, _KINDS[form.value("kind")])
        read[:] = [f"{count(len(listed.sites), 'site')} taken from the list.", *notes]
        return tables

    read: list[str] = []
    st.text_area(
        "Paste a list",
        placeholder="A station, its roads\nAnother place, latitude, longitude, roads",
        height=100,
        key=form.key("list"),
        help="Fleets may follow the roads. With a header, a list may have any column of the sites table. "
        "For a candidate, the roads are the most that its land allows.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox("These are", list(_KINDS), key=form.key("kind"), label_visibility="collapsed")
        file = form.value("file")
        with st.popover(markdown_text(file.name[:20]) if file else "Or a file", icon=":material/upload:"):
            st.file_uploader("A workbook or a CSV file", max_upload_size=10, key=form.key("file"))
        form.button("Add these", edit, lambda: form.remember("notes", read))
    if notes := form.recall("notes"):
        st.success(markdown_text(" ".join(notes)), icon=":material/check:")
        form.remember("notes", None)
