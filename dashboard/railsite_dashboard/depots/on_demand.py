"""What a finished run works out only when asked, kept for every browser that asks again."""

import time

import streamlit as st

from railsite import runs
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.evaluation import OutOfSample
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.kit.maps import map_html

QUICK_SECONDS = 0.6
THOROUGH_SECONDS = 20.0
FRESH_SCENARIOS = 128
_REFINING_SECONDS = 20.0


@st.cache_resource(max_entries=200, show_spinner=False)
def scenario(run_id: str, name: str | None, seconds: float) -> ScenarioDetail:
    """A scenario by name, or today's lines for None."""
    result: DepotResult = runs.load_result(run_id)
    return result.today() if name is None else result.scenario(name, seconds)


@st.cache_resource(max_entries=40, show_spinner=False)
def scenario_map(run_id: str, name: str | None, seconds: float, tiles: bool) -> str:
    return map_html(plan_map(runs.load_result(run_id), scenario(run_id, name, seconds), tiles=tiles))


@st.cache_resource(max_entries=16, show_spinner="Working out each scenario more closely…")
def refined(run_id: str) -> tuple[DepotResult, bool]:
    """The result with closer scenario costs, and whether there was time for all of them."""
    started = time.monotonic()
    result = runs.load_result(run_id).refined(_REFINING_SECONDS)
    return result, time.monotonic() - started < _REFINING_SECONDS


@st.cache_resource(max_entries=32, show_spinner="Costing the plan on fresh scenarios…")
def out_of_sample(run_id: str) -> OutOfSample:
    result: DepotResult = runs.load_result(run_id)
    return result.out_of_sample(FRESH_SCENARIOS, result.options.seed)
