"""A roadmap as JSON, tables and map features."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from railsite.depots.answer.detail import table_of
from railsite.results import Feature
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future

if TYPE_CHECKING:
    import pandas as pd

    from railsite.roadmap.answer.result import Roadmap

_ROAD_COLUMNS = ("roads_needed", "roads_available", "roads_today", "roads_short")
_MONEY_COLUMNS = ("capital", "upkeep", "empty_running", "interchanges", "annuities", "cost")


def summary(roadmap: Roadmap) -> dict[str, Any]:
    groups = ("too_late", "decide_now", "can_wait", "reserve")
    return {
        **roadmap.info.summary(),
        "plan_run": roadmap.options.run or None,
        "present_value": roadmap.present_value,
        "lower_bound": roadmap.lower_bound,
        "gap": roadmap.gap,
        "baseline_present_value": roadmap.baseline_present_value,
        "no_baseline_reason": roadmap.no_baseline_reason or None,
        "first_year": roadmap.first_year,
        "short_from": roadmap.short_from,
        "capital_now": roadmap.capital_now,
        "currency": roadmap.case.settings.currency or None,
        **{group: [_plain(each) for each in getattr(roadmap, group)] for group in groups},
        "futures": [_future_summary(future) for future in roadmap.futures],
        "assumed": list(roadmap.assumed),
    }


def all_tables(roadmap: Roadmap) -> dict[str, pd.DataFrame]:
    import pandas as pd

    groups = {"decide now": roadmap.decide_now, "can wait": roadmap.can_wait, "reserve": roadmap.reserve}
    decisions = table_of(Decision, sum(groups.values(), ()))
    decisions.insert(0, "when", [when for when, group in groups.items() for _ in group])
    for column in ("fleets", "futures"):
        decisions[column] = decisions[column].map(", ".join)
    values = ("probability", "short_from", "short_of", "present_value", "baseline_present_value")
    futures = [
        {"future": each.plan} | {name: getattr(each, name) for name in values} for each in roadmap.futures
    ]
    years = pd.DataFrame(
        {"future": future.plan, **asdict(year), "cost": year.cost}
        for future in roadmap.futures
        for year in future.years
    )
    return {
        "Decisions": decisions.drop(columns="is_first").astype(
            {"year": "Int64", "decide_by": "Int64", "worth": float, "worth_at_least": float}
        ),
        "Present values": pd.DataFrame(futures).astype(
            {"short_from": "Int64", "baseline_present_value": float}
        ),
        "Roads by year": years[["future", "year", "line_plan", *_ROAD_COLUMNS]],
        "Cash flow": years[["future", "year", *_MONEY_COLUMNS]],
    }


def features(roadmap: Roadmap) -> list[Feature]:
    return [
        Feature(
            "roadmap",
            (each.station,),
            asdict(each) | {"fleets": ", ".join(each.fleets), "futures": ", ".join(each.futures)},
        )
        for each in roadmap.decisions
    ]


def _plain(decision: Decision) -> dict[str, Any]:
    return asdict(decision) | {"fleets": list(decision.fleets), "futures": list(decision.futures)}


def _future_summary(future: Future) -> dict[str, Any]:
    """`changes` are those of roads; equipment is listed apart, as it may be bought on its own."""
    return {
        "plan": future.plan,
        "probability": future.probability,
        "present_value": future.present_value,
        "baseline_present_value": future.baseline_present_value,
        "short_from": future.short_from,
        "short_of": future.short_of or None,
        "changes": [
            {"year": each.year, "station": each.station, "roads": each.roads}
            for each in future.changes
            if each.roads != each.roads_before
        ],
        "equipment": [
            {"year": each.year, "station": each.station, "fleets": list(each.fleets)}
            for each in future.changes
            if each.fleets
        ],
        "years": [asdict(year) | {"cost": year.cost} for year in future.years],
    }
