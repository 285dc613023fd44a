"""The stored form of a depot result: plain JSON values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from railsite.case import Case
from railsite.depots.answer.depot import Depot
from railsite.depots.answer.detail import CostSplit, ScenarioDetail
from railsite.depots.answer.today import Baseline
from railsite.results import RunInfo

if TYPE_CHECKING:
    from railsite.depots.answer.result import DepotResult


def write_record(result: DepotResult) -> dict[str, Any]:
    return {
        "info": result.info.to_record(),
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "depots": [asdict(depot) for depot in result.depots],
        "split": asdict(result.split),
        "worst_scenario": result.worst_scenario,
        "scenario_costs": result.scenario_costs.tolist(),
        "exact_scenarios": np.flatnonzero(result.scenario_is_exact).tolist(),
        "changes": {name: dict(changes) for name, changes in result._changes.items()},
        "baseline": result.baseline and asdict(result.baseline),
        "no_baseline_reason": result.no_baseline_reason,
        "purchases": {name: dict(bought) for name, bought in result._purchases.items()},
        "details": [detail.to_record() for detail in result._details.values()],
        "suspects": result._suspects,
        "digest": result._digest,
    }


def read_record(case: Case, record: Mapping[str, Any]) -> dict[str, Any]:
    """The result's fields. The keys from `baseline` on are missing in runs of version 0.1."""
    costs = np.array(record["scenario_costs"])
    return {
        "info": RunInfo.from_record(record["info"]),
        "cost": record["cost"],
        "lower_bound": record["lower_bound"],
        "depots": tuple(
            Depot(**{**each, "fleets": tuple(each.get("fleets", ()))}) for each in record["depots"]
        ),
        "split": CostSplit(**record["split"]),
        "worst_scenario": record["worst_scenario"],
        "scenario_costs": costs,
        "scenario_is_exact": np.isin(np.arange(len(costs)), record["exact_scenarios"]),
        "_changes": {name: tuple(changes.items()) for name, changes in record["changes"].items()},
        "baseline": Baseline(**record["baseline"]) if record.get("baseline") else None,
        "no_baseline_reason": record.get("no_baseline_reason", ""),
        "_purchases": {name: tuple(bought.items()) for name, bought in record.get("purchases", {}).items()},
        "_details": {
            each["name"]: ScenarioDetail.from_record(case, each) for each in record.get("details", ())
        },
        "_suspects": tuple(record.get("suspects", ())),
        "_digest": record.get("digest", ""),
    }
