"""A study as data frames, for the exports."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from railsite.depots.answer.detail import table_of
from railsite.studies import wording
from railsite.studies.rows import SiteChoice, steps

if TYPE_CHECKING:
    import pandas as pd

    from railsite.studies.result import StudyResult


def study_tables(result: StudyResult) -> dict[str, pd.DataFrame]:
    study = [
        {
            "value": row.value,
            **row.figures(),
            "cost_change": step and step.amount,
            "within_gaps": step and step.within_gaps,
            **{
                f"{name}_{end}": bound
                for name in result.worth_asked
                for end, bound in zip(("min", "max"), row.bounds(name) or (None, None), strict=True)
            },
            "state": wording.state(row),
        }
        for row, step in zip(result.rows, steps(result.rows), strict=True)
    ]
    points, plans, problems = [], [], []
    for point in result.points:
        place: dict[str, Any] = {"value": result.values[point.row], "seed": str(point.seed)}
        if point.split:
            figures = {"cost": point.cost, "lower_bound": point.lower_bound, "depots": len(point.depots)}
            split = {f"{part}_cost": cost for part, cost in asdict(point.split).items()}
            points.append(place | figures | split | {"seconds": point.seconds})
        plans += [place | asdict(depot) for depot in point.depots]
        if point.error:
            problems.append(place | {"problem": " ".join(point.error.split())})
    tables = {"Study": _frame(study)} | ({"Problems": _frame(problems)} if problems else {})
    return tables | {
        "Sites": table_of(SiteChoice, result.sites),
        "Points": _frame(points),
        "Plans": _frame(plans),
    }


def _frame(records: list[dict[str, Any]]) -> pd.DataFrame:
    """Values stay as they were given: a report would round a column of floats."""
    import pandas as pd

    return pd.DataFrame(records).assign(
        value=pd.Series([record["value"] for record in records], dtype=object)
    )
