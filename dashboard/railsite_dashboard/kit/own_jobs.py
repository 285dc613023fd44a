"""The jobs that this browser started about a finished plan: its roadmap, worths and guesses."""

from collections.abc import Callable, Hashable
from contextlib import suppress

import streamlit as st

from railsite import runs
from railsite.errors import RailsiteError
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_status import client_token

_KEY = "own-jobs"


def own_jobs() -> dict[Hashable, str | RailsiteError]:
    """By what was asked: the job, or why it could not be started."""
    jobs: dict[Hashable, str | RailsiteError] = st.session_state.setdefault(_KEY, {})
    return jobs


def start_job(asked: Hashable, submit: Callable[..., str]) -> bool:
    """False, with the reason on screen, if it could not be started."""
    try:
        own_jobs()[asked] = submit(client=client_token())
    except RailsiteError as error:
        show_error(error)
        return False
    return True


def make_way_for_solve() -> None:
    """Stop work on a plan that the planner has moved on from. A study's rows so far are kept."""
    for job in st.session_state.pop(_KEY, {}).values():
        if isinstance(job, str):
            with suppress(runs.UnknownRunError):
                runs.cancel(job, client_token(), keep_plan=False)
