"""A result as an Excel workbook: a summary, its tables, its assumptions and its input."""

from typing import Any

from railsite.case.tables import case_to_columns
from railsite.depots import DepotResult
from railsite.depots.vocabulary import vocabulary
from railsite.export.cash_flow import cash_flow_sheets
from railsite.export.handover import Handover
from railsite.export.plan_sheets import plan_sheets
from railsite.export.readable import readable
from railsite.models import JOB_KINDS
from railsite.roadmap import Roadmap
from railsite.workbook import workbook_bytes

_PROSE = ("Recommendation", "Why", "Summary", "Assumed figures", "Guesses to check", "Assumptions")


def excel_bytes(handover: Handover) -> bytes:
    result = handover.result
    # The headlines are for reading; the same figures follow as numbers, to calculate with.
    figures: dict[str, Any] = {}
    for key, value in result.summary().items():
        parts = (
            {f"{key}_{part}": item for part, item in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
        figures |= {name: item for name, item in parts.items() if not isinstance(item, list | dict)}
    summary = [
        ("Title", handover.title),
        *result.headlines().items(),
        *(("Note", sentence) for sentence in handover.proof()),
        *handover.origin().items(),
        (None, None),
        *figures.items(),
    ]
    leading: dict[str, Any] = {}
    following: dict[str, Any] = {}
    if isinstance(result, DepotResult):
        leading, following = plan_sheets(result, handover.run_id)
    sheets: dict[str, Any] = leading | {
        "Summary": {"item": [item for item, _ in summary], "value": [value for _, value in summary]}
    }
    # In the paper's terms, programs know the columns by their plain names.
    is_for_planners = result.case.in_railway_terms and JOB_KINDS[handover.model].settings == "depots"
    for title, table in (result.tables() | following).items():
        shown = readable(table, vocabulary(result.case)) if is_for_planners else table
        sheets[f"{title} (result)" if title in (*sheets, "Assumptions") else title] = shown
    if isinstance(result, Roadmap):
        sheets |= cash_flow_sheets(result)
    sheets["Assumptions"] = handover.assumptions()
    for name, columns in case_to_columns(result.case).items():
        sheets[f"Input {name}"] = columns
    return workbook_bytes(sheets, wrapped=_PROSE)
