"""The figures and the front beside the map, where a plan is picked."""

import streamlit as st

from railsite.relief import ReliefResult
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_figures
from railsite_dashboard.relief.map import COLOURINGS
from railsite_dashboard.relief.view import front_chart, headline_figures


def _show_front(result: ReliefResult, plan_key: str) -> None:
    chart_key = f"front-{plan_key}-{result.shown}"  # a new key forgets the last click

    def pick_clicked() -> None:
        for point in st.session_state[chart_key]["selection"]["points"]:
            st.session_state[plan_key] = point["point_index"] + 1

    with st.container(key="relief-front"):
        st.plotly_chart(
            front_chart(result, height=265),
            theme=None,
            key=chart_key,
            on_select=pick_clicked,
            selection_mode="points",
            config={"displayModeBar": False},
            alt="Cover against response time, with a point for each plan",
        )


def show_choice(run_id: str, solved: ReliefResult, weight: float) -> tuple[ReliefResult, str]:
    """The result with the picked plan in detail, and what the map is coloured by."""
    count, preferred = len(solved.front.plans), solved.front.preferred(weight)
    plan_key = f"relief-plan-{run_id}-{weight}"  # moving the weight goes back to the preferred plan
    first = solved.shown if weight == solved.options.coverage_weight else preferred
    number = st.session_state[plan_key] = st.session_state.get(plan_key, first + 1)
    result = solved.choose(coverage_weight=weight, plan_number=None if number == preferred + 1 else number)

    if not result.complete:
        st.warning(text.markdown_text(result.proof), icon=":material/hourglass_disabled:")
    show_figures(headline_figures(result))
    _show_front(result, plan_key)
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.selectbox(
            "Plan",
            range(1, count + 1),
            format_func=lambda each: f"Plan {each}{' ★' * (each == preferred + 1)}",
            key=plan_key,
            label_visibility="collapsed",
        )
        colouring = st.segmented_control(
            "Colour tracks by",
            COLOURINGS,
            default=COLOURINGS[0],
            required=True,
            key="relief-colouring",
            persist_state="session",
            label_visibility="collapsed",
        )
    what = f"All {count} best trade-offs" if result.complete else f"{count} plans found"
    if count == 1:
        st.caption(result.proof if result.complete else "One plan was found.")
    else:
        st.caption(f"{what}. Click one; ★ is preferred.")
    return result, colouring
