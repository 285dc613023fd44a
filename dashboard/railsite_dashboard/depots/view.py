"""A depot plan over all its scenarios, in words and charts, for the planning page and the report."""

import numpy as np
import plotly.graph_objects as go

from railsite.depots import DepotResult
from railsite.depots.answer.outlook import Outlook
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import convergence_chart, money_axis, new_chart

COST_COLOURS = {
    "depots": palette.DEPOT,
    "equipment": palette.EQUIPMENT,
    "recovery": palette.OPENED,
    "planned_running": palette.PLANNED,
    "unplanned_running": palette.UNPLANNED,
    "interchanges": palette.INTERCHANGE,
}
_MOST_POINTS = 2000


def describe_spread(result: DepotResult, outlook: Outlook) -> str:
    symbol, costs = text.currency(result.case), outlook.costs
    words = (
        f"Over {text.count(len(costs), 'scenario')} this plan costs from {text.money(costs.min(), symbol)} "
        f"to {text.per_year(costs.max(), symbol)}, and {text.money(outlook.mean, symbol)} on average."
    )
    if loose := int((~outlook.is_exact).sum()):
        which = "These costs" if loose == len(costs) else f"{loose:,} of these costs"
        words += f" {which} are upper bounds: a way to run the scenario was found, not proven cheapest."
    return words


def spread_chart(result: DepotResult, outlook: Outlook) -> go.Figure:
    symbol, costs = text.currency(result.case), outlook.costs
    chart = new_chart(money_axis(symbol), "Scenarios")
    pad = 0.01 * abs(costs.max()) + 1e-6 if np.ptp(costs) < 1e-6 * abs(costs.max()) + 1e-9 else 0
    bins = int(np.clip(2 * np.sqrt(len(costs)), 9, 40))
    edges = np.linspace(costs.min() - pad, costs.max() + pad, bins + 1)
    for name, chosen, colour in (
        ("Exact", outlook.is_exact, palette.BLUE),
        ("Upper bound", ~outlook.is_exact, palette.SKY),
    ):
        if chosen.any():
            chart.add_bar(
                x=(edges[:-1] + edges[1:]) / 2,
                y=np.histogram(costs[chosen], edges)[0],
                name=name,
                marker_color=colour,
                hovertemplate=f"%{{y:,}} near {symbol}%{{x:,.0f}}",
            )
    for name, cost, dash in (("Average", outlook.mean, "dot"), ("Worst", float(costs.max()), "solid")):
        line = {"color": palette.INK, "width": 2, "dash": dash}
        chart.add_vline(cost, line=line, name=name, showlegend=True, opacity=1)
    if len(costs) < 32:
        chart.update_yaxes(dtick=1)
    return chart.update_layout(barmode="stack", bargap=0.08, showlegend=True)


def workload_chart(result: DepotResult, outlook: Outlook) -> go.Figure:
    symbol, table = text.currency(result.case), result.scenarios_table(outlook)
    workload = result.terms.headings["workload"]
    chart = new_chart(workload, money_axis(symbol))
    shapes = ("circle", "square", "diamond", "triangle-up", "cross")
    if len(table) > _MOST_POINTS:
        table = table.iloc[np.unique([*range(_MOST_POINTS), table["cost"].argmax()])]
        chart.update_xaxes(title_text=f"{workload}: the first {_MOST_POINTS:,} and the worst")
    for position, plan in enumerate(result.case.lines.plans):
        if (rows := table[table["line_plan"] == plan]).empty:
            continue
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


def report_charts(result: DepotResult) -> dict[str, go.Figure]:
    outlook = result.across_scenarios()
    return {
        "How the cost is spread over the scenarios": spread_chart(result, outlook),
        "What makes a scenario dear": workload_chart(result, outlook),
        "How the best plan and the bound closed in": convergence_chart(result.info, result.terms.symbol),
    }
