"""A study as maps, charts and sentences, for the report."""

from functools import partial

import plotly.graph_objects as go

from railsite.depots.answer.result import COST_LABELS
from railsite.studies import StudyResult
from railsite_dashboard.kit import text
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.studies.charts import further_charts, main_chart
from railsite_dashboard.studies.map import choices_map

_COLUMN_LABELS = {
    "cost": "Cost (¤ a year)",
    "lower_bound": "No plan is below (¤)",
    "depots_min": "Fewest depots",
    "depots_max": "Most depots",
    "equipment_cost": "Equipment (¤ a year)",
    "fleets_per_depot": "Fleets a depot",
    "saving_per_depot_min": "A further depot saves at least (¤)",
    "saving_per_depot_max": "A further depot saves at most (¤)",
    "changes_plan": "Changes the plan",
    "saving_by_changing": "Changing it saves at least (¤)",
    "cost_change": "Change in cost (¤)",
    "within_gaps": "Change is within the gaps",
    "value_of_recovery_min": "Value of recovery, at least (¤)",
    "value_of_recovery_max": "Value of recovery, at most (¤)",
    "value_of_information_min": "Value of information, at least (¤)",
    "value_of_information_max": "Value of information, at most (¤)",
    "name": "Site",
    "plans": "Plans with a depot here",
    "changes_roadmap": "Changes what to decide now",
    "annual_cost": "Cost (¤ a year)",
    **{f"{part}_cost": f"{label} (¤)" for part, label in COST_LABELS.items()},
    "depots_cost": "Cost of depots (¤)",
}


def column_labels(result: StudyResult) -> dict[str, str]:
    return {**result.terms.headings, **_COLUMN_LABELS}


def headline_figures(result: StudyResult) -> dict[str, tuple[str, str]]:
    """The report's cards."""
    symbol, headlines = text.currency(result.case), result.headlines()
    costs = sorted(row.cost for row in result.rows if row.plans)
    ends = dict.fromkeys(text.money(cost, symbol, short=True) for cost in (costs[0], costs[-1]))
    return {
        result.cost_name: (" to ".join(ends), f"a year. {result.definition.question}"),
        "Depots": (headlines["Depots"], f"in {text.count(len(result.plans), 'plan')}"),
        "Largest gap": (headlines["Largest gap"], "the most left to save"),
    }


def report_map(result: StudyResult) -> NetworkMap:
    return choices_map(result.case, result.points)


def report_charts(result: StudyResult) -> dict[str, go.Figure]:
    return {result.cost_name: main_chart(result), **further_charts(result)}


def report_summary(result: StudyResult) -> list[str]:
    """The first findings are those that answer the study's question."""
    solved, asked = len(result.plans), len(result.points)
    opening = f"The study has {text.count(asked, 'point')}"
    if solved < asked:
        opening += f", {solved:,} with a plan"
    cost = headline_figures(result)[result.cost_name][0]
    return [f"{opening}. The {result.cost_name.lower()} is {cost} a year.", *report_findings(result)[:3]]


def report_findings(result: StudyResult) -> list[str]:
    return result.findings(partial(text.money, symbol=text.currency(result.case)))
