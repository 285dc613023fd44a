import json

import numpy as np
import pytest

import railsite
from railsite.cli.main import main
from railsite.roadmap import RoadmapOptions, solve
from roadmap.dated_cases import RoadmapEnumeration, dated_tables
from sweeps import seeds


@pytest.mark.parametrize("seed", seeds(range(40), always=(1,)))
def test_the_roadmap_of_a_random_plan_is_the_cheapest(seed):
    tables = dated_tables(seed)
    known = RoadmapEnumeration(tables)
    case, plan = railsite.case_from_tables(tables), known.random_plan(seed)
    options = RoadmapOptions(solver="highs", gap=0, **known.as_options(plan))
    if (least := known.present_value(plan)) == np.inf:
        with pytest.raises(railsite.NoPlanError, match="line plan"):
            solve(case, options)
        return
    roadmap = solve(case, options)
    assert (roadmap.present_value, roadmap.lower_bound) == pytest.approx((least, least), rel=1e-6)
    assert {each.plan: each.short_from for each in roadmap.futures} == {
        future: known.short_from(future) for future in known.futures
    }
    has_baseline = known.running("today", known.today) < np.inf
    assert roadmap.baseline_present_value == (
        pytest.approx(known.present_value(known.today), rel=1e-6) if has_baseline else None
    )
    for decision in (each for each in roadmap.decide_now if each.is_first):
        site = [row["station"] for row in known.sites].index(decision.station)
        without = known.present_value(plan, lambda state, site=site: state[site] == known.today[site])
        assert decision.indispensable == (without == np.inf)
        assert decision.worth == (
            None if without == np.inf else pytest.approx(without - least, abs=1e-6 * least)
        )

    rough = solve(case, RoadmapOptions(solver="highs", gap=0.03, baseline=False, **known.as_options(plan)))
    assert rough.lower_bound * (1 - 1e-6) <= least <= rough.present_value * (1 + 1e-6)
    assert rough.gap <= 0.03


def test_the_reference_roadmap(shared, capsys):
    expected = json.loads((shared / "cases" / "expected-roads.json").read_text("utf-8"))["years"]["roadmap"]
    best = ["--plan", "DUN=4", "ELM=1"]
    assert main(["solve", str(shared / "cases" / "years"), "--gap", "0", "--solver", "highs", *best]) == 0
    capsys.readouterr()
    assert main(["roadmap", "last", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for figure in ("present_value", "baseline_present_value"):
        assert found[figure] == pytest.approx(expected[figure], rel=1e-7)
    assert [future["plan"] for future in found["futures"]] == list(expected["futures"])
    for future in found["futures"]:
        own = expected["futures"][future["plan"]]
        assert future["present_value"] == pytest.approx(own["present_value"], rel=1e-7)
        assert (future["short_from"], future["changes"]) == (own["short_from"], own["changes"])
