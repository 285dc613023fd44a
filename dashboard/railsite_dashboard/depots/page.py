"""Depot planning: the controls, the map with the recommendation, and the details under them."""

from contextlib import suppress
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

import streamlit as st

from railsite import roadmap as roadmaps
from railsite import runs
from railsite.case import Case
from railsite.depots import DepotResult
from railsite.errors import RailsiteError
from railsite.recommendation import recommend
from railsite.studies import guesses as guess_studies
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.controls.rules import SiteRules
from railsite_dashboard.depots.controls.sidebar import planning_controls, solve_button
from railsite_dashboard.depots.first_screen.heading import show_heading
from railsite_dashboard.depots.first_screen.main_map import show_main_map
from railsite_dashboard.depots.first_screen.site_card import show_site
from railsite_dashboard.depots.first_screen.story import show_remarks, show_story
from railsite_dashboard.depots.shown import pick_scenario, pick_year
from railsite_dashboard.depots.tabs import guesses, worth
from railsite_dashboard.depots.tabs.details import show_details
from railsite_dashboard.depots.take_along import show_take_along
from railsite_dashboard.depots.terms import presentation_of
from railsite_dashboard.kit.layout import hero_columns
from railsite_dashboard.kit.own_jobs import make_way_for_solve
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.roadmap import panel as roadmap_panel


def show_sites(panel: RunPanel, case: Case, rules: SiteRules) -> None:
    """The places are those of `show_plan`, so that the map stays when the first plan comes."""
    left, right = hero_columns(presentation_of(case).map_width)
    with left:
        show_main_map(case, rules, None, None)
    with right.container(gap="xsmall"):
        panel.status(empty="Press Solve to plan the depots of this network.")
        show_site(case, rules, None, None)


def show_plan(panel: RunPanel, case: Case, rules: SiteRules, run: runs.Run, result: DepotResult) -> None:
    presentation = presentation_of(result.case)
    left, right = hero_columns(presentation.map_width)
    with right.container(gap="xsmall"):
        top, card, scenario, steps = (st.container(gap="xsmall") for _ in range(4))
    is_timed = run.has_result and roadmaps.applies(result.case)
    roadmap = roadmap_panel.follow(run) if is_timed else None
    runners_up = worth.Worth(run.id, result) if run.has_result else None
    ranked = guess_studies.saved(run.id) if run.has_result else None
    outlook = None
    if run.has_result and result.options.recovery and not is_timed:
        with suppress(RailsiteError), steps:  # its tab says why
            outlook = on_demand.outlook(result)
    story = recommend(result, roadmap, runners_up.known if runners_up else None, ranked, outlook)

    if presentation.site_card_first:
        top, card = card, top
    with top:
        show_story(panel, run, result, story)
    with scenario:
        if is_timed:
            roadmap_panel.show_progress(run)
        shown = pick_year(run, result, roadmap) if roadmap else pick_scenario(run, result)
    with left:
        show_main_map(case, rules, shown, runners_up)
    with card:
        show_site(case, rules, shown, runners_up)
    with steps:
        presentation.show_under_story(story, shown)
        if run.has_result:
            guesses.offer_ranking(run.id, result, ranked)
        show_remarks(story)

    with st.container():
        if run.has_result:
            show_take_along(panel, run)
    show_details(shown, story, roadmap, runners_up)
    if runners_up is not None:
        if presentation.explains_unasked and not is_timed and not result.changes_nothing:
            runners_up.start_unasked()
        runners_up.follow()


def show_page() -> None:
    panel = RunPanel("depots")
    with st.sidebar:
        case, options, rules = planning_controls(panel)
    result = panel.result or panel.so_far(DepotResult, differs=itemgetter("cost", "depots", "baseline"))
    if options is not None and result is not None:
        options = replace(options, **result.as_start())  # a what-if is quick from the plan on screen
    with st.sidebar:
        solve_button(panel, case, options)
    if panel.run is not None and panel.run.active:
        make_way_for_solve()
    show_heading(panel, result)
    if panel.run is None or result is None:
        show_sites(panel, case, rules)
    else:
        show_plan(panel, case, rules, panel.run, result)


st.html(Path(__file__).with_name("page.css"))
show_page()
