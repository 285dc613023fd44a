"""What is known of a run without loading its input or result."""

from __future__ import annotations

import json
import sqlite3
import time
from dataclasses import dataclass
from typing import Any, Literal

from railsite.progress import Progress

State = Literal["queued", "running", "done", "cancelled", "failed", "interrupted"]

COLUMNS = """id, request, model, case_name, options, format_version, railsite_version, name, hidden, state,
    created, started, finished, cancel_asked, error, progress, headlines, figures,
    CASE state WHEN 'queued' THEN
        (SELECT COUNT(*) FROM runs AS ahead WHERE ahead.state = 'queued' AND ahead.number <= runs.number)
    END AS queue_place"""


@dataclass(frozen=True)
class Run:
    """A run at one moment. Times are seconds since 1970.

    `figures` holds the single values of the result's summary (cost, gap, solver and so on).
    `error` says why a run failed, or stopped without being asked to.
    """

    id: str
    model: str
    case_name: str
    name: str
    state: State
    options: dict[str, Any]
    request: str
    created: float
    started: float | None
    finished: float | None
    queue_place: int | None
    cancelling: bool
    progress: Progress | None
    has_result: bool
    headlines: dict[str, str]
    figures: dict[str, Any]
    error: str
    hidden: bool
    format_version: int
    railsite_version: str

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def seconds(self) -> float:
        """How long it has been solving, or did solve."""
        return 0.0 if self.started is None else max(0.0, (self.finished or time.time()) - self.started)

    @property
    def label(self) -> str:
        """The user's name for it, or its network and id. This is the user's text: escape it."""
        return self.name or f"{self.case_name} ({self.id})"

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> Run:
        values = dict(row)
        cancel_asked = values.pop("cancel_asked")
        values.update(
            options=json.loads(row["options"]),
            cancelling=cancel_asked is not None and row["state"] == "running",
            progress=read_progress(json.loads(row["progress"])) if row["progress"] else None,
            has_result=row["headlines"] is not None,
            headlines=json.loads(row["headlines"] or "{}"),
            figures=json.loads(row["figures"] or "{}"),
            hidden=bool(row["hidden"]),
        )
        return cls(**values)


def read_progress(record: dict[str, Any]) -> Progress:
    depots = tuple((station, capacity) for station, capacity in record.get("depots", ()))
    return Progress(record["seconds"], record["phase"], record["cost"], record["lower_bound"], depots)


def to_json(value: object) -> str:
    """Compact JSON. A NumPy value that slipped into a record is written as the plain one."""
    return json.dumps(value, separators=(",", ":"), default=lambda item: item.tolist())
