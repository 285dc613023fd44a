"""The front against an enumeration that shares no code with the model."""

import itertools
import math
import random
from dataclasses import replace

import pytest

from railsite.case import case_from_tables, read_case
from railsite.relief import ReliefOptions, solve
from railsite.relief.search.local_search import LocalSearch
from sweeps import seeds

WAYS = {
    "highs": {"method": "augmecon2", "solver": "highs"},
    "gurobi": {"method": "augmecon2", "solver": "gurobi"},
    "tree": {"method": "tree"},
}


def draw(seed):
    """Odd seeds have small whole numbers, and so many ties; every fifth network is in two parts."""
    rng = random.Random(seed)
    number = (lambda a, b: rng.randint(a, b)) if seed % 2 else rng.uniform
    count, split = 16, 8 if seed % 5 == 0 else 0
    pairs = {
        (rng.randrange(max(i - 3, split if i > split else 0), i), i) for i in range(1, count) if i != split
    }
    pairs |= {tuple(sorted(rng.sample(range(split, count), 2))) for _ in range(3)}
    sites = [0, 15, *rng.sample(range(1, 15), 7)]
    tables = {
        "stations": [{"station": f"S{i}", "lat": 50 + i / 100, "lon": 5 + i % 4 / 100} for i in range(count)],
        "tracks": [
            {
                "from": f"S{a}",
                "to": f"S{b}",
                "km": 20,
                "minutes": 4 * number(1, 6),
                "exposure": number(0, 3) ** 3,
            }
            for a, b in sorted(pairs)
        ],
        "sites": [{"station": f"S{i}", "annual_cost": 1, "relief_cost": number(1, 2)} for i in sites],
    }
    if seed % 3 == 0:
        tables["sites"][2]["status"], tables["sites"][3]["status"] = "required", "forbidden"
    if seed % 7 == 0:
        tables["sites"][4]["relief_cost"] = 0
    threshold = rng.choice([0.5, 1, 1, 1.25, 1.5])
    options = ReliefOptions(
        budget=rng.choice([4, 5, 6]), full_minutes=6, zero_minutes=30, threshold=threshold
    )
    return tables, options


def every_plan(tables, options):
    """Set of stations to (exposure, minutes), for each feasible plan."""
    ids = [row["station"] for row in tables["stations"]]
    far = {(a, b): 0 if a == b else math.inf for a in ids for b in ids}
    for track in tables["tracks"]:
        far[track["from"], track["to"]] = far[track["to"], track["from"]] = track["minutes"]
    for via, a, b in itertools.product(ids, repeat=3):
        far[a, b] = min(far[a, b], far[a, via] + far[via, b])

    def signal(time):
        if time <= options.full_minutes:
            return 1
        if time >= options.zero_minutes:
            return 0
        return (time - options.zero_minutes) / (options.full_minutes - options.zero_minutes)

    allowed = [site for site in tables["sites"] if site.get("status") != "forbidden"]
    required = {site["station"] for site in allowed if site.get("status") == "required"}
    plans = {}
    for size in range(1, len(allowed) + 1):
        for sites in itertools.combinations(allowed, size):
            bases = frozenset(site["station"] for site in sites)
            if sum(site["relief_cost"] for site in sites) > options.budget or not required <= bases:
                continue
            exposure = minutes = 0
            for track in tables["tracks"]:
                times = [
                    min(far[b, track["from"]], far[b, track["to"]]) + track["minutes"] / 2 for b in bases
                ]
                minutes += min(times)
                exposure += track["exposure"] * (sum(map(signal, times)) >= options.threshold - 1e-12)
            if minutes < math.inf:
                plans[bases] = (exposure, minutes)
    return plans


def pareto(points):
    front = []
    for exposure, minutes in sorted(points, key=lambda point: (-round(point[0], 9), point[1])):
        if not front or minutes < front[-1][1] - 1e-9:
            front.append((exposure, minutes))
    return front


def figures(result):
    return [(plan.exposure, plan.minutes) for plan in result.front.plans]


@pytest.fixture
def unaided(monkeypatch):
    """Local search finds most small fronts by itself, which would hide a faulty proof."""

    def start(self, seed):
        self._archive.add(self._problem.plan(self._problem.cheapest()))

    monkeypatch.setattr(LocalSearch, "start", start)
    monkeypatch.setattr(LocalSearch, "improve", lambda self: None)


def check_against_enumeration(seed, way):
    tables, options = draw(seed)
    plans = every_plan(tables, options)
    result = solve(case_from_tables(tables), replace(options, **WAYS[way]))
    assert figures(result) == [pytest.approx(point) for point in pareto(plans.values())]
    for plan in result.front.plans:
        assert plans[frozenset(plan.stations)] == pytest.approx((plan.exposure, plan.minutes))
        assert plan.proven
    assert (result.status, result.complete) == ("optimal", True)
    assert result.info.solver == {"tree": "none"}.get(way, way)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", seeds(range(1, 22), always=(1, 3, 4, 5, 6, 7, 10, 21)))
def test_each_method_alone_finds_the_enumerated_front(seed, way, unaided):
    check_against_enumeration(seed, way)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", seeds(range(22, 28), always=(22, 25)))
def test_the_front_equals_enumeration(seed, way):
    check_against_enumeration(seed, way)


def test_the_seeded_cases_have_real_trade_offs():
    sizes = [len(pareto(every_plan(*draw(seed)).values())) for seed in range(1, 22)]
    assert sum(size >= 3 for size in sizes) >= 5


@pytest.mark.parametrize("way", WAYS)
def test_a_signal_or_a_cost_just_off_its_limit_does_not_slip_through(way, unaided):
    tables, options = draw(11)
    for site in tables["sites"]:
        site["relief_cost"] = 1 + 2e-8
    options = replace(options, budget=4, threshold=1 + 2e-8, zero_minutes=54)
    result = solve(case_from_tables(tables), replace(options, **WAYS[way]))
    assert figures(result) == [pytest.approx(p) for p in pareto(every_plan(tables, options).values())]


@pytest.mark.sweep
def test_the_methods_agree_on_a_real_network():
    case, options = read_case("ireland"), ReliefOptions(budget=6, full_minutes=30, zero_minutes=90)
    by_tree = figures(solve(case, replace(options, method="tree")))
    assert figures(solve(case, replace(options, solver="highs"))) == [pytest.approx(p) for p in by_tree]


@pytest.mark.parametrize("way", WAYS)
def test_a_gap_misses_only_plans_that_are_barely_quicker(way, unaided):
    tables, options = draw(2)
    result = solve(case_from_tables(tables), replace(options, gap=0.1, **WAYS[way]))
    for exposure, minutes in pareto(every_plan(tables, options).values()):
        assert any(e >= exposure - 1e-9 and 0.9 * m <= minutes + 1e-9 for e, m in figures(result))
    assert (result.status, result.complete) == ("within_gap", False)


@pytest.mark.parametrize("way", ["highs", "tree"])
@pytest.mark.parametrize("patience", [0, 6, 20])
def test_cancelling_keeps_feasible_plans_and_claims_only_what_is_proven(way, patience, unaided):
    tables, options = draw(4)
    plans, asked = every_plan(tables, options), itertools.count()
    result = solve(
        case_from_tables(tables), replace(options, **WAYS[way]), cancelled=lambda: next(asked) >= patience
    )
    front = pareto(plans.values())
    for plan in result.front.plans:
        assert plans[frozenset(plan.stations)] == pytest.approx((plan.exposure, plan.minutes))
        assert not plan.proven or pytest.approx((plan.exposure, plan.minutes)) in front
    if patience == 0 or not result.complete:
        assert result.status == "cancelled"
        assert "Incomplete" in result.describe()
    else:
        assert len(result.front.plans) == len(front)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_sweep_and_plain_covering_equal_enumeration(seed):
    tables, options = draw(seed)
    result = solve(case_from_tables(tables), replace(options, sweep=(0.5, 3, 5), covering_minutes=15))
    assert [step.front.budget for step in result.sweep] == [3, 5]
    assert any("budget 0.5" in note for note in result.info.notes)
    for step in result.sweep:
        funded = replace(options, budget=step.front.budget)
        plans = every_plan(tables, funded)
        assert list(zip(*step.front.objectives, strict=True)) == list(
            map(pytest.approx, pareto(plans.values()))
        )
        plain = every_plan(tables, replace(funded, full_minutes=15, zero_minutes=15, threshold=1))
        assert (step.plain_own_exposure, step.plain.minutes) == pytest.approx(pareto(plain.values())[0])
        assert step.plain.exposure == pytest.approx(plans[frozenset(step.plain.stations)][0])
