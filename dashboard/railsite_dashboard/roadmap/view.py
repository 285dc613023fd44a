"""The roadmap's charts, without Streamlit."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle, groupby

import plotly.graph_objects as go

from railsite.case.currency import currency_symbol
from railsite.roadmap import Decision, Future, Roadmap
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
    short = f"short from {future.short_from}" if future.short_from else "never short"
    return f"<b>{text.chart_text(future.plan)}</b> ({text.percent(future.probability)})<br>{short}"


def roads_chart(roadmap: Roadmap) -> go.Figure:
    """A panel for each future, all on one scale."""
    futures, shown = roadmap.futures, _years_shown(roadmap)
    columns = 2 if len(futures) == 4 else min(len(futures), _PANELS_IN_A_ROW)
    rows = -(-len(futures) // columns)
    chart = new_chart(height=90 + 270 * rows)
    axes = {"x": chart.layout.xaxis.to_plotly_json(), "y": chart.layout.yaxis.to_plotly_json()}
    chart.set_subplots(
        rows,
        columns,
        shared_yaxes="all",
        subplot_titles=list(map(_label, futures)),
        horizontal_spacing=0.03,
        vertical_spacing=0.4 / rows,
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
    return chart.update_layout(hovermode="x unified", legend=legend, margin_t=56)


def _draw_future(chart: go.Figure, future: Future, shown: int, **panel: int) -> None:
    years = future.years[:shown]

    def steps(name: str, roads: Sequence[float], line: dict[str, object], **look: object) -> None:
        x, y = [*(each.year for each in years), years[-1].year + 1], [*roads, roads[-1]]
        look = {"hovertemplate": "%{y:.1f}"} | look
        chart.add_scatter(x=x, y=y, name=name, mode="lines", line=line | {"shape": "hv"}, **look, **panel)

    def area(name: str, top: list[float], roads: list[float], fill: str, colour: str) -> None:
        hover = {"customdata": [*roads, roads[-1]], "hovertemplate": "%{customdata:.1f}"}
        steps(name, top, {"width": 0}, fill=fill, fillcolor=palette.translucent(colour, 0.4), **hover)

    needed, short = [each.roads_needed for each in years], [each.roads_short for each in years]
    area("Needed", [each.roads_needed - each.roads_short for each in years], needed, "tozeroy", palette.SKY)
    if any(short):  # roads can be enough in number and still lack equipment, which the lines would hide
        area("Needed, and beyond today's depots", needed, short, "tonexty", palette.VERMILION)
    steps(
        "Available with the roadmap",
        [each.roads_available for each in years],
        {"color": palette.BLUE, "width": 3},
    )
    steps("Available without it", [each.roads_today for each in years], {"color": palette.INK, "dash": "dot"})


def _payments(roadmap: Roadmap) -> dict[tuple[str, ...], list[list[Decision]]]:
    """By the futures that share them: the changes of each year in which they spend anything."""
    sharing: dict[tuple[Decision, ...], list[str]] = {}
    for future in roadmap.futures:
        for _, changes in groupby((each for each in future.changes if each.capital), lambda each: each.year):
            sharing.setdefault(tuple(changes), []).append(future.plan)
    payments: dict[tuple[str, ...], list[list[Decision]]] = {}
    for made, futures in sorted(sharing.items(), key=lambda pair: -len(pair[1])):
        payments.setdefault(tuple(futures), []).append(list(made))
    return payments


def capital_chart(roadmap: Roadmap) -> go.Figure:
    """Futures that make the same changes in a year share a bar."""
    title = text.with_currency("Capital (¤)", currency_symbol(roadmap.case))
    chart, payments = new_chart(y_title=text.chart_text(title), height=280), _payments(roadmap)
    bars_in = Counter(made[0].year for years in payments.values() for made in years)
    drawn: Counter[int | None] = Counter()
    colours = cycle(palette.SERIES)
    for futures, years in payments.items():
        in_all = len(futures) == len(roadmap.futures)
        x, capital = [made[0].year for made in years], [sum(each.capital for each in made) for made in years]
        chart.add_bar(
            x=x,
            y=capital,
            name="Every future" if in_all else text.chart_text(" or ".join(futures)),
            marker_color=palette.INK if in_all else next(colours),
            width=[0.8 / bars_in[year] for year in x],
            offset=[0.8 * drawn[year] / bars_in[year] - 0.4 for year in x],
            text=[text.chart_text(roadmap.money(amount)) for amount in capital],
            textposition="outside",
            textangle=-90 if max(bars_in.values()) > 1 else 0,
            textfont_size=12,
            constraintext="none",
            cliponaxis=False,
            hovertext=["<br>".join(text.chart_text(each.what) for each in made) for made in years],
            hovertemplate="%{x}: %{text}<br>%{hovertext}",
        )
        drawn.update(x)
    if not payments:
        middle = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper"}
        chart.add_annotation(text="Nothing is spent in any future", showarrow=False, **middle)
    span = [roadmap.today - 0.6, roadmap.today + _years_shown(roadmap) - 0.4]
    chart.update_xaxes(tickformat="d", separatethousands=False, range=span)
    chart.update_yaxes(rangemode="tozero", visible=bool(payments))
    return chart.update_layout(barmode="overlay", showlegend=True)


def report_charts(roadmap: Roadmap) -> dict[str, go.Figure]:
    return {ROADS_TITLE: roads_chart(roadmap), CAPITAL_TITLE: capital_chart(roadmap)}
