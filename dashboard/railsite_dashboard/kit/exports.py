"""The download buttons that every page shows for a run."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from railsite import runs
from railsite.export import FORMATS, export_bytes
from railsite.export.handover import Handover
from railsite.export.html import html_bytes

Beside = tuple[tuple[str, str], ...]  # the names and ids of the runs that a report shows as options

# The report is built on the kit, so the app hands in the function that draws it without a new process.
draw_report: Callable[[Handover], bytes] = html_bytes

_BUTTONS = {
    "html": (
        "Report",
        "description",
        "One HTML file that opens offline, and prints on A4.",
    ),
    "xlsx": ("Excel", "table", "A workbook with the results, the assumptions and the input."),
    "geojson": ("GeoJSON", "map", "The plan and the tracks, for QGIS or another GIS."),
}


def export_buttons(run_id: str, beside: Beside = ()) -> None:
    """A file is made only when its button is pressed. Shows nothing for a run without a result."""
    run = runs.get(run_id)
    if not run.has_result:
        return
    stem = re.sub(r"\W+", "-", run.name or f"{run.case_name}-{run.model}")[:60].strip("-")
    with st.container(horizontal=True, gap="xsmall"):
        for kind, (label, icon, purpose) in _BUTTONS.items():
            st.download_button(
                label,
                partial(_content, run, kind, beside),
                file_name=f"{stem or 'run'}-{run.id}.{kind}",
                mime=FORMATS[kind],
                key=f"export-{kind}-{run.id}",
                help=purpose,
                on_click="ignore",
                icon=f":material/{icon}:",
            )


def _content(run: runs.Run, kind: str, beside: Beside) -> bytes:
    result = runs.load_result(run.id)
    if kind == "html":
        return draw_report(Handover(run.model, result, run.name, run.id, beside))
    return export_bytes(run.model, result, kind, name=run.name, run_id=run.id)
