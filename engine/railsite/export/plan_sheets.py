"""The sheets that a depot plan's workbook has beyond its own tables."""

from typing import Any

from railsite import explain
from railsite.depots import DepotResult
from railsite.export.cash_flow import cash_flow_sheets
from railsite.recommendation import Recommendation, for_run
from railsite.recommendation.assembly import roadmap_of
from railsite.studies import guesses

Sheets = dict[str, Any]


def plan_sheets(result: DepotResult, run_id: str | None) -> tuple[Sheets, Sheets]:
    """Those that open the workbook, and those that follow the plan's tables."""
    leading: Sheets = {}
    following: Sheets = {}
    story = for_run(result, run_id)
    told = following if result.terms.plain_workbook else leading
    told["Recommendation"] = _story(story)
    if story.actions:
        told["Why"] = story.actions_table()
    if story.assumed:
        following["Assumed figures"] = story.assumed_table()  # the roadmap's too
    if roadmap := roadmap_of(result, run_id)[0]:
        leading |= cash_flow_sheets(roadmap)
        following |= {title: table for title, table in roadmap.tables().items() if title not in leading}
    if run_id and (explanation := explain.saved(run_id)):
        following |= explanation.tables()
    if run_id and (ranked := guesses.saved(run_id)):
        following["Guesses to check"] = ranked.text_table()
    return leading, following


def _story(story: Recommendation) -> dict[str, list[str | None]]:
    further = {
        "Warning": story.warnings,
        "Can wait": story.later,
        "In reserve": story.reserve,
        "Guesses": story.guesses,
        "Note": story.notes,
    }
    rows = story.first_screen() + [(label, line, "") for label, lines in further.items() for line in lines]
    return {
        heading: [row[place] or None for row in rows]
        for place, heading in enumerate(("Item", "Value", "Note"))
    }
