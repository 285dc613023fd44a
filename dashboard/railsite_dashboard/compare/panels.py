"""The figures, chart and tables of the Compare page."""

from collections import Counter

import pandas as pd
import streamlit as st

from railsite.compare import Comparison
from railsite.depots import DepotResult
from railsite_dashboard.compare.view import difference_chart
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_figures, show_table


def plan_figure(side: str, result: DepotResult) -> dict[str, tuple[str, str]]:
    kind = "worst case" if result.options.objective == "worst" else "expected"
    note = f"a year · {text.count(len(result.depots), 'depot')} · gap\u00a0{text.gap_percent(result.gap)}"
    return {f"{side}, {kind}": (text.money(result.cost, text.currency(result.case), short=True), note)}


def show_summary(comparison: Comparison, symbol: str) -> None:
    total, changes = comparison.total, Counter(depot.change for depot in comparison.depots)
    sign = "+" * (round(total.difference, 2) > 0)
    note = "a year, smaller than the gaps" if total.within_gaps else "a year"
    figures = {"B against A": (sign + text.money(total.difference, symbol), note)}
    show_figures(figures | plan_figure("A", comparison.first) | plan_figure("B", comparison.second))
    verdict = text.markdown_text(comparison.verdict(lambda amount: text.money(amount, symbol)))
    if total.within_gaps:
        st.warning(verdict)
    else:
        st.markdown(verdict)
    resized = changes["enlarged"] + changes["reduced"]
    counts = {
        "added": changes["added"],
        "dropped": changes["dropped"],
        "resized": resized,
        "unchanged": changes["same"],
    }
    st.markdown(f"**Depots:** {', '.join(f'{n} {word}' for word, n in counts.items() if n) or 'none'}.")
    differing = [change.what for change in comparison.inputs]
    listed = ", ".join(differing[:4]) + f" and {len(differing) - 4} more" * (len(differing) > 4)
    st.markdown(f"**Input that differs:** {text.markdown_text(listed or 'none')}.")
    if comparison.first.options.objective != comparison.second.options.objective:
        st.caption(
            "One cost is a worst case and the other an average, so they do not measure the same thing."
        )


def show_details(comparison: Comparison, symbol: str) -> None:
    st.subheader("Cost difference by component", anchor=False)
    show_chart(difference_chart(comparison, symbol), key="difference")
    costs = pd.DataFrame(comparison.costs)
    costs["within_gaps"] = costs["within_gaps"].map({True: "Smaller than the gaps", False: ""})
    labels = {"first": "A (¤ a year)", "second": "B (¤ a year)", "difference": "B minus A (¤)"}
    show_table(costs, labels | {"part": "Component", "within_gaps": "Note"}, symbol)
    st.caption(
        "A worst-case cost is split as in that plan's own worst scenario, which may not be the other's."
    )
    left, right = st.columns(2)
    with left:
        st.subheader("Input that differs", anchor=False)
        if comparison.inputs:
            show_table(pd.DataFrame(comparison.inputs), {"what": "Input", "first": "A", "second": "B"})
        else:
            st.caption("None: both runs have the same network, settings and options.")
    with right:
        st.subheader("Depots", anchor=False)
        depots = pd.DataFrame(comparison.depots, columns=["name", "first", "second", "change"])
        show_table(depots, {"name": "Depot", "first": "A (visits a year)", "second": "B (visits a year)"})
