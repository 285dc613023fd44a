"""What can be said, and drawn, about a worst-case plan beside an expected-cost plan of the same input."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from scipy.special import stdtrit

from railsite.depots import DepotResult
from railsite.depots.evaluation import OutOfSample
from railsite_dashboard import palette, text
from railsite_dashboard.charts import money_axis, new_chart
from railsite_dashboard.views.depots import mean_cost, probabilities

PLAN_NAMES = {"worst": "Worst-case plan", "expected": "Expected-cost plan"}
PLAN_COLOURS = {"worst": palette.BLUE, "expected": palette.ORANGE}
_MOST_STEPS = 1000


def price_of_robustness(robust: DepotResult, expected: DepotResult) -> str:
    """The two plans' difference, and how much of it the solves' gaps leave in doubt."""
    symbol = text.currency(robust.case)
    means = mean_cost(robust), mean_cost(expected)
    worsts = float(robust.scenario_costs.max()), float(expected.scenario_costs.max())
    price, gain = means[0] - means[1], worsts[1] - worsts[0]
    rounding = 1e-6 * abs(means[1])

    def amount(difference: float, base: float) -> str:
        share = f" ({abs(difference) / base:.1%})" if base > 0 else ""
        return f"{text.per_year(abs(difference), symbol)}{share}"

    if dict(robust.plan) == dict(expected.plan):
        sentences = ["Both objectives led to the same depots, so between these plans there is no price."]
    else:
        exact = robust.scenario_is_exact.all() and expected.scenario_is_exact.all()
        about = "" if exact else "about "
        average = f"{about}{amount(price, means[1])} {'more' if price > 0 else 'less'}"
        dearest = f"{about}{amount(gain, worsts[1])} {'less' if gain > 0 else 'more'}"
        sentences = [
            f"The worst-case plan costs {average if abs(price) > rounding else 'the same'} on average, "
            f"and {dearest if abs(gain) > rounding else 'the same'} in the worst case."
        ]
        doubts = [
            (price, means[1] - expected.lower_bound, "on average", expected),
            (gain, worsts[0] - robust.lower_bound, "in the worst case", robust),
        ]
        unsure = [
            f"{where} ({text.gap_percent(plan.gap)})"
            for difference, slack, where, plan in doubts
            if difference < slack and slack > rounding
        ]
        if unsure:
            sentences.append(
                f"The gap left open {' and '.join(unsure)} is larger than that difference, "
                "so solve with a smaller gap before relying on it."
            )
    most = means[0] - expected.lower_bound
    if most > rounding and means[1] - expected.lower_bound > rounding:
        step = 10.0 ** (np.floor(np.log10(most)) - 2)  # rounded up, so that it stays proven
        ceiling = text.per_year(float(np.ceil(most / step) * step), symbol)
        sentences.append(f"Proven: no plan beats the worst-case plan's average by more than {ceiling}.")
    return " ".join(sentences)


def distributions_chart(plans: Mapping[str, DepotResult]) -> go.Figure:
    symbol = text.currency(plans["worst"].case)
    chart = new_chart(money_axis(symbol), "Chance of costing no more")
    for objective, plan in plans.items():
        order = np.argsort(plan.scenario_costs)
        kept = np.unique(np.linspace(0, len(order) - 1, _MOST_STEPS).round().astype(int))
        costs, chances = plan.scenario_costs[order][kept], probabilities(plan)[order].cumsum()[kept]
        chart.add_scatter(
            x=[costs[0], *costs],
            y=[0, *chances],
            name=PLAN_NAMES[objective],
            mode="lines+markers",
            marker={"size": [0] * len(costs) + [11], "opacity": 1},
            line={"color": PLAN_COLOURS[objective], "shape": "hv", "width": 2.5},
            hovertemplate=f"%{{y:.0%}} at or below {symbol}%{{x:,.0f}}",
        )
    return chart.update_yaxes(tickformat=".0%")


def describe_checks(checks: Mapping[str, OutOfSample], symbol: str) -> list[str]:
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
