"""The figures, chart and tables of the Compare page."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd
import streamlit as st

from railsite import roadmap as roadmaps
from railsite import runs
from railsite.case.railway.assumed import assumed
from railsite.compare import Comparison
from railsite.depots import DepotResult
from railsite.recommendation.options import side_by_side
from railsite.recommendation.sentences import describe_saving
from railsite_dashboard.compare.view import difference_chart
from railsite_dashboard.kit import text
from railsite_dashboard.kit.caveats import show_assumed, show_warnings
from railsite_dashboard.kit.layout import show_chart, show_figures, show_table
from railsite_dashboard.kit.maps import signs
from railsite_dashboard.kit.tables import show_text_table
from railsite_dashboard.roadmap import panel as roadmap_panel


def plan_figure(side: str, result: DepotResult) -> dict[str, tuple[str, str]]:
    kind = "worst case" if result.options.objective == "worst" else "expected"
    facts = {
        "depots": text.count(len(result.depots), "depot"),
        "roads": text.count(sum(depot.roads for depot in result.depots), "road"),
        "capital": f"{text.money(result.capital, result.terms.symbol, short=True)} of capital",
        "gap": f"gap\u00a0{text.gap_percent(result.gap)}",
    }
    note = " · ".join(["a year", *result.terms.only(facts).values()])
    return {f"{side}, {kind}": (text.money(result.cost, text.currency(result.case), short=True), note)}


def show_caveats(plans: Mapping[str, DepotResult]) -> None:
    show_warnings(warning for plan in plans.values() for warning in plan.warnings)
    figures = {side: assumed(plan.case, roadmaps.applies(plan.case)) for side, plan in plans.items()}
    if len({tuple(map(str, each)) for each in figures.values()}) == 1:
        figures = {" and ".join(figures): next(iter(figures.values()))}
    for side, each in figures.items():
        show_assumed(each, f" in {side}")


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
        "with other fleets": changes["refitted"],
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


def show_roadmaps(first: runs.Run, second: runs.Run, comparison: Comparison) -> None:
    """Where the plans have years, what they ask for now and their present values say most."""
    if not (roadmaps.applies(comparison.first.case) and roadmaps.applies(comparison.second.case)):
        return
    st.subheader("The roadmaps", anchor=False)
    found = {}
    for run in {run.id: run for run in (first, second)}.values():
        found[run.id] = roadmap_panel.follow(run)
        roadmap_panel.show_progress(run)
    if all(found.values()):
        table = side_by_side(comparison.first, found[first.id], [("B", second.id)], name="A")
        show_text_table({heading: cells for heading, *cells in zip(*table, strict=True)}, name="roadmaps")


def show_details(comparison: Comparison, symbol: str) -> None:
    st.subheader("Cost difference by component", anchor=False)
    show_chart(difference_chart(comparison, symbol), key="difference")
    costs = pd.DataFrame(comparison.costs)
    if (small := costs.pop("within_gaps")).any():
        costs["note"] = small.map({True: "Smaller than the gaps", False: ""})
    labels = {"first": "A (¤ a year)", "second": "B (¤ a year)", "difference": "B minus A (¤)"}
    show_table(costs, labels | {"part": "Component"}, symbol, name="cost-difference")
    st.caption(
        "A worst-case cost is split as in that plan's own worst scenario, which may not be the other's."
    )
    _show_baselines(comparison)
    if comparison.capital is not None:
        _show_totals(comparison)
    _show_depots(comparison)
    if comparison.fleets:
        _show_fleets(comparison)
    st.subheader("Input that differs", anchor=False)
    if comparison.inputs:
        labels = {"what": "Input", "first": "A", "second": "B"}
        show_table(pd.DataFrame(comparison.inputs), labels, name="input-differences")
    else:
        st.caption("None: both runs have the same network, settings and options.")


def _show_baselines(comparison: Comparison) -> None:
    plans = {"A": comparison.first, "B": comparison.second}
    if any(result.has_existing_depots for result in plans.values()):
        st.subheader("Against today's depots", anchor=False)
        for column, (side, result) in zip(st.columns(2), plans.items(), strict=True):
            actions = Counter(each.action for each in result.actions)
            tally = ", ".join(f"{action} {actions[action]}" for action in signs.ACTIONS if actions[action])
            column.markdown(f"**{side}: {tally}.** {text.markdown_text(describe_saving(result))}")


def _totals(result: DepotResult) -> dict[str, float]:
    uses = result.shown.depots
    return {
        "Roads": sum(depot.roads for depot in result.depots),
        text.with_currency("Capital (¤)", result.terms.symbol): result.capital,
        "Units": sum(use.units for use in uses),
        "Hours on a road a year": sum(use.workload for use in uses),
        "Empty km a year": sum(use.empty_km for use in uses),
    }


def _show_totals(comparison: Comparison) -> None:
    st.subheader("Roads, capital and work", anchor=False)
    first, second = _totals(comparison.first), _totals(comparison.second)
    rows = [(what, a, b, b - a) for (what, a), b in zip(first.items(), second.values(), strict=True)]
    table = pd.DataFrame(rows, columns=["total", "first", "second", "difference"]).round()
    show_table(table, {"first": "A", "second": "B", "difference": "B minus A"}, name="totals-compared")
    st.caption("The work is that of the scenario that stands for each plan's cost.")


def _show_depots(comparison: Comparison) -> None:
    st.subheader("Depots", anchor=False)
    columns = ["name", "first_action", "first", "second_action", "second", "change"]
    depots = pd.DataFrame(comparison.depots, columns=columns).replace(
        {"change": {"refitted": "other fleets"}}
    )
    plans = comparison.first, comparison.second
    if not any(result.has_existing_depots for result in plans):
        depots = depots.drop(columns=["first_action", "second_action"])  # all of them are built
    unit = comparison.terms.size_unit
    labels = {"name": "Depot", "first": f"A ({unit})", "second": f"B ({unit})"}
    labels |= {"first_action": "In A", "second_action": "In B", "change": "B against A"}
    show_table(depots, labels, name="depots-compared")
    first, second = ({each.name for each in result.actions if each.action == "close"} for result in plans)
    if closed := sorted(first & second):
        st.caption(text.markdown_text(f"Both plans close {', '.join(closed)}."))


def _show_fleets(comparison: Comparison) -> None:
    st.subheader("Which depots maintain each fleet", anchor=False)
    fleets = pd.DataFrame(comparison.fleets)
    for column in ("in_both", "only_first", "only_second"):
        fleets[column] = fleets[column].map(", ".join)
    labels = {"stock": "Fleet", "only_first": "Only in A", "only_second": "Only in B"}
    show_table(fleets, labels, name="fleets-compared")
