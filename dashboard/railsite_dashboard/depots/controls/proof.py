"""How good the plan on screen is proven to be, for those who ask under Advanced."""

import streamlit as st

from railsite.depots import DepotResult
from railsite_dashboard.kit import text
from railsite_dashboard.kit.charts import convergence_chart
from railsite_dashboard.kit.layout import show_chart
from railsite_dashboard.kit.run_panel import RunPanel

_OPEN = "proof-is-open"  # or the next news of a job would shut it


def _remember(is_open: bool) -> None:
    st.session_state[_OPEN] = is_open


@st.dialog("The proof", width="medium", on_dismiss=lambda: _remember(False))
def _show_proof(result: DepotResult) -> None:
    st.markdown(text.markdown_text(" ".join((result.proof, result.info.describe(), *result.info.notes))))
    chart = convergence_chart(result.info, text.currency(result.case))
    show_chart(chart, title="How the best plan and the bound closed in")
    st.caption("The solve stops when the two lines are within the accepted gap.")


def offer_proof(panel: RunPanel) -> None:
    result = panel.result
    st.button(
        "Show the proof",
        icon=":material/verified:",
        disabled=result is None,
        on_click=_remember,
        args=(True,),
    )
    if result is not None and st.session_state.get(_OPEN):
        _show_proof(result)
