"""The planning page's sidebar: a case with the user's settings, and the options to solve it with."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import streamlit as st

import railsite_dashboard.depots.controls.groups as groups
from railsite import runs
from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.options import DEFAULT_SCENARIOS
from railsite.errors import InputError
from railsite_dashboard.depots.controls.proof import offer_proof
from railsite_dashboard.depots.controls.rules import SiteRules
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.depots.terms import presentation_of
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_panel import RunPanel

OBJECTIVE_NAMES = {"worst": "Worst case", "expected": "Expected cost"}
_METHOD_NAMES = {"isa": "Fast (ISA)", "sa": "Scenario addition (SA)", "mip": "All at once (full MIP)"}
_SCENARIO_COUNTS = tuple(2**power for power in range(16))

Options = TypeVar("Options", bound=DepotOptions)


def objective_switch(panel: RunPanel, start: str) -> str:
    return st.segmented_control(
        "Plan for",
        list(OBJECTIVE_NAMES),
        default=start,
        required=True,
        format_func=OBJECTIVE_NAMES.__getitem__,
        key=panel.key("objective"),
        help="Make the dearest scenario as cheap as can be, or the average over all scenarios.",
        width="stretch",
    )


def scenario_count(panel: RunPanel, case: Case, start: int | None) -> int | None:
    if case.scenarios is not None:
        listed = text.count(len(case.scenarios.ids), "scenario")
        st.caption(f"This network lists its own {listed}, so the count, seed and ranges do not apply.")
        return start
    shown = start or DEFAULT_SCENARIOS
    count = st.select_slider(
        "Scenarios",
        sorted({*_SCENARIO_COUNTS, shown}),
        shown,
        format_func="{:,}".format,
        key=panel.key("scenarios"),
        help="How many scenarios are drawn from the network's line plans.",
    )
    if count == shown:
        return start
    return None if count == DEFAULT_SCENARIOS else count  # as the first run asked, so that it is found again


def _solver(panel: RunPanel, options: Options) -> Options:
    options = controls.solver_controls(panel, options)
    method = st.selectbox(
        "Method",
        list(_METHOD_NAMES),
        list(_METHOD_NAMES).index(options.method),
        format_func=_METHOD_NAMES.__getitem__,
        key=panel.key("method"),
        help="All three answer the same question; the last two are only quick on small networks.",
    )
    return replace(options, method=method)


def _given_plan(panel: RunPanel, options: Options) -> Options:
    if options.plan is None or st.toggle(
        "Keep this run's depots",
        True,
        key=panel.key("plan"),
        help="Only cost the depots that this run was given, instead of looking for the best.",
    ):
        return options
    return replace(options, plan=None)


def what_if_controls(
    panel: RunPanel, case: Case, start: Options, advanced: Callable[[], None] | None = None
) -> tuple[Case, Options | None]:
    """Everything under the network picker. The options are None, with the reason on screen, if unsolvable.

    `advanced` draws what the page itself has to add under Advanced.
    """
    options = _given_plan(panel, replace(start, objective=objective_switch(panel, start.objective)))
    if start.for_case(case).gap == start.usual_gap(case):  # then it follows the objective
        options = replace(options, gap=options.usual_gap(case))
    settings, rules = SettingControls(panel, case), SiteRules(panel, case, start)
    rules.show_in_force()
    with st.container(gap="xxsmall"):
        with st.expander("Sites and rules"):
            rules.show_list()
            groups.most_depots(settings)
        presentation_of(case).show_controls(settings, case)
        with st.expander("Futures"):
            groups.line_plans(settings, case)
            groups.scenario_ranges(settings)
            options = replace(options, scenarios=scenario_count(panel, case, start.scenarios))
            options = replace(options, seed=controls.seed(panel, start.seed, disabled=not settings.sampled))
        with st.expander("Advanced"):
            st.markdown("**Proof**")
            if advanced is not None:
                advanced()
            options = _solver(panel, options)
            st.markdown("**Later changes**")
            options = replace(options, recovery=groups.later_changes(settings, start.recovery))
            st.markdown("**Interchanges**")
            groups.interchanges(settings, case)
            controls.tiles_switch()
    for problem in settings.problems:
        st.error(problem)
    if settings.problems:
        return case, None
    try:
        return case.with_settings(**settings.changes), replace(options, **rules.as_options())
    except InputError as error:
        show_error(error)
        return case, None


def planning_controls(panel: RunPanel) -> tuple[Case, DepotOptions | None, SiteRules]:
    case = panel.pick_network()
    start = panel.options(DepotOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    rules = SiteRules(panel, case, start)
    case, options = what_if_controls(panel, case, start, partial(offer_proof, panel))
    # A study's point or a runner-up was solved without a baseline. Whatever is solved next gets one.
    return case, options and replace(options, baseline=True), rules


def solve_button(panel: RunPanel, case: Case, options: DepotOptions | None) -> None:
    """A run that only lacks its baseline still matches the controls."""
    panel.solve_button(case, options, autostart=True)
    if panel.stale and panel.run is not None and options is not None:
        panel.stale = runs.request_key("depots", case, replace(options, baseline=False)) != panel.run.request
