"""A review as text for a terminal, and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from railsite.case.railway.assumed import Assumption
from railsite.case.railway.loads import Load, PlanLoad
from railsite.case.railway.review import Review
from railsite.wording import aligned, listing

_MOST_ROWS = 25
_AMOUNTS = ("Units", "Planned visits", "Failures", "Hours", "Roads needed")


def review_record(review: Review) -> dict[str, Any]:
    today = asdict(review.plans[0]) if review.plans else {}
    return {name: today.get(name, 0.0) for name in ("units", "unplanned_visits", "hours", "roads_needed")} | {
        "roads": review.roads_today,
        "road_hours": review.hours_today,
        "units_per_road": review.units_per_road,
        "line_plans": list(map(asdict, review.plans)),
        "assumed": [figure.setting for figure in review.assumed],
    }


def review_sections(review: Review) -> list[str]:
    sections = []
    if review.plans:
        fleets = [
            (f"{fleet.stock}{'' if fleet.units_given else ' *'}", *_amounts(fleet), _units_a_road(fleet))
            for fleet in review.plans[0].fleets
        ]
        table = _table(("Today, a year", *_AMOUNTS, "Units a road can keep"), fleets)
        is_derived = not all(fleet.units_given for fleet in review.plans[0].fleets)
        sections.append(table + "\n* Its units follow from the timetable and km_per_unit." * is_derived)
    if len(review.plans) > 1:
        rows = [(plan.plan, *_when(plan), *_amounts(plan)) for plan in review.plans]
        sections.append(_table(("Line plan", "Year", "Chance", *_AMOUNTS), rows))
    if review.assumed:
        sections.append("\n- ".join(["Assumed, as no figure was given:", *map(_assumption, review.assumed)]))
    return sections


def _when(plan: PlanLoad) -> tuple[str, str]:
    return str(plan.year or ""), f"{plan.probability:.0%}" if plan.probability else ""


def _amounts(load: Load) -> list[str]:
    counts = load.units, load.planned_visits, load.unplanned_visits, load.hours
    return [*(f"{count:,.0f}" for count in counts), f"{load.roads_needed:,.1f}"]


def _units_a_road(load: Load) -> str:
    return f"{load.units / load.roads_needed:,.0f}" if load.roads_needed else ""


def _assumption(figure: Assumption) -> str:
    where = "" if figure.everywhere else f", for {listing(figure.names)}"
    return f"{figure}{where} ({figure.setting}{'; an estimate' * figure.typical.is_estimate})"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Without its empty columns."""
    columns = {title: cells for title, *cells in zip(header, *rows[:_MOST_ROWS], strict=True) if any(cells)}
    more = [f"and {len(rows) - _MOST_ROWS:,} more"] if len(rows) > _MOST_ROWS else []
    return "\n".join([*aligned(columns, header[:1]), *more])
