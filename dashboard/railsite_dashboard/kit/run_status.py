"""A run's state on screen: waiting, solving, or ended without a full answer."""

import json
import secrets
from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from railsite import runs
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error, show_figures

_POLL_SECONDS = 0.5
_NEWS_SECONDS = 1.0


def client_token() -> str:
    """Tells this browser from others that asked for the same run."""
    return str(st.session_state.setdefault("client-token", secrets.token_hex(8)))


def show_run(
    run: runs.Run, *, on_cancel: Callable[[str], None], unit: str | None = None, on_map: bool = False
) -> None:
    """`on_cancel` gets the id of the run that holds the best plan, which may be a new one.

    With `on_map`, the page's main map shows the best plan while the solve runs.
    """
    if run.active:
        _show_live(run.id, text.currency(runs.load_input(run.id)[0]), unit, on_cancel, on_map)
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


@st.fragment(run_every=_POLL_SECONDS)
def _show_live(
    run_id: str, symbol: str, unit: str | None, on_cancel: Callable[[str], None], on_map: bool
) -> None:
    run = while_active(run_id)
    with st.container(key=f"live-{run_id}"):
        progress, limit = run.progress, run.options.get("time_limit")
        if run.state == "queued":
            ahead = (run.queue_place or 1) - 1
            place = f"{text.count(ahead, 'run')} ahead of this one" if ahead else "this run is next"
            st.progress(0, f"Waiting to start: {place}")
        else:
            phase = "Stopping" if run.cancelling else progress.phase if progress else ""
            clock = f"{run.seconds:.0f} s" + (f" of at most {limit:g} s" if limit else "")
            share = run.seconds / (limit if limit and run.model != "study" else run.seconds + 30)
            clock = f"{run.seconds:.0f} s" if run.model == "study" else clock
            st.progress(min(share, 1.0), f"{text.markdown_text(phase or 'Starting')} · {clock}")

        def amount(value: float | None, *, short: bool) -> str:
            if value is None:
                return "…"
            return text.money(value, symbol, short=short) if unit is None else text.number(value)

        if progress is not None and (progress.cost is not None or progress.lower_bound is not None):
            gap = text.gap_percent(progress.gap) if progress.gap is not None and progress.gap < 1 else "…"
            note = "a year" if unit is None else unit
            show_figures(
                {
                    "Best plan so far": (amount(progress.cost, short=False), note),
                    "No plan is below": (amount(progress.lower_bound, short=True), note),
                    "Gap": (gap, "the most left to save"),
                }
            )
        if st.button(
            "Cancel",
            key=f"cancel-{run_id}",
            icon=":material/stop_circle:",
            width="stretch",
            disabled=run.cancelling,
        ):
            on_cancel(runs.cancel(run_id, client_token()))
            st.rerun()
        st.caption("Cancelling keeps the best found so far.")
        if on_map and progress is not None and progress.depots:
            _post_to_map(progress.depots, run.seconds)


@st.fragment(run_every=_NEWS_SECONDS)
def redraw_on_news(run_id: str, shown: object) -> None:
    """Redraw the page once the result so far is no longer `shown`. In a fragment, maps would flicker."""
    with suppress(runs.UnknownRunError):
        if runs.partial(run_id) == shown:
            return
    st.rerun()


def _post_to_map(plan: object, seconds: float) -> None:
    """The time makes each poll a new script, so that a map which was still loading gets the next one."""
    message = json.dumps({"bestPlan": plan, "seconds": seconds}).replace("<", "\\u003c")
    frame = 'document.querySelector("[class*=st-key-map-hero] iframe")'
    st.html(
        f'<script>{frame}?.contentWindow.postMessage({message}, "*")</script>', unsafe_allow_javascript=True
    )
