"""A depot plan as figures, sentences and charts, for the planning page and the report."""

import numpy as np
import plotly.graph_objects as go

from railsite.arrays import Floats
from railsite.depots import DepotResult
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.depots.wording import describe_changes, describe_later_changes, describe_shortages
from railsite_dashboard.depots.wording import headline_figures as headline_figures
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import convergence_chart, money_axis, new_chart
from railsite_dashboard.kit.maps import NetworkMap

COST_COLOURS = {
    "depots": palette.DEPOT,
    "equipment": palette.EQUIPMENT,
    "recovery": palette.OPENED,
    "planned_running": palette.PLANNED,
    "unplanned_running": palette.UNPLANNED,
    "interchanges": palette.INTERCHANGE,
}
COLUMN_LABELS = {
    "name": "Depot",
    "annual_cost": "Cost (¤ a year)",
    "cost": "Cost (¤ a year)",
    "recovery_cost": "Cost of the change (¤ a year)",
    "capacity": "Capacity (visits a year)",
    "capacity_before": "Capacity built (visits a year)",
    "capacity_today": "Capacity today (visits a year)",
    "equipment_cost": "Equipment (¤ a year)",
    "stock": "Fleet",
    "mean_shortfall": "Average shortfall (visits a year)",
    "largest_shortfall": "Largest shortfall (visits a year)",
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


def report_map(result: DepotResult) -> NetworkMap:
    return plan_map(result, result.worst)


def report_findings(result: DepotResult) -> list[str]:
    worst = result.worst
    shown = f"The map shows the dearest scenario, {worst.name} (line plan “{worst.line_plan}”)."
    later = describe_later_changes(result.later_changes()) if result.options.recovery else ""
    findings = (f"{shown} {describe_changes(result, worst)}", later, describe_shortages(result))
    return [*filter(None, findings), describe_spread(result)]


def report_charts(result: DepotResult) -> dict[str, go.Figure]:
    return {
        "How the cost is spread over the scenarios": spread_chart(result),
        "What makes a scenario dear": workload_chart(result),
        "How the best plan and the bound closed in": convergence_chart(
            result.info, text.currency(result.case)
        ),
    }
