"""The assumed figures, and the button that finds which of them to check first."""

from functools import partial

import streamlit as st

from railsite.depots import DepotResult
from railsite.recommendation import Recommendation
from railsite.studies import guesses
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.own_jobs import start_job
from railsite_dashboard.kit.run_status import show_run
from railsite_dashboard.kit.tables import show_text_table

TAB = "Assumed figures"


def offer_ranking(run_id: str, result: DepotResult, ranked: guesses.Guesses | None) -> None:
    """The button, then its progress, and nothing once the answer is on the first screen."""
    if not guesses.applies(result):
        return
    job = guesses.job(run_id)
    if job is not None and job.active:
        st.caption("Planning again with each assumed figure low and high:")
        show_run(job, on_cancel=lambda _: None, compact=True)
        return
    if job is not None and job.state == "done" and ranked is not None:
        return
    if job is not None and job.state == "failed":
        show_error(job.error)
    purpose = "Plans again with each assumed figure at a plausible low and high value."
    pressed = st.button("Which guess to check first?", icon=":material/rule:", help=purpose)
    if pressed and start_job((run_id, TAB), partial(guesses.submit, run_id)):
        st.session_state["details"] = TAB
        st.rerun()


def show_assumed(run_id: str, result: DepotResult, story: Recommendation) -> None:
    if (ranked := guesses.saved(run_id)) is not None and (job := guesses.job(run_id)) is not None:
        st.markdown("\n".join(f"- {text.markdown_text(finding)}" for finding in story.guesses))
        show_text_table(ranked.text_table(partial(text.money, symbol=result.terms.symbol)), name="guesses")
        link = {"run": job.id}
        st.page_link(
            page_file("studies"), label="Open the study", icon=":material/query_stats:", query_params=link
        )
    st.caption("The case leaves these blank, so they have a typical value. Give your own on the Data page.")
    show_text_table(story.assumed_table(), name="assumed")
