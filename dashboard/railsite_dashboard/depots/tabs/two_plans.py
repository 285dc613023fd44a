"""What can be said, and drawn, about a worst-case plan beside an expected-cost plan of the same input."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from railsite.depots import DepotResult
from railsite.depots.answer.evaluation import OutOfSample
from railsite.depots.answer.outlook import Outlook
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.charts import money_axis, new_chart

PLAN_NAMES = {"worst": "Worst-case plan", "expected": "Expected-cost plan"}
PLAN_COLOURS = {"worst": palette.BLUE, "expected": palette.ORANGE}
_MOST_STEPS = 1000
_ROUNDING = 1e-6


class Plan(NamedTuple):
    result: DepotResult
    outlook: Outlook


def _difference(extra: float, base: float, symbol: str, about: str) -> str:
    if abs(extra) <= _ROUNDING * abs(base):
        return "the same"
    share = f" ({abs(extra) / base:.1%})" if base > 0 else ""
    return f"{about}{text.per_year(abs(extra), symbol)}{share} {'more' if extra > 0 else 'less'}"


def _doubts(robust: Plan, expected: Plan, price: float, gain: float) -> str:
    """A difference smaller than the gap of the plan that should win it may be that gap's doing."""
    unsure = [
        f"{where} ({text.gap_percent(plan.result.gap)})"
        for where, plan, cost, difference in (
            ("on average", expected, expected.outlook.mean, price),
            ("in the worst case", robust, robust.outlook.worst, gain),
        )
        if cost - plan.result.lower_bound > max(difference, _ROUNDING * abs(cost))
    ]
    if not unsure:
        return ""
    return (
        f"The gap left open {' and '.join(unsure)} is larger than the difference between the plans, "
        "so solve to a smaller gap before relying on it."
    )


def _ceiling(robust: Plan, expected: Plan, symbol: str) -> str:
    most = robust.outlook.mean - expected.result.lower_bound
    if most <= _ROUNDING * abs(expected.result.cost):
        return ""
    step = 10.0 ** (np.floor(np.log10(most)) - 2)  # rounded up, so that it stays proven
    ceiling = text.per_year(float(np.ceil(most / step) * step), symbol)
    return f"Proven: no plan beats the worst-case plan's average by more than {ceiling}."


def price_of_robustness(robust: Plan, expected: Plan) -> str:
    """The two plans' difference, and how much of it the solves' gaps leave in doubt."""
    symbol = text.currency(robust.result.case)
    ceiling = _ceiling(robust, expected, symbol)
    # The difference between loose upper bounds would mean nothing.
    if any(plan.outlook.examined < len(plan.outlook.costs) for plan in (robust, expected)):
        words = "There are too many scenarios to cost each closely, so the figures below are upper bounds."
        return f"{words} {ceiling}".strip()
    mean, worst = expected.outlook.mean, float(expected.outlook.worst)
    price, gain = robust.outlook.mean - mean, worst - float(robust.outlook.worst)
    about = "" if robust.outlook.is_exact.all() and expected.outlook.is_exact.all() else "about "
    if dict(robust.result.plan) == dict(expected.result.plan):
        price = gain = 0
        finding = "Both solves ended on the same depots, so between these plans there is no price."
    else:
        finding = (
            f"The worst-case plan costs {_difference(price, mean, symbol, about)} on average, "
            f"and {_difference(-gain, worst, symbol, about)} in the worst case."
        )
    is_proven = not about and mean - expected.result.lower_bound <= _ROUNDING * abs(mean)
    return " ".join(
        filter(None, (finding, _doubts(robust, expected, price, gain), "" if is_proven else ceiling))
    )


def distributions_chart(plans: Mapping[str, Plan]) -> go.Figure:
    symbol = text.currency(plans["worst"].result.case)
    chart = new_chart(money_axis(symbol), "Chance of costing no more")
    for objective, plan in plans.items():
        order = np.argsort(plan.outlook.costs)
        kept = np.unique(np.linspace(0, len(order) - 1, _MOST_STEPS).round().astype(int))
        costs, chances = plan.outlook.costs[order][kept], plan.outlook.probability[order].cumsum()[kept]
        chart.add_scatter(
            x=[costs[0], *costs],
            y=[0, *chances],
            name=PLAN_NAMES[objective],
            mode="lines+markers",
            marker={"size": [0] * len(costs) + [11], "opacity": 1, "line_width": 0},
            line={"color": PLAN_COLOURS[objective], "shape": "hv", "width": 2.5},
            hovertemplate=f"%{{y:.0%}} at or below {symbol}%{{x:,.0f}}",
        )
    return chart.update_yaxes(tickformat=".0%")


def describe_checks(checks: Mapping[str, OutOfSample], symbol: str) -> list[str]:
    from scipy.special import stdtrit  # slow to load, and seldom needed

    def money(value: float) -> str:
        return text.money(value, symbol, short=True)

    sentences = []
    for objective, check in checks.items():
        sentence = (
            f"**{PLAN_NAMES[objective]}:** {money(check.mean)} a year on average (95% confidence interval "
            f"{money(check.mean_low)} to {money(check.mean_high)}), and {money(check.worst)} at worst."
        )
        if check.infeasible:
            sentence += f" It has no room for {text.count(check.infeasible, 'scenario')}, left out here."
        sentences.append(sentence)
    if len(checks) == 2 and not any(check.infeasible for check in checks.values()):
        # Both plans met the same scenarios, so their difference is known far better than either mean.
        extra = np.subtract(checks["worst"].costs, checks["expected"].costs)
        mean = float(extra.mean())
        margin = float(stdtrit(len(extra) - 1, 0.975) * extra.std(ddof=1) / np.sqrt(len(extra)))
        sentences.append(
            f"Scenario by scenario, the worst-case plan costs {money(abs(mean))} a year "
            f"{'more' if mean >= 0 else 'less'}, give or take {money(margin)} (95% confidence)."
            if abs(mean) > margin
            else "Scenario by scenario, neither plan is cheaper by more than chance would explain."
        )
    return sentences


def intervals_chart(checks: Mapping[str, OutOfSample], symbol: str) -> go.Figure:
    chart = new_chart(money_axis(symbol, "Average cost with 95% interval"), height=190)
    for objective, check in checks.items():
        chart.add_scatter(
            x=[check.mean],
            y=[PLAN_NAMES[objective]],
            error_x={"array": [check.mean_high - check.mean], "thickness": 2.5, "width": 8},
            marker={"color": PLAN_COLOURS[objective], "size": 12},
            hovertemplate=f"{symbol}%{{x:,.0f}}<extra></extra>",
        )
    return chart.update_layout(showlegend=False, margin_t=10).update_yaxes(range=(len(checks) - 0.5, -0.5))
