"""A result as an Excel workbook: a summary, its tables, its assumptions and its input."""

from typing import Any

from railsite.case.tables import case_to_columns
from railsite.export.handover import Handover
from railsite.workbook import workbook_bytes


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
    sheets: dict[str, Any] = {
        "Summary": {"item": [item for item, _ in summary], "value": [value for _, value in summary]}
    }
    for title, table in result.tables().items():
        sheets[f"{title} (result)" if title in ("Summary", "Assumptions") else title] = table
    sheets["Assumptions"] = handover.assumptions()
    for name, columns in case_to_columns(result.case).items():
        sheets[f"Input {name}"] = columns
    return workbook_bytes(sheets)
