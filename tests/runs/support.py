"""Cases for the tests of runs and exports: one to check on paper, and one that takes minutes."""

import time

import psutil

from railsite import runs
from railsite.case import case_from_tables, read_case
from railsite.depots import DepotOptions, solve

HOSTILE = (
    "<script>window.top.hacked=1</script>",
    "=1+1 ${1} {{7*7}} **x** [a](b)",
    'back`tick back\\slash "</script><img src=x onerror="window.top.hacked=1">',
)
EXACT = DepotOptions(gap=0, solver="highs", recovery=False)


def small_case(names=("West", "Middle", "East"), name="small", **settings):
    """W -10 km- M -30 km- E. Line one (W to M) and line two (M to E) each have 50 planned visits a year.

    A depot for half of them costs 1.5 times the site's price, and one for all of them 3 times.
    At 20 a km, the cheapest plan is half at W and half at E: 1.5 × (1,000 + 1,200) = 3,300, with no running.
    """
    scenario = {"scenario": "same", "plan": "today", "interchange_budget": 0}
    visits = {"plan": "today", "planned_visits": 50, "unplanned_visits": 0}
    tables = {
        "stations": [
            {"station": station, "name": title, "lat": 52.1, "lon": lon}
            for station, title, lon in zip("WME", names, (5.0, 5.14, 5.56), strict=True)
        ],
        "tracks": [{"from": "W", "to": "M", "km": 10}, {"from": "M", "to": "E", "km": 30}],
        "lines": [
            {"line": "one", "from": "W", "to": "M", "stock": "a", **visits},
            {"line": "two", "from": "M", "to": "E", "stock": "b", **visits},
        ],
        "sites": [
            {"station": s, "annual_cost": cost} for s, cost in zip("WME", (1000, 2000, 1200), strict=True)
        ],
        "scenarios": [scenario | {"upgrade_factor": 2, "open_factor": 3, "close_factor": 0}],
    }
    return case_from_tables(tables, name).with_settings(**{"sizes": "1/2 1", "scale_economy": 0} | settings)


def saved(case=None, name="", **changes):
    return runs.save("depots", solve(case or small_case(), EXACT, **changes), name=name)


def slow_request(seed=1):
    """Finds a plan at once, and cannot prove it exactly within its time limit."""
    case = read_case("netherlands").with_settings(scale_economy=3)
    return "depots", case, DepotOptions(gap=0, scenarios=64, seed=seed, time_limit=300, solver="highs")


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def has_plan(run_id):
    run = runs.get(run_id)
    assert run.active, run
    return run.progress is not None and run.progress.cost is not None and run.progress


def workers_of(pid=None, module="railsite.runs.worker"):
    """A server's workers, or this process's own: not those of the dashboard that the browser tests share."""
    found = []
    for child in psutil.Process(pid).children(recursive=pid is not None):
        try:
            if module in child.cmdline():
                found.append(child)
        except psutil.Error:
            pass
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
