"""The Studies page's sidebar: the question, its values, and how each point is solved."""

from dataclasses import replace
from typing import Any

import streamlit as st

from railsite.case import Case, Settings
from railsite.case.settings import SETTING_MEANINGS
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies import StudyOptions
from railsite.studies.design import design_study
from railsite.studies.kinds.catalogue import FLEXIBILITY, KINDS, SWEEP
from railsite.studies.kinds.values import SWEEP_SETTINGS
from railsite.studies.options import MOST_REPLICATIONS, depot_fields
from railsite_dashboard.depots.controls import objective_switch, scenario_count
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_panel import RunPanel

_TITLES = {name: kind.title for name, kind in KINDS.items()} | {SWEEP: "Any setting"}


def _question(panel: RunPanel, start: StudyOptions) -> tuple[str, str | None]:
    kind = st.selectbox(
        "Study",
        list(_TITLES),
        list(_TITLES).index(start.kind),
        format_func=_TITLES.__getitem__,
        key=panel.key("kind"),
        help="The one thing that changes from row to row. Everything else stays the same.",
    )
    if kind != SWEEP:
        return kind, None
    setting = st.selectbox(
        "Setting",
        SWEEP_SETTINGS,
        SWEEP_SETTINGS.index(start.setting) if start.setting else 0,
        format_func=lambda name: name.replace("_", " ").capitalize(),
        key=panel.key("setting"),
    )
    st.caption(text.markdown_text(SETTING_MEANINGS[setting]))
    return kind, setting


def _values(panel: RunPanel, case: Case, start: StudyOptions, kind: str, setting: str | None) -> list[str]:
    """Untouched, the box gives what the run or the defaults had, so that the request stays the same."""
    if kind == FLEXIBILITY:
        return []
    if (start.kind, start.setting) != (kind, setting):
        start = StudyOptions(kind=kind, setting=setting)
    try:
        values = design_study(case, start).values
    except InputError:
        values = start.values
    key, label = panel.key(f"values-{kind}-{setting}"), start.definition.heading
    if start.definition.ordered:
        shown = " ".join(map(str, values))
        help = "The values to try, separated by spaces, with a point for decimals. Empty gives the defaults."
        typed = st.text_input(label, shown, key=key, help=help)
        given = [word.rstrip(",") for word in typed.replace(";", " ").split()]
    else:
        shown = "\n".join(map(str, values))
        help = "One set of sizes a line, as shares of the whole network's workload today."
        typed = st.text_area(label, shown, key=key, help=help, height="content")
        given = typed.splitlines()
    return list(map(str, start.values)) if typed == shown else [item for item in given if item.strip()]


def _solving(panel: RunPanel, case: Case, start: StudyOptions, kind: str) -> DepotOptions:
    options = DepotOptions(**depot_fields(start))
    objective = objective_switch(panel, start.objective)
    scenarios = start.scenarios if kind == "scenarios" else scenario_count(panel, case, start.scenarios)
    return replace(options, objective=objective, scenarios=scenarios)


def _worth(panel: RunPanel, start: StudyOptions, kind: str) -> dict[str, Any]:
    is_asked = kind == FLEXIBILITY
    if is_asked != (start.kind == FLEXIBILITY):
        start = StudyOptions(kind=FLEXIBILITY) if is_asked else StudyOptions()
    return {
        name: st.toggle(label, getattr(start, name), key=panel.key(f"{name}-{is_asked}"), help=help)
        for name, label, help in (
            (
                "value_of_recovery",
                "Value of recovery",
                "Solves each point with and without later changes to depots, and compares the two.",
            ),
            (
                "value_of_information",
                "Value of information",
                "Also plans for each scenario as if it were known beforehand (wait-and-see).",
            ),
        )
    }


def _note_settings(case: Case) -> None:
    values, defaults = case.settings.as_text(), Settings().as_text()
    if own := [
        f"{name.replace('_', ' ')} {value}" for name, value in values.items() if value != defaults[name]
    ]:
        st.caption(text.markdown_text(f"Settings that differ from the defaults: {'; '.join(own)}."))


def study_controls(panel: RunPanel) -> tuple[Case, StudyOptions | None]:
    """The options are None, with the reason on screen, while the controls cannot be run."""
    case = panel.pick_network()
    start = panel.options(StudyOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    kind, setting = _question(panel, start)
    values = _values(panel, case, start, kind, setting)
    problems = st.container()
    options = _solving(panel, case, start, kind)
    replications = controls.number(
        "Replications",
        start.replications,
        (1, MOST_REPLICATIONS, 1),
        key=panel.key("replications"),
        help="Repeat the study on other samples of scenarios. Within one, every row has the same scenarios.",
        disabled=case.scenarios is not None,
    )
    with st.container(gap="xxsmall"):
        with st.expander("Flexibility", expanded=kind == FLEXIBILITY):
            recovery = st.toggle(
                "Allow later changes",
                start.recovery,
                key=panel.key("recovery"),
                help="Recovery: once a scenario is known, depots may be opened, upgraded or closed.",
            )
            worth = _worth(panel, start, kind)
        with st.expander("Advanced"):
            seed = controls.seed(panel, start.seed, disabled=case.scenarios is not None)
            options = controls.solver_controls(panel, replace(options, seed=seed, recovery=recovery))
            st.caption("The gap and the time limit hold for each solve.")
            controls.tiles_switch()
            _note_settings(case)
    try:
        asked: dict[str, Any] = {
            "kind": kind,
            "setting": setting,
            "values": values,
            "replications": replications,
        }
        study = StudyOptions(**depot_fields(options) | asked | worth)
        design_study(case, study)
    except InputError as error:
        with problems:
            show_error(error)
        return case, None
    return case, study
