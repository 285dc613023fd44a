"""A run's state on screen: waiting, solving, or ended without a full answer."""

import json
import secrets
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from typing import Any

import streamlit as st

from railsite import runs
from railsite.models import has_points
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error, show_figures

# The browser renders the whole page again at every poll, so a run has one fragment that does it all.
_POLL_SECONDS = 0.5


def client_token() -> str:
    """Tells this browser from others that asked for the same run."""
    return str(st.session_state.setdefault("client-token", secrets.token_hex(8)))


def show_run(
    run: runs.Run,
    *,
    on_cancel: Callable[[str], None],
    on_map: bool = False,
    compact: bool = False,
    has_news: Callable[[], bool] = lambda: False,
) -> None:
    """`on_cancel` gets the id of the run that holds the best plan, which may be a new one.

    With `on_map`, the page's main map shows the best plan while the solve runs.
    `compact` is one row, without figures. The page is redrawn when the run ends, or `has_news`.
    """
    polls = count()

    @st.fragment(run_every=_POLL_SECONDS)
    def follow() -> None:
        now = while_active(run.id)
        if next(polls) and has_news():  # not while the page is being drawn, or it might never be finished
            st.rerun()
        _show_bar(now)
        if not compact:
            _show_best_so_far(now, on_map)

    if run.active and compact:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            follow()
            _cancel_button(run, on_cancel, help="Keeps the best found so far.")
    elif run.active:
        with st.container():
            follow()
            _cancel_button(run, on_cancel, width="stretch")
            st.caption("Cancelling keeps the best found so far.")
    elif run.state == "failed":
        show_error(run.error or "The solve failed.")
    elif run.state == "interrupted":
        st.warning(
            "**This run was interrupted**: the server stopped before it finished. Solve again to restart it.",
            icon=":material/power_off:",
        )
    elif run.state == "cancelled":
        words = "This is the best found until then." if run.has_result else "There was no plan yet."
        st.info(f"**Cancelled.** {text.markdown_text(run.error) or words}", icon=":material/stop_circle:")


def while_active(run_id: str) -> runs.Run:
    """For a fragment that polls: the run, or a rerun of the whole page once it has ended or been deleted."""
    with suppress(runs.UnknownRunError):
        if (run := runs.get(run_id)).active:
            return run
    return st.rerun()


def _show_bar(run: runs.Run) -> None:
    if run.state == "queued":
        ahead = (run.queue_place or 1) - 1
        place = f"{text.count(ahead, 'run')} ahead of this one" if ahead else "this run is next"
        st.progress(0, f"Waiting to start: {place}")
        return
    limit = None if has_points(run.model) else run.options.get("time_limit")
    phase = "Stopping" if run.cancelling else run.progress.phase if run.progress else ""
    clock = f"{run.seconds:.0f} s" + (f" of at most {limit:g} s" if limit else "")
    share = run.seconds / (limit or run.seconds + 30)
    st.progress(min(share, 1.0), f"{text.markdown_text(phase or 'Starting')} · {clock}")


def _cancel_button(run: runs.Run, on_cancel: Callable[[str], None], **look: Any) -> None:
    """Outside the fragment: Streamlit drops a click in one if the page is redrawn before its turn."""

    def cancel() -> None:
        with suppress(runs.UnknownRunError):
            on_cancel(runs.cancel(run.id, client_token()))

    icon = ":material/stop_circle:"
    st.button("Cancel", f"cancel-{run.id}", on_click=cancel, icon=icon, disabled=run.cancelling, **look)


def _show_best_so_far(run: runs.Run, on_map: bool) -> None:
    progress, symbol = run.progress, text.currency(runs.load_input(run.id)[0])

    def amount(value: float | None, *, short: bool) -> str:
        return "…" if value is None else text.money(value, symbol, short=short)

    if progress is not None and (progress.cost is not None or progress.lower_bound is not None):
        gap = text.gap_percent(progress.gap) if progress.gap is not None and progress.gap < 1 else "…"
        show_figures(
            {
                "Best plan so far": (amount(progress.cost, short=False), "a year"),
                "No plan is below": (amount(progress.lower_bound, short=True), "a year"),
                "Gap": (gap, "the most left to save"),
            }
        )
    if on_map and progress is not None and progress.depots:
        _post_to_map(progress.depots, run.seconds)


@st.fragment(run_every=_POLL_SECONDS)
def redraw_when_done(answer: Future[Any]) -> None:
    """For an answer from `runs.ask` that is not in yet."""
    if answer.done():
        st.rerun()


def _post_to_map(plan: object, seconds: float) -> None:
    """The time makes each poll a new script, so that a map which was still loading gets the next one."""
    message = json.dumps({"bestPlan": plan, "seconds": seconds}).replace("<", "\\u003c")
    frame = 'document.querySelector("[class*=st-key-map-hero] iframe")'
    st.html(
        f'<script>{frame}?.contentWindow.postMessage({message}, "*")</script>', unsafe_allow_javascript=True
    )
