"""Relief plans as tables."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.relief.answer import fuzzy
from railsite.relief.answer.front import BudgetStep, Front, ReliefPlan
from railsite.relief.problem.instance import Problem
from railsite.results import Rows


def share(exposure: float, total_exposure: float) -> float:
    return exposure / total_exposure if total_exposure else 1.0


def mean_minutes(case: Case, plan: ReliefPlan) -> float:
    return plan.minutes / len(case.tracks.km)


def station_names(case: Case, plan: ReliefPlan) -> str:
    stations = case.stations
    return ", ".join(sorted(stations.names[stations.position[station]] for station in plan.stations))


def plan_rows(case: Case, front: Front, coverage_weight: float, total_exposure: float) -> Rows:
    objectives = front.objectives
    cover_score, time_score = fuzzy.memberships(*objectives).tolist()
    score, preferred = fuzzy.degrees(*objectives, coverage_weight).tolist(), front.preferred(coverage_weight)
    return [
        {
            "plan": at + 1,
            "covered_share": share(plan.exposure, total_exposure),
            "mean_minutes": mean_minutes(case, plan),
            "exposure": plan.exposure,
            "total_minutes": plan.minutes,
            "relief_cost": plan.cost,
            "cover_score": cover_score[at],
            "time_score": time_score[at],
            "score": score[at],
            "preferred": at == preferred,
            "proven": plan.proven,
            "bases": station_names(case, plan),
        }
        for at, plan in enumerate(front.plans)
    ]


def _nearest(minutes: Floats) -> Ints:
    """Each track's nearest base. Ties are shared out so that every base serves a track, if it can."""
    serving = minutes.argmin(axis=0)
    own = maximum_bipartite_matching(csr_array(minutes == minutes.min(axis=0)), perm_type="column")
    serving[own[own >= 0]] = np.flatnonzero(own >= 0)
    return serving


def track_rows(case: Case, plan: ReliefPlan, problem: Problem) -> Rows:
    """In the order of the case's tracks."""
    stations, tracks = case.stations, case.tracks
    is_open = np.isin(problem.station, [stations.position[station] for station in plan.stations])
    base = problem.station[is_open][_nearest(problem.minutes[is_open])]
    columns = {
        "track": [
            f"{stations.names[a]} – {stations.names[b]}"
            for a, b in zip(tracks.start, tracks.end, strict=True)
        ],
        "base": [stations.names[station] for station in base],
        "response_minutes": problem.response(is_open).tolist(),
        "covered": problem.covered(is_open).tolist(),
        "cover": problem.signal[is_open].sum(axis=0).tolist(),
        "exposure": problem.exposure.tolist(),
        "importance": problem.importance.tolist(),
        "km": tracks.km.tolist(),
        "from": [stations.ids[station] for station in tracks.start],
        "to": [stations.ids[station] for station in tracks.end],
        "station": [stations.ids[station] for station in base],
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def base_rows(case: Case, plan: ReliefPlan, problem: Problem, tracks: Rows) -> Rows:
    stations, rows = case.stations, []
    for station in plan.stations:
        site = int(np.flatnonzero(problem.station == stations.position[station])[0])
        served = [track for track in tracks if track["station"] == station]
        minutes = [track["response_minutes"] for track in served]
        rows.append(
            {
                "base": stations.names[stations.position[station]],
                "station": station,
                "existing": bool(problem.existing[site]),
                "relief_cost": float(problem.cost[site]),
                "tracks": len(served),
                "km": float(sum(track["km"] for track in served)),
                "mean_minutes": sum(minutes) / len(minutes) if minutes else np.nan,
                "longest_minutes": max(minutes, default=np.nan),
                "uncovered_tracks": sum(not track["covered"] for track in served),
            }
        )
    return sorted(rows, key=lambda row: row["base"])


def budget_rows(
    case: Case, sweep: Sequence[BudgetStep], coverage_weight: float, total_exposure: float
) -> Rows:
    rows = []
    for step in sweep:
        plans = step.front.plans
        plan = plans[step.front.preferred(coverage_weight)]
        rows.append(
            {
                "budget": step.front.budget,
                "covered_share": share(plan.exposure, total_exposure),
                "mean_minutes": mean_minutes(case, plan),
                "most_covered_share": share(plans[0].exposure, total_exposure),
                "plain_covered_share": share(step.plain.exposure, total_exposure),
                "plain_own_share": share(step.plain_own_exposure, total_exposure),
                "plain_mean_minutes": mean_minutes(case, step.plain),
                "bases": station_names(case, plan),
                "plain_bases": station_names(case, step.plain),
            }
        )
    return rows
