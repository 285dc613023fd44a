"""What a result works out only when asked. Workers do it, and remember it for every browser."""

from concurrent.futures import Future, wait
from typing import TypeVar

from railsite import runs
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.evaluation import OutOfSample
from railsite.depots.answer.outlook import Outlook
from railsite_dashboard.kit.run_status import redraw_when_done

QUICK_SECONDS = 0.6
THOROUGH_SECONDS = 20.0
FRESH_SCENARIOS = 128
_PATIENCE_SECONDS = 0.05

Answer = TypeVar("Answer")


def _if_ready(answer: Future[Answer]) -> Answer | None:
    """None until it is in. The page stays usable meanwhile, and is then redrawn."""
    if wait([answer], _PATIENCE_SECONDS).done:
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


def outlook(result: DepotResult) -> Outlook | None:
    """Every scenario looked at closely, which takes seconds."""
    return _if_ready(runs.ask_in_background(result.across_scenarios))


def out_of_sample(result: DepotResult) -> OutOfSample | None:
    return _if_ready(runs.ask(result.out_of_sample, FRESH_SCENARIOS, result.options.seed))
