"""A service-truck result as figures, charts and sentences, for its page and its report."""

import numpy as np
import plotly.graph_objects as go

from railsite.trucks import Costs, TruckResult
from railsite.trucks.answer.result import DESIGN_NAMES
from railsite.trucks.vrp import is_plane
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import convergence_chart, money_axis, new_chart
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.trucks.map import tours_map

COLUMN_LABELS = {
    "yards": "Yards, in order",
    "km": "Round trip (km)",
    "km_from_first_backup": "From first backup (km)",
    "tours": "First depot of (tours)",
    "backup_for": "Backup for (tours)",
    "extra_km_when_down": "Extra km a round when down",
    "depot_cost": "Depot cost (¤)",
    "facility_cost": "Depot cost (¤)",
    "travel_cost": "Travel cost (¤)",
    "fees": "Inbound fees (¤)",
    "cost": "Cost without penalty (¤)",
    "cost_of_this_plan": "Cost of this plan (¤)",
    "penalty": "Penalty (¤)",
    "lost_demand": "Demand not served",
    "probability": "Chance that a depot is down",
}
_SAME = 5e-4  # a difference that rounds to 0.0%


def cost_axis(result: TruckResult) -> str:
    return "Cost" if is_plane(result.case) else money_axis(text.currency(result.case))


def cost_parts(costs: Costs) -> list[tuple[str, float, str]]:
    fees = [("Inbound fees", costs.fees, palette.SKY)] if costs.fees else []
    return [("Depots", costs.depots, palette.DEPOT), ("Travel", costs.travel, palette.BLUE), *fees]


def headline_figures(result: TruckResult) -> dict[str, tuple[str, str]]:
    costs, period = result.costs, "" if is_plane(result.case) else "a year, "
    size = f"{text.count(len(result.depots), 'depot')} and {text.count(len(result.tours), 'truck')}"
    return {
        "Expected cost": (result.money(costs.cost), f"{period}with {size}"),
        "Penalty, apart": (
            result.money(costs.penalty),
            f"{_lost_share(result)} of demand is lost",
        ),
        "Proven gap": (text.gap_percent(result.gap), text.gap_note(result.gap, result.status)),
    }


def _share(share: float) -> str:
    return "under 0.001%" if 0 < share < 1e-5 else f"{text.number(100 * share)}%"


def _lost_share(result: TruckResult) -> str:
    return _share(result.costs.lost_demand / result.case.stations.demand.sum())


def _against(value: float, other: float) -> str:
    if not other or abs(value / other - 1) < _SAME:
        return "more than" if value > 0 == other else "the same as"
    return f"{text.percent(abs(value / other - 1), 1)} {'more' if value > other else 'less'} than"


def report_summary(result: TruckResult) -> list[str]:
    period, backups = "" if is_plane(result.case) else " a year", result.options.levels - 1
    ready = (
        f"Each tour can fall back on {text.count(backups, 'other depot')}"
        if backups
        else "No tour has a backup"
    )
    sentences = (
        f"Run {text.count(len(result.tours), 'truck')} from {result.names(result.depots)}, "
        f"at an expected cost of {result.money(result.cost)}{period}.",
        f"{ready}, and {_lost_share(result)} of demand is lost.",
        result.describe_todays_depots(),
    )
    return list(filter(None, sentences))


def report_findings(result: TruckResult) -> list[str]:
    """One sentence or two on direct visits, then on ignoring failures."""
    if result.comparisons is None:
        return []
    options, own = result.options, result.costs
    direct, carefree = result.comparisons.direct_visits, result.comparisons.ignoring_failures
    alone, exposed = direct.expected(options), carefree.expected(options)
    penalty = "with the penalty" if options.penalty else "as lost service has no price here"
    calm = carefree.expected(options, 0)
    ready = (
        f"Being ready for failures costs {_against(own.cost, calm.cost)} a design for a world without them"
        + (", as a trip that is lost is not driven" if own.cost < calm.cost * (1 - _SAME) else "")
        + f". That design has no backups, so it loses {_share(options.failure)} of the demand; {penalty}, "
        f"it then costs {_against(exposed.total, own.total)} this plan."
    )
    if options.levels == 1:
        ready = "Like a design that ignores failures, this plan has no backups."
    return [
        f"This plan costs {_against(own.cost, alone.cost)} a separate trip to every yard, which takes "
        f"{text.count(len(direct.depots), 'depot')}. Its trucks drive {_against(own.km, alone.km)} theirs.",
        ready,
    ]


def comparison_chart(result: TruckResult) -> go.Figure:
    chart = new_chart(cost_axis(result), height=260)
    costs = {DESIGN_NAMES[key]: design.expected(result.options) for key, design in result.compared().items()}
    for label, part, colour in (
        ("Depots", "depots", palette.DEPOT),
        ("Travel", "travel", palette.BLUE),
        ("Inbound fees", "fees", palette.SKY),
        ("Penalty for lost service", "penalty", palette.VERMILION),
    ):
        if any(values := [getattr(each, part) for each in costs.values()]):
            chart.add_bar(
                y=list(costs),
                x=values,
                name=label,
                orientation="h",
                marker_color=colour,
                customdata=[result.money(value) for value in values],
                hovertemplate="%{customdata}",
            )
    for name, each in costs.items():
        words = result.money(each.total)
        chart.add_annotation(x=each.total, y=name, text=words, showarrow=False, xanchor="left", xshift=4)
    chart.update_xaxes(range=(0, 1.18 * max(each.total for each in costs.values()) or 1))
    return chart.update_yaxes(autorange="reversed", showgrid=False).update_layout(barmode="stack")


def failure_chart(result: TruckResult) -> go.Figure:
    options, rows = result.options, result.failure_rows()
    chart = new_chart("Chance that a depot is down", cost_axis(result), height=380)
    chances = np.linspace(0, max(0.4, options.failure), 41).tolist()
    own = [result.design.expected(options, chance) for chance in chances]

    def add(
        name: str, x: list[float], y: list[float], notes: list[str] | None = None, **style: object
    ) -> None:
        words = [result.money(value) + note for value, note in zip(y, notes or [""] * len(y), strict=True)]
        chart.add_scatter(x=x, y=y, name=name, customdata=words, hovertemplate="%{customdata}", **style)

    add("This plan", chances, [costs.cost for costs in own], line={"color": palette.BLUE, "width": 2.5})
    if options.penalty:
        line = {"color": palette.VERMILION, "dash": "dash"}
        add("This plan, with the penalty", chances, [costs.total for costs in own], line=line)
    if rows:
        add(
            "Planned anew for that chance",
            [row["probability"] for row in rows],
            [row["cost"] for row in rows],
            [f", {text.count(row['depots'], 'depot')}" for row in rows],
            mode="markers",
            marker={"color": palette.GREEN, "size": 10, "symbol": "diamond"},
        )
    chart.add_vline(x=options.failure, line={"color": palette.MUTED, "width": 1, "dash": "dot"})
    return chart.update_xaxes(tickformat=".0%").update_layout(showlegend=True, hovermode="x unified")


def proof_chart(result: TruckResult) -> go.Figure:
    return convergence_chart(result.info, text.currency(result.case), cost_axis(result))


def report_map(result: TruckResult) -> NetworkMap:
    return tours_map(result)


def report_charts(result: TruckResult) -> dict[str, go.Figure]:
    compared = {"Against two other designs": comparison_chart(result)} if result.comparisons else {}
    return {
        **compared,
        "Cost against the chance of failure": failure_chart(result),
        "How the proof closed in": proof_chart(result),
    }
