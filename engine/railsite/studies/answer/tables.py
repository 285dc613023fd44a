"""A study's rows as text cells, and as data frames for the exports."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from railsite.depots import Depot
from railsite.depots.terms import Terms
from railsite.studies.answer import wording
from railsite.studies.answer.rows import Difference, Row, SiteChoice, site_choices

if TYPE_CHECKING:
    import pandas as pd


def has_equipment(rows: Sequence[Row]) -> bool:
    """Whether any plan pays for equipment, or has depots that differ in their fleets."""
    depots = [depot for row in rows for point in row.plans for depot in point.depots]
    return any(depot.equipment_cost for depot in depots) or len({depot.fleets for depot in depots}) > 1


def figure_cells(rows: Sequence[Row], terms: Terms, money: wording.Money) -> dict[str, list[str]]:
    """The columns that every study has, as text. A plan that is still being proved fills what it can."""
    of_depots: dict[str, Callable[[Row], str]] = {
        "Depots": wording.depot_count,
        "Roads": lambda row: f"{round(row.roads, 1):g}",
        "Largest": lambda row: terms.largest(row.largest_size),
        "Capital": lambda row: money(row.capital),
        "Facility share": lambda row: f"{row.facility_share:.1%}",
    }
    cells = {heading: of_depots[heading] for heading in terms.study_columns}
    if has_equipment(rows):
        cells["Fleets a depot"] = lambda row: f"{row.fleets_per_depot:.1f}"
        cells[terms.equipment_heading] = lambda row: money(row.equipment_cost)
    cells |= {"Cost a year": lambda row: money(row.cost), "Gap": lambda row: wording.gap(row.gap)}

    def early(row: Row) -> dict[str, str]:
        if (best := row.so_far) is None or best.cost is None:
            return {}
        gap = wording.gap(1 if best.gap is None else best.gap)
        return {"Depots": str(len(best.depots)), "Cost a year": money(best.cost), "Gap": gap}

    return {
        heading: [cell(row) if row.plans else early(row).get(heading, "") for row in rows]
        for heading, cell in cells.items()
    }


def study_tables(
    rows: Sequence[Row],
    terms: Terms,
    steps: Sequence[Difference | None],
    worth: Collection[str],
    particulars: Sequence[Mapping[str, Any]],
) -> dict[str, pd.DataFrame]:
    import pandas as pd

    idle = terms.unused | (set() if has_equipment(rows) else {"equipment_cost", "fleets_per_depot", "fleets"})
    study = [
        {
            "value": row.value,
            **{name: figure for name, figure in row.figures().items() if name not in idle},
            "cost_change": step and step.amount,
            "within_gaps": step and step.within_gaps,
            **{
                f"{name}_{end}": bound
                for name in worth
                for end, bound in zip(("min", "max"), row.bounds(name) or (None, None), strict=True)
            },
            **own,
            "state": wording.state(row),
        }
        for row, step, own in zip(rows, steps, particulars, strict=True)
    ]
    every_point = [point for row in rows for point in row.points]
    points, plans, problems = [], [], []
    for point in every_point:
        place: dict[str, Any] = {"value": rows[point.row].value, "seed": str(point.seed)}
        if point.split:
            figures = {"cost": point.cost, "lower_bound": point.lower_bound, "depots": len(point.depots)}
            split = {f"{part}_cost": cost for part, cost in asdict(point.split).items()}
            split = {name: cost for name, cost in split.items() if name not in idle}
            points.append(place | figures | split | {"seconds": point.seconds})
        for depot in point.depots:
            cells = depot_cells(depot, terms)
            plans.append(place | {name: cell for name, cell in cells.items() if name not in idle})
        if point.error:
            problems.append(place | {"problem": " ".join(point.error.split())})
    tables = {"Study": _frame(study)} | ({"Problems": _frame(problems)} if problems else {})
    return tables | {
        "Sites": pd.DataFrame([site_cells(site, terms) for site in site_choices(every_point)]),
        "Points": _frame(points),
        "Plans": _frame(plans),
    }


def site_cells(site: SiteChoice, terms: Terms) -> dict[str, Any]:
    return terms.row(site) | {"share": site.share}  # of the plans, in either terms


def depot_cells(depot: Depot, terms: Terms) -> dict[str, Any]:
    """A cell holds no list, so fleets are joined."""
    return {
        name: ", ".join(item) if isinstance(item, tuple) else item for name, item in terms.row(depot).items()
    }


def _frame(records: list[dict[str, Any]]) -> pd.DataFrame:
    """Values stay as they were given: a report would round a column of floats."""
    import pandas as pd

    return pd.DataFrame(records).assign(
        value=pd.Series([record["value"] for record in records], dtype=object)
    )
