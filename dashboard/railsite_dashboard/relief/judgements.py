"""The editable pairwise matrix, and the weights that follow from it."""

from itertools import product

import streamlit as st

from railsite.relief.problem.ahp import ATTRIBUTES, CONSISTENCY_LIMIT, PAIRS, priorities
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.layout import show_split
from railsite_dashboard.kit.run_panel import RunPanel

_SCALE = (*map(float, range(9, 0, -1)), *(1 / times for times in range(2, 10)))


def _ratio(value: float) -> str:
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"


def _matrix(panel: RunPanel, start: tuple[float, ...]) -> tuple[float, ...]:
    """Only the cells above the diagonal are edited, so the matrix is always reciprocal."""
    judged = dict(zip(PAIRS, start, strict=True))
    for cell, name in zip(st.columns(5)[1:], ATTRIBUTES, strict=True):
        cell.markdown(f"**{name.capitalize()}**")
    rows = {name: st.columns(5, vertical_alignment="center") for name in ATTRIBUTES}
    for row, column in product(ATTRIBUTES, repeat=2):
        cell = rows[row][ATTRIBUTES.index(column) + 1]
        if row == column:
            rows[row][0].markdown(f"**{row.capitalize()}**")
            cell.text("1")
        elif (row, column) in judged:
            scale = sorted({*_SCALE, judged[row, column]}, reverse=True)
            judged[row, column] = cell.selectbox(
                f"{row.capitalize()} against {column}",
                scale,
                scale.index(judged[row, column]),
                format_func=_ratio,
                key=panel.key(f"{row}-{column}"),
                label_visibility="collapsed",
            )
        else:
            cell.text(_ratio(1 / judged[column, row]))
    return tuple(judged.values())


def judgement_controls(panel: RunPanel, start: tuple[float, ...]) -> tuple[float, ...]:
    with st.popover("Edit the pairwise matrix", width="stretch"), st.container(width=560):
        st.caption("How many times the row matters more than the column: 1 is equal, 9 is extreme.")
        judgements = _matrix(panel, start)
    judged = priorities(judgements)
    weights = zip(judged.weights.items(), palette.SERIES, strict=False)
    parts = [(name.capitalize(), weight, colour) for (name, weight), colour in weights]
    show_split(parts, lambda weight: text.percent(weight, 1))
    if judged.warning:
        st.warning(judged.warning)
    else:
        st.caption(f"Consistency ratio {judged.consistency_ratio:.3f}; up to {CONSISTENCY_LIMIT} is sound.")
    return judgements
