"""What the report of a depot plan holds: the recommendation, and behind it the plan's particulars."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from railsite import explain
from railsite.depots import DepotResult
from railsite.export.handover import Handover
from railsite.recommendation import for_run
from railsite.recommendation.assembly import roadmap_of
from railsite.recommendation.options import side_by_side
from railsite.recommendation.sentences import (
    describe_baseline,
    describe_later_changes,
    describe_proof,
    describe_saving,
    describe_shortages,
)
from railsite.roadmap import Roadmap
from railsite.studies import guesses
from railsite_dashboard.depots.map import plan_map, state_map
from railsite_dashboard.depots.map.marks import mark_rules, mark_verdicts
from railsite_dashboard.depots.view import describe_spread, report_charts
from railsite_dashboard.kit import text
from railsite_dashboard.kit.maps import NetworkMap, map_html
from railsite_dashboard.report.tables import Table, as_data, of_text, printed, with_names
from railsite_dashboard.roadmap import view as roadmap_view

# So that the story keeps to four pages. What is left over goes into the appendix.
_MOST_ACTIONS = 8
_MOST_IN_A_LIST = 5
_MOST_FUTURES = 6
_MOST_WARNINGS = 3
_PAGE_HEIGHT = 1200  # pixels
# The recommendation has the assumed figures, and the workbook what runs where, line by line.
_LEFT_OUT = ("Assumed figures", "Flows", "Interchanges")
# A column of this name means something else in each of a depot plan's tables.
_SHARES = {
    "Depots": {"share": "Share of today's workload"},
    "Room in today's depots": {"share": "Share short of room"},
    "Later changes": {"share": "Share of scenarios"},
}


def _map(
    result: DepotResult, roadmap: Roadmap | None, explanation: explain.Explanation | None
) -> tuple[NetworkMap, str]:
    """As the planning page opens, and a sentence on what it shows."""
    if roadmap is not None:
        future = max(roadmap.futures, key=lambda each: each.probability)
        year = roadmap.first_year if roadmap.first_year <= future.years[-1].year else roadmap.today
        drawn = state_map(result, roadmap.state(future.plan, year))
        words = f"The map shows {year} in the future “{future.plan}”."
    else:
        drawn, detail = plan_map(result, result.shown), result.shown
        which = (
            "dearest scenario" if result.options.objective == "worst" else "scenario nearest to the average"
        )
        words = f"The map shows the {which}, {detail.name} (line plan “{detail.line_plan}”)."
        money, sites = (
            partial(text.money, symbol=result.terms.symbol),
            explanation.sites if explanation else (),
        )
        mark_verdicts(
            drawn, [(s.station, s.verdict, s.sentence(money)) for s in sites if s.in_plan and s.verdict]
        )
    options = result.options
    mark_rules(drawn, options.site_rules)
    return drawn, words


def _worth(explanation: explain.Explanation, symbol: str) -> dict[str, Any]:
    money, verdicts = partial(text.money, symbol=symbol), {site.verdict for site in explanation.sites}
    return {
        "findings": explanation.findings(money),
        "table": of_text("", explanation.text_table(money)),
        "meanings": {verdict: words for verdict, words in explain.VERDICTS.items() if verdict in verdicts},
    }


def _shortened(sentences: Sequence[str]) -> list[str]:
    more = len(sentences) - _MOST_IN_A_LIST
    return [
        *sentences[:_MOST_IN_A_LIST],
        *[f"And {more} more, in the appendix."] * (more > 0),
    ]


def _head(table: Table, rows: int) -> Table:
    return replace(table, rows=table.rows[:rows], rest="The appendix has them all.")


def _findings(result: DepotResult, roadmap: Roadmap | None) -> list[str]:
    outlook = result.across_scenarios()
    sentences = [
        describe_spread(result, outlook),
        describe_later_changes(outlook.later_changes) * result.options.recovery,
        describe_shortages(result),
        *(
            [describe_baseline(result), describe_saving(result)]
            if result.baseline
            else [result.baseline_text]
        ),
        f"{describe_proof(result)} {result.info.describe()}",
        roadmap.proof if roadmap else "",
        *(note for note in result.info.notes if note not in result.warnings),
    ]
    return list(filter(None, sentences))


def _tables(result: DepotResult) -> list[Table]:
    labels, symbol = dict(result.terms.headings), result.terms.symbol
    return [
        printed(title, with_names(frame, result.case), labels | _SHARES.get(title, {}), symbol)
        for title, frame in result.tables().items()
        if not title.startswith(_LEFT_OUT)
    ]


def plan_content(
    handover: Handover, result: DepotResult, explanation: explain.Explanation | None
) -> dict[str, Any]:
    """The values for plan.html."""
    run_id, symbol = handover.run_id, result.terms.symbol
    story, (roadmap, _) = for_run(result, run_id), roadmap_of(result, run_id)
    explanation = explanation or (explain.saved(run_id) if run_id else None)
    ranked = guesses.saved(run_id) if run_id else None
    drawn, on_the_map = _map(result, roadmap, explanation)
    options = side_by_side(result, roadmap, handover.beside)
    actions = of_text("Each action", story.actions_table())
    values = of_text("Present values", roadmap.present_values_text() if roadmap else {})
    roadmap_charts = roadmap_view.report_charts(roadmap) if roadmap else {}
    for chart in roadmap_charts.values():
        chart.update_layout(height=min(chart.layout.height, _PAGE_HEIGHT))
    has_room = roadmap is not None and len(roadmap.futures) <= _MOST_FUTURES
    tables = [
        *[actions] * (actions.length > _MOST_ACTIONS),
        *(
            of_text(title, {"Decision": sentences})
            for title, sentences in (("What can wait", story.later), ("Only in reserve", story.reserve))
            if len(sentences) > _MOST_IN_A_LIST
        ),
        *[values] * (not has_room),
        of_text(
            "Which guess to check first",
            ranked.text_table(partial(text.money, symbol=symbol)) if ranked else {},
        ),
        of_text("Assumed figures", story.assumed_table()),
    ]
    return {
        "story": story,
        "map_page": map_html(drawn),
        "on_the_map": on_the_map,
        "most_warnings": _MOST_WARNINGS,
        "actions": _head(actions, _MOST_ACTIONS),
        "options": options
        and Table("", options[0], [False] * len(options[0]), options[1:], len(options) - 1),
        "later": _shortened(story.later),
        "reserve": _shortened(story.reserve),
        "present_values": roadmap and _head(values, _MOST_FUTURES + 1),
        "present_values_note": roadmap and roadmap.present_values_note,
        "roadmap_charts": as_data(roadmap_charts if has_room else {}),
        "findings": _findings(result, roadmap),
        "worth": _worth(explanation, symbol) if explanation and explanation.sites else None,
        "charts": as_data(({} if has_room else roadmap_charts) | report_charts(result)),
        "tables": [*tables, *_tables(result)],
    }
