"""The roadmap's charts, without Streamlit."""

from collections.abc import Sequence
from itertools import cycle

import plotly.graph_objects as go

from railsite.roadmap import Future, Roadmap
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts.style import new_chart

ROADS_TITLE = "Roads needed and available"
CAPITAL_TITLE = "Capital by year"
_YEARS_AFTER_THE_LAST_STEP = 4
_PANELS_IN_A_ROW = 3


def _years_shown(roadmap: Roadmap) -> int:
    """Nothing changes after the last step, so the charts end soon after it."""
    last = max(roadmap.first_year, *(future.steps[-1][0] for future in roadmap.futures))
    return min(last - roadmap.today + _YEARS_AFTER_THE_LAST_STEP, roadmap.life_years)


def _label(future: Future) -> str:
    return text.chart_text(f"{future.plan} ({text.percent(future.probability)})")


def roads_chart(roadmap: Roadmap) -> go.Figure:
    """A panel for each future, all on one scale."""
    futures, shown = roadmap.futures, _years_shown(roadmap)
    columns = 2 if len(futures) == 4 else min(len(futures), _PANELS_IN_A_ROW)
    rows = -(-len(futures) // columns)
    chart = new_chart(height=100 + 250 * rows)
    axes = {"x": chart.layout.xaxis.to_plotly_json(), "y": chart.layout.yaxis.to_plotly_json()}
    chart.set_subplots(
        rows,
        columns,
        shared_yaxes="all",
        subplot_titles=list(map(_label, futures)),
        horizontal_spacing=0.03,
        vertical_spacing=0.3 / rows,
    )
    chart.update_annotations(font_size=14)
    for place, future in enumerate(futures):
        _draw_future(chart, future, shown, row=place // columns + 1, col=place % columns + 1)
    named: set[str] = set()
    for trace in chart.data:
        trace.update(legendgroup=trace.name, showlegend=trace.name not in named)
        named.add(trace.name)
    chart.update_xaxes(
        axes["x"], tickformat="d", separatethousands=False, range=[roadmap.today, roadmap.today + shown]
    )
    chart.update_yaxes(axes["y"], rangemode="tozero")
    chart.update_yaxes(title_text=f"Roads of {roadmap.road_hours:,.0f} hours", col=1)
    legend = {"y": 0, "yref": "container", "yanchor": "bottom"}
    return chart.update_layout(hovermode="x unified", legend=legend)


def _draw_future(chart: go.Figure, future: Future, shown: int, **panel: int) -> None:
    years = future.years[:shown]

    def steps(name: str, roads: Sequence[float], colour: str, dash: str = "solid", **look: object) -> None:
        line = {"shape": "hv", "color": colour, "dash": dash, "width": 1 if look else 2.5}
        x, y = [*(each.year for each in years), years[-1].year + 1], [*roads, roads[-1]]
        chart.add_scatter(
            x=x, y=y, name=name, mode="lines", line=line, hovertemplate="%{y:.1f}", **look, **panel
        )

    fill = {"fill": "tozeroy", "fillcolor": palette.translucent(palette.SKY, 0.25)}
    steps("Needed", [each.roads_needed for each in years], palette.SKY, **fill)
    steps("Available with the roadmap", [each.roads_available for each in years], palette.BLUE)
    steps("Available without it", [each.roads_today for each in years], palette.INK, "dot")
    for short in (each for each in years if each.year == future.short_from):
        # Roads can be enough in number and still lack equipment, which the lines alone would hide.
        chart.add_scatter(
            x=[short.year],
            y=[short.roads_today],
            name="Today's depots fall short",
            mode="markers",
            marker={
                "color": palette.VERMILION,
                "size": 12,
                "symbol": "diamond",
                "line": {"color": palette.WHITE, "width": 1},
            },
            cliponaxis=False,
            hovertemplate=f"of {text.chart_text(future.short_of)}",
            **panel,
        )


def capital_chart(roadmap: Roadmap) -> go.Figure:
    """One bar for a year in which all futures spend the same, and else one for each future."""
    shown, futures, symbol = _years_shown(roadmap), roadmap.futures, text.currency(roadmap.case)
    chart = new_chart(y_title=text.chart_text(text.with_currency("Capital (¤)", symbol)), height=280)
    spending = [future.years[:shown] for future in futures]
    shared = {
        years[0].year
        for years in zip(*spending, strict=True)
        if len({round(each.capital) for each in years}) == 1
    }

    def bars(name: str, future: Future, in_all: bool, colour: str, width: float, offset: float) -> None:
        years = [each for each in future.years[:shown] if each.capital and (each.year in shared) == in_all]
        if years:
            changes = [[each.what for each in future.changes if each.year == year.year] for year in years]
            chart.add_bar(
                x=[each.year for each in years],
                y=[each.capital for each in years],
                name=name,
                marker_color=colour,
                width=width,
                offset=offset,
                text=[text.chart_text(roadmap.money(each.capital)) for each in years],
                textposition="outside",
                constraintext="none",
                cliponaxis=False,
                hovertext=["<br>".join(map(text.chart_text, words)) for words in changes],
                hovertemplate="%{x}: %{text}<br>%{hovertext}",
            )

    bars("Every future", futures[0], True, palette.INK, 0.8, -0.4)
    own = [each for each in futures if any(year.capital and year.year not in shared for year in each.years)]
    for place, (future, colour) in enumerate(zip(own, cycle(palette.SERIES))):
        width = 0.9 / len(own)
        bars(_label(future), future, False, colour, width, place * width - 0.45)
    if not chart.data:
        chart.add_annotation(
            text="Nothing is spent in any future", x=0.5, y=0.5, xref="paper", yref="paper", showarrow=False
        )
    span = [roadmap.today - 0.6, roadmap.today + shown - 0.4]
    chart.update_xaxes(tickformat="d", separatethousands=False, range=span)
    chart.update_yaxes(rangemode="tozero", visible=bool(chart.data))
    return chart.update_layout(barmode="overlay", showlegend=True, legend_y=1.08)


def report_charts(roadmap: Roadmap) -> dict[str, go.Figure]:
    return {ROADS_TITLE: roads_chart(roadmap), CAPITAL_TITLE: capital_chart(roadmap)}
