"""A study's charts."""

from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean

import plotly.graph_objects as go

from railsite.depots.answer.result import COST_LABELS
from railsite.studies import Row, StudyResult
from railsite.studies.answer.findings import in_order
from railsite.studies.answer.rows import steps
from railsite.studies.answer.tables import has_equipment
from railsite_dashboard.depots.view import COST_COLOURS
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import money_axis, new_chart
from railsite_dashboard.studies.tornado import tornado_chart


def _tick(label: str, *, is_set: bool) -> str:
    """A set of sizes is stacked, as side by side the sets would not fit."""
    if not is_set:
        return text.chart_text(label).replace(" ", "<br>", 1)
    words = label.replace(", ", " ").split()
    return "<br>".join(map(text.chart_text, words if len(words) <= 3 else [str(len(words)), "sizes"]))


def _places(result: StudyResult) -> list[int]:
    """Counts of depots lie to scale, so that the slope is what a depot is worth. Other values lie evenly."""
    return [int(row.value) if result.counts_depots else place for place, row in enumerate(result.rows)]


def _by_value(result: StudyResult, y_title: str, height: int) -> tuple[go.Figure, list[int], list[Row]]:
    """A chart with every value along its axis, and the places and rows that have a plan."""
    chart = new_chart(result.definition.heading, y_title, height=height)
    labels = [_tick(row.label, is_set=result.options.kind == "sizes") for row in result.rows]
    places = _places(result)
    chart.update_xaxes(tickvals=places, ticktext=labels, range=(min(places) - 0.5, max(places) + 0.5))
    solved = [number for number, row in enumerate(result.rows) if row.plans]
    return chart, [places[number] for number in solved], [result.rows[number] for number in solved]


def _mode(result: StudyResult) -> str:
    """A line only where the values run along a scale."""
    in_line = result.definition.ordered and tuple(in_order(result.rows)) == result.rows
    return "lines+markers" if in_line else "markers"


def _whiskers(down: Sequence[float], up: Sequence[float], colour: str) -> dict[str, object]:
    return {
        "symmetric": False,
        "arrayminus": down,
        "array": up,
        "color": colour,
        "thickness": 1.5,
        "width": 5,
    }


def cost_chart(result: StudyResult, height: int = 320) -> go.Figure:
    symbol = text.currency(result.case)
    chart, places, rows = _by_value(result, money_axis(symbol), height)
    if len(result.rows[0].points) > 1:
        chart.add_scatter(
            x=[_places(result)[point.row] for point in result.plans],
            y=[point.cost for point in result.plans],
            mode="markers",
            name="Seeds",
            marker={"color": palette.translucent(palette.SKY, 0.7), "size": 6},
            hovertext=[f"Seed {point.seed}: {text.money(point.cost, symbol)}" for point in result.plans],
            hoverinfo="text",
        )
    unproven = [bool(step and step.within_gaps) for step in steps(rows)]
    chart.add_scatter(
        x=places,
        y=[row.cost for row in rows],
        mode=_mode(result),
        name="Cost and gap",
        line={"color": palette.BLUE, "width": 2.5},
        marker={"size": 9},
        error_y=_whiskers([row.cost - row.lower_bound for row in rows], [0] * len(rows), palette.BLUE),
        hovertext=[f"{text.per_year(row.cost, symbol)}<br>Gap: {text.gap_percent(row.gap)}" for row in rows],
        hoverinfo="text",
    )
    if any(unproven):
        chart.add_scatter(
            x=[place for place, marked in zip(places, unproven, strict=True) if marked],
            y=[row.cost for row, marked in zip(rows, unproven, strict=True) if marked],
            mode="markers",
            name="≈ the one before",
            marker={"size": 9, "color": palette.WHITE, "line": {"color": palette.BLUE, "width": 2}},
            hoverinfo="skip",
        )
    return chart.update_layout(showlegend=True)


def depots_chart(result: StudyResult) -> go.Figure:
    chart, places, rows = _by_value(result, "Depots", 320)
    spread = [row.depots - row.depots_min for row in rows], [row.depots_max - row.depots for row in rows]
    several = len(result.rows[0].points) > 1
    chart.add_bar(
        x=places,
        y=[row.depots for row in rows],
        name="Mean, with the fewest and the most",
        marker_color=palette.BLUE,
        width=0.55,
        error_y=_whiskers(*spread, palette.INK) if several else None,
        hovertemplate="%{y:.3~g} depots<extra></extra>",
    )
    few = max((row.depots_max for row in rows), default=0) <= 8
    return chart.update_layout(showlegend=several, yaxis_dtick=1 if few else None)


def fleets_chart(result: StudyResult) -> go.Figure:
    chart, places, rows = _by_value(result, "Fleets, on average", 320)
    return chart.add_bar(
        x=places,
        y=[row.fleets_per_depot for row in rows],
        marker_color=palette.BLUE,
        width=0.55,
        hovertemplate="%{y:.1f} fleets a depot<extra></extra>",
    )


def split_chart(result: StudyResult) -> go.Figure:
    symbol = text.currency(result.case)
    chart, places, rows = _by_value(result, money_axis(symbol), 320)
    splits = [[asdict(point.split) for point in row.plans if point.split] for row in rows]
    for part, label in COST_LABELS.items():
        costs = [fmean(split[part] for split in replications) for replications in splits]
        if any(costs):
            chart.add_bar(
                x=places,
                y=costs,
                name=label,
                marker_color=COST_COLOURS[part],
                width=0.55,
                hovertext=[f"{label}: {text.per_year(cost, symbol)}" for cost in costs],
                hoverinfo="text",
            )
    return chart.update_layout(barmode="relative")


def flexibility_chart(result: StudyResult, row: Row, height: int = 320) -> go.Figure:
    """The ranges in which the best cost lies, from the least freedom to the most."""
    symbol, own = text.currency(result.case), (row.lower_bound, row.cost)
    ranges = {
        "No later<br>changes": row.bounds("cost_without_recovery") if result.options.recovery else own,
        "With later<br>changes": own if result.options.recovery else row.bounds("cost_with_recovery"),
        "Future<br>known": row.bounds("cost_with_information"),
    }
    known = {name: bounds for name, bounds in ranges.items() if bounds}
    chart = new_chart("", money_axis(symbol), height=height)
    chart.add_scatter(
        x=list(known),
        y=[high for _, high in known.values()],
        mode="markers",
        name=f"{result.cost_name}, with its gap",
        marker={"size": 10, "color": palette.BLUE},
        error_y=_whiskers([high - low for low, high in known.values()], [0] * len(known), palette.BLUE),
        hovertext=[
            f"{text.money(low, symbol)} to {text.per_year(high, symbol)}" for low, high in known.values()
        ],
        hoverinfo="text",
    )
    return chart.update_layout(showlegend=True).update_xaxes(range=(-0.5, len(known) - 0.5))


def worth_chart(result: StudyResult) -> go.Figure:
    """Each value is a proven range, so it is drawn as one."""
    chart, _, _ = _by_value(result, money_axis(text.currency(result.case), "Value"), 320)
    for side, (name, heading) in enumerate(result.worth_asked.items()):
        known = {
            place: bounds
            for place, row in zip(_places(result), result.rows, strict=True)
            if (bounds := row.bounds(name))
        }
        chart.add_scatter(
            x=[place + 0.2 * side - 0.1 * (len(result.worth_asked) - 1) for place in known],
            y=[low for low, _ in known.values()],
            mode="markers",
            name=f"{heading}: at least, up to",
            marker={"size": 9, "color": palette.SERIES[side], "symbol": ("circle", "diamond")[side]},
            error_y=_whiskers(
                [0] * len(known), [high - low for low, high in known.values()], palette.SERIES[side]
            ),
            hovertext=[f"{text.money(low)} to {text.money(high)}" for low, high in known.values()],
            hoverinfo="text",
        )
    return chart.update_layout(showlegend=True, yaxis_rangemode="tozero")


def main_chart(result: StudyResult, height: int = 320) -> go.Figure:
    if result.effects:
        return tornado_chart(result)
    if len(result.rows) == 1 and result.worth_asked and result.plans:
        return flexibility_chart(result, result.rows[0], height)
    return cost_chart(result, height)


def further_charts(result: StudyResult) -> dict[str, go.Figure]:
    if len(result.rows) == 1 or result.effects:
        return {}
    charts = {"Number of depots": depots_chart(result), "What the cost is made of": split_chart(result)}
    if has_equipment(result.rows):
        charts["Fleets that a depot maintains"] = fleets_chart(result)
    return charts | ({"What flexibility is worth": worth_chart(result)} if result.worth_asked else {})
