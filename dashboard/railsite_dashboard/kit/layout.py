"""The pieces that every page is laid out with. All of them take users' text as it is, unless they say so."""

from collections.abc import Callable, Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.errors import InputError, RailsiteError
from railsite_dashboard.kit.map_frame import pick_on_map as pick_on_map
from railsite_dashboard.kit.map_frame import show_map as show_map
from railsite_dashboard.kit.tables import show_table as show_table
from railsite_dashboard.kit.text import html_text, markdown_text

_MOST_PROBLEMS = 12


def page_heading(title: str, purpose: str = "") -> None:
    """One line, so that a hero map fits under it."""
    st.html(f'<div class="page-heading"><h1>{html_text(title)}</h1><p>{html_text(purpose)}</p></div>')


def hero_columns(map_width: float = 2.05) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The first screen of a model's page: the map, and beside it the run's state and the figures."""
    left, right = st.columns((map_width, 1))
    return left, right


def show_chart(chart: go.Figure, *, key: str | None = None, title: str = "") -> None:
    if title:
        st.subheader(markdown_text(title), anchor=False)
    config = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
    st.plotly_chart(chart, theme=None, key=key, config=config, alt=title or None)


def show_figures(figures: Mapping[str, str | tuple[str, str]], *, lead: bool = True) -> None:
    """Cards of label to value, or to (value, note). With `lead`, the first is large and dark."""
    cards: list[str] = []
    for label, figure in figures.items():
        value, note = (figure, "") if isinstance(figure, str) else figure
        is_lead = lead and not cards
        is_long = len(value) > (18 if is_lead else 12)
        cards.append(
            f'<div class="figure{" lead" * is_lead}"><div class="label">{html_text(label)}</div>'
            f'<div class="value{" long" * is_long}">{html_text(value)}</div>'
            f'<div class="note">{html_text(note)}</div></div>'
        )
    st.html(f'<div class="figures">{"".join(cards)}</div>')


def show_split(
    parts: Sequence[tuple[str, float, str]], words: Callable[[float], str], total: str = ""
) -> None:
    """A sum's (label, amount, colour) parts as one bar with its key. A negative part is only listed."""
    whole = sum(max(amount, 0) for _, amount, _ in parts)
    bar = "".join(
        f'<span style="flex:{100 * amount / whole:.3f};background:{colour}"></span>'
        for _, amount, colour in parts
        if amount > 0
    )
    rows = "".join(
        f'<div class="row"><i style="background:{colour}"></i>{html_text(label)}'
        f"<b>{html_text(words(amount))}</b></div>"
        for label, amount, colour in parts
    )
    if total:
        amount = words(sum(amount for _, amount, _ in parts))
        rows += f'<div class="row total">{html_text(total)}<b>{html_text(amount)}</b></div>'
    st.html(f'<div class="split"><div class="bar">{bar}</div>{rows}</div>')


def show_error(error: RailsiteError | str) -> None:
    problems = list(map(str, error.problems)) if isinstance(error, InputError) else str(error).splitlines()
    lines = [markdown_text(problem) for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        lines.append(f"And {len(problems) - _MOST_PROBLEMS} more.")
    st.error("\n\n".join(lines), icon=":material/error:")
