"""A case in a few figures."""

from typing import Any

from railsite.case.model import Case
from railsite.case.railway.describe import review_record, review_sections
from railsite.case.railway.loads import plan_loads
from railsite.case.railway.review import review
from railsite.money import count


def case_figures(case: Case) -> dict[str, float]:
    today, tracks = case.lines.plan == 0, (case.written and case.written.tracks) or case.tracks
    return {
        "stations": case.written.station_count if case.written else len(case.stations.ids),
        "tracks": len(tracks.km),
        "track_km": round(float(tracks.km.sum()), 1),
        "lines": int(today.sum()),
        "plans": len(case.lines.plans),
        "stock_types": len({stock for stock, now in zip(case.lines.stock, today, strict=True) if now}),
        "planned_visits": round(float(case.lines.planned_visits[today].sum()), 1),
        "sites": len(case.sites.station),
        "scenarios": len(case.scenarios.ids) if case.scenarios else 0,
        "existing_depots": int((case.sites.existing_capacity > 0).sum()),
    }


def case_record(case: Case) -> dict[str, Any]:
    """Beyond `case_figures`: what the case's figures come to, for JSON."""
    return review_record(review(case)) if case.in_railway_terms else {}


def case_sections(case: Case) -> list[str]:
    """The same, for a terminal."""
    return [describe_case(case), *(review_sections(review(case)) if case.in_railway_terms else ())]


def describe_case(case: Case) -> str:
    n = case_figures(case)
    network = (
        f"{count(n['stations'], 'station')}, {count(n['tracks'], 'track')} ({n['track_km']:,.0f} km) "
        f"and {count(n['sites'], 'site')}."
    )
    if not n["lines"]:
        return f"{network}\nNo lines: the case serves the relief, trucks and disruption models only."
    scenarios = count(n["scenarios"], "scenario") if n["scenarios"] else "scenarios are sampled"
    return (
        f"{network}\nToday: {count(n['lines'], 'line')}, {count(n['stock_types'], 'stock type')} and "
        f"{n['planned_visits']:,.0f} planned visits a year.\n{count(n['plans'], 'line plan')}; {scenarios}."
    ) + "".join(f"\n{sentence}" for sentence in (_depots_today(case), held_workload(case)) if sentence)


def _depots_today(case: Case) -> str:
    room = case.sites.existing_capacity
    if case.in_railway_terms:
        return _roads_today(case)
    if not room.any():
        return ""
    return (
        f"{count((room > 0).sum(), 'existing depot')} with room for {room.sum():,.0f} visits a year; "
        f"today's work is {case.workload_today:,.0f}."
    )


def _roads_today(case: Case) -> str:
    roads, today = case.figures.sites.roads, plan_loads(case)[0]
    units = count(round(today.units), "unit")
    work = f"The work on {units} takes {today.hours:,.0f} hours a year, or {today.roads_needed:,.1f} roads."
    if not roads.any():
        return f"{work} There is no depot yet."
    return (
        f"{work} There {'is' if roads.sum() == 1 else 'are'} {roads.sum()}, in "
        f"{count((roads > 0).sum(), 'depot')}: {count(round(today.units / roads.sum()), 'unit')} a road."
    )


def held_workload(case: Case) -> str:
    """Says so if depot sizes do not follow today's lines, as in a case saved from a what-if."""
    if case.in_railway_terms or case.reference_workload == case.workload_today:
        return ""
    return (
        f"Depot sizes are shares of the setting reference_workload ({case.reference_workload:,.0f} visits a "
        f"year), not of today's work ({case.workload_today:,.0f}). Clear it to let them follow the lines."
    )
