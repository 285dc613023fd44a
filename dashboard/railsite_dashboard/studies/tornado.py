"""The drivers study as a tornado chart."""

import plotly.graph_objects as go

from railsite.studies import StudyResult
from railsite.studies.answer import wording
from railsite.studies.answer.tornado import Effect, swings
from railsite.studies.kinds import drivers
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import money_axis, new_chart

_MARK = "◆"


def tornado_chart(result: StudyResult) -> go.Figure:
    symbol, found = text.currency(result.case), swings(result.effects)
    chart = new_chart(money_axis(symbol, "Change in cost"), height=max(130 + 46 * len(found), 260))
    ends = [(place, end) for place, each in enumerate(found.values()) for end in each]
    # The longer bar first, so that two in one lane both show.
    ends.sort(key=lambda pair: -abs(pair[1].difference.amount))

    by_roadmap = any(end.changes_roadmap is not None for _, end in ends)
    meaning = "Changes what to decide now" if by_roadmap else "Changes the plan"

    def is_marked(end: Effect) -> bool:
        return bool(end.changes_roadmap if by_roadmap else end.changes_plan)

    def is_lower(end: Effect) -> bool:
        if (own := getattr(result.case.settings, end.setting)) is None:
            return end is found[end.setting][0]  # of a limit that is not set, the lowest tried
        return bool(end.number < own)

    for name, colour, lower in (("Lower", palette.BLUE, True), ("Higher", palette.ORANGE, False)):
        bars = [(place, end) for place, end in ends if is_lower(end) == lower]
        chart.add_bar(
            x=[end.difference.amount for _, end in bars],
            y=[place + (-0.19 if lower else 0.19) for place, _ in bars],
            orientation="h",
            name=name,
            marker_color=colour,
            width=0.38,
            text=[_label(end) + f" {_MARK}" * is_marked(end) for _, end in bars],
            textposition="outside",
            textfont_size=12,
            constraintext="none",
            cliponaxis=False,
            hovertext=[_hover(end, symbol) for _, end in bars],
            hoverinfo="text",
        )
    if any(is_marked(end) for _, end in ends):
        marker = {"symbol": "diamond", "color": palette.INK, "size": 9}
        chart.add_scatter(x=[None], y=[None], mode="markers", name=meaning, marker=marker)
    amounts = [0, *(end.difference.amount for _, end in ends)]
    room = 0.5 * (max(amounts) - min(amounts)) or 1  # for the labels
    span = min(amounts) - room, max(amounts) + room
    chart.update_xaxes(range=span, showgrid=True, zeroline=True, zerolinecolor=palette.INK)
    chart.update_yaxes(
        tickvals=list(range(len(found))),
        ticktext=list(map(drivers.title, found)),
        range=(max(len(found), 1) - 0.5, -0.5),
        showgrid=False,
    )
    return chart.update_layout(barmode="overlay", showlegend=True)


def _label(end: Effect) -> str:
    return text.chart_text(f"at {end.amount.removesuffix(' a year')}")


def _hover(end: Effect, symbol: str) -> str:
    lines = [end.row.label, f"{text.per_year(end.row.cost, symbol)} ({wording.change(end.difference)})"]
    if plan := end.plan_words(lambda amount: text.money(amount, symbol)):
        lines.append(f"Plan: {plan[0].lower()}{plan[1:]}")
    return "<br>".join(map(text.chart_text, lines))
