"""The Studies page's sidebar: the question, its values, and the what-if that it starts from."""

from dataclasses import replace
from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies import StudyOptions
from railsite.studies.design import design_study
from railsite.studies.kinds.catalogue import FLEXIBILITY, SWEEP, kinds_for
from railsite.studies.kinds.values import sweep_settings
from railsite.studies.options import MOST_REPLICATIONS, depot_fields
from railsite_dashboard.depots.controls.sidebar import what_if_controls
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.studies.values import ask_values


def _question(panel: RunPanel, case: Case, start: StudyOptions) -> tuple[str, str | None]:
    titles = {name: kind.title for name, kind in kinds_for(case).items()} | {SWEEP: "Any setting"}
    kind = st.selectbox(
        "Study",
        list(titles),
        list(titles).index(start.kind) if start.kind in titles else 0,
        format_func=titles.__getitem__,
        key=panel.key("kind"),
        help="The one thing that changes from row to row, whatever its control below says.",
    )
    if kind != SWEEP:
        return kind, None
    settings = sweep_settings(case)
    setting = st.selectbox(
        "Setting",
        settings,
        settings.index(start.setting) if start.setting in settings else 0,
        format_func=lambda name: name.replace("_", " ").capitalize(),
        key=panel.key("setting"),
    )
    st.caption(text.markdown_text(case.settings.meanings[setting]))
    return kind, setting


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


def as_study(options: DepotOptions, kind: str | None = None) -> StudyOptions:
    """A depot run's options, for a study of that what-if."""
    study = StudyOptions(**depot_fields(replace(options, plan=None, plan_fleets=None)))
    return replace(study, kind=kind) if kind else study


def _further(panel: RunPanel, case: Case, start: StudyOptions, kind: str) -> dict[str, Any]:
    with st.expander("Replications and flexibility", expanded=kind == FLEXIBILITY):
        replications = controls.number(
            "Replications",
            start.replications,
            (1, MOST_REPLICATIONS, 1),
            key=panel.key("replications"),
            help="Repeat the study on other samples of scenarios. Within one, all rows have the same.",
            disabled=case.scenarios is not None,
        )
        return {"replications": replications} | _worth(panel, start, kind)


def study_controls(panel: RunPanel) -> tuple[Case, StudyOptions | None]:
    """The options are None, with the reason on screen, while the controls cannot be run."""
    case = panel.pick_network()
    start = panel.options(StudyOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    kind, setting = _question(panel, case, start)
    of_the_study = st.container(gap="xsmall")  # filled last, as default values follow the what-if
    st.caption("Every row starts from this what-if:")
    case, options = what_if_controls(panel, case, DepotOptions(**depot_fields(start)))
    same_question = (start.kind, start.setting) == (kind, setting)
    asked: dict[str, Any] = depot_fields(options or start) | {"kind": kind, "setting": setting}
    with of_the_study:
        untouched = StudyOptions(**asked, values=start.values if same_question else ()).for_case(case)
        values = ask_values(panel, case, untouched)
        remarks = st.container()
        asked |= _further(panel, case, start, kind) | {"values": values}
    with remarks:
        try:
            study = StudyOptions(**asked)
            for note in design_study(case, study).notes:
                st.caption(text.markdown_text(note))
        except InputError as error:
            show_error(error)
            return case, None
    return case, study if options else None
