"""An outage plan as figures, sentences and charts, for the Outages page and the report."""

import folium
import plotly.graph_objects as go

from railsite.disruption import DisruptionResult, Outage, Recovery
from railsite.disruption.answer.tables import recovery_costs
from railsite_dashboard.disruption.map import ACTION_COLOURS, scenario_map
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import convergence_chart, money_axis, new_chart

COLUMN_LABELS = {
    "name": "Name",
    "annual_cost": "Cost (¤ a year)",
    "cost": "Cost (¤ a year)",
    "customers": "Customers allocated now",
    "demand": "Demand a year",
    "scenarios_lost": "Scenarios in which it is lost",
    "reallocated": "Customers re-allocated",
    "unserved": "Customers unserved",
    "lost_site_cost": "Lost depots (¤)",
    "late_opening_cost": "Late openings (¤)",
    "late_allocation_cost": "Late allocations (¤)",
    "reallocation_cost": "Re-allocations (¤)",
    "unserved_cost": "Unserved demand (¤)",
    "is_best": "Proven cheapest",
    "lower_bound": "No plan is below (¤)",
    "first_stage_cost": "Spent now (¤ a year)",
    "cost_in_all_scenarios": "Worst case over all scenarios (¤)",
}
_RECOVERY_PARTS = {
    "lost_site_cost": ("Lost depots", palette.CLOSED),
    "late_opening_cost": ("Late openings", palette.OPENED),
    "late_allocation_cost": ("Late allocations", ACTION_COLOURS["allocated"]),
    "reallocation_cost": ("Re-allocations", ACTION_COLOURS["reallocated"]),
    "unserved_cost": ("Unserved demand", palette.MUTED),
}
_MOST_BARS = 30


def headline_figures(result: DisruptionResult) -> dict[str, tuple[str, str]]:
    count, plan = len(result.outages), result.plan
    over = f"the dearest of {count:,} outages" if count > 1 else "the one outage"
    return {
        "Worst-case cost": (text.money(result.cost, text.currency(result.case)), f"a year, in {over}"),
        "Depots now": (
            str(len(result.depots)),
            f"{len(plan.allocation)} of {text.count(len(result.customers), 'customer')} allocated",
        ),
        "Proven gap": (text.gap_percent(result.gap), text.gap_note(result.gap, result.status)),
    }


def cost_parts(result: DisruptionResult, recovery: Recovery | None) -> list[tuple[str, float, str]]:
    """Label, amount and colour: the first stage, then what a scenario adds."""
    plan = result.plan
    parts = [
        ("Depots now", plan.opening_cost, palette.DEPOT),
        ("Allocations now", plan.allocation_cost, ACTION_COLOURS["kept"]),
    ]
    if recovery is not None:
        costs = recovery_costs(recovery)
        parts += [(label, costs[name], colour) for name, (label, colour) in _RECOVERY_PARTS.items()]
    return parts


def describe_outage(outage: Outage) -> str:
    down = [(len(outage.sites_down), "site"), (len(outage.tracks_down), "track")]
    words = " and ".join(text.count(*each) for each in down if each[0])
    quiet = f"{text.count(len(outage.no_demand), 'customer')} without demand" if outage.no_demand else ""
    return ", ".join(filter(None, (words and f"{words} down", quiet))) or "Nothing is down"


def describe_price(result: DisruptionResult) -> str:
    few, full = result.price_of_robustness[0], result.price_of_robustness[-1]
    if few is full and full.scenarios > 1:
        return "The solve stopped before it had planned for fewer scenarios."
    if few is full:
        return "There is only one scenario, so there is nothing to compare."
    symbol = text.currency(result.case)
    words = (
        f"Guarding against all {full.scenarios} scenarios instead of only the first adds "
        f"{text.per_year(full.cost - few.cost, symbol)} to the worst case."
    )
    if few.cost_in_all_scenarios is None:
        return f"{words} The plan for the first alone would strand a customer in another."
    risk = text.money(few.cost_in_all_scenarios, symbol)
    return f"{words} The plan for the first alone could cost {risk}, against {text.money(full.cost, symbol)}."


def ranking_chart(result: DisruptionResult) -> go.Figure:
    symbol, ranked = text.currency(result.case), result.plan.ranked()[:_MOST_BARS]
    title = money_axis(symbol) + f": the {_MOST_BARS} dearest scenarios" * (len(result.outages) > _MOST_BARS)
    chart, names = new_chart(title, height=130 + 22 * len(ranked)), [each.scenario for each in ranked]
    for parts in zip(*(cost_parts(result, recovery) for recovery in ranked), strict=True):
        if any(amounts := [amount for _, amount, _ in parts]):
            chart.add_bar(
                x=amounts,
                y=list(map(text.chart_text, names)),
                orientation="h",
                name=parts[0][0],
                marker_color=parts[0][2],
                hovertemplate=f"%{{y}}: {symbol}%{{x:,.0f}}",
            )
    chart.update_yaxes(type="category", autorange="reversed", showgrid=False, dtick=1, ticksuffix=" ")
    legend = {"yref": "container", "y": 1, "yanchor": "top"}
    return chart.update_xaxes(showgrid=True).update_layout(barmode="stack", showlegend=True, legend=legend)


def robustness_chart(result: DisruptionResult) -> go.Figure:
    symbol, points = text.currency(result.case), result.price_of_robustness
    chart, counts = new_chart("Scenarios planned for", money_axis(symbol)), [p.scenarios for p in points]
    for name, costs, colour, dash in (
        ("Worst of all scenarios", [p.cost_in_all_scenarios for p in points], palette.VERMILION, "dash"),
        ("Worst of those planned for", [p.cost for p in points], palette.BLUE, "solid"),
        ("Proven bound", [p.lower_bound for p in points], palette.SKY, "dot"),
    ):
        chart.add_scatter(
            x=counts,
            y=costs,
            name=name,
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            hovertemplate=f"%{{x}} planned for: {symbol}%{{y:,.0f}}",
        )
    chart.update_xaxes(type="log", tickvals=counts)
    return chart.update_layout(legend_font_size=12, margin_t=64)  # room for a legend on two lines


def gain_chart(result: DisruptionResult) -> go.Figure:
    symbol, gain = text.currency(result.case), result.gain_of_recovery
    chart = new_chart("", money_axis(symbol))
    variants = () if gain is None else (gain.with_recovery, gain.without_recovery)
    for name, costs, colour in (
        ("Spent now", [each.first_stage_cost for each in variants], palette.DEPOT),
        (
            "Added by the dearest outage",
            [each.cost - each.first_stage_cost for each in variants],
            palette.SKY,
        ),
    ):
        chart.add_bar(
            x=("With recovery", "Without recovery"),
            y=costs,
            name=name,
            marker_color=colour,
            text=[text.money(cost, symbol, short=True) for cost in costs],
            hovertemplate=f"{symbol}%{{y:,.0f}}",
        )
    return chart.update_layout(barmode="stack", bargap=0.45, legend_font_size=12)


def proof_chart(result: DisruptionResult) -> go.Figure:
    return convergence_chart(result.info, text.currency(result.case))


def report_map(result: DisruptionResult) -> folium.Map:
    return scenario_map(result, *result.scenario(result.plan.worst.scenario))


def report_summary(result: DisruptionResult) -> list[str]:
    plan, symbol = result.plan, text.currency(result.case)
    names = ", ".join(map(result.name_of, result.depots))
    sentences = (
        f"Have depots at {names}, and allocate {len(plan.allocation)} of "
        f"{text.count(len(result.customers), 'customer')} now."
        if names
        else "Open no depot now, and wait for the outage.",
        result.describe_todays_depots(),
        f"That costs {text.per_year(plan.first_stage_cost, symbol)}, and {text.money(result.cost, symbol)} "
        f"in the dearest outage, {plan.worst.scenario}.",
    )
    return list(filter(None, sentences))


def report_findings(result: DisruptionResult) -> list[str]:
    outage, worst = result.scenario(result.plan.worst.scenario)
    shown = f"The map shows the dearest scenario, {outage.name}. {describe_outage(outage)}."
    price = describe_price(result) if result.price_of_robustness else ""
    return list(filter(None, (f"{shown} {result.describe_recovery(worst)}", result.describe_gain(), price)))


def report_charts(result: DisruptionResult) -> dict[str, go.Figure]:
    charts = {"Scenarios ranked by cost": ranking_chart(result)}
    if len(result.price_of_robustness) > 1:
        charts["The price of robustness"] = robustness_chart(result)
    if result.gain_of_recovery is not None:
        charts["The gain of recovery"] = gain_chart(result)
    return charts | {"How the proof closed in": proof_chart(result)}
