"""What the scenario on the map costs, and what changes in it."""

from dataclasses import asdict
from functools import partial

import streamlit as st

from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.result import COST_LABELS
from railsite_dashboard.depots.first_screen.what_changed import few_names
from railsite_dashboard.depots.shown import Shown, offer_search
from railsite_dashboard.depots.view import COST_COLOURS
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_split


def _describe_changes(result: DepotResult, detail: ScenarioDetail) -> str:
    if not result.options.recovery:
        return "Depots may not change."
    changed = {
        action: [use.name for use in detail.depots if use.action == action]
        for action in ("opened", "upgraded", "closed")
    }
    changed["equipped"] = list(
        {f.station: f.name for f in detail.fleets if f.equipment == "bought later"}.values()
    )
    parts = [
        f"{action.capitalize()} later: {few_names(names)}." for action, names in changed.items() if names
    ]
    return " ".join(parts) or "Nothing changes in it."


def show_costs(shown: Shown) -> None:
    result, detail = shown.result, shown.detail
    if detail is None:
        return
    is_mean = shown.kind == "Average"
    split = result.split if is_mean else detail.split
    costs = asdict(split)
    parts = [
        (COST_LABELS[name], costs[name], colour)
        for name, colour in COST_COLOURS.items()
        if costs[name] or name == "depots"
    ]
    money = partial(text.money, symbol=text.currency(result.case), short=True, like=split.total)
    show_split(parts, money, "Average a year" if is_mean else "Total a year")
    if shown.kind == "Today":
        st.caption("Today's lines on the planned depots, with the scenarios' median interchange budget.")
        return
    words = f"Scenario {detail.name}, line plan “{detail.line_plan}”."
    if is_mean:
        words = f"The map shows {detail.name}, the scenario nearest to the average."
    elif shown.kind == "Worst" and result.options.objective == "worst" and detail.cost < 0.9995 * result.cost:
        words += " Solved on its own, it is cheaper than the solve allowed for."
    st.caption(text.markdown_text(f"{words} {_describe_changes(result, detail)}"))
    offer_search(shown)
