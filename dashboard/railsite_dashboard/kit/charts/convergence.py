"""How the best cost and the proven bound closed in on each other."""

import plotly.graph_objects as go

from railsite.results import RunInfo
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.charts.style import money_axis, new_chart


def convergence_chart(info: RunInfo, symbol: str = "", y_title: str | None = None) -> go.Figure:
    chart = new_chart("Solving time (seconds)", y_title or money_axis(symbol))
    costs = [(step.seconds, step.cost) for step in info.history if step.cost is not None]
    bounds = [(step.seconds, step.lower_bound) for step in info.history if step.lower_bound is not None]
    for name, steps, colour, dash in (
        ("Best plan found", costs, palette.BLUE, "solid"),
        ("No plan costs less than", bounds, palette.ORANGE, "dash"),
    ):
        if steps:
            seconds, values = zip(*steps, (max(info.seconds, steps[-1][0]), steps[-1][1]), strict=True)
            chart.add_scatter(
                x=seconds,
                y=values,
                name=name,
                mode="lines+markers",
                marker={"size": 5},
                line={"color": colour, "shape": "hv", "width": 2.5, "dash": dash},
                hovertemplate=f"{symbol}%{{y:,.0f}} after %{{x:.1f}} s",
            )
    if costs and bounds and costs[-1][1] > 0:
        # The first guesses can be so far out that they would flatten the part that matters.
        cost, bound = costs[-1][1], bounds[-1][1]
        reach = max(0.25 * cost, 2 * (cost - bound))
        low, high = max(bounds[0][1], bound - reach), min(costs[0][1], cost + reach)
        margin = max(0.08 * (high - low), 0.002 * cost)
        chart.update_yaxes(range=(low - margin, high + margin))
    return chart.update_xaxes(rangemode="tozero").update_layout(showlegend=True)
