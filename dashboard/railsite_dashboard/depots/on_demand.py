"""What a result works out only when asked. Workers do it, and remember it for every browser."""

import time
from concurrent.futures import Future, wait
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from railsite import runs
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.evaluation import OutOfSample
from railsite.depots.answer.later_changes import LaterChange
from railsite_dashboard.kit.run_status import redraw_when_done

QUICK_SECONDS = 0.6
THOROUGH_SECONDS = 20.0
FRESH_SCENARIOS = 128
_REFINING_SECONDS = 20.0
_PATIENCE_SECONDS = 0.05

Answer = TypeVar("Answer")

_seconds_taken: WeakKeyDictionary[Future[Any], float] = WeakKeyDictionary()


def _if_ready(answer: Future[Answer], patience: float = _PATIENCE_SECONDS) -> Answer | None:
    """None until it is in. The page stays usable meanwhile, and is then redrawn."""
    if wait([answer], patience).done:
        return answer.result()
    redraw_when_done(answer)
    return None


def scenario(result: DepotResult, name: str | None) -> ScenarioDetail:
    """A scenario by name, or today's lines for None."""
    return (
        runs.ask(result.today) if name is None else runs.ask(result.scenario, name, QUICK_SECONDS)
    ).result()


def searched_scenario(result: DepotResult, name: str) -> ScenarioDetail | None:
    return _if_ready(runs.ask(result.scenario, name, THOROUGH_SECONDS))


def refined(result: DepotResult) -> tuple[DepotResult, bool] | None:
    """The result with closer scenario costs, and whether there was time for all of them."""
    answer, asked = runs.ask_in_background(result.refined, _REFINING_SECONDS), time.monotonic()
    if answer not in _seconds_taken:
        _seconds_taken[answer] = 0
        answer.add_done_callback(lambda done: _seconds_taken.update({done: time.monotonic() - asked}))
    closer = _if_ready(answer)
    return None if closer is None else (closer, _seconds_taken[answer] < _REFINING_SECONDS)


def later_changes(result: DepotResult) -> tuple[tuple[LaterChange, ...], bool] | None:
    """The changes across all scenarios, and whether there was time to search each."""
    if (closer := refined(result)) is None:
        return None
    changes = _if_ready(runs.ask(closer[0].later_changes), patience=0.3)
    return None if changes is None else (changes, closer[1])


def out_of_sample(result: DepotResult) -> OutOfSample | None:
    return _if_ready(runs.ask(result.out_of_sample, FRESH_SCENARIOS, result.options.seed))
