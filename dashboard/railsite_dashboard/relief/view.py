"""Charts and sentences for a relief result, shared by its page and its report."""

import plotly.graph_objects as go

from railsite.relief import ReliefResult
from railsite.relief.answer.result import percent
from railsite.relief.answer.tables import station_names
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import new_chart
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.relief.map import plan_map

COLUMN_LABELS = {
    "covered_share": "Exposure covered",
    "mean_minutes": "Mean response (min)",
    "total_minutes": "Total travel (min)",
    "response_minutes": "Response (min)",
    "longest_minutes": "Longest response (min)",
    "relief_cost": "Cost",
    "cover": "Cover received",
    "km": "Length (km)",
    "station": "Base code",
    "uncovered_tracks": "Not covered",
    "most_covered_share": "Most possible",
    "plain_covered_share": "Plain: covered",
    "plain_own_share": "Plain: by its own rule",
    "plain_mean_minutes": "Plain: mean response (min)",
    "plain_bases": "Plain: bases",
}
_COVERED, _RESPONSE = "Exposure covered (%)", "Mean response (min)"


def headline_figures(result: ReliefResult) -> dict[str, tuple[str, str]]:
    plan, tracks = result.plan, result.tracks
    covered, longest = sum(track["covered"] for track in tracks), result.slowest_track["response_minutes"]
    return {
        "Exposure covered": (percent(result.share(plan.exposure)), f"{covered:,} of {len(tracks):,} tracks"),
        "Mean response": (f"{result.mean_minutes(plan):,.1f} min", f"longest {longest:,.0f} min"),
        "Relief trains": (str(len(plan.stations)), f"cost {plan.cost:,.10g} of {result.front.budget:,.10g}"),
    }


def front_chart(result: ReliefResult, *, height: int = 320) -> go.Figure:
    """The first trace has a point per plan, in the front's order."""
    rows, chart = result.plan_rows(), new_chart(_RESPONSE, _COVERED, height=height)
    x, y = [row["mean_minutes"] for row in rows], [100 * row["covered_share"] for row in rows]
    shown = [at == result.shown for at in range(len(rows))]
    hover = [
        f"<b>Plan {row['plan']}</b>{' (preferred)' * row['preferred']}{' (not proven)' * (not row['proven'])}"
        f"<br>{percent(row['covered_share'])} covered, {row['mean_minutes']:,.1f} min"
        for row in rows
    ]
    chart.add_scatter(
        x=x,
        y=y,
        mode="lines+markers",
        line={"color": palette.TRACK, "width": 1.2, "shape": "vh"},
        marker={
            "symbol": [
                ("star" if row["preferred"] else "circle") + "-open" * (not row["proven"]) for row in rows
            ],
            "size": [
                16 if is_shown or row["preferred"] else 9 for is_shown, row in zip(shown, rows, strict=True)
            ],
            "color": [palette.ORANGE if is_shown else palette.BLUE for is_shown in shown],
            "opacity": 1,
        },
        unselected={"marker": {"opacity": 1}},
        hovertext=hover,
        hoverinfo="text",
    )
    return chart.update_layout(showlegend=False, hovermode="closest", margin_t=8, dragmode=False)


def weight_chart(result: ReliefResult) -> go.Figure:
    """What the preferred plan achieves as the weight moves from time to cover."""
    rows, weights = result.plan_rows(), list(range(101))
    chosen = [rows[result.front.preferred(weight / 100)] for weight in weights]
    chart = new_chart("Weight on cover (%)", "Score (1 is the best on the front)")
    for name, column in (("Cover", "cover_score"), ("Response time", "time_score")):
        chart.add_scatter(
            x=weights,
            y=[row[column] for row in chosen],
            name=name,
            line_shape="hvh",
            customdata=[row["plan"] for row in chosen],
            hovertemplate="Plan %{customdata}: %{y:.2f}",
        )
    chart.add_vline(
        100 * result.options.coverage_weight, line={"color": palette.MUTED, "dash": "dot", "width": 1}
    )
    return chart.update_layout(hovermode="x unified")


def budget_charts(result: ReliefResult) -> dict[str, go.Figure]:
    rows = result.budget_rows()
    cover, time = new_chart("Budget", _COVERED, height=360), new_chart("Budget", _RESPONSE, height=360)
    for chart, column, name, colour, dash in (
        (cover, "covered_share", "Preferred plan", palette.BLUE, "solid"),
        (cover, "most_covered_share", "Most possible", palette.SKY, "dot"),
        (cover, "plain_covered_share", "Plain covering", palette.ORANGE, "solid"),
        (cover, "plain_own_share", "Plain, by its own rule", palette.ORANGE, "dot"),
        (time, "mean_minutes", "Preferred plan", palette.BLUE, "solid"),
        (time, "plain_mean_minutes", "Plain covering", palette.ORANGE, "solid"),
    ):
        chart.add_scatter(
            x=[row["budget"] for row in rows],
            y=[row[column] * (100 if chart is cover else 1) for row in rows],
            name=name,
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            hovertemplate="%{y:.1f}",
        )
    charts = {"Cover by budget": cover, "Response time by budget": time}
    return {title: chart.update_layout(hovermode="x unified") for title, chart in charts.items()}


def report_map(result: ReliefResult) -> NetworkMap:
    return plan_map(result)


def report_charts(result: ReliefResult) -> dict[str, go.Figure]:
    charts = {"Cover against response time": front_chart(result)}
    if len(result.front.plans) > 1:
        charts["How the weight changes the choice"] = weight_chart(result)
    return charts | (budget_charts(result) if result.sweep else {})


def report_summary(result: ReliefResult) -> list[str]:
    plan = result.plan
    return [
        f"Base relief trains at {station_names(result.case, plan)}.",
        f"They cover {percent(result.share(plan.exposure))} of the exposure, and reach a track in "
        f"{result.mean_minutes(plan):,.1f} minutes on average.",
        result.proof,
    ]


def report_findings(result: ReliefResult) -> list[str]:
    missed = [track for track in result.tracks if not track["covered"]]
    slowest = result.slowest_track
    findings = [
        f"Plan {result.shown + 1} has relief trains at {station_names(result.case, result.plan)}.",
        f"The longest response is {slowest['response_minutes']:,.0f} minutes, to {slowest['track']}.",
        *filter(None, [result.describe_uneven_tracks()]),
    ]
    if missed:
        worst = max(missed, key=lambda track: track["exposure"])
        findings.append(
            f"It leaves {text.count(len(missed), 'track')} of {len(result.tracks):,} uncovered; "
            f"the most exposed is {worst['track']}."
        )
    if (coverable := result.share(result.coverable_exposure)) < 1 - 1e-9:
        findings.append(f"Even a relief train at every allowed site would cover only {percent(coverable)}.")
    return [*findings, "A track's exposure is high if it is important and hard to reach by road."]
