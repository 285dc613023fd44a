"""A result as an Excel workbook: a summary, its tables, its assumptions and its input."""

from typing import Any

from railsite.case.tables import case_to_columns
from railsite.depots import DepotResult
from railsite.depots.terms import terms_of
from railsite.export.cash_flow import cash_flow_sheets
from railsite.export.handover import Handover
from railsite.export.plan_sheets import plan_sheets
from railsite.export.readable import readable
from railsite.models import JOB_KINDS
from railsite.roadmap import Roadmap
from railsite.workbook import workbook_bytes

_PROSE = ("Recommendation", "Why", "Summary", "Assumed figures", "Guesses to check", "Assumptions")


def excel_bytes(handover: Handover) -> bytes:
    result, terms = handover.result, terms_of(handover.result.case)
    leading, following = plan_sheets(result, handover.run_id) if isinstance(result, DepotResult) else ({}, {})
    sheets = leading | {"Summary": _summary(handover)}
    is_plain = terms.plain_workbook or JOB_KINDS[handover.model].settings != "depots"
    for title, table in (result.tables() | following).items():
        name = f"{title} (result)" if title in (*sheets, "Assumptions") else title
        sheets[name] = table if is_plain else readable(table, terms)
    if isinstance(result, Roadmap):
        sheets |= cash_flow_sheets(result)
    sheets["Assumptions"] = handover.assumptions()
    sheets |= {f"Input {name}": columns for name, columns in case_to_columns(result.case).items()}
    return workbook_bytes(sheets, wrapped=_PROSE)


def _summary(handover: Handover) -> dict[str, list[Any]]:
    """The headlines are for reading; the same figures follow as numbers, to calculate with."""
    result = handover.result
    figures: dict[str, Any] = {}
    for key, value in result.summary().items():
        parts = (
            {f"{key}_{part}": item for part, item in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
        figures |= {name: item for name, item in parts.items() if not isinstance(item, list | dict)}
    rows = [
        ("Title", handover.title),
        *result.headlines().items(),
        *(("Note", sentence) for sentence in handover.proof()),
        *handover.origin().items(),
        (None, None),
        *figures.items(),
    ]
    return {"item": [item for item, _ in rows], "value": [value for _, value in rows]}
