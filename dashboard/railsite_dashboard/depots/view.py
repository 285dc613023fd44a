"""A depot plan as figures, sentences and charts, for the planning page and the report."""

import folium
import numpy as np
import plotly.graph_objects as go

from railsite.arrays import Floats
from railsite.depots import DepotResult, ScenarioDetail
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import convergence_chart, money_axis, new_chart

COST_COLOURS = {
    "depots": palette.DEPOT,
    "recovery": palette.OPENED,
    "planned_running": palette.PLANNED,
    "unplanned_running": palette.UNPLANNED,
    "interchanges": palette.INTERCHANGE,
}
COLUMN_LABELS = {
    "name": "Depot",
    "action": "Later",
    "annual_cost": "Cost (¤ a year)",
    "cost": "Cost (¤ a year)",
    "recovery_cost": "Cost of the change (¤ a year)",
    "capacity": "Capacity (visits a year)",
    "capacity_before": "Capacity built (visits a year)",
    "share": "Share of today's workload",
    "visits": "Visits a year",
    "planned_visits": "Planned visits a year",
    "unplanned_visits": "Unplanned visits a year",
    "workload": "Workload (visits a year)",
    "interchange_budget": "Interchanges allowed a year",
}
_MOST_POINTS = 2000


def probabilities(result: DepotResult) -> Floats:
    count, listed = len(result.scenario_costs), result.case.scenarios
    return np.full(count, 1 / count) if listed is None else listed.probability


def mean_cost(result: DepotResult) -> float:
    return float(probabilities(result) @ result.scenario_costs)


def headline_figures(result: DepotResult) -> dict[str, tuple[str, str]]:
    symbol, count = text.currency(result.case), len(result.scenario_costs)
    is_worst = result.options.objective == "worst"
    over = f"{'in the dearest of' if is_worst else 'averaged over'} {count:,} scenarios"
    proof = text.gap_note(result.gap, result.status)
    if result.options.plan is not None:
        proof = "these depots cost at most this much less"
    return {
        "Worst-case cost" if is_worst else "Expected cost": (
            text.money(result.cost, symbol),
            f"a year, {over if count > 1 else 'in the one scenario'}",
        ),
        "Depots to build": (
            str(len(result.depots)),
            f"costing {text.money(result.facility_cost, symbol, short=True)} a year",
        ),
        "Proven gap": (text.gap_percent(result.gap), proof),
    }


def describe_changes(result: DepotResult, detail: ScenarioDetail) -> str:
    if not result.options.recovery:
        return "Depots may not change."
    parts = []
    for action in ("opened", "upgraded", "closed"):
        names = [use.name for use in detail.depots if use.action == action]
        if names:
            which = " and ".join(names) if len(names) <= 2 else text.count(len(names), "depot")
            parts.append(f"{action.capitalize()}: {which}.")
    return " ".join(parts) or "No depot is opened, upgraded or closed."


def describe_spread(result: DepotResult) -> str:
    symbol, costs = text.currency(result.case), result.scenario_costs
    words = (
        f"Over {text.count(len(costs), 'scenario')} this plan costs from {text.money(costs.min(), symbol)} "
        f"to {text.per_year(costs.max(), symbol)}, and {text.money(mean_cost(result), symbol)} on average."
    )
    if loose := int((~result.scenario_is_exact).sum()):
        which = "These costs" if loose == len(costs) else f"{loose:,} of these costs"
        words += f" {which} are upper bounds: a way to run the scenario was found, not proven cheapest."
    return words


def spread_chart(result: DepotResult) -> go.Figure:
    symbol, costs = text.currency(result.case), result.scenario_costs
    chart = new_chart(money_axis(symbol), "Scenarios")
    pad = 0.01 * abs(costs.max()) + 1e-6 if np.ptp(costs) < 1e-6 * abs(costs.max()) + 1e-9 else 0
    bins = int(np.clip(2 * np.sqrt(len(costs)), 9, 40))
    edges = np.linspace(costs.min() - pad, costs.max() + pad, bins + 1)
    for name, chosen, colour in (
        ("Exact", result.scenario_is_exact, palette.BLUE),
        ("Upper bound", ~result.scenario_is_exact, palette.SKY),
    ):
        if chosen.any():
            chart.add_bar(
                x=(edges[:-1] + edges[1:]) / 2,
                y=np.histogram(costs[chosen], edges)[0],
                name=name,
                marker_color=colour,
                hovertemplate=f"%{{y:,}} near {symbol}%{{x:,.0f}}",
            )
    for name, cost, dash in (("Average", mean_cost(result), "dot"), ("Worst", float(costs.max()), "solid")):
        line = {"color": palette.INK, "width": 2, "dash": dash}
        chart.add_vline(cost, line=line, name=name, showlegend=True, opacity=1)
    if len(costs) < 32:
        chart.update_yaxes(dtick=1)
    return chart.update_layout(barmode="stack", bargap=0.08, showlegend=True)


def workload_chart(result: DepotResult) -> go.Figure:
    symbol, table = text.currency(result.case), result.scenarios_table()
    chart = new_chart("Workload (visits a year)", money_axis(symbol))
    shapes = ("circle", "square", "diamond", "triangle-up", "cross")
    if len(table) > _MOST_POINTS:
        table = table.iloc[np.unique([*range(_MOST_POINTS), table["cost"].argmax()])]
        chart.update_xaxes(title_text=f"Workload (visits a year): the first {_MOST_POINTS:,} and the worst")
    for position, plan in enumerate(result.case.lines.plans):
        rows = table[table["line_plan"] == plan]
        chart.add_scatter(
            x=rows["workload"],
            y=rows["cost"],
            text=[text.chart_text(name) for name in rows["scenario"]],
            name=text.chart_text(plan),
            mode="markers",
            marker={"size": 7, "opacity": 0.8, "symbol": shapes[position % len(shapes)]},
            hovertemplate=f"%{{text}}: {symbol}%{{y:,.0f}}",
        )
    return chart.update_layout(showlegend=True, legend_font_size=12)


def report_map(result: DepotResult) -> folium.Map:
    # No time limit beyond the solve's own search, so that it shows what the report's tables list.
    return plan_map(result, result.scenario(result.worst_scenario, time_limit=0))


def report_findings(result: DepotResult) -> list[str]:
    worst = result.scenario(result.worst_scenario, time_limit=0)
    shown = f"The map shows the dearest scenario, {worst.name} (line plan “{worst.line_plan}”)."
    return [f"{shown} {describe_changes(result, worst)}", describe_spread(result)]


def report_charts(result: DepotResult) -> dict[str, go.Figure]:
    return {
        "How the cost is spread over the scenarios": spread_chart(result),
        "What makes a scenario dear": workload_chart(result),
        "How the best plan and the bound closed in": convergence_chart(
            result.info, text.currency(result.case)
        ),
    }
