"""Which process looks after an unfinished run, and what happens to the run when that process is gone."""

import json
import os
import time
from functools import cache
from pathlib import Path

from railsite.runs.database import ACTIVE, transaction

INTERRUPTED = "Interrupted: the server stopped before this run finished. Run it again."


def this_process() -> str:
    return _describe(os.getpid())


def mark_interrupted(home: Path | None = None) -> None:
    """Close the unfinished runs of every server that has died."""
    with transaction(home) as db:
        owners = [row[0] for row in db.execute(f"SELECT DISTINCT owner FROM runs WHERE {ACTIVE}")]
    for owner in owners:
        if owner != this_process() and not _alive(owner):
            interrupt(owner, home)


def interrupt(owner: str, home: Path | None) -> None:
    with transaction(home, write=True) as db:
        # The time of death is unknown; the last sign of life stands in for it.
        db.execute(
            "UPDATE runs SET state = 'interrupted', error = ?, "
            "finished = COALESCE(started + json_extract(progress, '$.seconds'), started, ?) "
            f"WHERE owner = ? AND {ACTIVE}",
            (INTERRUPTED, time.time(), owner),
        )


@cache
def _describe(pid: int) -> str:
    import psutil

    born = psutil.Process(pid).create_time()
    return json.dumps([pid, born, born - psutil.boot_time()])


def _alive(owner: str) -> bool:
    import psutil

    pid, born, born_after_boot = json.loads(owner)
    try:
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        seen = process.create_time()
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
    # Process ids are reused. Setting the clock shifts one of these two, which one depending on the system.
    return bool(abs(seen - born) < 0.5 or abs(seen - psutil.boot_time() - born_after_boot) < 0.5)
