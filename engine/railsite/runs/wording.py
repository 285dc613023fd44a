"""A run's options, settings and state in a planner's words, for lists, comparisons and exports."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from railsite.errors import InputError
from railsite.models import JOB_KINDS
from railsite.runs.record import Run
from railsite.runs.request import without_hints
from railsite.runs.store import get, load_input

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.case.library import NetworkInfo

OPTION_MEANINGS = {
    "solver": "The solver asked for; auto keeps Gurobi's evaluation licence to the bundled networks",
    "gap": "The search stops once no plan can save more than this",
    "time_limit": "The search stops after this long, with its best plan",
    "seed": "Fixes whatever is sampled, so that the run can be repeated",
    "scenarios": "How many futures are sampled",
    "objective": "Whether the worst or the expected cost over the futures counts",
    "recovery": "Whether the plan may be changed once the future is known",
    "method": "The search method; all reach the same optimum",
    "full_scenarios": "Has no effect",
    "plan": "The depots that were given, with their sizes",
    "plan_fleets": "The fleets that each of the given depots is equipped for",
    "baseline": "Whether keeping today's depots is costed too, where there are any",
    "require": "Sites that must have a depot in this run, whatever the sites table says",
    "forbid": "Sites that may not have a depot in this run, whatever the sites table says",
}
_ONLY_WHEN_GIVEN = ("plan", "plan_fleets", "require", "forbid")
_WHEN_NOT_GIVEN = {
    "time_limit": "no limit",
    "plan": "chosen by the optimiser",
    "plan_fleets": "chosen by the optimiser",
    "require": "none",
    "forbid": "none",
}
_OUTAGE_SETTINGS = (
    "late_allocation_markup",
    "reallocation_markup",
    "late_opening_markup",
    "lost_site_markup",
)


def stated_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that shaped the answer."""
    return {
        name: value
        for name, value in without_hints(options).items()
        if name not in _ONLY_WHEN_GIVEN or (value is not None if name == "plan" else value)
    }


def setting_names(model: str, case: Case) -> list[str]:
    """The settings that a model reads from this case."""
    from railsite.case.settings import SETTING_MEANINGS

    group = JOB_KINDS[model].settings
    if group == "outages":
        return ["unplanned_cost_per_km", *_OUTAGE_SETTINGS]
    if group is None:
        return []
    return [
        name
        for name in case.settings.as_text()
        if name not in _OUTAGE_SETTINGS
        and not (case.scenarios and SETTING_MEANINGS[name].startswith("Sampling"))
    ]


def describe_option(name: str, value: Any, case: Case) -> str:
    if name == "scenarios" and value is None:
        return "as listed in the case" if case.scenarios else "default"
    if value is None:
        return _WHEN_NOT_GIVEN.get(name, "not set")
    if name in _ONLY_WHEN_GIVEN:
        return _describe_sites(name, value, case) or "none"
    if name == "gap":
        return f"{100 * value:g}%"
    if name == "time_limit":
        return f"{value:g} s"
    return _plain(value)


def _describe_sites(option: str, value: Any, case: Case) -> str:
    names = dict(zip(case.stations.ids, case.stations.names, strict=True))
    if option in ("require", "forbid"):
        return ", ".join(names.get(station, station) for station in value)
    from railsite.depots.terms import terms_of

    word = terms_of(case).short_size if option == "plan" else _plain
    return ", ".join(
        f"{names.get(station, station)} ({word(detail)})" for station, detail in dict(value).items()
    )


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_plain(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


@lru_cache(maxsize=32)
def _settings_of(network: NetworkInfo) -> dict[str, str]:
    from railsite.sources import read_network

    return read_network(network.name).settings.as_text()


def _usual_settings(case: Case) -> dict[str, str]:
    """Those of the library's network of that name, or else the defaults."""
    from railsite.case import list_networks

    defaults = case.settings.defaults().as_text()
    for network in list_networks(unlisted=True):
        if network.name == case.name:
            with suppress(InputError):
                return defaults | _settings_of(network)
    return defaults


@lru_cache(maxsize=4096)
def describe_variation(run_id: str) -> str:
    """Site rules, and settings away from the network's own: what tells unnamed what-if runs apart."""
    try:
        run, case = get(run_id), load_input(run_id)[0]
    except InputError:
        return ""
    values, defaults = case.settings.as_text(), _usual_settings(case)
    parts = [
        f"{name.replace('_', ' ')} {values[name] or 'blank'}"
        for name in setting_names(run.model, case)
        if values[name] != defaults[name] and name not in ("currency", "caveat", "reference_workload")
    ]
    rules = [
        f"{words} {_describe_sites(option, run.options[option], case)}"
        for option, words in (("require", "a depot at"), ("forbid", "no depot at"))
        if run.options.get(option)
    ]
    return "; ".join(filter(None, [*rules, ", ".join(parts)]))


def describe_state(run: Run) -> str:
    if run.state == "queued":
        return f"Waiting (place {run.queue_place})"
    if run.state == "running":
        return "Stopping" if run.cancelling else "Solving"
    if run.state == "done":
        return "Time limit" if run.figures.get("status") == "time_limit" else "Finished"
    if run.state == "cancelled" and run.has_result:
        return "Cancelled, plan kept"
    return run.state.capitalize()


def describe_outcome(run: Run) -> str:
    """The first headline, or why there is none."""
    if not run.headlines:
        return run.error.partition("\n")[0]
    label, value = next(iter(run.headlines.items()))
    return f"{label}: {value}"
