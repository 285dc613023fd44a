"""The export formats, chosen by a file's ending."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from railsite import runs
from railsite.errors import InputError

if TYPE_CHECKING:
    from railsite.results import Result

# File ending to media type.
FORMATS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "html": "text/html",
}


def export_bytes(
    model: str,
    result: Result,
    kind: str,
    *,
    name: str = "",
    run_id: str | None = None,
    beside: Sequence[str] = (),
) -> bytes:
    """The content of a file of this `kind`, one of FORMATS. A report also shows the runs `beside` it."""
    from railsite.export import excel, geojson, html
    from railsite.export.handover import Handover

    writers = {"xlsx": excel.excel_bytes, "geojson": geojson.geojson_bytes, "html": html.html_bytes}
    if kind not in writers:
        raise InputError(f"There is no export format {kind!r}. Choose one of: {', '.join(FORMATS)}.")
    others = [runs.get(other) for other in beside]
    if others and any(each != "depots" for each in (model, *(run.model for run in others))):
        raise InputError("Only depot plans can be set side by side. See `railsite runs` for those that are.")
    return writers[kind](Handover(model, result, name, run_id, tuple((run.name, run.id) for run in others)))


def check_target(path: Path) -> str:
    """The format that `path` asks for. Refuses a hopeless path, so that no solve is spent on it."""
    kind = path.suffix.lower().removeprefix(".")
    kind = {"json": "geojson", "htm": "html"}.get(kind, kind)
    if kind not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End its name in .xlsx, .geojson or .html.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"Cannot write {path}: {folder} is not a folder that you can write to.")
    return kind


def write_export(
    model: str,
    result: Result,
    path: str | Path,
    *,
    name: str = "",
    run_id: str | None = None,
    beside: Sequence[str] = (),
) -> None:
    """Write `result` as .xlsx, .geojson or .html. A failure leaves an earlier file as it was."""
    from railsite.case.writing import write_whole

    path = Path(path).expanduser()
    content = export_bytes(model, result, check_target(path), name=name, run_id=run_id, beside=beside)
    try:
        write_whole(path, content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Is it open in another program?") from error


def export_run(run_id: str, path: str | Path, *, beside: Sequence[str] = ()) -> None:
    """Write a saved run as .xlsx, .geojson or .html."""
    run = runs.get(run_id)
    write_export(run.model, runs.load_result(run_id), path, name=run.name, run_id=run_id, beside=beside)
