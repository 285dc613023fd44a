"""The controls for a study's values. Untouched, they give what the run or the defaults had."""

import streamlit as st

from railsite.case import Case
from railsite.errors import InputError
from railsite.studies import StudyOptions
from railsite.studies.design import design_study
from railsite.studies.kinds import drivers
from railsite.studies.kinds.catalogue import DRIVERS, FLEXIBILITY
from railsite.studies.kinds.values import sweep_settings
from railsite_dashboard.kit import controls
from railsite_dashboard.kit.run_panel import RunPanel


def ask_values(panel: RunPanel, case: Case, start: StudyOptions) -> list[str]:
    if start.kind == FLEXIBILITY:
        return []
    asked = _assumptions(panel, case, start) if start.kind == DRIVERS else _typed(panel, case, start)
    return list(map(str, start.values)) if asked is None else asked


def _typed(panel: RunPanel, case: Case, start: StudyOptions) -> list[str] | None:
    try:
        values = design_study(case, start).values
    except InputError:
        values = start.values
    key, label = panel.key(f"values-{start.kind}-{start.setting}"), start.definition_for(case).heading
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
    return None if typed == shown else [item for item in given if item.strip()]


def _assumptions(panel: RunPanel, case: Case, start: StudyOptions) -> list[str] | None:
    moves = dict(str(value).split("=") for value in start.values if "=" in str(value))
    names = list(moves or drivers.main_assumptions(case))
    percent = next((float(move[:-1]) for move in moves.values() if move.endswith("%")), drivers.USUAL_PERCENT)
    has_own_values = any(not move.endswith("%") for move in moves.values())
    if has_own_values:
        st.caption("Each assumption is tried at a low and a high value of its own.")
    chosen_percent = (
        int(percent)
        if has_own_values
        else controls.slider(
            "Lower and higher by",
            percent,
            (5, 100, 5),
            key=panel.key("drivers-percent"),
            help="Each assumption is moved down and up by this much, one at a time.",
            format="%d%%",
        )
    )
    with st.expander("Assumptions to vary"):
        chosen = st.multiselect(
            "Assumptions to vary",
            [name for name in sweep_settings(case) if name in names or getattr(case.settings, name)],
            names,
            format_func=drivers.title,
            key=panel.key("drivers"),
            placeholder="The main ones",
            label_visibility="collapsed",
        )
    if (chosen, chosen_percent) == (names, int(percent)):
        return None
    own = moves if has_own_values else {}
    return [
        f"{name}={own.get(name, f'{chosen_percent}%')}" for name in chosen or drivers.main_assumptions(case)
    ]
