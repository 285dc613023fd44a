"""What a reader must know about the figures beside it."""

from collections.abc import Iterable, Sequence

import streamlit as st

from railsite.case.railway.assumed import Assumption
from railsite_dashboard.kit.text import count, markdown_text


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        st.caption(f":orange[:material/warning:] {markdown_text(warning)}")


def show_assumed(figures: Sequence[Assumption], where: str) -> None:
    if figures:
        with st.expander(f"{count(len(figures), 'figure')} assumed{where}"):
            st.markdown("\n".join(f"- {markdown_text(figure)}" for figure in figures))
