"""A saved depot run in a list to choose from."""

from datetime import datetime

import streamlit as st

from railsite import runs
from railsite.errors import RailsiteError
from railsite.runs.wording import describe_state, describe_variation
from railsite_dashboard.kit import text


def is_own(run: runs.Run) -> bool:
    return run.options.get("plan") is not None


@st.cache_resource(max_entries=4096, show_spinner=False)
def _short_cost(run_id: str, cost: float) -> str:
    try:
        return text.money(cost, text.currency(runs.load_input(run_id)[0]), short=True)
    except RailsiteError:  # one run that cannot be read must not take the list with it
        return text.money(cost, short=True)


def describe_run(run: runs.Run) -> str:
    """Told apart in a narrow list by name, or else by what was changed."""
    cost = _short_cost(run.id, run.figures["cost"]) if run.has_result else describe_state(run)
    when = datetime.fromtimestamp(run.created)
    about = (
        [run.name] if run.name else ["Own plan" if is_own(run) else describe_variation(run.id), run.case_name]
    )
    return " · ".join(filter(None, [*about, cost, f"{when.day} {when:%b %H:%M}", run.id]))
