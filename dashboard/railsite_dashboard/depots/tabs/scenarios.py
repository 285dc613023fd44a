"""The plan over all its scenarios: the changes that it relies on, and the spread of its cost."""

import pandas as pd
import streamlit as st

from railsite.depots import DepotResult
from railsite.depots.answer.outlook import Outlook
from railsite.recommendation.sentences import describe_later_change, describe_later_changes
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.tabs.depot_tables import show_with_bar
from railsite_dashboard.depots.view import describe_spread, spread_chart, workload_chart
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_table

_MOST_ROWS = 2000


def _later_changes(result: DepotResult, outlook: Outlook) -> None:
    if not result.options.recovery:
        st.markdown("Later changes are switched off, so the plan meets every scenario as it is built.")
        return
    st.markdown(text.markdown_text(describe_later_changes(outlook.later_changes)))
    if outlook.findings:
        rows = [(c.name, describe_later_change(c), c.scenarios, 100 * c.share) for c in outlook.findings]
        table = pd.DataFrame(rows, columns=["name", "later", "scenarios", "share"])
        show_with_bar(table, {"name": "Depot", "share": "How often (%)"}, "share", "", "later-changes")
    remarks = []
    if minor := len(outlook.later_changes) - len(outlook.findings):
        remarks.append(f"Left out, as rare and of little value: {text.count(minor, 'change')}.")
    if outlook.examined < len(outlook.costs):
        remarks.append(f"The shares are of the {outlook.examined:,} scenarios that were looked at closely.")
    st.caption(" ".join(remarks))


def show_scenarios(result: DepotResult) -> None:
    if (outlook := on_demand.outlook(result)) is None:
        st.caption("Looking at every scenario…")
        return
    _later_changes(result, outlook)
    st.markdown(text.markdown_text(describe_spread(result, outlook)))
    left, right = st.columns(2)
    with left:
        show_chart(spread_chart(result, outlook), key="spread", title="How the cost is spread")
    with right:
        show_chart(workload_chart(result, outlook), key="workload", title="What makes a scenario dear")
    table = result.scenarios_table(outlook).nlargest(_MOST_ROWS, "cost")
    some = f" (the first {len(table):,})" * (len(table) < result.scenario_count)
    with st.expander(f"The scenarios, dearest first{some}"):
        table["probability"] *= 100
        labels = {**result.terms.headings, "probability": "Probability (%)"}
        show_table(table, labels, result.terms.symbol, name="scenarios")
