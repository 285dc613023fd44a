"""The planning page's sidebar: a case with the user's settings, and the options to solve it with."""

from dataclasses import replace

import streamlit as st

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.options import DEFAULT_SCENARIOS
from railsite_dashboard.depots import groups
from railsite_dashboard.depots.setting_controls import SettingControls
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.run_panel import RunPanel

OBJECTIVE_NAMES = {"worst": "Worst case", "expected": "Expected cost"}
_METHOD_NAMES = {"isa": "Fast (ISA)", "sa": "Scenario addition (SA)", "mip": "All at once (full MIP)"}
_SCENARIO_COUNTS = tuple(2**power for power in range(16))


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
        help="How many possible futures are drawn from the network's line plans.",
    )
    return start if count == shown else count


def _advanced(panel: RunPanel, options: DepotOptions) -> DepotOptions:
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


def planning_controls(panel: RunPanel) -> tuple[Case, DepotOptions | None]:
    """The options are None, with the reason on screen, while the controls cannot be solved."""
    case = panel.pick_network()
    start = panel.options(DepotOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    settings = SettingControls(panel, case)
    objective = objective_switch(panel, start.objective)
    scenarios = scenario_count(panel, case, start.scenarios)
    keep_plan = start.plan is not None and st.toggle(
        "Keep this run's depots",
        True,
        key=panel.key("plan"),
        help="Only cost the depots that this run was given, instead of looking for the best.",
    )
    with st.container(gap="xxsmall"):
        with st.expander("Scenario ranges"):
            groups.scenario_ranges(settings)
            seed = controls.seed(panel, start.seed, disabled=not settings.sampled)
        with st.expander("Depot sizes and costs"):
            groups.depots(settings, case)
        with st.expander("Empty running and failures"):
            groups.empty_running(settings, case)
            groups.unplanned(settings)
        with st.expander("Interchanges"):
            groups.interchanges(settings, case)
        with st.expander("Later changes"):
            recovery = groups.later_changes(settings, start.recovery)
        with st.expander("Advanced"):
            options = replace(start, objective=objective, scenarios=scenarios, seed=seed, recovery=recovery)
            options = _advanced(panel, replace(options, plan=start.plan if keep_plan else None))
            controls.tiles_switch()
    if settings.changes.get("sizes") == []:
        st.error("Allow at least one depot size.")
        return case, None
    return case.with_settings(**settings.changes), options
