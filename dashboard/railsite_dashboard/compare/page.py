"""Two depot plans side by side, the second of which may be the planner's own."""

import streamlit as st

from railsite import runs
from railsite.compare import Comparison, compare
from railsite_dashboard.compare.own_plan import pick_own_plan
from railsite_dashboard.compare.panels import (
    plan_figure,
    show_caveats,
    show_details,
    show_roadmaps,
    show_summary,
)
from railsite_dashboard.compare.view import comparison_map
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_error, show_figures, show_map
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.kit.navigation import open_run, page_file
from railsite_dashboard.kit.networks import network_caveat
from railsite_dashboard.kit.run_status import show_run
from railsite_dashboard.kit.run_titles import describe_run, is_own

SAVED, OWN = "A saved run", "My own plan"


@st.cache_resource(max_entries=8, show_spinner=False)
def compared(first_id: str, second_id: str) -> Comparison:
    return compare(first_id, second_id)


def choose(side: str, run_id: str) -> None:
    """Keep the choice in the address, and for when the user comes back from another page."""
    st.query_params[side] = st.session_state[f"compared-{side}"] = run_id


def chosen(side: str) -> runs.Run | None:
    addressed = st.query_params.get(side)
    if not (run_id := addressed or st.session_state.get(f"compared-{side}")):
        return None
    try:
        run = runs.get(run_id)
    except runs.UnknownRunError as error:
        if addressed:
            show_error(error)
        return None
    if run.model != "depots":
        show_error(f"Only depot plans can be compared, and run {run.id} is not one.")
        return None
    return run


def pick_run(side: str, label: str, run: runs.Run | None, offered: list[runs.Run], purpose: str) -> None:
    titles = {each.id: describe_run(each) for each in (*offered, *filter(None, [run]))}
    key = f"pick-{side}"
    st.session_state[key] = run.id if run else None
    st.selectbox(
        label,
        list(titles),
        index=0 if run else None,
        format_func=titles.__getitem__,
        key=key,
        help=purpose,
        on_change=lambda: choose(side, st.session_state[key] or ""),
        placeholder="Choose a run",
    )


def show_page(plans: list[runs.Run], first: runs.Run, second: runs.Run | None) -> None:
    with st.sidebar:
        pick_run("a", "Plan A", first, plans, "The plan to compare against.")
        mode = st.segmented_control(
            "Plan B",
            (SAVED, OWN),
            default=OWN if second is None or is_own(second) else SAVED,
            required=True,
            key="compare-mode",
            width="stretch",
            help="Another saved run, or depots that you pick yourself.",
        )
        current = True
        if mode == SAVED:
            pick_run("b", "Run", second, plans, "Differences are this plan minus plan A.")
        else:
            second = second if second and is_own(second) else None
            current = pick_own_plan(first, second, on_submit=lambda run_id: choose("b", run_id))
    ready = second is not None and first.has_result and second.has_result
    comparison = compared(first.id, second.id) if second and ready else None
    case = runs.load_input(first.id)[0]
    left, right = hero_columns()
    with left:
        if comparison:
            show_map(comparison_map(comparison))
        else:
            show_map(plan_map(runs.load_result(first.id)) if first.has_result else NetworkMap(case))
    with right:
        if second is None:
            ask = "Pick the sites and sizes of your own plan" if mode == OWN else "Choose plan B"
            st.info(f"{ask}, to see what it costs beside plan A.", icon=":material/tune:")
            if first.has_result:
                show_figures(plan_figure("A", runs.load_result(first.id)), lead=False)
        elif not current:
            st.warning("**This result no longer matches the controls.** Cost your plan again to update it.")
        if not first.has_result:
            show_run(first, on_cancel=lambda run_id: choose("a", run_id))
        if second is not None and (second.id != first.id or first.has_result):
            show_run(second, on_cancel=lambda run_id: choose("b", run_id))
        if comparison:
            symbols = {text.currency(case), text.currency(comparison.second.case)}
            symbol = next(iter(symbols)) if len(symbols) == 1 else ""
            if len(symbols - {""}) > 1:
                st.warning("A and B are in different currencies, so their difference means little.")
            show_summary(comparison, symbol)
            with st.container(horizontal=True):
                for side, run in (("A", first), ("B", second)):
                    if run is not None and st.button(f"Open plan {side}", icon=":material/map:"):
                        open_run(run.model, run.id)
        if caveat := network_caveat(case):
            st.caption(text.markdown_text(caveat))
        sides = (("A", first), ("B", second))
        show_caveats({side: runs.load_result(run.id) for side, run in sides if run and run.has_result})
    if comparison and second is not None:
        show_roadmaps(first, second, comparison)
        show_details(comparison, symbol)


page_heading("Compare", "Two depot plans side by side, or your own plan beside the optimised one")
saved_plans = [run for run in runs.list_runs("depots") if run.has_result]
run_a, run_b = chosen("a"), chosen("b")
if run_a is None and saved_plans:
    # The newest run against the one before it on the same network.
    newest = run_b or saved_plans[0]
    earlier = [run for run in saved_plans if run.id != newest.id and run.case_name == newest.case_name]
    run_a = next((run for run in earlier if not is_own(run)), newest)
    run_b = newest if run_a is not newest else None
if run_a is None:
    st.info("There is no depot plan to compare yet. Solve one first.", icon=":material/compare_arrows:")
    st.page_link(page_file("planning"), label="Plan depots", icon=":material/arrow_forward:")
else:
    for each_side, each_run in (("a", run_a), ("b", run_b)):
        if each_run is not None and st.query_params.get(each_side) != each_run.id:
            st.query_params[each_side] = each_run.id
    show_page(saved_plans, run_a, run_b)
