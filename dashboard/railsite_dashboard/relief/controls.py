"""The sidebar of the relief-train page."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from railsite import runs
from railsite.case import Case, dump_case
from railsite.errors import InputError
from railsite.relief import ReliefOptions
from railsite.relief.options import METHODS, MOST_BUDGETS
from railsite.relief.problem.exposure import uses_judgements
from railsite.relief.problem.instance import site_status
from railsite.relief.suggestions import cost_step, suggest_options, suggest_sweep
from railsite_dashboard.kit import controls
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.relief.judgements import judgement_controls

_METHOD_NAMES = {"auto": "Automatic", "augmecon2": "AUGMECON2, with the solver", "tree": "Tree search"}


@st.cache_resource(max_entries=16, show_spinner=False, hash_funcs={Case: dump_case})
def _defaults(case: Case) -> ReliefOptions:
    return replace(suggest_options(case), time_limit=controls.DEFAULT_TIME_LIMIT)


def relief_controls(panel: RunPanel) -> tuple[Case, ReliefOptions | None, float]:
    """The case, the options (None while they make no sense) and the weight on cover."""
    case = panel.pick_network()
    start: ReliefOptions = panel.options(_defaults(case))
    chosen = _cover_controls(panel, case, start)
    percent = controls.slider(
        "Prefer speed or cover",
        round(100 * start.coverage_weight),
        (0, 100, 1),
        key=panel.key("weight"),
        help="0% prefers the quickest plan, 100% the one that covers most. This needs no new solve.",
        format="%d%% cover",
    )
    weight = start.coverage_weight if percent == round(100 * start.coverage_weight) else percent / 100
    problems = st.container()
    with st.expander("Track importance"):
        st.caption("A track is exposed when it is important and hard to reach by road.")
        if uses_judgements(case):
            chosen["judgements"] = judgement_controls(panel, start.judgements)
        else:
            st.caption("Nothing to weigh: the tracks have a given exposure, or one kind of traffic at most.")
    with st.expander("Existing or forbidden"):
        chosen |= _site_controls(panel, case, start)
    with st.expander("Compare budgets"):
        chosen |= _sweep_controls(panel, case, start)
    with st.expander("Advanced"):
        chosen["method"] = st.selectbox(
            "Method",
            METHODS,
            METHODS.index(start.method),
            format_func=_METHOD_NAMES.__getitem__,
            key=panel.key("method"),
            help="Both find the same plans. Automatic takes the one that is likely to be quicker.",
        )
        start = controls.solver_controls(panel, start)
        controls.tiles_switch()
    try:
        options = replace(start, **chosen, coverage_weight=weight, plan_number=None)
    except InputError as error:
        with problems:
            show_error(error)
        return case, None, weight
    return case, _as_solved(panel, case, options), weight


def _as_solved(panel: RunPanel, case: Case, options: ReliefOptions) -> ReliefOptions:
    """The run's own options, if they differ only in the choice among its plans."""
    if panel.run is None or panel.run.case_name != case.name:
        return options
    solved: Any = runs.load_input(panel.run.id)[1]
    same = options == replace(solved, coverage_weight=options.coverage_weight, plan_number=None)
    return solved if same else options


def _cover_controls(panel: RunPanel, case: Case, start: ReliefOptions) -> dict[str, Any]:
    costs = case.sites.relief_cost
    prices = f"{costs.min():,.10g}" + (f" to {costs.max():,.10g}" if costs.max() > costs.min() else "")
    chosen = {
        "budget": controls.number(
            "Budget",
            start.budget,
            (0, 1e15, cost_step(case)),
            key=panel.key("budget"),
            help=f"A relief train costs {prices} here (the sites' relief_cost). Existing ones count too.",
            format="%.10g",
        )
    }
    times = (
        ("full_minutes", "Full cover (min)", "A relief train covers a track in full up to this travel time."),
        (
            "zero_minutes",
            "No cover (min)",
            "Beyond full cover it counts for less, and from here for nothing.",
        ),
    )
    for column, (name, label, help) in zip(st.columns(2, gap="xsmall"), times, strict=True):
        with column:
            chosen[name] = controls.number(
                label, getattr(start, name), (0, 10_000, 5.0), key=panel.key(name), help=help
            )
    chosen["threshold"] = controls.slider(
        "Cover a track needs",
        start.threshold,
        (0.05, 3, 0.05),
        key=panel.key("threshold"),
        help="Cover from all relief trains adds up. 1 takes one in full reach, or two halves.",
    )
    if np.isnan(case.tracks.minutes).any():
        help = "For the tracks that have no running time in minutes."
        chosen["speed"] = controls.number(
            "Speed (km/h)", start.speed, (1, 1000, 5.0), key=panel.key("speed"), help=help
        )
    return chosen


def _site_controls(panel: RunPanel, case: Case, start: ReliefOptions) -> dict[str, Any]:
    own = site_status(case, ReliefOptions(budget=0))
    try:
        status = site_status(case, start)
    except InputError:  # the run names a site that the network has since lost
        status = own
    names = {station: case.stations.names[case.stations.position[station]] for station in own}
    sites = sorted(own, key=names.__getitem__)

    def pick(label: str, kind: str, help: str) -> list[str]:
        return st.multiselect(
            label,
            sites,
            [site for site in sites if status[site] == kind],
            format_func=lambda site: f"{names[site]} ({site})",
            key=panel.key(kind),
            help=help,
            placeholder="None",
        )

    existing = pick("Existing relief trains", "required", "Every plan keeps these, within the budget.")
    forbidden = pick("Forbidden sites", "forbidden", "No plan uses these.")
    # The options hold what differs from the case, and whatever the run stated already.
    return {
        "existing": [s for s in existing if own[s] != "required" or s in start.existing or s in forbidden],
        "forbidden": [s for s in forbidden if own[s] != "forbidden" or s in start.forbidden or s in existing],
        "candidates": [
            s
            for s in sites
            if s not in (*existing, *forbidden) and (own[s] != "candidate" or s in start.candidates)
        ],
    }


def _sweep_controls(panel: RunPanel, case: Case, start: ReliefOptions) -> dict[str, Any]:
    steps = (float(f"{cost_step(case) * count:.12g}") for count in range(1, MOST_BUDGETS + 1))
    sweep = st.multiselect(
        "Budgets",
        sorted({*start.sweep, *steps, *suggest_sweep(case, start.budget)}),
        start.sweep,
        format_func="{:,.10g}".format,
        key=panel.key("sweep"),
        help="Each is solved in full, and compared with plain maximal covering.",
        placeholder="None",
    )
    reach = controls.number(
        "Reach in plain covering (min)",
        start.covering_minutes,
        (0, 10_000, 5.0),
        key=panel.key("covering_minutes"),
        help="Plain covering counts a track if one relief train is within this time.",
        placeholder="As full cover",
        optional=True,
    )
    return {"sweep": sweep, "covering_minutes": reach}
